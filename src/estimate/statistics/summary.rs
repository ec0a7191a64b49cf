//! From the sums of the replicates to an answer.

use super::diagnostics::{self, Warning};
pub(crate) use super::student::DEFAULT_CONFIDENCE;
use super::sum::Sum;
use super::tails::TailStatistics;
use crate::PointSource;
use crate::base::few::Item;
use crate::estimate::{Estimate, List, Status};

/// At 95%, a piece that n points all miss has a volume under 3 / n, since e^-3 is 5%.
pub(crate) const RULE_OF_THREE: f64 = 3.0;

/// One component at one size: all of an [`Estimate`] that the confidence and the goal leave open.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub(crate) mean: f64,
    pub(crate) standard_error: f64,
    pub(crate) median: f64,
    /// The skewness of the replicates' means.
    pub(crate) skewness: f32,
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

impl Item for Summary {
    const BLANK: Self = Self {
        mean: 0.0,
        standard_error: 0.0,
        median: 0.0,
        skewness: 0.0,
        rounding: 0.0,
        unseen: 0.0,
        log_unit: None,
        warning: None,
        replicates: 0,
        points: 0,
    };
}

impl Summary {
    pub(crate) fn evaluations(&self) -> f64 {
        f64::from(self.replicates) * self.points as f64
    }

    /// The one diagnosis: with the warning and the allowances that the `tail` statistics of an `output` call for, and
    /// the `source` of its points. `most_tie` is whether most of the replicates or blocks have the same mean.
    pub(crate) fn diagnosed(
        mut self,
        tail: &TailStatistics,
        most_tie: bool,
        (source, output, is_log): (&impl PointSource, usize, bool),
    ) -> Self {
        if tail.single || tail.saw_only_f32() {
            self.rounding *= f64::from(f32::EPSILON) / (2.0 * f64::EPSILON);
        }
        let piece = diagnostics::height_of_unseen_piece(tail, self.evaluations(), most_tie);
        self.unseen = self.unseen.max(RULE_OF_THREE / self.evaluations() * piece);
        self.warning = self.warning_from(tail);
        self.log_unit = is_log.then_some(tail.scale as f64 * core::f64::consts::LN_2);
        let [least, most] = tail.ends();
        if least == most && tail.saw_one_value() {
            // The warp's weights leave a constant with rounding errors of its own.
            (self.mean, self.median, self.standard_error) = (least, least, 0.0);
        }
        self.allowing_for(source, output, tail)
    }

    fn warning_from(&self, tail: &TailStatistics) -> Option<Warning> {
        if tail.is_blank() {
            (self.rounding == 0.0).then_some(Warning::NoVariation)
        } else if tail.saw_one_value() {
            Some(Warning::NoVariation)
        } else if tail.distinct() <= diagnostics::FEW_VALUES
            && 2.0 * tail.range() < self.evaluations() * self.standard_error
        {
            // An event's terms under a map fall off as the weights do. That is harmless if no one term moves the mean
            // by half its error.
            None
        } else {
            diagnostics::has_heavy_tail(tail, self.mean, self.evaluations()).then_some(Warning::HeavyTail)
        }
    }

