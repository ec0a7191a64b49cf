//! The vector kernel of a fill.
//!
//! A point is linear in its index, so within an aligned block of B = 2^b points each one is the
//! point B earlier XOR one fixed difference. The kernel reads back what it wrote a block ago, and
//! so needs no tile: it runs at full width in any dimension, from any index, at any alignment.

use fearless_simd::{Level, dispatch};

use super::lane::Lane;
use crate::Word;

/// Coordinates in one step of the loop: a cache line or two.
const LANES: usize = 16;
/// The block size that keeps a block and the one before it in the first-level cache.
const BLOCK_BYTES: usize = 8192;
/// Pattern lengths. A short one costs less to clear, which shows in a short fill.
const SHORT: usize = 64;
const LONG: usize = 512 + LANES;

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
        if self.dimension + LANES <= SHORT {
            dispatch!(level, _ => self.blocks::<T, SHORT>(out));
        } else {
            dispatch!(level, _ => self.blocks::<T, LONG>(out));
        }
    }

    #[inline(always)]
    fn blocks<T: Lane, const PATTERN: usize>(&self, out: &mut [T]) {
        let dimension = self.dimension;
        let count = out.len() / dimension;
        let largest = (BLOCK_BYTES / size_of::<T>() / dimension).max(self.least_block);
        // Points wider than the pattern are cut into strips of about equal width.
        let strip = dimension.div_ceil(dimension.div_ceil(PATTERN - LANES));
        let period = LANES.next_multiple_of(strip);
        let (mut words, mut pattern) = ([W::default(); PATTERN], [T::Delta::default(); PATTERN]);
        let mut written = self.written;
        while written < count {
            let (index, block) = (self.first + written as u64, 1 << written.min(largest).ilog2());
            let run = (block - (index as usize & (block - 1))).min(count - written);
            let (before, after) = out.split_at_mut(written * dimension);
            let (source, target) =
                (&before[(written - block) * dimension..][..run * dimension], &mut after[..run * dimension]);
            for first in (0..dimension).step_by(strip) {
                let words = &mut words[..strip.min(dimension - first)];
                words.fill(W::default());
                (self.difference)(index ^ (index - block as u64), first, words);
                let width = words.len();
                if width == dimension {
                    repeat::<T, W>(words, &mut pattern[..period + LANES]);
                    apply::<T, W>(target, source, &pattern[..period + LANES], period);
                } else {
                    repeat::<T, W>(words, &mut pattern[..width + LANES]);
                    for (target, source) in target.chunks_exact_mut(dimension).zip(source.chunks_exact(dimension)) {
                        apply::<T, W>(
                            &mut target[first..][..width],
                            &source[first..][..width],
                            &pattern[..width + LANES],
                            width,
                        );
                    }
                }
            }
            written += run;
        }
    }
}

/// Fills `pattern` with `words` over and over.
#[inline(always)]
fn repeat<T: Lane, W: Word>(words: &[W], pattern: &mut [T::Delta]) {
    if words.len() >= LANES {
        for part in pattern.chunks_mut(words.len()) {
            part.iter_mut().zip(words).for_each(|(delta, &word)| *delta = T::delta(word));
        }
    } else {
        pattern.iter_mut().zip(words.iter().cycle()).for_each(|(delta, &word)| *delta = T::delta(word));
    }
}

#[inline(always)]
fn step<T: Lane, W: Word>(target: &mut [T], source: &[T], pattern: &[T::Delta]) {
    if let (Some(target), Some(source), Some(pattern)) =
        (target.first_chunk_mut::<LANES>(), source.first_chunk::<LANES>(), pattern.first_chunk::<LANES>())
    {
        let mut values = *source;
        for (value, &delta) in values.iter_mut().zip(pattern) {
            *value = value.moved::<W>(delta);
        }
        *target = values;
    }
}

/// Moves whole points from `source` to `target` by a pattern that repeats after `period`.
#[inline(always)]
fn apply<T: Lane, W: Word>(target: &mut [T], source: &[T], pattern: &[T::Delta], period: usize) {
    let Some(last) = target.len().checked_sub(LANES) else {
        for ((target, source), &delta) in target.iter_mut().zip(source).zip(pattern) {
            *target = source.moved::<W>(delta);
        }
        return;
    };
    // The ragged ends are whole steps that overlap the aligned middle.
    let head = target.as_ptr().align_offset(64) % LANES;
    step::<T, W>(target, source, pattern);
    let mut phase = head;
    for (target, source) in
        target[head..].as_chunks_mut::<LANES>().0.iter_mut().zip(source[head..].as_chunks::<LANES>().0)
    {
        step::<T, W>(target, source, &pattern[phase..][..LANES]);
        phase += LANES;
        phase = if phase >= period { phase - period } else { phase };
    }
    step::<T, W>(&mut target[last..], &source[last..], &pattern[period - LANES..]);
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
            let (first, offset) = (hash(5, dimension as u64) >> (1 + dimension % 63), dimension % 7);
            let count = if dimension < 40 { 2500 / dimension + 300 } else { 37 };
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
