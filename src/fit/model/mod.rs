//! Calling the user's model: in a fixed order, within its domain and within the budget.

pub(super) mod domain;
pub(super) mod limits;
mod sample;

use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, PoisonError};

use domain::{Domain, FAR};
pub(super) use sample::Sample;

use super::error::{Error, Halt, Result};
use crate::base::hash::hash;
use crate::estimate::model::{self, Batch};
use crate::plan::layout::MAX_OUTPUTS;
use crate::points::warp::Warp;
use crate::{Plan, PointSource, Progress, Seed};

/// A batch that fails far out is tried again in so many parts, so that the sound ones are not lost.
const PARTS_OF_FAILED_BATCH: usize = 8;

/// Writes points and their weights, from the point with a given number on.
pub(super) type Draw<'a> = &'a (dyn Fn(usize, &mut [f64], &mut [f64]) -> std::result::Result<(), crate::Error> + Sync);

/// What a [`Draw`] writes, which decides whose fault a failure is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drawn {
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
    function: &'a mut dyn model::Model,
    pub(super) domain: Domain,
    pub(super) dimension: usize,
    /// The least and the greatest finite value of each output so far. It is empty before the first.
    extremes: Vec<Range<f64>>,
    pub(super) budget: u64,
    spent: u64,
    pub(super) progress: Progress,
    seed: Seed,
}

impl<'a> Model<'a> {
    pub(super) fn new(
        function: &'a mut dyn model::Model,
        domain: Domain,
        budget: u64,
        seed: u64,
        progress: Progress,
    ) -> Self {
        // Keyed apart, so that a run with the fit's own seed meets none of its shifts.
        let seed = Seed::from(hash(seed, u64::MAX));
        Self { function, dimension: domain.dimension(), domain, extremes: Vec::new(), budget, spent: 0, progress, seed }
    }

    pub(super) fn outputs(&self) -> usize {
        self.extremes.len()
    }

    /// The distance between an output's least and greatest value so far.
    pub(super) fn range(&self, output: usize) -> f64 {
        (self.extremes[output].end - self.extremes[output].start).max(0.0)
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent
    }

    pub(super) fn left(&self) -> u64 {
        self.budget - self.spent
    }

    /// Sets aside `evaluations` for a stage.
    pub(super) fn share(&self, evaluations: u64) -> Share {
        Share { end: self.spent + evaluations.min(self.left()) }
    }

    /// A shift that nothing has used.
    pub(super) fn fresh_seed(&mut self) -> Seed {
        self.seed = Seed::new(self.seed.key, 1);
        self.seed
    }

    /// Whether the fit may use rayon's threads. It does only if the model does.
    pub(super) fn is_parallel(&self) -> bool {
        self.function.calls(self.dimension).is_parallel()
    }

    /// The first `count` points of each candidate's plan under its shift, one plan after another. Either all
    /// start from normals, or none does.
    pub(super) fn sample(&mut self, draws: &[(Plan<&[u32]>, Seed)], count: usize) -> Result<Sample> {
        self.replicates(draws, count, false)
    }

    /// The same, and if `is_warped` each under the warp that an [`Integrator`](crate::Integrator) gives it. A net that
    /// was chosen without that may rest on a symmetry of the model, which the warp breaks.
    pub(super) fn replicates(
        &mut self,
        draws: &[(Plan<&[u32]>, Seed)],
        count: usize,
        is_warped: bool,
    ) -> Result<Sample> {
        let dimension = self.dimension;
        let drawn = match draws.first() {
            _ if draws.iter().any(|(plan, _)| plan.layout().stretches > 0) => Drawn::Moved,
            Some((plan, _)) if plan.layout().normal => Drawn::Normal,
            _ => Drawn::Uniform,
        };
        let of_warp = Mutex::new(vec![1.0; draws.len() * count]);
        let sample = self.evaluate(drawn, draws.len() * count, &|mut first, mut points, mut weights| {
            while !weights.is_empty() {
                let (plan, seed) = &draws[first / count];
                let len = weights.len().min(count - first % count);
                let (own_points, own_weights);
                (own_points, points) = points.split_at_mut(len * dimension);
                (own_weights, weights) = weights.split_at_mut(len);
                let mut sampler = plan.sampler(*seed, Vec::new())?;
                sampler.seek((first % count) as u64)?;
                if is_warped {
                    let (warp, mut own) = (Warp::new(*seed, &sampler), vec![1.0; len]);
                    sampler.fill_changed(own_points, own_weights, &mut |uniforms| warp.apply(uniforms, &mut own))?;
                    of_warp.lock().unwrap_or_else(PoisonError::into_inner)[first..][..len].copy_from_slice(&own);
                } else {
                    sampler.fill_f64(own_points, own_weights)?;
                }
                first += len;
            }
            Ok(())
        })?;
        Ok(Sample { of_warp: of_warp.into_inner().unwrap_or_else(PoisonError::into_inner), ..sample })
    }

