//! The three steps from the first points to the estimate.
//!
//! 1. Grow one net, and keep every value.
//! 2. If much is still to come, try `fixed` nets or a fitted map. A choice is not made twice.
//! 3. Spend the rest on the winner.

use super::evaluator::{Evaluator, Halt};
use super::growing::GrowingNet;
use super::in_hand::InHand;
#[cfg(feature = "fit")]
use super::mapping::Fitter;
use super::replicates::Replicates;
use super::settings::COUNT_TO_JUDGE;
use super::standing::{Assessment, Standing};
use super::{Problem, Settings};
use crate::estimate::statistics::summary::{RULE_OF_THREE, Tolerance};
use crate::estimate::{Estimate, Output, Status};

/// Kinks, jumps and unbounded inputs hold the convergence rate to about 1. A model with a higher one is smooth.
const SMOOTH_RATE: f64 = 1.3;
/// The net is left only if what is still to come is at least so many times what it has had.
const LEAST_GROWTH_TO_LEAVE: f64 = 2.0;
/// The convergence rate rises as the points begin to resolve a model. So the net gets this part of the budget before
/// a tolerance is called out of reach, or before a budget alone goes to a map.
const PARTS_OF_BUDGET_TO_JUDGE: u64 = 64;
/// The longest search for a value that differs from a constant other than 0.
const MOST_FOR_CONSTANT: u64 = 1 << 15;

/// How the trial of other points ended.
#[derive(Clone, Copy, PartialEq)]
enum Trial {
    /// The other points won, and have finished the work.
    Won,
    Lost,
}

pub(super) struct Driver<'a, V: Output> {
    evaluator: Evaluator<'a>,
    settings: &'a Settings,
    in_hand: InHand<V>,
    #[cfg(feature = "fit")]
    pub(super) fitted: Option<crate::fit::Fitted>,
}

impl<'a, V: Output> Driver<'a, V> {
    pub(super) fn new(evaluator: Evaluator<'a>, settings: &'a Settings) -> Self {
        Self {
            evaluator,
            settings,
            in_hand: InHand { of_net: None, of_successor: None },
            #[cfg(feature = "fit")]
            fitted: None,
        }
    }

    pub(super) fn run(&mut self, problem: &Problem<'_>) -> Result<V::Each<Estimate>, Halt> {
        let is_stopped = match self.work(problem) {
            Ok(()) => false,
            Err(Halt::Stopped) => true,
            Err(halt) => return Err(halt),
        };
        self.in_hand.estimates(self.settings, &self.evaluator, is_stopped).ok_or(Halt::Stopped)
    }

    fn work(&mut self, problem: &Problem<'_>) -> Result<(), Halt> {
        let mut net = GrowingNet::<V>::of_problem(problem, self.settings);
        // For a budget alone, replicates of a `fixed` net have about ten times the error of one whole net.
        let mut fixed_nets = problem.fixed_nets.zip(self.settings.tolerance);
        #[cfg(feature = "fit")]
        let mut fitter = Fitter::new(problem, self.settings).filter(|_| !self.evaluator.is_simulator());

        loop {
            self.grow(&mut net)?;
            let Some(standing) = self.in_hand.of_net.clone().filter(|_| !self.is_finished()) else { return Ok(()) };
            if net.is_settled() && self.is_much_to_come(&standing) {
                let is_smooth = standing.rate(self.settings) >= SMOOTH_RATE;
                if let Some((nets, tolerance)) = fixed_nets.take_if(|_| is_smooth) {
                    let replicates =
                        Replicates::new(nets, problem.points(), self.settings, tolerance, standing.clone());
                    if self.try_replicates(replicates, &standing)? == Trial::Won {
                        return Ok(());
                    }
                }
                #[cfg(feature = "fit")]
                if let Some(fitter) = fitter.as_mut().filter(|own| own.will_pay(&standing, is_smooth, &self.evaluator))
                    && self.try_map(fitter, &standing)? == Trial::Won
                {
                    return Ok(());
                }
            }
            if self.is_out_of_reach(&standing) {
                return Ok(());
            }
        }
    }

