//! The vector kernel of a fill.
//!
//! A point is linear in its index, so an aligned block of 2^b points is any other block XOR one
//! fixed difference. The kernel reads back the block it wrote last, and so needs no tile: it runs
//! at full width in any dimension, from any index, at any alignment. Where it can, it makes seven
//! blocks from one and three differences, which leaves little to do but store.

use fearless_simd::{Level, Simd, dispatch};

use super::lane::Lane;
use super::spans::{LINE, Pattern, apply, apply_seven};
use crate::Word;

/// The size of the largest block: it stays in the cache while it is read.
const BLOCK_BYTES: usize = 16_384;
/// Pattern lengths. A short one costs less to clear, which shows in a short fill.
const SHORT: usize = 4 * LINE;
const LONG: usize = 512 + 2 * LINE;

/// A fill whose first points are written.
pub(super) struct Fill<'a, W> {
    pub(super) dimension: usize,
    /// The index of the buffer's first point.
    pub(super) first: u64,
    pub(super) written: usize,
    /// The fewest points over which to spread the cost of a difference.
    pub(super) least_block: usize,
    /// XORs into its last argument, from the given coordinate, the difference between two points
    /// whose indices differ in the given bits.
    pub(super) difference: &'a dyn Fn(u64, usize, &mut [W]),
}

impl<W: Word> Fill<'_, W> {
    /// Writes the rest of `out`.
    pub(super) fn finish<T: Lane>(&self, level: Level, out: &mut [T]) {
        if self.dimension + 2 * LINE <= SHORT {
            dispatch!(level, simd => self.blocks::<T, _, SHORT>(simd, out));
        } else {
            dispatch!(level, simd => self.blocks::<T, _, LONG>(simd, out));
        }
    }

    #[inline(always)]
    fn blocks<T: Lane, S: Simd, const PATTERN: usize>(&self, simd: S, out: &mut [T]) {
        let dimension = self.dimension;
        let count = out.len() / dimension;
        // Groups of eight blocks must fit between the ends of the fill.
        let groups = if self.first.trailing_zeros() >= count.ilog2() { 1 } else { 4 };
        let cached = (BLOCK_BYTES / size_of::<T>() / dimension).max(self.least_block);
        let largest = cached.min(count / (8 * groups)).max(8).ilog2();
        let mut patterns = [Pattern::<T, PATTERN>::new(); 3];
        let mut words = [W::default(); PATTERN];
        // Points wider than a pattern are cut into strips of about equal width.
        let strip =
            if PATTERN == SHORT { dimension } else { dimension.div_ceil(dimension.div_ceil(PATTERN - 2 * LINE)) };
        let period = T::LANES.next_multiple_of(strip);

        let mut written = self.written;
        while written < count {
            let index = self.first + written as u64;
            let log2 = largest.min(written.ilog2());
            let block = 1 << log2;
            let (before, after) = out.split_at_mut(written * dimension);
            let source = &before[(written - block) * dimension..];
            let starts_group = index % (8 << log2) == block as u64 && (largest - log2).is_multiple_of(3);
            let sevenfold = starts_group && 7 * block <= count - written && source.len() >= T::LANES;
            let run = if sevenfold { 7 * block } else { (block - (index as usize & (block - 1))).min(count - written) };
            let target = &mut after[..run * dimension];
            let mut first = 0;
            while first < dimension {
                let width = strip.min(dimension - first);
                let period = if width == dimension { period } else { width };
                let differences =
                    if sevenfold { &[1 << log2, 2 << log2, 4 << log2][..] } else { &[index ^ (index - block as u64)] };
                for (pattern, &bits) in patterns.iter_mut().zip(differences) {
                    if width <= LINE {
                        words[..LINE].fill(W::default())
                    } else {
                        words[..width].fill(W::default())
                    }
                    (self.difference)(bits, first, &mut words[..width]);
                    pattern.repeat(&words, width, period);
                }
                // Whole points are one span; a strip is one span in each point.
                let len = source.len().min(target.len());
                let (span, stride) = if width == dimension { (len, len) } else { (width, dimension) };
                let mut start = first;
                while start < len {
                    if sevenfold {
                        apply_seven::<T, W, S, PATTERN>(
                            simd,
                            &mut target[start..],
                            len,
                            &source[start..][..span],
                            &patterns,
                            period,
                        );
                    } else {
                        apply::<T, W, S, PATTERN>(
                            simd,
                            &mut target[start..][..span],
                            &source[start..][..span],
                            &patterns[0],
                            period,
                        );
                    }
                    start += stride;
                }
                first += width;
            }
            written += run;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hash::hash;

    /// The matrix product digit by digit, for a net of random columns.
    fn naive<W: Word>(bits: u64, coordinate: usize) -> W {
        W::leading((0..64).filter(|c| bits >> c & 1 == 1).fold(0, |word, c| word ^ hash(coordinate as u64, c)))
    }

    fn check<T: Lane + Default + PartialEq, W: Word>(level: Level) {
        for dimension in (1..=34).chain([47, 48, 49, 100, 512, 513, 1100]) {
            let (first, offset) =
                (hash(5, dimension as u64) >> (1 + dimension % 63) << (dimension % 2 * 12) >> 1, dimension % 7);
            let count = if dimension < 40 { 2500 / dimension + 300 } else { 150 };
            let expected: Vec<T> = (0..count * dimension)
                .map(|e| T::from_word(naive::<W>(first + (e / dimension) as u64, e % dimension)))
                .collect();
            let mut buffer = vec![T::default(); offset + expected.len()];
            buffer[offset..][..dimension].copy_from_slice(&expected[..dimension]);
            let difference = |bits: u64, first: usize, words: &mut [W]| {
                (first..).zip(words).for_each(|(j, word)| *word ^= naive(bits, j))
            };
            Fill { dimension, first, written: 1, least_block: 8, difference: &difference }
                .finish(level, &mut buffer[offset..]);
            assert!(buffer[offset..] == expected, "{level:?} in dimension {dimension}");
        }
    }

    #[test]
    fn every_level_gives_the_naive_product() {
        for level in crate::simd::levels() {
            check::<f64, u32>(level);
            check::<f64, u64>(level);
            check::<f32, u32>(level);
            check::<u32, u32>(level);
            check::<u64, u64>(level);
        }
    }
}
