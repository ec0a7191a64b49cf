//! Drawing a plan's points and weights.

use super::Plan;
use super::float::Float;
use crate::base::error::exact_length;
use crate::base::simd;
use crate::points::normal::single;
use crate::points::point_source::blocks::fill_f32_from_words;
use crate::points::point_source::ends::Ends;
use crate::{DynSampler, Error, Net, PointSource, Seed, Storage};

pub(crate) const WEIGHTS_DROPPED: Error = Error::Mismatch {
    reason: "a plan's points have weights, which this would drop: fill the weights too, or draw from a net",
};

/// A [`Plan`] under one shift, from [`Plan::sampler`]. Single draws, fills and seeks give the same bits. To seek or
/// to reseed, import [`PointSource`].
///
/// ```
/// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
/// let mut sampler = PLAN.sampler(7, [0; 3])?;
/// let (mut point, mut sum, offset) = ([0.0; 3], 0.0, PLAN.offset(0));
/// for _ in 0..1024 {
///     let weight = sampler.draw_f64(&mut point)?;
///     sum += (point[0].exp() - offset) * weight;
/// }
/// assert!((offset + sum / 1024.0 - 0.5f64.exp()).abs() < 0.05);
///
/// let (mut points, mut weights) = ([0.0; 3 * 256], [0.0; 256]);
/// sampler.fill_f32(&mut points, &mut weights)?;
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PlanSampler<'a, S> {
    plan: Plan<&'a [u32]>,
    sampler: DynSampler<Net<&'a [u32]>, S>,
}

impl<'a, S: Storage<u32>> PlanSampler<'a, S> {
    pub(crate) fn new(plan: Plan<&'a [u32]>, seed: Seed, storage: S) -> Result<Self, Error> {
        Ok(Self { plan, sampler: DynSampler::with_net(plan.borrowed_net(), seed, storage)? })
    }

    /// If the storage is too small it has no coordinates, and every fill is an error.
    pub(crate) fn unchecked(plan: Plan<&'a [u32]>, storage: S) -> Self {
        Self { plan, sampler: DynSampler::unchecked(plan.borrowed_net(), storage) }
    }

    /// Writes the next point, and returns its weight.
    ///
    /// # Errors
    /// If `point` is not one point long, or none is left. Nothing is then written.
    #[inline]
    pub fn draw_f64(&mut self, point: &mut [f64]) -> Result<f64, Error> {
        self.draw(point)
    }

    /// [`draw_f64`](Self::draw_f64) in `f32`. Only marginals use `f64` on the way.
    #[inline]
    pub fn draw_f32(&mut self, point: &mut [f32]) -> Result<f32, Error> {
        self.draw(point)
    }

    /// Writes the next points, one after another, and a weight for each.
    ///
    /// # Errors
    /// If `points` is not a point for each weight, or is more than is left. Nothing is then written.
    #[inline]
    pub fn fill_f64(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error> {
        self.fill(points, weights)
    }

    /// [`fill_f64`](Self::fill_f64) in `f32`.
    #[inline]
    pub fn fill_f32(&mut self, points: &mut [f32], weights: &mut [f32]) -> Result<(), Error> {
        self.fill(points, weights)
    }

    #[inline]
    fn draw<T: Float>(&mut self, point: &mut [T]) -> Result<T, Error> {
        self.plan.for_dimension(point.len())?;
        let mut weight = [T::ZERO];
        self.fill(point, &mut weight).map(|()| weight[0])
    }

    pub(crate) fn fill<T: Float>(&mut self, points: &mut [T], weights: &mut [T]) -> Result<(), Error> {
        /// The coordinates in a part, which the cache holds between the two passes.
        const PART: usize = 8192;
        let dimension = self.dimension();
        exact_length(points.len(), weights.len().saturating_mul(dimension))?;
        self.check_fill(points.len())?;
        let count = (PART / dimension.max(1)).max(64).next_power_of_two();
        for (points, weights) in points.chunks_mut(count * dimension).zip(weights.chunks_mut(count)) {
            T::fill(&mut self.sampler, self.plan.layout.normal, points)?;
            self.plan.map(simd::level(), points, weights);
        }
        Ok(())
    }
}

impl<S: Storage<u32>> PointSource for PlanSampler<'_, S> {
    type Point = [f64];

    #[inline]
    fn dimension(&self) -> usize {
        self.plan.dimension()
    }

    #[inline]
    fn index(&self) -> u64 {
        self.sampler.index()
    }

    #[inline]
    fn remaining(&self) -> u64 {
        self.sampler.remaining()
    }

    #[inline]
    fn reseed(&mut self, seed: Seed) {
        self.sampler.reseed(seed);
    }

    #[inline]
    fn seek(&mut self, index: u64) -> Result<(), Error> {
        self.sampler.seek(index)
    }

    fn fill_f64(&mut self, _: &mut [f64]) -> Result<(), Error> {
        Err(WEIGHTS_DROPPED)
    }

    #[inline]
    fn is_weighted(&self) -> bool {
        true
    }

    // Inlined, like all that reaches a vector kernel, so that only a program that calls it compiles it.
    #[inline]
    fn fill_weighted(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error> {
        self.fill(points, weights)
    }

    #[inline]
    fn fill_changed(
        &mut self,
        points: &mut [f64],
        weights: &mut [f64],
        change: &mut dyn FnMut(&mut [f64]),
    ) -> Result<(), Error> {
        exact_length(points.len(), weights.len().saturating_mul(self.dimension()))?;
        self.sampler.fill_f64(points)?;
        change(points);
        self.plan.map_uniforms(points, weights);
        Ok(())
    }

    #[inline]
    fn fill_changed_f32(
        &mut self,
        points: &mut [f32],
        weights: &mut [f32],
        change: &mut dyn FnMut(&mut [u32]),
    ) -> Result<(), Error> {
        exact_length(points.len(), weights.len().saturating_mul(self.dimension()))?;
        if self.plan.layout.normal {
            let words = bytemuck::must_cast_slice_mut(points);
            self.sampler.fill_u32(words)?;
            change(words);
            single::invert_all(simd::level(), words);
        } else {
            fill_f32_from_words(&mut self.sampler, points, change)?;
        }
        self.plan.map(simd::level(), points, weights);
        Ok(())
    }

    #[inline]
    fn is_rotated(&self) -> bool {
        self.plan.layout.reflections > 0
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
