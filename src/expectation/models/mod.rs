//! The forms of a model, behind one way to take a run to its end.

#[cfg(feature = "alloc")]
mod batch;
#[cfg(feature = "fit")]
mod fitter;
#[cfg(feature = "rayon")]
mod parallel;

#[cfg(feature = "alloc")]
pub(super) use batch::OfBatch;
#[cfg(feature = "fit")]
use fitter::Fitter;
#[cfg(feature = "rayon")]
pub(super) use parallel::{ParallelOfPoint, ParallelOfStream};

use super::points::InputPoints;
use crate::estimate::evaluation::integrand::ByPoint;
use crate::estimate::running::simulation::ByStream;
use crate::estimate::{Failure, Output, Run};
use crate::simulate::Stream;

/// Why the work ends early: `Failure::Integrand(None)` if it was stopped.
pub(super) type Halt<E> = Failure<Option<E>>;

/// A [`Progress`](crate::Progress), if there is one to tell.
#[derive(Clone, Debug, Default)]
pub(super) struct Meter {
    #[cfg(feature = "std")]
    pub(super) progress: Option<crate::Progress>,
}

#[cfg_attr(not(feature = "std"), expect(unused_variables, reason = "there is no progress without `std`"))]
impl Meter {
    /// Makes a call that evaluates `count` points, unless the work is stopped. A call that fails after that was
    /// probably interrupted, so its error is dropped.
    #[inline]
    fn call<T, E>(&self, count: usize, call: impl FnOnce() -> Result<T, E>) -> Result<T, Option<E>> {
        #[cfg(feature = "std")]
        if let Some(progress) = &self.progress {
            if progress.is_stopped() {
                return Err(None);
            }
            let value = call().map_err(|error| (!progress.is_stopped()).then_some(error))?;
            progress.count(count as u64);
            return Ok(value);
        }
        call().map_err(Some)
    }

    /// Tells what is being done, and about how many evaluations are still to come.
    pub(super) fn announce(&self, stage: &'static str, remaining: u64) {
        #[cfg(feature = "std")]
        if let Some(progress) = &self.progress {
            progress.enter(stage);
            progress.expect(remaining);
        }
    }
}

pub(super) trait Model<V: Output> {
    type Error;

    fn finish(&mut self, run: &mut Run<InputPoints<'_>, V>, meter: &Meter) -> Result<(), Halt<Self::Error>>;

    /// The way to fit a plan to it, if it is a function of its inputs.
    #[cfg(feature = "fit")]
    fn fitter(&mut self) -> Option<&mut dyn Fitter> {
        None
    }
}

/// A function of one point, called on this thread. The second field only names its result.
pub(super) struct OfPoint<F, V, E>(pub(super) F, pub(super) core::marker::PhantomData<fn() -> (V, E)>);

impl<V: Output, E, F: FnMut(&[f64]) -> Result<V, E>> Model<V> for OfPoint<F, V, E> {
    type Error = E;

    fn finish(&mut self, run: &mut Run<InputPoints<'_>, V>, meter: &Meter) -> Result<(), Halt<E>> {
        run.evaluate(u64::MAX, ByPoint(|point: &[f64]| meter.call(1, || (self.0)(point)))).map(drop)
    }

    #[cfg(feature = "fit")]
    fn fitter(&mut self) -> Option<&mut dyn Fitter> {
        Some(self)
    }
}

/// A simulator, called on this thread.
pub(super) struct OfStream<F>(pub(super) F);

impl<V: Output, F: FnMut(&mut Stream<'_>) -> V> Model<V> for OfStream<F> {
    type Error = core::convert::Infallible;

    fn finish(&mut self, run: &mut Run<InputPoints<'_>, V>, meter: &Meter) -> Result<(), Halt<Self::Error>> {
        let simulator = |stream: &mut Stream<'_>| meter.call(1, || Ok((self.0)(stream)));
        run.evaluate(u64::MAX, ByStream(simulator)).map(drop)
    }
}

#[cfg(feature = "fit")]
impl<V: Output, E, F: FnMut(&[f64]) -> Result<V, E>> Fitter for OfPoint<F, V, E> {
    fn fit(
        &mut self,
        fit: crate::fit::Fit,
        dimension: usize,
        spent: &std::sync::atomic::AtomicU64,
    ) -> Option<crate::fit::Fitted> {
        fitter::fit_on_this_thread(&fit, |points| {
            let mut values = Vec::new();
            for point in points.chunks_exact(dimension) {
                spent.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                values.extend((self.0)(point).ok()?.components());
            }
            Some(values)
        })
    }
}
