//! Models that are called on all cores.

use std::ops::Range;

use rayon::prelude::*;

use super::{Batch, Calls, Model, Report};
use crate::Error;
use crate::estimate::Output;
use crate::simulate::Stream;

/// A batch is cut into this many tasks for each thread, so that the threads end together if some points are slow.
const TASKS_A_THREAD: usize = 16;
/// A batch's points, and its values, take at most 2 MiB each, which stay in the cache.
const MOST_NUMBERS: usize = 1 << 18;
const LEAST_POINTS_A_THREAD: usize = 4;

/// The points of a batch, if each has up to `width` coordinates or outputs.
pub(super) fn batch_len(width: usize, most_points: u64) -> usize {
    let most = most_points.min((MOST_NUMBERS / width) as u64) as usize;
    most.max(LEAST_POINTS_A_THREAD * rayon::current_num_threads()).next_power_of_two()
}

/// The outputs at some points.
#[derive(Default)]
struct Rows {
    values: Vec<f64>,
    /// Where each point's outputs end. A faulty model's differ in number.
    ends: Vec<usize>,
}

impl Rows {
    #[inline]
    fn push(&mut self, outputs: &[f64]) {
        self.values.extend_from_slice(outputs);
        self.ends.push(self.values.len());
    }
}

/// Has `evaluate` work on ranges of `count` points side by side, and reports the points in order.
fn in_parallel(count: usize, evaluate: &(dyn Fn(Range<usize>, &mut Rows) + Sync), report: Report<'_>) {
    let task_len = count.div_ceil(TASKS_A_THREAD * rayon::current_num_threads()).max(1);
    let run_task = |task: usize| {
        let mut rows = Rows::default();
        evaluate(task * task_len..count.min((task + 1) * task_len), &mut rows);
        rows
    };
    let tasks: Vec<Rows> = (0..count.div_ceil(task_len)).into_par_iter().map(run_task).collect();
    for rows in tasks {
        let mut start = 0;
        for end in rows.ends {
            let _ = report(Some(&rows.values[start..end]));
            start = end;
        }
    }
}

/// A function of one point.
pub(crate) struct ParallelOfPoint<F>(pub(crate) F);

impl<V: Output, F: Fn(&[f64]) -> V + Sync> Model for ParallelOfPoint<F> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        let evaluate = |places: Range<usize>, rows: &mut Rows| {
            places.for_each(|place| rows.push((self.0)(batch.point(place)).components()));
        };
        in_parallel(batch.len(), &evaluate, report);
        Ok(())
    }

    fn calls(&self, _: usize) -> Calls {
        Calls::Parallel
    }
}

/// A simulator.
pub(crate) struct ParallelOfStream<F>(pub(crate) F);

impl<V: Output, F: Fn(&mut Stream<'_>) -> V + Sync> Model for ParallelOfStream<F> {
    fn evaluate(&mut self, batch: Batch<'_>, report: Report<'_>) -> Result<(), Error> {
        let evaluate = |places: Range<usize>, rows: &mut Rows| {
            let mut words = vec![0; batch.dimension];
            places.for_each(|place| rows.push(batch.simulate(place, &mut words, &self.0).components()));
        };
        in_parallel(batch.len(), &evaluate, report);
        Ok(())
    }

    fn calls(&self, _: usize) -> Calls {
        Calls::Parallel
    }

    #[cfg(feature = "fit")]
    fn is_simulator(&self) -> bool {
        true
    }
}
