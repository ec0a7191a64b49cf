//! An integration in progress.

use core::convert::Infallible;

use super::replicates::ReplicateSums;
use crate::base::error::{exact_length, whole_points};
use crate::estimate::evaluation::integrand::{ByBatch, ByPoint, Integrand};
use crate::estimate::evaluation::points::fill_without_weights;
use crate::estimate::statistics::summary::{Level, Summary};
use crate::estimate::{Estimate, Failure, Integrator, Output, Points, Status};
use crate::{Error, PointSource, Seed};

/// While no value at all has differed, a run doubles on up to this many evaluations. That finds an
/// event of one in a million, and costs a constant a few milliseconds.
pub(crate) const SEARCH_FOR_VARIATION: u64 = 1 << 22;

/// An integration that a control loop or a browser frame advances a little at a time. However the
/// work is cut, it ends with the bits of [`Integrator::integrate`].
///
/// ```
/// use prenet::{Goal, Integrator, estimate::Status};
///
/// let mut run = Integrator::adaptive::<2>(7, Goal::Absolute(1e-8)).start()?;
/// while run.advance(1000, |[x, y]| (x * y).exp())? == Status::Running {
///     if let Some(estimate) = run.estimate() {
///         println!("{estimate} after {} evaluations", run.evaluations());
///     }
/// }
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Run<P, V: Output = f64> {
    pub(crate) integrator: Integrator<P>,
    /// The size that the replicates are being brought to, one after another.
    pub(crate) size: u32,
    pub(crate) last_size: u32,
    /// The first replicate that is short of it.
    pub(crate) replicate: u32,
    pub(crate) replicate_sums: ReplicateSums<V>,
    /// At the last size that all replicates reached, if there was one.
    pub(crate) settled: Option<V::Each<Summary>>,
    pub(crate) level: Level,
    pub(crate) status: Status,
}

impl<P: Points> Integrator<P> {
    /// Starts an integration that is advanced a little at a time.
    ///
    /// # Errors
    /// If a setting is out of range.
    #[inline(always)]
    pub fn start<V: Output>(self) -> Result<Run<P, V>, Error> {
        let (size, last_size) = self.sizes()?;
        Ok(Run {
            size,
            last_size,
            replicate: 0,
            replicate_sums: ReplicateSums::new(),
            settled: None,
            level: Level::new(self.confidence, self.replicates),
            status: Status::Running,
            integrator: self,
        })
    }

    /// Integrates `f`. Look at [`Estimate::warning`] and, after a tolerance, at [`Estimate::status`].
    ///
    /// # Errors
    /// If a setting is out of range, or `f` returns NaN or an infinity.
    pub fn integrate<V: Output>(self, f: impl FnMut(&P::Point) -> V) -> Result<V::Estimates, Error> {
        let mut run = self.start()?;
        run.advance(u64::MAX, f)?;
        run.outcome()
    }

    /// Integrates a function that can fail, and stops at its first error.
    ///
    /// # Errors
    /// That error, or one of [`Integrator::integrate`].
    ///
    /// ```
    /// use prenet::{Integrator, estimate::Failure};
    ///
    /// let f = |&[x]: &[f64; 1]| if x < 0.99 { Ok(x) } else { Err("no convergence") };
    /// assert_eq!(Integrator::fixed::<1, 10>(7).try_integrate(f), Err(Failure::Integrand("no convergence")));
    /// ```
    pub fn try_integrate<V: Output, E>(
        self,
        f: impl FnMut(&P::Point) -> Result<V, E>,
    ) -> Result<V::Estimates, Failure<E>> {
        let mut run = self.start()?;
        run.try_advance(u64::MAX, f)?;
        Ok(run.outcome()?)
    }

    /// Integrates a function that takes a block of points from the vector fill, which it may
    /// overwrite, and writes a value for each. `points` and `values` are the room for a block.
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
}

impl<P: Points, V: Output> Run<P, V> {
    /// Evaluates `f`, which must be the same function every time, at most `evaluations` more times.
    ///
    /// # Errors
    /// If `f` returns NaN or an infinity. The run is then still whole, just before that point.
    pub fn advance(&mut self, evaluations: u64, mut f: impl FnMut(&P::Point) -> V) -> Result<Status, Error> {
        self.try_advance(
            evaluations,
            #[inline(always)]
            |point| Ok::<V, Infallible>(f(point)),
        )
        .map_err(Failure::into_error)
    }

