//! A net's points as a model's inputs.

use crate::estimate::running::planned::State;
use crate::point_source::blocks::too_wide;
use crate::{DynSampler, Error, Net, Plan, PointSource, Seed};

/// The way from a net's uniforms to the inputs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Map<'a> {
    Identity,
    Normal,
    /// The steps of this plan, on whatever net is drawn.
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only an allocator can make the plan"))]
    Plan(Plan<&'a [u32]>),
}

#[derive(Clone, Debug)]
pub(super) struct InputPoints<'a> {
    sampler: DynSampler<Net<&'a [u32]>, State>,
    map: Map<'a>,
}

impl<'a> InputPoints<'a> {
    pub(super) fn new(net: Net<&'a [u32]>, map: Map<'a>) -> Result<Self, Error> {
        let sampler = DynSampler::with_net(net, 0, State::new()).map_err(|_| too_wide(net.dimension()))?;
        Ok(Self { sampler, map })
    }

    fn plan(&self) -> Option<Plan<&'a [u32]>> {
        if let Map::Plan(plan) = self.map { Some(plan) } else { None }
    }
}

impl PointSource for InputPoints<'_> {
    type Point = [f64];

    fn dimension(&self) -> usize {
        self.sampler.dimension()
    }

    fn index(&self) -> u64 {
        self.sampler.index()
    }

    fn remaining(&self) -> u64 {
        self.sampler.remaining()
    }

    fn reseed(&mut self, seed: Seed) {
        self.sampler.reseed(seed);
    }

    fn seek(&mut self, index: u64) -> Result<(), Error> {
        self.sampler.seek(index)
    }

    #[inline]
    fn fill_f64(&mut self, points: &mut [f64]) -> Result<(), Error> {
        match self.map {
            Map::Identity => self.sampler.fill_f64(points),
            Map::Normal => self.sampler.fill_normal(points),
            Map::Plan(_) => Err(crate::plan::WEIGHTS_DROPPED),
        }
    }

    /// A simulator's streams take these, and only from uniform inputs.
    #[inline]
    fn fill_u32(&mut self, words: &mut [u32]) -> Result<(), Error> {
        self.sampler.fill_u32(words)
    }

    fn is_weighted(&self) -> bool {
        self.plan().is_some()
    }

    #[inline]
    fn fill_weighted(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error> {
        let Some(plan) = self.plan() else { return self.fill_f64(points).map(|()| weights.fill(1.0)) };
        if plan.layout().normal { self.sampler.fill_normal_fast(points) } else { self.sampler.fill_f64(points) }?;
        plan.map(crate::simd::level(), points, weights);
        Ok(())
    }

    fn offset(&self, output: usize) -> f64 {
        self.plan().map_or(0.0, |plan| plan.offset(output))
    }

    fn input_error(&self) -> f64 {
        self.plan().map_or(0.0, |plan| plan.input_error())
    }

    fn allowance(&self, output: usize) -> f64 {
        self.plan().map_or(0.0, |plan| plan.allowance(output))
    }
}
