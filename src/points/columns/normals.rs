//! A column as standard normals, in either precision.

use core::ops::Deref;

use fearless_simd::Level;

use super::Columns;
use super::column::Column;
use crate::Word;
use crate::base::number::real::Float;
use crate::base::simd::{self, Aligned, dispatch};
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
        // Whole aligned runs are made in one pass, whose loops have a fixed length.
        let is_aligned = simd::AVAILABLE && !self.is_shuffled && first.is_multiple_of(tabled::RUN as u64);
        let (runs, rest) = if is_aligned { block.as_chunks_mut() } else { (&mut [][..], block) };
        self.write_aligned(level, coordinate, first, runs);
        if !rest.is_empty() {
            self.write_any(level, coordinate, first + (tabled::RUN * runs.len()) as u64, rest);
        }
    }

    #[inline(always)]
    fn write_aligned(&self, level: Level, coordinate: usize, first: u64, runs: &mut [[f64; tabled::RUN]]) {
        let firsts = (first / tabled::RUN as u64..).map(|number| number * tabled::RUN as u64);
        // A shifted column has a kernel of its own, which need not set up the hashes.
        match self.column(coordinate) {
            Column::Shifted(matrix) => dispatch!(level, simd => for (first, run) in firsts.zip(runs) {
                let Aligned(words) = &mut Aligned([0; tabled::RUN]);
                matrix.fill_run(simd, first, words);
                tabled::invert_run(simd, words, run);
            }),
            hashed => dispatch!(level, simd => for (first, run) in firsts.zip(runs) {
                let Aligned(words) = &mut Aligned([0; tabled::RUN]);
                hashed.fill(first, words);
                tabled::invert_run(simd, words, run);
            }),
        }
    }

    #[inline(never)]
    fn write_any(&self, level: Level, coordinate: usize, first: u64, block: &mut [f64]) {
        let Aligned(words) = &mut Aligned([0; tabled::RUN]);
        for (first, run) in (first..).step_by(tabled::RUN).zip(block.chunks_mut(tabled::RUN)) {
            let words = &mut words[..run.len()];
            self.write(level, coordinate, first, words);
            tabled::invert_all(level, words, run);
        }
    }
}
