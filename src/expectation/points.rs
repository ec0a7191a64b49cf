//! A net's points as a model's inputs.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::base::simd;
use crate::points::normal::exact;
use crate::points::point_source::blocks::{Words, too_wide};
use crate::points::point_source::ends::Ends;
use crate::{Columns, DynSampler, Error, Plan, PointSource, Seed};

/// The way from a net's uniforms to the inputs. A program links only the maps that it makes.
pub(super) trait Map: Sync {
    /// Turns whole points of uniforms into inputs, and writes their weights.
    fn apply(&self, points: &mut [f64], weights: &mut [f64]);

    /// The plan whose steps these are, if they have weights.
    fn plan(&self) -> Option<Plan<&[u32]>> {
        None
    }

    fn ends(&self) -> Ends {
        Ends::default()
    }

    fn keep_within_reach(&self, _probes: &mut [f64]) {}

    #[cfg(feature = "alloc")]
    fn nearly_constant_inputs(&self) -> Vec<(usize, f64)> {
        Vec::new()
    }
}

pub(super) struct Uniforms;

impl Map for Uniforms {
    fn apply(&self, _: &mut [f64], _: &mut [f64]) {}
}

pub(super) struct Normals;

impl Map for Normals {
    fn apply(&self, points: &mut [f64], _: &mut [f64]) {
        exact::invert_all(simd::level(), points);
    }
}

#[cfg(feature = "alloc")]
impl Map for Plan<Vec<u32>> {
    fn apply(&self, points: &mut [f64], weights: &mut [f64]) {
        self.view().map_uniforms(points, weights);
    }

    fn plan(&self) -> Option<Plan<&[u32]>> {
        Some(self.view())
    }

    fn ends(&self) -> Ends {
        self.view().ends()
    }

    fn keep_within_reach(&self, probes: &mut [f64]) {
        probes.chunks_exact_mut(self.dimension()).for_each(|probe| self.view().keep_within_reach(probe));
    }

    fn nearly_constant_inputs(&self) -> Vec<(usize, f64)> {
        self.view().nearly_constant_inputs()
    }
}

pub(super) struct InputPoints<'a> {
    sampler: DynSampler<Columns<&'a [u32]>, Words>,
    pub(super) map: &'a dyn Map,
    ends: Ends,
    plan: Option<Plan<&'a [u32]>>,
    /// Whether the map is worked out on all cores.
    #[cfg_attr(not(feature = "rayon"), expect(dead_code, reason = "there is one core"))]
    is_parallel: bool,
    pub(super) is_probing: bool,
    /// Those of the last fill, while a polynomial needs them.
    #[cfg(feature = "polynomial")]
    pub(super) uniforms: Option<Vec<f64>>,
}

impl<'a> InputPoints<'a> {
    pub(super) fn new(net: Columns<&'a [u32]>, map: &'a dyn Map, is_parallel: bool) -> Result<Self, Error> {
        Ok(Self {
            sampler: DynSampler::with_net(net, 0, Words::new()).map_err(|_| too_wide(net.dimension()))?,
            map,
            ends: map.ends(),
            plan: map.plan(),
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
        if self.is_probing {
            self.map.keep_within_reach(points);
        }
        #[cfg(feature = "polynomial")]
        self.uniforms.iter_mut().for_each(|uniforms| alloc::borrow::ToOwned::clone_into(&*points, uniforms));
        self.apply_map(points, weights);
        Ok(())
    }

    fn is_weighted(&self) -> bool {
        // Without an allocator there is no plan, and so the compiler links nothing for weights.
        cfg!(feature = "alloc") && self.plan.is_some()
    }

    fn offset(&self, output: usize) -> f64 {
        self.plan.filter(|_| self.is_weighted()).map_or(0.0, |plan| plan.offset(output))
    }

    fn allowance(&self, output: usize) -> f64 {
        self.plan.filter(|_| self.is_weighted()).map_or(0.0, |plan| plan.allowance(output))
    }

    fn ends(&self) -> Ends {
        if self.is_weighted() { self.ends } else { Ends::default() }
    }
}
