//! The caller's [`Progress`](crate::Progress), if there is one. Without `std` there never is.

#![cfg_attr(not(feature = "std"), expect(unused_variables, reason = "nothing watches"))]

use crate::estimate::model::failure::STOPPED;
use crate::{Error, Estimate};

#[derive(Clone, Debug, Default)]
pub(super) struct Watcher {
    #[cfg(feature = "std")]
    pub(super) progress: Option<crate::Progress>,
}

/// The value of an expression on the progress, if there is any.
macro_rules! watched {
    ($watcher:ident, |$progress:pat_param| $value:expr) => {{
        #[cfg(feature = "std")]
        let value = $watcher.progress.as_ref().map(|$progress| $value);
        #[cfg(not(feature = "std"))]
        let value = None;
        value
    }};
}

impl Watcher {
    #[inline]
    pub(super) fn go_on(&self) -> Result<(), Error> {
        if watched!(self, |progress| progress.is_stopped()) == Some(true) { Err(STOPPED) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn count_one(&self) {
        let _: Option<()> = watched!(self, |progress| progress.count(1));
    }

    /// Progress is shown, and a stop is seen, only between parallel batches. So one that is watched may be only a
    /// small part of what was `spent` so far.
    pub(super) fn most_unseen(&self, spent: u64) -> u64 {
        watched!(self, |_| spent / 16).unwrap_or(u64::MAX)
    }

    pub(super) fn is_watching(&self) -> bool {
        watched!(self, |_| true).unwrap_or(false)
    }

    pub(super) fn show(&self, estimate: impl FnOnce() -> Option<Estimate>) {
        let _: Option<()> = watched!(self, |progress| progress.show(estimate()));
    }

    pub(super) fn announce(&self, stage: &'static str) {
        let _: Option<()> = watched!(self, |progress| progress.enter(stage));
    }
}
