//! Runs of growing size on one kind of points, and the estimate that the last of them gives.

use super::forecast::{FIRST_REPLICATES, Forecast, History, Shape};
use super::models::{Halt, Meter, Model};
use super::points::{InputPoints, Map};
use super::{Nets, Settings};
use crate::estimate::evaluation::value::sealed::Few;
use crate::estimate::running::run::SEARCH_FOR_VARIATION;
use crate::estimate::statistics::diagnostics::{excess_of_unseen_tail, has_heavy_tail_among_few};
use crate::estimate::statistics::summary::{Level, RULE_OF_THREE, Summary};
use crate::estimate::{Estimate, Output, Run, Status, Warning};
use crate::hash::hash;
use crate::{Error, Goal, Integrator, Net};

/// With fewer replicates a variance is too often low by luck, and is held up by the last size's.
const TRUSTED_REPLICATES: u32 = 16;
/// It may fall no faster than this slope to a `fixed` net, and than the slope so far plus this on an extensible one.
const STEEPEST_FIXED: f64 = 2.4;
const MOST_STEEPENING: f64 = 0.75;
/// The first size has no last one, so its interval is widened. So is one for a budget, but less, since nothing
/// chooses a lucky moment to stop: Student's interval from seven skewed means covers about 92%.
const WIDENING_AT_FIRST: f64 = 1.35;
const WIDENING_FOR_BUDGET: f64 = 1.15;

/// Which net a run is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Table {
    /// The `fixed` net of its size. Another size starts afresh.
    Fixed,
    /// One net for all sizes, so that a doubling wastes nothing.
    Extensible,
}

/// The points that a series draws.
#[derive(Clone, Copy)]
pub(super) struct Points<'a> {
    pub(super) map: Map<'a>,
    pub(super) extensible: Net<&'a [u32]>,
    /// The way to the `fixed` nets, if they may serve.
    pub(super) nets: Option<Nets>,
}

impl<'a> Points<'a> {
    pub(super) fn fixed(&self, size: u32) -> Option<Net<&'a [u32]>> {
        (self.nets?.fixed)(self.extensible.dimension(), size)
    }
}

pub(super) struct Series<'a, V: Output> {
    pub(super) points: Points<'a>,
    settings: Settings,
    run: Option<(Run<InputPoints<'a>, V>, Table)>,
    /// The last shape that was finished, and each output's summary there.
    pub(super) shape: Shape,
    summaries: Option<V::Each<Summary>>,
    /// The size before it, and each output's standard deviation there.
    earlier: Option<(u32, V::Each<f64>)>,
    history: History,
    /// The evaluations of the runs that were left.
    discarded: u64,
}

impl<'a, V: Output> Series<'a, V> {
    pub(super) fn new(points: Points<'a>, settings: Settings, expected_slope: f64) -> Self {
        let shape = Shape { size: 0, replicates: FIRST_REPLICATES };
        let history = History::new(expected_slope);
        Self { points, settings, run: None, shape, summaries: None, earlier: None, history, discarded: 0 }
    }

    pub(super) fn spent(&self) -> u64 {
        self.discarded + self.run.as_ref().map_or(0, |(run, _)| run.evaluations())
    }

    pub(super) fn table(&self) -> Option<Table> {
        self.run.as_ref().map(|&(_, table)| table)
    }

    /// Evaluates the model until there is an estimate of this `shape`.
    pub(super) fn grow_to<M: Model<V>>(
        &mut self,
        shape: Shape,
        table: Table,
        model: &mut M,
        meter: &Meter,
    ) -> Result<(), Halt<M::Error>> {
        let run = self.run_for(shape, table)?;
        let result = model.finish(run, meter);
        let (finished, size) = (run.replicate, run.size);
        // A first run that is stopped gives what it has. A later one leaves the estimate before it.
        if result.is_ok() || (finished >= 2 && self.summaries.is_none()) {
            self.settle(Shape { size, replicates: finished });
        }
        result
    }

