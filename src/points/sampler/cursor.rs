//! Moving through a net: what both samplers do, written once.

use fearless_simd::Level;

use super::bulk::Fill;
use super::narrow;
use super::strips::{LEAST_DIMENSION, Walk};
use crate::base::error::whole_points;
use crate::base::number::lane::Lane;
use crate::base::number::word::Digits;
use crate::base::number::word::set_bits;
use crate::base::simd;
use crate::points::scramble::owen::{BATCH, scramble_all};
use crate::{Error, Order, Quantity, Seed, Source};

/// The index after the last point. A net of 2^64 points gives up one to make room for it.
#[inline(always)]
pub(super) fn end(net: &impl Source) -> u64 {
    1u64.checked_shl(net.shape().1).unwrap_or(u64::MAX)
}

/// `Ok` if the net has a point `index`.
#[inline]
pub(super) fn check_index(net: &impl Source, index: u64) -> Result<(), Error> {
    Quantity::Index.check(index, 0, end(net) - 1)
}

/// XORs into `words` the difference between two points whose indices differ in `bits`.
#[inline]
pub(super) fn xor_difference<N: Source>(net: &N, bits: u64, first: usize, words: &mut [N::Word]) {
    for column in set_bits(net.order().columns(bits)) {
        net.xor_column(column, first, words);
    }
}

#[inline(always)]
pub(super) fn write<N: Source, T: Lane>(net: &N, first: usize, words: &[N::Word], out: &mut [T]) {
    for (j, (out, &word)) in out.iter_mut().zip(words).enumerate() {
        *out = T::from_word(net.finish(first + j, word));
    }
}

/// A sampler's parts, borrowed.
pub(super) struct Cursor<'a, N: Source> {
    pub(super) net: &'a mut N,
    /// The words of point `index`.
    pub(super) words: &'a mut [N::Word],
    pub(super) index: &'a mut u64,
}

