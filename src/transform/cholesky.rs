//! A triangular factor of a covariance matrix that may be only semi-definite.

use crate::base::error::{exact_length, require_at};
use crate::points::net::MAX_DIMENSION;
use crate::{Error, Quantity};

/// Entries that agree to this, relative to the variances, are taken as equal.
const AGREEMENT: f64 = 1e-12;
/// Rounding can hide a rank when eigenvalues fade out gradually. The variances are then raised by
/// the least of these fractions that helps, and an eigenvalue below minus the last is refused.
const RIDGES: [f64; 5] = [0.0, 1e-14, 1e-12, 1e-10, 1e-8];

pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// A square, finite, symmetric matrix.
pub(super) struct Covariance<'a> {
    entries: &'a [f64],
    dimension: usize,
}

impl<'a> Covariance<'a> {
    /// `entries`, row by row, if they go with this `mean`.
    pub(super) fn new(mean: &[f64], entries: &'a [f64]) -> Result<Self, Error> {
        let dimension = mean.len();
        Quantity::Dimension.check(dimension as u64, 1, MAX_DIMENSION as u64)?;
        exact_length(entries.len(), dimension * dimension)?;
        for (i, (mean, row)) in mean.iter().zip(entries.chunks(dimension)).enumerate() {
            for &entry in row.iter().chain([mean]) {
                require_at(i, entry.is_finite(), "a mean or covariance entry", entry, "finite")?;
            }
        }
        let covariance = Self { entries, dimension };
        for (row, column) in (0..dimension).flat_map(|row| (0..row).map(move |column| (row, column))) {
            if (covariance.at(row, column) - covariance.at(column, row)).abs() > covariance.slack(row, column) {
                return Err(Error::NotSymmetric { row, column });
            }
        }
        Ok(covariance)
    }

    fn at(&self, i: usize, j: usize) -> f64 {
        self.entries[i * self.dimension + j]
    }

    fn slack(&self, i: usize, j: usize) -> f64 {
        AGREEMENT * libm::sqrt(self.at(i, i).abs()) * libm::sqrt(self.at(j, j).abs())
    }

    /// Writes row i of the factor, up to the diagonal, at `start(i)` in `rows`.
    pub(super) fn factor(&self, rows: &mut [f64], start: impl Fn(usize) -> usize) -> Result<(), Error> {
        let mut result = Ok(());
        for ridge in RIDGES {
            result = (0..self.dimension).try_for_each(|i| self.factor_row(i, ridge, rows, &start));
            if result.is_ok() {
                break;
            }
        }
        result
    }

    /// A variable that the earlier ones explain gets a column of zeros.
    fn factor_row(&self, i: usize, ridge: f64, rows: &mut [f64], start: impl Fn(usize) -> usize) -> Result<(), Error> {
        let (earlier, row) = rows.split_at_mut(start(i));
        for j in 0..i {
            let other = &earlier[start(j)..];
            let unexplained = self.at(i, j) - dot(&row[..j], other);
            if other[j] == 0.0 && unexplained.abs() > self.slack(i, j) {
                return Err(Error::NotPositiveDefinite { row: i, pivot: f64::NEG_INFINITY });
            }
            row[j] = if other[j] == 0.0 { 0.0 } else { unexplained / other[j] };
        }
        let variance = self.at(i, i) * (1.0 + ridge);
        let pivot = variance - dot(&row[..i], row);
        if pivot.is_nan() || pivot < -self.slack(i, i) {
            return Err(Error::NotPositiveDefinite { row: i, pivot });
        }
        let is_rounding = pivot <= 4.0 * self.dimension as f64 * f64::EPSILON * variance.abs();
        row[i] = if is_rounding { 0.0 } else { libm::sqrt(pivot) };
        Ok(())
    }
}
