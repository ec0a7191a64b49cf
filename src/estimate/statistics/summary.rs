//! From the sums of the replicates to an answer.

use super::diagnostics::{self, Warning};
pub(crate) use super::student::DEFAULT_CONFIDENCE;
use super::sum::Sum;
use super::tails::TailStatistics;
use crate::estimate::{Estimate, List, Status};
use crate::points::point_source::ends::Ends;

/// At 95%, a piece that n points all miss has a volume under 3 / n, since e^-3 is 5%.
pub(crate) const RULE_OF_THREE: f64 = 3.0;

/// One component at one size: all of an [`Estimate`] that the confidence and the goal leave open.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub(crate) mean: f64,
    pub(crate) standard_error: f64,
    pub(crate) median: f64,
    /// What rounding may have cost, and anything else that more points would not lessen.
    pub(crate) rounding: f64,
    /// What a flat piece that no point has met could add, at 95%.
    pub(crate) unseen: f64,
    /// For logarithms, that of the unit which the rest is in.
    pub(crate) log_unit: Option<f64>,
    pub(crate) warning: Option<Warning>,
    pub(crate) replicates: u32,
    pub(crate) points: u64,
}

impl Summary {
    pub(crate) const ZERO: Self = Self {
        mean: 0.0,
        standard_error: 0.0,
        median: 0.0,
        rounding: 0.0,
        unseen: 0.0,
        log_unit: None,
        warning: None,
        replicates: 0,
        points: 0,
    };

    /// From two or more sums of `points` values each, and the tail statistics of those values.
    pub(crate) fn new(sums: impl Iterator<Item = Sum> + Clone, points: u64, tail: &TailStatistics, log: bool) -> Self {
        let means = sums.map(|sum| sum.scaled(1.0 / points as f64));
        let (summary, most_tie) = Self::of_means(means, points);
        summary.diagnosed(tail, most_tie, log)
    }

    /// With the warning and the allowances that the values' `tail` statistics call for. `most_tie` is whether most
    /// of the replicates or blocks have the same mean.
    pub(crate) fn diagnosed(self, tail: &TailStatistics, most_tie: bool, log: bool) -> Self {
        let mut summary = self;
        if tail.single || tail.saw_only_f32() {
            summary.rounding *= f64::from(f32::EPSILON) / (2.0 * f64::EPSILON);
        }
        let evaluations = f64::from(summary.replicates) * summary.points as f64;
        summary.unseen = RULE_OF_THREE / evaluations * diagnostics::height_of_unseen_piece(tail, evaluations, most_tie);
        summary.warning = if tail.is_blank() {
            (summary.rounding == 0.0).then_some(Warning::NoVariation)
        } else if tail.saw_one_value() {
            Some(Warning::NoVariation)
        } else if tail.distinct() <= diagnostics::FEW_VALUES && tail.range() < evaluations * summary.standard_error {
            // An event's terms under a map fall off as the weights do. That is harmless if no one term moves the mean.
            None
        } else {
            diagnostics::has_heavy_tail(tail, summary.mean, evaluations).then_some(Warning::HeavyTail)
        };
        Self { log_unit: log.then_some(tail.scale as f64 * core::f64::consts::LN_2), ..summary }
    }

    /// With what the points' own errors may cost: the `input_error` of each input, and the `allowance` for what they
    /// leave out. Those are the same under every shift, so no spread can show them.
    pub(crate) fn allowing_for_inputs(mut self, tail: &TailStatistics, input_error: f64, allowance: f64) -> Self {
        // An error in the inputs moves the mean by its size times the integrand's slope, for which the range of the
        // terms stands.
        if input_error > 0.0 {
            self.rounding += input_error * tail.range();
        }
        if self.log_unit.is_none() {
            self.rounding += allowance;
        }
        self
    }

