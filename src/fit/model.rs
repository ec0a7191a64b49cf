//! Calling the user's model: on all cores, in a fixed order, and within the budget.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::error::{Cause, Error, Halt, Result};
use super::progress::Progress;
use crate::hash::hash;
use crate::plan::layout::MAX_OUTPUTS;
use crate::{Plan, Quantity, Seed};

/// What a model may return: `f64`, `[f64; M]` or `Vec<f64>`, or a `Result` of one of them.
///
/// From [`Fit::run`](super::Fit::run) these are the outputs at one point. From
/// [`Fit::run_batch`](super::Fit::run_batch) they are those of each point in turn.
pub trait Response: sealed::Append {}

impl<T: sealed::Append> Response for T {}

pub(super) mod sealed {
    use super::Cause;

    pub trait Append {
        fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause>;
    }

    impl Append for f64 {
        #[inline]
        fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
            [self].append_to(values)
        }
    }

    impl<const M: usize> Append for [f64; M] {
        #[inline]
        fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
            values.extend(self);
            Ok(())
        }
    }

    impl Append for Vec<f64> {
        fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
            values.extend(self);
            Ok(())
        }
    }

    impl<T: Append, E: Into<Cause>> Append for Result<T, E> {
        #[inline]
        fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
            self.map_err(Into::into)?.append_to(values)
        }
    }
}

/// Appends the values at whole points.
pub(super) type Call<'a> = &'a (dyn Fn(&[f64], &mut Vec<f64>) -> std::result::Result<(), Error> + Sync);

/// The values at some points, and their weights.
pub(super) struct Sample {
    outputs: usize,
    /// Point after point.
    values: Vec<f64>,
    pub(super) weights: Vec<f64>,
    /// The first value that was not finite, or the model's first error.
    fault: Option<Error>,
}

impl Sample {
    /// One output at some of the points.
    pub(super) fn output(&self, output: usize, points: Range<usize>) -> impl Iterator<Item = f64> + Clone {
        self.values[points.start * self.outputs..points.end * self.outputs]
            .iter()
            .skip(output)
            .step_by(self.outputs)
            .copied()
    }

    /// The outputs at one point.
    pub(super) fn at(&self, point: usize) -> &[f64] {
        &self.values[point * self.outputs..][..self.outputs]
    }

    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn outputs(&self) -> usize {
        self.outputs
    }

    /// For points of the inputs' own distribution, where a fault is the model's. Elsewhere it only
    /// rules out the map that led there.
    pub(super) fn sound(self) -> Result<Self> {
        match self.fault {
            Some(fault) => Err(fault.into()),
            None => Ok(self),
        }
    }

    /// Whether every value at these points is finite.
    pub(super) fn is_finite(&self, points: Range<usize>) -> bool {
        self.values[points.start * self.outputs..points.end * self.outputs].iter().all(|value| value.is_finite())
    }
}

/// A stage's share of the budget.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    end: u64,
}

impl Allowance {
    pub(super) fn left(self, model: &Model<'_>) -> u64 {
        self.end.saturating_sub(model.spent())
    }
}

pub(super) struct Model<'a> {
    call: Call<'a>,
    pub(super) dimension: usize,
    /// Known after the first call.
    outputs: Option<usize>,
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
        dimension: usize,
        budget: u64,
        seed: u64,
        batch: usize,
        progress: Progress,
    ) -> Self {
        // Keyed apart, so that a run with the fit's own seed meets none of its shifts.
        let seed = hash(seed, u64::MAX);
        Self { call, dimension, outputs: None, batch, budget, spent: 0.into(), progress, seed, seeds_drawn: 0 }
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
    pub(super) fn allow(&self, evaluations: u64) -> Allowance {
        Allowance { end: self.spent() + evaluations }
    }

    /// A shift that nothing has used.
    pub(super) fn fresh_seed(&mut self) -> Seed {
        self.seeds_drawn += 1;
        Seed::new(self.seed, self.seeds_drawn)
    }

    /// The first `count` points of each plan under its shift, one plan after another.
    pub(super) fn sample(&mut self, draws: &[(Plan<&[u32]>, Seed)], count: usize) -> Result<Sample> {
        let dimension = self.dimension;
        self.evaluate(draws.len() * count, &|mut first, mut points, mut weights| {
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

    /// The values at `count` points. `draw` writes the points and weights from a given one on.
    pub(super) fn evaluate(&mut self, count: usize, draw: Draw<'_>) -> Result<Sample> {
        Quantity::Budget.check(self.budget, self.spent() + count as u64, u64::MAX)?;
        let share = count.div_ceil(rayon::current_num_threads()).next_power_of_two();
        let batch = share.min(self.batch).min(MOST_COORDINATES / self.dimension);
        let mut weights = vec![1.0; count];
        let first_failure = AtomicUsize::new(usize::MAX);
        let called = |points: &mut Vec<f64>, (number, weights): (usize, &mut [f64])| {
            // Batches before a failure still run, so that the error reported is the earliest.
            if self.progress.is_stopped() || first_failure.load(Relaxed) < number {
                return Err(Halt::Stopped);
            }
            points.resize(weights.len() * self.dimension, 0.0);
            draw(number * batch, points, weights)?;
            self.call_once(points).inspect_err(|_| _ = first_failure.fetch_min(number, Relaxed))
        };
        let batches: Vec<_> = weights.par_chunks_mut(batch).enumerate().map_init(Vec::new, called).collect();
        if self.progress.is_stopped() {
            return Err(Halt::Stopped);
        }
        let mut sample = Sample { outputs: 0, values: Vec::new(), weights: Vec::new(), fault: None };
        for (weights, batch) in weights.chunks(batch).zip(batches) {
            let (values, fault) = batch?;
            sample.outputs = *self.outputs.get_or_insert(values.len() / weights.len());
            if values.len() != sample.outputs * weights.len() {
                return Err(Error::Count { points: weights.len(), values: values.len(), outputs: self.outputs }.into());
            }
            sample.values.reserve_exact(count * sample.outputs - sample.values.len());
            sample.values.extend(values);
            sample.fault = sample.fault.or(fault);
        }
        Ok(Sample { weights, ..sample })
    }

    /// The values of one batch, and the first that is not finite.
    fn call_once(&self, points: &[f64]) -> Result<(Vec<f64>, Option<Error>)> {
        let count = points.len() / self.dimension;
        let mut values = Vec::with_capacity(count * self.outputs.unwrap_or(1));
        self.spent.fetch_add(count as u64, Relaxed);
        (self.call)(points, &mut values)?;
        self.progress.count(count as u64);
        let outputs = values.len() / count;
        if values.len() != count * self.outputs.unwrap_or(outputs) || !(1..=MAX_OUTPUTS).contains(&outputs) {
            return Err(Error::Count { points: count, values: values.len(), outputs: self.outputs }.into());
        }
        let fault = values.iter().position(|value| !value.is_finite()).map(|place| Error::NotFinite {
            point: points[place / outputs * self.dimension..][..self.dimension].to_vec(),
            output: place % outputs,
            value: values[place],
        });
        Ok((values, fault))
    }
}

/// A batch's points take at most 16 MiB.
const MOST_COORDINATES: usize = 1 << 21;

pub(super) type Draw<'a> = &'a (dyn Fn(usize, &mut [f64], &mut [f64]) -> std::result::Result<(), crate::Error> + Sync);
