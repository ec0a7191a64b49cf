//! A column as standard normals, in either precision.

use core::ops::Deref;

use fearless_simd::Level;

use super::Columns;
use super::column::RUN;
use crate::Word;
use crate::base::number::real::sealed::Float;
use crate::base::simd::Aligned;
use crate::points::normal::{fast, single, tabled};

impl<W: Word, S: Deref<Target = [W]>> Columns<S> {
    #[inline]
    pub(crate) fn write_normals<T: Float>(&self, level: Level, coordinate: usize, first: u64, block: &mut [T]) {
        if size_of::<T>() == size_of::<u32>() {
            let words = bytemuck::cast_slice_mut(block);
            self.write(level, coordinate, first, words);
            return single::invert_all(level, words);
        }
        let block: &mut [f64] = bytemuck::cast_slice_mut(block);
        // The table takes 32 digits, and further ones move a normal far out by more than it may be wrong.
        if W::BITS > u32::BITS {
            self.write(level, coordinate, first, block);
            return fast::invert_all(level, block);
        }
        // A short block does not repay clearing a long run.
        if block.len() <= RUN / 4 {
            self.write_by_runs::<{ RUN / 4 }>(level, coordinate, first, block)
        } else {
            self.write_by_runs::<RUN>(level, coordinate, first, block)
        }
    }

    #[inline(always)]
    fn write_by_runs<const LEN: usize>(&self, level: Level, coordinate: usize, first: u64, block: &mut [f64]) {
        let Aligned(words) = &mut Aligned([0; LEN]);
        for (number, run) in block.chunks_mut(LEN).enumerate() {
            let words = &mut words[..run.len()];
            self.write(level, coordinate, first + (number * LEN) as u64, words);
            tabled::invert_all(level, words, run);
        }
    }
}
