//! The three steps from the first points to the estimate.
//!
//! 1. Grow one scrambled net, and keep every value.
//! 2. If much is still to come, try replicates of a pre-scrambled net, or a fitted map. A choice is not made twice.
//! 3. Spend the rest on the winner.

use super::evaluator::Evaluator;
use super::growing::GrowingNet;
use super::in_hand::InHand;
#[cfg(feature = "fit")]
use super::mapping::Fitter;
use super::replicates::Replicates;
use super::settings::{COUNT_TO_JUDGE, Settings};
use super::standing::{Assessment, Standing};
use crate::estimate::model::failure::{Halt, STOPPED};
use crate::estimate::probes::Probes;
use crate::estimate::statistics::summary::{RULE_OF_THREE, Tolerance};
use crate::estimate::{Estimate, Output, Status};

/// Kinks, jumps and unbounded inputs hold the convergence rate to about 1. A model with a higher one is smooth.
const SMOOTH_RATE: f64 = 1.15;
/// The net is left only if what is still to come is at least so many times what it has had.
const LEAST_GROWTH_TO_LEAVE: f64 = 2.0;
/// The convergence rate rises as the points begin to resolve a model. So the net gets this part of the budget before
/// a tolerance is called out of reach, or before a budget alone goes to other points.
const PARTS_OF_BUDGET_TO_JUDGE: u64 = 64;
/// The longest search for a value that differs from a constant other than 0.
const MOST_FOR_CONSTANT: u64 = 1 << 15;

pub(super) struct Driver<'a, V: Output> {
    evaluator: Evaluator<'a>,
    settings: &'a Settings,
    in_hand: InHand<V>,
    probes: Probes<V>,
    /// It is `None` while a map is in use, or if none may be fitted.
    #[cfg(feature = "fit")]
    pub(super) fitter: Option<Fitter<'a>>,
    #[cfg(feature = "fit")]
    pub(super) fitted: Option<crate::fit::Fitted>,
    spent_fitting: u64,
}

impl<'a, V: Output> Driver<'a, V> {
    pub(super) fn new(evaluator: Evaluator<'a>, settings: &'a Settings) -> Self {
        Self {
            evaluator,
            settings,
            in_hand: InHand::new(),
            probes: Probes::new(),
            #[cfg(feature = "fit")]
            fitter: None,
            #[cfg(feature = "fit")]
            fitted: None,
            spent_fitting: 0,
        }
    }

    pub(super) fn run(&mut self, net: &mut GrowingNet<'_, V>) -> Result<V::Each<Estimate>, Halt> {
        let result = self.grow(net, false).and_then(|()| self.pursue(net, false));
        let is_stopped = result == Err(STOPPED.into());
        result.or_else(|halt| if is_stopped { Ok(()) } else { Err(halt) })?;
        let spent = (self.evaluator.spent, self.spent_fitting + self.probes.made);
        self.in_hand.estimates(self.settings, spent, (is_stopped, self.probes.has_failed)).ok_or(STOPPED.into())
    }

    /// Takes a net that has its first values to the end of the work, or hands over to other points.
    fn pursue(&mut self, net: &mut GrowingNet<'_, V>, is_mapped: bool) -> Result<(), Halt> {
        let mut may_replicate = true;
        while let Some(standing) = self.in_hand.latest.clone().filter(|_| !self.is_finished()) {
            if net.is_settled() && self.is_much_to_come(&standing) {
                let is_smooth = net.plain_standing().is_some_and(|plain| plain.rate(self.settings) >= SMOOTH_RATE);
                // Fewer points may have missed a threshold, as a few small replicates then would too.
                let has_looked = standing.count >= COUNT_TO_JUDGE;
                if is_smooth
                    && has_looked
                    && core::mem::take(&mut may_replicate)
                    && self.try_replicates(net, is_mapped)?
                {
                    break;
                }
                #[cfg(feature = "fit")]
                if self.try_map(net, is_smooth)? {
                    break;
                }
            }
            if self.is_out_of_reach(&standing) {
                break;
            }
            self.grow(net, is_mapped)?;
        }
        Ok(())
    }

    /// Step 1. Whatever was evaluated before a stop counts too.
    fn grow(&mut self, net: &mut GrowingNet<'_, V>, is_mapped: bool) -> Result<(), Halt> {
        self.announce();
        let result = net.advance(&mut self.evaluator, &mut self.probes);
        self.in_hand.latest = net.standing(&self.probes, is_mapped).or(self.in_hand.latest.take());
        result
    }

    fn is_much_to_come(&self, standing: &Standing<V>) -> bool {
        let left = self.evaluator.left() as f64;
        let to_come = match self.settings.tolerance {
            Some(tolerance) if !standing.is_flat() => standing.remaining(tolerance).min(left),
            None if standing.count < self.settings.budget / PARTS_OF_BUDGET_TO_JUDGE => 0.0,
            _ => left,
        };
        to_come >= LEAST_GROWTH_TO_LEAVE * standing.count as f64
    }

    /// What other points must beat: the `net` with all that the probes show.
    fn challenge(&mut self, net: &mut GrowingNet<'_, V>, is_mapped: bool) -> Result<Standing<V>, Halt> {
        net.probe(&mut self.evaluator, &mut self.probes)?;
        self.in_hand.latest = net.standing(&self.probes, is_mapped);
        self.in_hand.challenge();
        self.in_hand.latest.clone().ok_or(STOPPED.into())
    }

