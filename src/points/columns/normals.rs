//! A column as standard normals, in either precision.

use fearless_simd::Level;

use super::column::{Column, RUN};
use super::fill;
use crate::Word;
use crate::base::number::real::sealed::Float;
use crate::base::simd::Aligned;
use crate::points::normal::{fast, single, tabled};

#[inline]
pub(crate) fn fill_normals<W: Word, T: Float>(level: Level, column: &Column<'_, W>, first: u64, block: &mut [T]) {
    if size_of::<T>() == size_of::<u32>() {
        let words = bytemuck::cast_slice_mut(block);
        fill(level, column, first, words);
        return single::invert_all(level, words);
    }
    let block: &mut [f64] = bytemuck::cast_slice_mut(block);
    // The table takes 32 digits, and further ones move a normal far out by more than it may be wrong.
    if W::BITS > u32::BITS && matches!(column, Column::Shifted(_)) {
        fill(level, column, first, block);
        return fast::invert_all(level, block);
    }
    if block.len() <= RUN / 4 {
        fill_by_runs::<W, { RUN / 4 }>(level, column, first, block)
    } else {
        fill_by_runs::<W, RUN>(level, column, first, block)
    }
}

/// A short block does not repay clearing a long run.
#[inline(always)]
fn fill_by_runs<W: Word, const LEN: usize>(level: Level, column: &Column<'_, W>, first: u64, block: &mut [f64]) {
    let Aligned(words) = &mut Aligned([0; LEN]);
    for (number, run) in block.chunks_mut(LEN).enumerate() {
        let words = &mut words[..run.len()];
        fill(level, column, first + (number * LEN) as u64, words);
        tabled::invert_all(level, words, run);
    }
}
