//! An integration in progress.

use super::part::{Batch, Tally, component};
use super::{Estimate, Integrator, List, Points, Status, Value, student};
use crate::Error;
use crate::error::exact_length;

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
pub struct Run<P, V: Value = f64> {
    pub(super) integrator: Integrator<P>,
    /// The size that the replicates are being brought to, one after another.
    pub(super) size: u32,
    last_size: u32,
    /// The first replicate that is short of it.
    replicate: u32,
    pub(super) tallies: List<Tally<V>>,
    /// The sums at the size before, if there was one.
    settled: List<Tally<V>>,
    quantile: f64,
    pub(super) status: Status,
}

impl<P: Points, V: Value> Run<P, V> {
    pub(super) fn new(integrator: Integrator<P>) -> Result<Self, Error> {
        let (size, last_size) = integrator.sizes()?;
        let tallies = (0..integrator.replicates).map(|_| Tally::empty_at(0)).collect();
        let quantile = student::quantile(integrator.confidence, integrator.replicates - 1);
        Ok(Self {
            integrator,
            size,
            last_size,
            replicate: 0,
            tallies,
            settled: List::new(),
            quantile,
            status: Status::Running,
        })
    }

    /// Evaluates `f`, which must be the same function every time, at most `evaluations` more times.
    ///
    /// # Errors
    /// If `f` returns NaN or an infinity. The run is then still whole, at some earlier point.
    pub fn advance(&mut self, evaluations: u64, mut f: impl FnMut(&P::Point) -> V) -> Result<Status, Error> {
        self.drive(evaluations, |tally, sampler, seed, replicate, end| {
            tally.extended(sampler, seed, replicate, end, &mut f)
        })
    }

    /// [`Run::advance`] for an integrand as in [`Integrator::integrate_batch`].
    ///
    /// # Errors
    /// As that.
    pub fn advance_batch(
        &mut self,
        evaluations: u64,
        points: &mut [f64],
        values: &mut [V],
        f: impl FnMut(&mut [f64], &mut [V]),
    ) -> Result<Status, Error> {
        let dimension = self.integrator.sampler.shape().0;
        if values.is_empty() {
            return Err(Error::Capacity { capacity: 0, needed: 1 });
        }
        exact_length(points.len(), values.len().saturating_mul(dimension))?;
        let mut batch = Batch { dimension, points, values, f };
        self.drive(evaluations, |tally, sampler, seed, replicate, end| {
            tally.extended_in_batches(sampler, seed, replicate, end, &mut batch)
        })
    }

    fn drive(
        &mut self,
        mut evaluations: u64,
        mut extend: impl FnMut(Tally<V>, &mut P, u64, u32, u64) -> Result<Tally<V>, Error>,
    ) -> Result<Status, Error> {
        while self.status == Status::Running && evaluations > 0 {
            let tally = &mut self.tallies[self.replicate as usize];
            let count = evaluations.min((1 << self.size) - tally.end);
            *tally =
                extend(*tally, &mut self.integrator.sampler, self.integrator.seed, self.replicate, tally.end + count)?;
            evaluations -= count;
            self.move_on();
        }
        Ok(self.status)
    }

    /// Passes the replicates that have reached the size. After the last, it stops or doubles.
    fn move_on(&mut self) {
        while self.tallies.get(self.replicate as usize).is_some_and(|tally| tally.end == 1 << self.size) {
            self.replicate += 1;
        }
        if self.replicate == self.integrator.replicates {
            self.status = self.verdict();
            if self.status == Status::Running {
                self.settled.clone_from(&self.tallies);
                (self.size, self.replicate) = (self.size + 1, 0);
            }
        }
    }

    fn verdict(&self) -> Status {
        let Some([absolute, relative]) = self.integrator.goal.tolerances() else { return Status::Complete };
        let (mut met, mut hopeful) = (true, false);
        for i in 0..V::ZERO.components().len() {
            let (estimate, rounding) = Estimate::new(component(&self.tallies, i), self.size, self.quantile);
            let tolerance = absolute.max(relative * estimate.mean.abs());
            if estimate.half_width > tolerance {
                met = false;
                hopeful |= tolerance > rounding || estimate.half_width > 2.0 * rounding;
            }
        }
        match (met, hopeful) {
            (true, _) => Status::Complete,
            (false, false) => Status::RoundingLimit,
            _ if self.size >= self.last_size => Status::BudgetSpent,
            _ => Status::Running,
        }
    }

