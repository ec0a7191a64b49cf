//! From the sums of the replicates to an answer.

use core::fmt;
use core::ops::RangeInclusive;

use super::List;
use super::sum::Sum;

/// An integral over the unit cube, with its error bar.
///
/// ```
/// let estimate = prenet::Integrator::fixed::<2, 10>(7).integrate(|[x, y]| (x + y).sin())?;
/// assert!(estimate.interval().contains(&(2.0 * 1f64.sin() - 2f64.sin())));
/// println!("{estimate}");
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Estimate {
    /// The mean of the replicate means. At a size fixed beforehand it is unbiased.
    pub mean: f64,
    /// The standard deviation of the replicate means over the root of their number.
    pub standard_error: f64,
    /// Half the width of the Student-t interval, plus what rounding allows: 2^-51 of the mean of
    /// the integrand's absolute value.
    pub half_width: f64,
    /// The median of the replicate means. Under a run-time [`Scramble::Lms`](crate::Scramble::Lms)
    /// it is often far closer than the mean; it is biased, and the interval is not about it.
    pub median: f64,
    /// The number of replicates.
    pub replicates: u32,
    /// Each replicate has 2 to this power points.
    pub log2_points: u32,
    /// Whether the goal was reached.
    pub status: Status,
}

/// How an integration stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The size or the tolerance asked for is reached.
    Complete,
    /// The tolerance is not reached, and one more doubling would pass the budget or the net's end.
    BudgetSpent,
    /// The tolerance is not reached, and is below what rounding allows.
    RoundingLimit,
    /// A [`Run`](super::Run) has more to do.
    Running,
}

impl Estimate {
    /// The confidence interval: `mean` ± `half_width`.
    pub fn interval(&self) -> RangeInclusive<f64> {
        self.mean - self.half_width..=self.mean + self.half_width
    }

    /// The number of values of the integrand that went into it.
    pub fn evaluations(&self) -> u64 {
        u64::from(self.replicates).saturating_mul(1u64.checked_shl(self.log2_points).unwrap_or(u64::MAX))
    }

    /// The estimate from two or more sums of 2^`log2_points` values each, and the part of its half
    /// width that is rounding. `quantile` is Student's for that many.
    pub(super) fn new(sums: impl Iterator<Item = Sum> + Clone, log2_points: u32, quantile: f64) -> (Self, f64) {
        let scale = libm::scalbn(1.0, -(log2_points as i32));
        let first = sums.clone().next().unwrap_or_default();
        // Means may agree to more digits than a float holds, so work on their differences.
        let mut offsets: List<f64> = sums.clone().map(|sum| sum.scaled(scale).minus(first.scaled(scale))).collect();
        let count = offsets.len() as f64;
        let mean_offset = offsets.iter().map(|offset| offset / count).collect::<Sum>().value();
        // Squares are taken relative to the largest, so that they neither overflow nor vanish.
        let largest =
            offsets.iter().fold(f64::MIN_POSITIVE, |largest, offset| largest.max((offset - mean_offset).abs()));
        let squares: f64 =
            offsets.iter().map(|offset| (offset - mean_offset) / largest).map(|deviation| deviation * deviation).sum();
        let standard_error = largest * libm::sqrt(squares / (count * (count - 1.0)));
        let rounding = 2.0 * f64::EPSILON * sums.map(|sum| sum.magnitude() * scale / count).sum::<f64>();

        offsets.sort_unstable_by(f64::total_cmp);
        let median_offset = offsets[(offsets.len() - 1) / 2].midpoint(offsets[offsets.len() / 2]);
        let from_first = |offset: f64| first.scaled(scale).merged([offset].into_iter().collect()).value();
        let (mean, median, half_width) =
            (from_first(mean_offset), from_first(median_offset), quantile * standard_error + rounding);
        (
            Self {
                mean,
                standard_error,
                half_width,
                median,
                replicates: offsets.len() as u32,
                log2_points,
                status: Status::Running,
            },
            rounding,
        )
    }
}

/// The mean to the digits that the error bar leaves meaningful, and any goal missed.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |value: f64| libm::floor(libm::log10(value.abs())).clamp(-400.0, 400.0);
        if (1e-4..1e9).contains(&self.mean.abs()) {
            let decimals = (1.0 - place(self.half_width)).clamp(0.0, 16.0 - place(self.mean));
            write!(f, "{:.*}", f.precision().unwrap_or(decimals as usize), self.mean)?;
        } else {
            let decimals = (1.0 + place(self.mean) - place(self.half_width)).clamp(1.0, 16.0);
            write!(f, "{:.*e}", f.precision().unwrap_or(decimals as usize), self.mean)?;
        }
        write!(f, " ± {:.1e}", self.half_width)?;
        f.write_str(match self.status {
            Status::Complete => "",
            Status::BudgetSpent => " (budget spent before the tolerance was reached)",
            Status::RoundingLimit => " (rounding keeps the tolerance out of reach)",
            Status::Running => " (running)",
        })
    }
}
