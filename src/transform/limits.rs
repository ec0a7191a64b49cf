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
/// let estimate = Integrator::fixed::<2, 12>(7).integrate(|&point| {
///     let ([x, y], factor) = limits.map(point);
///     factor * (-x * x).exp() * y
/// })?;
/// assert!((estimate.mean + std::f64::consts::PI.sqrt() / 2.0).abs() < 1e-6);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits<'a, T: ?Sized = [f64]> {
    from: &'a T,
    to: &'a T,
}

impl<'a, T: AsRef<[f64]> + ?Sized> Limits<'a, T> {
    /// Each coordinate runs from its entry in `from` to its entry in `to`: two arrays or two slices.
    ///
    /// # Errors
    /// If they are empty or differ in length, a limit is NaN, or a finite side overflows.
    pub fn new(from: &'a T, to: &'a T) -> Result<Self, Error> {
        Quantity::Dimension.check(from.as_ref().len() as u64, 1, MAX_DIMENSION as u64)?;
        exact_length(to.as_ref().len(), from.as_ref().len())?;
        for (j, (&from, &to)) in from.as_ref().iter().zip(to.as_ref()).enumerate() {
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
        exact_length(point.len(), self.from.as_ref().len())?;
        Ok(self.slopes(point).product())
    }

    /// [`Limits::apply`] for an integrand on the [log scale](crate::estimate::Log): it returns the
    /// logarithm of the factor's size, which does not overflow.
    ///
    /// # Errors
    /// If `point` is not one point. Nothing is then changed.
    pub fn apply_log(&self, point: &mut [f64]) -> Result<f64, Error> {
        exact_length(point.len(), self.from.as_ref().len())?;
        Ok(self.slopes(point).map(|slope| libm::log(slope.abs())).sum())
    }

    /// Moves each coordinate as it yields its slope.
    fn slopes(&self, point: &mut [f64]) -> impl Iterator<Item = f64> {
        point.iter_mut().zip(self.from.as_ref()).zip(self.to.as_ref()).map(|((x, &from), &to)| {
            let slope;
            (*x, slope) = substitute(*x, from, to);
            slope
        })
    }
}

impl<const D: usize> Limits<'_, [f64; D]> {
    /// [`Limits::apply`] for limits in arrays, where it cannot fail: the moved point, and the factor.
    pub fn map(&self, mut point: [f64; D]) -> ([f64; D], f64) {
        let factor = self.slopes(&mut point).product();
        (point, factor)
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
