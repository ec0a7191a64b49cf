//! Scoring a candidate from its values on one small net.
//!
//! The variance of a few replicates is too noisy to descend on. The weaker part of one Walsh spectrum
//! rests on hundreds of coefficients, and is what a trained net's error is made of.

use rayon::prelude::*;

use super::candidate::Candidate;
use super::error::Result;
use super::model::Model;
use super::nets;
use super::pilot::Pilot;
use super::regions::HiddenPoints;
use super::sample::Sample;
use super::walsh::coefficients;
use crate::Seed;
use crate::plan::parts::Matrix;

/// The change in an integrand's level that a map should bear, as a share of its distance from the offset.
const LEVEL_CHANGE: f64 = 0.1;
/// Two means that differ by so many standard errors do not differ by chance.
const CHANCE_ERRORS: f64 = 4.0;
/// A variance this far under the baseline's is all rounding.
const LEAST_RATIO: f64 = 1e-40;
/// The offset has stopped moving by then.
const REWEIGHTINGS: usize = 8;
/// It keeps a division by the typical power finite.
const LEAST_POWER: f64 = 1e-290;

/// One output under one candidate.
#[derive(Clone, Copy, Debug)]
struct Reading {
    offset: f64,
    mean: f64,
    /// The typical size of the weaker coefficients.
    amplitude: f64,
    /// The standard error that as many independent points would have.
    plain_error: f64,
    /// For a rare event or its payoff, the mean distance from its usual value.
    rare_mass: Option<f64>,
}

/// A candidate with its score: the logarithm of a variance, relative to the scorer's baseline.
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
pub(super) struct Scorer<'a> {
    size: u32,
    net: Vec<Matrix>,
    seed: Seed,
    /// Their part of a candidate's variance counts too, since its own net may never meet them.
    hidden: &'a HiddenPoints,
    pilot: &'a Pilot,
    /// What a candidate that hides nothing reads: the unit of each output's score, and its mean.
    baseline: Vec<Reading>,
}

