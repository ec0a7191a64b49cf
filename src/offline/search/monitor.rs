//! Watching and stopping a search.

use std::fmt;
use std::sync::Mutex;

/// The share of the work that is done, and the lowest figure so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standing {
    pub(super) fraction: f64,
    pub(super) best: Option<f64>,
}

type Report = dyn Fn(f64, Option<f64>) + Send + Sync;

/// Receives a search's progress, and can stop it from another thread.
///
/// ```
/// use prenet::offline::search::{Method, Monitor, Recipe};
///
/// let monitor = Monitor::new(|fraction, _| eprintln!("{:.0}%", 100.0 * fraction));
/// monitor.stop();
/// assert!(Recipe::new(Method::Row, 4, 10..=10).run(&monitor)?.cut_short);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Default)]
pub struct Monitor {
    report: Option<Box<Report>>,
    progress: Mutex<Standing>,
    /// The switch that stops any long work.
    control: crate::Progress,
}

impl Monitor {
    /// A monitor that calls `report` often, from any thread. It gets the share of the work that is done, from 0 to 1,
    /// and the lowest log10 figure of a whole point set so far, which for a recipe is a mean over the sizes.
    pub fn new(report: impl Fn(f64, Option<f64>) + Send + Sync + 'static) -> Self {
        Self { report: Some(Box::new(report)), ..Self::default() }
    }

    /// Makes the search return soon with the best net it has, marked as cut short.
    pub fn stop(&self) {
        self.control.stop();
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.control.is_stopped()
    }

    pub(super) fn update(&self, change: impl FnOnce(&mut Standing)) {
        if let (Some(report), Ok(mut progress)) = (&self.report, self.progress.lock()) {
            change(&mut progress);
            report(progress.fraction, progress.best);
        }
    }

    pub(super) fn advance(&self, share: f64) {
        self.update(|progress| progress.fraction = (progress.fraction + share).min(1.0));
    }

    /// Reports a whole net by its WAFOM at each size.
    pub(super) fn found(&self, wafom: &[f64]) {
        let mean = super::found::log_sum(wafom) / wafom.len() as f64 / std::f64::consts::LN_10;
        self.update(|progress| progress.best = Some(progress.best.map_or(mean, |best| best.min(mean))));
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("progress", &self.progress)
            .field("stopped", &self.is_stopped())
            .finish_non_exhaustive()
    }
}
