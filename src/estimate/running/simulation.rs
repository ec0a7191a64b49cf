//! Estimates of a simulator's mean: each point is one run's stream.

use core::cell::Cell;
use core::convert::Infallible;

use crate::estimate::evaluation::integrand::Integrand;
use crate::estimate::{Failure, Integrator, Output, Points, Run, Status};
use crate::points::point_source::blocks::{BLOCK, in_blocks};
use crate::simulate::{RunKeys, Stream, check_unweighted};
use crate::{Error, PointSource, Seed};

/// A function of one run's stream.
pub(crate) struct ByStream<F>(pub(crate) F);

impl<P: Points, V, E, F: FnMut(&mut Stream<'_>) -> Result<V, E>> Integrand<P, V> for ByStream<F> {
    type Error = E;

    #[inline]
    fn evaluate(
        &mut self,
        sampler: &mut P,
        seed: Seed,
        count: u64,
        mut take: impl FnMut(&P::Source, &V, f64) -> Result<(), Failure<E>>,
    ) -> Result<(), Failure<E>> {
        let source = sampler.source_mut();
        check_unweighted(source)?;
        let (dimension, keys, mut index) = (source.dimension(), RunKeys::new(seed), source.index());
        in_blocks::<<P::Source as PointSource>::Point, u32, _>(dimension, count, BLOCK, |block| {
            source.fill_u32(block)?;
            for coordinates in block.chunks_exact(dimension) {
                let value = (self.0)(&mut Stream::new(coordinates, keys.of(index), &Cell::new(0)));
                take(source, &value.map_err(Failure::Integrand)?, 1.0)?;
                index += 1;
            }
            Ok(())
        })
    }
}

impl<P: Points> Integrator<P> {
    /// The mean of a simulator's result. `run` makes one run from its [`Stream`], and may draw any number of
    /// values; the net's dimension is how many of them gain from it. It returns a number, a `bool` for a
    /// probability, or any other [`Output`].
    ///
    /// [`Streams`](crate::simulate::Streams) replays any one run.
    ///
    /// # Errors
    /// If a setting is out of range, the points have weights, or a result is NaN or infinite.
    ///
    /// ```
    /// use prenet::{Goal, Integrator, simulate::Draw};
    ///
    /// // Two dice make seven once in six throws.
    /// let seven = Integrator::adaptive::<2>(7, Goal::Absolute(1e-4))
    ///     .simulate(|stream| (6.0 * stream.uniform()).ceil() + (6.0 * stream.uniform()).ceil() == 7.0)?;
    /// assert!((seven.mean - 1.0 / 6.0).abs() < 2e-4);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn simulate<V: Output>(self, run: impl FnMut(&mut Stream<'_>) -> V) -> Result<V::Estimates, Error> {
        let mut simulation = self.start()?;
        simulation.advance_simulation(u64::MAX, run)?;
        simulation.outcome()
    }

    /// The mean of a simulator that can fail. It stops at the first error.
    ///
    /// # Errors
    /// That error, or one of [`Integrator::simulate`].
    ///
    /// ```
    /// use prenet::{Integrator, simulate::Draw};
    ///
    /// let grandchildren = Integrator::fixed::<2, 10>(7).try_simulate(|stream| {
    ///     let children = stream.poisson(1.5)?;
    ///     stream.poisson(1.5 * children as f64).map(|count| count as f64)
    /// })?;
    /// assert!((grandchildren.mean - 2.25).abs() < 0.01);
    /// # Ok::<(), prenet::estimate::Failure<prenet::Error>>(())
    /// ```
    pub fn try_simulate<V: Output, E>(
        self,
        run: impl FnMut(&mut Stream<'_>) -> Result<V, E>,
    ) -> Result<V::Estimates, Failure<E>> {
        let mut simulation = self.start()?;
        simulation.evaluate(u64::MAX, ByStream(run))?;
        Ok(simulation.outcome()?)
    }

    /// Quantiles of a simulator's result, such as its median and its 99th percentile, each with an interval as
    /// from [`Estimate::from_quantile`](crate::estimate::Estimate::from_quantile). It keeps every run's result in memory.
    ///
    /// # Errors
    /// Those of [`Integrator::simulate`]; or if the goal is a tolerance, or there are too few runs for a quantile.
    ///
    /// ```
    /// use prenet::{Integrator, simulate::Draw};
    ///
    /// let [median, worst] = Integrator::fixed::<1, 10>(7).simulate_quantiles([0.5, 0.99], |run| run.exponential())?;
    /// assert!(median.interval().contains(&2f64.ln()) && worst.interval().contains(&100f64.ln()));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub fn simulate_quantiles<const M: usize>(
        self,
        probabilities: [f64; M],
        mut run: impl FnMut(&mut Stream<'_>) -> f64,
    ) -> Result<[crate::Estimate; M], Error> {
        use crate::estimate::statistics::quantile::{check_probability, estimate};
        let (replicates, confidence) = (self.replicates, self.confidence);
        let runs = self.fixed_points()? * u64::from(replicates);
        probabilities.iter().try_for_each(|&p| check_probability(p, runs))?;
        let mut values = alloc::vec::Vec::new();
        let has_room = usize::try_from(runs).is_ok_and(|runs| values.try_reserve_exact(runs).is_ok());
        crate::base::error::require(has_room, "the number of runs", runs as f64, "few enough to keep in memory")?;
        let mean = self.simulate(|stream| {
            let value = run(stream);
            values.push(value);
            value
        })?;
        let mut estimates = [mean; M];
        for (own, p) in estimates.iter_mut().zip(probabilities) {
            *own = estimate(&values, replicates, p, confidence)?;
        }
        Ok(estimates)
    }
}

impl<P: Points, V: Output> Run<P, V> {
    /// Makes at most so many more `runs` of a simulator, as [`Integrator::simulate`] does. Use it to work a
    /// little at a time, to save and resume, or for a ratio by [`Run::estimate_of`].
    ///
    /// # Errors
    /// If the points have weights, or a result is NaN or infinite. The run is then still whole.
    ///
    /// ```
    /// use prenet::{Integrator, simulate::Draw};
    ///
    /// let mut run = Integrator::fixed::<2, 10>(7).start()?;
    /// run.advance_simulation(u64::MAX, |stream| {
    ///     let (up, down) = (9.0 * stream.exponential(), stream.exponential());
    ///     [up, up + down]
    /// })?;
    /// assert!((run.estimate_of(|means| means[0] / means[1])?.mean - 0.9).abs() < 1e-3);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn advance_simulation(
        &mut self,
        runs: u64,
        mut run: impl FnMut(&mut Stream<'_>) -> V,
    ) -> Result<Status, Error> {
        let run = |stream: &mut Stream<'_>| Ok::<V, Infallible>(run(stream));
        self.evaluate(runs, ByStream(run)).map_err(Failure::into_error)
    }
}