    /// [`Run::advance`] for an integrand as in [`Integrator::try_integrate`].
    ///
    /// # Errors
    /// The integrand's first error, or if a value is not finite. The run can go on, and then tries the same point again.
    pub fn try_advance<E>(
        &mut self,
        evaluations: u64,
        f: impl FnMut(&P::Point) -> Result<V, E>,
    ) -> Result<Status, Failure<E>> {
        self.evaluate(evaluations, ByPoint(f))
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
        f: impl FnMut(&mut [f64], &mut [V]),
    ) -> Result<Status, Error> {
        if values.is_empty() {
            return Err(Error::Capacity { capacity: 0, needed: 1 });
        }
        exact_length(points.len(), values.len().saturating_mul(self.integrator.sampler.source().dimension()))?;
        self.evaluate(evaluations, ByBatch { points, values, f }).map_err(Failure::into_error)
    }

    pub(crate) fn evaluate<I: Integrand<P, V>>(
        &mut self,
        evaluations: u64,
        mut integrand: I,
    ) -> Result<Status, Failure<I::Error>> {
        self.drive(evaluations, |replicate_sums, sampler, replicate, end| {
            replicate_sums.extend(sampler, replicate, end, &mut integrand)
        })
    }

    /// Has `extend` carry one replicate after another, given by its seed and number, to an index.
    pub(crate) fn drive<E>(
        &mut self,
        mut evaluations: u64,
        mut extend: impl FnMut(&mut ReplicateSums<V>, &mut P, (u64, u32), u64) -> Result<(), E>,
    ) -> Result<Status, E> {
        self.open();
        while self.status == Status::Running && evaluations > 0 {
            let reached = self.replicate_sums.tallies[self.replicate as usize].end;
            let count = evaluations.min(self.points() - reached);
            extend(
                &mut self.replicate_sums,
                &mut self.integrator.sampler,
                (self.integrator.seed, self.replicate),
                reached + count,
            )?;
            evaluations -= count;
            self.move_on();
        }
        Ok(self.status)
    }

    /// The points of a replicate at the present size.
    pub(crate) fn points(&self) -> u64 {
        self.integrator.sampler.points_at(self.size)
    }

    /// The tallies are added at the first use and not at the start, since moving a run that has them copies them.
    pub(crate) fn open(&mut self) {
        if self.replicate_sums.tallies.is_empty() {
            self.replicate_sums.open(self.integrator.replicates, 0);
        }
    }

    /// Passes the replicates that have reached the size. After the last, it stops or doubles.
    pub(crate) fn move_on(&mut self) {
        while self.replicate_sums.tallies.get(self.replicate as usize).is_some_and(|tally| tally.end == self.points()) {
            self.replicate += 1;
        }
        if self.replicate == self.integrator.replicates {
            let summaries = self.summarize(self.replicate);
            self.status = self.verdict(summaries.as_ref());
            self.settled = Some(summaries);
            if self.status == Status::Running {
                (self.size, self.replicate) = (self.size + 1, 0);
            }
        }
    }

    /// Each component from the first `replicates`, which have reached the size.
    #[inline(never)]
    pub(crate) fn summarize(&self, replicates: u32) -> V::Each<Summary> {
        let mut summaries = self.replicate_sums.summaries(replicates as usize, self.points());
        let source = self.integrator.sampler.source();
        let pairs = summaries.as_mut().iter_mut().zip(self.replicate_sums.tails.as_ref());
        let ends = source.ends();
        for (output, (summary, tail)) in pairs.enumerate() {
            *summary = summary.allowing_for_inputs(tail, source.input_error(), source.allowance(output));
            if ends.depths != 0 {
                *summary = summary.allowing_for_ends(tail, ends);
            }
        }
        summaries
    }

    /// The run goes on while any component can gain by it. Then it has the worst status of any.
    fn verdict(&self, summaries: &[Summary]) -> Status {
        let statuses = || summaries.iter().map(|summary| self.status_of(summary));
        let any = |status: Status| statuses().any(|own| own == status);
        let all_flat = any(Status::NoVariation) && statuses().all(|status| status == Status::NoVariation);
        let searching = all_flat && self.evaluations() < SEARCH_FOR_VARIATION;
        if (any(Status::BudgetSpent) || searching) && self.size < self.last_size {
            return Status::Running;
        }
        [Status::BudgetSpent, Status::RoundingLimit, Status::NoVariation]
            .into_iter()
            .find(|&status| any(status))
            .unwrap_or(Status::Complete)
    }

