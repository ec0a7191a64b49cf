//! Normal vectors and Brownian paths built from their principal components.

use core::f64::consts::FRAC_PI_2;

use super::bridge::check_times;
use super::cholesky::{Covariance, dot};
use crate::base::error::{exact_length, whole_points};
use crate::base::storage::claim;
use crate::points::normal::exact::{check_uniform, inverse_normal};
use crate::{Error, Storage};

/// A multivariate normal distribution whose coordinate 1 drives the direction of most variance,
/// coordinate 2 the next, and so on. For d variables a point costs d^2 products, and setting up d^3.
///
/// ```
/// use prenet::transform::PrincipalComponents;
///
/// let paths = PrincipalComponents::brownian(&[1.0, 2.0, 3.0], [0.0; 3 * 4])?;
/// let mut path = [0.0; 3];
/// paths.apply(&[0.9, 0.5, 0.5], &mut path)?;
/// assert!(0.0 < path[0] && path[0] < path[1] && path[1] < path[2]);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PrincipalComponents<S> {
    dimension: usize,
    /// Each component times its standard deviation, then the mean.
    vectors: S,
}

impl<S: Storage<f64>> PrincipalComponents<S> {
    /// The distribution of d variables with this `mean` and d × d `covariance`, given row by row.
    /// It keeps d (d + 1) floats in `storage`.
    ///
    /// # Errors
    /// If the covariance is not finite, symmetric and semi-definite, or a length or the storage does not fit.
    pub fn new(mean: &[f64], covariance: &[f64], storage: S) -> Result<Self, Error> {
        Self::turned_by(mean, covariance, storage, half_angle_by_library)
    }

    pub(super) fn turned_by(
        mean: &[f64],
        covariance: &[f64],
        mut storage: S,
        half_angle: impl Fn(f64, f64) -> (f64, f64),
    ) -> Result<Self, Error> {
        let (dimension, covariance) = (mean.len(), Covariance::new(mean, covariance)?);
        let (factor, last) = claim(&mut storage, dimension * (dimension + 1))?.split_at_mut(dimension * dimension);
        last.copy_from_slice(mean);
        factor.fill(0.0);
        covariance.factor(factor, |i| i * dimension)?;
        for (i, j) in (0..dimension).flat_map(|i| (0..i).map(move |j| (i, j))) {
            factor.swap(i * dimension + j, j * dimension + i);
        }
        make_principal(factor, dimension, half_angle);
        Ok(Self { dimension, vectors: storage })
    }

    /// Standard Brownian motion from 0 at time 0, observed at d `times`. It keeps d (d + 1) floats.
    ///
    /// # Errors
    /// If the times are not positive, finite and rising, or the storage is too small.
    pub fn brownian(times: &[f64], mut storage: S) -> Result<Self, Error> {
        check_times(times)?;
        let dimension = times.len();
        let (factor, mean) = claim(&mut storage, dimension * (dimension + 1))?.split_at_mut(dimension * dimension);
        mean.fill(0.0);
        // Increments mixed by cosines: the answer for equal steps, and a good start for others.
        let period = (2 * dimension + 1) as f64;
        for (k, vector) in factor.chunks_exact_mut(dimension).enumerate() {
            let (mut before, mut position) = (0.0, 0.0);
            for (j, (entry, &time)) in vector.iter_mut().zip(times).enumerate() {
                let angle = FRAC_PI_2 * (2 * j + 1) as f64 * (2 * k + 1) as f64 / period;
                position += 2.0 * libm::sqrt((time - before) / period) * libm::cos(angle);
                (*entry, before) = (position, time);
            }
        }
        make_principal(factor, dimension, half_angle_by_library);
        Ok(Self { dimension, vectors: storage })
    }

    /// Writes a vector for each uniform point.
    ///
    /// # Errors
    /// Unless `points` is whole points inside the unit cube and `out` is as long. Nothing is then
    /// written.
    pub fn apply(&self, points: &[f64], out: &mut [f64]) -> Result<(), Error> {
        let dimension = self.dimension;
        whole_points(points.len(), dimension)?;
        exact_length(out.len(), points.len())?;
        check_uniform(points)?;
        let (factor, mean) = self.vectors_and_mean();
        for (point, out) in points.chunks_exact(dimension).zip(out.chunks_exact_mut(dimension)) {
            out.copy_from_slice(mean);
            for (&uniform, vector) in point.iter().zip(factor.chunks_exact(dimension)) {
                let normal = inverse_normal(uniform);
                out.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += normal * entry);
            }
        }
        Ok(())
    }

    /// Each component times its standard deviation, from the largest; and the mean.
    pub(crate) fn vectors_and_mean(&self) -> (&[f64], &[f64]) {
        let (vectors, mean) = self.vectors.as_ref().split_at(self.dimension * self.dimension);
        (vectors, &mean[..self.dimension])
    }
}

/// Hestenes' method: turning pairs of a factor's vectors keeps its covariance, and once all are
/// perpendicular they are the principal components. It needs no allocator, as an eigenvector crate would.
fn make_principal(factor: &mut [f64], dimension: usize, half_angle: impl Fn(f64, f64) -> (f64, f64)) {
    const MOST_SWEEPS: usize = 40;
    for _ in 0..MOST_SWEEPS {
        let mut turned = false;
        for i in 1..dimension {
            let (earlier, later) = factor.split_at_mut(i * dimension);
            let first = &mut earlier[(i - 1) * dimension..];
            later.chunks_exact_mut(dimension).for_each(|second| turned |= turn(first, second, &half_angle));
        }
        if !turned {
            break;
        }
    }
}

/// Makes two vectors perpendicular, with the longer first, and says whether they had to change.
fn turn(first: &mut [f64], second: &mut [f64], half_angle: impl Fn(f64, f64) -> (f64, f64)) -> bool {
    let (a, b, both) = (dot(first, first), dot(second, second), dot(first, second));
    if both.abs() <= 1e-13 * a && b <= a * (1.0 + 1e-13) {
        return false;
    }
    let (sine, cosine) = half_angle(2.0 * both, a - b);
    for (x, y) in first.iter_mut().zip(second) {
        (*x, *y) = (cosine * *x + sine * *y, cosine * *y - sine * *x);
    }
    true
}

/// The sine and the cosine of half the angle of the point (`x`, `y`). A stream's paths have these bits.
fn half_angle_by_library(y: f64, x: f64) -> (f64, f64) {
    libm::sincos(0.5 * libm::atan2(y, x))
}

/// The same by roots alone, which spares a page 7 KB of trigonometry.
pub(super) fn half_angle_by_roots(y: f64, x: f64) -> (f64, f64) {
    let radius = crate::base::elementary::hypot(x, y);
    let larger = libm::sqrt(0.5 + 0.5 * x.abs() / radius);
    let smaller = 0.5 * y.abs() / radius / larger;
    if x >= 0.0 { (smaller.copysign(y), larger) } else { (larger.copysign(y), smaller) }
}