impl<'a> Scorer<'a> {
    /// A scorer whose baseline is the pilot's defensive map, which cannot hide any part of the integral.
    pub(super) fn new(
        model: &mut Model<'_>,
        size: u32,
        pilot: &'a Pilot,
        hidden: &'a HiddenPoints,
    ) -> Result<Option<Self>> {
        let mut scorer = Self {
            size,
            net: nets::ranked(model.dimension)?,
            seed: model.fresh_seed(),
            hidden,
            pilot,
            baseline: Vec::new(),
        };
        Ok(scorer.read(model, std::slice::from_ref(&pilot.defensive))?.pop().flatten().map(|baseline| {
            scorer.baseline = baseline;
            scorer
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
        let read = |(i, candidate)| {
            let mut readings = readings(&sample, i * count..(i + 1) * count, &self.pilot.usual_of_rare)?;
            for (reading, deviation) in readings.iter_mut().zip(self.hidden.deviations(candidate)) {
                reading.amplitude = libm::hypot(reading.amplitude, deviation / libm::sqrt(count as f64));
            }
            Some(readings)
        };
        Ok(candidates.par_iter().enumerate().map(read).collect())
    }

    /// The mean ratio of variances, which the worst output leads, so that none is given up for the others.
    fn combine(&self, readings: &[Reading]) -> f64 {
        let varying = readings.iter().zip(&self.baseline).filter(|(_, baseline)| baseline.amplitude > 0.0);
        let ratio = |(own, baseline): (&Reading, &Reading)| {
            // A map that hides part of the integral looks exact. Its error is then its distance from the truth.
            let hidden = (own.mean - baseline.mean).abs() - CHANCE_ERRORS * baseline.plain_error;
            let hidden = if own.plain_error > 0.0 { hidden } else { baseline.amplitude };
            let ratio = (own.amplitude * to_relative(own, baseline)).max(hidden) / baseline.amplitude;
            ratio * ratio
        };
        let (sum, count) = varying.map(ratio).fold((0.0, 0.0), |(sum, count), ratio| (sum + ratio, count + 1.0));
        if count > 0.0 { libm::log((sum / count).max(LEAST_RATIO)) } else { 0.0 }
    }
}

/// The factor that makes a rare event's error a relative one. On a small net the baseline's mean is too rough to
/// show a map that slides off the event, and such a map's error shrinks with what it still meets.
fn to_relative(own: &Reading, baseline: &Reading) -> f64 {
    match (own.rare_mass, baseline.rare_mass) {
        (Some(own), Some(baseline)) if own > 0.0 && baseline > 0.0 => baseline / own,
        _ => 1.0,
    }
}

/// `None` if a value, or a sum of them, is not finite.
fn readings(sample: &Sample, points: std::ops::Range<usize>, usual_of_rare: &[Option<f64>]) -> Option<Vec<Reading>> {
    let weights = &sample.weights[points.clone()];
    let of_weight = coefficients(weights.iter().copied());
    let read = |output: usize| {
        let values = sample.output(output, points.clone());
        let scale = values.clone().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
        let mass_from = |usual: f64| {
            let terms = values.clone().zip(weights).map(|(value, weight)| (value - usual).abs() * weight);
            terms.sum::<f64>() / weights.len() as f64
        };
        let rare_mass = usual_of_rare[output].map(mass_from);
        let of_product = coefficients(values.zip(weights).map(|(value, weight)| value / scale * weight));
        let Reading { offset, mean, amplitude, plain_error, .. } = reading(&of_product, &of_weight);
        Reading {
            offset: offset * scale,
            mean: mean * scale,
            amplitude: amplitude * scale,
            plain_error: plain_error * scale,
            rare_mass,
        }
    };
    sample.is_finite(points.clone()).then(|| (0..sample.outputs).map(read).collect())
}

/// From the coefficients of f w and of w. Those of (f - c) w are linear in the offset c.
fn reading(of_product: &[f64], of_weight: &[f64]) -> Reading {
    let pairs = || of_product.iter().zip(of_weight).skip(1);
    let offset = best_offset(&of_product[1..], &of_weight[1..]);
    let mean = offset + of_product[0] - offset * of_weight[0];
    // A weight can cancel this integrand's singularity and be one itself for the next. So the error is
    // that of an integrand whose level may be somewhat off, as under other parameters.
    let level = LEVEL_CHANGE * (mean - offset);
    let power = |(product, weight): (&f64, &f64)| square(product - offset * weight) + square(level * weight);
    let powers: Vec<f64> = pairs().map(power).collect();
    let mean_size = |cap: f64| powers.iter().map(|power| libm::sqrt(power.min(cap))).sum::<f64>() / powers.len() as f64;
    // A step function's weaker coefficients can be exactly 0.
    let amplitude =
        Some(mean_size(median(&powers))).filter(|&size| size > 0.0).unwrap_or_else(|| mean_size(f64::INFINITY));
    let plain_error = libm::sqrt(powers.iter().sum::<f64>() / powers.len() as f64);
    Reading { offset, mean, amplitude, plain_error, rare_mass: None }
}

/// Least squares, reweighted so that it goes by the weaker half. Strong coefficients are the net's to avoid.
fn best_offset(of_product: &[f64], of_weight: &[f64]) -> f64 {
    let (pairs, mut offset) = (|| of_product.iter().zip(of_weight), 0.0);
    let rounds = if of_weight.iter().any(|&it| it != 0.0) { REWEIGHTINGS } else { 0 };
    for _ in 0..rounds {
        let powers: Vec<f64> = pairs().map(|(product, weight)| square(product - offset * weight)).collect();
        let typical = median(&powers).max(LEAST_POWER);
        let (top, bottom) = pairs().zip(powers).fold((0.0, 0.0), |(top, bottom), ((product, weight), power)| {
            let trust = weight / (power + typical);
            (top + trust * product, bottom + trust * weight)
        });
        offset = if bottom > 0.0 { top / bottom } else { 0.0 };
    }
    offset
}

fn square(x: f64) -> f64 {
    x * x
}

fn median(values: &[f64]) -> f64 {
    *values.to_vec().select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}
