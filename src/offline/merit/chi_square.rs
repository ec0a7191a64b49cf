//! Hong's fit of the distribution of the squared discrepancy.

use crate::base::hash::uniform;
use crate::offline::error::{Result, ensure};
use crate::transform::inverse_normal;

/// The draws from the fitted distribution for each sample. It is odd, so that one is in the middle.
const DRAWS_PER_SAMPLE: usize = 11;
const MAX_SAMPLES: usize = 100_000;

/// A constant plus a weighted sum of independent chi-square variables of one degree of freedom, fitted to
/// samples of a squared discrepancy as in (3.2) and (3.3) of Hong's thesis (2002).
///
/// ```
/// use prenet::{offline::merit::ChiSquareFit, transform::inverse_normal};
///
/// let samples: Vec<f64> = (0..200).map(|i| 1.0 + 3.0 * inverse_normal((i as f64 + 0.5) / 400.0).powi(2)).collect();
/// let fit = ChiSquareFit::new(&samples, 1, 7)?;
/// assert!((fit.weights[0] - 3.0).abs() < 0.3 && (fit.constant - 1.0).abs() < 0.1);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChiSquareFit {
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
    /// Fits `terms` weights and the constant. `seed` decides the draws that stand for the fitted distribution.
    ///
    /// # Errors
    /// Unless there are 2 to 100,000 samples, each positive and finite, and 1 to 8 terms.
    pub fn new(samples: &[f64], terms: usize, seed: u64) -> Result<Self> {
        let count = samples.len();
        ensure!((2..=MAX_SAMPLES).contains(&count), "there are {count} samples: the fit takes 2 to {MAX_SAMPLES}");
        ensure!((1..=8).contains(&terms), "the number of terms is {terms}: choose one from 1 to 8");
        let stray = samples.iter().find(|sample| !(sample.is_finite() && **sample > 0.0));
        ensure!(stray.is_none(), "a sample is {:?}: each must be positive and finite", stray.unwrap_or(&0.0));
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
        Ok(Self { weights, constant: libm::exp(best[0]), quantiles: quantiles(&draws, &best), misfit: misfit(&best) })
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
