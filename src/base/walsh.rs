//! The Walsh-Hadamard transform, for fits and for searches.

use core::ops::{Add, Sub};

use fearless_simd::{Simd, SimdBase, f32x8, f64x8};

use crate::base::simd::{self, dispatch};

/// So many values stay in the cache.
const CACHED: usize = 1 << 11;
/// The values in a line, which is one vector.
const LANES: usize = 8;

/// A float, and the vector that holds a line of them.
pub(crate) trait Value: Copy + From<f32> + Add<Output = Self> + Sub<Output = Self> {
    type Line<S: Simd>: SimdBase<S, Element = Self, Array = [Self; LANES]>;
}

impl Value for f32 {
    type Line<S: Simd> = f32x8<S>;
}

impl Value for f64 {
    type Line<S: Simd> = f64x8<S>;
}

/// The fast transform, in place and unscaled. The length is a power of two.
pub(crate) fn transform<T: Value>(values: &mut [T]) {
    let len = values.len();
    if len < 2 {
        return;
    }
    let (lower, upper) = values.split_at_mut(len / 2);
    if len < LANES {
        transform(lower);
        transform(upper);
        lower.iter_mut().zip(upper).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
    } else if len > CACHED {
        // Depth first, so that the small stages run in the cache.
        transform(lower);
        transform(upper);
        dispatch!(simd::level(), simd => stage(simd, values.as_chunks_mut().0, len / 2 / LANES));
    } else {
        dispatch!(simd::level(), simd => all_stages(simd, values.as_chunks_mut().0));
    }
}

#[inline(always)]
fn all_stages<T: Value, S: Simd>(simd: S, lines: &mut [[T; LANES]]) {
    for line in &mut *lines {
        *line = stage_in_line::<T, S, 1>(simd, *line);
        *line = stage_in_line::<T, S, 2>(simd, *line);
        *line = stage_in_line::<T, S, 4>(simd, *line);
    }
    for bit in 0..lines.len().ilog2() {
        stage(simd, lines, 1 << bit);
    }
}

/// Replaces each two values that are `HALF` apart by their sum and their difference. Multiplying by a sign rounds
/// nothing, so the bits are those of a plain sum and difference.
#[inline(always)]
fn stage_in_line<T: Value, S: Simd, const HALF: usize>(simd: S, line: [T; LANES]) -> [T; LANES] {
    let (mut partners, mut signs) = (line, line);
    for lane in 0..LANES {
        partners[lane] = line[lane ^ HALF];
        signs[lane] = T::from(if lane & HALF == 0 { 1.0 } else { -1.0 });
    }
    let load = T::Line::<S>::load_array;
    *(load(simd, partners) + load(simd, line) * load(simd, signs))
}

/// Replaces each two lines that are `half` apart by their sum and their difference.
#[inline(always)]
fn stage<T: Value, S: Simd>(simd: S, lines: &mut [[T; LANES]], half: usize) {
    for block in lines.chunks_exact_mut(2 * half) {
        let (lower, upper) = block.split_at_mut(half);
        // A `zip` would be a call for each short block, in a build without link-time optimization.
        for i in 0..half {
            let a = T::Line::<S>::load_array(simd, lower[i]);
            let b = T::Line::<S>::load_array(simd, upper[i]);
            (lower[i], upper[i]) = (*(a + b), *(a - b));
        }
    }
}

/// The Walsh coefficients of these values. The first is their mean.
pub(crate) fn coefficients(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    let scale = 1.0 / values.len() as f64;
    values.iter_mut().for_each(|value| *value *= scale);
    transform(&mut values);
    values
}

#[cfg(test)]
mod tests {
    use crate::base::hash::hash;

    /// The values are small whole numbers, whose sums are exact even in `f32`.
    #[test]
    fn the_transform_is_the_sum_with_signs() {
        for len in [1, 2, 4, 8, 16, 64, 4096] {
            let values: Vec<i16> = (0..len).map(|i| hash(1, i) as i16 >> 4).collect();
            let sign = |bits: u64| 1 - 2 * (bits.count_ones() % 2) as i16;
            let sum = |x: u64| (0..len).map(|i| f64::from(values[i as usize] * sign(i & x))).sum();
            let mut doubles: Vec<f64> = values.iter().map(|&value| value.into()).collect();
            let mut singles: Vec<f32> = values.iter().map(|&value| value.into()).collect();
            super::transform(&mut doubles);
            super::transform(&mut singles);
            assert_eq!(doubles, (0..len).map(sum).collect::<Vec<f64>>());
            assert!(singles.into_iter().map(f64::from).eq(doubles));
        }
    }
}
