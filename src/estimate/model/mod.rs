//! The forms of a user's model, behind one way to call it on a batch of points.

#[cfg(feature = "alloc")]
pub(crate) mod batch;
pub(crate) mod failure;
pub(crate) mod output;
#[cfg(feature = "rayon")]
pub(crate) mod parallel;
#[cfg(feature = "std")]
pub(crate) mod progress;

use core::cell::Cell;
use core::marker::PhantomData;
use core::ops::ControlFlow;

use output::Numbers;
use output::Output;

use crate::points::point_source::blocks::{BLOCK, MOST_WEIGHTS};
use crate::points::point_source::point::PointLayout;
use crate::simulate::{RunKeys, Stream};
use crate::{Error, Seed};

/// Whole points, one after another: in `f64` or `f32`, or as a simulator's words.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a, T = f64> {
    pub(crate) points: &'a [T],
    pub(crate) dimension: usize,
    /// The randomization of the points, and the index of the first. They key a simulator's pseudorandom draws.
    pub(crate) seed: Seed,
    pub(crate) first_index: u64,
}

impl<T> Batch<'_, T> {
    #[cfg(feature = "alloc")]
    pub(crate) fn len(&self) -> usize {
        self.points.len() / self.dimension
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn point(&self, place: usize) -> &[T] {
        &self.points[place * self.dimension..][..self.dimension]
    }
}

/// Takes the outputs at the next point, or `None` if the model returned an error there. `Break` asks that no further
/// evaluation be started.
pub(crate) type Report<'a, R = f64> = &'a mut dyn FnMut(Option<&[R]>) -> ControlFlow<()>;

/// How a model takes its points.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Calls {
    OneByOne,
    /// In tasks of up to so many, on all the threads of the current rayon pool.
    #[cfg(feature = "rayon")]
    Parallel(usize),
    /// Up to so many in one call.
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
            Self::Batches(most) => most,
        }
    }
}

/// A model of points in `T`, whose outputs are in `R`.
pub(crate) trait Model<T = f64, R = f64> {
    /// Evaluates the points in order. It reports every point that it evaluated exactly once, even after a `Break`, so
    /// that the reports count the evaluations.
    ///
    /// # Errors
    /// If the model returns a wrong number of values, its points are too wide, or the work was stopped.
    fn evaluate(&mut self, batch: Batch<'_, T>, report: Report<'_, R>) -> Result<(), Error>;

    fn calls(&self, _dimension: usize) -> Calls {
        Calls::OneByOne
    }
}

/// A function of one point, which has the shape `P`.
pub(crate) struct OfPoint<P: ?Sized, F, E> {
    function: F,
    /// Its latest error.
    pub(crate) error: Option<E>,
    shape: PhantomData<fn(&P)>,
}

impl<P: ?Sized, F, E> OfPoint<P, F, E> {
    #[inline(always)]
    pub(crate) fn new(function: F) -> Self {
        Self { function, error: None, shape: PhantomData }
    }
}

/// The model of a `function` that returns no errors.
#[inline(always)]
pub(crate) fn of_point<P: PointLayout + ?Sized, V: Output>(mut function: impl FnMut(&P) -> V) -> impl Model {
    OfPoint::<P, _, ()>::new(
        #[inline(always)]
        move |point: &P::Of<f64>| Ok(function(P::as_self(point))),
    )
}

impl<P, T: 'static, V: Numbers<T>, E, F> Model<T, T> for OfPoint<P, F, E>
where
    P: PointLayout + ?Sized,
    F: FnMut(&P::Of<T>) -> Result<V, E>,
{
    #[inline(always)]
    fn evaluate(&mut self, batch: Batch<'_, T>, report: Report<'_, T>) -> Result<(), Error> {
        for point in P::split(batch.points, batch.dimension) {
            let value = (self.function)(point).map_err(|error| self.error = Some(error));
            if report(value.as_ref().ok().map(V::components)).is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// A simulator, and its latest error.
pub(crate) struct OfStream<F, E>(pub(crate) F, pub(crate) Option<E>);

/// The model of a simulator that returns no errors.
#[inline(always)]
pub(crate) fn of_stream<V: Output>(mut run: impl FnMut(&mut Stream<'_>) -> V) -> impl Model<u32> {
    OfStream(move |stream: &mut Stream<'_>| Ok(run(stream)), None::<()>)
}

impl<V: Output, E, F: FnMut(&mut Stream<'_>) -> Result<V, E>> Model<u32> for OfStream<F, E> {
    #[inline(always)]
    fn evaluate(&mut self, batch: Batch<'_, u32>, report: Report<'_>) -> Result<(), Error> {
        let keys = RunKeys::new(batch.seed);
        for (index, words) in (batch.first_index..).zip(batch.points.chunks_exact(batch.dimension)) {
            let value = (self.0)(&mut Stream::new(words, keys.of(index), &Cell::new(0)));
            if report(value.map_err(|error| self.1 = Some(error)).as_ref().ok().map(V::components)).is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// A function that may overwrite a block of points, and writes a value for each; and the caller's room for a block.
pub(crate) struct InPlace<'a, V, F> {
    pub(crate) function: F,
    pub(crate) points: &'a mut [f64],
    pub(crate) values: &'a mut [V],
}

impl<V: Output, F: FnMut(&mut [f64], &mut [V])> Model for InPlace<'_, V, F> {
    #[inline(always)]
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        let points = &mut self.points[..batch.points.len()];
        let values = &mut self.values[..points.len() / batch.dimension];
        points.copy_from_slice(batch.points);
        values.fill(V::zero());
        (self.function)(points, values);
        values.iter().for_each(|value| _ = report(Some(value.components())));
        Ok(())
    }

    fn calls(&self, _: usize) -> Calls {
        Calls::Batches(self.values.len())
    }
}
