//! Fitting a map to the model, when that will pay.

use super::evaluator::{Evaluator, Halt};
use super::standing::Standing;
use super::{Problem, Settings};
use crate::base::hash::hash;
use crate::estimate::Output;
use crate::estimate::model::{Batch, Calls, Model, Report};
use crate::estimate::statistics::summary::Tolerance;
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
}

impl<'a> Fitter<'a> {
    /// It is `None` if nothing may be fitted.
    pub(super) fn new(problem: &Problem<'a>, settings: &'a Settings) -> Option<Self> {
        Some(Self {
            inputs: problem.inputs?,
            is_bounded: problem.basis.as_ref()?.is_bounded(),
            settings,
            last_budget: 0,
            fits: 0,
        })
    }

    pub(super) fn will_pay<V: Output>(&self, net: &Standing<V>, is_smooth: bool, evaluator: &Evaluator<'_>) -> bool {
        // No map beats a net on a smooth model of bounded inputs.
        let is_unbeatable = self.is_bounded && is_smooth;
        // Only a rare event, which plain points cannot finish, gets a second fit.
        let is_settled = self.last_budget > 0 && !net.is_rare();
        let least = least_budget_for_map(self.inputs.dimension()).max(2 * self.last_budget);
        let is_affordable = (least..=PARTS_OF_COST_TO_WAIT * net.count).contains(&self.budget(net, evaluator));
        !is_unbeatable && !is_settled && is_affordable && net.each().len() <= MAX_OUTPUTS
    }

    /// The more is still to come, the better a map repays. A good map leaves little of that, though. So its budget is
    /// the geometric mean of the most that it could be worth and the least that is useful.
    fn budget<V: Output>(&self, net: &Standing<V>, evaluator: &Evaluator<'_>) -> u64 {
        let left = evaluator.left() as f64;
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

    /// Whether the first map for a rare event leaves so much to come that a larger fit would repay itself.
    pub(super) fn is_too_weak<V: Output>(&self, mapped: &Standing<V>, net: &Standing<V>, left: u64) -> bool {
        let to_come = self.settings.tolerance.map_or(0.0, |tolerance| mapped.remaining(tolerance).min(left as f64));
        self.fits == 1
            && net.is_rare()
            && to_come / PARTS_OF_REMAINDER > (GROWTH_AFTER_FAILURE * self.last_budget) as f64
    }

    /// A plan that gained, if the fit finds one.
    pub(super) fn fit<V: Output>(
        &mut self,
        net: &Standing<V>,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Option<Fitted>, Halt> {
        let budget = self.budget(net, evaluator);
        self.last_budget = budget;
        self.fits += 1;
        evaluator.announce("fitting a map", u64::MAX);
        // The trial against the net, and not the fit, finds how the map does at larger sizes.
        let fit = Fit::new(self.inputs.clone())
            .budget(budget)
            .seed(hash(self.settings.seed, budget))
            .log2_points(trial_size(budget))
            .for_tolerance(self.settings.tolerance.unwrap_or(NEGLIGIBLE));
        let mut model = Exploring { evaluator, halt: None };
        let fitted = fit.fit(&mut model).ok().filter(|fitted| fitted.report().verdict == Verdict::Gained);
        model.halt.map_or(Ok(fitted), Err)
    }
}

/// The model as a fit calls it: through the evaluator, which counts every evaluation.
struct Exploring<'a, 'b> {
    evaluator: &'a mut Evaluator<'b>,
    /// What ends the whole work, and not the fit alone.
    halt: Option<Halt>,
}

impl Model for Exploring<'_, '_> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        let result = self.evaluator.explore(batch, &mut |_, values| {
            if report(values).is_break() { Err(Halt::ModelFailed) } else { Ok(()) }
        });
        self.halt = result.err().filter(|&halt| halt != Halt::ModelFailed);
        self.halt.map_or(Ok(()), |halt| Err(halt.into_error()))
    }

    fn calls(&self, dimension: usize) -> Calls {
        self.evaluator.calls(dimension)
    }
}
