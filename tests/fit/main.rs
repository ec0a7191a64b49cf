//! The `fit` feature.

#![cfg(feature = "fit")]

mod any_inputs;
mod error_bars;
mod expectation;
#[path = "../../benches/coverage/families.rs"]
mod families;
mod gains;
mod hard_models;
#[cfg(unix)]
mod in_c;
mod polynomial;
mod regions;
mod tails;

use prenet::fit::Fitted;
use prenet::{Estimate, Goal};

type Model = fn(&[f64]) -> f64;

/// A call on the mean of a price path of as many steps as there are normals.
fn asian(shocks: &[f64], strike: f64) -> f64 {
    let step = 1.0 / shocks.len() as f64;
    let prices = shocks.iter().scan(100.0, |price, z| {
        *price *= (0.3 * step.sqrt() * z).exp();
        Some(*price)
    });
    (prices.sum::<f64>() * step - strike).max(0.0)
}

fn run(plan: &Fitted, f: impl Fn(&[f64]) -> f64 + Sync) -> Estimate {
    // Behind a reference, the integrator is compiled once for all the models.
    let f: &(dyn Fn(&[f64]) -> f64 + Sync) = &f;
    plan.integrator(7, Goal::Log2Points(plan.log2_points())).replicates(64).par_integrate(f).unwrap()
}