    /// With what the values show to lie past the `ends` of the inputs.
    pub(crate) fn allowing_for_ends(mut self, tail: &TailStatistics, ends: Ends) -> Self {
        let evaluations = f64::from(self.replicates) * self.points as f64;
        let beyond = tail.shells.beyond(diagnostics::ends_that_may_stop(tail, ends, evaluations), evaluations);
        self.rounding += beyond.mass;
        if beyond.is_unbounded && beyond.mass > self.standard_error {
            self.warning = Some(Warning::TailCutOff);
        }
        self
    }

    /// From the replicates' means alone, and whether most of them tie.
    pub(crate) fn of_means(means: impl Iterator<Item = Sum> + Clone, points: u64) -> (Self, bool) {
        let first = means.clone().next().unwrap_or_default();
        // Means may agree to more digits than a float holds, so work on their differences.
        let mut offsets: List<f64> = means.clone().map(|mean| mean.minus(first)).collect();
        let count = offsets.len() as f64;
        let mean_offset = offsets.iter().map(|offset| offset / count).collect::<Sum>().value();
        // Squares are taken relative to the largest, so that they neither overflow nor vanish.
        let largest =
            offsets.iter().fold(f64::MIN_POSITIVE, |largest, offset| largest.max((offset - mean_offset).abs()));
        let squares: f64 =
            offsets.iter().map(|offset| (offset - mean_offset) / largest).map(|deviation| deviation * deviation).sum();
        let rounding = 2.0 * f64::EPSILON * means.map(|mean| mean.magnitude() / count).sum::<f64>();

        crate::base::sort::heapsort(&mut offsets, |a, b| a.total_cmp(b).is_lt());
        let median_offset = offsets[(offsets.len() - 1) / 2].midpoint(offsets[offsets.len() / 2]);
        let ties = offsets.iter().filter(|&offset| (offset - median_offset).abs() <= rounding).count();
        let from_first = |offset: f64| first.merged([offset].into_iter().collect()).value();
        let summary = Self {
            mean: from_first(mean_offset),
            standard_error: largest * libm::sqrt(squares / (count * (count - 1.0))),
            median: from_first(median_offset),
            rounding,
            replicates: offsets.len() as u32,
            points,
            ..Self::ZERO
        };
        (summary, 4 * ties > 3 * offsets.len())
    }

    /// The estimate at a [`Level`] of confidence, and the part of its half width that is rounding.
    pub(crate) fn estimate(&self, level: Level, status: Status) -> (Estimate, f64) {
        let Self { mean, standard_error, median, rounding, warning, replicates, points, .. } = *self;
        let half_width = with_unseen_piece(level.student * standard_error, level.unseen * self.unseen) + rounding;
        let log2_points = points.max(1).ilog2();
        let estimate = Estimate {
            mean,
            standard_error,
            half_width,
            median,
            replicates,
            log2_points,
            points,
            status,
            warning,
            ..Estimate::ZERO
        };
        match self.log_unit {
            None => (estimate, rounding),
            Some(_) if mean <= 0.0 => {
                (Estimate { mean: f64::NEG_INFINITY, median: f64::NEG_INFINITY, ..estimate }, 0.0)
            }
            Some(unit) => {
                let (logarithm, median) = (libm::log(mean) + unit, libm::log(median) + unit);
                let lost = 2.0 * f64::EPSILON * (logarithm.abs() + unit.abs());
                let half_width = lost - libm::log1p(-(half_width / mean).min(1.0));
                let standard_error = standard_error / mean;
                (Estimate { mean: logarithm, standard_error, half_width, median, ..estimate }, lost + rounding / mean)
            }
        }
    }

    /// The status if the run were to end now.
    pub(crate) fn status(&self, level: Level, tolerance: Tolerance) -> Status {
        let (estimate, rounding) = self.estimate(level, Status::Running);
        let tolerance = tolerance.at(estimate.mean);
        let is_met = estimate.half_width <= tolerance;
        if !is_met && tolerance <= rounding && estimate.half_width <= 2.0 * rounding {
            Status::RoundingLimit
        } else if self.warning == Some(Warning::NoVariation) {
            Status::NoVariation
        } else if is_met {
            Status::Complete
        } else {
            Status::BudgetSpent
        }
    }

