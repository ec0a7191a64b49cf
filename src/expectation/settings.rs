//! What all the steps of a run go by.

use crate::estimate::statistics::summary::Tolerance;

/// A tolerance is first tested on so many points. Fewer too often miss what a model does in a tenth of its domain.
pub(super) const FIRST_COUNT: u64 = 128;
/// So many points show the convergence rate well enough for a forecast over many doublings.
pub(super) const COUNT_TO_JUDGE: u64 = 2048;

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub(super) tolerance: Option<Tolerance>,
    pub(super) budget: u64,
    /// For how many evaluations a model that has been 0 so far is searched for an event.
    pub(super) search_for_event: u64,
    pub(super) seed: u64,
    pub(super) confidence: f64,
    /// Whether the model returns logarithms.
    pub(super) is_log: bool,
    #[cfg_attr(not(feature = "polynomial"), expect(dead_code, reason = "there is nothing to fit"))]
    pub(super) may_fit: bool,
    /// Whether the model runs on all cores.
    pub(super) is_parallel: bool,
}
