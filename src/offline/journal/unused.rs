//! The stored runs that no draw has taken yet. Each serves one draw, so two draws with equal inputs are two runs.

use std::collections::BTreeSet;

use super::layout::Row;
use crate::base::hash::uniform;

/// A new SciPy or a spreadsheet moves an input by less than this share of its size and of its column's range. Two
/// draws of a net differ by more.
pub(super) const CLOSE: f64 = 1e-10;

#[derive(Debug, Default)]
pub(super) struct Unused {
    /// Of each column of inputs.
    ranges: Vec<f64>,
    /// Each row's place along one line through the inputs, and its number.
    by_place: BTreeSet<(i64, usize)>,
}

impl Unused {
    /// Those of the `rows` that a job with this `seed` may take.
    pub(super) fn new(rows: &[Row], dimension: usize, seed: u64) -> Self {
        let column = |j: usize| rows.iter().map(move |row| row.point[j]);
        let range = |j: usize| column(j).fold(f64::MIN, f64::max) - column(j).fold(f64::MAX, f64::min);
        let mut unused = Self { ranges: (0..dimension).map(range).collect(), by_place: BTreeSet::new() };
        let usable =
            rows.iter().enumerate().filter(|(_, row)| row.is_finished() && row.key.seed.is_none_or(|own| own == seed));
        unused.by_place = usable.map(|(number, row)| (unused.place(&row.point), number)).collect();
        unused
    }

    /// Close points are at most one place apart.
    fn place(&self, point: &[f64]) -> i64 {
        let terms = (0..).zip(point.iter().zip(&self.ranges)).filter(|(_, (_, range))| **range > 0.0);
        (terms.map(|(j, (x, range))| uniform(0, j) * x / range).sum::<f64>() / (CLOSE * point.len() as f64)) as i64
    }

    /// Takes the first of the `rows` whose inputs are within this `share` of the `point`'s.
    pub(super) fn take(&mut self, rows: &[Row], point: &[f64], share: f64) -> Option<usize> {
        let place = self.place(point);
        let is_close = |(_, number): &&(i64, usize)| {
            let mut inputs = rows[*number].point.iter().zip(point).zip(&self.ranges);
            inputs.all(|((stored, x), range)| (stored - x).abs() <= share * x.abs().min(*range))
        };
        let mut near = self.by_place.range((place.saturating_sub(1), 0)..=(place.saturating_add(1), usize::MAX));
        let found = *near.find(is_close)?;
        self.by_place.remove(&found);
        Some(found.1)
    }
}
