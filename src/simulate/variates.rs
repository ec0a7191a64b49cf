//! One variate from one random word, by inversion: each rises with the word, whose top bits matter most.
//!
//! A simulator waits for each value, so these use short polynomials from a table, and no division.

use core::f64::consts::LN_2;

use super::coefficients::{MINUS_LN, NORMAL};
use crate::lane::Lane;
use crate::transform::inverse_normal;

const MANTISSA: u32 = f64::MANTISSA_DIGITS - 1;

/// The midpoint of the word's cell of width 2^-52.
#[inline(always)]
pub(super) fn uniform(word: u64) -> f64 {
    f64::from_word(word)
}

/// How far a positive `x` is below the power of two `top`, in the bits of a float: whole octaves above the
/// mantissa's bits, and a fraction of an octave in them.
#[inline(always)]
fn depth(x: f64, top: u64) -> u64 {
    (top as f64).to_bits().wrapping_sub(x.to_bits())
}

/// The polynomial of the piece that `depth` falls in, where an octave has 2^`log2_pieces`.
#[inline(always)]
fn piece_at(c: &[f64; 6], depth: u64, log2_pieces: u32) -> f64 {
    let x = f64::from_bits((depth << log2_pieces) & ((1 << MANTISSA) - 1) | 1f64.to_bits()) - 1.0;
    let square = x * x;
    (c[0] + c[1] * x) + square * ((c[2] + c[3] * x) + square * (c[4] + c[5] * x))
}

/// The standard normal quantile of [`uniform`], within 1e-9.
#[inline(always)]
pub(super) fn normal(word: u64) -> f64 {
    const LOG2_PIECES: u32 = 3;
    const SIGN: u64 = 1 << 63;
    let distance = word as i64 ^ (word as i64 >> 63);
    let depth = depth(distance as f64, SIGN);
    match NORMAL.get((depth >> (MANTISSA - LOG2_PIECES)) as usize) {
        Some(row) => f64::from_bits(piece_at(row, depth, LOG2_PIECES).to_bits() ^ (!word & SIGN)),
        None => normal_in_tail(word),
    }
}

/// One word in 256 is past the table.
#[cold]
#[inline(never)]
fn normal_in_tail(word: u64) -> f64 {
    inverse_normal(uniform(word))
}

/// -ln(1 - [`uniform`]), within 1e-10, and never 0.
#[inline(always)]
pub(super) fn exponential(word: u64) -> f64 {
    const LOG2_PIECES: u32 = 4;
    // This is 1 - uniform, times 2^53.
    let rest = (!word >> 11 | 1) as i64;
    let depth = depth(rest as f64, 1 << 53);
    let row = &MINUS_LN[(depth >> (MANTISSA - LOG2_PIECES)) as usize % MINUS_LN.len()];
    f64::from((depth >> MANTISSA) as u32) * LN_2 + piece_at(row, depth, LOG2_PIECES)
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
    use crate::hash::hash;

    #[test]
    fn each_is_the_quantile_of_its_uniform() {
        let random = (0..400_000).map(|i| hash(1, i) >> (i / 2 % 4 * (i / 8 % 22)) ^ (i % 2).wrapping_neg());
        for word in random.chain([0, u64::MAX, 1 << 63, (1 << 63) - 1]) {
            let (u, narrow) = (uniform(word), (word >> 32) as u32);
            assert!((normal(word) - inverse_normal(u)).abs() < 1e-9, "{word:#x}");
            assert!((exponential(word) + (-u).ln_1p()).abs() < 1e-10 && exponential(word) > 0.0, "{word:#x}");
            let exact = -(-f64::from_word(narrow)).ln_1p();
            assert!((f64::from(exponential_f32(narrow)) / exact - 1.0).abs() < 1e-6, "{word:#x}");
        }
    }
}
