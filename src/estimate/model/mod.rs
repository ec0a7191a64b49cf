//! The forms of a user's model, behind one way to call it on a batch of points.
//!
//! Only the small adapters here are generic, so the code that drives a model is compiled once.

#[cfg(feature = "alloc")]
mod batch;
#[cfg(feature = "rayon")]
mod parallel;
#[cfg(feature = "std")]
pub(crate) mod progress;

#[cfg(feature = "alloc")]
pub(crate) use batch::OfBatch;
#[cfg(feature = "fit")]
pub(crate) use parallel::Task;
#[cfg(feature = "rayon")]
pub(crate) use parallel::{POINTS_A_TASK, Parallel, Rows};

use core::cell::Cell;
use core::ops::ControlFlow;

use crate::base::storage::claim;
use crate::estimate::Output;
use crate::estimate::running::planned::State;
use crate::points::point_source::blocks::{BLOCK, MOST_WEIGHTS, too_wide};
use crate::simulate::{RunKeys, Stream};
use crate::{Error, Seed};

/// Whole points, one after another.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub(crate) points: &'a [f64],
    pub(crate) dimension: usize,
    /// The randomization of the points, and the index of the first. They key a simulator's pseudorandom draws.
    pub(crate) seed: Seed,
    pub(crate) first_index: u64,
}

impl Batch<'_> {
    pub(crate) fn len(&self) -> usize {
        self.points.len() / self.dimension
    }

    pub(crate) fn point(&self, place: usize) -> &[f64] {
        &self.points[place * self.dimension..][..self.dimension]
    }

    /// Runs a simulator on the stream of one point, whose coordinates are uniforms. `words` is as long as a point.
    #[inline]
    pub(crate) fn simulate<V>(&self, place: usize, words: &mut [u32], run: impl FnOnce(&mut Stream<'_>) -> V) -> V {
        const CELLS: f64 = (1u64 << u32::BITS) as f64;
        for (word, uniform) in words.iter_mut().zip(self.point(place)) {
            *word = (uniform * CELLS) as u32;
        }
        let key = RunKeys::new(self.seed).of(self.first_index + place as u64);
        run(&mut Stream::new(words, key, &Cell::new(0)))
    }
}

/// Writes points and their weights, from a given place in a batch on.
type Draw<'a> = &'a (dyn Fn(usize, &mut [f64], &mut [f64]) -> Result<(), Error> + Sync);

/// Writes the points of a batch and their weights, on all cores if the model `is_parallel`.
#[cfg_attr(not(feature = "rayon"), expect(unused_variables, reason = "there is one core without `rayon`"))]
#[inline]
pub(crate) fn draw_batch(
    is_parallel: bool,
    points: &mut [f64],
    weights: &mut [f64],
    draw: Draw<'_>,
) -> Result<(), Error> {
    #[cfg(feature = "rayon")]
    if is_parallel {
        use rayon::prelude::*;
        let dimension = points.len() / weights.len();
        let len = weights.len().div_ceil(rayon::current_num_threads()).next_power_of_two();
        let parts = points.par_chunks_mut(len * dimension).zip(weights.par_chunks_mut(len)).enumerate();
        return parts.try_for_each(|(part, (points, weights))| draw(part * len, points, weights));
    }
    draw(0, points, weights)
}

/// Takes the outputs at the next point, or `None` if the model returned an error there. `Break` asks that no further
/// evaluation be started.
pub(crate) type Report<'a> = &'a mut dyn FnMut(Option<&[f64]>) -> ControlFlow<()>;

/// How a model takes its points.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Calls {
    OneByOne,
    /// In tasks of up to so many, on all the threads of the current rayon pool.
    #[cfg(feature = "rayon")]
    Parallel(usize),
    /// Up to so many in one call.
    #[cfg(feature = "alloc")]
    Batches(usize),
}

impl Calls {
    pub(crate) fn is_parallel(self) -> bool {
        #[cfg(feature = "rayon")]
        if let Self::Parallel(_) = self {
            return true;
        }
        false
    }

    /// The most points of a batch, for a model of so many `outputs`. A parallel batch is evaluated whole, so it keeps
    /// to `most_unseen` points if the threads then have enough.
    #[cfg_attr(not(feature = "rayon"), expect(unused_variables, reason = "no batch is parallel"))]
    pub(crate) fn batch_len(self, dimension: usize, outputs: usize, most_unseen: u64) -> usize {
        /// With an allocator a batch has at least so many points, since shorter fills are slow.
        const LEAST_POINTS: usize = if cfg!(feature = "alloc") { 32 } else { 1 };
        match self {
            Self::OneByOne => 1 << (BLOCK / dimension).clamp(LEAST_POINTS, MOST_WEIGHTS.max(LEAST_POINTS)).ilog2(),
            #[cfg(feature = "rayon")]
            Self::Parallel(most_in_task) => parallel::batch_len(dimension.max(outputs), most_in_task, most_unseen),
            #[cfg(feature = "alloc")]
            Self::Batches(most) => most,
        }
    }
}

pub(crate) trait Model {
    /// Evaluates the points in order. It reports every point that it evaluated exactly once, even after a `Break`, so
    /// that the reports count the evaluations.
    ///
    /// # Errors
    /// If the model returns a wrong number of values, or its points are too wide.
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error>;

    fn calls(&self, _dimension: usize) -> Calls {
        Calls::OneByOne
    }

    /// Whether it takes a stream, and so cannot be given a map's points.
    #[cfg_attr(not(feature = "fit"), expect(dead_code, reason = "there is no map"))]
    fn is_simulator(&self) -> bool {
        false
    }
}

/// A function of one point.
pub(crate) struct OfPoint<F, E> {
    pub(crate) function: F,
    /// Its latest error.
    pub(crate) error: Option<E>,
}

impl<V: Output, E, F: FnMut(&[f64]) -> Result<V, E>> Model for OfPoint<F, E> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        let _ = batch.points.chunks_exact(batch.dimension).try_for_each(|point| match (self.function)(point) {
            Ok(value) => report(Some(value.components())),
            Err(error) => {
                self.error = Some(error);
                report(None)
            }
        });
        Ok(())
    }
}

/// A simulator.
pub(crate) struct OfStream<F>(pub(crate) F);

impl<V: Output, F: FnMut(&mut Stream<'_>) -> V> Model for OfStream<F> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        let mut words = State::new();
        claim(&mut words, batch.dimension).map_err(|_| too_wide(batch.dimension))?;
        let _ = (0..batch.len())
            .try_for_each(|place| report(Some(batch.simulate(place, &mut words, &mut self.0).components())));
        Ok(())
    }

    fn is_simulator(&self) -> bool {
        true
    }
}
