//! P2 as a cost on each row, which keeps the joint search from trading away equidistribution.
//!
//! P2 is the mean over points of a product with one factor for each coordinate, less one. Row l
//! changes that factor only at the points whose first l - 1 digits are zero: a subspace that halves
//! with each row. One Walsh-Hadamard transform over it prices every candidate.

use super::problem::{Problem, Slot};
use crate::base::simd::dispatch;

/// The product weight of the P2 that is guarded.
pub(super) const P2_WEIGHT: f64 = 0.03;

/// The point indices at which a coordinate's chosen digits are all zero.
pub(super) struct Zeros {
    /// A basis by rising top bit, so that the indices below 2^m are the span of a prefix.
    basis: Vec<u32>,
    /// What the next digit adds to the coordinate's factor there, relative to that factor.
    step: f64,
}

fn odd(a: u32, b: u32) -> bool {
    (a & b).count_ones() % 2 == 1
}

impl Zeros {
    /// The subspace for the slot after `rows`.
    pub(super) fn new(problem: &Problem<'_>, rows: &[u32]) -> Self {
        let Slot { coordinate, digit, .. } = problem.slots[rows.len()];
        let mut basis: Vec<u32> = (0..problem.max).map(|bit| 1 << bit).collect();
        for (_, &row) in problem.slots.iter().zip(rows).filter(|(slot, _)| slot.coordinate == coordinate) {
            if let Some(first) = basis.iter().position(|&index| odd(index, row)) {
                let leaving = basis.remove(first);
                basis.iter_mut().filter(|index| odd(**index, row)).for_each(|index| *index ^= leaving);
            }
        }
        let term = libm::scalbn(P2_WEIGHT, -(digit as i32));
        Self { basis, step: term / (1.0 + 2.0 * (P2_WEIGHT - term)) }
    }

    /// Calls `visit` with the coordinates in the basis, and the index, of each member.
    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(usize, usize)) {
        let (inner, outer) = self.basis.split_at(self.basis.len().min(8));
        let inner = span(inner);
        for (block, base) in span(outer).into_iter().enumerate() {
            for (i, index) in inner.iter().enumerate() {
                visit(block * inner.len() + i, (base ^ index) as usize);
            }
        }
    }

    /// Brings each point's product up to date with `row`.
    pub(super) fn apply(&self, products: &mut [f64], row: u32) {
        let factors = [1.0 + self.step, 1.0 - self.step];
        dispatch!(crate::base::simd::level(), _ => self.for_each(|_, index| products[index] *= factors[usize::from(odd(index as u32, row))]));
    }
}

/// Every sum of `vectors`, indexed by which it takes.
fn span(vectors: &[u32]) -> Vec<u32> {
    let mut sums = vec![0];
    for vector in vectors {
        sums.extend_from_within(..);
        let half = sums.len() / 2;
        sums[half..].iter_mut().for_each(|sum| *sum ^= vector);
    }
    sums
}

/// What each row would add to P2 at each size.
pub(super) struct Increments {
    /// A row matters only through its digit at each basis index. These give that signature from
    /// the low and the high half of the row.
    signatures: [Vec<u32>; 2],
    half: u32,
    /// For each size, the increment by signature.
    by_size: Vec<Vec<f64>>,
}

impl Increments {
    pub(super) fn new(problem: &Problem<'_>, zeros: &Zeros, products: &[f64]) -> Self {
        let mut values = vec![0.0; 1 << zeros.basis.len()];
        zeros.for_each(|member, index| values[member] = products[index]);
        let by_size = (problem.min..=problem.max).map(|size| {
            let len = 1 << zeros.basis.iter().filter(|&&index| u64::from(index) >> size == 0).count();
            let mut increments = if size == problem.max { std::mem::take(&mut values) } else { values[..len].to_vec() };
            let scale = libm::scalbn(zeros.step, -(size as i32));
            crate::base::walsh::transform(&mut increments);
            dispatch!(crate::base::simd::level(), _ => {
                // The exact values are sums of positive terms; the transform can round below zero.
                increments.iter_mut().for_each(|value| *value = if *value > 0.0 { *value * scale } else { 0.0 });
            });
            increments
        });
        let by_size = by_size.collect();
        let signature = |bit: u32| {
            (0..).zip(&zeros.basis).fold(0, |signature, (i, index): (u32, _)| signature | (index >> bit & 1) << i)
        };
        let (bits, half): (Vec<u32>, _) = ((0..problem.max).map(signature).collect(), problem.max / 2);
        Self { signatures: [span(&bits[..half as usize]), span(&bits[half as usize..])], half, by_size }
    }

    #[inline(always)]
    pub(super) fn signature(&self, row: usize) -> usize {
        (self.signatures[0][row & ((1 << self.half) - 1)] ^ self.signatures[1][row >> self.half]) as usize
    }

    pub(super) fn of(&self, row: u32) -> impl Iterator<Item = f64> {
        let signature = self.signature(row as usize);
        self.by_size.iter().map(move |increments| increments[signature & (increments.len() - 1)])
    }

    /// The sum over sizes of `scales` times the increment, by signature. It is infinite for a row
    /// that depends on its coordinate's earlier rows at a size where it need not.
    pub(super) fn totals(&self, scales: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0];
        for (increments, scale) in self.by_size.iter().zip(scales) {
            totals = totals.repeat(increments.len() / totals.len());
            totals.iter_mut().zip(increments).for_each(|(total, increment)| *total += scale * increment);
            if totals.len() > 1 {
                totals[0] = f64::INFINITY;
            }
        }
        totals
    }
}
