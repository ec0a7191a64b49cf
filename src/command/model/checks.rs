//! The few runs of a model that go into no estimate. They show whether it has changed, and whether its noise repeats.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::estimate::Warning;
use crate::{Estimate, Progress};

use super::Program;
use crate::command::Result;
use crate::command::output::{say, warn};

/// Vector code may round a point's value differently at another place in a batch, by less than this share.
const ROUNDING: f64 = 1e-6;

pub(crate) struct Checks<'a> {
    program: &'a Program,
    dimension: usize,
    progress: Progress,
    evaluations: AtomicUsize,
    has_looked: AtomicBool,
    noise_repeats: AtomicBool,
}

impl<'a> Checks<'a> {
    pub(crate) fn new(program: &'a Program, dimension: usize, progress: Progress) -> Self {
        let (evaluations, has_looked, noise_repeats) = Default::default();
        Self { program, dimension, progress, evaluations, has_looked, noise_repeats }
    }

    pub(crate) fn evaluate(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.evaluations.fetch_add(points.len() / self.dimension, Relaxed);
        let batches = points.chunks(self.program.batch.max(1).saturating_mul(self.dimension));
        let values = batches.map(|batch| self.program.evaluate(batch, self.dimension, &self.progress));
        Ok(values.collect::<Result<Vec<_>>>()?.concat())
    }

    /// A program that never seeds its generator gives a `point` two values in one batch, and the same two in the next.
    /// Only the first call looks.
    pub(crate) fn look_for_repeated_noise(&self, point: &[f64]) {
        if self.has_looked.swap(true, Relaxed) || self.program.batch < 2 {
            return;
        }
        let Ok(values) = self.evaluate(&point.repeat(2)) else { return };
        let (first, second) = values.split_at(values.len() / 2);
        let is_noisy = first.iter().zip(second).any(|(a, b)| (a - b).abs() > ROUNDING * a.abs().max(b.abs()));
        let repeats = is_noisy && self.evaluate(&point.repeat(2)).is_ok_and(|again| again == values);
        self.noise_repeats.store(repeats, Relaxed);
    }

    /// Gives an estimate the warning that its noise calls for.
    pub(crate) fn mark(&self, estimate: &mut Estimate) {
        estimate.warning = self.noise_repeats.load(Relaxed).then_some(Warning::RepeatedNoise).or(estimate.warning);
    }

    pub(crate) fn report(&self) {
        if let count @ 1.. = self.evaluations.load(Relaxed) {
            say(format_args!("{count} more runs checked the model."));
        }
        if self.noise_repeats.load(Relaxed) {
            warn(Warning::RepeatedNoise);
        }
    }
}