    /// With what the points' own errors may cost, what they leave out, and what the values show to lie past the ends of
    /// the inputs. Those are the same under every shift, so no spread can show them.
    fn allowing_for(mut self, source: &impl PointSource, output: usize, tail: &TailStatistics) -> Self {
        let ends = source.ends();
        // An error in the inputs moves the mean by its size times the integrand's slope, for which the range of the
        // terms stands.
        if ends.input_error > 0.0 {
            self.rounding += ends.input_error * tail.range();
        }
        let allowance = source.allowance(output);
        if allowance > 0.0 {
            // Logarithms may be of the fitted model times a tiny factor. Its offset then stands for its mean.
            let in_units = |unit: f64| libm::exp(-unit).min(self.mean / source.offset(output).abs());
            self.rounding += allowance * self.log_unit.map_or(1.0, in_units);
        }
        self.warning = self.warning.or(ends.may_hide_regions.then_some(Warning::UnsearchedPlan));
        if ends.depths != 0 {
            let depths = diagnostics::ends_that_may_stop(tail, ends, self.evaluations());
            let beyond = tail.shells.beyond(depths, self.evaluations());
            self.rounding += beyond.mass;
            if beyond.is_unbounded && beyond.mass > self.standard_error {
                self.warning = Some(Warning::TailCutOff);
            }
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
        let deviations = offsets.iter().map(|offset| (offset - mean_offset) / largest);
        let [squares, cubes] =
            deviations.fold([0.0; 2], |[squares, cubes], it| [squares + it * it, cubes + it * it * it]);
        let rounding = 2.0 * f64::EPSILON * means.map(|mean| mean.magnitude() / count).sum::<f64>();

        crate::base::sort::heapsort(&mut offsets, |a, b| a.total_cmp(b).is_lt());
        let median_offset = offsets[(offsets.len() - 1) / 2].midpoint(offsets[offsets.len() / 2]);
        let ties = offsets.iter().filter(|&offset| (offset - median_offset).abs() <= rounding).count();
        let from_first = |offset: f64| first.merged([offset].into_iter().collect()).value();
        let summary = Self {
            mean: from_first(mean_offset),
            standard_error: largest * libm::sqrt(squares / (count * (count - 1.0))),
            median: from_first(median_offset),
            skewness: if squares > 0.0 { (cubes / squares * libm::sqrt(count / squares)) as f32 } else { 0.0 },
            rounding,
            replicates: offsets.len() as u32,
            points,
            ..Self::BLANK
        };
        (summary, 4 * ties > 3 * offsets.len())
    }

    /// The estimate at a [`Level`] of confidence, and the part of its half width that is rounding.
    pub(crate) fn estimate(&self, level: Level, status: Status) -> (Estimate, f64) {
        let Self { mean, standard_error, median, rounding, warning, replicates, points, .. } = *self;
        let half_width =
            with_unseen_piece(self.skewed(level.student) * standard_error, level.unseen * self.unseen) + rounding;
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
                let (logarithm, median) = (libm::log(mean) + unit, libm::log(median.max(0.0)) + unit);
                let lost = 2.0 * f64::EPSILON * (logarithm.abs() + unit.abs());
                let half_width = lost - libm::log1p(-(half_width / mean).min(1.0));
                let standard_error = standard_error / mean;
                (Estimate { mean: logarithm, standard_error, half_width, median, ..estimate }, lost + rounding / mean)
            }
        }
    }

    /// Student's quantile, widened for skewed means. The runs that fall short of a tail see too little of its spread,
    /// and too little of its skewness too. So this is several times Johnson's correction, past what chance gives.
    fn skewed(&self, student: f64) -> f64 {
        const WIDENING: f32 = 2.5;
        /// A normal sample's skewness has a standard deviation of about this over the root of its size.
        const BY_CHANCE: f32 = 2.45;
        let root = libm::sqrtf(self.replicates as f32);
        student * f64::from(1.0 + WIDENING / root * (self.skewness.abs() - BY_CHANCE / root).max(0.0))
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
        let warning = SAVED_WARNINGS.iter().position(|&own| own == self.warning).unwrap_or(0) as u64;
        let replicates = u64::from(self.skewness.to_bits()) << u32::BITS | u64::from(self.replicates);
        let [a, b, c, d, e] =
            [self.mean, self.standard_error, self.median, self.rounding, self.unseen].map(f64::to_bits);
        [a, b, c, d, e, self.log_unit.map_or(u64::MAX, f64::to_bits), warning, replicates, self.points]
    }

    #[cfg(feature = "serde")]
    pub(crate) fn from_words(words: &[u64; 9]) -> Self {
        let [mean, standard_error, median, rounding, unseen, log_unit, ..] = words.map(f64::from_bits);
        let warning = SAVED_WARNINGS.get(words[6] as usize).copied().flatten();
        let (log_unit, replicates, points) = ((words[5] != u64::MAX).then_some(log_unit), words[7] as u32, words[8]);
        let skewness = f32::from_bits((words[7] >> u32::BITS) as u32);
        Self { mean, standard_error, median, skewness, rounding, unseen, log_unit, warning, replicates, points }
    }
}

/// Those that replicates can get, in the order of their numbers in a saved state.
const SAVED_WARNINGS: [Option<Warning>; 6] = [
    None,
    Some(Warning::NoVariation),
    Some(Warning::HeavyTail),
    Some(Warning::FailedFarOut),
    Some(Warning::TailCutOff),
    Some(Warning::UnsearchedPlan),
];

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