    /// The present run if `shape` carries it on, and else a new one under new shifts.
    fn run_for(&mut self, shape: Shape, table: Table) -> Result<&mut Run<InputPoints<'a>, V>, Error> {
        let carries_on = self.table() == Some(table) && (table == Table::Extensible || shape.size == self.shape.size);
        if !carries_on {
            self.discarded = self.spent();
            self.run = None;
        }
        let (run, _) = match &mut self.run {
            Some(run) => run,
            empty => {
                let fixed = self.points.fixed(shape.size).filter(|_| table == Table::Fixed);
                let source = InputPoints::new(fixed.unwrap_or(self.points.extensible), self.points.map)?;
                let seed = hash(self.settings.seed, shape.size.into());
                let integrator = Integrator::new(source, seed, Goal::Log2Points(shape.size));
                let run = integrator.replicates(shape.replicates).confidence(self.settings.confidence).start()?;
                empty.insert((run, table))
            }
        };
        run.grow_to(shape.size, shape.replicates);
        Ok(run)
    }

    fn settle(&mut self, shape: Shape) {
        if self.summaries.is_some() && shape.size != self.shape.size {
            let deviations = self.summaries().iter().enumerate().map(|(output, own)| self.deviation(output, own));
            self.earlier = Some((self.shape.size, Few::gather(deviations)));
        }
        self.summaries = self.run.as_ref().map(|(run, _)| summaries_with_tails(run, shape));
        self.shape = shape;
        self.history.record(shape.size, self.excesses()[1]);
    }

    fn summaries(&self) -> &[Summary] {
        self.summaries.as_ref().map_or(&[], AsRef::as_ref)
    }

    /// The standard deviation of one replicate, on the scale of the estimate. A variance from few replicates
    /// that is low by luck would end the run early, so it may not fall faster than such a net's can.
    fn deviation(&self, output: usize, summary: &Summary) -> f64 {
        let measured = summary.standard_error / unit_of(summary) * libm::sqrt(summary.replicates.into());
        if summary.replicates >= TRUSTED_REPLICATES {
            return measured;
        }
        if self.settings.tolerance.is_none() {
            return measured * WIDENING_FOR_BUDGET;
        }
        let Some((size, deviations)) = &self.earlier else { return measured * WIDENING_AT_FIRST };
        let steepest = match self.table() {
            Some(Table::Fixed) => STEEPEST_FIXED,
            Some(Table::Extensible) | None => self.history.slope(*size) + MOST_STEEPENING,
        };
        let doublings = f64::from(self.shape.size - size);
        measured.max(deviations.as_ref()[output] * libm::exp2(-steepest * doublings))
    }

    /// Each output's summary with the standard error that is reported.
    fn guarded(&self) -> impl Iterator<Item = Summary> {
        self.summaries().iter().enumerate().map(|(output, summary)| {
            let deviation = self.deviation(output, summary) * unit_of(summary);
            Summary { standard_error: deviation / libm::sqrt(summary.replicates.into()), ..*summary }
        })
    }

    fn level(&self) -> Level {
        Level::new(self.settings.confidence, self.shape.replicates)
    }

    fn status(&self, summary: &Summary, level: Level) -> Status {
        self.settings.tolerance.map_or(Status::Complete, |tolerance| summary.status(level, tolerance))
    }

    /// Whether any output would have this status if the work ended now.
    pub(super) fn any(&self, status: Status) -> bool {
        let level = self.level();
        self.guarded().any(|summary| self.status(&summary, level) == status)
    }

    /// Whether no value of any output has differed yet.
    pub(super) fn is_flat(&self) -> bool {
        self.summaries().iter().all(|summary| summary.warning == Some(Warning::NoVariation))
    }

    /// For how many evaluations to look for a value that differs. A rare event or its payoff is 0 until it is met,
    /// so that gets a long search. Any other constant is left once a piece of its own height could not matter.
    pub(super) fn search_for_variation(&self) -> u64 {
        const MOST_FOR_CONSTANT: u64 = 1 << 15;
        let level = self.level();
        let search =
            |summary: &Summary| match (self.settings.tolerance, summary.estimate(level, Status::Running).0.mean) {
                (Some(tolerance), mean) if mean != 0.0 && mean.is_finite() => {
                    MOST_FOR_CONSTANT.min((RULE_OF_THREE * mean.abs() / tolerance.at(mean)) as u64)
                }
                _ => SEARCH_FOR_VARIATION,
            };
        self.summaries().iter().map(search).max().unwrap_or(0)
    }

    /// The least excess of the outputs that miss their tolerance, and the greatest of any. With no tolerance, both
    /// are the mean of the logarithms of the outputs' deviations.
    pub(super) fn excesses(&self) -> [f64; 2] {
        let level = self.level();
        let replicates = f64::from(self.shape.replicates);
        let to_deviation = libm::sqrt(replicates) / level.student;
        let (mut least, mut greatest, mut sum, mut count) = (f64::INFINITY, f64::NEG_INFINITY, 0.0, 0.0);
        for summary in self.guarded().filter(|summary| summary.warning != Some(Warning::NoVariation)) {
            let (estimate, rounding) = summary.estimate(level, Status::Running);
            let tolerance = self.settings.tolerance.map_or(f64::INFINITY, |tolerance| tolerance.at(estimate.mean));
            // Under what rounding allows, the work ends once the random part is no larger than that.
            let room = if tolerance > rounding { tolerance - rounding } else { rounding };
            let deviation = libm::log2((estimate.half_width - rounding).max(f64::MIN_POSITIVE) * to_deviation);
            let excess = deviation - libm::log2(room);
            greatest = greatest.max(excess);
            if self.status(&summary, level) == Status::BudgetSpent {
                least = least.min(excess);
            }
            sum += deviation;
            count += 1.0;
        }
        if self.settings.tolerance.is_some() { [least, greatest] } else { [sum / count; 2] }
    }

    pub(super) fn forecast(&self) -> Forecast {
        Forecast {
            present: self.shape,
            excess: self.excesses()[1],
            slope: self.history.slope(self.shape.size),
            is_extensible: self.table() == Some(Table::Extensible),
            confidence: self.settings.confidence,
        }
    }

    /// Whether what its interval allows for rounding and limits takes up most of a tolerance.
    #[cfg(feature = "fit")]
    pub(super) fn is_held_back(&self) -> bool {
        let level = self.level();
        let mut estimates = self.guarded().map(|summary| summary.estimate(level, Status::Running));
        let takes_most = |(estimate, rounding): (Estimate, f64)| {
            self.settings.tolerance.is_some_and(|tolerance| 2.0 * rounding > tolerance.at(estimate.mean))
        };
        estimates.any(takes_most)
    }

    #[cfg(feature = "fit")]
    pub(super) fn outputs(&self) -> usize {
        self.summaries().len()
    }

    /// Each output's estimate as `complete` leaves it, if any shape was finished.
    pub(super) fn estimates(&self, complete: impl Fn(Estimate) -> Estimate) -> Option<V::Estimates> {
        let (level, guarded) = (self.level(), V::Each::<Summary>::gather(self.guarded()));
        let estimate = |summary: &Summary| complete(summary.estimate(level, self.status(summary, level)).0);
        let count = self.summaries.as_ref()?.as_ref().len();
        Some(V::estimates(count, |output| estimate(&guarded.as_ref()[output])))
    }
}

/// Each output's summary, with an allowance or a warning for a tail that so few replicates may all have missed.
fn summaries_with_tails<V: Output>(run: &Run<InputPoints<'_>, V>, shape: Shape) -> V::Each<Summary> {
    let (mut summaries, evaluations) = (run.summarize(shape.replicates), shape.evaluations() as f64);
    for (summary, tail) in summaries.as_mut().iter_mut().zip(run.replicate_sums.tails.as_ref()) {
        let excess = excess_of_unseen_tail(tail, summary.mean, evaluations);
        summary.unseen = summary.unseen.max(RULE_OF_THREE / evaluations * excess);
        if has_heavy_tail_among_few(tail, evaluations) {
            summary.warning = summary.warning.or(Some(Warning::HeavyTail));
        }
    }
    summaries
}

/// What a summary's errors are divided by to be those of its estimate: the mean, if that is a logarithm.
fn unit_of(summary: &Summary) -> f64 {
    if summary.log_unit.is_some() { summary.mean.max(f64::MIN_POSITIVE) } else { 1.0 }
}
