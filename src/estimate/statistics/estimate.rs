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
    /// The estimate itself: of a mean, or of the statistic that [`Outcomes`](crate::Outcomes) was asked for.
    pub mean: f64,
    /// The standard deviation of the replicate means over the root of their number.
    pub standard_error: f64,
    /// Half the width of the interval. It is Student's, with allowances for skewed means, for a piece or a tail that few
    /// points have met, for the error of a plan or a table, and for rounding.
    pub half_width: f64,
    /// The median of the replicate means. It is biased, and the interval is not about it, so take the `mean` unless you
    /// are comparing the two.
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
    /// The evaluations that an [`Expectation`](crate::Expectation) spent on trials of points that lost.
    pub pilot_evaluations: u64,
    /// The evaluations that went to probes, and to fitting a plan.
    pub fit_evaluations: u64,
    /// If it found the tolerance out of reach of the budget, about how many evaluations that would take.
    pub needed_evaluations: Option<u64>,
    /// The number of terms of the polynomial that it took as a control variate, or 0 if it took none.
    pub polynomial_terms: u32,
}

impl Estimate {
    pub(crate) const ZERO: Self = Self {
        mean: 0.0,
        standard_error: 0.0,
        half_width: 0.0,
        median: 0.0,
        replicates: 0,
        log2_points: 0,
        points: 0,
        status: Status::Running,
        warning: None,
        pilot_evaluations: 0,
        fit_evaluations: 0,
        needed_evaluations: None,
        polynomial_terms: 0,
    };
}

/// How an integration stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The size or the tolerance asked for is reached.
    Complete,
    /// The tolerance is not reached, and cannot be within the budget or the net's points.
    BudgetSpent,
    /// The tolerance is not reached, and is below what rounding allows.
    RoundingLimit,
    /// A [`Run`](crate::estimate::Run) has more to do.
    Running,
    /// Every value was the same, so the tolerance cannot be judged.
    NoVariation,
    /// The work was stopped before it reached its goal.
    Stopped,
}

impl Estimate {
    /// The confidence interval: `mean` ± `half_width`.
    pub fn interval(&self) -> RangeInclusive<f64> {
        self.mean - self.half_width..=self.mean + self.half_width
    }

    /// The `mean` and the `half_width` in `f32`. Unlike a cast, this links no software floats into a firmware.
    ///
    /// ```
    /// let (mean, half_width) = prenet::Estimate::from_replicates(&[1.0, 2.0, 3.0])?.to_f32();
    /// assert!(mean == 2.0 && half_width > 2.0);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn to_f32(&self) -> (f32, f32) {
        (crate::base::number::real::narrow(self.mean), crate::base::number::real::narrow(self.half_width))
    }

    /// The number of times that the integrand was evaluated for it: the replicates' points, and any pilot or fit.
    pub fn evaluations(&self) -> u64 {
        let in_replicates = u64::from(self.replicates).saturating_mul(self.points);
        in_replicates.saturating_add(self.pilot_evaluations).saturating_add(self.fit_evaluations)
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
        match (self.status, self.needed_evaluations) {
            (Status::Complete | Status::NoVariation, _) => Ok(()),
            (Status::BudgetSpent, Some(needed)) => {
                write!(f, " (the tolerance needs about {:.0e} evaluations, which is over the budget)", needed as f64)
            }
            (Status::BudgetSpent, None) => f.write_str(" (budget spent before the tolerance was reached)"),
            (Status::RoundingLimit, _) => f.write_str(" (rounding keeps the tolerance out of reach)"),
            (Status::Running, _) => f.write_str(" (running)"),
            (Status::Stopped, _) => f.write_str(" (stopped)"),
        }?;
        self.warning.map_or(Ok(()), |warning| write!(f, " (warning: {warning})"))
    }
}
