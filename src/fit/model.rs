//! Calling the user's model: on all cores, in a fixed order, within its domain and within the budget.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::domain::{Domain, FAR};
use super::error::{Error, Halt, Result};
use super::sample::Sample;
use crate::hash::hash;
use crate::plan::layout::MAX_OUTPUTS;
use crate::{Plan, Progress, Seed};

/// A batch's points take at most 16 MiB.
const MOST_COORDINATES: usize = 1 << 21;
/// A batch that fails far out is tried again in so many parts, so that the sound ones are not lost.
const PARTS_OF_FAILED_BATCH: usize = 8;

/// Appends the values at whole points.
pub(super) type Call<'a> = &'a (dyn Fn(&[f64], &mut Vec<f64>) -> std::result::Result<(), Error> + Sync);
/// Writes points and their weights, from the point with a given number on.
pub(super) type Draw<'a> = &'a (dyn Fn(usize, &mut [f64], &mut [f64]) -> std::result::Result<(), crate::Error> + Sync);

/// What a [`Draw`] writes, which decides whose fault a failure is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Uniforms, and so points of the inputs' own distribution.
    Uniform,
    /// Independent standard normals, which are too.
    Normal,
    /// Normals that were moved or widened. A failure far out is then no error, and its values are NaN.
    Moved,
}

/// A stage's share of the budget.
#[derive(Clone, Copy)]
pub(super) struct Share {
    end: u64,
}

impl Share {
    pub(super) fn left(self, model: &Model<'_>) -> u64 {
        self.end.saturating_sub(model.spent())
    }
}

pub(super) struct Model<'a> {
    call: Call<'a>,
    pub(super) domain: Domain,
    pub(super) dimension: usize,
    /// Known after the first call.
    outputs: Option<usize>,
    /// The least and the greatest finite value of each output so far.
    pub(super) extremes: Vec<[f64; 2]>,
    /// The most points in one call.
    batch: usize,
    pub(super) budget: u64,
    spent: AtomicU64,
    pub(super) progress: Progress,
    seed: u64,
    seeds_drawn: u64,
}

impl<'a> Model<'a> {
    pub(super) fn new(
        call: Call<'a>,
        domain: Domain,
        budget: u64,
        seed: u64,
        batch: usize,
        progress: Progress,
    ) -> Self {
        Self {
            call,
            dimension: domain.dimension(),
            domain,
            outputs: None,
            extremes: Vec::new(),
            batch,
            budget,
            spent: 0.into(),
            progress,
            // Keyed apart, so that a run with the fit's own seed meets none of its shifts.
            seed: hash(seed, u64::MAX),
            seeds_drawn: 0,
        }
    }

