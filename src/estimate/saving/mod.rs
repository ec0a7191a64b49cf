//! Runs and parts of runs as data, to be resumed or merged.

#[cfg(feature = "serde")]
pub(crate) mod format;
pub(crate) mod part;
#[cfg(feature = "serde")]
pub(crate) mod state;
