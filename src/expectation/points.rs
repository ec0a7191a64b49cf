//! A net's points as a model's inputs.

use crate::base::simd;
use crate::points::normal::exact;
use crate::points::point_source::blocks::{Words, too_wide};
use crate::points::point_source::ends::Ends;
use crate::{Columns, DynSampler, Error, Plan, PointSource, Seed};

/// The way from a net's uniforms to the inputs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Map<'a> {
    Identity,
    Normal,
    /// The steps of this plan, on whatever net is drawn.
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only an allocator can make a plan of the inputs"))]
    Plan(Plan<&'a [u32]>),
}

impl<'a> Map<'a> {
    /// Without an allocator the compiler sees that there is none, and links none of its steps.
    pub(super) fn plan(self) -> Option<Plan<&'a [u32]>> {
        if let (Self::Plan(plan), true) = (self, cfg!(feature = "alloc")) { Some(plan) } else { None }
    }

    /// Turns whole points of uniforms into inputs, and writes their weights.
    pub(super) fn apply(self, points: &mut [f64], weights: &mut [f64]) {
        match (self.plan(), self) {
            (Some(plan), _) => plan.map_uniforms(points, weights),
            (_, Self::Normal) => exact::invert_all(simd::level(), points),
            _ => {}
        }
    }
}

pub(super) struct InputPoints<'a> {
    sampler: DynSampler<Columns<&'a [u32]>, Words>,
    pub(super) map: Map<'a>,
    ends: Ends,
    /// Whether the map is worked out on all cores.
    #[cfg_attr(not(feature = "rayon"), expect(dead_code, reason = "there is one core"))]
    is_parallel: bool,
    pub(super) is_probing: bool,
    /// Those of the last fill, while a polynomial needs them.
    #[cfg(feature = "polynomial")]
    pub(super) uniforms: Option<alloc::vec::Vec<f64>>,
}

impl<'a> InputPoints<'a> {
    pub(super) fn new(net: Columns<&'a [u32]>, map: Map<'a>, is_parallel: bool) -> Result<Self, Error> {
        Ok(Self {
            sampler: DynSampler::with_net(net, 0, Words::new()).map_err(|_| too_wide(net.dimension()))?,
            map,
            ends: map.plan().map_or_else(Ends::default, |plan| plan.ends()),
            is_parallel,
            is_probing: false,
            #[cfg(feature = "polynomial")]
            uniforms: None,
        })
    }

    fn apply_map(&self, points: &mut [f64], weights: &mut [f64]) {
        #[cfg(feature = "rayon")]
        if self.is_parallel {
            use rayon::prelude::*;
            let len = weights.len().div_ceil(rayon::current_num_threads()).next_power_of_two();
            let parts = points.par_chunks_mut(len * self.dimension()).zip(weights.par_chunks_mut(len));
            return parts.for_each(|(points, weights)| self.map.apply(points, weights));
        }
        self.map.apply(points, weights);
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

    fn fill_f64(&mut self, _: &mut [f64]) -> Result<(), Error> {
        Err(crate::plan::WEIGHTS_DROPPED)
    }

    fn fill_changed(
        &mut self,
        points: &mut [f64],
        weights: &mut [f64],
        change: &mut dyn FnMut(&mut [f64]),
    ) -> Result<(), Error> {
        self.sampler.fill_f64(points)?;
        change(points);
        if let Some(plan) = self.map.plan().filter(|_| self.is_probing) {
            points.chunks_exact_mut(self.dimension()).for_each(|point| plan.keep_within_reach(point));
        }
        #[cfg(feature = "polynomial")]
        self.uniforms.iter_mut().for_each(|uniforms| alloc::borrow::ToOwned::clone_into(&*points, uniforms));
        self.apply_map(points, weights);
        Ok(())
    }

    fn is_weighted(&self) -> bool {
        self.map.plan().is_some()
    }

    fn offset(&self, output: usize) -> f64 {
        self.map.plan().map_or(0.0, |plan| plan.offset(output))
    }

    fn allowance(&self, output: usize) -> f64 {
        self.map.plan().map_or(0.0, |plan| plan.allowance(output))
    }

    fn ends(&self) -> Ends {
        if self.is_weighted() { self.ends } else { Ends::default() }
    }
}
