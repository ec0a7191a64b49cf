//! The normal quantile to nine decimals, from one ratio of polynomials.
//!
//! The ratio reaches so far that one value in 256 is left for the exact quantile. It needs no table
//! look-up, so it is as quick on 128-bit vectors, which have no wide permute, as on the others.

use fearless_simd::{Level, Simd, prelude::*};

use super::exact::inverse_normal;
use super::real::{Real, WIDTH, Wide, polynomial};
use crate::base::number::word::set_bits;
use crate::base::simd::dispatch;

/// The ratio holds within this distance of 1/2.
pub(crate) const REACH: f64 = 0.5 - 1.0 / 512.0;

/// The minimax fit of z / (p - 1/2) in p (1 - p), constant term first, with an error in z of 7.6e-10.
/// No term is negative, so nothing cancels. The denominator's leading 1 is left out.
#[rustfmt::skip]
pub(crate) const NUMERATOR: [f64; 9] = [
    2.407050073287392e-13, 1.0050660370880143e-9, 7.381043096958483e-7, 0.00015283188888368468, 0.010407585701256671,
    0.24032597192823252, 1.7615719978570084, 3.280227457345, 0.7169975047829732,
];
#[rustfmt::skip]
pub(crate) const DENOMINATOR: [f64; 8] = [
    3.088752450367837e-14, 1.533508598794838e-10, 1.2925329372207015e-7, 3.0766668373098834e-5, 0.0024547856876101872,
    0.06895833941871675, 0.6589962774928438, 1.852420179855284,
];

/// The quantile of 1/2 + `q`.
#[inline(always)]
fn central<R: Real>(q: R) -> R {
    let s = (q * q).subtracted_from(0.25);
    let (fourth, [low @ .., top]) = ((s * s) * (s * s), NUMERATOR);
    let eighth = fourth * fourth;
    q * (polynomial(&low, s) + eighth * top) / (polynomial(&DENOMINATOR, s) + eighth)
}

/// [`inverse_normal`] with an absolute error under 1e-9: one value of
/// [`fill_normal_fast`](crate::Sampler::fill_normal_fast).
///
/// Take the exact one if you want an integral to more than nine digits.
///
/// ```
/// assert!((prenet::transform::inverse_normal_fast(0.975) - 1.959963984540054).abs() < 1e-9);
/// ```
#[inline]
pub fn inverse_normal_fast(p: f64) -> f64 {
    let q = p - 0.5;
    if q.abs() <= REACH { central(q) } else { inverse_normal(p) }
}

/// Replaces each value by its [`inverse_normal_fast`].
pub(crate) fn invert_all(level: Level, values: &mut [f64]) {
    let vectored = if crate::base::simd::AVAILABLE { values.len() / WIDTH * WIDTH } else { 0 };
    let (lines, rest) = values.split_at_mut(vectored);
    if vectored > 0 {
        dispatch!(level, simd => invert_lines(simd, lines.as_chunks_mut().0));
    }
    rest.iter_mut().for_each(|value| *value = inverse_normal_fast(*value));
}

/// Tails are set aside and done together, since one alone is a long chain of waits.
#[inline(always)]
fn invert_lines<S: Simd>(simd: S, lines: &mut [[f64; WIDTH]]) {
    let mut tails = Tails { places: [0; 2 * WIDTH], values: [0.0; 2 * WIDTH], count: 0 };
    for number in 0..lines.len() {
        let line = &mut lines[number];
        let q = Wide::load(simd, line) + -0.5;
        let [low, high] = [q.0[0].abs().simd_gt(REACH), q.0[1].abs().simd_gt(REACH)];
        if (low | high).any_true() {
            for lane in set_bits(low.to_bitmask() | high.to_bitmask() << 8).map(|lane| lane as usize % WIDTH) {
                (tails.places[tails.count], tails.values[tails.count]) = (WIDTH * number + lane, line[lane]);
                tails.count += 1;
            }
        }
        central(q).store(line);
        if tails.count >= WIDTH {
            tails.mend(simd.level(), lines.as_flattened_mut());
        }
    }
    tails.mend(simd.level(), lines.as_flattened_mut());
}

struct Tails {
    places: [usize; 2 * WIDTH],
    values: [f64; 2 * WIDTH],
    count: usize,
}

impl Tails {
    #[cold]
    #[inline]
    fn mend(&mut self, level: Level, normals: &mut [f64]) {
        super::exact::invert_all(level, &mut self.values[..self.count]);
        self.places[..self.count].iter().zip(self.values).for_each(|(&place, normal)| normals[place] = normal);
        self.count = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::hash;

    #[test]
    fn every_level_gives_the_scalar_bits() {
        let word = |i: u64| (hash(9, i) >> 32 >> (i % 7 / 6 * (i % 33))) as u32 ^ (i as u32 % 2).wrapping_neg();
        let values: Vec<f64> = (0..5003).map(|i| (f64::from(word(i)) + 0.5) / 2f64.powi(32)).collect();
        for level in crate::base::simd::levels() {
            let mut vectored = values.clone();
            invert_all(level, &mut vectored);
            assert!(vectored.iter().zip(&values).all(|(&z, &p)| z == inverse_normal_fast(p)), "{level:?}");
        }
    }
}
