//! How the estimates of one sample stand against the goal, and what reaching it would take.

use super::Settings;
use crate::base::few::Item;
use crate::estimate::statistics::diagnostics::FEW_VALUES_FOR_TAIL;
use crate::estimate::statistics::summary::{Level, Summary, Tolerance};
use crate::estimate::{Estimate, Output, Status, Warning};

/// One output's estimate so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Assessment {
    pub(super) summary: Summary,
    pub(super) level: Level,
    /// How many times the error halves at each doubling of the points.
    pub(super) rate: f64,
    /// What the error is likely to be. A net's interval is wider than that, as it claims no rate.
    pub(super) likely_error: f64,
    pub(super) polynomial_terms: u32,
    /// If the values repeat, as those of an event do, about how many of them differ from the usual one.
    pub(super) hits: Option<f64>,
}

impl Item for Assessment {
    const BLANK: Self = Self {
        summary: Summary::BLANK,
        level: Level::ZERO,
        rate: 0.0,
        likely_error: 0.0,
        polynomial_terms: 0,
        hits: None,
    };
}

impl Assessment {
    pub(super) fn is_flat(&self) -> bool {
        self.summary.warning == Some(Warning::NoVariation)
    }

    /// Whether it is an event that was met too seldom to say much of its probability, or never.
    fn is_rare(&self) -> bool {
        const LEAST_HITS: f64 = 100.0;
        self.is_flat() || self.hits.is_some_and(|hits| hits < LEAST_HITS)
    }

    pub(super) fn status(&self, tolerance: Option<Tolerance>) -> Status {
        tolerance.map_or(Status::Complete, |tolerance| self.summary.status(self.level, tolerance))
    }

    pub(super) fn estimate(&self, status: Status) -> Estimate {
        Estimate { polynomial_terms: self.polynomial_terms, ..self.summary.estimate(self.level, status).0 }
    }

    /// The half width. Values that never differed say nothing of their error, so theirs is infinite.
    pub(super) fn half_width(&self) -> f64 {
        if self.is_flat() { f64::INFINITY } else { self.estimate(Status::Running).half_width }
    }

    /// The distance to another estimate, in units of the sum of their half widths.
    pub(super) fn distance_to(&self, other: &Self) -> f64 {
        let distance = (self.estimate(Status::Running).mean - other.estimate(Status::Running).mean).abs();
        distance / (self.half_width() + other.half_width())
    }

    /// The likely error with `growth` times the points, with what the interval allows for.
    fn error_after(&self, growth: f64) -> f64 {
        let Summary { rounding, unseen, log_unit, mean, .. } = self.summary;
        let error = rounding
            + unseen / growth
            + self.likely_error * crate::base::elementary::exp2(-self.rate * libm::log2(growth));
        if log_unit.is_some() { error / mean } else { error }
    }

    /// How many times the points it takes to meet a tolerance that is missed, if errors fall at this `rate`.
    fn growth_to_meet(&self, tolerance: Tolerance, rate: f64) -> f64 {
        let (estimate, rounding) = self.summary.estimate(self.level, Status::Running);
        let allowed = tolerance.at(estimate.mean);
        // Under what rounding allows, the work ends once the random part is no larger than that.
        let room = if allowed > rounding { allowed - rounding } else { rounding };
        // A net's interval allows for a threshold, and so falls no faster than the error of one.
        let rate = if self.summary.replicates == 1 { rate.min(1.0) } else { rate };
        crate::base::elementary::exp2(libm::log2((estimate.half_width - rounding) / room) / rate)
    }
}

/// Every output's estimate from one sample.
#[derive(Clone)]
pub(super) struct Standing<V: Output> {
    pub(super) outputs: V::Each<Assessment>,
    /// The sample's number of points.
    pub(super) count: u64,
}

impl<V: Output> Standing<V> {
    pub(super) fn each(&self) -> &[Assessment] {
        self.outputs.as_ref()
    }

    /// Whether no value of any output has differed yet.
    pub(super) fn is_flat(&self) -> bool {
        self.each().iter().all(Assessment::is_flat)
    }

    #[cfg(feature = "fit")]
    pub(super) fn is_rare(&self) -> bool {
        self.each().iter().all(Assessment::is_rare)
    }

    /// The outputs whose tolerance more points would help to meet.
    pub(super) fn unmet(&self, tolerance: Tolerance) -> impl Iterator<Item = &Assessment> {
        self.each().iter().filter(move |own| own.status(Some(tolerance)) == Status::BudgetSpent)
    }

