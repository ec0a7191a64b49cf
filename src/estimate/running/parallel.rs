//! Integration on all cores.
//!
//! Each replicate is summed in order by one thread, so the bits are those of a single thread. Threads
//! beyond the number of replicates evaluate ahead of the one that sums.

use std::convert::Infallible;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::replicates::Tally;
use super::simulation::ByStream;
use crate::base::parallel;
use crate::estimate::evaluation::integrand::{ByBatch, ByPoint, Integrand};
use crate::estimate::evaluation::value::sealed::Few;
use crate::estimate::statistics::tails::TailStatistics;
use crate::estimate::{Failure, Integrator, Output, Points, Run, Status};
use crate::simulate::Stream;
use crate::{Error, PointSource, Seed};

/// The points in a block of the parallel batch form, and the most that a thread evaluates ahead.
const BLOCK: usize = 256;

impl<P: Points + Clone + Sync> Integrator<P> {
    /// [`Integrator::integrate`] on the current rayon pool, with the same bits on any number of threads.
    ///
    /// # Errors
    /// If a setting is out of range, or a value is not finite. The earliest such point is named, and later work
    /// stops at once.
    ///
    /// ```
    /// let f = |&[x, y]: &[f64; 2]| (x * y).exp();
    /// let integrator = prenet::Integrator::fixed::<2, 12>(7);
    /// assert_eq!(integrator.clone().par_integrate(f)?, integrator.integrate(f)?);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn par_integrate<V: Output>(self, f: impl Fn(&P::Point) -> V + Sync) -> Result<V::Estimates, Error> {
        self.par_try_integrate(|point| Ok::<V, Infallible>(f(point))).map_err(Failure::into_error)
    }

    /// Integrates a function that can fail on the current rayon pool, with the bits of [`Integrator::try_integrate`].
    ///
    /// # Errors
    /// The error of the earliest point that fails; or if a setting is out of range, or a value is not finite.
    pub fn par_try_integrate<V: Output, E: Send>(
        self,
        f: impl Fn(&P::Point) -> Result<V, E> + Sync,
    ) -> Result<V::Estimates, Failure<E>> {
        let mut run = self.start()?;
        run.side_by_side(|| ByPoint(&f))?;
        Ok(run.outcome()?)
    }

    /// Integrates a function of blocks of up to 256 points on the current rayon pool, with the bits of
    /// [`Integrator::integrate_batch`].
    ///
    /// # Errors
    /// If a setting is out of range, or `f` writes NaN or an infinity.
    pub fn par_integrate_batch<V: Output>(
        self,
        f: impl Fn(&mut [f64], &mut [V]) + Sync,
    ) -> Result<V::Estimates, Error> {
        let (dimension, mut run) = (self.sampler.source().dimension(), self.start()?);
        let batch = || ByBatch { points: vec![0.0; BLOCK * dimension], values: vec![V::zero(); BLOCK], f: &f };
        run.side_by_side(batch).map_err(Failure::into_error)?;
        run.outcome()
    }

    /// [`Integrator::simulate`] on the current rayon pool, with the same bits on any number of threads.
    ///
    /// # Errors
    /// Those of [`Integrator::simulate`], and the same one.
    ///
    /// ```
    /// use prenet::{Integrator, simulate::{Draw, Stream}};
    ///
    /// let run = |stream: &mut Stream| stream.normal() + stream.normal() > 2.0;
    /// let integrator = Integrator::fixed::<2, 12>(7);
    /// assert_eq!(integrator.clone().par_simulate(run)?, integrator.simulate(run)?);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn par_simulate<V: Output>(self, run: impl Fn(&mut Stream<'_>) -> V + Sync) -> Result<V::Estimates, Error> {
        self.par_try_simulate(|stream| Ok::<V, Infallible>(run(stream))).map_err(Failure::into_error)
    }

    /// [`Integrator::try_simulate`] on the current rayon pool, with the same bits on any number of threads.
    ///
    /// # Errors
    /// The error of the earliest run that fails, or one of [`Integrator::simulate`].
    pub fn par_try_simulate<V: Output, E: Send>(
        self,
        run: impl Fn(&mut Stream<'_>) -> Result<V, E> + Sync,
    ) -> Result<V::Estimates, Failure<E>> {
        let mut simulation = self.start()?;
        simulation.side_by_side(|| ByStream(&run))?;
        Ok(simulation.outcome()?)
    }
}

impl<P: Points + Clone + Sync, V: Output> Run<P, V> {
    /// Takes this run to its end on the current rayon pool, as after a resume or before
    /// [`Run::estimate_of`].
    ///
    /// # Errors
    /// If `f` returns NaN or an infinity. The run is then still whole, at some earlier point.
    pub fn par_finish(&mut self, f: impl Fn(&P::Point) -> V + Sync) -> Result<Status, Error> {
        self.side_by_side(|| ByPoint(|point: &P::Point| Ok::<V, Infallible>(f(point)))).map_err(Failure::into_error)
    }

