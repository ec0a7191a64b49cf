//! Models that are called on all cores.

use super::{Batch, Calls, Model, Report};
use crate::Error;
use crate::base::parallel;

/// So many points of even the cheapest model repay handing them to another thread.
pub(crate) const POINTS_A_TASK: usize = 2048;
/// A batch is cut into this many tasks for each thread, so that the threads end together if some points are slow.
const TASKS_A_THREAD: usize = 4;
/// A batch's points, and its values, take at most 2 MiB each, which stay in the cache. A model that takes many points
/// at once may have eight times that.
const MOST_NUMBERS: usize = 1 << 18;

/// The points of a batch, if each has up to `width` coordinates or outputs, and a task may have `most_in_task`.
pub(super) fn batch_len(width: usize, most_in_task: usize, most_points: u64) -> usize {
    let tasks = TASKS_A_THREAD * rayon::current_num_threads();
    let by_memory = (MOST_NUMBERS / width).max(most_in_task.min(8 * MOST_NUMBERS / width));
    let most = most_points.min(by_memory.min(tasks.saturating_mul(most_in_task)) as u64) as usize;
    1 << most.max(tasks).ilog2()
}

/// The outputs at some points.
pub(crate) struct Rows<E> {
    values: Vec<f64>,
    /// Where each point's outputs end, unless the model failed there. A faulty model's differ in number.
    ends: Vec<Option<usize>>,
    first_error: Option<E>,
}

impl<E> Rows<E> {
    #[inline]
    pub(crate) fn push(&mut self, outputs: &[f64]) {
        self.values.extend_from_slice(outputs);
        self.ends.push(Some(self.values.len()));
    }

    /// The model gave this error for the next `count` points.
    #[cfg(feature = "fit")]
    pub(crate) fn fail(&mut self, count: usize, error: E) {
        self.ends.resize(self.ends.len() + count, None);
        self.first_error.get_or_insert(error);
    }
}

/// Writes a row for each point of a task.
pub(crate) type Task<'a, E, T = f64> = &'a (dyn Fn(Batch<'_, T>, &mut Rows<E>) + Sync);

/// The task of a model that never fails, of which each thread makes its own.
pub(crate) fn task_of<T, M: Model<T>>(model: &(impl Fn() -> M + Sync)) -> impl Fn(Batch<'_, T>, &mut Rows<()>) + Sync {
    move |batch, rows| {
        let _ = model().evaluate(batch, &mut |values| {
            rows.push(values.unwrap_or_default());
            core::ops::ControlFlow::Continue(())
        });
    }
}

/// A model whose batches are cut into tasks, which run side by side on the current rayon pool.
pub(crate) struct Parallel<'a, E, T = f64> {
    task: Task<'a, E, T>,
    most_in_task: usize,
    /// The first error in the latest batch that had one.
    pub(crate) error: Option<E>,
}

impl<'a, E, T> Parallel<'a, E, T> {
    pub(crate) fn new(task: Task<'a, E, T>, most_in_task: usize) -> Self {
        Self { task, most_in_task, error: None }
    }
}

impl<E: Send, T: Copy + Sync> Model<T> for Parallel<'_, E, T> {
    fn evaluate(&mut self, batch: Batch<'_, T>, report: Report<'_>) -> Result<(), Error> {
        let task_len = batch.len().div_ceil(rayon::current_num_threads()).clamp(1, self.most_in_task);
        let task = self.task;
        let parts: Vec<&[T]> = batch.points.chunks(task_len * batch.dimension).collect();
        let run = |number: usize| {
            let points = parts[number];
            let mut rows = Rows { values: Vec::new(), ends: Vec::new(), first_error: None };
            task(Batch { points, first_index: batch.first_index + (number * task_len) as u64, ..batch }, &mut rows);
            rows
        };
        let mut tasks = parallel::map(parts.len(), run);
        self.error = tasks.iter_mut().find_map(|rows| rows.first_error.take()).or(self.error.take());
        for rows in tasks {
            let mut start = 0;
            for end in rows.ends {
                let _ = report(end.map(|end| &rows.values[std::mem::replace(&mut start, end)..end]));
            }
        }
        Ok(())
    }

    fn calls(&self, _: usize) -> Calls {
        Calls::Parallel(self.most_in_task)
    }
}
