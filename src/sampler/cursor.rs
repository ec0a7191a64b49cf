//! Moving through a net: what both samplers do, written once.

use super::bulk::Fill;
use super::lane::Lane;
use crate::error::whole_points;
use crate::word::set_bits;
use crate::{Error, Order, Quantity, Source, simd};

/// A fill of fewer coordinates is done before the vector kernel is set up.
const LEAST_BULK: usize = 96;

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

    /// The number of points in `len` coordinates, if the net has that many left.
    #[inline(always)]
    pub(super) fn admit(&self, len: usize) -> Result<usize, Error> {
        let (count, remaining) = (whole_points(len, self.words.len())?, self.remaining());
        if count as u64 <= remaining { Ok(count) } else { Err(Error::Exhausted { requested: count as u64, remaining }) }
    }

    #[inline(always)]
    pub(super) fn fill<T: Lane>(&mut self, out: &mut [T]) -> Result<(), Error> {
        let (count, dimension, first) = (self.admit(out.len())?, self.words.len(), *self.index);
        let bulk = simd::AVAILABLE && out.len() >= LEAST_BULK && self.net.is_linear();
        // The kernel doubles what is written, which is slow work while that is a few coordinates.
        let written = if bulk { count.min(if dimension < 8 { 8 } else { 2 }) } else { count };
        let mut rest = &mut *out;
        for _ in 0..written {
            let Some((point, later)) = rest.split_at_mut_checked(dimension) else { break };
            self.draw(point);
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
