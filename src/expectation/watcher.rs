//! The caller's [`Progress`](crate::Progress), if there is one. Without `std` there never is.

use crate::Estimate;

#[derive(Clone, Debug, Default)]
pub(super) struct Watcher {
    #[cfg(feature = "std")]
    pub(super) progress: Option<crate::Progress>,
}

#[cfg(feature = "std")]
impl Watcher {
    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.progress.as_ref().is_some_and(crate::Progress::is_stopped)
    }

    #[inline]
    pub(super) fn count_one(&self) {
        if let Some(progress) = &self.progress {
            progress.count(1);
        }
    }

    /// Progress is shown, and a stop is seen, only between parallel batches. So one that is watched may be only a
    /// small part of what was `spent` so far.
    pub(super) fn most_unseen(&self, spent: u64) -> u64 {
        if self.progress.is_some() { spent / 16 } else { u64::MAX }
    }

    pub(super) fn is_watching(&self) -> bool {
        self.progress.is_some()
    }

    pub(super) fn show(&self, estimate: impl FnOnce() -> Option<Estimate>) {
        if let Some(progress) = &self.progress {
            progress.show(estimate());
        }
    }

    pub(super) fn announce(&self, stage: &'static str, remaining: u64) {
        if let Some(progress) = &self.progress {
            progress.enter(stage);
            progress.expect(remaining);
        }
    }
}

#[cfg(not(feature = "std"))]
impl Watcher {
    pub(super) fn is_stopped(&self) -> bool {
        false
    }

    pub(super) fn count_one(&self) {}

    pub(super) fn most_unseen(&self, _spent: u64) -> u64 {
        u64::MAX
    }

    pub(super) fn is_watching(&self) -> bool {
        false
    }

    pub(super) fn show(&self, _estimate: impl FnOnce() -> Option<Estimate>) {}

    pub(super) fn announce(&self, _stage: &'static str, _remaining: u64) {}
}
