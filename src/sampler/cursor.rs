//! Moving through a net: what both samplers do, written once.

use fearless_simd::Level;

use super::bulk::Fill;
use super::lane::Lane;
use crate::error::whole_points;
use crate::word::set_bits;
use crate::{Error, Order, Quantity, Source, simd};

/// A fill of fewer coordinates is done before the vector kernel is set up.
const LEAST_BULK: usize = 256;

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
        write(self.net, 0, self.words, out);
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
        let (count, dimension, first) = (self.admit(out.len())?, self.words.len(), *self.index);
        let bulk = simd::AVAILABLE && out.len() >= LEAST_BULK && self.net.is_linear();
        // The kernel doubles what is written, which is slow work while that is a few coordinates.
        let written = if bulk {
            count.min(if dimension <= 4 {
                16
            } else if dimension < 12 {
                4
            } else {
                2
            })
        } else {
            count
        };
        let mut rest = out.get_mut(..written * dimension).unwrap_or_default();
        while !rest.is_empty() {
            let drawn = if self.draw_four(rest).is_some() { 4 } else { 1 };
            let Some((points, later)) = rest.split_at_mut_checked(drawn * dimension) else { break };
            if drawn == 1 {
                self.draw(points);
            }
            rest = later;
        }
        if written < count {
            let net = &*self.net;
            let difference = |bits: u64, first: usize, words: &mut [N::Word]| xor_difference(net, bits, first, words);
            let least_block = if N::COMPUTED { 512 } else { 16 };
            Fill { dimension, first, written, least_block, difference: &difference }.finish(simd::level(), out);
            self.jump(first + count as u64);
        }
        Ok(())
    }
}

#[inline(always)]
fn xor_columns_below<N: Source>(net: &N, end: u32, words: &mut [N::Word]) {
    for column in 0..end {
        net.xor_column(column, 0, words);
    }
}
