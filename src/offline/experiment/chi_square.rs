//! Hong's fit of the distribution of the squared discrepancy.

use crate::base::hash::uniform;
use crate::transform::inverse_normal;

/// The draws from the fitted distribution for each sample. It is odd, so that one is in the middle.
const DRAWS_PER_SAMPLE: usize = 11;

/// A constant plus a weighted sum of independent chi-square variables of one degree of freedom, fitted to
/// samples of a squared discrepancy as in (3.2) and (3.3) of Hong's thesis (2002).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ChiSquareFit {
    /// The weights, largest first.
    pub weights: Vec<f64>,
    /// What stands for all the smaller terms.
    pub constant: f64,
    /// The fitted quantile for each sample, in rising order.
    pub quantiles: Vec<f64>,
    /// The root mean square of the differences between the logarithms of those and of the samples.
    pub misfit: f64,
}

impl ChiSquareFit {
    /// Fits `terms` weights and the constant to positive `samples`. `seed` decides the draws that stand for the fitted distribution.
    pub(crate) fn new(samples: &[f64], terms: usize, seed: u64) -> Self {
        let count = samples.len();
        let mut logs: Vec<f64> = samples.iter().map(|&sample| libm::log(sample)).collect();
        logs.sort_by(f64::total_cmp);

        let chi_square = |i: u64| inverse_normal(uniform(seed, i)).powi(2);
        let draws: Vec<f64> = (0..(count * DRAWS_PER_SAMPLE * terms) as u64).map(chi_square).collect();
        let misfit = |at: &[f64]| {
            let squares = quantiles(&draws, at).into_iter().zip(&logs).map(|(own, log)| (libm::log(own) - log).powi(2));
            (squares.sum::<f64>() / count as f64).sqrt()
        };
        // The constant starts near the least sample, and the weights fall from the median.
        let start = [logs[0] - 0.2].into_iter().chain((0..terms).map(|term| logs[count / 2] - 0.5 - term as f64));
        let best = descend(start.collect(), misfit);
        let mut weights: Vec<f64> = best[1..].iter().map(|&log| libm::exp(log)).collect();
        weights.sort_by(|a, b| b.total_cmp(a));
        Self { weights, constant: libm::exp(best[0]), quantiles: quantiles(&draws, &best), misfit: misfit(&best) }
    }
}

/// `logs` are those of the constant and of each weight.
fn quantiles(draws: &[f64], logs: &[f64]) -> Vec<f64> {
    let (constant, weights): (_, Vec<f64>) =
        (libm::exp(logs[0]), logs[1..].iter().map(|&log| libm::exp(log)).collect());
    let value = |draw: &[f64]| constant + draw.iter().zip(&weights).map(|(draw, weight)| draw * weight).sum::<f64>();
    let mut values: Vec<f64> = draws.chunks_exact(weights.len()).map(value).collect();
    // Positive floats are in the order of their bits.
    values.sort_unstable_by_key(|value| value.to_bits());
    values.into_iter().skip(DRAWS_PER_SAMPLE / 2).step_by(DRAWS_PER_SAMPLE).collect()
}

/// Moves one parameter at a time, and halves the step when no move gains.
fn descend(mut at: Vec<f64>, cost: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let (mut least, mut step) = (cost(&at), 1.0);
    while step > 0.01 {
        let before = least;
        for (i, sign) in (0..at.len()).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let mut moved = at.clone();
            moved[i] += sign * step;
            let own = cost(&moved);
            if own < least {
                (at, least) = (moved, own);
            }
        }
        if least > 0.999 * before - 1e-9 {
            step /= 2.0;
        }
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_finds_a_known_mixture() {
        let square = |key: u64, i: u64| inverse_normal(uniform(key, i)).powi(2);
        let samples: Vec<f64> = (0..2000).map(|i| 1e-9 * (0.2 + 5.0 * square(1, i) + square(2, i))).collect();
        let [one, two] = [1, 2].map(|terms| ChiSquareFit::new(&samples, terms, 7));
        assert!(two.misfit < 0.04 && one.misfit > 3.0 * two.misfit, "{} {}", one.misfit, two.misfit);
        let ratios = [two.constant / 2e-10, two.weights[0] / 5e-9, two.weights[1] / 1e-9];
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.25), "{ratios:?}");
    }
}
