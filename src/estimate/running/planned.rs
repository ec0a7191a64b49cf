//! Integration under a plan.

use core::ops::Deref;

use crate::estimate::{Goal, Integrator};
use crate::plan::{PlanSampler, WEIGHTS_DROPPED};
use crate::points::point_source::blocks::too_wide;
use crate::points::point_source::ends::Ends;
use crate::{Error, Plan, PointSource, Seed};

/// Room for a sampler's state. Without an allocator, a processor with no vectors has a small stack, and
/// gets room for fewer inputs than a plan may have.
#[cfg(feature = "alloc")]
pub(crate) type State = alloc::vec::Vec<u32>;
#[cfg(not(feature = "alloc"))]
pub(crate) type State = heapless::Vec<
    u32,
    {
        if crate::base::simd::AVAILABLE {
            crate::plan::layout::MAX_DIMENSION
        } else {
            crate::points::point_source::blocks::BLOCK
        }
    },
>;

/// A [`Plan`]'s sampler with room of its own. It comes from [`Plan::integrator`].
#[derive(Clone, Debug)]
#[cfg_attr(not(prenet_whole_api), doc(hidden))]
pub struct PlanPoints<'a> {
    plan: Plan<&'a [u32]>,
    /// `None` if the plan has more inputs than there is room for. Drawing is then an error.
    sampler: Option<PlanSampler<'a, State>>,
}

impl<S: Deref<Target = [u32]>> Plan<S> {
    /// An integrator whose integrand gets the model's inputs, and whose sums are weighted. Every
    /// setting and every way of running it applies.
    ///
    /// ```
    /// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
    /// let integrator = PLAN.integrator(7, prenet::Goal::Absolute(1e-3)).replicates(16);
    /// let estimate = integrator.integrate(|z| z[0] * z[0])?; // not what it was fitted to
    /// assert!((estimate.mean - 1.0).abs() < 2e-3);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn integrator(&self, seed: u64, goal: Goal) -> Integrator<PlanPoints<'_>> {
        Integrator::new(PlanPoints { plan: self.view(), sampler: self.sampler(seed, State::new()).ok() }, seed, goal)
    }
}

impl<'a> PlanPoints<'a> {
    #[inline]
    fn sampler(&mut self) -> Result<&mut PlanSampler<'a, State>, Error> {
        self.sampler.as_mut().ok_or_else(|| too_wide(self.plan.dimension()))
    }
}

impl PointSource for PlanPoints<'_> {
    type Point = [f64];

    #[inline]
    fn dimension(&self) -> usize {
        self.plan.dimension()
    }

    #[inline]
    fn index(&self) -> u64 {
        self.sampler.as_ref().map_or(0, PlanSampler::index)
    }

    #[inline]
    fn remaining(&self) -> u64 {
        (1 << self.plan.net().log2_points()) - self.index()
    }

    #[inline]
    fn reseed(&mut self, seed: Seed) {
        if let Some(sampler) = &mut self.sampler {
            sampler.reseed(seed);
        }
    }

    #[inline]
    fn seek(&mut self, index: u64) -> Result<(), Error> {
        self.sampler()?.seek(index)
    }

    fn fill_f64(&mut self, _: &mut [f64]) -> Result<(), Error> {
        Err(WEIGHTS_DROPPED)
    }

    #[inline]
    fn is_weighted(&self) -> bool {
        true
    }

    #[inline]
    fn fill_weighted(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error> {
        self.sampler()?.fill_f64(points, weights)
    }

    #[inline]
    fn fill_weighted_f32(&mut self, points: &mut [f32], weights: &mut [f32]) -> Result<(), Error> {
        self.sampler()?.fill_f32(points, weights)
    }

    #[inline]
    fn offset(&self, output: usize) -> f64 {
        self.plan.offset(output)
    }

    #[inline]
    fn offset_f32(&self, output: usize) -> f32 {
        self.plan.offset_f32(output)
    }

    #[inline]
    fn input_error(&self) -> f64 {
        self.plan.input_error()
    }

    #[inline]
    fn allowance(&self, output: usize) -> f64 {
        self.plan.allowance(output)
    }

    fn ends(&self) -> Ends {
        self.plan.ends()
    }

    fn fingerprint(&self) -> u64 {
        self.plan.checksum()
    }
}