    pub(super) fn outputs(&self) -> usize {
        self.outputs.unwrap_or(0)
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    pub(super) fn left(&self) -> u64 {
        self.budget - self.spent()
    }

    /// Sets aside `evaluations` for a stage.
    pub(super) fn share(&self, evaluations: u64) -> Share {
        Share { end: self.spent() + evaluations.min(self.left()) }
    }

    /// A shift that nothing has used.
    pub(super) fn fresh_seed(&mut self) -> Seed {
        self.seeds_drawn += 1;
        Seed::new(self.seed, self.seeds_drawn)
    }

    /// The first `count` points of each candidate's plan under its shift, one plan after another. Either all
    /// start from normals, or none does.
    pub(super) fn sample(&mut self, draws: &[(Plan<&[u32]>, Seed)], count: usize) -> Result<Sample> {
        let (dimension, layouts) = (self.dimension, || draws.iter().map(|(plan, _)| plan.layout()));
        let kind = if layouts().any(|layout| layout.stretches > 0) {
            Kind::Moved
        } else if layouts().any(|layout| layout.normal) {
            Kind::Normal
        } else {
            Kind::Uniform
        };
        self.evaluate(kind, draws.len() * count, &|mut first, mut points, mut weights| {
            while !weights.is_empty() {
                let ((plan, seed), index) = (&draws[first / count], first % count);
                let len = weights.len().min(count - index);
                let (own_points, own_weights);
                (own_points, points) = points.split_at_mut(len * dimension);
                (own_weights, weights) = weights.split_at_mut(len);
                let mut sampler = plan.sampler(*seed, Vec::new())?;
                sampler.seek(index as u64)?;
                sampler.fill_f64(own_points, own_weights)?;
                first += len;
            }
            Ok(())
        })
    }

    /// The values at the `count` points that `draw` writes.
    pub(super) fn evaluate(&mut self, kind: Kind, count: usize, draw: Draw<'_>) -> Result<Sample> {
        if count == 0 {
            return Ok(Sample { outputs: self.outputs(), ..Sample::default() });
        }
        let for_each_thread = count.div_ceil(rayon::current_num_threads()).next_power_of_two();
        let batch = for_each_thread.min(self.batch).min(MOST_COORDINATES / self.dimension);
        let (mut weights, finish) = (vec![1.0; count], self.domain.finish(kind != Kind::Uniform)?);
        let inputs = |first: usize, points: &mut Vec<f64>, weights: &mut [f64]| {
            points.resize(weights.len() * self.dimension, 0.0);
            draw(first, points, weights).map(|()| finish.apply(points))
        };
        self.check_budget(count)?;
        let first_failure = AtomicUsize::new(usize::MAX);
        let called = |points: &mut Vec<f64>, (number, weights): (usize, &mut [f64])| {
            // Batches before a failure still run, so that the error reported is the earliest.
            if self.progress.is_stopped() || (kind != Kind::Moved && first_failure.load(Relaxed) < number) {
                return Err(Halt::Stopped);
            }
            inputs(number * batch, points, weights)?;
            self.call_once(points).inspect_err(|_| _ = first_failure.fetch_min(number, Relaxed))
        };
        let batches: Vec<_> = weights.par_chunks_mut(batch).enumerate().map_init(Vec::new, called).collect();
        if self.progress.is_stopped() {
            return Err(Halt::Stopped);
        }
        let mut sample = Sample::default();
        for ((first, weights), result) in (0..).step_by(batch).zip(weights.chunks_mut(batch)).zip(batches) {
            let part = match result {
                Err(Halt::Failed(error @ Error::Model(_))) if kind == Kind::Moved => {
                    self.salvage(first, weights, draw, error)?
                }
                result => result?,
            };
            self.append(&mut sample, part, weights.len())?;
        }
        self.record_extremes(&sample);
        Ok(Sample { weights, ..sample })
    }

    /// Whether the model is finite at all these points, which are given in standard deviations of each input.
    pub(super) fn works_at(&mut self, deviations: &[f64]) -> Result<bool> {
        let mut points = deviations.to_vec();
        self.domain.to_inputs(&mut points)?;
        for points in points.chunks(self.batch.saturating_mul(self.dimension)) {
            let Some(part) = self.try_call(points)?.filter(|part| part.fault.is_none()) else { return Ok(false) };
            self.append(&mut Sample::default(), part, points.len() / self.dimension)?;
        }
        Ok(true)
    }

    /// What can be had of a batch on which the model gave `error`. The error stands unless the batch has points far
    /// out and the model still works near the centre.
    fn salvage(&mut self, first: usize, weights: &mut [f64], draw: Draw<'_>, error: Error) -> Result<Sample> {
        let mut points = vec![0.0; weights.len() * self.dimension];
        draw(first, &mut points, weights)?;
        let is_far = points.iter().any(|z| z.abs() > FAR);
        if !is_far || self.left() == 0 || !self.works_at(&self.domain.centre())? {
            return Err(error.into());
        }
        self.domain.finish(true)?.apply(&mut points);
        let (mut sample, part_len) = (Sample::default(), weights.len().div_ceil(PARTS_OF_FAILED_BATCH));
        // Trying again may take only a small share of what is left.
        let can_try_again = (PARTS_OF_FAILED_BATCH * weights.len()) as u64 <= self.left();
        for points in points.chunks(part_len * self.dimension) {
            let (count, outputs) = (points.len() / self.dimension, self.outputs());
            let part = if can_try_again { self.try_call(points)? } else { None };
            let unknown = || Sample { outputs, values: vec![f64::NAN; count * outputs], ..Sample::default() };
            self.append(&mut sample, part.unwrap_or_else(unknown), count)?;
        }
        Ok(sample)
    }

    fn check_budget(&self, count: usize) -> Result<()> {
        if count as u64 <= self.left() { Ok(()) } else { Err(Halt::BudgetSpent) }
    }

    /// `None` if the model returns an error.
    fn try_call(&self, points: &[f64]) -> Result<Option<Sample>> {
        self.check_budget(points.len() / self.dimension)?;
        match self.call_once(points) {
            _ if self.progress.is_stopped() => Err(Halt::Stopped),
            Err(Halt::Failed(Error::Model(_))) => Ok(None),
            result => result.map(Some),
        }
    }

    /// The values of one batch, with no weights.
    fn call_once(&self, points: &[f64]) -> Result<Sample> {
        let count = points.len() / self.dimension;
        let mut values = Vec::with_capacity(count * self.outputs.unwrap_or(1));
        self.spent.fetch_add(count as u64, Relaxed);
        let result = (self.call)(points, &mut values);
        self.progress.count(count as u64);
        result?;
        let outputs = values.len() / count;
        if values.len() != count * self.outputs.unwrap_or(outputs) || !(1..=MAX_OUTPUTS).contains(&outputs) {
            return Err(Error::Count { points: count, values: values.len(), outputs: self.outputs }.into());
        }
        let fault = values.iter().position(|value| !value.is_finite()).map(|place| Error::NotFinite {
            point: points[place / outputs * self.dimension..][..self.dimension].to_vec(),
            output: place % outputs,
            value: values[place],
        });
        Ok(Sample { outputs, values, weights: Vec::new(), fault })
    }

    /// Adds the values at `count` more points. The first ever set the number of outputs.
    fn append(&mut self, sample: &mut Sample, part: Sample, count: usize) -> Result<()> {
        sample.outputs = *self.outputs.get_or_insert(part.outputs);
        if part.outputs != sample.outputs {
            return Err(Error::Count { points: count, values: part.values.len(), outputs: self.outputs }.into());
        }
        sample.values.extend(part.values);
        sample.fault = sample.fault.take().or(part.fault);
        Ok(())
    }

    fn record_extremes(&mut self, sample: &Sample) {
        self.extremes.resize(self.outputs(), [f64::INFINITY, f64::NEG_INFINITY]);
        for values in sample.values.chunks(sample.outputs.max(1)) {
            for ([least, most], &value) in self.extremes.iter_mut().zip(values).filter(|(_, value)| value.is_finite()) {
                (*least, *most) = (least.min(value), most.max(value));
            }
        }
    }
}
