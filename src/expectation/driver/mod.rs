//! The work from the first points to the estimate.

#[cfg(feature = "fit")]
mod fitting;

#[cfg(feature = "fit")]
pub(super) use fitting::MOST_FITS;

use super::Settings;
use super::forecast::{FIRST_REPLICATES, LAST_SIZE, MOST_REPLICATES, Shape};
use super::models::{Halt, Meter, Model};
use super::series::{Points, Series, Table};
use super::step::is_smooth;
use crate::estimate::{Estimate, Failure, Output, Status};
use crate::{Error, Quantity};

/// The smallest `fixed` net, and the first size at which a tolerance is tested.
const FIRST_SIZE: u32 = 6;
/// Eight replicates of eight points.
const LEAST_BUDGET: u64 = 64;
/// With a budget alone, the size is the largest that leaves so many replicates.
const REPLICATES_FOR_BUDGET: u32 = 7;
/// From this budget on, a pilot costs under 3% and gives an estimate to return if the work is stopped.
const LEAST_BUDGET_FOR_PILOT: u64 = 1 << 16;
const PILOT_SIZE: u32 = 8;
/// A tolerance is called out of reach only from this size on, and after one part in so many of the budget.
const SIZE_TO_GIVE_UP: u32 = FIRST_SIZE + 3;
const PARTS_TO_GIVE_UP: u64 = 64;
/// The slope to expect of a model of bounded inputs, and of others.
const BOUNDED_SLOPE: f64 = 1.6;
const UNBOUNDED_SLOPE: f64 = 0.9;

pub(super) struct Driver<'a, V: Output, M> {
    model: M,
    meter: &'a Meter,
    settings: Settings,
    is_bounded: bool,
    plain: Series<'a, V>,
    #[cfg(feature = "fit")]
    race: fitting::Race<'a, V>,
}

impl<'a, V: Output, M: Model<V>> Driver<'a, V, M> {
    pub(super) fn new(model: M, meter: &'a Meter, settings: Settings, points: Points<'a>, is_bounded: bool) -> Self {
        let plain = Series::new(points, settings, if is_bounded { BOUNDED_SLOPE } else { UNBOUNDED_SLOPE });
        Self {
            model,
            meter,
            settings,
            is_bounded,
            plain,
            #[cfg(feature = "fit")]
            race: fitting::Race::default(),
        }
    }

    pub(super) fn run(&mut self) -> Result<V::Estimates, Failure<M::Error>> {
        Quantity::ExpectationBudget.check(self.settings.budget, LEAST_BUDGET, u64::MAX)?;
        let result = match self.settings.tolerance {
            Some(tolerance) => tolerance.check().map_err(Into::into).and_then(|()| self.reach_tolerance()),
            None => self.spend_budget(),
        };
        let is_stopped = match result {
            Ok(()) => false,
            Err(Failure::Integrand(None)) => true,
            Err(Failure::Integrand(Some(error))) => return Err(Failure::Integrand(error)),
            Err(Failure::Integrator(error)) => return Err(error.into()),
        };
        let reason = "the work was stopped before it had an estimate: let it finish two replicates";
        Ok(self.estimates(is_stopped).ok_or(Error::Mismatch { reason })?)
    }

