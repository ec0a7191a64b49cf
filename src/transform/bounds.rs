//! Uniform points in a box.

use crate::base::error::{exact_length, require_at, whole_points};
use crate::points::net::MAX_DIMENSION;
use crate::{Error, Quantity};

/// A box with sides along the axes. [`Limits`](super::Limits) takes infinite and reversed ones.
///
/// ```
/// use prenet::transform::Bounds;
///
/// let bounds = Bounds::new(&[0.0, -1.0], &[10.0, 1.0])?;
/// let mut point = [0.5, 0.25];
/// bounds.apply(&mut point)?;
/// assert_eq!((point, bounds.volume()), ([5.0, -0.5], 20.0));
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<'a> {
    lower: &'a [f64],
    upper: &'a [f64],
}

impl<'a> Bounds<'a> {
    /// The box between two corners.
    ///
    /// # Errors
    /// If the corners are empty or differ in length, or a side is negative or not finite.
    pub fn new(lower: &'a [f64], upper: &'a [f64]) -> Result<Self, Error> {
        Quantity::Dimension.check(lower.len() as u64, 1, MAX_DIMENSION as u64)?;
        exact_length(upper.len(), lower.len())?;
        for (j, side) in lower.iter().zip(upper).map(|(lower, upper)| upper - lower).enumerate() {
            let requirement = "finite and not negative: `Limits` integrates over infinite and reversed sides";
            require_at(j, side >= 0.0 && side.is_finite(), "the upper bound less the lower", side, requirement)?;
        }
        Ok(Self { lower, upper })
    }

    /// The factor that turns a mean over the box into an integral.
    pub fn volume(&self) -> f64 {
        self.lower.iter().zip(self.upper).map(|(lower, upper)| upper - lower).product()
    }

    /// Moves points of the unit cube into the box. Rounding can put one on a face.
    ///
    /// # Errors
    /// If `points` is not whole points.
    pub fn apply(&self, points: &mut [f64]) -> Result<(), Error> {
        whole_points(points.len(), self.lower.len())?;
        for point in points.chunks_exact_mut(self.lower.len()) {
            for ((x, lower), upper) in point.iter_mut().zip(self.lower).zip(self.upper) {
                *x = lower + *x * (upper - lower);
            }
        }
        Ok(())
    }
}
