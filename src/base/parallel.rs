//! Numbered tasks on the current rayon pool.
//!
//! Each use of a parallel iterator compiles some 7 KB of rayon's code again. These share one copy.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// The result of each `task` from 0 up to `count`, in order.
pub(crate) fn map<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    for_each(count, &|number| {
        let result = task(number);
        *results[number].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    results.into_iter().filter_map(|result| result.into_inner().unwrap_or_else(PoisonError::into_inner)).collect()
}

/// [`map`] for tasks that can fail. Once one has, no other is started.
#[cfg(feature = "search")]
pub(crate) fn try_map<T: Send, E: Send>(
    count: usize,
    task: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let failure = std::sync::OnceLock::new();
    let unless_failed = |number| failure.get().is_none().then(|| task(number).inspect_err(|_| _ = failure.set(())));
    map(count, unless_failed).into_iter().flatten().collect()
}

/// Any task may go to another thread, since tasks can differ widely in length.
fn for_each(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(task);
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_come_in_order_also_from_nested_tasks() {
        let sums = super::map(100, |outer| super::map(outer, |inner| inner).iter().sum::<usize>());
        assert_eq!(sums, (0..100).map(|count| (0..count).sum()).collect::<Vec<usize>>());
    }

    #[cfg(feature = "search")]
    #[test]
    fn a_failure_stops_the_tasks_that_have_not_started() {
        use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
        let started = AtomicUsize::new(0);
        assert!(super::try_map(100_000, |_| Err::<(), _>(started.fetch_add(1, Relaxed))).is_err());
        assert!(started.into_inner() <= rayon::current_num_threads());
    }
}
