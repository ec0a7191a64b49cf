//! The one place that calls the model, and so the one that counts its evaluations.

use core::ops::ControlFlow;

use super::watcher::Watcher;
use crate::Error;
use crate::base::error::exact_length;
use crate::estimate::Failure;
use crate::estimate::model::{Batch, Calls, Model};

/// Why the work, or a step of it, ends early.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Halt {
    /// The caller asked for it.
    Stopped,
    /// The model returned an error, which its adapter keeps.
    ModelFailed,
    Invalid(Error),
}

impl Halt {
    /// What the caller gets, from a model whose latest error was `of_model`.
    pub(super) fn into_failure<E>(self, of_model: Option<E>) -> Failure<E> {
        match of_model.filter(|_| self == Self::ModelFailed) {
            Some(error) => Failure::Integrand(error),
            None => Failure::Integrator(self.into_error()),
        }
    }

    /// What the caller gets, from a model that returns no errors.
    pub(super) fn into_error(self) -> Error {
        let reason = "the work was stopped before it had an estimate: let it make eight evaluations";
        if let Self::Invalid(error) = self { error } else { Error::Mismatch { reason } }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Invalid(error)
    }
}

/// Takes the place of a point in its batch, and the outputs there or `None` if the model returned an error.
pub(super) type Take<'a> = &'a mut dyn FnMut(usize, Option<&[f64]>) -> Result<(), Halt>;

pub(super) struct Evaluator<'a> {
    model: &'a mut dyn Model,
    budget: u64,
    spent: u64,
    /// The part of that which went to fits and probes.
    spent_exploring: u64,
    /// Whether the model failed at a point that a fit, a probe or a map had chosen.
    pub(super) has_failed_far_out: bool,
    /// The number of outputs, or 0 before the first evaluation.
    outputs: usize,
    pub(super) watcher: &'a Watcher,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(model: &'a mut dyn Model, budget: u64, watcher: &'a Watcher) -> Self {
        Self { model, budget, spent: 0, spent_exploring: 0, has_failed_far_out: false, outputs: 0, watcher }
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent
    }

    pub(super) fn spent_exploring(&self) -> u64 {
        self.spent_exploring
    }

    pub(super) fn left(&self) -> u64 {
        self.budget - self.spent
    }

    #[cfg(feature = "fit")]
    pub(super) fn is_simulator(&self) -> bool {
        self.model.is_simulator()
    }

    pub(super) fn calls(&self, dimension: usize) -> Calls {
        self.model.calls(dimension)
    }

    /// The most points that the next batch may have.
    pub(super) fn batch_len(&self, dimension: usize) -> usize {
        self.model.calls(dimension).batch_len(dimension, self.outputs, self.watcher.most_unseen(self.spent))
    }

    /// Evaluates a batch of at most [`batch_len`](Self::batch_len) points. After `take` fails it gets no more.
    pub(super) fn evaluate(&mut self, batch: Batch<'_>, take: Take<'_>) -> Result<(), Halt> {
        let (requested, remaining) = (batch.len() as u64, self.left());
        if requested > remaining {
            return Err(Error::Exhausted { requested, remaining }.into());
        }
        let Self { model, spent, outputs, watcher, .. } = self;
        if watcher.is_stopped() {
            return Err(Halt::Stopped);
        }

        let mut place = 0;
        let mut result = Ok(());
        model.evaluate(batch, &mut |values| {
            *spent += 1;
            if result.is_ok() {
                result = check_outputs(outputs, values).and_then(|()| take(place, values));
            }
            place += 1;
            watcher.count_one();
            if result.is_ok() && !watcher.is_stopped() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        match result {
            // A call that fails after a stop was probably interrupted.
            Ok(()) | Err(Halt::ModelFailed) if watcher.is_stopped() => Err(Halt::Stopped),
            result => result,
        }
    }

    /// Evaluates points that a fit or a probe has chosen. A failure there is remembered, for a warning.
    #[cfg(feature = "polynomial")]
    pub(super) fn explore(&mut self, batch: Batch<'_>, take: Take<'_>) -> Result<(), Halt> {
        let before = self.spent;
        let mut has_failed = false;
        let result = self.evaluate(batch, &mut |place, values| {
            has_failed |= values.is_none_or(|values| values.iter().any(|value| !value.is_finite()));
            take(place, values)
        });
        self.spent_exploring += self.spent - before;
        self.has_failed_far_out |= has_failed && result != Err(Halt::Stopped);
        result
    }

    /// Tells a watcher what is being done, and about how many evaluations are still to come.
    pub(super) fn announce(&self, stage: &'static str, remaining: u64) {
        self.watcher.announce(stage, remaining.min(self.left()));
    }
}

/// The first values set the number of `outputs`, and all later ones must have as many.
#[inline]
fn check_outputs(outputs: &mut usize, values: Option<&[f64]>) -> Result<(), Halt> {
    let Some(values) = values else { return Ok(()) };
    if *outputs == 0 {
        *outputs = values.len().max(1);
    }
    Ok(exact_length(values.len(), *outputs)?)
}
