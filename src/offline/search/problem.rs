//! What the row-by-row searches choose, and from what.

use super::Monitor;
use super::found::Found;
use crate::base::hash::hash;
use crate::offline::Matrices;
use crate::offline::gf2::Basis;

/// One row to be chosen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) coordinate: usize,
    /// From 0.
    pub(super) digit: usize,
    pub(super) weight: f64,
}

/// The rows to choose, heaviest first, and the sizes to choose them for.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) slots: &'a [Slot],
    pub(super) dimension: usize,
    pub(super) min: u32,
    pub(super) max: u32,
    pub(super) monitor: &'a Monitor,
}

/// The sort is stable, so each coordinate's digits stay in order even at weight zero.
pub(super) fn slots(weights: &[Vec<f64>]) -> Vec<Slot> {
    let by_digit = (0..weights[0].len()).flat_map(|digit| {
        (0..weights.len()).map(move |coordinate| Slot { coordinate, digit, weight: weights[coordinate][digit] })
    });
    let mut slots: Vec<_> = by_digit.collect();
    slots.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    slots
}

impl Problem<'_> {
    pub(super) fn size_count(&self) -> usize {
        (self.max - self.min + 1) as usize
    }

    pub(super) fn digits(&self) -> u32 {
        (self.slots.len() / self.dimension) as u32
    }

    pub(super) fn is_whole(&self, found: &Found) -> bool {
        found.rows.len() == self.slots.len()
    }

    /// Rows in slot order, regrouped by coordinate.
    pub(super) fn by_coordinate(&self, rows: &[u32]) -> Vec<Vec<u64>> {
        let mut grouped = vec![Vec::new(); self.dimension];
        for (slot, &row) in self.slots.iter().zip(rows) {
            grouped[slot.coordinate].push(row.into());
        }
        grouped
    }
}

/// The rows that a left matrix scramble can put in one slot: `offset` plus any sum of `span`.
#[derive(Clone, Copy)]
pub(super) struct Coset<'a> {
    pub(super) offset: u64,
    pub(super) span: &'a [u64],
}

/// The left matrix scrambles of a base net. Row l stays in row l of the base plus the span of its
/// earlier rows, whatever the other rows are, so rows can be chosen in any order.
pub(super) struct Scrambles {
    /// The base's rows over all the columns that the result keeps.
    rows: Vec<Vec<u64>>,
    columns: u32,
    /// The columns that the search sees.
    mask: u64,
    /// For each coordinate, a basis of its masked rows, and the rank before each row.
    spans: Vec<(Basis, Vec<usize>)>,
}

impl Scrambles {
    pub(super) fn new(base: &Matrices, digits: u32, log2_points: u32) -> Self {
        let rows: Vec<_> = (0..base.dimension()).map(|j| base.rows(j, digits)).collect();
        let mask = (1 << log2_points) - 1;
        let span = |rows: &Vec<u64>| {
            let (mut basis, mut ranks) = (Basis::default(), Vec::new());
            for row in rows {
                ranks.push(basis.vectors.len());
                basis.insert(row & mask);
            }
            (basis, ranks)
        };
        Self { spans: rows.iter().map(span).collect(), rows, columns: base.log2_points(), mask }
    }

    pub(super) fn coset(&self, slot: Slot) -> Coset<'_> {
        let (basis, ranks) = &self.spans[slot.coordinate];
        Coset { offset: self.rows[slot.coordinate][slot.digit] & self.mask, span: &basis.vectors[..ranks[slot.digit]] }
    }

    /// The scrambled net that has the `chosen` rows on the searched columns. Whatever they leave
    /// open in the scramble, rows not chosen included, is drawn from `seed`.
    pub(super) fn complete(&self, chosen: &[Vec<u64>], seed: u64) -> Matrices {
        let coordinate = |j: usize| {
            let (mut earlier, mut rows) = (Basis::default(), Vec::new());
            for (digit, &base) in self.rows[j].iter().enumerate() {
                let coins = hash(hash(seed, j as u64), digit as u64);
                let picked = earlier.vectors.iter().enumerate().filter(|(i, _)| coins >> i & 1 == 1);
                let random = picked.fold(base, |row, (_, vector)| row ^ vector);
                // Pivots are lowest bits, so reducing clears the searched columns first; the
                // vectors with pivots past them are zero there, and are left to the coins.
                let steering = Basis {
                    vectors: earlier.vectors.iter().copied().filter(|vector| vector & self.mask != 0).collect(),
                };
                rows.push(chosen[j].get(digit).map_or(random, |row| row ^ steering.reduce(random ^ row)));
                earlier.insert(base);
            }
            rows
        };
        Matrices::from_rows(&(0..self.rows.len()).map(coordinate).collect::<Vec<_>>(), self.columns)
    }
}
