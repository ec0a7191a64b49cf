//! The value of a given rank, by a few counting passes. Nothing is sorted, copied or moved.

use core::ops::{Add, RangeInclusive};

use crate::base::number::real::Float;

/// A pass cuts the range that is left into 2 to this power cells.
const CELL_BITS: u32 = 5;

const fn sign<T: Float>() -> u64 {
    1 << (u32::BITS * T::WORDS as u32 - 1)
}

/// The greatest key, which has every bit of the type set.
pub(crate) const fn last_key<T: Float>() -> u64 {
    sign::<T>() | (sign::<T>() - 1)
}

/// A whole number in the order of the values. The two zeros have one.
#[inline(always)]
pub(crate) fn key<T: Float>(value: T) -> u64 {
    let is_negative = value.bits() & sign::<T>() != 0;
    let key = if is_negative { value.bits().wrapping_neg() } else { value.bits() | sign::<T>() };
    key & last_key::<T>()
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

/// The keys that a pass has found in one part of its range.
#[derive(Clone, Copy)]
struct Cell<K, M> {
    mass: M,
    least: K,
    most: K,
}

/// The least key in the `range` at which the mass of its keys so far `is_enough`, or else the greatest there. Some
/// value must have its key in the range, and a mass above 0. `mass_at` takes a value's place.
#[inline]
pub(crate) fn select<T: Float, M: Copy + Default + PartialOrd + Add<Output = M>>(
    values: &[T],
    key_of: impl Fn(T) -> u64,
    mass_at: impl Fn(usize) -> M,
    range: RangeInclusive<u64>,
    is_enough: impl Fn(M) -> bool,
) -> u64 {
    let (mut low, mut high) = range.into_inner();
    let mut below = M::default();
    while low < high {
        // Offsets are as narrow as the values, so that a 32-bit processor keeps those of an `f32` in one register.
        let width = T::narrow_bits(high - low);
        let shift = (u64::BITS - (high - low).leading_zeros()).saturating_sub(CELL_BITS);
        let mut cells = [Cell { mass: M::default(), least: width, most: T::narrow_bits(0) }; 1 << CELL_BITS];
        for (place, &value) in values.iter().enumerate() {
            let offset = T::narrow_bits(key_of(value).wrapping_sub(low));
            if offset <= width {
                let cell = &mut cells[(offset >> shift).into() as usize % (1 << CELL_BITS)];
                cell.mass = cell.mass + mass_at(place);
                cell.least = cell.least.min(offset);
                cell.most = cell.most.max(offset);
            }
        }
        let Some((cell, before)) = first_enough(&cells, below, &is_enough) else { break };
        below = before;
        high = low + cell.most.into();
        low += cell.least.into();
    }
    low
}

/// The first cell whose mass makes that `below` enough, or else the last with any; and the mass before that cell.
fn first_enough<K, M: Copy + Default + PartialOrd + Add<Output = M>>(
    cells: &[Cell<K, M>],
    mut below: M,
    is_enough: impl Fn(M) -> bool,
) -> Option<(&Cell<K, M>, M)> {
    let mut found = None;
    for cell in cells.iter().filter(|cell| cell.mass > M::default()) {
        found = Some((cell, below));
        below = below + cell.mass;
        if is_enough(below) {
            break;
        }
    }
    found
}
