//! Fitting a map when that will pay, and racing it against plain points.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Driver, FIRST_SIZE, UNBOUNDED_SLOPE, shape_for};
use crate::Inputs;
use crate::estimate::{Failure, Output, Status};
use crate::expectation::Settings;
use crate::expectation::forecast::{FIRST_REPLICATES, Shape};
use crate::expectation::models::{Halt, Model};
use crate::expectation::points::Map;
use crate::expectation::series::{Points, Series, Table};
use crate::expectation::step::is_smooth;
use crate::fit::{Fit, Fitted, Verdict, least_budget_for_map, trial_size};
use crate::hash::hash;
use crate::plan::layout::MAX_OUTPUTS;

/// A fit takes at most one part in so many of the least that is still to come. With its race, one that gains
/// nothing then adds about half to the cost.
const PARTS_OF_REMAINDER: f64 = 3.0;
/// A forecast from few points is unsure, so a fit is also at most so many times what has gone to sampling.
const TIMES_SPENT: u64 = 8;
/// A later fit must have so many times the budget of the last.
const TIMES_LAST_FIT: u64 = 6;
/// A map gains little from more.
const MOST_FOR_FIT: u64 = 1 << 20;
/// With less, a fit may miss an event of one in ten thousand.
const LEAST_TO_FIND_CONSTANT: u64 = 1 << 14;
/// The fits that those numbers leave room for.
pub(in crate::expectation) const MOST_FITS: usize = 4;
/// With a budget alone, a fit takes one part in so many, and each side of the race is so many doublings short of
/// the last size.
const PARTS_OF_BUDGET: u64 = 8;
const DOUBLINGS_AFTER_RACE: u32 = 4;

/// The state of the race between plain points and a fitted map.
pub(super) struct Race<'a, V: Output> {
    /// The inputs, and room for each plan that gains. It is `None` if no fit is allowed.
    allowed: Option<(&'a Inputs, &'a [OnceCell<Fitted>])>,
    mapped: Option<(Series<'a, V>, &'a Fitted)>,
    is_leading: bool,
    /// Whether a fit of some size met only one value, however far out it looked.
    pub(super) has_found_constant: bool,
    last_budget: u64,
    spent_on_fits: AtomicU64,
    /// The evaluations on maps that were dropped.
    discarded: u64,
}

impl<V: Output> Default for Race<'_, V> {
    fn default() -> Self {
        Self {
            allowed: None,
            mapped: None,
            is_leading: false,
            has_found_constant: false,
            last_budget: 0,
            spent_on_fits: 0.into(),
            discarded: 0,
        }
    }
}

impl<'a, V: Output> Race<'a, V> {
    pub(super) fn leader(&self) -> Option<&(Series<'a, V>, &'a Fitted)> {
        self.mapped.as_ref().filter(|_| self.is_leading)
    }

    pub(super) fn leading_series(&mut self) -> Option<&mut Series<'a, V>> {
        self.mapped.as_mut().filter(|_| self.is_leading).map(|(series, _)| series)
    }

    pub(super) fn spent(&self) -> [u64; 2] {
        let on_present_map = self.mapped.as_ref().map_or(0, |(series, _)| series.spent());
        [self.spent_on_fits.load(Relaxed), self.discarded + on_present_map]
    }
}

impl<'a, V: Output, M: Model<V>> Driver<'a, V, M> {
    /// Lets it fit plans for these `inputs`, and keep them in `plans`.
    pub(in crate::expectation) fn allow_fit(&mut self, inputs: &'a Inputs, plans: &'a [OnceCell<Fitted>]) {
        self.race.allowed = Some((inputs, plans));
    }

