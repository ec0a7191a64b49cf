//! A journal's evaluations in memory.

use std::collections::{HashMap, HashSet};

/// The evaluations that are known, by their points' keys.
#[derive(Debug, Default)]
pub(super) struct Runs {
    /// Where each one's outputs start.
    starts: HashMap<u64, usize>,
    values: Vec<f64>,
    /// Those that were in the file, did not fail, and have not been asked for.
    pub(super) unused: HashSet<u64>,
    pub(super) reused: usize,
    /// Whether any did not fail.
    pub(super) has_values: bool,
}

pub(super) fn is_finished(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}

impl Runs {
    pub(super) fn get(&self, key: u64, outputs: usize) -> Option<&[f64]> {
        self.starts.get(&key).map(|&start| &self.values[start..][..outputs])
    }

    /// Returns whether the values are news: a failure never replaces anything.
    pub(super) fn insert(&mut self, key: u64, values: &[f64]) -> bool {
        if !is_finished(values) && self.starts.contains_key(&key) {
            return false;
        }
        self.has_values |= is_finished(values);
        self.starts.insert(key, self.values.len());
        self.values.extend(values);
        true
    }
}