    /// Step 1. Whatever was evaluated before a stop counts too.
    fn grow(&mut self, net: &mut GrowingNet<'_, V>) -> Result<(), Halt> {
        self.announce();
        let result = net.advance(&mut self.evaluator);
        self.in_hand.of_net = net.standing();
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

    /// Steps 2 and 3 for `fixed` nets. Their first replicates must beat the `net`.
    fn try_replicates(&mut self, mut replicates: Replicates<'_, V>, net: &Standing<V>) -> Result<Trial, Halt> {
        let mut trial = Trial::Lost;
        while let Some(target) = replicates.next_count(self.evaluator.left())? {
            self.announce();
            let result = replicates.grow_to(target, &mut self.evaluator);
            self.in_hand.of_successor = replicates.standing().or(self.in_hand.of_successor.take());
            result?;
            let Some(standing) = &self.in_hand.of_successor else { continue };
            if trial == Trial::Lost && !standing.beats(net, self.settings, self.evaluator.left()) {
                self.in_hand.of_successor = None;
                break;
            }
            trial = Trial::Won;
            if self.is_finished() || self.is_out_of_reach(standing) {
                break;
            }
        }
        Ok(trial)
    }

    /// Steps 2 and 3 for a map.
    #[cfg(feature = "fit")]
    fn try_map(&mut self, fitter: &mut Fitter<'_>, net: &Standing<V>) -> Result<Trial, Halt> {
        let Some(fitted) = fitter.fit(net, &mut self.evaluator)? else { return Ok(Trial::Lost) };
        let result = match self.sample_under(&fitted, fitter, net) {
            // Plain points might never have gone there, so they carry on.
            Err(Halt::ModelFailed | Halt::Invalid(crate::Error::NotFinite { .. })) => {
                self.evaluator.has_failed_far_out = true;
                Ok(Trial::Lost)
            }
            result => result,
        };
        if result == Ok(Trial::Lost) {
            self.in_hand.of_successor = None;
        }
        self.fitted = Some(fitted).filter(|_| self.in_hand.of_successor.is_some());
        result
    }

    /// Grows a net under the map. With as many points as the plain `net` has, it must beat that.
    #[cfg(feature = "fit")]
    fn sample_under(
        &mut self,
        fitted: &crate::fit::Fitted,
        fitter: &Fitter<'_>,
        net: &Standing<V>,
    ) -> Result<Trial, Halt> {
        let mut mapped = GrowingNet::<V>::under_plan(fitted, self.settings);
        let mut trial = Trial::Lost;
        loop {
            self.announce();
            let result = mapped.advance(&mut self.evaluator);
            self.in_hand.of_successor = mapped.standing();
            result?;
            let Some(standing) = &self.in_hand.of_successor else { return Ok(Trial::Lost) };
            let is_finished = self.is_finished();
            if trial == Trial::Lost && (is_finished || standing.count >= net.count) {
                let left = self.evaluator.left();
                if !standing.handicapped(net).beats(net, self.settings, left) || fitter.is_too_weak(standing, net, left)
                {
                    return Ok(Trial::Lost);
                }
                trial = Trial::Won;
            }
            if is_finished || (trial == Trial::Won && self.is_out_of_reach(standing)) {
                return Ok(trial);
            }
        }
    }

    fn is_finished(&self) -> bool {
        let has_budget = self.evaluator.left() > 0;
        let (Some(tolerance), Some(latest), true) = (self.settings.tolerance, self.in_hand.latest(), has_budget) else {
            return !has_budget;
        };
        if latest.is_flat() {
            return latest.each().iter().all(|own| self.evaluator.spent() >= self.search_for_variation(own, tolerance));
        }
        !latest.is_in_doubt() && self.in_hand.best().all(|own| own.status(Some(tolerance)) != Status::BudgetSpent)
    }

    /// For how many evaluations to look for a value that differs. A rare event or its payoff is 0 until it is met,
    /// so that gets a long search. Any other constant is left once a piece of its own height could not matter.
    fn search_for_variation(&self, flat: &Assessment, tolerance: Tolerance) -> u64 {
        let mean = flat.estimate(Status::Running).mean;
        if mean == 0.0 || !mean.is_finite() {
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
        let remaining = match (self.settings.tolerance, self.in_hand.latest()) {
            (Some(_), None) => 0,
            (Some(tolerance), Some(standing)) if !standing.is_flat() => standing.remaining(tolerance) as u64,
            _ => u64::MAX,
        };
        self.evaluator.announce("sampling", remaining);
        self.evaluator.watcher.show(|| self.in_hand.best().next().map(|own| own.estimate(Status::Running)));
    }
}
