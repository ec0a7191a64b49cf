//! Integration on all cores.
//!
//! Each replicate is summed in order by one thread, so the bits are those of a single thread.

use rayon::prelude::*;

use super::part::{Batch, Tally};
use super::{Integrator, Points, Run, Status, Value};
use crate::Error;

/// The points in a block of the parallel batch form.
const BLOCK: usize = 256;

impl<P: Points + Clone + Sync> Integrator<P> {
    /// [`Integrator::integrate`] on the current rayon pool, with the same bits on any number of
    /// threads. The replicates run side by side, so threads beyond their number stay idle.
    ///
    /// # Errors
    /// As [`Integrator::integrate`], and the same error.
    ///
    /// ```
    /// let f = |&[x, y]: &[f64; 2]| (x * y).exp();
    /// let integrator = prenet::Integrator::fixed::<2, 12>(7);
    /// assert_eq!(integrator.clone().par_integrate(f)?, integrator.integrate(f)?);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn par_integrate<V: Value>(self, f: impl Fn(&P::Point) -> V + Sync) -> Result<V::Estimate, Error> {
        self.start()?
            .side_by_side(|tally, sampler, seed, replicate, end| tally.extended(sampler, seed, replicate, end, &f))
    }

    /// [`Integrator::integrate_batch`] in the same way, with blocks of up to 256 points.
    ///
    /// # Errors
    /// As [`Integrator::integrate`].
    pub fn par_integrate_batch<V: Value>(self, f: impl Fn(&mut [f64], &mut [V]) + Sync) -> Result<V::Estimate, Error> {
        let dimension = self.sampler.shape().0;
        self.start()?.side_by_side(|tally, sampler, seed, replicate, end| {
            let (mut points, mut values) = (vec![0.0; BLOCK * dimension], vec![V::ZERO; BLOCK].into_boxed_slice());
            let mut batch = Batch { dimension, points: &mut points, values: &mut values, f: &f };
            tally.extended_in_batches(sampler, seed, replicate, end, &mut batch)
        })
    }
}

impl<P: Points + Clone + Sync, V: Value> Run<P, V> {
    fn side_by_side(
        mut self,
        extend: impl Fn(Tally<V>, &mut P, u64, u32, u64) -> Result<Tally<V>, Error> + Sync,
    ) -> Result<V::Estimate, Error> {
        while self.status == Status::Running {
            let (integrator, end) = (&self.integrator, 1 << self.size);
            let extended = |(replicate, &tally): (usize, _)| {
                extend(tally, &mut integrator.sampler.clone(), integrator.seed, replicate as u32, end)
            };
            // Gathered first, so that the error reported is the earliest and not the quickest.
            let results: Vec<_> = self.tallies.par_iter().enumerate().map(extended).collect();
            self.adopt(&results.into_iter().collect::<Result<Vec<_>, _>>()?);
        }
        self.outcome()
    }
}
