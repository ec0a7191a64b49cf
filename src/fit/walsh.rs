//! The Walsh spectrum of a function's values on a net.
//!
//! Coefficient x is the error that the half of the net orthogonal to x has and the whole has not. So
//! the spectrum shows how good the smaller nets are, and its weaker part how good one can be made.

/// The fast Walsh-Hadamard transform, in place and unscaled. The length is a power of two.
pub(super) fn transform<T>(values: &mut [T])
where
    T: Copy + Send + std::ops::Add<Output = T> + std::ops::Sub<Output = T>,
{
    /// Halves of this length are worth a thread each.
    const SHARED: usize = 1 << 15;
    if let [a, b, c, d] = values {
        let (first, second, third, fourth) = (*a + *b, *a - *b, *c + *d, *c - *d);
        (*a, *b, *c, *d) = (first + third, second + fourth, first - third, second - fourth);
        return;
    }
    if values.len() < 2 {
        return;
    }
    let (low, high) = values.split_at_mut(values.len() / 2);
    if low.len() >= SHARED {
        rayon::join(|| transform(low), || transform(high));
    } else {
        transform(low);
        transform(high);
    }
    for (low, high) in low.iter_mut().zip(high) {
        (*low, *high) = (*low + *high, *low - *high);
    }
}

/// The Walsh coefficients of these values. The first is their mean.
pub(super) fn coefficients(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    let scale = 1.0 / values.len() as f64;
    values.iter_mut().for_each(|value| *value *= scale);
    transform(&mut values);
    values
}

#[cfg(test)]
mod tests {
    use crate::hash::hash;

    #[test]
    fn the_transform_is_the_sum_with_signs() {
        for len in [1, 2, 4, 8, 64] {
            let values: Vec<i64> = (0..len).map(|i| hash(1, i) as i64 >> 40).collect();
            let sum =
                |x: u64| (0..len).map(|i| values[i as usize] * (1 - 2 * i64::from((i & x).count_ones() % 2))).sum();
            let mut fast = values.clone();
            super::transform(&mut fast);
            assert_eq!(fast, (0..len).map(sum).collect::<Vec<i64>>());
        }
    }
}
