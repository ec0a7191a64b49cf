//! Scoring a candidate from its values on one small net.
//!
//! The variance of a few replicates is too noisy to descend on. Walsh coefficient x of the values is the error that
//! the half of the net orthogonal to x has and the whole has not. The weaker part of that spectrum rests on hundreds
//! of coefficients, and is what a trained net's error is made of.

use std::ops::Range;

use crate::Seed;
use crate::base::parallel;
use crate::base::walsh::coefficients;
use crate::fit::candidate::Candidate;
use crate::fit::classes::Class;
use crate::fit::error::Result;
use crate::fit::model::{Model, Sample};
use crate::fit::net;
use crate::fit::pilot::Pilot;
use crate::fit::regions::HiddenPoints;
use crate::fit::trial::median;
use crate::plan::parts::Matrix;

/// The smallest net whose spectrum says enough.
pub(super) const LEAST_SIZE: u32 = 7;
/// The most values of one candidate at the plan's size. Several are held at once, at up to four times that.
const MOST_VALUES: usize = 1 << 19;
/// The change in an integrand's level that a map should bear, as a share of its distance from the offset.
const LEVEL_CHANGE: f64 = 0.1;
/// The offset has stopped moving by then.
const REWEIGHTINGS: usize = 8;
/// Points that never meet an event count as having this many times the error of the baseline, which does meet it.
const MISSING_AN_EVENT: f64 = 10.0;
/// A power or a ratio of variances under this is all rounding, and must not be divided by.
const LEAST_POWER: f64 = 1e-290;

/// The size of the nets that a map for 2^`size` points is tuned for.
pub(super) fn tuning_size(model: &Model<'_>, size: u32) -> u32 {
    size.min((MOST_VALUES / model.outputs().max(1)).ilog2()).max(LEAST_SIZE)
}

/// One output under one candidate.
#[derive(Clone, Copy, Debug)]
struct Reading {
    offset: f64,
    /// The typical size of the weaker coefficients.
    amplitude: f64,
    /// The mean distance from its usual value.
    mass: f64,
}

/// A candidate with its score: the logarithm of a variance, relative to the scorer's baseline.
#[derive(Clone, Debug)]
pub(in crate::fit) struct Scored {
    pub(in crate::fit) candidate: Candidate,
    pub(in crate::fit) score: f64,
}

impl Scored {
    /// Becomes the best of this and `others`, the earliest among equals.
    pub(super) fn improve(&mut self, others: Vec<Self>) {
        for other in others {
            if other.score < self.score {
                *self = other;
            }
        }
    }

    /// Becomes the best of this and `others` under another `scorer`.
    pub(super) fn rescore(&mut self, model: &mut Model<'_>, scorer: &Scorer<'_>, others: Vec<Candidate>) -> Result<()> {
        let safe = others.into_iter().filter(Candidate::is_safe);
        let scored = scorer.score(model, [self.candidate.clone()].into_iter().chain(safe).collect())?;
        self.score = f64::INFINITY;
        self.improve(scored);
        Ok(())
    }
}

/// Scores candidates on one net under one shift, so that their differences are not luck.
pub(super) struct Scorer<'a> {
    size: u32,
    net: Vec<Matrix>,
    seed: Seed,
    /// Their part of a candidate's variance counts too, since its own net may never meet them.
    hidden: HiddenPoints,
    classes: &'a [Class],
    /// What the pilot's defensive map reads, which is the unit of each output's score.
    baseline: Vec<Reading>,
}

impl<'a> Scorer<'a> {
    /// It is `None` if the model is not finite under the defensive map.
    pub(super) fn new(
        model: &mut Model<'_>,
        size: u32,
        pilot: &'a Pilot,
        hidden: HiddenPoints,
    ) -> Result<Option<Self>> {
        let net = net::ranked(model.dimension)?;
        let seed = model.fresh_seed();
        let mut scorer = Self { size, net, seed, hidden, classes: &pilot.classes, baseline: Vec::new() };
        let Some(Some(baseline)) = scorer.read(model, std::slice::from_ref(&pilot.defensive))?.pop() else {
            return Ok(None);
        };
        scorer.baseline = baseline;
        Ok(Some(scorer))
    }

    /// The evaluations that one candidate takes.
    pub(super) fn cost(&self) -> u64 {
        1 << self.size
    }

    /// Each candidate on which the model is finite, with the offsets that suit it.
    pub(super) fn score(&self, model: &mut Model<'_>, candidates: Vec<Candidate>) -> Result<Vec<Scored>> {
        let readings = self.read(model, &candidates)?;
        let scored = |(candidate, readings): (Candidate, Option<Vec<Reading>>)| {
            let offsets = readings.as_ref()?.iter().map(|reading| reading.offset).collect();
            Some(Scored { score: self.combine(&readings?), candidate: Candidate { offsets, ..candidate } })
        };
        Ok(candidates.into_iter().zip(readings).filter_map(scored).collect())
    }

