//! The net under a plan: the shipped ones that a fit starts from, each with all 32 columns, and two ways to a better.

mod fold;
pub(super) mod train;
pub(super) mod weighted;

use crate::Error;
use crate::base::number::word::set_bits;
use crate::plan::layout::COLUMNS;
use crate::plan::parts::{Matrix, matrices};
use crate::tables::runtime;

/// The net of `Integrator::fixed` for this size, carried on to 2^32 points.
pub(super) fn plain(dimension: usize, log2_points: u32) -> Result<Vec<Matrix>, Error> {
    match runtime::fixed(dimension, log2_points) {
        Ok(fixed) => extended(matrices(fixed), log2_points),
        Err(_) => runtime::extensible(dimension).map(matrices),
    }
}

/// A net of 2^`log2_points` points, carried on to 2^32.
pub(super) fn extended(net: Vec<Matrix>, log2_points: u32) -> Result<Vec<Matrix>, Error> {
    let pairs = matrices(runtime::extensible(net.len())?).into_iter().zip(net);
    Ok(pairs.map(|(extensible, own)| carried_on(own, extensible, log2_points as usize)).collect())
}

/// The net for coordinates in falling order of importance.
pub(super) fn ranked(dimension: usize) -> Result<Vec<Matrix>, Error> {
    runtime::sequence(dimension).map(matrices)
}

/// The linear map that takes the first `known` columns of `extensible` to those of `fixed` gives the
/// later ones. A larger net is then shifted copies of `fixed` that fill in each coordinate evenly.
fn carried_on(mut fixed: Matrix, extensible: Matrix, known: usize) -> Matrix {
    // Pairs of a word and its image, by the word's leading digit.
    let mut pairs: Vec<(u32, u32)> = Vec::new();
    for column in 0..COLUMNS {
        let (mut word, mut image) = (extensible[column], 0);
        for &(pivot, pivot_image) in &pairs {
            if word ^ pivot < word {
                (word, image) = (word ^ pivot, image ^ pivot_image);
            }
        }
        if column < known {
            pairs.push((word, image ^ fixed[column]));
        } else {
            fixed[column] = image ^ word;
        }
    }
    fixed
}

/// The matrices whose first columns are these sums of their own, each given as bits.
pub(super) fn recombined(matrices: &[Matrix], sums: &[u32]) -> Vec<Matrix> {
    let sum = |matrix: &Matrix, columns: u32| set_bits(columns.into()).fold(0, |sum, c| sum ^ matrix[c as usize]);
    matrices
        .iter()
        .map(|matrix| std::array::from_fn(|c| sums.get(c).map_or(matrix[c], |&columns| sum(matrix, columns))))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fixed_net_is_carried_on_with_no_size_less_stratified() {
        for (dimension, size) in [(2, 6), (7, 12), (16, 20)] {
            let (net, fixed) = (plain(dimension, size).unwrap(), matrices(runtime::fixed(dimension, size).unwrap()));
            for (matrix, fixed) in net.iter().zip(fixed) {
                assert_eq!(matrix[..size as usize], fixed[..size as usize]);
                let rank = |size: u32| {
                    let mut basis: Vec<u32> = Vec::new();
                    for column in &matrix[..size as usize] {
                        basis.push(basis.iter().fold(column >> (32 - size), |rest, base| rest.min(rest ^ base)));
                    }
                    basis.iter().filter(|&&base| base != 0).count() as u32
                };
                assert!((size..=32).all(|larger| larger - rank(larger) <= size - rank(size)));
            }
        }
    }
}
