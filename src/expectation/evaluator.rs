//! The one place that calls the model, and so the one that counts its evaluations.

use core::ops::ControlFlow;

use super::watcher::Watcher;
use crate::Error;
use crate::base::error::exact_length;
use crate::base::storage::claim;
use crate::estimate::model::{Batch, Calls, Model, Report};
use crate::points::point_source::blocks::{Words, too_wide};

pub(super) struct Evaluator<'a> {
    pub(super) model: &'a mut dyn Model,
    budget: u64,
    pub(super) spent: u64,
    /// The number of outputs, or 0 before the first evaluation.
    outputs: usize,
    pub(super) watcher: &'a Watcher,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(model: &'a mut dyn Model, budget: u64, watcher: &'a Watcher) -> Self {
        Self { model, budget, spent: 0, outputs: 0, watcher }
    }

    pub(super) fn left(&self) -> u64 {
        self.budget - self.spent
    }
}

impl Model for Evaluator<'_> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        let (requested, remaining) = ((batch.points.len() / batch.dimension) as u64, self.left());
        if requested > remaining {
            return Err(Error::Exhausted { requested, remaining });
        }
        let (Self { model, spent, outputs, watcher, .. }, mut result) = (self, Ok(()));
        watcher.go_on()?;
        model.evaluate(batch, &mut |values| {
            *spent += 1;
            watcher.count_one();
            if *outputs == 0 {
                *outputs = values.map_or(0, |values| values.len().max(1));
            }
            if result.is_ok() {
                // A call that fails after a stop was probably interrupted.
                result = values.map_or_else(|| watcher.go_on(), |values| exact_length(values.len(), *outputs));
            }
            let goes_on = result.is_ok() && report(values).is_continue() && watcher.go_on().is_ok();
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        result.and(watcher.go_on())
    }

    fn calls(&self, dimension: usize) -> Calls {
        let most_unseen = self.watcher.most_unseen(self.spent);
        Calls::Batches(self.model.calls(dimension).batch_len(dimension, self.outputs, most_unseen))
    }
}

/// A simulator, as a model of uniforms.
pub(super) struct OnUniforms<M>(pub(super) M);

impl<M: Model<u32>> Model for OnUniforms<M> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        const CELLS: f64 = (1u64 << u32::BITS) as f64;
        let (Batch { points, dimension, seed, first_index }, mut room) = (batch, Words::new());
        let words = claim(&mut room, points.len()).map_err(|_| too_wide(dimension))?;
        words.iter_mut().zip(points).for_each(|(word, uniform)| *word = (uniform * CELLS) as u32);
        self.0.evaluate(Batch { points: words, dimension, seed, first_index }, report)
    }

    fn calls(&self, dimension: usize) -> Calls {
        if cfg!(feature = "alloc") { self.0.calls(dimension) } else { Calls::Batches(1) }
    }
}
