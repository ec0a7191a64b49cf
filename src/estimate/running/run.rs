//! An integration in progress.

use super::replicates::ReplicateSums;
use crate::base::error::whole_points;
use crate::estimate::model::failure::Halt;
use crate::estimate::model::output::Estimates;
use crate::estimate::model::{Model, of_point};
use crate::estimate::probes::Probes;
use crate::estimate::statistics::summary::{Level, Summary};
use crate::estimate::walk::{Change, Input, walk};
use crate::estimate::{Estimate, Integrator, Output, Status};
use crate::points::point_source::total_points;
use crate::{Error, PointSource};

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
    /// The first replicate that is short of it. After the last come any probes.
    pub(crate) replicate: u32,
    pub(crate) replicate_sums: ReplicateSums<V>,
    /// At the last size that all replicates reached, if there was one.
    pub(crate) settled: Option<V::Each<Summary>>,
    probes: Probes<V>,
    #[cfg(feature = "serde")]
    pub(crate) check: crate::estimate::running::witness::Check,
    pub(crate) level: Level,
    pub(crate) status: Status,
}

impl<P: PointSource> Integrator<P> {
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
            replicate_sums: ReplicateSums::new(self.is_warped),
            probes: Probes::new(),
            #[cfg(feature = "serde")]
            check: Default::default(),
            settled: None,
            level: Level::new(self.confidence, self.replicates),
            status: Status::Running,
            integrator: self,
        })
    }
}

impl<P: PointSource, V: Output> Run<P, V> {
    #[inline(always)]
    pub(crate) fn evaluate<T: Input<Real = f64>>(
        &mut self,
        evaluations: u64,
        model: &mut impl Model<T>,
    ) -> Result<Status, Halt> {
        self.drive(evaluations, model, |sums, sampler, replicate, end, model| {
            sums.extend(sampler, replicate, end, model)
        })
    }

    /// Has `extend` carry one replicate after another, given by its seed and number, to an index.
    #[inline]
    pub(crate) fn drive<T: Input, M: Model<T, T::Real>>(
        &mut self,
        mut evaluations: u64,
        model: &mut M,
        mut extend: impl FnMut(&mut ReplicateSums<V>, &mut P, (u64, u32), u64, &mut M) -> Result<(), Halt>,
    ) -> Result<Status, Halt> {
        self.open();
        #[cfg(feature = "serde")]
        {
            let first = self.replicate_sums.randomization(self.integrator.seed, 0);
            evaluations = self.check.advance::<T>(&mut self.integrator.sampler, first, evaluations, model)?;
        }
        while self.status == Status::Running && evaluations > 0 {
            let reached = self.replicate_sums.tallies.get(self.replicate as usize).map(|tally| tally.end);
            let count = evaluations.min(reached.map_or(self.probes_due(), |reached| self.points() - reached));
            let Integrator { sampler, seed, .. } = &mut self.integrator;
            match reached {
                Some(at) => extend(&mut self.replicate_sums, sampler, (*seed, self.replicate), at + count, model)?,
                None => self.probes.make::<_, T>(
                    (sampler, *seed),
                    (count, V::LOG),
                    model as &mut dyn Model<_, _>,
                    |_, _| (),
                )?,
            }
            evaluations -= count;
            self.move_on();
        }
        Ok(self.status)
    }

    fn probes_due(&self) -> u64 {
        let takes_probes = self.replicate_sums.is_warped && self.integrator.goal.tolerance().is_some();
        if takes_probes { self.probes.due(total_points(&self.integrator.sampler)) } else { 0 }
    }

    /// The points of a replicate at the present size.
    pub(crate) fn points(&self) -> u64 {
        self.integrator.points_at(self.size)
    }

    /// The tallies are added at the first use and not at the start, since moving a run that has them copies them.
    pub(crate) fn open(&mut self) {
        if self.replicate_sums.tallies.is_empty() {
            self.replicate_sums.open(self.integrator.replicates, 0);
        }
    }

    /// Passes the replicates that have reached the size. After the last it doubles, or stops once it has probed.
    pub(crate) fn move_on(&mut self) {
        while self.replicate_sums.tallies.get(self.replicate as usize).is_some_and(|tally| tally.end == self.points()) {
            self.replicate += 1;
        }
        if self.replicate == self.integrator.replicates {
            let summaries = self.summarize(self.replicate);
            match self.verdict(summaries.as_ref()) {
                Status::Running => (self.size, self.replicate) = (self.size + 1, 0),
                status if self.probes_due() == 0 => self.status = status,
                _ => {}
            }
            self.settled = Some(summaries);
        }
    }

