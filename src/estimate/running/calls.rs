//! The forms in which an integrator takes a model.

use crate::base::error::exact_length;
use crate::estimate::model::failure::Halt;
use crate::estimate::model::{InPlace, Model, OfPoint, OfStream, of_point, of_stream};
use crate::estimate::running::replicates::ReplicateSums;
use crate::estimate::walk::{Input, walk};
use crate::estimate::{Failure, Integrator, Output, Run, Status};
use crate::points::point_source::point::PointLayout;
use crate::simulate::Stream;
use crate::{Error, PointSource};

impl<P: PointSource> Integrator<P> {
    #[inline(always)]
    fn complete<V: Output, T: Input<Real = f64>>(self, model: &mut impl Model<T>) -> Result<V::Estimates, Halt> {
        let mut run = self.start::<V>()?;
        run.evaluate(u64::MAX, model)?;
        Ok(run.outcome()?)
    }

    /// Integrates `f`. Look at the estimate's `warning` and, after a tolerance, at its `status`.
    ///
    /// # Errors
    /// If a setting is out of range, or `f` returns NaN or an infinity.
    pub fn integrate<V: Output>(self, f: impl FnMut(&P::Point) -> V) -> Result<V::Estimates, Error> {
        self.complete::<V, _>(&mut of_point(f)).map_err(Halt::into_error)
    }

    /// Integrates a function that can fail, and stops at its first error.
    ///
    /// # Errors
    /// That error, or one of [`Integrator::integrate`].
    pub fn try_integrate<V: Output, E>(
        self,
        mut f: impl FnMut(&P::Point) -> Result<V, E>,
    ) -> Result<V::Estimates, Failure<E>> {
        let mut model = OfPoint::<P::Point, _, _>::new(|point: &_| f(P::Point::as_self(point)));
        self.complete::<V, f64>(&mut model).map_err(|halt| halt.with(model.error))
    }

    /// Integrates a function that takes a block of points, which it may overwrite, and writes a value for each.
    /// `points` and `values` are the room for a block.
    ///
    /// # Errors
    /// If a setting is out of range, `values` is empty, `points` is not a point for each, or a value is not finite.
    ///
    /// ```
    /// let estimate = prenet::Integrator::fixed::<2, 12>(7).integrate_batch(&mut [0.0; 512], &mut [0.0; 256], |points, values| {
    ///     for (point, value) in points.chunks_exact(2).zip(values) {
    ///         *value = point[0] * point[1];
    ///     }
    /// })?;
    /// assert!((estimate.mean - 0.25).abs() < 1e-9);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn integrate_batch<V: Output>(
        self,
        points: &mut [f64],
        values: &mut [V],
        f: impl FnMut(&mut [f64], &mut [V]),
    ) -> Result<V::Estimates, Error> {
        let mut run = self.start()?;
        run.advance_batch(u64::MAX, points, values, f)?;
        run.outcome()
    }

    /// The mean of a simulator's result. `run` makes one run from its [`Stream`], and may draw any number of
    /// values; the net's dimension is how many of them gain from it. It returns a number, a `bool` for a
    /// probability, or any other [`Output`]. The [`simulate`](crate::simulate) module has an example.
    ///
    /// # Errors
    /// If a setting is out of range, the points have weights, or a result is NaN or infinite.
    pub fn simulate<V: Output>(self, run: impl FnMut(&mut Stream<'_>) -> V) -> Result<V::Estimates, Error> {
        self.complete::<V, _>(&mut of_stream(run)).map_err(Halt::into_error)
    }

    /// The mean of a simulator that can fail. It stops at the first error.
    ///
    /// # Errors
    /// That error, or one of [`Integrator::simulate`].
    pub fn try_simulate<V: Output, E>(
        self,
        run: impl FnMut(&mut Stream<'_>) -> Result<V, E>,
    ) -> Result<V::Estimates, Failure<E>> {
        let mut model = OfStream(run, None);
        self.complete::<V, _>(&mut model).map_err(|halt| halt.with(model.1))
    }

    /// Makes one of a simulator's runs again, such as the one that an [`Error::NotFinite`] names.
    ///
    /// # Errors
    /// If there is no such point, or the points have weights.
    pub fn replay(mut self, replicate: u32, index: u64, mut run: impl FnMut(&mut Stream<'_>)) -> Result<(), Error> {
        let randomization = ReplicateSums::<bool>::new(self.is_warped).randomization(self.seed, replicate);
        let mut model = of_stream(|stream| {
            run(stream);
            true
        });
        self.sampler.check_index(index)?;
        walk(&mut self.sampler, randomization, index..index + 1, &mut model, |_, _| Ok(())).map_err(Halt::into_error)
    }
}

impl<P: PointSource, V: Output> Run<P, V> {
    /// Evaluates `f`, which must be the same function every time, at most `evaluations` more times.
    ///
    /// # Errors
    /// If `f` returns NaN or an infinity. The run is then still whole, just before that point.
    pub fn advance(&mut self, evaluations: u64, f: impl FnMut(&P::Point) -> V) -> Result<Status, Error> {
        self.evaluate(evaluations, &mut of_point(f)).map_err(Halt::into_error)
    }

    /// [`Run::advance`] for an integrand as in [`Integrator::integrate_batch`].
    ///
    /// # Errors
    /// If `values` is empty, `points` is not a point for each, or a value is not finite.
    pub fn advance_batch(
        &mut self,
        evaluations: u64,
        points: &mut [f64],
        values: &mut [V],
        function: impl FnMut(&mut [f64], &mut [V]),
    ) -> Result<Status, Error> {
        if values.is_empty() {
            return Err(Error::Capacity { capacity: 0, needed: 1 });
        }
        exact_length(points.len(), values.len().saturating_mul(self.integrator.sampler.dimension()))?;
        self.evaluate(evaluations, &mut InPlace { function, points, values }).map_err(Halt::into_error)
    }
}
