//! The estimates that a run could return now.

use super::Settings;
use super::standing::{Assessment, Standing};
use crate::base::few::Few;
use crate::estimate::{Estimate, Output, Status, Warning};

/// The net, its replicates, two maps and a map's replicates are all that can be tried.
const MOST_RIVALS: usize = if cfg!(feature = "fit") { 4 } else { 1 };
/// Two sound intervals are further apart than this many times their half widths' sum in under one run of a thousand.
const FAR_APART: f64 = 1.5;

pub(super) struct InHand<V: Output> {
    /// Of the points that are being evaluated.
    pub(super) latest: Option<Standing<V>>,
    /// Of those that have lost to them, or are being challenged by them.
    rivals: heapless::Vec<Standing<V>, MOST_RIVALS>,
}

impl<V: Output> InHand<V> {
    pub(super) fn new() -> Self {
        Self { latest: None, rivals: heapless::Vec::new() }
    }

    /// Sets the latest aside while other points are tried.
    pub(super) fn challenge(&mut self) {
        self.rivals.extend(self.latest.clone());
    }

    /// Goes back to the points that were challenged, and keeps the loser as their rival.
    pub(super) fn dismiss_challenger(&mut self) {
        if let Some((latest, challenged)) = self.latest.as_mut().zip(self.rivals.last_mut()) {
            core::mem::swap(latest, challenged);
        }
    }

    fn rivals_of(&self, output: usize) -> impl Iterator<Item = &Assessment> {
        self.rivals.iter().filter_map(move |rival| rival.each().get(output))
    }

    /// For each output, the latest estimate, unless a rival's is narrower, agrees with it, and has room for the bias
    /// that the latest has found, which the rival's fewer points may have missed.
    pub(super) fn best(&self) -> impl Iterator<Item = &Assessment> {
        self.latest.iter().flat_map(Standing::each).enumerate().map(|(output, latest)| {
            let bias = latest.summary.estimate(latest.level, Status::Running).1;
            let agreeing =
                self.rivals_of(output).filter(|rival| rival.distance_to(latest) <= 1.0 && rival.half_width() >= bias);
            agreeing.fold(latest, |best, rival| if rival.half_width() < best.half_width() { rival } else { best })
        })
    }

    /// The best estimates, with their status. Of the evaluations that were `spent`, so many went to `exploring`.
    pub(super) fn estimates(
        &self,
        settings: &Settings,
        (spent, exploring): (u64, u64),
        (is_stopped, has_failed_far_out): (bool, bool),
    ) -> Option<V::Each<Estimate>> {
        let (latest, Settings { tolerance, budget, .. }) = (self.latest.as_ref()?, *settings);
        let needed = tolerance.map(|tolerance| budget.max((spent as f64 + latest.remaining(tolerance)) as u64));
        Some(Few::gather(self.best().enumerate().map(|(output, own)| {
            let status = own.status(tolerance);
            let was_cut_short = is_stopped && (status != Status::Complete || tolerance.is_none());
            let mut estimate = own.estimate(if was_cut_short { Status::Stopped } else { status });
            estimate.fit_evaluations = exploring;
            estimate.pilot_evaluations = spent - estimate.evaluations();
            estimate.needed_evaluations = needed.filter(|_| estimate.status == Status::BudgetSpent);
            let mut sound_rivals = self.rivals_of(output).filter(|rival| rival.summary.warning.is_none());
            let disagreement =
                sound_rivals.any(|rival| rival.distance_to(own) > FAR_APART).then_some(Warning::MethodsDisagree);
            estimate.warning =
                estimate.warning.or(disagreement).or(has_failed_far_out.then_some(Warning::FailedFarOut));
            estimate
        })))
    }
}
