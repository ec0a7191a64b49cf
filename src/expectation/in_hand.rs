//! The estimates that a run could return now.

use super::Settings;
use super::evaluator::Evaluator;
use super::standing::{Assessment, Standing};
use crate::estimate::evaluation::value::sealed::Few;
use crate::estimate::{Estimate, Output, Status, Warning};

pub(super) struct InHand<V: Output> {
    pub(super) of_net: Option<Standing<V>>,
    /// From the `fixed` nets or the map that took over from the net.
    pub(super) of_successor: Option<Standing<V>>,
}

impl<V: Output> InHand<V> {
    /// The standing of the points that are being evaluated.
    pub(super) fn latest(&self) -> Option<&Standing<V>> {
        self.of_successor.as_ref().or(self.of_net.as_ref())
    }

    /// For each output, the successor's estimate, unless the net's is better.
    pub(super) fn best(&self) -> impl Iterator<Item = &Assessment> {
        let of_net = self.of_net.as_ref().map_or(&[][..], Standing::each);
        of_net.iter().enumerate().map(|(output, own)| {
            let other = self.of_successor.as_ref().and_then(|successor| successor.each().get(output));
            other.filter(|other| !own.is_better_than(other)).unwrap_or(own)
        })
    }

    /// The best estimates, with their status and with what the `evaluator` has counted.
    pub(super) fn estimates(
        &self,
        settings: &Settings,
        evaluator: &Evaluator<'_>,
        is_stopped: bool,
    ) -> Option<V::Each<Estimate>> {
        let latest = self.latest()?;
        let Settings { tolerance, budget, .. } = *settings;
        let spent = evaluator.spent();
        let needed = tolerance.map(|tolerance| budget.max((spent as f64 + latest.remaining(tolerance)) as u64));
        Some(Few::gather(self.best().map(|own| {
            let status = own.status(tolerance);
            let was_cut_short = is_stopped && (status != Status::Complete || tolerance.is_none());
            let mut estimate = own.estimate(if was_cut_short { Status::Stopped } else { status });
            estimate.fit_evaluations = evaluator.spent_exploring();
            estimate.pilot_evaluations = spent - estimate.evaluations();
            estimate.needed_evaluations = needed.filter(|_| estimate.status == Status::BudgetSpent);
            if evaluator.has_failed_far_out {
                estimate.warning = estimate.warning.or(Some(Warning::FailedFarOut));
            }
            estimate
        })))
    }
}