    /// A component's status if the run were to end now.
    pub(crate) fn status_of(&self, summary: &Summary) -> Status {
        let Some(tolerance) = self.integrator.goal.tolerance() else { return Status::Complete };
        // Sums from a state of format 1 come with no record of whether their values differed.
        let has_no_record = self.replicate_sums.tails.as_ref().iter().all(|tail| tail.is_blank());
        match summary.status(self.level, tolerance) {
            Status::Complete | Status::BudgetSpent if has_no_record && summary.standard_error == 0.0 => {
                Status::NoVariation
            }
            status => status,
        }
    }

    /// The estimate so far: at the last size that all replicates reached or, during the first size,
    /// from the replicates that are done. It is `None` until two are.
    pub fn estimate(&self) -> Option<V::Estimates> {
        match (&self.settled, self.replicate) {
            (Some(settled), _) => Some(self.estimates_from(settled, self.level)),
            (None, 0 | 1) => None,
            (None, done) => {
                Some(self.estimates_from(&self.summarize(done), Level::new(self.integrator.confidence, done)))
            }
        }
    }

    fn estimates_from(&self, summaries: &V::Each<Summary>, level: Level) -> V::Estimates {
        V::estimates(summaries.as_ref().len(), |i| self.estimate_from(&summaries.as_ref()[i], level))
    }

    fn estimate_from(&self, summary: &Summary, level: Level) -> Estimate {
        summary
            .estimate(level, if self.status == Status::Running { Status::Running } else { self.status_of(summary) })
            .0
    }

    /// The estimate of a run that has ended, which always has one.
    pub(crate) fn outcome(&self) -> Result<V::Estimates, Error> {
        // Unlike `estimate`, this needs Student's quantile for one count alone, so a firmware can take it from the table.
        self.settled.as_ref().map(|settled| self.estimates_from(settled, self.level)).ok_or(Error::DAMAGED)
    }

    /// The evaluations that are sure to come, whatever their values: those up to the next estimate, or 0 at the
    /// end. Their points are known beforehand, so they may be evaluated anywhere and in any order.
    ///
    /// ```
    /// let mut run = prenet::Integrator::fixed::<1, 4>(7).replicates(2).start()?;
    /// run.advance(5, |&[u]| u)?;
    /// assert_eq!(run.pending(), 27);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn pending(&self) -> u64 {
        (u64::from(self.integrator.replicates) * self.points()).saturating_sub(self.evaluations())
    }

    /// Writes the first of the [`pending`](Run::pending) points, without advancing the run. A program that
    /// evaluates them elsewhere then hands their values to [`Run::advance_batch`], in order.
    ///
    /// # Errors
    /// If `points` is not whole points, or is more than are pending.
    ///
    /// ```
    /// let mut run = prenet::Integrator::fixed::<1, 4>(7).replicates(2).start()?;
    /// let mut points = [0.0; 32];
    /// run.peek(&mut points)?;
    /// let mut values = points.iter().map(|u| u * u);
    /// run.advance(32, |_| values.next().unwrap())?;
    /// assert!(run.estimate().is_some_and(|estimate| (estimate.mean - 1.0 / 3.0).abs() < 0.03));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn peek(&mut self, points: &mut [f64]) -> Result<(), Error> {
        let dimension = self.integrator.sampler.source().dimension();
        let count = whole_points(points.len(), dimension)?;
        self.visit_pending(count, |source, own| {
            fill_without_weights(source, &mut points[own.start * dimension..own.end * dimension])
        })
    }

    /// Hands `draw` the source at each replicate's part of the first `count` pending points, with their numbers.
    pub(crate) fn visit_pending(
        &mut self,
        count: usize,
        mut draw: impl FnMut(&mut P::Source, core::ops::Range<usize>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if count as u64 > self.pending() {
            return Err(Error::Exhausted { requested: count as u64, remaining: self.pending() });
        }
        self.open();
        let mut first = 0;
        for replicate in self.replicate..self.integrator.replicates {
            let reached = self.replicate_sums.tallies[replicate as usize].end;
            let own = (self.points() - reached).min((count - first) as u64) as usize;
            if own > 0 {
                self.integrator.sampler.restart(Seed::new(self.integrator.seed, replicate.into()), reached)?;
                draw(self.integrator.sampler.source_mut(), first..first + own)?;
            }
            first += own;
        }
        Ok(())
    }

    /// The number of evaluations so far.
    pub fn evaluations(&self) -> u64 {
        self.replicate_sums.tallies.iter().map(|tally| tally.end).sum()
    }
}
