//! An integral with its error bar, as the caller gets it.

use core::fmt;
use core::ops::RangeInclusive;

use crate::estimate::Warning;

/// An integral, with its error bar.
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
    /// the integrand's absolute value. If the integrand is flat in pieces, it also allows for a piece
    /// that no point has met. Under a plan of normals it allows 1e-9 of the range of the values for theirs.
    pub half_width: f64,
    /// The median of the replicate means. Under a run-time [`Scramble::Lms`](crate::Scramble::Lms)
    /// it is often far closer than the mean; it is biased, and the interval is not about it.
    pub median: f64,
    /// The number of replicates.
    pub replicates: u32,
    /// Each replicate has 2 to this power points. For a lattice it is rounded down.
    pub log2_points: u32,
    /// The points of each replicate.
    pub points: u64,
    /// Whether the goal was reached, for this component.
    pub status: Status,
    /// A reason not to trust the interval, if one was found.
    pub warning: Option<Warning>,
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
    /// A [`Run`](crate::estimate::Run) has more to do.
    Running,
    /// Every value was the same, so the tolerance cannot be judged.
    NoVariation,
}

impl Estimate {
    /// The confidence interval: `mean` ± `half_width`.
    pub fn interval(&self) -> RangeInclusive<f64> {
        self.mean - self.half_width..=self.mean + self.half_width
    }

    /// The number of values of the integrand that went into it.
    pub fn evaluations(&self) -> u64 {
        u64::from(self.replicates).saturating_mul(self.points)
    }
}

/// The mean to the digits that the error bar leaves meaningful, any goal missed, and any warning.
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
            Status::Complete | Status::NoVariation => "",
            Status::BudgetSpent => " (budget spent before the tolerance was reached)",
            Status::RoundingLimit => " (rounding keeps the tolerance out of reach)",
            Status::Running => " (running)",
        })?;
        self.warning.map_or(Ok(()), |warning| write!(f, " (warning: {warning})"))
    }
}
