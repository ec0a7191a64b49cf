//! The `search` feature: the `offline` module and the binary.

#![cfg(feature = "search")]

mod cli;
mod criteria;
mod designs;
mod docs;
mod experiment;
#[cfg(unix)]
mod fit_command;
mod formats;
mod journal;
mod lattice_commands;
mod layouts;
mod matrices;
mod merit;
mod numbers;
#[cfg(unix)]
mod processes;
#[cfg(unix)]
mod remedies;
mod search;
mod tables;
#[cfg(unix)]
mod writing;

use prenet::offline::Matrices;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// The same quick cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn sobol(dimension: usize, log2_points: u32) -> Matrices {
    Matrices::from(prenet::tables::runtime::sobol(dimension).unwrap()).truncated(dimension, log2_points).unwrap()
}

/// Any matrices up to these sizes, singular ones included.
fn any_net(dimension: usize, log2_points: usize, digits: u32) -> impl Strategy<Value = Matrices> {
    (1..=dimension, 1..=log2_points, 1..=digits).prop_flat_map(|(dimension, columns, digits)| {
        let columns = prop::collection::vec(prop::collection::vec(any::<u64>(), columns), dimension);
        columns.prop_map(move |columns| Matrices::new(columns, 64).unwrap().with_digits(digits).unwrap())
    })
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!((actual - expected).abs() <= relative * expected.abs(), "{actual:e} is not {expected:e}");
}

/// Whether no coordinate repeats a value, by listing them all.
fn has_full_rank(net: &Matrices) -> bool {
    net.columns().iter().all(|matrix| {
        let mut values = std::collections::HashSet::from([0]);
        for column in matrix {
            values.extend(values.clone().iter().map(|value| value ^ column));
        }
        values.len() == 1 << net.log2_points().min(net.digits())
    })
}
