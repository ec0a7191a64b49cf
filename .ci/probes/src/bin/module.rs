//! A WebAssembly module that calls `Expectation` on normals, with the default features.

#![no_main]

use prenet::{Expectation, Goal, Inputs};

/// The mean, in millionths.
#[unsafe(no_mangle)]
pub extern "C" fn run() -> u64 {
    let mut expectation = Expectation::for_dimension::<2>(Inputs::Normal(2)).goal(Goal::Relative(1e-3));
    expectation.run(|z| (0.3 * z[0] + 0.4 * z[1]).exp()).map_or(0, |estimate| (1e6 * estimate.mean) as u64)
}