    fn reach_tolerance(&mut self) -> Result<(), Halt<M::Error>> {
        let size = FIRST_SIZE.min((self.settings.budget / u64::from(FIRST_REPLICATES)).ilog2());
        self.grow_leader(Shape { size, replicates: FIRST_REPLICATES }, self.first_table(size))?;
        while !self.is_done() {
            #[cfg(feature = "fit")]
            if self.fit_for_tolerance()? {
                continue;
            }
            match self.leader().next_step(self.left()) {
                Some((shape, table)) if !self.is_out_of_reach() => self.grow_leader(shape, table)?,
                _ => break,
            }
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        let is_searching = self.leader().is_flat() && self.spent() < self.leader().search_for_variation();
        // A fit looks much further out than plain points do.
        #[cfg(feature = "fit")]
        let is_searching = is_searching && !self.race.has_found_constant;
        !is_searching && !self.leader().any(Status::BudgetSpent)
    }

    /// Whether even the nearest tolerance that is still missed would plainly take more than is left.
    fn is_out_of_reach(&self) -> bool {
        let leader = self.leader();
        let has_seen_enough =
            leader.shape.size >= SIZE_TO_GIVE_UP && self.spent() >= self.settings.budget / PARTS_TO_GIVE_UP;
        has_seen_enough && !leader.is_flat() && leader.least_remaining(leader.excesses()[0]) > self.left() as f64
    }

    fn spend_budget(&mut self) -> Result<(), Halt<M::Error>> {
        if self.settings.budget < LEAST_BUDGET_FOR_PILOT {
            let shape = shape_for(self.left());
            return self.grow_leader(shape, self.first_table(shape.size));
        }
        for size in FIRST_SIZE..=PILOT_SIZE {
            self.grow_leader(Shape { size, replicates: FIRST_REPLICATES }, Table::Extensible)?;
        }
        #[cfg(feature = "fit")]
        self.fit_for_budget()?;

        let (leader, afresh) = (self.leader(), shape_for(self.left()));
        if (self.is_bounded || is_smooth(&leader.forecast())) && leader.points.fixed(afresh.size).is_some() {
            return self.grow_leader(afresh, Table::Fixed);
        }
        let shape = shape_for(self.left() + leader.shape.evaluations());
        // Doubling by doubling, so that a stop loses little.
        for size in leader.shape.size + 1..shape.size {
            self.grow_leader(Shape { size, replicates: FIRST_REPLICATES }, Table::Extensible)?;
        }
        self.grow_leader(shape, Table::Extensible)
    }

    fn first_table(&self, size: u32) -> Table {
        let pays = self.is_bounded || self.settings.tolerance.is_none();
        if pays && self.plain.points.fixed(size).is_some() { Table::Fixed } else { Table::Extensible }
    }

    fn grow_leader(&mut self, shape: Shape, table: Table) -> Result<(), Halt<M::Error>> {
        let remaining = match (self.settings.tolerance, self.leader().table()) {
            (Some(_), None) => shape.evaluations(),
            (Some(_), Some(_)) if !self.leader().is_flat() => self.leader().forecast().remaining() as u64,
            _ => self.left(),
        };
        self.meter.announce("sampling", remaining.min(self.left()));
        #[cfg(feature = "fit")]
        if let Some(mapped) = self.race.leading_series() {
            let result = mapped.grow_to(shape, table, &mut self.model, self.meter);
            return result.map(|()| self.choose_leader());
        }
        self.plain.grow_to(shape, table, &mut self.model, self.meter)?;
        #[cfg(feature = "fit")]
        self.choose_leader();
        Ok(())
    }

    /// The series that is expected to do best.
    fn leader(&self) -> &Series<'a, V> {
        #[cfg(feature = "fit")]
        if let Some((series, _)) = self.race.leader() {
            return series;
        }
        &self.plain
    }

    /// The evaluations of all the fits, and of the series on their plans.
    fn spent_on_plans(&self) -> [u64; 2] {
        #[cfg(feature = "fit")]
        return self.race.spent();
        #[cfg(not(feature = "fit"))]
        [0, 0]
    }

    fn spent(&self) -> u64 {
        self.plain.spent() + self.spent_on_plans().iter().sum::<u64>()
    }

    fn left(&self) -> u64 {
        self.settings.budget - self.spent()
    }

    fn estimates(&self, is_stopped: bool) -> Option<V::Estimates> {
        let (leader, [fit_evaluations, _]) = (self.leader(), self.spent_on_plans());
        let pilot_evaluations = self.spent().saturating_sub(fit_evaluations + leader.shape.evaluations());
        let needed = (self.spent() as f64 + leader.forecast().remaining()) as u64;
        leader.estimates(|estimate| {
            let is_short = estimate.status == Status::BudgetSpent;
            let was_cut_short =
                is_stopped && (estimate.status != Status::Complete || self.settings.tolerance.is_none());
            Estimate {
                status: if was_cut_short { Status::Stopped } else { estimate.status },
                needed_evaluations: (is_short && !is_stopped).then_some(needed.max(self.settings.budget)),
                pilot_evaluations,
                fit_evaluations,
                ..estimate
            }
        })
    }
}

/// The shape that makes the most of so many evaluations.
fn shape_for(evaluations: u64) -> Shape {
    let size = (evaluations / u64::from(REPLICATES_FOR_BUDGET)).ilog2().min(LAST_SIZE);
    Shape { size, replicates: (evaluations >> size).min(MOST_REPLICATES.into()) as u32 }
}
