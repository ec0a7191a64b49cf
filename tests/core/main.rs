//! The `no_std` layers, through the public API.

#[cfg(feature = "alloc")]
mod columns;
mod contract;
mod digest;
mod distributions;
mod estimate;
mod expectation;
mod integrands;
mod lattice;
mod outcomes;
#[cfg(feature = "alloc")]
mod paths;
mod plan;
mod scramble;
mod sources;
mod stability;
#[cfg(feature = "serde")]
mod state;
mod transform;
mod warnings;

use proptest::test_runner::{Config, RngSeed};

/// The same quick cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
