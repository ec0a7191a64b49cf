//! The curves of a result's distribution.

use super::{Mark, Series};
use crate::Outcomes;
use crate::offline::error::Result;

/// The curves leave out this much of each tail, so that one wild value does not squeeze the rest.
const TAIL: f64 = 0.001;
const MOST_BINS: usize = 64;
/// The probabilities at which the distribution function is drawn.
const STEPS: u32 = 100;

pub(super) fn histogram<S: AsRef<[f64]>>(outcomes: &Outcomes<f64, S>) -> Result<Series> {
    let (low, high) = (outcomes.quantile(TAIL)?.mean, outcomes.quantile(1.0 - TAIL)?.mean);
    let values = outcomes.values();
    let mut shares = vec![0.0; values.len().isqrt().min(MOST_BINS)];
    let (bins, width) = (shares.len(), (high - low) / shares.len() as f64);
    for (place, value) in values.iter().enumerate().filter(|(_, value)| (low..=high).contains(value)) {
        let weight = outcomes.weights().map_or(1.0, |weights| weights[place]);
        shares[(((value - low) / width) as usize).min(bins - 1)] += 100.0 * weight / values.len() as f64;
    }
    let edge = |bin: usize| low + bin as f64 * width;
    let tops = shares.iter().enumerate().flat_map(|(bin, &share)| [(edge(bin), share), (edge(bin + 1), share)]);
    Ok(Series::new("", Mark::Outline, [(low, 0.0)].into_iter().chain(tops).chain([(high, 0.0)])))
}

/// The band joins the intervals of the quantiles.
pub(super) fn function_and_band<S: AsRef<[f64]>>(outcomes: &Outcomes<f64, S>) -> Result<Vec<Series>> {
    let probabilities = (0..=STEPS).map(|step| (f64::from(step) / f64::from(STEPS)).clamp(TAIL, 1.0 - TAIL));
    let quantiles = probabilities.map(|p| Ok((outcomes.quantile(p)?, p))).collect::<Result<Vec<_>>>()?;
    let curve = |name: &str, side: f64| {
        Series::new(name, Mark::Outline, quantiles.iter().map(|(own, p)| (own.mean + side * own.half_width, *p)))
    };
    Ok(vec![curve("estimate", 0.0), curve("interval", -1.0), curve("interval", 1.0)])
}
