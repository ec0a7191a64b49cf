//! Double-double arithmetic: about 31 decimal digits from pairs of floats.

use std::ops::{Add, Mul, Sub};

use crate::estimate::two_sum;

/// A bound on the error of one operation, relative to the size of its operands.
pub(super) const ROUNDING: f64 = 2.0 * f64::EPSILON * f64::EPSILON;

/// The unevaluated sum of a float and a much smaller one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extended {
    pub(super) high: f64,
    low: f64,
}

impl Extended {
    pub(super) const ONE: Self = Self { high: 1.0, low: 0.0 };
    pub(super) const PI: Self = Self { high: std::f64::consts::PI, low: 1.2246467991473532e-16 };

    #[inline(always)]
    fn normalized(high: f64, low: f64) -> Self {
        let (high, low) = two_sum(high, low);
        Self { high, low }
    }

    /// One step of Newton's method doubles the digits of the float reciprocal.
    pub(super) fn reciprocal(self) -> Self {
        let guess = Self::from(1.0 / self.high);
        guess + guess * (Self::ONE - self * guess)
    }
}

impl From<f64> for Extended {
    #[inline(always)]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for Extended {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (sum, error) = two_sum(self.high, other.high);
        Self::normalized(sum, error + (self.low + other.low))
    }
}

impl Sub for Extended {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + Self { high: -other.high, low: -other.low }
    }
}

impl Mul for Extended {
    type Output = Self;

    /// The fused step only recovers an exact error term, so its result is the same everywhere.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        // MinGW's own `fma` rounds twice.
        let error = match cfg!(all(windows, target_env = "gnu")) {
            true => libm::fma(self.high, other.high, -product),
            false => self.high.mul_add(other.high, -product),
        };
        Self::normalized(product, error + (self.high * other.low + self.low * other.high))
    }
}
