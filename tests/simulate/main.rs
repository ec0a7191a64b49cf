//! Streams, ensembles and the distributions that they draw, through the public API.

mod draws;
mod ensembles;
mod extremes;
mod families;
mod quantile_tables;
mod results;
mod streams;

#[allow(dead_code, reason = "the tests use a part of the example")]
#[path = "../../benches/simulator_gains/chains.rs"]
mod chains;
#[allow(dead_code, reason = "the tests use a part of the example")]
#[path = "../../benches/simulator_gains/simulators.rs"]
mod simulators;

use prenet::Estimate;

/// Four standard errors: a sound method fails once in thousands of seeds, and the seeds here are fixed.
#[track_caller]
fn assert_unbiased(estimate: Estimate, truth: f64) {
    assert!((estimate.mean - truth).abs() <= 4.0 * estimate.standard_error, "{estimate} is far from {truth}");
}

#[track_caller]
fn assert_says(error: Option<prenet::Error>, words: &str) {
    let text = error.expect("it must be refused").to_string();
    assert!(text.contains(words), "{text}");
}