    /// Steps 2 and 3 for replicates, the first of which must beat the `net`. It says whether they have won.
    #[inline(never)]
    fn try_replicates(&mut self, net: &mut GrowingNet<'_, V>, is_mapped: bool) -> Result<bool, Halt> {
        let challenged = self.challenge(net, is_mapped)?;
        let mut replicates = Replicates::new(net.nets, self.settings, challenged.clone());
        let mut has_won = false;
        while let (true, Some(standing)) =
            (replicates.advance(&mut self.evaluator, &self.probes)?, &replicates.standing)
        {
            self.in_hand.latest = Some(standing.clone());
            self.announce();
            has_won |= standing.beats(&challenged, self.settings, self.evaluator.left());
            if !has_won || self.is_finished() || self.is_out_of_reach(standing) {
                break;
            }
        }
        if !has_won {
            self.in_hand.dismiss_challenger();
        }
        Ok(has_won)
    }

    /// Steps 2 and 3 for a map, if one will pay. It says whether one has won.
    #[cfg(feature = "fit")]
    fn try_map(&mut self, net: &mut GrowingNet<'_, V>, is_smooth: bool) -> Result<bool, Halt> {
        let (left, latest) = (self.evaluator.left(), self.in_hand.latest.as_ref());
        let will_pay = |fitter: &mut Fitter<'_>| latest.is_some_and(|own| fitter.will_pay(own, is_smooth, left));
        let Some(mut fitter) = self.fitter.take_if(will_pay) else { return Ok(false) };
        let challenged = self.challenge(net, false)?;

        let before = self.evaluator.spent;
        let fitted = fitter.fit(&challenged, &mut self.evaluator);
        self.spent_fitting += self.evaluator.spent - before;
        self.probes.has_failed |= fitter.has_failed;
        self.fitted = fitted?;
        let result = self.fitted.clone().map_or(Ok(false), |plan| self.sample_under(&plan, &fitter, &challenged));
        let has_won = match result {
            // Plain points might never have gone there, so they carry on.
            Err(Halt::Integrand(()) | Halt::Integrator(crate::Error::NotFinite { .. })) => {
                self.probes.has_failed = true;
                false
            }
            result => result?,
        };
        if !has_won {
            self.in_hand.dismiss_challenger();
            let means = challenged.each().iter().map(|own| own.summary.mean);
            let met = self.probes.outputs.as_mut().iter_mut().zip(means).zip(&fitter.ranges);
            met.for_each(|((seen, mean), &range)| seen.note(mean, range));
            (self.fitted, self.fitter, self.in_hand.latest) = (None, Some(fitter), net.standing(&self.probes, false));
        }
        Ok(has_won)
    }

    /// Grows a net under the map. With as many points as the `plain` one has, it must beat that.
    #[cfg(feature = "fit")]
    fn sample_under(
        &mut self,
        plan: &crate::fit::Fitted,
        fitter: &Fitter<'_>,
        plain: &Standing<V>,
    ) -> Result<bool, Halt> {
        let seed = crate::base::hash::hash(self.settings.seed, 0);
        let mut mapped = GrowingNet::<V>::new(super::problem::Nets::of_plan(plan), seed, self.settings)?;
        while self.evaluator.left() > 0 {
            self.grow(&mut mapped, true)?;
            let (Some(own), left) = (mapped.standing(&self.probes, true), self.evaluator.left()) else { break };
            if self.is_finished() || own.count >= plain.count {
                let wins =
                    own.handicapped(plain).beats(plain, self.settings, left) && !fitter.is_too_weak(&own, plain, left);
                return if wins { self.pursue(&mut mapped, true).map(|()| true) } else { Ok(false) };
            }
        }
        Ok(false)
    }

    fn is_finished(&self) -> bool {
        let has_budget = self.evaluator.left() > 0;
        let (Some(tolerance), Some(latest), true) = (self.settings.tolerance, &self.in_hand.latest, has_budget) else {
            return !has_budget;
        };
        if latest.is_flat() {
            return latest.each().iter().all(|own| self.evaluator.spent >= self.search_for_variation(own, tolerance));
        }
        !latest.is_in_doubt() && self.in_hand.best().all(|own| own.status(Some(tolerance)) != Status::BudgetSpent)
    }

    /// For how many evaluations to look for a value that differs. A rare event or its payoff is 0 until it is met,
    /// so that gets a long search. Any other constant is left once a piece of its own height could not matter.
    fn search_for_variation(&self, flat: &Assessment, tolerance: Tolerance) -> u64 {
        let mean = flat.estimate(Status::Running).mean;
        if mean == 0.0 || !mean.is_finite() || flat.summary.unseen > 0.0 {
            return self.settings.search_for_event;
        }
        MOST_FOR_CONSTANT.min((RULE_OF_THREE * mean.abs() / tolerance.at(mean)) as u64)
    }

    /// Whether even the nearest tolerance that is still missed would plainly take more than is left.
    fn is_out_of_reach(&self, standing: &Standing<V>) -> bool {
        let has_seen_enough = standing.count >= COUNT_TO_JUDGE.max(self.settings.budget / PARTS_OF_BUDGET_TO_JUDGE);
        let is_too_far = |tolerance| standing.least_remaining(tolerance) > self.evaluator.left() as f64;
        has_seen_enough && self.settings.tolerance.is_some_and(is_too_far)
    }

    fn announce(&self) {
        self.evaluator.watcher.announce("sampling");
        self.evaluator.watcher.show(|| self.in_hand.best().next().map(|own| own.estimate(Status::Running)));
    }
}
