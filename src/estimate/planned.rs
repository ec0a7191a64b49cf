//! Integration under a plan.

use core::ops::Deref;

use super::points::sealed::{Replicates, Weighting};
use super::points::{BLOCK, in_blocks, too_wide};
use super::{Goal, Integrator, Points};
use crate::plan::PlanSampler;
use crate::plan::float::Float;
use crate::plan::layout::MAX_DIMENSION;
use crate::{Error, Plan, Seed};

/// The most points whose weights wait on the stack.
const WEIGHTS: usize = if crate::simd::AVAILABLE { 256 } else { 16 };
/// Room for a sampler's state. Only a processor without vectors, and so with a small stack, gets less than all.
const STATE: usize = if BLOCK < MAX_DIMENSION { BLOCK } else { MAX_DIMENSION };

/// A [`Plan`] as an [`Integrator`] draws from it. It comes from [`Plan::integrator`].
#[derive(Clone, Debug)]
pub struct PlanPoints<'a> {
    plan: Plan<&'a [u32]>,
    seed: Seed,
    index: u64,
}

impl<S: Deref<Target = [u32]>> Plan<S> {
    /// An integrator whose integrand gets the model's inputs, and whose sums are weighted. Every
    /// setting and every way of running it applies.
    ///
    /// ```
    /// # mod fitted { include!("../../tests/data/plan-v1.rs"); } use fitted::PLAN;
    /// let integrator = PLAN.integrator(7, prenet::Goal::Absolute(1e-3)).replicates(16);
    /// let estimate = integrator.integrate(|z| z[0] * z[0])?; // not what it was fitted to
    /// assert!((estimate.mean - 1.0).abs() < 2e-3);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn integrator(&self, seed: u64, goal: Goal) -> Integrator<PlanPoints<'_>> {
        Integrator::new(PlanPoints { plan: self.view(), seed: seed.into(), index: 0 }, seed, goal)
    }
}

impl Weighting for Plan<&[u32]> {
    const WEIGHTED: bool = true;

    /// That of the fast normals.
    #[inline]
    fn input_error(self) -> f64 {
        if self.is_normal() { 1e-9 } else { 0.0 }
    }

    #[inline(always)]
    fn term(self, output: usize, value: f64, weight: f64) -> f64 {
        weighted(self.offset_as(output), value, weight)
    }

    #[inline(always)]
    fn single_term(self, output: usize, value: f32, weight: f32) -> f32 {
        weighted(self.offset_as(output), value, weight)
    }
}

#[inline(always)]
fn weighted<T: Float>(offset: T, value: T, weight: T) -> T {
    offset + (value - offset) * weight
}

impl PlanPoints<'_> {
    /// Lends `work` a sampler at the present point, and moves on as far as it did.
    #[inline]
    fn with_sampler<E: From<Error>>(
        &mut self,
        work: impl FnOnce(&mut PlanSampler<'_, &mut [u32]>) -> Result<(), E>,
    ) -> Result<(), E> {
        let dimension = self.plan.dimension();
        let state = &mut [0; STATE][..];
        #[cfg(feature = "alloc")]
        let state = if dimension > STATE { &mut alloc::vec![0; dimension][..] } else { state };
        let mut sampler = PlanSampler::new(self.plan, self.seed, state).map_err(|_| too_wide(dimension))?;
        sampler.seek(self.index)?;
        let result = work(&mut sampler);
        self.index = sampler.index();
        result
    }

    #[inline]
    fn visit_as<T: Float + Default, E: From<Error>>(
        &mut self,
        count: u64,
        mut visit: impl FnMut(&[T], T) -> Result<(), E>,
    ) -> Result<(), E> {
        let (dimension, mut weights) = (self.plan.dimension(), [T::ZERO; WEIGHTS]);
        self.with_sampler(|sampler| {
            in_blocks(dimension, count, WEIGHTS, |block| {
                let weights = &mut weights[..block.len() / dimension];
                sampler.fill(block, weights)?;
                block.chunks_exact(dimension).zip(weights).try_for_each(|(point, weight)| visit(point, *weight))
            })
        })
    }
}

impl Points for PlanPoints<'_> {
    type Point = [f64];
    type SinglePoint = [f32];
}

impl<'a> Replicates<[f64], [f32]> for PlanPoints<'a> {
    type Weighting = Plan<&'a [u32]>;

    fn weighting(&self) -> Self::Weighting {
        self.plan
    }

    fn shape(&self) -> (usize, u32) {
        (self.plan.dimension(), self.plan.net().log2_points())
    }

    fn fingerprint(&self) -> u64 {
        self.plan.checksum()
    }

    fn restart(&mut self, seed: Seed, index: u64) -> Result<(), Error> {
        (self.seed, self.index) = (seed, index);
        Ok(())
    }

    // Inlined, like all that reaches a vector kernel, so that only a program that calls it compiles it.
    #[inline]
    fn fill(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error> {
        self.with_sampler(|sampler| sampler.fill(points, weights))
    }

    fn visit<E: From<Error>>(&mut self, count: u64, visit: impl FnMut(&[f64], f64) -> Result<(), E>) -> Result<(), E> {
        self.visit_as(count, visit)
    }

    fn visit_single<E: From<Error>>(
        &mut self,
        count: u64,
        visit: impl FnMut(&[f32], f32) -> Result<(), E>,
    ) -> Result<(), E> {
        self.visit_as(count, visit)
    }
}