    /// Each component from the first `replicates`, which have reached the size.
    #[inline(never)]
    pub(crate) fn summarize(&self, replicates: u32) -> V::Each<Summary> {
        let origin = (&self.integrator.sampler, self.integrator.seed);
        let mut summaries = self.replicate_sums.summaries(origin, replicates as usize, self.points());
        let pairs = summaries.as_mut().iter_mut().zip(self.replicate_sums.tails.as_ref());
        for (output, (summary, tail)) in pairs.enumerate().filter(|_| self.probes.made > 0 && self.probes_due() == 0) {
            self.probes.allow_for(output, summary, tail.ends(), false);
        }
        summaries
    }

    /// The run goes on while any component can gain by it. Then it has the worst status of any.
    fn verdict(&self, summaries: &[Summary]) -> Status {
        let statuses = || summaries.iter().map(|summary| self.status_of(summary));
        let any = |status: Status| statuses().any(|own| own == status);
        let all_flat = any(Status::NoVariation) && statuses().all(|status| status == Status::NoVariation);
        let searching = all_flat && self.in_replicates() + self.probes.made < SEARCH_FOR_VARIATION;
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
        Estimates::collect(summaries.as_ref().iter().map(|summary| self.estimate_from(summary, level)))
    }

    pub(super) fn estimate_from(&self, summary: &Summary, level: Level) -> Estimate {
        let status = if self.status == Status::Running { Status::Running } else { self.status_of(summary) };
        Estimate { fit_evaluations: self.probes.made, ..summary.estimate(level, status).0 }
    }

    /// The estimate of a run that has ended, which always has one.
    pub(crate) fn outcome(&self) -> Result<V::Estimates, Error> {
        // Unlike `estimate`, this needs Student's quantile for one count alone, so a firmware can take it from the table.
        self.settled.as_ref().map(|settled| self.estimates_from(settled, self.level)).ok_or(Error::DAMAGED)
    }

    /// The evaluations that are sure to come, whatever their values: those up to the next estimate, or 0 at the
    /// end. Their points are known beforehand, so they may be evaluated anywhere and in any order.
    pub fn pending(&self) -> u64 {
        let at_this_size = u64::from(self.integrator.replicates) * self.points();
        match self.checks().0.count() {
            0 if self.is_probing() => self.probes_due(),
            0 => at_this_size - self.in_replicates(),
            due => due as u64,
        }
    }

    /// In a resumed run, the indices of the first replicate that are still to be checked, and the number that were.
    fn checks(&self) -> (core::ops::Range<u64>, u64) {
        #[cfg(feature = "serde")]
        return (self.check.due(), self.check.evaluations);
        #[cfg(not(feature = "serde"))]
        (0..0, 0)
    }

    /// Whether the [`pending`](Run::pending) points are probes. They lie far out, and a NaN there is only a warning.
    pub fn is_probing(&self) -> bool {
        self.status == Status::Running && self.replicate == self.integrator.replicates
    }

    /// Writes the first of the [`pending`](Run::pending) points, without advancing the run. A program that
    /// evaluates them elsewhere then hands their values to [`Run::advance_batch`], in order.
    ///
    /// # Errors
    /// If `points` is not whole points, or is more than are pending.
    pub fn peek(&mut self, points: &mut [f64]) -> Result<(), Error> {
        let count = whole_points(points.len(), self.integrator.sampler.dimension())? as u64;
        if count > self.pending() {
            return Err(Error::Exhausted { requested: count, remaining: self.pending() });
        }
        self.open();
        let (seed, end, mut left) = (self.integrator.seed, self.points(), count);
        let mut rows = points.chunks_exact_mut(self.integrator.sampler.dimension());
        let mut copy = of_point(|point: &[f64]| rows.next().map(|row| row.copy_from_slice(point)).is_some());
        let sums = &self.replicate_sums;
        let replicates =
            (0..).zip(&sums.tallies).map(|(number, tally)| (sums.randomization(seed, number), tally.end..end));
        let probes = ((Probes::<V>::seed(seed), Change::Outwards), self.probes.made..u64::MAX);
        let checks = (sums.randomization(seed, 0), self.checks().0);
        for (randomization, indices) in [checks].into_iter().chain(replicates).chain([probes]) {
            let own = indices.start..indices.end.min(indices.start + left);
            left -= own.end - own.start;
            walk(&mut self.integrator.sampler, randomization, own, &mut copy, |_, _| Ok(()))
                .map_err(Halt::into_error)?;
        }
        Ok(())
    }

    /// The number of evaluations so far, with the few that have checked a resumed run's function.
    pub fn evaluations(&self) -> u64 {
        self.in_replicates() + self.probes.made + self.checks().1
    }

    fn in_replicates(&self) -> u64 {
        self.replicate_sums.tallies.iter().map(|tally| tally.end).sum()
    }
}