    pub(crate) fn side_by_side<I: Integrand<P, V, Error: Send>>(
        &mut self,
        integrand: impl Fn() -> I + Sync,
    ) -> Result<Status, Failure<I::Error>> {
        /// So many replicates at a time, since each takes tail statistics of its own.
        const WAVE: usize = 1024;
        self.open();
        self.replicate_sums.set_precision(false)?;
        while self.status == Status::Running {
            let (first, tails) = (self.replicate as usize, self.replicate_sums.tails.as_ref());
            let wave = &self.replicate_sums.tallies[first..self.replicate_sums.tallies.len().min(first + WAVE)];
            let round = Round {
                integrator: &self.integrator,
                integrand: &integrand,
                end: self.points(),
                helpers: rayon::current_num_threads().div_ceil(wave.len()) as u64,
                first_failure: AtomicU64::new(u64::MAX),
            };
            let extended = |i: usize| {
                let (mut tally, mut tails) = (wave[i].clone(), Few::gather(tails.iter().map(TailStatistics::branch)));
                round.extend((first + i) as u32, &mut tally, &mut tails).map(|()| (tally, tails))
            };
            // Gathered first, so that the error reported is the earliest and not the quickest.
            let results = parallel::map(wave.len(), extended);
            for (replicate, result) in (first..).zip(results) {
                let (mut tally, tails) = result?;
                self.replicate_sums.absorb(&tails, std::slice::from_mut(&mut tally))?;
                self.replicate_sums.tallies[replicate] = tally;
                self.move_on();
            }
        }
        Ok(self.status)
    }
}

/// What the threads share while they bring replicates to one size.
struct Round<'a, P, F> {
    integrator: &'a Integrator<P>,
    integrand: &'a F,
    end: u64,
    /// The threads for each replicate.
    helpers: u64,
    /// The [`rank`] of the earliest point known to have failed.
    first_failure: AtomicU64,
}

/// A point's place in the order of a single thread.
fn rank(replicate: u32, index: u64) -> u64 {
    u64::from(replicate) << 44 | index
}

impl<P: Points + Clone + Sync, I, F: Fn() -> I + Sync> Round<'_, P, F> {
    fn extend<V: Output>(
        &self,
        replicate: u32,
        tally: &mut Tally<V>,
        tails: &mut V::Each<TailStatistics>,
    ) -> Result<(), Failure<I::Error>>
    where
        I: Integrand<P, V, Error: Send>,
    {
        let source = self.integrator.sampler.source();
        if self.helpers == 1 {
            return self.evaluate(replicate, tally.end..self.end, |value, weight| {
                tally.add(tails, source, replicate, value, weight)
            });
        }
        while tally.end < self.end {
            let (start, pieces) = (tally.end, 4 * self.helpers);
            let len = (self.end - start).div_ceil(pieces).min(BLOCK as u64);
            let ahead = |piece: u64| {
                let (mut values, place) = (Vec::new(), |piece: u64| (start + piece * len).min(self.end));
                let keep = |value: &V, weight| {
                    values.push((value.clone(), weight));
                    Ok(())
                };
                (self.evaluate(replicate, place(piece)..place(piece + 1), keep), values)
            };
            for (result, values) in parallel::map(pieces as usize, |piece| ahead(piece as u64)) {
                let added =
                    values.iter().try_for_each(|(value, weight)| tally.add(tails, source, replicate, value, *weight));
                added.inspect_err(|_| _ = self.first_failure.fetch_min(rank(replicate, tally.end), Relaxed))?;
                result?;
            }
        }
        Ok(())
    }

    /// Hands `take` the values at `indices`, and gives up once an earlier point has failed.
    fn evaluate<V>(
        &self,
        replicate: u32,
        indices: std::ops::Range<u64>,
        mut take: impl FnMut(&V, f64) -> Result<(), Error>,
    ) -> Result<(), Failure<I::Error>>
    where
        I: Integrand<P, V>,
    {
        // No caller sees this: the failure that causes it comes first.
        const OVERTAKEN: Error = Error::Mismatch { reason: "an earlier point failed" };
        let mut rank = rank(replicate, indices.start);
        let go_on = |rank: u64| if self.first_failure.load(Relaxed) < rank { Err(OVERTAKEN) } else { Ok(()) };
        if indices.is_empty() {
            return Ok(());
        }
        go_on(rank)?;
        let mut sampler = self.integrator.sampler.clone();
        let seed = Seed::new(self.integrator.seed, replicate.into());
        sampler.restart(seed, indices.start)?;
        let result =
            (self.integrand)().evaluate(&mut sampler, seed, indices.end - indices.start, |_, value, weight| {
                go_on(rank)?;
                take(value, weight)?;
                rank += 1;
                Ok(())
            });
        result.inspect_err(|_| _ = self.first_failure.fetch_min(rank, Relaxed))
    }
}
