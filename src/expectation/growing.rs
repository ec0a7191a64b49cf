//! One extensible net under one shift, which grows and keeps every value.

use super::evaluator::{Evaluator, Halt};
use super::points::InputPoints;
#[cfg(feature = "polynomial")]
use super::polynomial::{ControlVariate, Probed};
use super::sample::{Observer, Sample, Tally};
use super::settings::{COUNT_TO_JUDGE, FIRST_COUNT};
use super::standing::{Assessment, Standing};
use super::{Problem, Settings};
use crate::estimate::evaluation::value::sealed::Few;
use crate::estimate::statistics::blocks::LEAST_BLOCKS;
use crate::estimate::statistics::diagnostics::{excess_of_unseen_tail, has_heavy_tail_among_few, is_led_by_one_value};
use crate::estimate::statistics::summary::{Level, RULE_OF_THREE};
use crate::estimate::{Output, Status, Warning};

pub(super) struct GrowingNet<'a, V: Output> {
    sample: Sample<'a, V>,
    settings: &'a Settings,
    #[cfg(feature = "polynomial")]
    control_variate: Option<ControlVariate<'a>>,
}

impl<'a, V: Output> GrowingNet<'a, V> {
    /// On the problem's plain points, with a polynomial if one may be fitted.
    pub(super) fn of_problem(problem: &'a Problem<'_>, settings: &'a Settings) -> Self {
        Self {
            #[cfg(feature = "polynomial")]
            control_variate: problem.basis.as_ref().map(|basis| ControlVariate::new(basis, problem.points(), settings)),
            ..Self::new(problem.points(), settings.seed, settings)
        }
    }

    /// On the points of a plan that was just fitted, under a shift of their own.
    #[cfg(feature = "fit")]
    pub(super) fn under_plan(plan: &'a crate::fit::Fitted, settings: &'a Settings) -> Self {
        Self::new(InputPoints::of_plan(plan), crate::base::hash::hash(settings.seed, 0), settings)
    }

    pub(super) fn new(points: InputPoints<'a>, seed: u64, settings: &'a Settings) -> Self {
        Self {
            sample: Sample::new(points, seed, settings.is_log),
            settings,
            #[cfg(feature = "polynomial")]
            control_variate: None,
        }
    }

    fn count(&self) -> u64 {
        self.sample.count()
    }

    /// Whether it is time to judge the net against other points: not while a polynomial may still improve.
    pub(super) fn is_settled(&self) -> bool {
        #[cfg(feature = "polynomial")]
        if self.control_variate.as_ref().is_some_and(|own| !own.is_final()) {
            return false;
        }
        self.count() >= 2 * FIRST_COUNT
    }

    /// Evaluates up to the next count at which the estimate is looked at.
    pub(super) fn advance(&mut self, evaluator: &mut Evaluator<'_>) -> Result<(), Halt> {
        let target = self.next_count().min(self.count() + evaluator.left());
        #[cfg(feature = "polynomial")]
        if let Some(mut control_variate) = self.control_variate.take() {
            let result = self.advance_with(&mut control_variate, target, evaluator);
            self.control_variate = Some(control_variate).filter(|own| !own.has_given_up());
            return result;
        }
        self.grow_to(target, evaluator, &mut |_, _, _| Ok(()))
    }

    /// A watcher is shown the plain estimate at each power of two on the way.
    pub(super) fn grow_to(
        &mut self,
        target: u64,
        evaluator: &mut Evaluator<'_>,
        observe: Observer<'_>,
    ) -> Result<(), Halt> {
        loop {
            let pause = (self.count() + 1).next_power_of_two().max(FIRST_COUNT);
            if pause >= target || !evaluator.watcher.is_watching() {
                return self.sample.grow_to(target, evaluator, observe);
            }
            self.sample.grow_to(pause, evaluator, observe)?;
            evaluator.watcher.show(|| Some(self.plain_standing()?.each().first()?.estimate(Status::Running)));
        }
    }

