//! Carrying on a run of a fixed size that has ended, and feeding it values that were worked out elsewhere.

#[cfg(feature = "alloc")]
use alloc::borrow::ToOwned;

use crate::estimate::statistics::summary::Level;
use crate::estimate::{Output, Points, Run, Status};

impl<P: Points, V: Output> Run<P, V> {
    /// Sets the run to go on until it has so many `replicates` of this `size`, neither less than it has.
    pub(crate) fn grow_to(&mut self, size: u32, replicates: u32) {
        self.open();
        self.replicate_sums.open(replicates - self.integrator.replicates, 0);
        self.integrator.replicates = replicates;
        self.level = Level::new(self.integrator.confidence, replicates);
        self.size = size;
        self.last_size = size;
        self.replicate = 0;
        self.status = Status::Running;
        self.move_on();
    }
}

#[cfg(feature = "alloc")]
impl<P: Points> Run<P, alloc::vec::Vec<f64>> {
    /// Adds the values at the first pending points: a row of outputs for each of their `weights`.
    pub(crate) fn add_rows(&mut self, values: &[f64], weights: &[f64]) -> Result<Status, crate::Error> {
        let mut rows = values.chunks_exact(values.len() / weights.len()).zip(weights);
        let mut value = alloc::vec::Vec::new();
        self.drive(weights.len() as u64, |sums, sampler, (_, replicate), end| {
            let tally = &mut sums.tallies[replicate as usize];
            for (row, &weight) in rows.by_ref().take((end - tally.end) as usize) {
                row.clone_into(&mut value);
                tally.add(&mut sums.tails, sampler.source(), replicate, &value, weight)?;
            }
            Ok(())
        })
    }
}
