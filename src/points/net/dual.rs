//! WAFOM on the dual side, where every term is positive and nothing cancels.
//!
//! A row of a generating matrix is a k-bit vector with a weight. Entry `x` of a [`Dual`] is the
//! sum, over the nonempty sets of rows that XOR to `x`, of the product of their weights, and
//! WAFOM is entry 0. Each entry is computed by the same multiplications and additions at every
//! vector width, and none is fused, so the bits do not depend on the processor.

use std::ops::{Deref, DerefMut};

use fearless_simd::{Level, Simd, f64x8, prelude::*};

use crate::base::simd::dispatch;

const LANES: usize = 8;

/// An array of 2^k floats (at least one vector) that starts on a cache line.
pub(crate) struct Dual {
    buffer: Vec<f64>,
    start: usize,
    level: Level,
}

/// A copy starts on a cache line of its own.
impl Clone for Dual {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.len().ilog2());
        copy.copy_from_slice(self);
        copy
    }
}

impl Deref for Dual {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.buffer[self.start..][..self.buffer.len() - LANES]
    }
}

impl DerefMut for Dual {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        let len = self.buffer.len() - LANES;
        &mut self.buffer[self.start..][..len]
    }
}

/// Calls `kernel::<_, LOW>` with the low three bits of `row` as a constant, which makes the
/// exchange of lanes a fixed shuffle.
macro_rules! with_low_bits {
    ($level:expr, $row:expr, $kernel:ident($($argument:expr),*)) => {
        dispatch!($level, simd => match $row % LANES {
            0 => $kernel::<_, 0>(simd, $($argument),*),
            1 => $kernel::<_, 1>(simd, $($argument),*),
            2 => $kernel::<_, 2>(simd, $($argument),*),
            3 => $kernel::<_, 3>(simd, $($argument),*),
            4 => $kernel::<_, 4>(simd, $($argument),*),
            5 => $kernel::<_, 5>(simd, $($argument),*),
            6 => $kernel::<_, 6>(simd, $($argument),*),
            _ => $kernel::<_, 7>(simd, $($argument),*),
        })
    };
}

impl Dual {
    /// The array of no rows.
    pub(crate) fn new(log2_points: u32) -> Self {
        let buffer = vec![0.0; (1usize << log2_points).max(LANES) + LANES];
        let start = buffer.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES);
        Self { buffer, start, level: crate::base::simd::level() }
    }

    /// Adds a row: each set can now go with it or without it.
    pub(crate) fn add_row(&mut self, row: u64, weight: f64) {
        self.add_own_moved(row, weight);
        self[row as usize] += weight;
    }

    /// Adds `weight * self[x ^ row]` to each entry `x`.
    pub(crate) fn add_own_moved(&mut self, row: u64, weight: f64) {
        let row = row as usize;
        with_low_bits!(self.level, row, butterfly(self.as_chunks_mut().0, row / LANES, weight));
    }
}

#[cfg(feature = "search")]
impl Dual {
    /// The bytes that an array takes.
    pub(crate) fn bytes(log2_points: u32) -> f64 {
        8.0 * f64::from(log2_points).exp2()
    }

    /// Adds `weight * source[x ^ row]` to each entry `x`.
    pub(crate) fn add_moved(&mut self, source: &Self, row: u64, weight: f64) {
        let row = row as usize;
        with_low_bits!(
            self.level,
            row,
            gather(self.as_chunks_mut().0, None, source.as_chunks().0, row / LANES, weight)
        );
    }

    /// Becomes `source` with one more row, in one pass.
    pub(crate) fn assign_with_row(&mut self, source: &Self, row: u64, weight: f64) {
        let row = row as usize;
        let source = source.as_chunks().0;
        with_low_bits!(self.level, row, gather(self.as_chunks_mut().0, Some(source), source, row / LANES, weight));
        self[row] += weight;
    }