    /// A tolerance is tested at 8 blocks and at 12.
    fn next_count(&self) -> u64 {
        let count = self.count();
        let doubled = (count + 1).next_power_of_two();
        match self.settings.tolerance {
            None => doubled.max(COUNT_TO_JUDGE),
            Some(_) if count.is_power_of_two() => count + count / 2,
            Some(_) => doubled.max(FIRST_COUNT),
        }
    }

    /// The estimates, once there are enough values for an interval.
    pub(super) fn standing(&self) -> Option<Standing<V>> {
        #[cfg(feature = "polynomial")]
        if let Some(control_variate) = &self.control_variate {
            return Some(control_variate.improve(self.plain_standing()?, Probed::AsItIs));
        }
        self.plain_standing()
    }

    fn plain_standing(&self) -> Option<Standing<V>> {
        let tallies = self.sample.tallies.as_ref();
        let blocks = &tallies.first().filter(|_| self.count() >= LEAST_BLOCKS)?.blocks;
        let level = Level::new(self.settings.confidence, blocks.top_blocks());
        let outputs = tallies.iter().enumerate().map(|(output, tally)| self.assess(output, tally, level));
        Some(Standing { outputs: Few::gather(outputs), count: self.count() })
    }

    fn assess(&self, output: usize, tally: &Tally, level: Level) -> Assessment {
        let count = self.count() as f64;
        let mut summary = self.sample.summary(output, tally, tally.blocks.mean(), tally.blocks.standard_error_of_net());
        // The variance of k hits of one height, among many values that are 0, is that of k whole steps.
        let steps = tally.blocks.standard_error_at(0) * count / tally.tail.range();
        let hits = (summary.unseen > 0.0).then_some(steps * steps);
        // A few blocks may all have missed a tail, and so agree.
        let unseen_tail = RULE_OF_THREE / count * excess_of_unseen_tail(&tally.tail, summary.mean, count);
        summary.unseen = summary.unseen.max(unseen_tail);
        if has_heavy_tail_among_few(&tally.tail, count) || is_led_by_one_value(&tally.tail) {
            summary.warning = summary.warning.or(Some(Warning::HeavyTail));
        }
        Assessment { summary, level, rate: tally.blocks.rate(), polynomial_terms: 0, hits }
    }
}

#[cfg(feature = "polynomial")]
impl<V: Output> GrowingNet<'_, V> {
    /// Grows towards `target`, updates the polynomial, and probes it if that will pay.
    fn advance_with(
        &mut self,
        control_variate: &mut ControlVariate<'_>,
        mut target: u64,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<(), Halt> {
        // The net pauses once where the rest of the budget is just enough for the probes.
        let last_chance = (self.count() + evaluator.left()).saturating_sub(control_variate.probes_due());
        if self.count() < last_chance && FIRST_COUNT <= last_chance {
            target = target.min(last_chance);
        }
        let grown = self.grow_to(target, evaluator, &mut |point, values, _| control_variate.observe(point, values));
        control_variate.update()?;
        grown?;
        // Other points may be tried next, and must be judged against what the polynomial really gives.
        let may_be_left = self.settings.tolerance.is_some() || evaluator.left() >= 4 * self.count();
        let is_judged = control_variate.is_final() && !control_variate.has_given_up() && may_be_left;
        if target <= last_chance && (is_judged || self.repays_probes(control_variate, target == last_chance)) {
            control_variate.probe(evaluator)?;
        }
        Ok(())
    }

    fn repays_probes(&self, control_variate: &ControlVariate<'_>, is_last_chance: bool) -> bool {
        /// The last probes take their points from the net, which only an interval so many times as narrow repays.
        const LEAST_LEAD: f64 = 8.0;
        let Some(plain) = self.plain_standing() else { return false };
        let at_best = control_variate.improve(plain.clone(), Probed::AtBest);
        let meets_tolerance_sooner = self.settings.tolerance.is_some_and(|tolerance| {
            at_best.unmet(tolerance).next().is_none()
                && plain.remaining(tolerance) > control_variate.probes_due() as f64
        });
        let mut pairs = plain.each().iter().zip(at_best.each());
        let leads = pairs.any(|(plain, at_best)| LEAST_LEAD * at_best.half_width() < plain.half_width());
        meets_tolerance_sooner || (is_last_chance && leads)
    }
}
