//! The inverse of the standard normal distribution function, by Wichura's algorithm AS 241
//! (Applied Statistics 37, 1988), whose coefficients these are.
//!
//! The scalar and vector forms share their arithmetic. It has no fused step and its own logarithm,
//! so every platform rounds alike.

use core::f64::consts::{FRAC_1_SQRT_2, LN_2};

use fearless_simd::{Level, Simd, f64x8, prelude::*, u16x8};

use super::real::{Real, WIDTH, Wide, polynomial};
use crate::Error;
use crate::base::error::require;
use crate::base::simd::dispatch;

/// Within this distance of 1/2 no logarithm is needed.
const CENTRE: f64 = 0.425;
/// The tail approximations are in sqrt(-ln p), from these values on.
const NEAR: f64 = 1.6;
const FAR: f64 = 5.0;
/// No tail mass this large reaches the far approximation.
const LEAST_NEAR: f64 = 1.0 / (1u64 << 35) as f64;

/// Numerator and denominator, constant term first.
type Ratio = [[f64; 8]; 2];

#[rustfmt::skip]
pub(crate) const CENTRAL: Ratio = [
    [3.3871328727963665, 133.14166789178438, 1971.5909503065513, 13731.69376550946, 45921.95393154987, 67265.7709270087, 33430.57558358813, 2509.0809287301227],
    [1.0, 42.31333070160091, 687.1870074920579, 5394.196021424751, 21213.794301586597, 39307.89580009271, 28729.085735721943, 5226.495278852854],
];
#[rustfmt::skip]
pub(crate) const NEAR_TAIL: Ratio = [
    [1.4234371107496835, 4.630337846156546, 5.769497221460691, 3.6478483247632045, 1.2704582524523684, 0.2417807251774506, 0.022723844989269184, 0.0007745450142783414],
    [1.0, 2.053191626637759, 1.6763848301838038, 0.6897673349851, 0.14810397642748008, 0.015198666563616457, 0.0005475938084995345, 1.0507500716444169e-9],
];
#[rustfmt::skip]
pub(crate) const FAR_TAIL: Ratio = [
    [6.657904643501103, 5.463784911164114, 1.7848265399172913, 0.29656057182850487, 0.026532189526576124, 0.0012426609473880784, 2.7115555687434876e-5, 2.0103343992922881e-7],
    [1.0, 0.599832206555888, 0.1369298809227358, 0.014875361290850615, 0.0007868691311456133, 1.8463183175100548e-5, 1.421511758316446e-7, 2.0442631033899397e-15],
];
/// The series of -2 (atanh(s) - s) / s^3 in s^2.
pub(crate) const MINUS_LOG: [f64; 8] =
    [-2.0 / 3.0, -2.0 / 5.0, -2.0 / 7.0, -2.0 / 9.0, -2.0 / 11.0, -2.0 / 13.0, -2.0 / 15.0, -2.0 / 17.0];

#[inline(always)]
fn ratio<R: Real>([numerator, denominator]: &Ratio, x: R) -> R {
    polynomial(numerator, x) / polynomial(denominator, x)
}

#[inline(always)]
fn central<R: Real>(p: R) -> R {
    let q = p + -0.5;
    q * ratio(&CENTRAL, (q * q).subtracted_from(0.180625))
}

/// The mass in the tail beyond `p`, a normal float, as a mantissa within a factor sqrt(2) of one
/// and the power of two that divides it.
#[inline(always)]
fn tail_mass(p: f64) -> (f64, f64) {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let bits = (if p < 1.0 - p { p } else { 1.0 - p }).to_bits();
    let biased = bits.wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let mantissa = f64::from_bits(bits.wrapping_sub(biased << 52).wrapping_add(1f64.to_bits()));
    (mantissa, (TWO_TO_52 + 1023.0) - f64::from_bits(TWO_TO_52.to_bits() | biased))
}

/// -ln(`mantissa` / 2^`power`).
#[inline(always)]
fn minus_log<R: Real>(mantissa: R, power: R) -> R {
    let s = (mantissa + -1.0) / (mantissa + 1.0);
    power * LN_2 + s * (s * s * polynomial(&MINUS_LOG, s * s) + -2.0)
}

/// The standard normal quantile of `p`, with a relative error under 2e-15.
///
/// It is finite inside (0, 1), where every sampler's outputs are; infinite at 0 and 1; NaN elsewhere.
///
/// ```
/// assert!((prenet::transform::inverse_normal(0.975) - 1.959963984540054).abs() < 1e-14);
/// ```
pub fn inverse_normal(p: f64) -> f64 {
    if (p - 0.5).abs() <= CENTRE {
        return central(p);
    }
    if !(p > 0.0 && p < 1.0) {
        return if p == 0.0 || p == 1.0 { f64::INFINITY.copysign(p - 0.5) } else { f64::NAN };
    }
    let (scale, extra) = if p.is_subnormal() { ((1u64 << 60) as f64, 60.0) } else { (1.0, 0.0) };
    let (mantissa, power) = tail_mass(p * scale);
    let root = libm::sqrt(minus_log(mantissa, power + extra));
    (if root <= FAR { ratio(&NEAR_TAIL, root - NEAR) } else { ratio(&FAR_TAIL, root - FAR) }).copysign(p - 0.5)
}

