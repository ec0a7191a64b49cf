//! The vector kernel of a short fill, which needs no setting up.
//!
//! It holds eight coordinates in registers, and walks them through the points four at a time. Where a
//! point has fewer, the excess lands on the next point, which then overwrites it.

use fearless_simd::{Level, Simd, prelude::*, u32x8};

use crate::base::number::lane::Lane;
use crate::base::simd::dispatch;

const WIDTH: usize = 8;
/// With fewer coordinates most of each vector would be wasted.
pub(super) const LEAST_DIMENSION: usize = 2;

/// A plain 32-bit net in Gray-code order, from a multiple of four on.
pub(super) struct Walk<'a> {
    /// The net's words, and how far apart its columns are.
    pub(super) columns: &'a [u32],
    pub(super) stride: usize,
    /// The low half of the index. It does not overflow during the walk.
    pub(super) index: u32,
}

impl Walk<'_> {
    /// Writes whole fours of points from the one that has these `words`, and steps those past them.
    #[cfg_attr(target_arch = "x86_64", inline(never))]
    pub(super) fn write<T: Lane>(&self, level: Level, words: &mut [u32], out: &mut [T]) {
        dispatch!(level, simd => self.write_strips(simd, words, out));
    }

    #[inline(always)]
    fn write_strips<S: Simd, T: Lane>(&self, simd: S, words: &mut [u32], out: &mut [T]) {
        let (dimension, last) = (words.len(), words.len().saturating_sub(WIDTH));
        // The last strip overlaps the one before it, so it is read before that one is stepped.
        let last_words = window(simd, words, last);
        for first in (0..dimension).step_by(WIDTH).map(|first| first.min(last)) {
            let start = if first == last { last_words } else { window(simd, words, first) };
            put(self.write_strip(first, start, dimension, out).to_array(), &mut words[first..]);
        }
    }

    /// Returns the strip's words after the walk.
    #[inline(always)]
    fn write_strip<S: Simd, T: Lane>(
        &self,
        first: usize,
        mut words: u32x8<S>,
        dimension: usize,
        out: &mut [T],
    ) -> u32x8<S> {
        let (simd, mut place, mut index) = (words.simd, first, self.index);
        let (zero, one) = (window(simd, self.columns, first), window(simd, self.columns, self.stride + first));
        while place < out.len() {
            let points = [words, words ^ zero, words ^ zero ^ one, words ^ one];
            for point in points {
                if let Some(room) = out.get_mut(place..place + WIDTH) {
                    T::store_words(point, room);
                } else {
                    let mut values = [T::from_word(0u32); WIDTH];
                    T::store_words(point, &mut values);
                    put(values, &mut out[place..]);
                }
                place += dimension;
            }
            words = points[3] ^ window(simd, self.columns, (index | 3).trailing_ones() as usize * self.stride + first);
            index = index.wrapping_add(4);
        }
        words
    }
}

/// Eight words from `start`, with zeros past the end.
#[inline(always)]
fn window<S: Simd>(simd: S, words: &[u32], start: usize) -> u32x8<S> {
    match words.get(start..).unwrap_or_default() {
        &[a, b, c, d, e, f, g, h, ..] => u32x8::simd_from(simd, [a, b, c, d, e, f, g, h]),
        rest => u32x8::from_fn(
            simd,
            #[inline(always)]
            |i| rest.get(i).copied().unwrap_or(0),
        ),
    }
}

/// Writes as many of the values as there is room for.
#[inline(always)]
fn put<T: Copy>(values: [T; WIDTH], out: &mut [T]) {
    // Two copies of a fixed size that overlap: one of any size would be a call.
    match out.len() {
        WIDTH.. => out[..WIDTH].copy_from_slice(&values),
        len @ 4.. => {
            out[..4].copy_from_slice(&values[..4]);
            out[len - 4..].copy_from_slice(&values[len - 4..len]);
        }
        len => {
            out[..2].copy_from_slice(&values[..2]);
            out[len - 2..].copy_from_slice(&values[len - 2..len]);
        }
    }
}