    /// Whether a heavy tail is suspected on so few values that more may well clear the model.
    pub(super) fn is_in_doubt(&self) -> bool {
        let is_suspect = |own: &Assessment| own.summary.warning == Some(Warning::HeavyTail);
        (self.count as f64) < FEW_VALUES_FOR_TAIL && self.each().iter().any(is_suspect)
    }

    /// Whether what an interval allows for rounding, limits and tables takes up most of its tolerance.
    fn is_held_back(&self, tolerance: Tolerance) -> bool {
        let mut estimates = self.each().iter().map(|own| own.summary.estimate(own.level, Status::Running));
        estimates.any(|(estimate, rounding)| 2.0 * rounding > tolerance.at(estimate.mean))
    }

    /// The convergence rate of the slowest output that still needs points.
    pub(super) fn rate(&self, settings: &Settings) -> f64 {
        let needs_points = |own: &&Assessment| match settings.tolerance {
            Some(_) => own.status(settings.tolerance) == Status::BudgetSpent,
            None => !own.is_flat(),
        };
        self.each().iter().filter(needs_points).map(|own| own.rate).reduce(f64::min).unwrap_or(0.0)
    }

    /// The evaluations that it would still take to meet the tolerance in every output.
    pub(super) fn remaining(&self, tolerance: Tolerance) -> f64 {
        self.remaining_by(tolerance, |own| own.rate)
    }

    /// The same, if errors fall at another `rate` than they have.
    pub(super) fn remaining_at(&self, tolerance: Tolerance, rate: f64) -> f64 {
        self.remaining_by(tolerance, |_| rate)
    }

    fn remaining_by(&self, tolerance: Tolerance, rate: impl Fn(&Assessment) -> f64) -> f64 {
        let growth = self.unmet(tolerance).map(|own| own.growth_to_meet(tolerance, rate(own))).fold(1.0, f64::max);
        (growth - 1.0) * self.count as f64
    }

    /// The fewest evaluations in which any output that misses the tolerance could well meet it.
    pub(super) fn least_remaining(&self, tolerance: Tolerance) -> f64 {
        /// As the points begin to resolve a model, its rate is seen to rise by up to this factor.
        const RISE: f64 = 1.5;
        let least_growth =
            |own: &Assessment| if own.is_rare() { 1.0 } else { own.growth_to_meet(tolerance, RISE * own.rate) };
        (self.unmet(tolerance).map(least_growth).reduce(f64::min).unwrap_or(1.0) - 1.0) * self.count as f64
    }

    /// Whether going on with this sample promises more than going on with the `other`, with `left` evaluations.
    pub(super) fn beats(&self, other: &Self, settings: &Settings, left: u64) -> bool {
        self.prospect(settings, left) < other.prospect(settings, left)
    }

    /// This standing under a map, at the rate that it can be trusted to keep. A plain net's rate tends to rise, and
    /// a map's, which was tuned at a small size, to fall. So the map must be far enough ahead to win at a lower one.
    #[cfg(feature = "fit")]
    pub(super) fn handicapped(&self, plain: &Self) -> Self {
        const HANDICAP: f64 = 0.25;
        let mut standing = self.clone();
        for (own, plain) in standing.outputs.as_mut().iter_mut().zip(plain.each()) {
            own.rate = crate::estimate::statistics::blocks::LEAST_RATE.max(own.rate.min(plain.rate) - HANDICAP);
        }
        standing
    }

    /// A score for going on with this sample, where less is better. If the `left` evaluations can meet a tolerance, it is
    /// how many that takes. Otherwise it is the sum of the logarithms of the errors once they are spent.
    fn prospect(&self, settings: &Settings, left: u64) -> (bool, f64) {
        if self.is_flat() {
            return (true, f64::INFINITY);
        }
        let in_reach =
            |&tolerance: &Tolerance| !self.is_held_back(tolerance) && self.remaining(tolerance) <= left as f64;
        if let Some(tolerance) = settings.tolerance.filter(in_reach) {
            return (false, self.remaining(tolerance));
        }
        let growth = 1.0 + left as f64 / self.count as f64;
        (true, self.each().iter().filter(|own| !own.is_flat()).map(|own| libm::log2(own.error_after(growth))).sum())
    }
}
