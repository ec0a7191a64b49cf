//! Watching long work from another thread, and stopping it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::Estimate;

/// Shows how far a fit or an [`Expectation`](crate::Expectation) has come, and can stop it. Its clones share one
/// state.
///
/// ```
/// # #[cfg(feature = "fit")] {
/// use prenet::fit::{Fit, Inputs, Progress};
///
/// let progress = Progress::default();
/// let fitted = Fit::new(Inputs::Normal(2)).progress(&progress).run(|z| {
///     if progress.evaluations() > 50_000 {
///         progress.stop();
///     }
///     (z[0] + z[1]).exp()
/// }).unwrap();
/// assert!(fitted.report().evaluations < 60_000);
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    evaluations: AtomicU64,
    stage: Mutex<&'static str>,
    estimate: Mutex<Option<Estimate>>,
    stopped: AtomicBool,
}

impl Progress {
    /// The evaluations of the model so far.
    pub fn evaluations(&self) -> u64 {
        self.0.evaluations.load(Relaxed)
    }

    /// What is being done, in a few words for a person.
    pub fn stage(&self) -> &'static str {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An expectation's estimate of its first output so far, once it has one.
    pub fn estimate(&self) -> Option<Estimate> {
        *self.0.estimate.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the work after the calls under way. It returns the best plan or the estimate so far, and says so.
    pub fn stop(&self) {
        self.0.stopped.store(true, Relaxed);
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.0.stopped.load(Relaxed)
    }

    pub(crate) fn enter(&self, stage: &'static str) {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
    }

    pub(crate) fn show(&self, estimate: Option<Estimate>) {
        *self.0.estimate.lock().unwrap_or_else(PoisonError::into_inner) = estimate;
    }

    pub(crate) fn count(&self, evaluations: u64) {
        self.0.evaluations.fetch_add(evaluations, Relaxed);
    }
}
