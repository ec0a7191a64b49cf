//! Refining a scramble by taking each row out and choosing it again.

use super::costs::{Costs, Pool, Shortlist};
use super::found::{TINY, log_sum};
use super::problem::{Problem, Scrambles};
use crate::base::hash::hash;
use crate::points::net::dual::Dual;

/// The candidates scored exactly for each row.
const CANDIDATES: usize = 8;

/// The leading rows of a scramble, being refined.
pub(super) struct Sweeps<'a> {
    problem: Problem<'a>,
    scrambles: &'a Scrambles,
    pool: Pool,
    pub(super) rows: Vec<u32>,
    /// The WAFOM of `rows` at each size, or an estimate of it before the first sweep.
    pub(super) wafom: Vec<f64>,
    /// How much each size counts.
    pub(super) emphasis: Vec<f64>,
}

impl<'a> Sweeps<'a> {
    pub(super) fn new(problem: Problem<'a>, scrambles: &'a Scrambles, rows: &[u32], wafom: &[f64]) -> Self {
        let emphasis = vec![1.0; wafom.len()];
        Self { problem, scrambles, emphasis, pool: Pool::new(problem.max), rows: rows.to_vec(), wafom: wafom.to_vec() }
    }

    /// Chooses every row again, and tells whether any changed. The objective never rises.
    pub(super) fn sweep(&mut self, seed: u64) -> bool {
        let (before, mut none) = (self.rows.clone(), self.pool.take());
        none.fill(0.0);
        self.visit(0, self.rows.len(), none, seed);
        self.rows != before
    }

    /// Chooses rows `start..end` again, given the array of all the others. Dividing a row out of
    /// the whole would cancel, so each half is visited with the other half added.
    fn visit(&mut self, start: usize, end: usize, mut others: Dual, seed: u64) {
        if self.problem.monitor.is_stopped() {
            return;
        }
        if end - start == 1 {
            self.choose(start, &others, hash(seed, start as u64));
            return self.pool.give(others);
        }
        let (middle, slots) = (start.midpoint(end), self.problem.slots);
        let mut with_upper = self.pool.take();
        with_upper.assign_with_row(&others, self.rows[middle].into(), slots[middle].weight);
        (middle + 1..end).for_each(|i| with_upper.add_row(self.rows[i].into(), slots[i].weight));
        self.visit(start, middle, with_upper, seed);
        (start..middle).for_each(|i| others.add_row(self.rows[i].into(), slots[i].weight));
        self.visit(middle, end, others, seed);
    }

    fn choose(&mut self, index: usize, others: &Dual, seed: u64) {
        let (slot, present) = (self.problem.slots[index], self.rows[index]);
        let costs = Costs::new(&self.problem, others, &self.pool);
        let slopes: Vec<f64> = self
            .wafom
            .iter()
            .zip(&self.emphasis)
            .map(|(wafom, emphasis)| emphasis * slot.weight / (wafom + TINY))
            .collect();
        let mut shortlist = Shortlist::new(CANDIDATES, seed);
        costs.scan_coset(self.scrambles.coset(slot), &slopes, &mut shortlist);
        let mut best = f64::INFINITY;
        for row in [present].into_iter().chain(shortlist.into_rows().filter(|&row| row != present)) {
            let wafom = costs.wafom_with(row, slot.weight);
            let score = wafom.iter().zip(&self.emphasis).map(|(&wafom, emphasis)| emphasis * log_sum(&[wafom])).sum();
            if score < best {
                (best, self.rows[index], self.wafom) = (score, row, wafom);
            }
        }
    }
}
