//! Limits of integration in either order, finite or not.

use crate::base::error::{exact_length, require_at};
use crate::points::net::MAX_DIMENSION;
use crate::{Error, Quantity};

/// The change of variable from the unit cube to an integral's limits. Unlike [`Bounds`](super::Bounds),
/// they may be infinite, and a pair in falling order changes the sign.
///
/// An infinite limit is reached through u / (1 - u), which suits an integrand whose mass lies within
/// a few units of the finite limit, or of 0. Rescale one that does not.
///
/// ```
/// use prenet::{Integrator, transform::Limits};
///
/// let limits = Limits::new(&[f64::NEG_INFINITY, 1.0], &[f64::INFINITY, 0.0])?;
/// let estimate = Integrator::fixed::<2, 12>(7).integrate(|&(mut x)| {
///     let factor = limits.apply(&mut x).unwrap();
///     factor * (-x[0] * x[0]).exp() * x[1]
/// })?;
/// assert!((estimate.mean + std::f64::consts::PI.sqrt() / 2.0).abs() < 1e-6);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits<'a> {
    from: &'a [f64],
    to: &'a [f64],
}

impl<'a> Limits<'a> {
    /// Each coordinate runs from its entry in `from` to its entry in `to`.
    ///
    /// # Errors
    /// If they are empty or differ in length, a limit is NaN, or a finite side overflows.
    pub fn new(from: &'a [f64], to: &'a [f64]) -> Result<Self, Error> {
        Quantity::Dimension.check(from.len() as u64, 1, MAX_DIMENSION as u64)?;
        exact_length(to.len(), from.len())?;
        for (j, (&from, &to)) in from.iter().zip(to).enumerate() {
            [from, to]
                .into_iter()
                .try_for_each(|limit| require_at(j, !limit.is_nan(), "a limit", limit, "a number"))?;
            let overflows = from.is_finite() && to.is_finite() && (to - from).is_infinite();
            require_at(
                j,
                !overflows,
                "the side",
                to - from,
                "finite between finite limits: rescale, or use infinities",
            )?;
        }
        Ok(Self { from, to })
    }

    /// Moves one point from inside the unit cube, and returns the factor for the integrand there.
    ///
    /// # Errors
    /// If `point` is not one point. Nothing is then changed.
    pub fn apply(&self, point: &mut [f64]) -> Result<f64, Error> {
        exact_length(point.len(), self.from.len())?;
        let mut factor = 1.0;
        for ((x, &from), &to) in point.iter_mut().zip(self.from).zip(self.to) {
            let (moved, slope) = substitute(*x, from, to);
            (*x, factor) = (moved, factor * slope);
        }
        Ok(factor)
    }
}

/// The value at `u` and its derivative.
fn substitute(u: f64, from: f64, to: f64) -> (f64, f64) {
    let (rest, sign) = (1.0 - u, if from < to { 1.0 } else { -1.0 });
    match (from.is_finite(), to.is_finite()) {
        (true, true) => (from + u * (to - from), to - from),
        (true, false) => (from + sign * u / rest, sign / (rest * rest)),
        (false, true) => (to - sign * rest / u, sign / (u * u)),
        (false, false) if from == to => (0.0, 0.0),
        (false, false) => {
            let both = u * rest;
            (sign * (u - 0.5) / both, sign * (0.5 - both) / (both * both))
        }
    }
}
