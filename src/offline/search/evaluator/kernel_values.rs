//! A coordinate's term at every point, in plain floats.

use crate::base::number::word::leading_mask;
use crate::base::simd::dispatch;
use crate::offline::error::Result;
use crate::offline::merit::kernel::Terms;
use crate::offline::merit::size::Size;
use crate::offline::merit::stream::rounding_bound;
use crate::points::scramble::owen::spread;

/// Points worked on at a time.
const TILE: usize = 256;

pub(super) struct KernelValues {
    pub(super) terms: Terms,
    size: Size,
    pub(super) factor: u32,
    pub(super) digits: u32,
}

impl KernelValues {
    pub(super) fn new(terms: Terms, size: Size, factor: u32, digits: u32) -> Result<Self> {
        rounding_bound(&terms, size).map(|_| Self { terms, size, factor, digits })
    }

    /// The points that differ: a lattice's second half mirrors its first.
    pub(super) fn points(&self) -> usize {
        match self.size {
            Size::Net(columns) => 1 << columns,
            Size::Lattice(points) => points as usize / 2 + 1,
        }
    }

    /// Each point's share of a mean. Where one is taken from each mean, a last point has the share -1 and all terms 1.
    pub(super) fn shares(&self) -> Vec<f64> {
        let is_paired = |i: usize| matches!(self.size, Size::Lattice(points) if i > 0 && 2 * i as u64 != points);
        let share = |i: usize| if is_paired(i) { 2.0 } else { 1.0 } / self.size.points();
        (0..self.points()).map(share).chain(self.terms.less_one.then_some(-1.0)).collect()
    }

    /// The terms of coordinate `j`, without its scale, from as many of its components as are given.
    pub(super) fn terms(&self, j: usize, components: &[Vec<u64>]) -> Vec<f64> {
        let coordinate = self.interlaced(components);
        let (tile, kernel) = (self.size.tile::<TILE>(&coordinate), self.terms.kernel(j));
        let mut terms = Vec::with_capacity(self.points() + 1);
        dispatch!(crate::base::simd::level(), _ => {
            let (mut words, mut own) = ([0; TILE], [0.0; TILE]);
            for first in (0..self.points()).step_by(TILE) {
                let len = TILE.min(self.points() - first);
                self.size.moved(self.size.word(&coordinate, first as u64), &tile, &mut words[..len]);
                kernel.write(components.len(), &words[..len], &mut own[..len]);
                terms.extend_from_slice(&own[..len]);
            }
        });
        terms.extend(self.terms.less_one.then_some(1.0));
        terms
    }

    fn interlaced(&self, components: &[Vec<u64>]) -> Vec<u64> {
        let Size::Net(columns) = self.size else { return components[0].clone() };
        let part = |c: usize, part: u32| match self.factor {
            1 => components[0][c],
            factor => spread(components[part as usize][c], part, factor),
        };
        let column = |c: usize| (0..components.len() as u32).fold(0, |word, l| word | part(c, l));
        (0..columns as usize).map(|c| column(c) & leading_mask(self.digits)).collect()
    }
}

/// Summed in lanes and in blocks, which is fast, rounds little, and gives the same bits at any vector width.
pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    const LANES: usize = 16;
    let mut total = crate::estimate::Sum::default();
    dispatch!(crate::base::simd::level(), _ => {
        for (left, right) in left.chunks(TILE).zip(right.chunks(TILE)) {
            let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
            let mut lanes = [0.0; LANES];
            for (left, right) in left.iter().zip(right) {
                (0..LANES).for_each(|lane| lanes[lane] += left[lane] * right[lane]);
            }
            let rest = left_rest.iter().zip(right_rest).map(|(left, right)| left * right);
            total.add(lanes.into_iter().chain(rest).sum());
        }
    });
    total.value()
}
