//! The Walsh-Hadamard transform, for fits and for searches.

use crate::support::simd::dispatch;

use core::ops::{Add, Sub};

/// So many values stay in the cache.
const CACHED: usize = 1 << 11;

/// The fast transform, in place and unscaled. The length is a power of two.
pub(crate) fn transform<T: Copy + Add<Output = T> + Sub<Output = T>>(values: &mut [T]) {
    let len = values.len();
    // Depth first, so that the small stages run in the cache.
    if len > CACHED {
        values.chunks_exact_mut(len / 2).for_each(transform);
    }
    dispatch!(crate::support::simd::level(), _ => if len > CACHED {
        stage(values, len / 2);
    } else {
        // Spelled out so that the short strides are constants, which vectorize as shuffles.
        stage(values, 1);
        stage(values, 2);
        stage(values, 4);
        for bit in 3..len.ilog2() {
            stage(values, 1 << bit);
        }
    });
}

#[inline(always)]
fn stage<T: Copy + Add<Output = T> + Sub<Output = T>>(values: &mut [T], half: usize) {
    for block in values.chunks_exact_mut(2 * half) {
        let (lower, upper) = block.split_at_mut(half);
        // A `zip` would be a call for each short block, in a build without link-time optimization.
        for i in 0..half {
            (lower[i], upper[i]) = (lower[i] + upper[i], lower[i] - upper[i]);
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
    use crate::support::hash::hash;

    #[test]
    fn the_transform_is_the_sum_with_signs() {
        for len in [1, 2, 4, 8, 64, 4096] {
            let values: Vec<i64> = (0..len).map(|i| hash(1, i) as i64 >> 40).collect();
            let sum =
                |x: u64| (0..len).map(|i| values[i as usize] * (1 - 2 * i64::from((i & x).count_ones() % 2))).sum();
            let mut fast = values.clone();
            super::transform(&mut fast);
            assert_eq!(fast, (0..len).map(sum).collect::<Vec<i64>>());
        }
    }
}