    /// The values at the `count` points that `draw` writes.
    pub(super) fn evaluate(&mut self, drawn: Drawn, count: usize, draw: Draw<'_>) -> Result<Sample> {
        if count == 0 {
            return Ok(Sample { outputs: self.outputs(), ..Sample::default() });
        }
        self.check_budget(count)?;
        let finish = self.domain.finish(drawn != Drawn::Uniform)?;
        let mut sample = Sample { weights: vec![1.0; count], outputs: self.outputs(), ..Sample::default() };
        let mut points = Vec::new();
        let mut first = 0;
        while first < count {
            let len = self.batch_len().min(count - first);
            points.resize(len * self.dimension, 0.0);
            let weights = &mut sample.weights[first..first + len];
            let draw_inputs = |place: usize, points: &mut [f64], weights: &mut [f64]| {
                draw(first + place, points, weights).map(|()| finish.apply(points))
            };
            draw_batch(self.is_parallel(), &mut points, weights, &draw_inputs)?;
            for failed in self.call(&points, &mut sample, drawn == Drawn::Moved)? {
                if drawn != Drawn::Moved || !self.is_far_out(first + failed.start..first + failed.end, draw)? {
                    return Err(Halt::ModelFailed);
                }
                let rows = &mut sample.values[(first + failed.start) * sample.outputs..];
                self.salvage(&points[failed.start * self.dimension..failed.end * self.dimension], rows)?;
            }
            first += len;
        }
        Ok(sample)
    }

    /// Whether the model is finite at all these points, which are given in standard deviations of each input.
    pub(super) fn works_at(&mut self, deviations: &[f64]) -> Result<bool> {
        let mut points = deviations.to_vec();
        self.domain.to_inputs(&mut points)?;
        for points in points.chunks(self.batch_len() * self.dimension) {
            let mut sample = Sample::default();
            if !self.call(points, &mut sample, false)?.is_empty() || sample.fault.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn batch_len(&self) -> usize {
        self.function.calls(self.dimension).batch_len(self.dimension, self.outputs(), u64::MAX)
    }

    /// Whether a failure at these `points` of `draw` may be put down to how far out they are. That takes a point far
    /// out among them, and a model that still works near the centre.
    fn is_far_out(&mut self, points: Range<usize>, draw: Draw<'_>) -> Result<bool> {
        let mut normals = vec![0.0; points.len() * self.dimension];
        draw(points.start, &mut normals, &mut vec![0.0; points.len()])?;
        let is_far = normals.iter().any(|z| z.abs() > FAR);
        Ok(is_far && (points.len() == 1 || self.works_at(&self.domain.centre())?))
    }

    /// Writes to `rows` what can be had of a batch on which the model failed as a whole.
    fn salvage(&mut self, points: &[f64], rows: &mut [f64]) -> Result<()> {
        let count = points.len() / self.dimension;
        // Trying again may take only a small share of what is left.
        if count < PARTS_OF_FAILED_BATCH || (PARTS_OF_FAILED_BATCH * count) as u64 > self.left() {
            return Ok(());
        }
        let mut sample = Sample::default();
        for part in points.chunks(count.div_ceil(PARTS_OF_FAILED_BATCH) * self.dimension) {
            self.call(part, &mut sample, true)?;
        }
        rows[..sample.values.len()].copy_from_slice(&sample.values);
        Ok(())
    }

    fn check_budget(&self, count: usize) -> Result<()> {
        if count as u64 <= self.left() { Ok(()) } else { Err(Halt::BudgetSpent) }
    }

    /// Appends the values at a batch of points to `sample`, and returns the runs of points at which the model gave an
    /// error. Their values are NaN. Unless it `goes_on`, the first such error ends the batch.
    fn call(&mut self, points: &[f64], sample: &mut Sample, goes_on: bool) -> Result<Vec<Range<usize>>> {
        self.check_budget(points.len() / self.dimension)?;
        let batch = Batch { points, dimension: self.dimension, seed: self.seed, first_index: 0 };
        let mut failed: Vec<Range<usize>> = Vec::new();
        let mut miscount = None;
        let mut place = 0;
        let extremes = &mut self.extremes;
        let result = self.function.evaluate(batch, &mut |values| {
            match (values, failed.last_mut()) {
                (Some(values), _) => miscount = miscount.take().or(record(extremes, values).err()),
                (None, Some(last)) if last.end == place => last.end += 1,
                (None, _) => failed.push(place..place + 1),
            }
            sample.push(batch.point(place), values, extremes.len());
            place += 1;
            if goes_on || failed.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        self.spent += place as u64;
        self.progress.count(place as u64);
        if self.progress.is_stopped() {
            return Err(Halt::Stopped);
        }
        result?;
        miscount.map_or(Ok(failed), |error| Err(error.into()))
    }
}

/// Widens the `extremes` to hold one point's `values`. The first ever set the number of outputs.
fn record(extremes: &mut Vec<Range<f64>>, values: &[f64]) -> std::result::Result<(), Error> {
    let outputs = Some(extremes.len()).filter(|&outputs| outputs > 0);
    if values.len() != outputs.unwrap_or(values.len()) || !(1..=MAX_OUTPUTS).contains(&values.len()) {
        return Err(Error::Count { points: 1, values: values.len(), outputs });
    }
    extremes.resize(values.len(), f64::INFINITY..f64::NEG_INFINITY);
    for (range, &value) in extremes.iter_mut().zip(values).filter(|(_, value)| value.is_finite()) {
        *range = range.start.min(value)..range.end.max(value);
    }
    Ok(())
}

/// Writes the points of a batch and their weights, on all cores if the model `is_parallel`.
fn draw_batch(
    is_parallel: bool,
    points: &mut [f64],
    weights: &mut [f64],
    draw: Draw<'_>,
) -> std::result::Result<(), crate::Error> {
    use rayon::prelude::*;
    if !is_parallel {
        return draw(0, points, weights);
    }
    let dimension = points.len() / weights.len();
    let len = weights.len().div_ceil(rayon::current_num_threads()).next_power_of_two();
    let parts = points.par_chunks_mut(len * dimension).zip(weights.par_chunks_mut(len)).enumerate();
    parts.try_for_each(|(part, (points, weights))| draw(part * len, points, weights))
}
