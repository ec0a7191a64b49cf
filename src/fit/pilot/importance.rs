//! Along which of its own inputs a model is steepest.

use nalgebra::DMatrix;

use super::Pilot;

/// Each input's share of the mean squared gradient, in units of its own spread.
/// `factor` is that of the inputs' correlations, if they have any.
pub(in crate::fit) fn shares(pilot: &Pilot, factor: &[f64]) -> Vec<f64> {
    normalized(match factor {
        [] => pilot.surest().diagonal().iter().copied().collect(),
        _ => of_correlated(&pilot.gradients, factor),
    })
}

pub(in crate::fit) fn normalized(mut squares: Vec<f64>) -> Vec<f64> {
    let total = squares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    squares.iter_mut().for_each(|square| *square /= total);
    squares
}

/// The pilot moved the independent normals behind the inputs, so its gradients go back through the
/// factor. An input that the earlier ones determine cannot be told from them, and gets 0.
fn of_correlated(gradients: &DMatrix<f64>, rows: &[f64]) -> Vec<f64> {
    let dimension = gradients.nrows();
    let row = |i: usize| &rows[i * (i + 3) / 2..][..=i];
    let variances: Vec<f64> = (0..dimension).map(|i| row(i).iter().map(|entry| entry * entry).sum()).collect();
    let mut squares = vec![0.0; dimension];
    for gradient in gradients.as_slice().chunks_exact(dimension) {
        let mut rest = gradient.to_vec();
        for i in (0..dimension).rev().filter(|&i| row(i)[i] > 0.0) {
            let slope = rest[i] / row(i)[i];
            rest.iter_mut().zip(row(i)).for_each(|(rest, entry)| *rest -= slope * entry);
            squares[i] += slope * slope * variances[i];
        }
    }
    squares
}
