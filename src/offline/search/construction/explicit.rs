//! Any matrices whose upper left square is invertible at each size, so that no coordinate repeats a value.

use super::space::{Pick, Space, take};
use crate::base::number::word::leading_mask;
use crate::offline::gf2::rank;

pub(crate) struct Explicit {
    pub(crate) least_columns: u32,
    pub(crate) columns: u32,
    pub(crate) rows: u32,
}

impl Space for Explicit {
    fn bits(&self, _: usize) -> usize {
        (self.columns * self.rows) as usize
    }

    fn pick(&self, _: usize, mut choice: &[bool]) -> Option<Pick> {
        let mut columns: Vec<u64> = (0..self.columns).map(|_| take(&mut choice, self.rows).reverse_bits()).collect();
        let is_singular = |columns: &[u64], size: u32| {
            rank(columns[..size as usize].iter().map(|column| column & leading_mask(size))) < size as usize
        };
        if is_singular(&columns, self.least_columns) {
            return None;
        }
        // Each larger square is invertible for one value of its corner.
        for c in self.least_columns..self.columns {
            columns[c as usize] ^= u64::from(is_singular(&columns, c + 1)) << (63 - c);
        }
        Some(Pick::of_columns(columns))
    }
}
