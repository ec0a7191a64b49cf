//! From the sums of the replicates to an answer.

use super::doubt::{self, Warning};
use super::sum::Sum;
use super::watch::Watch;
use super::{Estimate, List, Status};

/// One component at one size: all of an [`Estimate`] that the confidence and the goal leave open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    pub(super) mean: f64,
    pub(super) standard_error: f64,
    pub(super) median: f64,
    /// What rounding may have cost.
    pub(super) rounding: f64,
    /// What a flat piece that no point has met could add, at 95%.
    pub(super) unseen: f64,
    /// For logarithms, that of the unit which the rest is in.
    pub(super) log_unit: Option<f64>,
    pub(super) warning: Option<Warning>,
    pub(super) replicates: u32,
    pub(super) points: u64,
}

impl Summary {
    pub(super) const ZERO: Self = Self {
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

    /// From two or more sums of `points` values each, and the watch over those values.
    pub(super) fn new(sums: impl Iterator<Item = Sum> + Clone, points: u64, watch: &Watch, log: bool) -> Self {
        let means = sums.map(|sum| sum.scaled(1.0 / points as f64));
        let (mut summary, most_tie) = Self::of_means(means, points);
        if watch.single {
            summary.rounding *= f64::from(f32::EPSILON) / (2.0 * f64::EPSILON);
        }
        let evaluations = f64::from(summary.replicates) * points as f64;
        // The rule of three: a piece that all the points miss is no larger than this.
        summary.unseen = 3.0 / evaluations * doubt::height_of_unseen_piece(watch, evaluations, most_tie);
        summary.warning = if watch.is_blank() {
            (summary.rounding == 0.0).then_some(Warning::NoVariation)
        } else if watch.saw_one_value() {
            Some(Warning::NoVariation)
        } else {
            doubt::has_heavy_tail(watch, summary.mean, evaluations).then_some(Warning::HeavyTail)
        };
        Self { log_unit: log.then_some(watch.scale as f64 * core::f64::consts::LN_2), ..summary }
    }

    /// From the replicates' means alone, and whether most of them tie.
    pub(super) fn of_means(means: impl Iterator<Item = Sum> + Clone, points: u64) -> (Self, bool) {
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

        offsets.sort_unstable_by(f64::total_cmp);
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
    pub(super) fn estimate(&self, level: Level, status: Status) -> (Estimate, f64) {
        let Self { mean, standard_error, median, rounding, warning, replicates, points, .. } = *self;
        let (student, unseen) = (level.student * standard_error, level.unseen * self.unseen);
        // While few replicates differ, Student's interval understates a count. From some fifteen it is sound.
        let half_width = student.max((student + unseen).min(2.5 * unseen)) + rounding;
        let log2_points = points.max(1).ilog2();
        let estimate =
            Estimate { mean, standard_error, half_width, median, replicates, log2_points, points, status, warning };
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

    /// All of it, for checksums and saved states.
    pub(super) fn words(&self) -> [u64; 9] {
        let warning = match self.warning {
            None => 0,
            Some(Warning::NoVariation) => 1,
            Some(Warning::HeavyTail) => 2,
        };
        let reals = [self.mean, self.standard_error, self.median, self.rounding, self.unseen];
        let [a, b, c, d, e] = reals.map(f64::to_bits);
        [a, b, c, d, e, self.log_unit.map_or(u64::MAX, f64::to_bits), warning, self.replicates.into(), self.points]
    }

    #[cfg(feature = "serde")]
    pub(super) fn from_words(words: &[u64; 9]) -> Self {
        let [mean, standard_error, median, rounding, unseen, log_unit, ..] = words.map(f64::from_bits);
        let warning = match words[6] {
            0 => None,
            1 => Some(Warning::NoVariation),
            _ => Some(Warning::HeavyTail),
        };
        let (log_unit, replicates, points) = ((words[5] != u64::MAX).then_some(log_unit), words[7] as u32, words[8]);
        Self { mean, standard_error, median, rounding, unseen, log_unit, warning, replicates, points }
    }
}

/// What a confidence makes of the two parts of a half width.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    pub(super) student: f64,
    unseen: f64,
}

impl Level {
    pub(super) fn new(confidence: f64, replicates: u32) -> Self {
        Self { student: super::student::quantile(confidence, replicates - 1), unseen: -libm::log1p(-confidence) / 3.0 }
    }
}
