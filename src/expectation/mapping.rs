//! Fitting a map to the model, when that will pay.

use super::evaluator::Evaluator;
use super::settings::Settings;
use super::standing::{Assessment, Standing};
use crate::base::hash::hash;
use crate::estimate::Output;
use crate::estimate::model::{Batch, Calls, Model, Report};
use crate::estimate::statistics::summary::{RULE_OF_THREE, Tolerance};
use crate::fit::{Fit, Fitted, Verdict, least_budget_for_map, trial_size, useful_budget_for_map};
use crate::plan::layout::MAX_OUTPUTS;
use crate::{Error, Inputs};

/// A fit takes at most one part in so many of what is still to come.
const PARTS_OF_REMAINDER: f64 = 3.0;
/// A fit waits until the net has had one part in so many of its cost, since a forecast from fewer points is a guess.
const PARTS_OF_COST_TO_WAIT: u64 = 16;
/// A fit that has found no good map for a rare event is made again with so many times the budget.
const GROWTH_AFTER_FAILURE: u64 = 8;
/// With a budget alone, a map's limits may leave out this much of a rare event.
const NEGLIGIBLE: Tolerance = Tolerance { absolute: 0.0, relative: 1e-3 };

pub(super) struct Fitter<'a> {
    inputs: &'a Inputs,
    is_bounded: bool,
    settings: &'a Settings,
    /// The budget of the last fit, or 0.
    last_budget: u64,
    fits: u32,
    /// The least and the greatest value of each output that the fits have met, and whether the model failed there.
    pub(super) ranges: Vec<[f64; 2]>,
    pub(super) has_failed: bool,
}

impl<'a> Fitter<'a> {
    pub(super) fn new(inputs: &'a Inputs, is_bounded: bool, settings: &'a Settings) -> Self {
        Self { inputs, is_bounded, settings, last_budget: 0, fits: 0, ranges: Vec::new(), has_failed: false }
    }

    pub(super) fn will_pay<V: Output>(&self, net: &Standing<V>, is_smooth: bool, left: u64) -> bool {
        // No map beats a net on a smooth model of bounded inputs.
        let is_unbeatable = self.is_bounded && is_smooth;
        // Only a rare event, which plain points cannot finish, gets a second fit.
        let is_settled = self.fits > u32::from(net.is_rare());
        let least = least_budget_for_map(self.inputs.dimension()).max(2 * self.last_budget);
        let is_affordable = (least..=PARTS_OF_COST_TO_WAIT * net.count).contains(&self.budget(net, left));
        !is_unbeatable && !is_settled && is_affordable && net.each().len() <= MAX_OUTPUTS
    }

    /// The more is still to come, the better a map repays. A good map leaves little of that, though. So its budget is
    /// the geometric mean of the most that it could be worth and the least that is useful.
    fn budget<V: Output>(&self, net: &Standing<V>, left: u64) -> u64 {
        let left = left as f64;
        let to_come = match self.settings.tolerance {
            Some(_) if net.is_flat() => left.min(self.settings.search_for_event as f64),
            Some(tolerance) => net.remaining(tolerance).min(left),
            None => left,
        };
        let most = to_come / PARTS_OF_REMAINDER;
        let useful = useful_budget_for_map(self.inputs.dimension()) as f64;
        // However rare an event is, a fair map brings its relative variance down to a few, and so its cost to this.
        let relative = self.settings.tolerance.map_or(0.0, |tolerance| tolerance.relative);
        let worth = most.min(16.0 * useful + 4.0 / (relative * relative));
        (most as u64).min((libm::sqrt(worth * useful) as u64).max(GROWTH_AFTER_FAILURE * self.last_budget))
    }

    /// Whether the map may leave out more of an event than plain points would be wrong by. Or else whether it is the
    /// first for a rare event, and leaves so much to come that a larger fit would repay itself.
    pub(super) fn is_too_weak<V: Output>(&self, mapped: &Standing<V>, net: &Standing<V>, left: u64) -> bool {
        let hides_too_much = |(own, [least, most]): (&Assessment, &[f64; 2])| {
            let step = (most - least) / left as f64;
            own.summary.rounding > libm::sqrt(step * own.summary.mean.abs()) + RULE_OF_THREE * step
        };
        let to_come = self.settings.tolerance.map_or(0.0, |tolerance| mapped.remaining(tolerance).min(left as f64));
        let repays_refit =
            self.fits == 1 && to_come / PARTS_OF_REMAINDER > (GROWTH_AFTER_FAILURE * self.last_budget) as f64;
        mapped.each().iter().zip(&self.ranges).any(hides_too_much) || (net.is_rare() && repays_refit)
    }

    /// A plan that gained, if the fit finds one.
    pub(super) fn fit<V: Output>(
        &mut self,
        net: &Standing<V>,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Option<Fitted>, Error> {
        let budget = self.budget(net, evaluator.left());
        self.last_budget = budget;
        self.fits += 1;
        evaluator.watcher.announce("fitting a map");
        // The trial against the net, and not the fit, finds how the map does at larger sizes.
        let fit = Fit::new(self.inputs.clone())
            .budget(budget)
            .seed(hash(self.settings.seed, budget))
            .log2_points(trial_size(budget))
            .for_tolerance(self.settings.tolerance.unwrap_or(NEGLIGIBLE));
        let mut model = Exploring { evaluator, fitter: self, result: Ok(()) };
        let fitted = fit.fit(&mut model).ok().filter(|fitted| fitted.report().verdict == Verdict::Gained);
        model.result.map(|()| fitted)
    }
}

/// The model as a fit calls it: through the evaluator, with a note of what it meets.
struct Exploring<'a, 'b, 'c> {
    evaluator: &'a mut Evaluator<'b>,
    fitter: &'a mut Fitter<'c>,
    /// An error here ends the whole work, and not the fit alone.
    result: Result<(), Error>,
}

impl Model for Exploring<'_, '_, '_> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        let Fitter { ranges, has_failed, .. } = self.fitter;
        self.result = self.evaluator.evaluate(batch, &mut |values| {
            let finite = values.filter(|values| values.iter().all(|value| value.is_finite()));
            *has_failed |= finite.is_none();
            let finite = finite.unwrap_or_default();
            ranges.resize(ranges.len().max(finite.len()), [f64::NAN; 2]);
            ranges.iter_mut().zip(finite).for_each(|(own, &value)| *own = [own[0].min(value), own[1].max(value)]);
            report(values)
        });
        self.result
    }

    fn calls(&self, dimension: usize) -> Calls {
        self.evaluator.model.calls(dimension)
    }
}