    /// Takes over tallies, one for each replicate, that are no further than the present size.
    pub(super) fn adopt(&mut self, tallies: &[Tally<V>]) {
        self.tallies.copy_from_slice(tallies);
        self.move_on();
    }

    /// The estimate so far: at the last size that all replicates reached or, during the first size,
    /// from the replicates that are done. It is `None` until two are.
    pub fn estimate(&self) -> Option<V::Estimate> {
        let (tallies, size, quantile) = match self.replicate {
            _ if self.status != Status::Running => (&self.tallies[..], self.size, self.quantile),
            _ if !self.settled.is_empty() => (&self.settled[..], self.size - 1, self.quantile),
            0 | 1 => return None,
            done => {
                (&self.tallies[..done as usize], self.size, student::quantile(self.integrator.confidence, done - 1))
            }
        };
        Some(V::estimates(|i| Estimate {
            status: self.status,
            ..Estimate::new(component(tallies, i), size, quantile).0
        }))
    }

    /// The estimate of a run that has ended, which always has one.
    pub(super) fn outcome(&self) -> Result<V::Estimate, Error> {
        self.estimate().ok_or(Error::DAMAGED)
    }

    /// The number of evaluations so far.
    pub fn evaluations(&self) -> u64 {
        self.tallies.iter().map(|tally| tally.end).sum()
    }
}

/// A [`Run`], saved, for any serde format. It holds sums and checksums, not the net or the goal.
///
/// ```
/// use prenet::{Goal, Integrator, estimate::RunState};
///
/// let f = |&[x, y]: &[f64; 2]| (x * y).exp();
/// let integrator = Integrator::adaptive::<2>(7, Goal::Absolute(1e-9));
/// let mut run = integrator.clone().start()?;
/// run.advance(10_000, f)?;
/// let text = serde_json::to_string(&run.save())?;
///
/// let state: RunState = serde_json::from_str(&text)?;
/// let mut resumed = integrator.clone().resume(&state)?;
/// resumed.advance(u64::MAX, f)?;
/// assert_eq!(resumed.estimate(), Some(integrator.integrate(f)?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "serde")]
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(bound = "")]
pub struct RunState<V: Value = f64> {
    /// Each part carries the format version.
    present: super::Part<V>,
    settled: super::Part<V>,
}

#[cfg(feature = "serde")]
impl<P: Points, V: Value> Run<P, V> {
    /// All that [`Integrator::resume`] needs.
    pub fn save(&self) -> RunState<V> {
        let job = self.integrator.job();
        RunState {
            present: super::Part::new(job, self.tallies.clone()),
            settled: super::Part::new(job, self.settled.clone()),
        }
    }
}

#[cfg(feature = "serde")]
impl<P: Points> Integrator<P> {
    /// Carries on a saved run. The net, the seed and the number of replicates must be as they were;
    /// the tolerance may be tighter and the budget larger. See [`RunState`].
    ///
    /// # Errors
    /// If the state is of another job, damaged, of a later format, or past this goal or budget.
    pub fn resume<V: Value>(self, state: &RunState<V>) -> Result<Run<P, V>, Error> {
        let (present, settled) = (&state.present.tallies, &state.settled.tallies);
        state.present.check(self.job(), self.replicates as usize)?;
        state.settled.check(self.job(), if settled.is_empty() { 0 } else { present.len() })?;
        let mut run = self.start()?;
        let furthest = present.iter().map(|tally| tally.end).max().unwrap_or(0);
        if furthest > 1 << run.last_size || present.iter().any(|tally| tally.start != 0) {
            return Err(Error::Mismatch {
                reason: "the saved run is past this size or budget: resume it with a larger one",
            });
        }
        run.size = run.size.max(furthest.next_power_of_two().ilog2());
        if settled.iter().all(|tally| tally.end == 1 << run.size >> 1) {
            run.settled.clone_from(settled);
        }
        run.adopt(present);
        Ok(run)
    }
}