    /// The plan that gave the estimate, if one did.
    pub(in crate::expectation) fn plan(&self) -> Option<&'a Fitted> {
        self.race.leader().map(|&(_, fitted)| fitted)
    }

    /// Fits and races a map if what is still to come would repay that, and says whether it did.
    pub(super) fn fit_for_tolerance(&mut self) -> Result<bool, Halt<M::Error>> {
        let leader = self.leader();
        let remaining = if leader.is_flat() {
            leader.search_for_variation() as f64
        } else {
            leader.least_remaining(leader.excesses()[1])
        };
        let share = (remaining.min(self.left() as f64) / PARTS_OF_REMAINDER) as u64;
        let budget = share.min(TIMES_SPENT * (self.spent() - self.race.spent()[0])).min(MOST_FOR_FIT);
        if budget < TIMES_LAST_FIT * self.race.last_budget || !self.can_fit(budget) {
            return Ok(false);
        }
        let race_size = (budget / 2 / u64::from(FIRST_REPLICATES)).ilog2();
        self.fit_and_race(budget, race_size).map(|()| true)
    }

    pub(super) fn fit_for_budget(&mut self) -> Result<(), Halt<M::Error>> {
        let budget = (self.settings.budget / PARTS_OF_BUDGET).min(MOST_FOR_FIT);
        if !self.can_fit(budget) {
            return Ok(());
        }
        let race_size = shape_for(self.left() - budget).size - DOUBLINGS_AFTER_RACE;
        for size in self.plain.shape.size + 1..=race_size {
            let shape = Shape { size, replicates: FIRST_REPLICATES };
            self.plain.grow_to(shape, Table::Extensible, &mut self.model, self.meter)?;
        }
        if self.can_fit(budget) { self.fit_and_race(budget, race_size) } else { Ok(()) }
    }

    /// No map beats a `fixed` net on a smooth model of bounded inputs.
    fn can_fit(&mut self, budget: u64) -> bool {
        let is_unbeatable = self.is_bounded && is_smooth(&self.plain.forecast()) && !self.plain.is_flat();
        let is_enough = |&(inputs, _): &(&Inputs, _)| budget >= least_budget_for_map(inputs.dimension());
        let suits_outputs = !V::LOG && self.plain.outputs() <= MAX_OUTPUTS;
        self.race.allowed.as_ref().is_some_and(is_enough)
            && suits_outputs
            && !is_unbeatable
            && self.model.fitter().is_some()
    }

    fn fit_and_race(&mut self, budget: u64, race_size: u32) -> Result<(), Halt<M::Error>> {
        let Some(fitted) = self.fit(budget)? else { return Ok(()) };
        let points = Points { map: Map::Plan(fitted.view()), extensible: fitted.net(), nets: None };
        let settings = Settings { seed: hash(self.settings.seed, budget), ..self.settings };
        let mut series = Series::new(points, settings, UNBOUNDED_SLOPE);
        let mut result = Ok(());
        for size in FIRST_SIZE..=race_size {
            let shape = Shape { size, replicates: FIRST_REPLICATES };
            result = series.grow_to(shape, Table::Extensible, &mut self.model, self.meter);
            if result.is_err() || (self.settings.tolerance.is_some() && self.prospect(&series) == 0.0) {
                break;
            }
        }
        let is_best_map = self.race.mapped.as_ref().is_none_or(|(old, _)| self.prospect(&series) < self.prospect(old));
        let dropped = if result.is_ok() && is_best_map {
            self.race.mapped.replace((series, fitted))
        } else {
            Some((series, fitted))
        };
        self.race.discarded += dropped.map_or(0, |(series, _)| series.spent());
        self.choose_leader();
        result
    }

    /// A plan that gained, if there is one.
    fn fit(&mut self, budget: u64) -> Result<Option<&'a Fitted>, Halt<M::Error>> {
        self.race.last_budget = budget;
        let (Some((inputs, plans)), Some(fitter)) = (self.race.allowed, self.model.fitter()) else { return Ok(None) };
        let progress = self.meter.progress.clone().unwrap_or_default();
        let fit = Fit::new(inputs.clone()).budget(budget).seed(hash(self.settings.seed, budget)).progress(&progress);
        // The race, and not the fit, finds how the map does at larger sizes.
        let fit = fit.log2_points(trial_size(budget)).map_only();
        let fitted = fitter.fit(fit, inputs.dimension(), &self.race.spent_on_fits);
        if progress.is_stopped() {
            return Err(Failure::Integrand(None));
        }
        let verdict = fitted.as_ref().map(|fitted| fitted.report().verdict);
        self.race.has_found_constant = verdict == Some(Verdict::Constant) && budget >= LEAST_TO_FIND_CONSTANT;
        let room = plans.iter().find(|room| room.get().is_none());
        let gained = fitted.filter(|_| verdict == Some(Verdict::Gained));
        Ok(room.zip(gained).map(|(room, fitted)| room.get_or_init(|| fitted)))
    }

    pub(super) fn choose_leader(&mut self) {
        let is_ahead = |(series, _): &(Series<'a, V>, _)| self.prospect(series) < self.prospect(&self.plain);
        self.race.is_leading = self.race.mapped.as_ref().is_some_and(is_ahead);
    }

    /// Less is better: the evaluations that a series still needs or, with a budget alone, its last half width.
    fn prospect(&self, series: &Series<'a, V>) -> f64 {
        if series.is_flat() {
            return f64::MAX;
        }
        if self.settings.tolerance.is_none() {
            return series.forecast().miss(shape_for(self.settings.budget));
        }
        if series.points.nets.is_none() && series.is_held_back() {
            return f64::INFINITY;
        }
        if series.any(Status::BudgetSpent) { series.forecast().remaining() } else { 0.0 }
    }
}
