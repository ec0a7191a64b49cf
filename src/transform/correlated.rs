//! Normal vectors with a given mean and covariance.

use super::cholesky::{Covariance, dot};
use crate::base::error::whole_points;
use crate::base::storage::claim;
use crate::points::normal::exact::to_normals;
use crate::{Error, Storage};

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
    pub(crate) rows: S,
}

/// Where row `i` starts.
fn start(i: usize) -> usize {
    i * (i + 1) / 2 + i
}

impl<S: Storage<f64>> CorrelatedNormals<S> {
    /// The distribution of d variables with this `mean` and d × d `covariance`, given row by row.
    /// It keeps d (d + 3) / 2 floats in `storage`.
    ///
    /// # Errors
    /// If the sizes disagree, the storage is too small, an entry is not finite, or the covariance is
    /// not symmetric or has a clearly negative eigenvalue: under -1e-8 as a correlation matrix. A rank
    /// below d is fine.
    pub fn new(mean: &[f64], covariance: &[f64], mut storage: S) -> Result<Self, Error> {
        let (dimension, covariance) = (mean.len(), Covariance::new(mean, covariance)?);
        let rows = claim(&mut storage, start(dimension))?;
        covariance.factor(rows, start)?;
        mean.iter().enumerate().for_each(|(i, &mean)| rows[start(i) + i + 1] = mean);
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
