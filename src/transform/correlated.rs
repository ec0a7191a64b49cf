//! Normal vectors with a given mean and covariance.

use super::to_normals;
use crate::error::{exact_length, require, whole_points};
use crate::net::MAX_DIMENSION;
use crate::storage::claim;
use crate::{Error, Quantity, Storage};

/// A multivariate normal distribution, sampled through the Cholesky factor of its covariance.
/// Coordinate 1 drives the first variable, so list the variables that matter most first.
///
/// ```
/// use prenet::{Sampler, transform::CorrelatedNormals};
///
/// let normals = CorrelatedNormals::new(&[0.0, 5.0], &[1.0, 0.8, 0.8, 1.0], [0.0; 5])?;
/// let mut points = [0.0; 2 * 1024];
/// Sampler::<2>::new(7).fill_f64(&mut points)?;
/// normals.apply(&mut points)?;
/// let covariance = points.chunks(2).map(|z| z[0] * (z[1] - 5.0)).sum::<f64>() / 1024.0;
/// assert!((covariance - 0.8).abs() < 0.02);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CorrelatedNormals<S> {
    dimension: usize,
    /// For each variable, its row of the factor up to the diagonal, then its mean.
    rows: S,
}

/// Where row `i` starts.
fn start(i: usize) -> usize {
    i * (i + 1) / 2 + i
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

impl<S: Storage<f64>> CorrelatedNormals<S> {
    /// The distribution of d variables with this `mean` and d × d `covariance`, given row by row.
    /// It keeps d (d + 3) / 2 floats in `storage`.
    ///
    /// # Errors
    /// If the sizes disagree, the storage is too small, an entry is not finite, or the covariance is
    /// not symmetric and positive definite beyond rounding.
    pub fn new(mean: &[f64], covariance: &[f64], mut storage: S) -> Result<Self, Error> {
        let dimension = mean.len();
        Quantity::Dimension.check(dimension as u64, 1, MAX_DIMENSION as u64)?;
        exact_length(covariance.len(), dimension * dimension)?;
        mean.iter()
            .chain(covariance)
            .try_for_each(|&entry| require(entry.is_finite(), "a mean or covariance entry", entry, "finite"))?;
        let entry = |i: usize, j: usize| covariance[i * dimension + j];
        let rows = claim(&mut storage, start(dimension))?;
        for (i, &mean) in mean.iter().enumerate() {
            let (earlier, row) = rows.split_at_mut(start(i));
            for j in 0..i {
                if (entry(i, j) - entry(j, i)).abs() > 1e-12 * libm::sqrt(entry(i, i).abs()) * libm::sqrt(entry(j, j)) {
                    return Err(Error::NotSymmetric { row: i, column: j });
                }
                let other = &earlier[start(j)..];
                row[j] = (entry(i, j) - dot(&row[..j], other)) / other[j];
            }
            let pivot = entry(i, i) - dot(&row[..i], row);
            if pivot.is_nan() || pivot <= 4.0 * dimension as f64 * f64::EPSILON * entry(i, i).abs() {
                return Err(Error::NotPositiveDefinite { row: i, pivot });
            }
            (row[i], row[i + 1]) = (libm::sqrt(pivot), mean);
        }
        Ok(Self { dimension, rows: storage })
    }

    /// Turns uniform points into normal vectors.
    ///
    /// # Errors
    /// If `points` is not whole points inside the unit cube. Nothing is then changed.
    pub fn apply(&self, points: &mut [f64]) -> Result<(), Error> {
        whole_points(points.len(), self.dimension)?;
        to_normals(points)?;
        for point in points.chunks_exact_mut(self.dimension) {
            // From the last variable up, each needs only normals that are still in place.
            for i in (0..self.dimension).rev() {
                let row = &self.rows.as_ref()[start(i)..];
                point[i] = row[i + 1] + dot(&point[..=i], row);
            }
        }
        Ok(())
    }
}
