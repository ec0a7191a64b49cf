//! The way into the three vector kernels of a fill.
//!
//! A generic kernel is compiled again by every program that calls it, once for each instruction set. The library needs
//! those for `f64` from 32-bit words itself, so they stand behind plain functions, which every program shares.

use bytemuck::cast_slice_mut;

use super::bulk::Fill;
use super::strips::Walk;
use crate::Word;
use crate::number::lane::Lane;
use crate::support::simd;

const fn is_f64<T: Lane>() -> bool {
    T::DIGITS == <f64 as Lane>::DIGITS
}

/// [`Fill::finish`].
#[inline(always)]
pub(super) fn finish<T: Lane, W: Word>(fill: Fill<'_, W>, out: &mut [T]) {
    if const { is_f64::<T>() && W::BITS == u32::BITS } {
        let Fill { dimension, first, written, least_block, difference } = fill;
        let difference = |bits: u64, first: usize, words: &mut [u32]| difference(bits, first, cast_slice_mut(words));
        finish_f64(&Fill { dimension, first, written, least_block, difference: &difference }, cast_slice_mut(out));
    } else {
        fill.finish(simd::level(), out);
    }
}

/// [`Walk::write`].
#[inline(always)]
pub(super) fn walk<T: Lane>(walk: &Walk<'_>, words: &mut [u32], out: &mut [T]) {
    if const { is_f64::<T>() } {
        walk_f64(walk, words, cast_slice_mut(out))
    } else {
        walk.write(simd::level(), words, out)
    }
}

/// [`Walk::repeat_block`].
#[inline(always)]
pub(super) fn repeat_block<T: Lane>(walk: &Walk<'_>, dimension: usize, out: &mut [T]) {
    if const { is_f64::<T>() } {
        repeat_block_f64(walk, dimension, cast_slice_mut(out));
    } else {
        walk.repeat_block(simd::level(), dimension, out);
    }
}

fn finish_f64(fill: &Fill<'_, u32>, out: &mut [f64]) {
    fill.finish(simd::level(), out);
}

fn walk_f64(walk: &Walk<'_>, words: &mut [u32], out: &mut [f64]) {
    walk.write(simd::level(), words, out);
}

fn repeat_block_f64(walk: &Walk<'_>, dimension: usize, out: &mut [f64]) {
    walk.repeat_block(simd::level(), dimension, out);
}
