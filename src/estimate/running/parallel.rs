//! Integration on all cores.
//!
//! Each replicate is summed in order by one thread, so the bits are those of a single thread. Threads
//! beyond the number of replicates share the batches of those that sum.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::replicates::Tally;
use crate::base::few::Few;
use crate::base::parallel;
use crate::estimate::model::failure::{Halt, STOPPED};
use crate::estimate::model::parallel::{POINTS_A_TASK, Parallel, task_of};
use crate::estimate::model::{Model, of_point, of_stream};
use crate::estimate::statistics::tails::TailStatistics;
use crate::estimate::walk::{Input, walk};
use crate::estimate::{Integrator, Output, Run, Status};
use crate::simulate::Stream;
use crate::{Error, PointSource};

/// So many replicates at a time, since each takes tail statistics of its own.
const WAVE: usize = 1024;

impl<P: PointSource + Clone + Sync> Integrator<P> {
    /// [`Integrator::integrate`] on the current rayon pool, with the same bits on any number of threads.
    ///
    /// # Errors
    /// If a setting is out of range, or a value is not finite. The earliest such point is named, and later work
    /// stops at once.
    pub fn par_integrate<V: Output>(self, f: impl Fn(&P::Point) -> V + Sync) -> Result<V::Estimates, Error> {
        self.start::<V>()?.side_by_side(&|| of_point(&f)).map_err(Halt::into_error)
    }

    /// [`Integrator::simulate`] on the current rayon pool, with the same bits on any number of threads.
    ///
    /// # Errors
    /// Those of [`Integrator::simulate`], and the same one.
    pub fn par_simulate<V: Output>(self, run: impl Fn(&mut Stream<'_>) -> V + Sync) -> Result<V::Estimates, Error> {
        self.start::<V>()?.side_by_side(&|| of_stream(&run)).map_err(Halt::into_error)
    }
}

impl<P: PointSource + Clone + Sync, V: Output> Run<P, V> {
    fn side_by_side<T: Input<Real = f64>, M: Model<T>>(
        mut self,
        model: &(impl Fn() -> M + Sync),
    ) -> Result<V::Estimates, Halt> {
        let task = task_of(model);
        let shared_model = || Parallel::new(&task, POINTS_A_TASK);
        self.open();
        while self.status == Status::Running {
            let first = self.replicate as usize;
            let wave = (self.replicate_sums.tallies.len() - first).min(WAVE);
            let first_failure = AtomicUsize::new(usize::MAX);
            let extended = |i: usize| match wave < rayon::current_num_threads() {
                true => self.extended(first + i, &mut shared_model(), &first_failure),
                false => self.extended(first + i, &mut model(), &first_failure),
            };
            // Gathered first, so that the error reported is the earliest and not the quickest.
            for (replicate, result) in (first..).zip(parallel::map(wave, extended)) {
                let (mut tally, tails) = result?;
                self.replicate_sums.absorb(&tails, std::slice::from_mut(&mut tally))?;
                self.replicate_sums.tallies[replicate] = tally;
            }
            self.move_on();
            if self.is_probing() {
                self.evaluate(self.pending(), &mut shared_model())?;
            }
        }
        Ok(self.outcome()?)
    }

    /// One replicate at the present size, with the tail statistics of its new values. It gives up once an earlier
    /// replicate has failed.
    fn extended<T: Input<Real = f64>>(
        &self,
        replicate: usize,
        model: &mut impl Model<T>,
        first_failure: &AtomicUsize,
    ) -> Result<(Tally<V>, V::Each<TailStatistics>), Halt> {
        let sums = &self.replicate_sums;
        let mut tally = sums.tallies[replicate].clone();
        let mut tails = Few::gather(sums.tails.as_ref().iter().map(TailStatistics::branch));
        let randomization = sums.randomization(self.integrator.seed, replicate as u32);
        let result = walk(
            &mut self.integrator.sampler.clone(),
            randomization,
            tally.end..self.points(),
            model,
            |source, own| {
                if first_failure.load(Relaxed) < replicate {
                    return Err(STOPPED.into());
                }
                tally.add(&mut tails, (source, replicate as u32, V::LOG), &own, |_, _, _| ())
            },
        );
        result.map(|()| (tally, tails)).inspect_err(|_| _ = first_failure.fetch_min(replicate, Relaxed))
    }
}
