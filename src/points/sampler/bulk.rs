//! The vector kernel of a fill.
//!
//! A point is linear in its index, so an aligned block of 2^b points is any other block XOR one
//! fixed difference. The kernel reads back the block it wrote last, and so needs no tile: it runs
//! at full width in any dimension, from any index, at any alignment. Where it can, it makes seven
//! blocks from one and three differences, which leaves little to do but store.

use fearless_simd::{Level, Simd};

use super::spans::{LINE, Pattern, SLACK, apply, apply_seven};
use crate::Word;
use crate::base::number::lane::Lane;
use crate::base::simd::dispatch;

/// The size of the largest block: it stays in the cache while it is read.
const BLOCK_BYTES: usize = 32_768;
/// Pattern lengths. A short one costs less to clear, which shows in a short fill.
const SHORT: usize = 32 + SLACK;
const LONG: usize = 512 + SLACK;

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

/// One pass of the kernel: the last `block` points written make the next `run`.
struct Pass {
    block: usize,
    run: usize,
    /// The bits in which the indices of the new points differ from those of the block.
    bits: u64,
}

impl Pass {
    fn is_sevenfold(&self) -> bool {
        self.run > self.block
    }
}

/// Coordinates that are worked on together: whole points, or a part of points wider than a pattern.
#[derive(Clone, Copy)]
struct Strip {
    first: usize,
    width: usize,
    /// The length after which its patterns repeat.
    period: usize,
}

impl<W: Word> Fill<'_, W> {
    /// Writes the rest of `out`.
    #[cfg_attr(target_arch = "x86_64", inline(never))]
    pub(super) fn finish<T: Lane>(&self, level: Level, out: &mut [T]) {
        if self.dimension + SLACK <= SHORT {
            dispatch!(level, simd => self.passes::<T, _, SHORT>(simd, out));
        } else {
            dispatch!(level, simd => self.passes::<T, _, LONG>(simd, out));
        }
    }

    #[inline(always)]
    fn passes<T: Lane, S: Simd, const PATTERN: usize>(&self, simd: S, out: &mut [T]) {
        let (dimension, count) = (self.dimension, out.len() / self.dimension);
        let (largest, widest) = (self.log2_largest_block::<T>(count), self.widest_strip::<T, PATTERN>());
        let (mut patterns, mut words) = ([Pattern::<T, PATTERN>::new(out); 3], [W::default(); PATTERN]);
        let mut written = self.written;
        while written < count {
            let pass = self.next_pass::<T>(written, count, largest);
            let (before, after) = out.split_at_mut(written * dimension);
            let (source, target) = (&before[(written - pass.block) * dimension..], &mut after[..pass.run * dimension]);
            let mut strip = widest;
            while strip.width > 0 {
                self.make_patterns(&pass, strip, &mut words, &mut patterns);
                self.apply_patterns(simd, &pass, strip, &patterns, source, target);
                let (first, width) =
                    (strip.first + strip.width, widest.width.min(dimension - strip.first - strip.width));
                strip = Strip { first, width, period: width };
            }
            written += pass.run;
        }
    }

    /// A block stays in the cache while it is read, and groups of eight fit between the ends of the fill.
    #[inline(always)]
    fn log2_largest_block<T>(&self, count: usize) -> u32 {
        let groups = if self.first.trailing_zeros() >= count.ilog2() { 1 } else { 4 };
        let cached = (BLOCK_BYTES / size_of::<T>() / self.dimension).max(self.least_block);
        cached.min(count / (8 * groups)).max(8).ilog2()
    }

    /// Points wider than a pattern are cut into strips of about equal width.
    #[inline(always)]
    fn widest_strip<T: Lane, const PATTERN: usize>(&self) -> Strip {
        let (dimension, room) = (self.dimension, PATTERN - SLACK);
        if dimension <= room {
            return Strip { first: 0, width: dimension, period: T::LANES.next_multiple_of(dimension) };
        }
        let width = dimension.div_ceil(dimension.div_ceil(room));
        Strip { first: 0, width, period: width }
    }

    /// Seven blocks if the last was the first of an aligned eight, else one, or what is left of one.
    #[inline(always)]
    fn next_pass<T: Lane>(&self, written: usize, count: usize, largest: u32) -> Pass {
        let (index, log2) = (self.first + written as u64, largest.min(written.ilog2()));
        let block = 1usize << log2;
        let starts_group = index % (8 << log2) == block as u64 && (largest - log2).is_multiple_of(3);
        if starts_group && 7 * block <= count - written && block * self.dimension >= T::LANES {
            return Pass { block, run: 7 * block, bits: block as u64 };
        }
        let run = (block - (index as usize & (block - 1))).min(count - written);
        Pass { block, run, bits: index ^ (index - block as u64) }
    }

    /// The difference for the pass's bits and, if it is sevenfold, for twice and four times those.
    #[inline(always)]
    fn make_patterns<T: Lane, const PATTERN: usize>(
        &self,
        pass: &Pass,
        strip: Strip,
        words: &mut [W; PATTERN],
        patterns: &mut [Pattern<T, PATTERN>; 3],
    ) {
        let needed = if pass.is_sevenfold() { 3 } else { 1 };
        for (doublings, pattern) in patterns[..needed].iter_mut().enumerate() {
            // A length known to the compiler spares narrow points a call.
            if strip.width <= LINE {
                words[..LINE].fill(W::default())
            } else {
                words[..strip.width].fill(W::default())
            }
            (self.difference)(pass.bits << doublings, strip.first, &mut words[..strip.width]);
            pattern.repeat(words, strip.width, strip.period);
        }
    }

    /// Whole points are one span; a strip is one span in each point.
    #[inline(always)]
    fn apply_patterns<T: Lane, S: Simd, const PATTERN: usize>(
        &self,
        simd: S,
        pass: &Pass,
        strip: Strip,
        patterns: &[Pattern<T, PATTERN>; 3],
        source: &[T],
        target: &mut [T],
    ) {
        let len = source.len().min(target.len());
        let (span, stride) = if strip.width == self.dimension { (len, len) } else { (strip.width, self.dimension) };
        let mut start = strip.first;
        while start < len {
            let (source, target) = (&source[start..][..span], &mut target[start..]);
            if pass.is_sevenfold() {
                apply_seven::<T, W, S, PATTERN>(simd, target, len, source, patterns, strip.period);
            } else {
                apply::<T, W, S, PATTERN>(simd, &mut target[..span], source, patterns, strip.period);
            }
            start += stride;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::hash;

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
        for level in crate::base::simd::levels() {
            check::<f64, u32>(level);
            check::<f64, u64>(level);
            check::<f32, u32>(level);
            check::<u32, u32>(level);
            check::<u64, u64>(level);
        }
    }
}
