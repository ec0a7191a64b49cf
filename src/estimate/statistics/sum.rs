//! Compensated summation.

use crate::base::few::Item;

/// The rounded sum of two floats and its exact error (Knuth).
#[inline(always)]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// A running sum that keeps its rounding errors. Terms are added one by one, in order, so its
/// bits do not depend on how the work was cut into blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(from = "[u64; 3]", into = "[u64; 3]")
)]
pub(crate) struct Sum {
    high: f64,
    low: f64,
    magnitude: f64,
}

/// A sum is saved as bits, since not every text format reads a float back exactly.
impl From<Sum> for [u64; 3] {
    fn from(sum: Sum) -> Self {
        [sum.high, sum.low, sum.magnitude].map(f64::to_bits)
    }
}

impl From<[u64; 3]> for Sum {
    fn from(bits: [u64; 3]) -> Self {
        let [high, low, magnitude] = bits.map(f64::from_bits);
        Self { high, low, magnitude }
    }
}

impl Item for Sum {
    const BLANK: Self = Self { high: 0.0, low: 0.0, magnitude: 0.0 };
}

impl Sum {
    #[inline(always)]
    pub(crate) fn add(&mut self, term: f64) {
        let (high, error) = two_sum(self.high, term);
        *self = Self { high, low: self.low + error, magnitude: self.magnitude + term.abs() };
    }

    /// Whether `term`, and the sum with it, are finite.
    #[inline(always)]
    pub(crate) fn can_take(self, term: f64) -> bool {
        self.magnitude + term.abs() < f64::INFINITY
    }

    pub(crate) fn merged(self, other: Self) -> Self {
        let (high, error) = two_sum(self.high, other.high);
        Self { high, low: self.low + other.low + error, magnitude: self.magnitude + other.magnitude }
    }

    /// The sum times a factor, which is exact for a power of two.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { high: self.high * factor, low: self.low * factor, magnitude: self.magnitude * factor }
    }

    pub(crate) fn value(self) -> f64 {
        self.high + self.low
    }

    /// The sum of the terms' absolute values. It is finite only if every term and sum was.
    #[inline(always)]
    pub(crate) fn magnitude(self) -> f64 {
        self.magnitude
    }

    /// The difference of two sums, accurate even where they agree to every digit of a float.
    pub(crate) fn minus(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

impl FromIterator<f64> for Sum {
    #[inline]
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }
}

/// A [`Sum`] in `f32`. One that began at zero goes to a `Sum` and back unchanged.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SingleSum {
    high: f32,
    low: f32,
    magnitude: f32,
}

impl Item for SingleSum {
    const BLANK: Self = Self { high: 0.0, low: 0.0, magnitude: 0.0 };
}

impl SingleSum {
    /// The error is carried into the next term: gathered apart, it would outgrow an `f32` too.
    #[inline(always)]
    pub(crate) fn add(&mut self, term: f32) {
        let sum = self.high + term;
        let term_part = sum - self.high;
        let low = self.low + ((self.high - (sum - term_part)) + (term - term_part));
        let high = sum + low;
        *self = Self { high, low: low - (high - sum), magnitude: self.magnitude + term.abs() };
    }

    #[inline(always)]
    pub(crate) fn can_take(self, term: f32) -> bool {
        self.magnitude + term.abs() < f32::MAX / 2.0
    }
}

impl From<Sum> for SingleSum {
    fn from(sum: Sum) -> Self {
        let high = sum.high as f32;
        Self { high, low: (sum.high - f64::from(high) + sum.low) as f32, magnitude: sum.magnitude as f32 }
    }
}

impl From<SingleSum> for Sum {
    fn from(sum: SingleSum) -> Self {
        Self { high: sum.high.into(), low: sum.low.into(), magnitude: sum.magnitude.into() }
    }
}
