//! The value of a given rank, by a few counting passes. Nothing is sorted, copied or moved.

use core::ops::{Add, RangeInclusive};

use crate::real::sealed::Float;

/// A pass cuts the range that is left into 2 to this power cells.
const CELL_BITS: u32 = 6;

const fn sign<T: Float>() -> u64 {
    1 << (u32::BITS * T::WORDS as u32 - 1)
}

/// A whole number in the order of the values. The two zeros have one.
#[inline(always)]
pub(crate) fn key<T: Float>(value: T) -> u64 {
    let size = value.bits() & (sign::<T>() - 1);
    if value.bits() & sign::<T>() == 0 { sign::<T>() + size } else { sign::<T>() - size }
}

/// Undoes [`key`].
#[inline(always)]
pub(crate) fn value<T: Float>(key: u64) -> T {
    T::from_bits(if key < sign::<T>() { (sign::<T>() - key) | sign::<T>() } else { key - sign::<T>() })
}

/// It takes integer steps alone.
#[inline(always)]
pub(crate) fn is_finite<T: Float>(value: T) -> bool {
    value.abs().bits() <= T::MAX.bits()
}

/// The least key at which the mass of all keys up to it `is_enough`, or else the greatest key. All lie in the `range`,
/// and some have a mass above 0.
#[inline]
pub(crate) fn select<M: Copy + Default + PartialOrd + Add<Output = M>>(
    keys_and_masses: impl Iterator<Item = (u64, M)> + Clone,
    range: RangeInclusive<u64>,
    is_enough: impl Fn(M) -> bool,
) -> u64 {
    let (mut low, mut high) = range.into_inner();
    let mut below = M::default();
    while low < high {
        let width = high - low;
        let shift = (u64::BITS - width.leading_zeros()).saturating_sub(CELL_BITS);
        let mut cells = [M::default(); 1 << CELL_BITS];
        let (mut least, mut most) = (width, 0);
        for (key, mass) in keys_and_masses.clone() {
            let offset = key.wrapping_sub(low);
            if offset <= width {
                let cell = &mut cells[(offset >> shift) as usize % (1 << CELL_BITS)];
                *cell = *cell + mass;
                least = least.min(offset);
                most = most.max(offset);
            }
        }
        let (cell, before) = first_enough(&cells, below, &is_enough);
        below = before;
        high = low + most.min(cell << shift | ((1 << shift) - 1));
        low += least.max(cell << shift);
    }
    low
}

/// The first cell whose mass makes that `below` enough, or else the last with any; and the mass before that cell.
fn first_enough<M: Copy + Default + PartialOrd + Add<Output = M>>(
    cells: &[M],
    mut below: M,
    is_enough: impl Fn(M) -> bool,
) -> (u64, M) {
    let mut found = (0, below);
    for (cell, &mass) in (0..).zip(cells).filter(|(_, mass)| **mass > M::default()) {
        found = (cell, below);
        below = below + mass;
        if is_enough(below) {
            break;
        }
    }
    found
}
