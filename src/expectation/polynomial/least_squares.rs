//! A least-squares fit that takes one column at a time, by the modified Gram-Schmidt process.

use alloc::vec;
use alloc::vec::Vec;

use super::terms::{add_scaled, dot};

/// An error in the polynomial's mean counts this many times as much as one at a single point, since the net has
/// little error of its own. It keeps out the high powers of a normal that a kink would invite.
const WEIGHT_OF_MEAN: f64 = 20.0;
/// The error at the outermost points rises and falls as terms come in, so a column may take it up to this many times
/// the least so far.
const MOST_RISE: f64 = 30.0;

/// A column after it was made orthonormal to those before it.
struct Direction {
    values: Vec<f64>,
    /// The multiples of the original columns, up to this one, whose sum it is.
    multiples: Vec<f64>,
    /// The component of the fitted values along it.
    projection: f64,
}

pub(super) struct LeastSquares {
    directions: Vec<Direction>,
    pub(super) residuals: Vec<f64>,
    /// One less each point's leverage. A residual over this is that of a fit which leaves the point out.
    freedoms: Vec<f64>,
    /// One plus the variances of the coefficients, after Blatman and Sudret (2011). It is large if the points miss much
    /// of a term, as they do of a high power of a normal.
    correction: f64,
    /// The least leave-one-out error so far, times its correction, and the number of columns that gave it.
    least_error: f64,
    best_columns: usize,
}

impl LeastSquares {
    pub(super) fn new(values: Vec<f64>) -> Self {
        Self {
            directions: Vec::new(),
            freedoms: vec![1.0; values.len()],
            residuals: values,
            correction: 1.0,
            least_error: f64::INFINITY,
            best_columns: 0,
        }
    }

    pub(super) fn sum_of_squares(&self) -> f64 {
        dot(&self.residuals, &self.residuals)
    }

    /// Adds a column if it lowers the sum of squares by `least_gain` or more, and returns by how much it does.
    pub(super) fn try_add(&mut self, column: &[f64], least_gain: f64) -> Option<f64> {
        let direction = self.orthonormalized(column);
        let gain = direction.projection * direction.projection;
        let mut residuals = self.residuals.clone();
        add_scaled(&mut residuals, -direction.projection, &direction.values);
        let freedoms: Vec<f64> = self.freedoms.iter().zip(&direction.values).map(|(own, q)| own - q * q).collect();
        let left_out: Vec<f64> =
            residuals.iter().zip(&freedoms).map(|(residual, freedom)| residual / freedom).collect();
        let correction = self.correction + self.correction_for(&direction);
        let error = correction * dot(&left_out, &left_out);

        // A column that depends on the others has an infinite error, or NaN, and so is refused too.
        let is_useful = gain >= least_gain && error < MOST_RISE * self.least_error;
        if !is_useful {
            return None;
        }
        self.directions.push(direction);
        (self.residuals, self.freedoms, self.correction) = (residuals, freedoms, correction);
        if error < self.least_error {
            self.least_error = error;
            self.best_columns = self.directions.len();
        }
        Some(gain)
    }

    /// What a new direction adds to the variances of the coefficients, in units of the residuals' variance.
    fn correction_for(&self, direction: &Direction) -> f64 {
        let of_all = dot(&direction.multiples, &direction.multiples);
        let in_constant = if self.directions.is_empty() { 0.0 } else { direction.multiples[0] };
        of_all + WEIGHT_OF_MEAN * self.residuals.len() as f64 * in_constant * in_constant
    }

    fn orthonormalized(&self, column: &[f64]) -> Direction {
        let mut values = column.to_vec();
        let mut multiples = vec![0.0; self.directions.len()];
        for earlier in &self.directions {
            let component = dot(&values, &earlier.values);
            add_scaled(&mut values, -component, &earlier.values);
            add_scaled(&mut multiples, -component, &earlier.multiples);
        }
        multiples.push(1.0);
        let length = libm::sqrt(dot(&values, &values));
        values.iter_mut().chain(&mut multiples).for_each(|value| *value /= length);
        Direction { projection: dot(&values, &self.residuals), values, multiples }
    }

    /// The coefficients of the first columns, as many as predict best.
    pub(super) fn coefficients(&self) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.best_columns];
        for direction in &self.directions[..self.best_columns] {
            add_scaled(&mut coefficients, direction.projection, &direction.multiples);
        }
        coefficients
    }
}
