//! Columns as the net of a sampler. The shifted coordinates go the sampler's own way, and the hashed ones are written
//! over its rows.

use core::ops::Deref;

use super::Columns;
use super::column::RUN;
use crate::base::hash::checksum;
use crate::base::number::lane::Lane;
use crate::base::simd;
use crate::points::net::source::Generator;
use crate::{Order, Seed, Source, Word};

impl<W: Word, S: Deref<Target = [W]>> Source for Columns<S> {
    type Word = W;
}

impl<W: Word, S: Deref<Target = [W]>> Columns<S> {
    #[inline(always)]
    fn is_only_shifted(&self) -> bool {
        self.shifted_dimension() == self.dimension
    }
}

impl<W: Word, S: Deref<Target = [W]>> Generator<W> for Columns<S> {
    #[inline(always)]
    fn shape(&self) -> (usize, u32) {
        (self.dimension, self.log2_points())
    }

    #[inline(always)]
    fn order(&self) -> Order {
        self.net.order
    }

    fn set_order(&mut self, order: Order) {
        self.net.order = order;
    }

    #[inline(always)]
    fn xor_column(&self, column: u32, first: usize, words: &mut [W]) {
        let shifted = self.shifted_dimension().saturating_sub(first).min(words.len());
        self.net.xor_column(column, first, &mut words[..shifted]);
    }

    #[inline(always)]
    fn stored_column(&self, column: u32, len: usize) -> Option<&[W]> {
        self.net.stored_column(column, len).filter(|_| self.is_only_shifted())
    }

    #[inline(always)]
    fn stored(&self) -> Option<(&[W], usize)> {
        self.net.stored().filter(|_| self.is_only_shifted())
    }

    #[inline]
    fn randomize(&mut self, seed: Seed, point: &mut [W]) {
        self.seed = seed;
        self.net.randomize(seed, point);
    }

    fn seed(&self) -> Option<Seed> {
        (!self.is_only_shifted()).then_some(self.seed)
    }

    #[inline(always)]
    fn is_all_hashed(&self) -> bool {
        self.shifted_dimension() == 0
    }

    #[inline]
    fn write_hashed<T: Lane>(&self, first: u64, dimension: usize, points: &mut [T]) {
        if self.shifted_dimension() >= dimension {
            return;
        }
        if self.is_shuffled || self.net.order == Order::Natural {
            let in_gray_order =
                |index: u64| [1, 2, 4, 8, 16, 32].iter().fold(index, |code, shift| code ^ code >> shift);
            for (index, point) in (first..).zip(points.chunks_exact_mut(dimension)) {
                self.write_point(if self.net.order == Order::Gray { index } else { in_gray_order(index) }, point);
            }
            return;
        }
        let mut words = [0; RUN];
        for (first, points) in (first..).step_by(RUN).zip(points.chunks_mut(RUN * dimension)) {
            let words = &mut words[..points.len() / dimension];
            for coordinate in self.shifted_dimension()..dimension {
                super::fill::<W, u32>(simd::level(), &self.column(coordinate), first, words);
                for (place, &word) in words.iter().enumerate() {
                    points[place * dimension + coordinate] = T::from_word(word);
                }
            }
        }
    }

    fn fingerprint(&self, dimension: usize) -> u64 {
        let of_net = self.net.fingerprint(dimension.min(self.net.dimension()));
        let shape = [self.dimension as u64, u64::from(self.is_scrambled) + 2 * u64::from(self.is_shuffled)];
        if self.is_only_shifted() { of_net } else { checksum([of_net, dimension as u64].into_iter().chain(shape)) }
    }
}
