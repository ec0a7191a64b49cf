//! Judging a candidate from its values on one small net.
//!
//! The variance of a few replicates is too noisy to descend on. The weaker part of one Walsh spectrum
//! rests on hundreds of coefficients, and is what a trained net's error is made of.

use rayon::prelude::*;

use super::candidate::Candidate;
use super::error::Result;
use super::model::{Model, Sample};
use super::nets::{self, Matrix};
use super::walsh::coefficients;
use crate::Seed;

/// One output under one candidate.
#[derive(Clone, Copy, Debug)]
struct Reading {
    offset: f64,
    mean: f64,
    /// The typical size of the weaker coefficients.
    amplitude: f64,
    /// The standard error that as many independent points would have.
    plain_error: f64,
}

/// A candidate with its score: the logarithm of a variance, relative to the judge's baseline.
#[derive(Clone, Debug)]
pub(super) struct Scored {
    pub(super) candidate: Candidate,
    pub(super) score: f64,
}

impl Scored {
    /// The best of this and `others`, the earliest among equals.
    pub(super) fn or_better(self, others: Vec<Self>) -> Self {
        others.into_iter().fold(self, |best, other| if other.score < best.score { other } else { best })
    }
}

/// Scores candidates on one net under one shift, so that their differences are not luck.
pub(super) struct Judge {
    size: u32,
    net: Vec<Matrix>,
    seed: Seed,
    /// What a candidate that hides nothing reads: the unit of each output's score, and its mean.
    baseline: Vec<Reading>,
}

impl Judge {
    /// A judge whose `witness` is a candidate that cannot hide any part of the integral.
    pub(super) fn new(model: &mut Model<'_>, size: u32, witness: &Candidate) -> Result<Option<Self>> {
        let mut judge =
            Self { size, net: nets::ranked(model.dimension)?, seed: model.fresh_seed(), baseline: Vec::new() };
        Ok(judge.read(model, std::slice::from_ref(witness))?.pop().flatten().map(|baseline| {
            judge.baseline = baseline;
            judge
        }))
    }

    /// The evaluations that one candidate takes.
    pub(super) fn cost(&self) -> u64 {
        1 << self.size
    }

    /// Each candidate, with the offsets that suit it. One on which the model is not finite scores infinity.
    pub(super) fn score(&self, model: &mut Model<'_>, candidates: Vec<Candidate>) -> Result<Vec<Scored>> {
        let readings = self.read(model, &candidates)?;
        let scored = |(candidate, readings): (Candidate, Option<Vec<Reading>>)| match readings {
            None => Scored { candidate, score: f64::INFINITY },
            Some(readings) => Scored {
                score: self.combine(&readings),
                candidate: Candidate { offsets: readings.iter().map(|reading| reading.offset).collect(), ..candidate },
            },
        };
        Ok(candidates.into_iter().zip(readings).map(scored).collect())
    }

    fn read(&self, model: &mut Model<'_>, candidates: &[Candidate]) -> Result<Vec<Option<Vec<Reading>>>> {
        let plans =
            candidates.iter().map(|it| it.plan(&self.net, self.size)).collect::<std::result::Result<Vec<_>, _>>()?;
        let draws: Vec<_> = plans.iter().map(|plan| (plan.view(), self.seed)).collect();
        let (count, sample) = (1 << self.size, model.sample(&draws, 1 << self.size)?);
        Ok((0..plans.len()).into_par_iter().map(|i| readings(&sample, i * count..(i + 1) * count)).collect())
    }

    /// The mean ratio of variances, which the worst output leads, so that none is given up for the others.
    fn combine(&self, readings: &[Reading]) -> f64 {
        let varying = readings.iter().zip(&self.baseline).filter(|(_, baseline)| baseline.amplitude > 0.0);
        let ratio = |(own, baseline): (&Reading, &Reading)| {
            // A map that hides part of the integral looks exact. Its error is then its distance from the truth.
            let hidden = (own.mean - baseline.mean).abs() - 4.0 * baseline.plain_error;
            let hidden = if own.plain_error > 0.0 { hidden } else { baseline.amplitude };
            let ratio = own.amplitude.max(hidden) / baseline.amplitude;
            ratio * ratio
        };
        let (sum, count) = varying.map(ratio).fold((0.0, 0.0), |(sum, count), ratio| (sum + ratio, count + 1.0));
        if count > 0.0 { libm::log((sum / count).max(1e-40)) } else { 0.0 }
    }
}

/// `None` if a value, or a sum of them, is not finite.
fn readings(sample: &Sample, points: std::ops::Range<usize>) -> Option<Vec<Reading>> {
    let weights = &sample.weights[points.clone()];
    let of_weight = coefficients(weights.iter().copied());
    let read = |output: usize| {
        let values = sample.output(output, points.clone());
        let scale = values.clone().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
        let of_product = coefficients(values.zip(weights).map(|(value, weight)| value / scale * weight));
        let Reading { offset, mean, amplitude, plain_error } = reading(&of_product, &of_weight);
        Reading {
            offset: offset * scale,
            mean: mean * scale,
            amplitude: amplitude * scale,
            plain_error: plain_error * scale,
        }
    };
    sample.is_finite(points.clone()).then(|| (0..sample.outputs()).map(read).collect())
}

/// From the coefficients of f w and of w. Those of (f - c) w are linear in the offset c.
fn reading(of_product: &[f64], of_weight: &[f64]) -> Reading {
    let pairs = || of_product.iter().zip(of_weight).skip(1);
    let sizes = |offset: f64| pairs().map(move |(product, weight)| (product - offset * weight).abs());
    let median = |offset: f64| {
        let mut sizes: Vec<f64> = sizes(offset).collect();
        let rank = sizes.len() / 2;
        *sizes.select_nth_unstable_by(rank, f64::total_cmp).1
    };
    // Least squares, reweighted so that it goes by the weaker half. Strong coefficients are the net's to avoid.
    let mut offset = 0.0;
    let rounds = if of_weight[1..].iter().any(|&it| it != 0.0) { 8 } else { 0 };
    for _ in 0..rounds {
        let typical = median(offset).max(1e-150);
        let (top, bottom) = pairs().zip(sizes(offset)).fold((0.0, 0.0), |(top, bottom), ((product, weight), size)| {
            let trust = 1.0 / (size * size + typical * typical);
            (top + trust * product * weight, bottom + trust * weight * weight)
        });
        offset = if bottom > 0.0 { top / bottom } else { 0.0 };
    }
    let (cap, count) = (median(offset), pairs().count() as f64);
    let plain_error = libm::sqrt(sizes(offset).map(|size| size * size).sum::<f64>() / count);
    let amplitude = sizes(offset).map(|size| size.min(cap)).sum::<f64>() / count;
    // A step function's weaker coefficients can be exactly 0.
    let amplitude = if amplitude > 0.0 { amplitude } else { sizes(offset).sum::<f64>() / count };
    Reading { offset, mean: offset + of_product[0] - offset * of_weight[0], amplitude, plain_error }
}
