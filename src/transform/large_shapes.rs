//! Gamma and beta quantiles for huge shapes, where iteration takes a millisecond for each.
//!
//! The logarithm of such a gamma, and the log odds of such a beta, are nearly normal. Cornish and Fisher's expansion
//! corrects that by their cumulants.

use super::marginal::Family;
use super::{Marginal, inverse_normal};
use crate::base::elementary::exp;

/// From this shape on, the expansion's error is under 1e-10 of the distribution's spread.
const LEAST_SHAPE: f64 = 1e7;

/// The first four cumulants of the logarithm of a gamma over its shape. An infinite shape has zeros.
fn cumulants(shape: f64) -> [f64; 4] {
    let r = 1.0 / shape;
    [-r * (0.5 + r / 12.0), r * (1.0 + 0.5 * r), -r * r * (1.0 + r), 2.0 * r * r * r]
}

impl Marginal {
    /// The quantile of `p`, by the expansion if the shapes are large enough for it.
    pub(crate) fn quantile_for_table(&self, p: f64) -> f64 {
        let [a, b, ..] = self.numbers;
        match self.family {
            Family::Gamma if a >= LEAST_SHAPE => self.placed(b * a * exp(log_ratio(a, f64::INFINITY, p))),
            Family::Beta if a.min(b) >= LEAST_SHAPE => self.placed(a / (a + b * exp(-log_ratio(a, b, p)))),
            _ => self.quantile(p),
        }
    }
}

/// The quantile of the logarithm of the ratio of two gammas, each over its shape.
fn log_ratio(upper_shape: f64, lower_shape: f64, p: f64) -> f64 {
    let (upper, lower) = (cumulants(upper_shape), cumulants(lower_shape));
    let variance = upper[1] + lower[1];
    let deviation = libm::sqrt(variance);
    let skewness = (upper[2] - lower[2]) / (variance * deviation);
    let kurtosis = (upper[3] + lower[3]) / (variance * variance);
    let z = inverse_normal(p);
    let square = z * z;
    let second_order = kurtosis * (square - 3.0) / 24.0 - skewness * skewness * (2.0 * square - 5.0) / 36.0;
    upper[0] - lower[0] + deviation * (z + skewness * (square - 1.0) / 6.0 + z * second_order)
}
