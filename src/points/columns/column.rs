//! One coordinate of many points. An aligned run of it is the first run XOR one word.

use fearless_simd::{Simd, prelude::*, u32x16};

use crate::Word;
use crate::base::number::lane::Lane;
use crate::base::number::word::set_bits;
use crate::base::simd;
use crate::points::scramble::nested::NestedHash;

/// The points in one step of the vector loop.
pub(crate) const LINE: usize = 16;
/// Hashed words wait on the stack, so many at a time.
pub(crate) const RUN: usize = if simd::AVAILABLE { 256 } else { 16 };

/// The matrix of van der Corput's sequence, which reverses the digits of the index.
pub(super) static REVERSAL: [u32; 32] = {
    let (mut columns, mut column) = ([0; 32], 0);
    while column < columns.len() {
        columns[column] = 1 << 31 >> column;
        column += 1;
    }
    columns
};

/// A generating matrix under a shift.
#[derive(Clone, Copy)]
pub(crate) struct Shifted<'a, W> {
    /// The matrix's columns are `stride` apart in these.
    pub(super) words: &'a [W],
    pub(super) stride: usize,
    pub(super) shift: W,
}

impl<W: Word> Shifted<'_, W> {
    /// The column after the last is zero, so that stepping past the last point needs no test.
    #[inline(always)]
    fn column(&self, column: u32) -> W {
        self.words.get(column as usize * self.stride).copied().unwrap_or_default()
    }

    #[inline(always)]
    fn word_at(&self, index: u64) -> W {
        set_bits(index ^ index >> 1).fold(self.shift, |word, column| word ^ self.column(column))
    }

    /// Writes the points from index `first` on.
    #[inline(always)]
    pub(crate) fn fill<T: Lane>(&self, first: u64, out: &mut [T]) {
        let unaligned = if simd::AVAILABLE { (first.wrapping_neg() % LINE as u64) as usize } else { usize::MAX };
        let (head, aligned) = out.split_at_mut(unaligned.min(out.len()));
        let (lines, tail) = aligned.as_chunks_mut();
        self.fill_singly(first, head);
        if simd::AVAILABLE {
            self.fill_lines(first + head.len() as u64, lines);
            self.fill_singly(first + (head.len() + LINE * lines.len()) as u64, tail);
        }
    }

    /// The first 32 digits of a short aligned run of whole lines. Here the first line is much of the work, and
    /// the compiler would make it a word at a time.
    #[inline(always)]
    pub(super) fn fill_run<S: Simd>(&self, simd: S, first: u64, words: &mut [u32]) {
        let mut line = u32x16::splat(simd, u32::from_word(self.word_at(first)));
        for column in 0..LINE.ilog2() {
            let mask = simd::lanes!(lane => ((lane ^ lane >> 1) as u32 >> column & 1).wrapping_neg());
            line ^= u32x16::simd_from(simd, mask) & u32::from_word(self.column(column));
        }
        for (number, words) in words.as_chunks_mut::<LINE>().0.iter_mut().enumerate() {
            line.store_slice(words);
            line ^= u32::from_word(self.onward(first | (LINE * number + LINE - 1) as u64));
        }
    }

    /// The difference between the line that ends at this index and the next. The first of the two columns reverses a
    /// line, as the Gray code does with every other one.
    #[inline(always)]
    fn onward(&self, last_index: u64) -> W {
        self.column(LINE.ilog2() - 1) ^ self.column(last_index.trailing_ones())
    }

    #[inline(always)]
    fn fill_singly<T: Lane>(&self, first: u64, out: &mut [T]) {
        if out.is_empty() {
            return;
        }
        let mut word = self.word_at(first);
        for (index, value) in (first..).zip(out) {
            *value = T::from_word(word);
            word ^= self.column(index.trailing_ones());
        }
    }

    #[inline(always)]
    fn fill_lines<T: Lane>(&self, first: u64, lines: &mut [[T; LINE]]) {
        let mut first_line = [self.word_at(first); LINE];
        for column in 0..LINE.ilog2() {
            let entry = self.column(column);
            for (lane, word) in first_line.iter_mut().enumerate() {
                *word ^= if (lane ^ lane >> 1) >> column & 1 == 1 { entry } else { W::default() };
            }
        }
        let digits: [T::Bits; LINE] = simd::lanes!(lane => T::delta(first_line[lane]));
        let (mut last_index, mut difference) = (first | (LINE as u64 - 1), T::Bits::default());
        for line in lines {
            for lane in 0..LINE {
                line[lane] = T::from_digits::<W>(digits[lane] ^ difference);
            }
            difference = difference ^ T::delta(self.onward(last_index));
            last_index = last_index.wrapping_add(LINE as u64);
        }
    }
}

/// How one coordinate's points are made.
#[derive(Clone, Copy)]
pub(crate) enum Column<'a, W> {
    Shifted(Shifted<'a, W>),
    Scrambled(Shifted<'a, W>, NestedHash),
    /// Past the table: van der Corput's points, in the order of the first hash and scrambled by the second.
    Padded(NestedHash, NestedHash),
}

impl<W: Word> Column<'_, W> {
    #[inline(always)]
    pub(super) fn at<T: Lane>(&self, index: u64) -> T {
        match *self {
            Self::Shifted(matrix) => T::from_word(matrix.word_at(index)),
            Self::Scrambled(matrix, digits) => T::from_word(digits.scramble(u32::from_word(matrix.word_at(index)))),
            Self::Padded(order, digits) => {
                T::from_word(digits.scramble(order.mix(((index ^ index >> 1) as u32).reverse_bits())))
            }
        }
    }

    /// Writes the first 32 digits of the points from index `first` on.
    #[inline(always)]
    fn fill_words(&self, first: u64, words: &mut [u32]) {
        match *self {
            Self::Shifted(matrix) => matrix.fill(first, words),
            Self::Scrambled(matrix, digits) => {
                matrix.fill(first, words);
                for word in words {
                    *word = digits.scramble(*word);
                }
            }
            Self::Padded(order, digits) => {
                Shifted { words: &REVERSAL, stride: 1, shift: 0 }.fill(first, words);
                for word in words {
                    *word = digits.scramble(order.mix(*word));
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn fill<T: Lane>(&self, first: u64, out: &mut [T]) {
        if T::DIGITS == u32::BITS {
            return self.fill_words(first, bytemuck::cast_slice_mut(out));
        }
        if let Self::Shifted(matrix) = self {
            return matrix.fill(first, out);
        }
        let mut words = [0; RUN];
        for (first, run) in (first..).step_by(RUN).zip(out.chunks_mut(RUN)) {
            self.fill_words(first, &mut words[..run.len()]);
            for (value, &word) in run.iter_mut().zip(&words) {
                *value = T::from_word(word);
            }
        }
    }
}
