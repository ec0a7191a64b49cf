//! Fitting one piece of a quantile table, and measuring its error.

use super::kernel::{TERMS, polynomial};
use crate::Real;

/// Chebyshev's points of the second kind, from -1/2 to 1/2. They include both ends, so pieces meet.
const NODES: [f64; TERMS] = [
    -0.5,
    -0.450_484_433_951_209_6,
    -0.311_744_900_929_366_8,
    -0.111_260_466_978_157_2,
    0.111_260_466_978_157_2,
    0.311_744_900_929_366_8,
    0.450_484_433_951_209_6,
    0.5,
];
/// Each gap between nodes is cut into this many parts, and the error is measured at the cuts.
const CUTS: usize = 3;
/// The probabilities at which a piece needs the quantile function.
pub(super) const SAMPLES: usize = CUTS * (TERMS - 1) + 1;

/// The probabilities that one piece covers, as distances from the nearer end of the unit interval.
#[derive(Clone, Copy)]
pub(super) struct Span {
    is_upper: bool,
    middle: f64,
    width: f64,
}

impl Span {
    /// Piece `number` of the 2^`log2_pieces` that cut one `side` of an octave. Distances fall as numbers rise.
    pub(super) fn new(side: usize, log2_pieces: u32, number: usize) -> Self {
        let start = 0.5 / (1u64 << (side / 2)) as f64;
        let width = 0.5 * start / f64::from(1 << log2_pieces);
        Self { is_upper: side % 2 == 1, middle: start - width * (number as f64 + 0.5), width }
    }

    /// The probabilities to sample, each rounded to one that a `T` can hold. Near 1 there are few of those,
    /// and only they can be asked for.
    pub(super) fn probabilities<T: Real>(self) -> [f64; SAMPLES] {
        core::array::from_fn(|i| {
            let (node, next) = (NODES[i / CUTS], NODES[i.div_ceil(CUTS)]);
            let x = node + (next - node) * (i % CUTS) as f64 / CUTS as f64;
            self.probability::<T>(x)
        })
    }

    pub(super) fn middle<T: Real>(self) -> f64 {
        self.probability::<T>(0.0)
    }

    fn probability<T: Real>(self, place: f64) -> f64 {
        let distance = self.middle - self.width * place;
        T::from_f64(if self.is_upper { 1.0 - distance } else { distance }).to_f64()
    }

    /// The place of a probability within the piece.
    fn place(self, p: f64) -> f64 {
        (self.middle - if self.is_upper { 1.0 - p } else { p }) / self.width
    }

    /// The polynomial through the samples at the nodes.
    pub(super) fn fit<T: Real>(self, probabilities: &[f64; SAMPLES], values: &[f64; SAMPLES]) -> [T; TERMS] {
        let mut nodes = heapless::Vec::<(f64, f64), TERMS>::new();
        for i in (0..SAMPLES).step_by(CUTS) {
            let x = self.place(probabilities[i]);
            // Rounding can bring two nodes together. The degree is then lower.
            if nodes.last().is_none_or(|&(last, _)| last != x) {
                nodes.extend([(x, values[i] - values[0])]);
            }
        }
        let mut coefficients = interpolate(&mut nodes);
        coefficients[0] += values[0];
        coefficients.map(T::from_f64)
    }

    /// How far the polynomial is from `value` at `p`, beyond what rounding to `T` explains.
    pub(super) fn miss<T: Real>(self, coefficients: [T; TERMS], p: f64, value: f64) -> f64 {
        let miss = (polynomial(coefficients, T::from_f64(self.place(p))).to_f64() - value).abs();
        if miss.is_finite() { (miss - rounding::<T>() * value.abs()).max(0.0) } else { f64::INFINITY }
    }
}

/// The relative error that rounding the coefficients and the steps of a polynomial leaves.
pub(super) fn rounding<T: Real>() -> f64 {
    2.0 / (1u64 << T::MANTISSA) as f64
}

/// The coefficients of the polynomial through these points, by Newton's divided differences.
fn interpolate(points: &mut [(f64, f64)]) -> [f64; TERMS] {
    for order in 1..points.len() {
        for i in (order..points.len()).rev() {
            points[i].1 = (points[i].1 - points[i - 1].1) / (points[i].0 - points[i - order].0);
        }
    }
    let mut coefficients = [0.0; TERMS];
    for &(x, difference) in points.iter().rev() {
        // Times (place - x), plus the difference.
        for power in (1..TERMS).rev() {
            coefficients[power] = coefficients[power - 1] - x * coefficients[power];
        }
        coefficients[0] = difference - x * coefficients[0];
    }
    coefficients
}
