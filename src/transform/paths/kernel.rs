//! The bridge's steps on a block, as one vector operation for many paths.

use core::ops::Range;

use fearless_simd::Level;

use crate::base::number::real::Float;
use crate::base::simd::{self, Aligned, dispatch, lanes};
use crate::transform::BridgeStep;

/// The paths whose normals are drawn together, and the components of which so many wait on the stack.
const RUN: usize = if simd::AVAILABLE { 128 } else { 8 };
const COMPONENTS: usize = if simd::AVAILABLE { 8 } else { 2 };
/// The paths in one step of the vector loop.
const LINE: usize = if simd::AVAILABLE { 16 } else { 1 };

/// Writes one coordinate's normals, from a path of the block on.
pub(super) type Normals<'a, T> = &'a mut dyn FnMut(usize, usize, &mut [T]);

pub(super) struct Block<'a, T> {
    pub(super) level: Level,
    pub(super) steps: &'a [BridgeStep],
    /// For each principal component, its loading on each factor.
    pub(super) loadings: &'a [f64],
    pub(super) factors: usize,
    pub(super) paths: usize,
    pub(super) values: &'a mut [T],
    /// If so, a date that is set holds the change since the last such date before it.
    pub(super) is_increments: bool,
}

/// What some components of one step add to one factor, for a run of paths.
struct Shocks<'a, T> {
    normals: &'a [[T; RUN]],
    scales: [T; COMPONENTS],
    /// Those of the dates before and after, if these are the first components. Unlike left + share (right - left), they
    /// give a repeated date exactly its twin's value.
    shares: Option<[T; 2]>,
    /// Whether the date after then becomes the change since this one.
    splits_increment: bool,
}

impl<T: Float> Block<'_, T> {
    #[inline(never)]
    pub(super) fn write(&mut self, normals: Normals<'_, T>) {
        // With one factor the compiler drops the loops over factors and components.
        dispatch!(self.level, _ => if self.factors == 1 { self.take_steps(1, normals) } else { self.take_steps(self.factors, normals) });
    }

    #[inline(always)]
    fn take_steps(&mut self, factors: usize, normals: Normals<'_, T>) {
        let Aligned(room) = &mut Aligned([[T::ZERO; RUN]; COMPONENTS]);
        for step in self.steps {
            let mut paths = 0..RUN.min(self.paths);
            while !paths.is_empty() {
                for first in (0..factors).step_by(COMPONENTS) {
                    let runs = &mut room[..COMPONENTS.min(factors - first)];
                    for (coordinate, run) in (step.rank as usize * factors + first..).zip(&mut *runs) {
                        normals(coordinate, paths.start, &mut run[..paths.len()]);
                    }
                    for factor in 0..factors {
                        let shocks = self.shocks(step, runs, first, [factor, factors]);
                        self.add(step, &shocks, [factor, factors], paths.clone());
                    }
                }
                paths = paths.end..(paths.end + RUN).min(self.paths);
            }
        }
    }

    #[inline(always)]
    fn shocks<'a>(
        &self,
        step: &BridgeStep,
        normals: &'a [[T; RUN]],
        first: usize,
        [factor, factors]: [usize; 2],
    ) -> Shocks<'a, T> {
        let (mut scales, share) = ([T::ZERO; COMPONENTS], T::from_f64(step.share));
        for (component, scale) in (first..).zip(&mut scales[..normals.len()]) {
            *scale = T::from_f64(step.deviation) * T::from_f64(self.loadings[component * factors + factor]);
        }
        let splits_increment = self.is_increments && first + normals.len() == factors;
        Shocks { normals, scales, shares: (first == 0).then_some([T::ONE - share, share]), splits_increment }
    }

    #[inline(always)]
    fn add(&mut self, step: &BridgeStep, shocks: &Shocks<'_, T>, [factor, factors]: [usize; 2], paths: Range<usize>) {
        let &BridgeStep { left, middle, right, .. } = step;
        let start = |time: u32| ((time as usize - 1) * factors + factor) * self.paths + paths.start;
        let (earlier, rest) = self.values.split_at_mut(start(middle));
        let (own, later) = rest.split_at_mut(paths.len());
        let before = if self.is_increments || left == 0 { &[] } else { &earlier[start(left)..] };
        let after = if middle == right { &mut [] } else { &mut later[start(right) - start(middle) - own.len()..] };
        let (lines, rest) = own.as_chunks_mut::<LINE>();
        for (number, line) in lines.iter_mut().enumerate() {
            shocks.add_to(line, before, after, LINE * number);
        }
        for (path, value) in (LINE * lines.len()..).zip(rest) {
            shocks.add_to(core::array::from_mut(value), before, after, path);
        }
    }
}

impl<T: Float> Shocks<'_, T> {
    /// For `L` paths from the `first` of the run. A date that is not there has an empty row.
    #[inline(always)]
    fn add_to<const L: usize>(&self, own: &mut [T; L], before: &[T], after: &mut [T], first: usize) {
        let after = after.get_mut(first..).and_then(<[T]>::first_chunk_mut::<L>);
        let mut sums = if self.shares.is_some() { [T::ZERO; L] } else { *own };
        if let Some([of_before, of_after]) = self.shares {
            add_scaled(&mut sums, of_before, before.get(first..).and_then(<[T]>::first_chunk));
            add_scaled(&mut sums, of_after, after.as_deref());
        }
        for (&scale, normals) in self.scales.iter().zip(self.normals) {
            add_scaled(&mut sums, scale, normals[first..].first_chunk());
        }
        *own = sums;
        if let Some(after) = after.filter(|_| self.splits_increment) {
            *after = lanes!(lane => after[lane] - sums[lane]);
        }
    }
}

#[inline(always)]
fn add_scaled<T: Float, const L: usize>(sums: &mut [T; L], scale: T, row: Option<&[T; L]>) {
    if let Some(row) = row {
        *sums = lanes!(lane => sums[lane] + scale * row[lane]);
    }
}