    /// All of it, for checksums and saved states.
    pub(crate) fn words(&self) -> [u64; 9] {
        let warning = match self.warning {
            None => 0,
            Some(Warning::NoVariation) => 1,
            Some(Warning::HeavyTail) => 2,
            Some(Warning::FailedFarOut) => 3,
            // Only a quantile has too few values, and none is saved.
            Some(Warning::TailCutOff | Warning::FewValues) => 4,
        };
        let reals = [self.mean, self.standard_error, self.median, self.rounding, self.unseen];
        let [a, b, c, d, e] = reals.map(f64::to_bits);
        [a, b, c, d, e, self.log_unit.map_or(u64::MAX, f64::to_bits), warning, self.replicates.into(), self.points]
    }

    #[cfg(feature = "serde")]
    pub(crate) fn from_words(words: &[u64; 9]) -> Self {
        let [mean, standard_error, median, rounding, unseen, log_unit, ..] = words.map(f64::from_bits);
        let warning = match words[6] {
            0 => None,
            1 => Some(Warning::NoVariation),
            2 => Some(Warning::HeavyTail),
            3 => Some(Warning::FailedFarOut),
            _ => Some(Warning::TailCutOff),
        };
        let (log_unit, replicates, points) = ((words[5] != u64::MAX).then_some(log_unit), words[7] as u32, words[8]);
        Self { mean, standard_error, median, rounding, unseen, log_unit, warning, replicates, points }
    }
}

/// The most that a half width may be: the larger of an absolute and a relative bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    pub(crate) absolute: f64,
    pub(crate) relative: f64,
}

impl Tolerance {
    pub(crate) fn at(self, mean: f64) -> f64 {
        self.absolute.max(self.relative * mean.abs())
    }

    pub(crate) fn check(self) -> Result<(), crate::Error> {
        let require = |holds, value| crate::base::error::require(holds, "the tolerance", value, "finite and positive");
        for bound in [self.absolute, self.relative] {
            require(bound >= 0.0 && bound.is_finite(), bound)?;
        }
        require(self.absolute + self.relative > 0.0, 0.0)
    }
}

/// Student's half width, widened for a flat piece of the integrand that few points or none have met.
///
/// If k points meet such a piece, Student's interval reaches about 2 sqrt(k) points' worth past the mean, and the
/// exact Poisson interval about 3 more, which is `unseen`. That shortfall stops mattering from some fifteen
/// points, where Student's half width is 2 sqrt(15) / 3 = 2.5 times `unseen`. So the sum is capped there.
fn with_unseen_piece(student: f64, unseen: f64) -> f64 {
    const SOUND_FROM: f64 = 2.5;
    let widened = (student + unseen).min(SOUND_FROM * unseen);
    student.max(widened)
}

pub(crate) fn check_confidence(confidence: f64) -> Result<(), crate::Error> {
    crate::base::error::require(
        (0.5..=0.999999).contains(&confidence),
        "the confidence",
        confidence,
        "from 0.5 to 0.999999",
    )
}

/// What a confidence makes of the two parts of a half width.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub(crate) student: f64,
    unseen: f64,
}

impl Level {
    pub(crate) const ZERO: Self = Self { student: 0.0, unseen: 0.0 };

    pub(crate) fn new(confidence: f64, replicates: u32) -> Self {
        Self {
            student: super::student::quantile(confidence, replicates - 1),
            unseen: -libm::log1p(-confidence) / RULE_OF_THREE,
        }
    }
}

/// The standard error of the mean of two or more replicates' `means`.
#[cfg(feature = "fit")]
pub(crate) fn standard_error(means: impl Iterator<Item = f64> + Clone) -> f64 {
    Summary::of_means(means.map(|mean| Sum::from_iter([mean])), 1).0.standard_error
}
