//! The standard normal distribution function.

use crate::base::elementary::{exp, horner};

/// The minimax fit of the upper tail times exp(x^2 / 2) on [0, 40], constant term first, with a
/// relative error of 6e-17.
#[rustfmt::skip]
pub(crate) const NUMERATOR: [f64; 10] = [
    142793.76061099497, 221475.12291068476, 169914.33050006328, 82817.13397712963, 27985.85103270732,
    6771.989538728759, 1173.322888668533, 140.84800354362727, 10.711202970518768, 0.3989422804003631,
];
#[rustfmt::skip]
pub(crate) const DENOMINATOR: [f64; 11] = [
    285587.52122198994, 670816.1197623529, 732268.7254852952, 490447.40980905376, 223870.59038230177,
    73037.50859207608, 17325.91415720759, 2967.9333292123615, 354.05358816095304, 26.849004220651217, 1.0,
];

/// The mass beyond `x`, which is not negative.
#[inline]
pub(crate) fn upper_tail(x: f64) -> f64 {
    let x = if x > 40.0 { 40.0 } else { x };
    // The square of a short number is exact. Rounding x^2 itself would cost three digits far out.
    let short = f64::from(x as f32);
    let rest = (x - short) * (x + short) * 0.5;
    let correction = 1.0 - rest * (1.0 - rest * (0.5 - rest * (1.0 / 6.0)));
    horner(&NUMERATOR, x) / horner(&DENOMINATOR, x) * correction * exp(short * short * -0.5)
}

/// The probability that a standard normal is at most `z`, with a relative error under 2e-15 down to
/// 1e-300. For the upper tail take `normal_cdf(-z)`, which keeps the digits that `1 - normal_cdf(z)` loses.
///
/// ```
/// use prenet::transform::normal_cdf;
///
/// assert_eq!(normal_cdf(0.0), 0.5);
/// assert!((normal_cdf(-10.0) / 7.619853024160526e-24 - 1.0).abs() < 1e-14);
/// ```
pub fn normal_cdf(z: f64) -> f64 {
    let tail = upper_tail(z.abs());
    if z > 0.0 { 1.0 - tail } else { tail }
}
