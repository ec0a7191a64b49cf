//! One variate from one random word, by inversion: each rises with the word, whose top bits matter most.
//!
//! A simulator waits for each value, so these take a cubic from a table, and need no division. The bits of a
//! float rise with it, so its exponent and first few digits number the pieces.

use crate::base::elementary::minus_ln;
use crate::base::number::lane::Lane;
use crate::transform::inverse_normal;

// `NORMAL`, `EXPONENTIAL` and their shapes, from `points/normal/cubics.rs`, which the build script runs.
include!(concat!(env!("OUT_DIR"), "/cubics.rs"));

const MANTISSA: u32 = f64::MANTISSA_DIGITS - 1;

/// The midpoint of the word's cell of width 2^-52.
#[inline(always)]
pub(super) fn uniform(word: u64) -> f64 {
    f64::from_word(word)
}

#[inline(always)]
fn cubic(c: &[f64; 4], x: f64) -> f64 {
    c[0] + x * (c[1] + x * (c[2] + x * c[3]))
}

/// The piece for a `tail` of either sign, in a table whose octaves have 2^`log2_pieces` each.
#[inline(always)]
fn piece_of(table: &[[f64; 4]], log2_pieces: u32, tail: f64) -> Option<&[f64; 4]> {
    let number = |x: f64| x.to_bits() << 1 >> (1 + MANTISSA - log2_pieces);
    table.get(number(tail).wrapping_sub(number(FIRST_OCTAVE)) as usize)
}

/// The standard normal quantile of [`uniform`], within 1e-9.
#[inline(always)]
pub(super) fn normal(word: u64) -> f64 {
    // As a signed number, a word is its distance from the nearer end, and is negative in the upper half.
    let tail = word as i64 as f64;
    match piece_of(&NORMAL, NORMAL_LOG2_PIECES, tail) {
        Some(piece) => cubic(piece, tail.abs()) * 1f64.copysign(-tail),
        None => exact_normal(word),
    }
}

/// One word in 256 is past the table.
#[cold]
#[inline(never)]
fn exact_normal(word: u64) -> f64 {
    inverse_normal(uniform(word))
}

/// -ln(1 - [`uniform`]), within 1e-9, and never 0.
#[inline(always)]
pub(super) fn exponential(word: u64) -> f64 {
    /// The value at word 0. Rounding could take the cubic under it.
    const LEAST: f64 = f64::EPSILON / 2.0;
    let tail = (!word >> 1) as i64 as f64;
    match piece_of(&EXPONENTIAL, EXPONENTIAL_LOG2_PIECES, tail).map(|piece| cubic(piece, tail)) {
        Some(value) if value > LEAST => value,
        _ => exact_exponential(word),
    }
}

#[cold]
#[inline(never)]
fn exact_exponential(word: u64) -> f64 {
    minus_ln(uniform(!word), uniform(word))
}

/// -ln(1 - (`word` + 1/2) / 2^32) with a relative error under 1e-6, in `f32` alone.
#[inline]
pub(super) fn exponential_f32(word: u32) -> f32 {
    use core::f32::consts::{FRAC_1_SQRT_2, LN_2};
    const CELL: f32 = 1.0 / (1u64 << 32) as f32;
    let (p, q) = ((word as f32 + 0.5) * CELL, (!word as f32 + 0.5) * CELL);
    // q is a mantissa within a factor sqrt(2) of one, halved so many times.
    let halvings = ((2.0 * FRAC_1_SQRT_2).to_bits() - q.to_bits()) >> 23;
    let mantissa = f32::from_bits(q.to_bits() + (halvings << 23));
    // Near 1, q has lost the digits that p has.
    let shortfall = if halvings == 0 { p } else { 1.0 - mantissa };
    let s = shortfall / (2.0 - shortfall);
    let square = s * s;
    let twice_atanh = s * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0))));
    halvings as f32 * LN_2 + twice_atanh
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::hash;

    #[test]
    fn each_is_the_quantile_of_its_uniform() {
        let random = (0..400_000).map(|i| hash(1, i) >> (i / 2 % 4 * (i / 8 % 22)) ^ (i % 2).wrapping_neg());
        for word in random.chain([0, u64::MAX, 1 << 63, (1 << 63) - 1]) {
            let (u, narrow) = (uniform(word), (word >> 32) as u32);
            assert!((normal(word) - inverse_normal(u)).abs() < 1e-9, "{word:#x}");
            assert!((exponential(word) + (-u).ln_1p()).abs() < 1e-9 && exponential(word) > 0.0, "{word:#x}");
            let exact = -(-f64::from_word(narrow)).ln_1p();
            assert!((f64::from(exponential_f32(narrow)) / exact - 1.0).abs() < 1e-6, "{word:#x}");
        }
    }
}
