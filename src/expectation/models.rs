//! The forms of a model, behind one way to take a run to its end.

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
    fn fitter(&mut self) -> Option<&mut dyn super::fitting::Fitter> {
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
    fn fitter(&mut self) -> Option<&mut dyn super::fitting::Fitter> {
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

#[cfg(feature = "rayon")]
pub(super) use parallel::{ParallelOfPoint, ParallelOfStream};

#[cfg(feature = "rayon")]
mod parallel {
    use core::convert::Infallible;

    use super::{ByPoint, ByStream, Halt, InputPoints, Meter, Model, Output, Run, Stream};

    pub(in crate::expectation) struct ParallelOfPoint<F>(pub(in crate::expectation) F);

    impl<V: Output, F: Fn(&[f64]) -> V + Sync> Model<V> for ParallelOfPoint<F> {
        type Error = Infallible;

        fn finish(&mut self, run: &mut Run<InputPoints<'_>, V>, meter: &Meter) -> Result<(), Halt<Infallible>> {
            run.side_by_side(|| ByPoint(|point: &[f64]| meter.call(1, || Ok((self.0)(point))))).map(drop)
        }

        #[cfg(feature = "fit")]
        fn fitter(&mut self) -> Option<&mut dyn crate::expectation::fitting::Fitter> {
            Some(self)
        }
    }

    pub(in crate::expectation) struct ParallelOfStream<F>(pub(in crate::expectation) F);

    impl<V: Output, F: Fn(&mut Stream<'_>) -> V + Sync> Model<V> for ParallelOfStream<F> {
        type Error = Infallible;

        fn finish(&mut self, run: &mut Run<InputPoints<'_>, V>, meter: &Meter) -> Result<(), Halt<Infallible>> {
            run.side_by_side(|| ByStream(|stream: &mut Stream<'_>| meter.call(1, || Ok((self.0)(stream))))).map(drop)
        }
    }
}

#[cfg(feature = "alloc")]
pub(super) use batch::OfBatch;

#[cfg(feature = "alloc")]
mod batch {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::{Failure, Halt, InputPoints, Meter, Model, Run};
    use crate::{Error, PointSource};

    /// A call's points, and its values, take at most about 32 MiB each.
    const MOST_NUMBERS: usize = 1 << 22;
    /// A call may have so many points whatever their size. The first has no more, since the outputs are not known.
    const SAFE_POINTS: usize = 384;

    /// A function of many points that returns each one's outputs in turn.
    pub(in crate::expectation) struct OfBatch<F> {
        pub(in crate::expectation) function: F,
        pub(in crate::expectation) most_points: usize,
        /// 0 until the first call.
        pub(in crate::expectation) outputs: usize,
    }

    impl<F> OfBatch<F> {
        /// The most points in the next call.
        pub(in crate::expectation) fn points_a_call(&self, dimension: usize) -> usize {
            let by_memory = if self.outputs == 0 { 0 } else { MOST_NUMBERS / self.outputs.max(dimension) };
            by_memory.max(SAFE_POINTS).min(self.most_points)
        }
    }

    impl<E, F: FnMut(&[f64]) -> Result<Vec<f64>, E>> Model<Vec<f64>> for OfBatch<F> {
        type Error = E;

        fn finish(&mut self, run: &mut Run<InputPoints<'_>, Vec<f64>>, meter: &Meter) -> Result<(), Halt<E>> {
            let dimension = run.integrator.sampler.dimension();
            while run.pending() > 0 {
                let count = run.pending().min(self.points_a_call(dimension) as u64) as usize;
                let (mut points, mut weights) = (vec![0.0; count * dimension], vec![0.0; count]);
                run.visit_pending(count, |source, own| {
                    source.fill_weighted(&mut points[own.start * dimension..own.end * dimension], &mut weights[own])
                })?;
                let values = meter.call(count, || (self.function)(&points)).map_err(Failure::Integrand)?;
                if self.outputs == 0 {
                    self.outputs = (values.len() / count).max(1);
                }
                if values.len() != count * self.outputs {
                    return Err(Error::Length { len: values.len(), expected: count * self.outputs }.into());
                }
                run.add_rows(&values, &weights)?;
            }
            Ok(())
        }

        #[cfg(feature = "fit")]
        fn fitter(&mut self) -> Option<&mut dyn crate::expectation::fitting::Fitter> {
            Some(self)
        }
    }
}
