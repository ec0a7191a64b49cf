//! A net's points as a model's inputs.

use crate::base::hash::{hash, uniform};
use crate::base::simd;
use crate::estimate::running::planned::State;
use crate::points::normal::{exact, fast};
use crate::points::point_source::blocks::too_wide;
use crate::points::point_source::ends::Ends;
use crate::{DynSampler, Error, Net, Plan, Seed};

/// The way from a net's uniforms to the inputs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Map<'a> {
    Identity,
    Normal,
    /// The steps of this plan, on whatever net is drawn.
    #[cfg(feature = "alloc")]
    Plan(Plan<&'a [u32]>),
    #[cfg(not(feature = "alloc"))]
    #[expect(dead_code, reason = "only an allocator can make a plan of the inputs")]
    Plan(core::convert::Infallible, core::marker::PhantomData<Plan<&'a [u32]>>),
}

impl<'a> Map<'a> {
    pub(super) fn plan(self) -> Option<Plan<&'a [u32]>> {
        match self {
            #[cfg(feature = "alloc")]
            Self::Plan(plan) => Some(plan),
            _ => None,
        }
    }

    /// Turns whole points of uniforms into inputs, and writes their weights.
    pub(super) fn apply(self, points: &mut [f64], weights: &mut [f64]) {
        if let Some(plan) = self.plan() {
            if plan.layout().normal {
                fast::invert_all(simd::level(), points);
            }
            return plan.map(simd::level(), points, weights);
        }
        if matches!(self, Self::Normal) {
            exact::invert_all(simd::level(), points);
        }
        weights.fill(1.0);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct InputPoints<'a> {
    pub(super) net: Net<&'a [u32]>,
    pub(super) map: Map<'a>,
    /// The most by which the [warp](warp) may stretch a coordinate, or 0 for none.
    pub(super) warp: f64,
    pub(super) ends: Ends,
}

impl<'a> InputPoints<'a> {
    pub(super) fn new(net: Net<&'a [u32]>, map: Map<'a>) -> Self {
        Self { net, map, warp: 0.0, ends: map.plan().map_or_else(Ends::default, |plan| plan.ends()) }
    }

    #[cfg(feature = "alloc")]
    pub(super) fn of_plan(plan: &'a Plan<alloc::vec::Vec<u32>>) -> Self {
        Self::new(plan.net(), Map::Plan(plan.view()))
    }

    /// Points for independent replicates of all of `net`.
    pub(super) fn warped(net: Net<&'a [u32]>, map: Map<'a>) -> Self {
        /// A threshold moves by up to a quarter of this many of the net's cells, either way. With 1, six replicates
        /// still agree by chance in one run of twenty.
        const CELLS: f64 = 3.0;
        /// This bounds the spread of the product of all the coordinates' weights.
        const MOST_IN_ALL: f64 = 0.25;
        let by_cells = CELLS / (1u64 << net.log2_points()) as f64;
        Self { warp: by_cells.min(MOST_IN_ALL / libm::sqrt(net.dimension() as f64)), ..Self::new(net, map) }
    }

    pub(super) fn dimension(&self) -> usize {
        self.net.dimension()
    }

    /// Writes the net's own points under the shift of `seed`, from index `first` on.
    pub(super) fn draw_uniforms(&self, seed: Seed, first: u64, points: &mut [f64]) -> Result<(), Error> {
        let mut sampler = DynSampler::with_net(self.net, seed, State::new()).map_err(|_| too_wide(self.dimension()))?;
        sampler.seek(first)?;
        sampler.fill_f64(points)
    }

    /// Writes those points as inputs, and their weights.
    pub(super) fn draw(&self, seed: Seed, first: u64, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error> {
        self.draw_uniforms(seed, first, points)?;
        if self.warp == 0.0 {
            self.map.apply(points, weights);
            return Ok(());
        }
        warp(self.warp, seed, points, weights);
        // Only plain inputs are warped, and the map's own weights for those are 1.
        let mut ones = [0.0; 16];
        for group in points.chunks_mut(ones.len() * self.dimension()) {
            let count = group.len() / self.dimension();
            self.map.apply(group, &mut ones[..count]);
        }
        Ok(())
    }
}

/// Changes each coordinate u to u + a u (1 - u), with its own random a of size up to `most`, and writes the weights.
///
/// With a jump along an axis, a replicate's error takes one of two values, so a few replicates often agree and give
/// a tiny interval. The warp puts the jump anywhere in its cell, which makes the errors continuous.
fn warp(most: f64, seed: Seed, points: &mut [f64], weights: &mut [f64]) {
    let dimension = points.len() / weights.len();
    // Keyed apart from the shift, whose words are those of the coordinates.
    let key = hash(seed.key, u64::MAX);
    weights.fill(1.0);
    for coordinate in 0..dimension {
        let a = most * (2.0 * uniform(key, coordinate as u64) - 1.0);
        for (u, weight) in points.iter_mut().skip(coordinate).step_by(dimension).zip(&mut *weights) {
            *weight *= 1.0 + a * (1.0 - 2.0 * *u);
            *u += a * *u * (1.0 - *u);
        }
    }
}
