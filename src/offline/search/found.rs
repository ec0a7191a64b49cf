//! A net in the making, and what the row-by-row searches minimize.

use std::sync::Arc;

/// Stands in for a figure of exactly zero, which has no logarithm or reciprocal.
pub(super) const TINY: f64 = 1e-150;

/// The sum of logarithms that a search over several sizes minimizes. The platform's `ln` differs
/// in the last bit, and a search would follow it.
pub(super) fn log_sum(figures: &[f64]) -> f64 {
    figures.iter().map(|figure| libm::log(figure + TINY)).sum()
}

/// How much log P2 counts against log WAFOM in the joint search.
pub(super) const P2_EXPONENT: f64 = 2.0;

/// A net, whole or in part.
#[derive(Clone, Debug, Default)]
pub(super) struct Found {
    /// In slot order.
    pub(super) rows: Vec<u32>,
    /// WAFOM at each size, then P2 at each size if it is guarded.
    pub(super) figures: Vec<f64>,
    /// The figures after each row.
    pub(super) history: Vec<Arc<[f64]>>,
}

impl Found {
    /// A guide that has no rows, only the figures that a good net might have.
    pub(super) fn guess(figures: Vec<f64>) -> Self {
        Self { figures, ..Self::default() }
    }

    /// The number of leading rows that make all but half a percent of the figures.
    pub(super) fn significant(&self, sizes: usize) -> usize {
        let threshold = objective(&self.figures, sizes) - 0.005 * sizes as f64;
        (self.history.partition_point(|figures| objective(figures, sizes) < threshold) + 1).min(self.rows.len())
    }
}

/// The quantity minimized: the sum of log WAFOM and a multiple of log P2, over `sizes` sizes.
pub(super) fn objective(figures: &[f64], sizes: usize) -> f64 {
    log_sum(&figures[..sizes]) + P2_EXPONENT * log_sum(&figures[sizes..])
}