    /// Writes the array of each smaller net, from 2^`min` points up: that of the first m columns
    /// goes to `folds[2^m..2^(m+1)]`. Dropping a column merges the entries that differ only there.
    pub(crate) fn fold_into(&self, folds: &mut [f64], min: u32, log2_points: u32) {
        dispatch!(self.level, _ => {
            let (mut wider, mut rest) = (&self[..], &mut folds[..]);
            for m in (min..log2_points).rev() {
                let (lower, fold) = rest.split_at_mut(1 << m);
                let (left, right) = wider.split_at(1 << m);
                for ((sum, left), right) in fold.iter_mut().zip(left).zip(right) {
                    *sum = left + right;
                }
                (wider, rest) = (&fold[..1 << m], lower);
            }
        });
    }

    /// WAFOM of the first 2^m points, for m from 0 to `log2_points`.
    pub(crate) fn into_values(mut self, log2_points: u32) -> Vec<f64> {
        let mut values = vec![self[0]];
        for m in (0..log2_points).rev() {
            let (left, right) = self.split_at_mut(1 << m);
            left.iter_mut().zip(right).for_each(|(left, right)| *left += *right);
            values.push(self[0]);
        }
        values.reverse();
        values
    }
}

#[inline(always)]
fn exchanged<S: Simd, const LOW: usize>(simd: S, line: &[f64; LANES]) -> f64x8<S> {
    [line[LOW], line[1 ^ LOW], line[2 ^ LOW], line[3 ^ LOW], line[4 ^ LOW], line[5 ^ LOW], line[6 ^ LOW], line[7 ^ LOW]]
        .simd_into(simd)
}

#[inline(always)]
fn combined<S: Simd, const LOW: usize>(
    simd: S,
    own: &[f64; LANES],
    partner: &[f64; LANES],
    weight: f64,
) -> [f64; LANES] {
    let partner = f64x8::simd_from(simd, *partner);
    *(f64x8::simd_from(simd, *own) + exchanged::<S, LOW>(simd, &partner) * weight)
}

#[inline(always)]
fn butterfly<S: Simd, const LOW: usize>(simd: S, lines: &mut [[f64; LANES]], high: usize, weight: f64) {
    let Some(top) = high.checked_ilog2() else {
        for line in lines {
            *line = combined::<S, LOW>(simd, line, line, weight);
        }
        return;
    };
    let half = 1 << top;
    for block in lines.chunks_exact_mut(2 * half) {
        let (lower, upper) = block.split_at_mut(half);
        for (i, own) in lower.iter_mut().enumerate() {
            let partner = &mut upper[(i ^ high) & (half - 1)];
            (*own, *partner) =
                (combined::<S, LOW>(simd, own, partner, weight), combined::<S, LOW>(simd, partner, own, weight));
        }
    }
}

/// `target = own + weight * moved source`, where `own` is by default the target itself.
#[cfg(feature = "search")]
#[inline(always)]
fn gather<S: Simd, const LOW: usize>(
    simd: S,
    target: &mut [[f64; LANES]],
    own: Option<&[[f64; LANES]]>,
    source: &[[f64; LANES]],
    high: usize,
    weight: f64,
) {
    for (i, line) in target.iter_mut().enumerate() {
        *line = combined::<S, LOW>(simd, own.map_or(line, |own| &own[i]), &source[i ^ high], weight);
    }
}

#[cfg(all(test, feature = "search"))]
mod tests {
    use super::*;
    use crate::base::hash::hash;

    #[test]
    fn every_level_gives_the_bits_of_the_scalar_recurrence() {
        for level in crate::base::simd::levels() {
            let (mut dual, mut other, mut naive) =
                (Dual { level, ..Dual::new(7) }, Dual { level, ..Dual::new(7) }, vec![0.0; 128]);
            for step in 0..200 {
                let (row, weight) = (hash(1, step) as usize % 128, 1.0 / (3 + step) as f64);
                naive = (0..128).map(|x| naive[x] + weight * naive[x ^ row]).collect();
                naive[row] += weight;
                other.assign_with_row(&dual, row as u64, weight);
                dual.add_row(row as u64, weight);
                assert_eq!((&dual[..], &other[..]), (&naive[..], &naive[..]), "{level:?}");
            }
        }
    }
}
