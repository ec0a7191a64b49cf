//! The best candidates for one row, found from the dual array of the others.

use std::collections::BinaryHeap;
use std::sync::Mutex;

use super::problem::{Coset, Problem};
use crate::base::hash::hash;
use crate::base::simd::dispatch;
use crate::offline::gf2::Basis;
use crate::points::net::dual::Dual;

/// Spare arrays. Fresh ones would each cost a page fault for every 512 entries.
pub(super) struct Pool {
    log2_points: u32,
    spare: Mutex<Vec<Dual>>,
}

impl Pool {
    pub(super) fn new(log2_points: u32) -> Self {
        Self { log2_points, spare: Mutex::default() }
    }

    /// An array with any contents.
    pub(super) fn take(&self) -> Dual {
        self.spare.lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_else(|| Dual::new(self.log2_points))
    }

    pub(super) fn give(&self, array: Dual) {
        if let Ok(mut spare) = self.spare.lock() {
            spare.push(array);
        }
    }
}

/// The cheapest rows offered. Ties go by a hash of the row, so the order of offers does not matter.
pub(super) struct Shortlist {
    /// The bits of the cost, which order as costs do since none is negative; the hash; the row.
    kept: BinaryHeap<(u64, u64, u32)>,
    capacity: usize,
    salt: u64,
    /// No row that costs more can get in.
    limit: f64,
}

impl Shortlist {
    pub(super) fn new(capacity: usize, salt: u64) -> Self {
        Self { kept: BinaryHeap::with_capacity(capacity + 1), capacity, salt, limit: f64::INFINITY }
    }

    #[inline]
    fn offer(&mut self, cost: f64, row: usize) {
        if cost > self.limit {
            return;
        }
        let entry = (cost.to_bits(), hash(self.salt, row as u64), row as u32);
        if self.kept.len() < self.capacity {
            self.kept.push(entry);
        } else if let Some(mut worst) = self.kept.peek_mut().filter(|worst| entry < **worst) {
            *worst = entry;
        }
        if let Some(worst) = self.kept.peek().filter(|_| self.kept.len() == self.capacity) {
            self.limit = f64::from_bits(worst.0);
        }
    }

    /// The rows, cheapest first.
    pub(super) fn into_rows(self) -> impl Iterator<Item = u32> {
        self.kept.into_sorted_vec().into_iter().map(|(_, _, row)| row)
    }
}

/// What each row would add to the WAFOM at each size, per unit of its weight.
pub(super) struct Costs<'a> {
    dual: &'a Dual,
    /// Absent for a single size.
    folds: Option<Dual>,
    min: u32,
    max: u32,
    pool: &'a Pool,
}

impl<'a> Costs<'a> {
    pub(super) fn new(problem: &Problem<'_>, dual: &'a Dual, pool: &'a Pool) -> Self {
        let (min, max) = (problem.min, problem.max);
        let mut folds = (min < max).then(|| pool.take());
        if let Some(folds) = &mut folds {
            dual.fold_into(folds, min, max);
        }
        Self { dual, folds, min, max, pool }
    }

    #[inline(always)]
    fn array(&self, size: u32) -> &[f64] {
        match &self.folds {
            Some(folds) if size < self.max => &folds[1 << size..2 << size],
            _ => &self.dual[..1 << size],
        }
    }

    /// The WAFOM at each size with `row` added at `weight`. A zero row is a dual vector by itself.
    pub(super) fn wafom_with(&self, row: u32, weight: f64) -> Vec<f64> {
        let with_row = |array: &[f64]| {
            let x = row as usize & (array.len() - 1);
            array[0] + weight * (array[x] + f64::from(x == 0))
        };
        (self.min..=self.max).map(|size| with_row(self.array(size))).collect()
    }

    /// Offers each row of `coset`, at the sum over sizes of `scales` times its cost.
    pub(super) fn scan_coset(&self, coset: Coset<'_>, scales: &[f64], shortlist: &mut Shortlist) {
        // A pass over everything is sequential and vectorized, and wins for a large coset.
        if coset.span.len() as u32 + 6 > self.max {
            let span = Basis { vectors: coset.span.to_vec() };
            let whole = coset.span.len() as u32 == self.max;
            return self.scan_all(scales, 0.0, shortlist, |row| {
                (whole || span.reduce(row as u64 ^ coset.offset) == 0).then_some(0.0)
            });
        }
        let arrays: Vec<_> = (self.min..=self.max).map(|size| self.array(size)).zip(scales).collect();
        let mut row = coset.offset as usize;
        for step in 1..=1usize << coset.span.len() {
            let mut cost = 0.0;
            for (array, scale) in &arrays {
                let x = row & (array.len() - 1);
                cost += *scale * (array[x] + f64::from(x == 0));
                if cost > shortlist.limit {
                    break;
                }
            }
            shortlist.offer(cost, row);
            row ^= coset.span.get(step.trailing_zeros() as usize).map_or(0, |&vector| vector as usize);
        }
    }

    /// Offers every row for which `extra`, at least `least_extra`, is `Some`, at its cost plus that.
    pub(super) fn scan_all(
        &self,
        scales: &[f64],
        least_extra: f64,
        shortlist: &mut Shortlist,
        extra: impl Fn(usize) -> Option<f64>,
    ) {
        const BLOCK: usize = 32;
        let mut totals = self.folds.is_some().then(|| self.pool.take());
        dispatch!(crate::base::simd::level(), _ => {
            // `below[x]` is the cost over all sizes but the largest, for rows that end in `x`.
            let mut below: &[f64] = &[0.0; BLOCK];
            if let Some(totals) = &mut totals {
                totals[..1 << self.min].fill(0.0);
                for (size, &scale) in (self.min..self.max).zip(scales) {
                    let (lower, upper) = totals.split_at_mut(1 << size);
                    for ((total, copy), cost) in lower.iter_mut().zip(upper.iter_mut()).zip(self.array(size)) {
                        *total += scale * cost;
                        *copy = *total;
                    }
                    lower[0] += scale;
                    upper[0] = lower[0];
                }
                below = &totals[..1 << self.max];
            }
            let scale = scales[scales.len() - 1];
            for (block, costs) in self.array(self.max).chunks(BLOCK).enumerate() {
                let below = &below[block * BLOCK % below.len()..][..costs.len()];
                let limit = shortlist.limit;
                let mut promising = false;
                for (below, cost) in below.iter().zip(costs) {
                    promising |= below + scale * cost + least_extra <= limit;
                }
                if !promising {
                    continue;
                }
                for (row, (below, cost)) in (block * BLOCK..).zip(below.iter().zip(costs)) {
                    let cost = below + scale * (cost + f64::from(row == 0));
                    if cost + least_extra <= shortlist.limit && let Some(extra) = extra(row) {
                        shortlist.offer(cost + extra, row);
                    }
                }
            }
        });
        totals.into_iter().for_each(|array| self.pool.give(array));
    }
}

impl Drop for Costs<'_> {
    fn drop(&mut self) {
        self.folds.take().into_iter().for_each(|array| self.pool.give(array));
    }
}
