//! The bridge's steps on a block, as one vector operation for many paths.

use fearless_simd::Level;

use crate::base::number::real::sealed::Float;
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

/// The part of one step that some of its components do for a run of paths.
struct Shocks<'a, T> {
    step: &'a BridgeStep,
    first_component: usize,
    normals: &'a [[T; RUN]],
    /// They stand for a date that is not there.
    zeros: &'a [T],
    first_path: usize,
    paths: usize,
}

impl<T: Float> Block<'_, T> {
    #[inline(never)]
    pub(super) fn write(&mut self, normals: Normals<'_, T>) {
        dispatch!(self.level, _ => self.take_steps(normals));
    }

    #[inline(always)]
    fn take_steps(&mut self, normals: Normals<'_, T>) {
        let Aligned((room, zeros)) = &mut Aligned(([[T::ZERO; RUN]; COMPONENTS], [T::ZERO; RUN]));
        for step in self.steps {
            for first_path in (0..self.paths).step_by(RUN) {
                let paths = RUN.min(self.paths - first_path);
                for first_component in (0..self.factors).step_by(COMPONENTS) {
                    let runs = &mut room[..COMPONENTS.min(self.factors - first_component)];
                    for (coordinate, run) in (step.rank as usize * self.factors + first_component..).zip(&mut *runs) {
                        normals(coordinate, first_path, &mut run[..paths]);
                    }
                    let shocks = Shocks { step, first_component, normals: runs, zeros, first_path, paths };
                    for factor in 0..self.factors {
                        self.add(&shocks, factor);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, shocks: &Shocks<'_, T>, factor: usize) {
        let &BridgeStep { left, middle, right, share, deviation, .. } = shocks.step;
        let mut scales = [T::ZERO; COMPONENTS];
        for (component, scale) in (shocks.first_component..).zip(&mut scales[..shocks.normals.len()]) {
            *scale = T::from_f64(deviation) * T::from_f64(self.loadings[component * self.factors + factor]);
        }
        let start = |time: u32| ((time.max(1) as usize - 1) * self.factors + factor) * self.paths + shocks.first_path;
        let (earlier, rest) = self.values.split_at_mut(start(middle));
        let (own, later) = rest.split_at_mut(shocks.paths);
        let before = if self.is_increments || left == 0 { &[] } else { &earlier[start(left)..][..own.len()] };
        let after =
            if middle == right { &mut [] } else { &mut later[start(right) - start(middle) - own.len()..][..own.len()] };

        if shocks.first_component == 0 {
            // Unlike left + share (right - left), these shares give a repeated date exactly its twin's value.
            let shares = [T::ONE - T::from_f64(share), T::from_f64(share), scales[0]];
            let row = |own| if <[T]>::is_empty(own) { shocks.zeros } else { own };
            let rows = [row(before), row(after), &shocks.normals[0]];
            combine(own, rows, |_, [before, after, normal]| {
                (shares[0] * before + shares[1] * after) + shares[2] * normal
            });
        }
        let first = usize::from(shocks.first_component == 0);
        let (pairs, odd) = shocks.normals[first..].as_chunks::<2>();
        for ([a, b], scales) in pairs.iter().zip(scales[first..].as_chunks::<2>().0) {
            combine(own, [a, b], |sum, [a, b]| sum + scales[0] * a + scales[1] * b);
        }
        if let [last] = odd {
            combine(own, [last], |sum, [last]| sum + scales[shocks.normals.len() - 1] * last);
        }
        if self.is_increments && middle != right && shocks.first_component + shocks.normals.len() == self.factors {
            combine(after, [own], |after, [own]| after - own);
        }
    }
}

/// Replaces each of the `values` by a function of it and of its like in the `rows`.
#[inline(always)]
fn combine<T: Float, const N: usize>(values: &mut [T], mut rows: [&[T]; N], function: impl Fn(T, [T; N]) -> T) {
    let (lines, rest) = values.as_chunks_mut::<LINE>();
    for line in lines {
        let mut own = [[T::ZERO; LINE]; N];
        for (own, row) in own.iter_mut().zip(&mut rows) {
            let Some((first, later)) = row.split_first_chunk() else { return };
            (*own, *row) = (*first, later);
        }
        *line = lanes!(lane => function(line[lane], lanes!(row => own[row][lane])));
    }
    for (path, value) in rest.iter_mut().enumerate() {
        *value = function(*value, lanes!(row => rows[row][path]));
    }
}