/// Replaces each value by its [`inverse_normal`], on vector instructions and with the same bits.
///
/// # Errors
/// If a value is not strictly between 0 and 1. Nothing is then changed.
///
/// ```
/// let mut values = [0.5, 0.025];
/// prenet::transform::to_normals(&mut values)?;
/// assert_eq!(values, [0.5, 0.025].map(prenet::transform::inverse_normal));
/// # Ok::<(), prenet::Error>(())
/// ```
#[inline]
pub fn to_normals(values: &mut [f64]) -> Result<(), Error> {
    check_uniform(values)?;
    invert_all(crate::base::simd::level(), values);
    Ok(())
}

/// Whether all are strictly between 0 and 1. A pass with no early exit vectorizes.
#[inline(always)]
pub(crate) fn are_uniform(values: &[f64]) -> bool {
    // The bits of such a number lie between those of 0 and of 1. A comparison of floats here does not vectorize.
    let last = 1f64.to_bits() - 1;
    values.iter().fold(0, |signs, p| signs | p.to_bits().wrapping_sub(1) | last.wrapping_sub(p.to_bits())) >> 63 == 0
}

pub(crate) fn check_uniform(values: &[f64]) -> Result<(), Error> {
    if are_uniform(values) {
        return Ok(());
    }
    values.iter().try_for_each(|&p| require(p > 0.0 && p < 1.0, "a uniform coordinate", p, "strictly between 0 and 1"))
}

/// [`to_normals`] for values known to be in range.
pub(crate) fn invert_all(level: Level, values: &mut [f64]) {
    let vectored = if crate::base::simd::AVAILABLE { values.len() / WIDTH * WIDTH } else { 0 };
    let (lines, rest) = values.split_at_mut(vectored);
    if vectored > 256 {
        dispatch!(level, simd => invert_lines::<_, 1024>(simd, lines));
    } else if vectored > 0 {
        dispatch!(level, simd => invert_lines::<_, 64>(simd, lines));
    }
    rest.iter_mut().for_each(|value| *value = inverse_normal(*value));
}

/// For each eight bits, the positions of those that are set.
static POSITIONS: [[u16; 8]; 256] = {
    let (mut table, mut place) = ([[0; 8]; 256], 0);
    while place < 256 * 8 {
        let (bits, position) = (place / 8, place % 8);
        table[bits][(bits & ((1 << position) - 1usize)).count_ones() as usize] = position as u16;
        place += 1;
    }
    table
};

/// The 15% of values in the tails cost three times as much as the rest, and most vectors hold one.
/// So each block's tails are packed together, worked on at full width, and put back. Each step is a
/// pass of its own, short enough for the processor to overlap one vector with the next.
#[inline(always)]
fn invert_lines<S: Simd, const BLOCK: usize>(simd: S, values: &mut [f64]) {
    let (mut places, mut tails, mut roots) = ([0u16; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
    for block in values.chunks_mut(BLOCK) {
        let count = find_tails(simd, block, &mut places);
        let (places, padded) = (&places[..count], count.next_multiple_of(WIDTH));
        tails.iter_mut().zip(places).for_each(|(tail, &place)| *tail = block[usize::from(place)]);
        tails[count..padded].fill(0.01);
        for values in block.as_chunks_mut().0 {
            central(Wide::load(simd, values)).store(values);
        }
        invert_tails(simd, &mut tails[..padded], &mut roots[..padded]);
        places.iter().zip(&tails).for_each(|(&place, &normal)| block[usize::from(place)] = normal);
    }
}

/// Writes the places of the values in the tails, with no branch on them, and returns their number.
#[inline(always)]
fn find_tails<S: Simd>(simd: S, block: &[f64], places: &mut [u16]) -> usize {
    let mut count = 0;
    for (line, start) in block.as_chunks::<8>().0.iter().zip((0u16..).step_by(8)) {
        let outside = (f64x8::simd_from(simd, *line) - 0.5).abs().simd_gt(CENTRE).to_bitmask() as u8;
        (u16x8::simd_from(simd, POSITIONS[usize::from(outside)]) + start).store_slice(&mut places[count..count + 8]);
        count += outside.count_ones() as usize;
    }
    count
}

/// `roots` is room as long as `tails`.
#[inline(always)]
fn invert_tails<S: Simd>(simd: S, tails: &mut [f64], roots: &mut [f64]) {
    if tails.iter().fold(false, |far, &p| far | ((p - 0.5).abs() > 0.5 - LEAST_NEAR)) {
        return tails.iter_mut().for_each(|p| *p = inverse_normal(*p));
    }
    for (root, &p) in roots.iter_mut().zip(&*tails) {
        let (mantissa, power) = tail_mass(p);
        *root = minus_log(mantissa, power);
    }
    for line in roots.as_chunks_mut::<8>().0 {
        (f64x8::simd_from(simd, *line).sqrt() - NEAR).store_slice(line);
    }
    for (p, &root) in tails.iter_mut().zip(&*roots) {
        *p = ratio(&NEAR_TAIL, root).copysign(*p - 0.5);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::uniform;

    #[test]
    fn every_level_gives_the_scalar_bits() {
        let extremes = (0..1074).map(|e| libm::scalbn(0.75, -e)).chain((1..53).map(|e| 1.0 - libm::scalbn(0.75, -e)));
        let values: Vec<f64> = (0..5000).map(|i| uniform(9, i)).chain(extremes).chain([0.075, 0.925, 0.5]).collect();
        for level in crate::base::simd::levels() {
            for len in [0, 7, 16, 63, 65, 513, values.len()] {
                let mut vectored = values[..len].to_vec();
                invert_all(level, &mut vectored);
                assert!(
                    vectored.iter().zip(&values).all(|(z, &p)| z.to_bits() == inverse_normal(p).to_bits()),
                    "{level:?} {len}"
                );
            }
        }
    }
}
