//! Saving a run and carrying it on.

use crate::estimate::running::replicates::ReplicateSums;
use crate::estimate::statistics::summary::Summary;
use crate::estimate::{Integrator, Output, Part, Run};
use crate::{Error, PointSource};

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
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(bound = "")]
pub struct RunState<V: Output = f64> {
    /// Each part carries the format version.
    present: Part<V>,
    /// In format 1, the sums at the last size that was finished. Later formats have its estimates
    /// in `present`, and keep this empty so that an earlier release gets as far as the version.
    settled: Part<V>,
}

impl<P: PointSource, V: Output> Run<P, V> {
    /// All that [`Integrator::resume`] needs.
    pub fn save(&self) -> RunState<V> {
        let (job, mut replicate_sums) = (self.integrator.job(), self.replicate_sums.clone());
        if replicate_sums.tallies.is_empty() {
            replicate_sums.open(self.integrator.replicates, 0);
        }
        RunState {
            present: Part::new(job, replicate_sums, self.settled.clone()),
            settled: Part::new(job, ReplicateSums::new(false), None),
        }
    }
}

impl<P: PointSource> Integrator<P> {
    /// Carries on a saved run. The net, the seed and the number of replicates must be as they were;
    /// the tolerance may be tighter and the budget larger. See [`RunState`].
    ///
    /// Its first eight evaluations are made again, and the run is refused if the function or the source now gives
    /// other values, unless those vary as noise does. A state from before release 2.0 has none to compare.
    ///
    /// It is warped or only shifted as it began, whatever [`warp`](Self::warp) says. Any probes are made again.
    /// A state of format 1 holds sums alone, so warnings then rest on the values that come after it.
    ///
    /// # Errors
    /// If the state is of another job, damaged, of a later format, or past this goal or budget.
    pub fn resume<V: Output>(self, state: &RunState<V>) -> Result<Run<P, V>, Error> {
        let (present, earlier) = (&state.present.replicate_sums, &state.settled.replicate_sums);
        state.present.check(self.job(), self.replicates as usize)?;
        state.settled.check(self.job(), if earlier.tallies.is_empty() { 0 } else { present.tallies.len() })?;
        let mut run = self.start()?;
        let furthest = present.tallies.iter().map(|tally| tally.end).max().unwrap_or(0);
        if furthest > run.integrator.points_at(run.last_size) || present.tallies.iter().any(|tally| tally.start != 0) {
            return Err(Error::Mismatch {
                reason: "the saved run is past this size or budget: resume it with a larger one",
            });
        }
        run.size = run.size.max(run.integrator.size_reaching(furthest));
        let finished = earlier.tallies.first().filter(|tally| tally.end > 0);
        let migrated =
            finished.map(|tally| earlier.summaries((&run.integrator.sampler, 0), earlier.tallies.len(), tally.end));
        let before = run.size.checked_sub(1).map(|size| run.integrator.points_at(size));
        let is_last_size = |settled: &V::Each<Summary>| settled.as_ref().iter().all(|it| Some(it.points) == before);
        run.settled = state.present.settled.clone().or(migrated).filter(is_last_size);
        run.replicate_sums.clone_from(present);
        run.check = crate::estimate::running::witness::Check::of(present.witness);
        run.move_on();
        Ok(run)
    }
}
