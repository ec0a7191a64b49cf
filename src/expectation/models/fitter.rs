//! Fitting a plan to a model of any form.

use std::sync::atomic::AtomicU64;
use std::sync::mpsc;

use crate::fit::{Fit, Fitted};

/// A model that a plan can be fitted to.
pub(crate) trait Fitter {
    /// Runs `fit`, and counts its evaluations in `spent`. A fit that fails is no error here: if the model is at
    /// fault, plain points will show it.
    fn fit(&mut self, fit: Fit, dimension: usize, spent: &AtomicU64) -> Option<Fitted>;
}

/// Runs a fit on a thread of its own, which sends its points here, so that the model need not be `Sync`.
pub(super) fn fit_on_this_thread(fit: &Fit, mut evaluate: impl FnMut(&[f64]) -> Option<Vec<f64>>) -> Option<Fitted> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().ok()?;
    let (requests, received) = mpsc::channel::<(Vec<f64>, mpsc::Sender<Vec<f64>>)>();
    let mut fitted = None;
    pool.in_place_scope(|scope| {
        let fitted = &mut fitted;
        scope.spawn(move |_| {
            let ask = |points: &[f64]| {
                let (reply, values) = mpsc::channel();
                // Either failure shows below, as a reply that never comes.
                let _ = requests.send((points.to_vec(), reply));
                values.recv()
            };
            *fitted = fit.run_batch(ask).ok();
        });
        for (points, reply) in received {
            let _ = evaluate(&points).map(|values| reply.send(values));
        }
    });
    fitted
}