    fn read(&self, model: &mut Model<'_>, candidates: &[Candidate]) -> Result<Vec<Option<Vec<Reading>>>> {
        let plans: std::result::Result<Vec<_>, _> =
            candidates.iter().map(|own| own.plan(&self.net, self.size)).collect();
        let plans = plans?;
        let draws: Vec<_> = plans.iter().map(|plan| (plan.view(), self.seed)).collect();
        let count = 1 << self.size;
        let sample = model.sample(&draws, count)?;
        let read = |place: usize| {
            let mut readings = readings(&sample, place * count..(place + 1) * count, self.classes)?;
            for (reading, deviation) in readings.iter_mut().zip(self.hidden.deviations(&candidates[place])) {
                reading.amplitude = libm::hypot(reading.amplitude, deviation / libm::sqrt(count as f64));
            }
            Some(readings)
        };
        let places = candidates.len();
        Ok(if model.is_parallel() { parallel::map(places, read) } else { (0..places).map(read).collect() })
    }

    /// The mean ratio of variances, which the worst output leads, so that none is given up for the others.
    fn combine(&self, readings: &[Reading]) -> f64 {
        let varying = readings.iter().zip(&self.baseline).filter(|(_, baseline)| baseline.amplitude > 0.0);
        let ratios: Vec<f64> = varying.map(|(own, baseline)| square(own.relative_to(baseline))).collect();
        let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
        if ratios.is_empty() { 0.0 } else { libm::log(mean.max(LEAST_POWER)) }
    }
}

impl Reading {
    /// Its error over that of the `baseline`. Both are relative errors, so that a map gains nothing by sliding off an
    /// event or a tail.
    fn relative_to(&self, baseline: &Self) -> f64 {
        if self.mass == 0.0 {
            return MISSING_AN_EVENT;
        }
        // A map that meets no variation looks exact, and is no better than the baseline.
        if self.amplitude == 0.0 {
            return 1.0;
        }
        let mass_ratio = if baseline.mass > 0.0 { self.mass / baseline.mass } else { 1.0 };
        self.amplitude / baseline.amplitude / mass_ratio
    }
}

/// `None` if a value is not finite.
fn readings(sample: &Sample, points: Range<usize>, classes: &[Class]) -> Option<Vec<Reading>> {
    let weights = &sample.weights[points.clone()];
    let of_weight = coefficients(weights.iter().copied());
    let read = |(output, class): (usize, &Class)| {
        let values = sample.output(output, points.clone());
        let distances = values.clone().zip(weights).map(|(value, weight)| (value - class.usual).abs() * weight);
        let mass = distances.map(|distance| distance / weights.len() as f64).sum();
        // The values are brought to a size of 1, so that their squares neither overflow nor vanish.
        let scale = values.clone().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
        let of_product = coefficients(values.zip(weights).map(|(value, weight)| value / scale * weight));
        let offset = best_offset(&of_product[1..], &of_weight[1..]);
        Reading { offset: offset * scale, amplitude: amplitude(&of_product, &of_weight, offset) * scale, mass }
    };
    sample.is_finite(points.clone()).then(|| classes.iter().enumerate().map(read).collect())
}

/// From the coefficients of f w and of w. Those of (f - c) w are linear in the `offset` c.
fn amplitude(of_product: &[f64], of_weight: &[f64], offset: f64) -> f64 {
    // A weight can cancel this integrand's singularity and be one itself for the next. So the error is
    // that of an integrand whose level may be somewhat off, as under other parameters.
    let level = LEVEL_CHANGE * (of_product[0] - offset * of_weight[0]);
    let power = |(product, weight): (&f64, &f64)| square(product - offset * weight) + square(level * weight);
    let powers: Vec<f64> = of_product.iter().zip(of_weight).skip(1).map(power).collect();
    let mean_size = |cap: f64| powers.iter().map(|power| libm::sqrt(power.min(cap))).sum::<f64>() / powers.len() as f64;
    // A step function's weaker coefficients can be exactly 0.
    Some(mean_size(median(powers.clone()))).filter(|&size| size > 0.0).unwrap_or_else(|| mean_size(f64::INFINITY))
}

/// Least squares, reweighted so that it goes by the weaker half. Strong coefficients are the net's to avoid.
fn best_offset(of_product: &[f64], of_weight: &[f64]) -> f64 {
    let mut offset = 0.0;
    let rounds = if of_weight.iter().any(|&own| own != 0.0) { REWEIGHTINGS } else { 0 };
    for _ in 0..rounds {
        let pairs = || of_product.iter().zip(of_weight);
        let powers: Vec<f64> = pairs().map(|(product, weight)| square(product - offset * weight)).collect();
        let typical = median(powers.clone()).max(LEAST_POWER);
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
