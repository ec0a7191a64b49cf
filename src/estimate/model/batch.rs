//! A model that takes many points at once.

use alloc::vec::Vec;

use super::{Batch, Calls, Model, Report};
use crate::Error;
use crate::base::error::{exact_length, require};

/// A call's points, and its values, take at most about 32 MiB each.
const MOST_NUMBERS: usize = 1 << 22;
/// A call may have so many points whatever their size. The first has no more, since the outputs are not known.
const SAFE_POINTS: usize = 384;

/// A function of many points that returns each one's outputs in turn.
pub(crate) struct OfBatch<F, E> {
    function: F,
    most_points: usize,
    /// Known after the first call.
    outputs: Option<usize>,
    /// Its latest error.
    pub(crate) error: Option<E>,
}

impl<F, E> OfBatch<F, E> {
    pub(crate) fn new(function: F, most_points: usize) -> Result<Self, Error> {
        require(most_points > 0, "the number of points in a batch", 0.0, "at least 1")?;
        Ok(Self { function, most_points, outputs: None, error: None })
    }
}

impl<E, F: FnMut(&[f64]) -> Result<Vec<f64>, E>> Model for OfBatch<F, E> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        match (self.function)(batch.points) {
            Ok(values) => {
                let outputs = *self.outputs.get_or_insert((values.len() / batch.len()).max(1));
                exact_length(values.len(), batch.len() * outputs)?;
                values.chunks_exact(outputs).for_each(|row| _ = report(Some(row)));
            }
            Err(error) => {
                self.error = Some(error);
                (0..batch.len()).for_each(|_| _ = report(None));
            }
        }
        Ok(())
    }

    fn calls(&self, dimension: usize) -> Calls {
        let by_memory = self.outputs.map_or(0, |outputs| MOST_NUMBERS / outputs.max(dimension));
        Calls::Batches(by_memory.max(SAFE_POINTS).min(self.most_points))
    }
}