impl<N: Source> Cursor<'_, N> {
    #[inline(always)]
    pub(super) fn remaining(&self) -> u64 {
        end(self.net) - *self.index
    }

    /// Goes to `index`, which is at most the end.
    #[inline]
    pub(super) fn jump(&mut self, index: u64) {
        xor_difference(self.net, *self.index ^ index, 0, self.words);
        *self.index = index;
    }

    /// Writes the next point, which must exist, and steps past it.
    #[inline(always)]
    pub(super) fn draw<T: Lane>(&mut self, out: &mut [T]) {
        self.draw_from_words(out);
        self.net.write_hashed(*self.index - 1, out.len(), out);
    }

    #[inline(always)]
    fn draw_from_words<T: Lane>(&mut self, out: &mut [T]) {
        write(self.net, 0, self.words, out);
        self.step();
    }

    #[inline(always)]
    fn step(&mut self) {
        // The high half matters once in 2^32 steps, and 32-bit processors pay for looking at it.
        let low = *self.index as u32;
        let column = if low == u32::MAX { self.index.trailing_ones() } else { low.trailing_ones() };
        self.net.xor_column(column, 0, self.words);
        if self.net.order() == Order::Natural {
            xor_columns_below(self.net, column, self.words);
        }
        *self.index += 1;
    }

    /// Writes the next four points and steps past them, if they are an aligned Gray-code cycle and
    /// `out` has room. Each word is then loaded and stored once for four, which halves the work
    /// where there are no vectors.
    #[inline(always)]
    fn draw_four<T: Lane>(&mut self, out: &mut [T]) -> Option<()> {
        let (low, len) = (*self.index as u32, self.words.len());
        if !low.is_multiple_of(4) || low | 3 == u32::MAX || self.net.order() != Order::Gray {
            return None;
        }
        let (a, rest) = out.split_at_mut_checked(len)?;
        let (b, rest) = rest.split_at_mut_checked(len)?;
        let (c, rest) = rest.split_at_mut_checked(len)?;
        let d = rest.get_mut(..len)?;
        let (first, second) = (self.net.stored_column(0, len)?, self.net.stored_column(1, len)?);
        let onward = self.net.stored_column((low | 3).trailing_ones(), len)?;
        for j in 0..len {
            let (word, first) = (self.words[j], first[j]);
            let last = word ^ second[j];
            (a[j], b[j]) = (T::from_word(word), T::from_word(word ^ first));
            (c[j], d[j]) = (T::from_word(last ^ first), T::from_word(last));
            self.words[j] = last ^ onward[j];
        }
        *self.index += 4;
        Some(())
    }

    /// The number of points in `len` coordinates, if the net has that many left.
    #[inline(always)]
    pub(super) fn admit(&self, len: usize) -> Result<usize, Error> {
        let (count, remaining) = (whole_points(len, self.words.len())?, self.remaining());
        if count as u64 <= remaining { Ok(count) } else { Err(Error::Exhausted { requested: count as u64, remaining }) }
    }

    /// A fill that `transform` then goes over, in parts that the cache holds between the two passes.
    #[inline(always)]
    pub(super) fn fill_then<T: Lane>(
        &mut self,
        out: &mut [T],
        transform: impl Fn(Level, &mut [T]),
    ) -> Result<(), Error> {
        const PART: usize = 16_384;
        self.admit(out.len())?;
        let dimension = self.words.len().max(1);
        let points = if simd::AVAILABLE { (PART / dimension).max(64).next_power_of_two() } else { usize::MAX };
        for part in out.chunks_mut(points.saturating_mul(dimension).max(1)) {
            self.fill(part)?;
            transform(simd::level(), part);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn fill<T: Lane>(&mut self, out: &mut [T]) -> Result<(), Error> {
        let (count, first) = (self.admit(out.len())?, *self.index);
        if self.net.is_all_hashed() {
            *self.index += count as u64;
        } else if let Some(seed) = self.net.owen_seed().filter(|_| simd::AVAILABLE && out.len() >= BATCH / 4) {
            self.draw_owen(seed, out);
        } else {
            self.fill_from_words(count, out);
        }
        self.net.write_hashed(first, self.words.len(), out);
        Ok(())
    }

    #[inline(always)]
    fn fill_from_words<T: Lane>(&mut self, count: usize, out: &mut [T]) {
        let (dimension, first) = (self.words.len(), *self.index);
        let written = self.points_to_draw(count);
        self.draw_all(written, out);
        if written < count && self.repeat_narrow_block(first, count, out).is_none() {
            let net = &*self.net;
            let difference = |bits: u64, first: usize, words: &mut [N::Word]| xor_difference(net, bits, first, words);
            let least_block = if N::COMPUTED { 512 } else { 16 };
            Fill { dimension, first, written, least_block, difference: &difference }.finish(simd::level(), out);
            self.jump(first + count as u64);
        }
    }

    /// Ends a fill of whole blocks from point `first`, of which one is written, if the narrow kernel can.
    #[inline(always)]
    fn repeat_narrow_block<T: Lane>(&mut self, first: u64, count: usize, out: &mut [T]) -> Option<()> {
        let is_aligned = first.is_multiple_of(narrow::BLOCK as u64) && count.is_multiple_of(narrow::BLOCK);
        if !self.walks_strips() || self.words.len() > narrow::MOST_DIMENSIONS || !is_aligned {
            return None;
        }
        let (index, (columns, stride)) = (first as u32, self.net.stored()?);
        index.checked_add(u32::try_from(count).ok()?)?;
        let walk = Walk { columns: bytemuck::try_cast_slice(columns).ok()?, stride, index };
        walk.repeat_block(simd::level(), self.words.len(), out);
        self.jump(first + count as u64);
        Some(())
    }

    /// How many of `count` points are drawn before the bulk kernel takes over. It doubles what is
    /// written, which is slow work while that is a few coordinates.
    #[inline(always)]
    fn points_to_draw(&self, count: usize) -> usize {
        let dimension = self.words.len();
        let (least_bulk, start) = match dimension {
            _ if !simd::AVAILABLE || !self.net.is_linear() => return count,
            _ if self.walks_strips() => (1024.min(160 * dimension), if dimension <= 64 { narrow::BLOCK } else { 4 }),
            ..=4 => (256, 16),
            5..12 => (256, 4),
            _ => (256, 2),
        };
        if count * dimension < least_bulk { count } else { count.min(start) }
    }

    #[inline(always)]
    fn walks_strips(&self) -> bool {
        simd::AVAILABLE
            && N::Word::BITS == 32
            && self.words.len() >= LEAST_DIMENSION
            && self.net.order() == Order::Gray
            && self.net.stored().is_some()
    }

    /// Writes the next `count` points and steps past them, each from the one before.
    #[inline(always)]
    fn draw_all<T: Lane>(&mut self, mut count: usize, out: &mut [T]) {
        let mut rest = out.get_mut(..count * self.words.len()).unwrap_or_default();
        while !rest.is_empty() {
            let drawn = self.draw_strips(count, rest).or_else(|| self.draw_four(rest).map(|()| 4)).unwrap_or(1);
            let Some((points, later)) = rest.split_at_mut_checked(drawn * self.words.len()) else { break };
            if drawn == 1 {
                self.draw_from_words(points);
            }
            (rest, count) = (later, count - drawn);
        }
    }

    /// Writes all the whole fours of the next `count` points, on vectors, and returns how many points.
    #[inline(always)]
    fn draw_strips<T: Lane>(&mut self, count: usize, out: &mut [T]) -> Option<usize> {
        let index = *self.index as u32;
        if !self.walks_strips() || !index.is_multiple_of(4) || count < 8 {
            return None;
        }
        let (count, (columns, stride)) = (count / 4 * 4, self.net.stored()?);
        index.checked_add(count as u32)?;
        let out = out.get_mut(..count * self.words.len())?;
        let (columns, words) =
            (bytemuck::try_cast_slice(columns).ok()?, bytemuck::try_cast_slice_mut(self.words).ok()?);
        Walk { columns, stride, index }.write(simd::level(), words, out);
        *self.index += count as u64;
        Some(count)
    }

    /// Gathers plain words a batch at a time, for Owen's scramble to work on side by side.
    fn draw_owen<T: Lane>(&mut self, seed: Seed, out: &mut [T]) {
        let (dimension, mut coordinate) = (self.words.len(), 0);
        let (mut keys, mut words) = ([0; BATCH], [0; BATCH]);
        // Batches of whole points all have the same keys.
        let len = if dimension <= BATCH / 2 { BATCH / dimension * dimension } else { BATCH };
        for (number, out) in out.chunks_mut(len).enumerate() {
            let mut gathered = 0;
            while gathered < out.len() {
                let source = &self.words[coordinate..dimension.min(coordinate + out.len() - gathered)];
                words[gathered..].iter_mut().zip(source).for_each(|(word, source)| *word = source.widen());
                if number == 0 || !len.is_multiple_of(dimension) {
                    keys[gathered..][..source.len()]
                        .iter_mut()
                        .zip(coordinate..)
                        .for_each(|(key, j)| *key = seed.word(j));
                }
                (gathered, coordinate) = (gathered + source.len(), coordinate + source.len());
                if coordinate == dimension {
                    self.step();
                    coordinate = 0;
                }
            }
            scramble_all(simd::level(), &keys, &mut words);
            out.iter_mut().zip(&words).for_each(|(out, &word)| *out = T::from_word(word));
        }
    }
}

#[inline(always)]
fn xor_columns_below<N: Source>(net: &N, end: u32, words: &mut [N::Word]) {
    for column in 0..end {
        net.xor_column(column, 0, words);
    }
}
