//! The normal quantile of a 32-bit word in `f64`, to nine decimals, from a table of cubics.
//!
//! As a signed number plus 1/2, a word is its distance from the nearer edge. That distance's exponent and leading
//! digits pick a cubic in the distance itself, so there is no logarithm, root or division.

use fearless_simd::{Level, Simd, f64x4, prelude::*};

use super::exact::inverse_normal;
use crate::base::number::lane::Lane;
use crate::base::simd::{self, Aligned, dispatch, lanes};

// `NORMAL` and `NORMAL_LOG2_PIECES`, from `cubics.rs`.
include!(concat!(env!("OUT_DIR"), "/column_normals.rs"));

/// Where there are vectors the table is padded to a power of two, so that a mask does for a check of bounds.
const ROWS: usize = if simd::AVAILABLE { NORMAL.len().next_power_of_two() } else { NORMAL.len() };
static CUBICS: Aligned<[[f64; 4]; ROWS]> = {
    let mut rows = [[0.0; 4]; ROWS];
    rows.split_at_mut(NORMAL.len()).0.copy_from_slice(&NORMAL);
    Aligned(rows)
};

/// A distance loses so many last digits, which makes it an exact `f32`.
const DROPPED: u32 = 8;
/// The words whose pieces are numbered in one pass.
pub(crate) const RUN: usize = if simd::AVAILABLE { 64 } else { 16 };

/// The number of a word's piece, which is past the table for one word in 4096.
#[inline(always)]
fn piece_of(word: u32) -> u32 {
    let number =
        |distance: i32| ((distance >> DROPPED) as f32).to_bits() >> (f32::MANTISSA_DIGITS - 1 - NORMAL_LOG2_PIECES);
    let first = number(i32::MAX) + 1 - NORMAL.len() as u32;
    number(word as i32 ^ word as i32 >> 31).wrapping_sub(first)
}

/// The normal quantile of (`word` + 1/2) / 2^32.
#[inline]
pub(crate) fn normal(word: u32) -> f64 {
    let Some(&[a, b, c, d]) = CUBICS.0[..NORMAL.len()].get(piece_of(word) as usize) else {
        return inverse_normal(f64::from_word(word));
    };
    let signed = f64::from(word as i32) + 0.5;
    let distance = signed.abs();
    let size = (a + b * distance) + (c + d * distance) * (distance * distance);
    f64::from_bits(size.to_bits() ^ (-signed).to_bits() & 1 << 63)
}

/// Writes the [`normal`] of each word.
#[cfg_attr(target_arch = "x86_64", inline(never))]
pub(crate) fn invert_all(level: Level, words: &[u32], normals: &mut [f64]) {
    let vectored = if simd::AVAILABLE { words.len() / 4 * 4 } else { 0 };
    if vectored > 0 {
        dispatch!(level, simd => for (words, normals) in words[..vectored].chunks(RUN).zip(normals.chunks_mut(RUN)) {
            invert_run(simd, words, normals);
        });
    }
    normals.iter_mut().zip(words).skip(vectored).for_each(|(own, &word)| *own = normal(word));
}

#[inline(always)]
pub(crate) fn invert_run<S: Simd>(simd: S, words: &[u32], normals: &mut [f64]) {
    // The place of each row's first number, which an address scales at no cost.
    let (Aligned(places), mut last_piece) = (&mut Aligned([0; RUN]), 0);
    for (place, &word) in places.iter_mut().zip(words) {
        (*place, last_piece) = (piece_of(word) << 2, last_piece.max(piece_of(word)));
    }
    let fours = words.as_chunks::<4>().0.iter().zip(places.as_chunks::<4>().0);
    for ((words, places), normals) in fours.zip(normals.as_chunks_mut::<4>().0) {
        let row = |lane: usize| &CUBICS.0.as_flattened()[places[lane] as usize & (4 * (ROWS - 1))..][..4];
        let [a, b, c, d] = transposed(simd, [row(0), row(1), row(2), row(3)]);
        let signed = f64x4::simd_from(simd, lanes!(lane => f64::from(words[lane] as i32))) + 0.5;
        let distance = signed.abs();
        let size = (a + b * distance) + (c + d * distance) * (distance * distance);
        *normals = *f64x4::from_bits(size.to_bits() ^ !signed.to_bits() & 1 << 63);
    }
    if last_piece as usize >= NORMAL.len() {
        mend_tails(words, places, normals);
    }
}

#[cold]
#[inline(never)]
fn mend_tails(words: &[u32], places: &[u32; RUN], normals: &mut [f64]) {
    for ((own, &word), _) in
        normals.iter_mut().zip(words).zip(places).filter(|(_, place)| **place as usize >= 4 * NORMAL.len())
    {
        *own = normal(word);
    }
}

/// Each coefficient of four rows, side by side. That is quicker than a gather.
#[inline(always)]
fn transposed<S: Simd>(simd: S, rows: [&[f64]; 4]) -> [f64x4<S>; 4] {
    // Left to itself, the compiler loads each of the sixteen numbers alone.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn interleave(avx2: Avx2, first: [f64; 4], second: [f64; 4]) -> [[f64; 4]; 2] {
                use core::arch::x86_64::{_mm256_unpackhi_pd, _mm256_unpacklo_pd};
                let (first, second) = (bytemuck::must_cast(first), bytemuck::must_cast(second));
                bytemuck::must_cast([_mm256_unpacklo_pd(first, second), _mm256_unpackhi_pd(first, second)])
            }
        );
        let half = |row: usize, start: usize| fearless_simd::f64x2::from_slice(simd, &rows[row][start..start + 2]);
        let [a, b] = interleave(avx2, *half(0, 0).combine(half(2, 0)), *half(1, 0).combine(half(3, 0)));
        let [c, d] = interleave(avx2, *half(0, 2).combine(half(2, 2)), *half(1, 2).combine(half(3, 2)));
        return [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)];
    }
    let column =
        |power: usize| f64x4::simd_from(simd, [rows[0][power], rows[1][power], rows[2][power], rows[3][power]]);
    [column(0), column(1), column(2), column(3)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::hash;

    #[test]
    fn every_level_gives_the_scalar_bits_within_the_promised_error() {
        let random =
            (0..100_000).map(|i| (hash(9, i) >> 32 >> (i % 7 / 4 * (i % 33))) as u32 ^ (i as u32 % 2).wrapping_neg());
        let words: Vec<u32> = random.chain([0, u32::MAX, 1 << 31, (1 << 31) - 1, 1 << 19, (1 << 19) - 1]).collect();
        for level in simd::levels() {
            let mut normals = vec![0.0; words.len()];
            invert_all(level, &words, &mut normals);
            for (&word, z) in words.iter().zip(normals) {
                assert!(z == normal(word) && z == -normal(!word), "{level:?} {word:#x}");
                assert!((z - inverse_normal(f64::from_word(word))).abs() < 1e-9, "{word:#x}");
            }
        }
    }
}
