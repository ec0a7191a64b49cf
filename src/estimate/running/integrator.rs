//! What to integrate over, and how far.

use core::ops::Deref;

use crate::base::error::exact_length;
use crate::base::hash::checksum;
use crate::estimate::MAX_REPLICATES;
use crate::estimate::statistics::summary::{DEFAULT_CONFIDENCE, Tolerance, check_confidence};
use crate::plan::PlanSampler;
use crate::points::columns::MAX_PADDED_DIMENSION;
use crate::points::point_source::blocks::{Words, too_wide};
use crate::points::point_source::point::PointLayout;
use crate::points::point_source::total_points;
use crate::{Error, Lattice, LatticeSampler, Plan, PointSource, Quantity, Sampler, tables};

/// Chosen from the measured coverage in `docs/measurements/coverage.md`.
pub(crate) const DEFAULT_REPLICATES: u32 = 32;
/// Below this size, replicates too easily agree by chance.
const DEFAULT_FIRST_SIZE: u32 = 8;
/// A few seconds of a cheap integrand.
pub(crate) const DEFAULT_BUDGET: u64 = 1 << 28;
/// The most points of a replicate: the evaluations of 2^20 replicates can then still be counted.
const MAX_POINTS: u64 = 1 << 43;

/// When an integration is done. A tolerance bounds the half width of the interval, of every
/// component if there are several; the size doubles until it is met, and no value is wasted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// Each replicate has 2 to this power points.
    Log2Points(u32),
    /// An absolute tolerance.
    Absolute(f64),
    /// A tolerance relative to the estimate. An integral of zero never meets it.
    Relative(f64),
    /// Whichever tolerance is met first.
    Either {
        /// The absolute one.
        absolute: f64,
        /// The relative one.
        relative: f64,
    },
    /// Each replicate has this many points: one of a [`Lattice`](crate::Lattice)'s sizes, or a power of two.
    Points(u64),
}

impl Goal {
    pub(crate) fn tolerance(self) -> Option<Tolerance> {
        match self {
            Self::Log2Points(_) | Self::Points(_) => None,
            Self::Absolute(absolute) => Some(Tolerance { absolute, relative: 0.0 }),
            Self::Relative(relative) => Some(Tolerance { absolute: 0.0, relative }),
            Self::Either { absolute, relative } => Some(Tolerance { absolute, relative }),
        }
    }
}

/// An integration over the unit cube, or over a [`Plan`](crate::Plan)'s inputs, set up and ready to run.
///
/// Replicate `r` is the sampler reseeded with `Seed::new(seed, r)`, and then [warped](Self::warp). Every way of running it (by
/// point, by batch, in steps, on many cores) gives the same bits.
///
/// ```
/// use prenet::{Goal, Integrator};
///
/// let integrator = Integrator::adaptive::<3>(7, Goal::Absolute(1e-7)).replicates(16).confidence(0.99);
/// let estimate = integrator.budget(1 << 22).integrate(|[x, y, z]| x * y * z)?;
/// assert!(estimate.half_width <= 1e-7);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Integrator<P = Sampler<1>> {
    pub(crate) sampler: P,
    pub(crate) seed: u64,
    pub(crate) goal: Goal,
    pub(crate) replicates: u32,
    pub(crate) confidence: f64,
    pub(crate) is_warped: bool,
    budget: u64,
    first_size: Option<u32>,
}

impl Integrator {
    /// 2^`LOG2_POINTS` points a replicate, of the best net for that size: `fixed` where there is
    /// one, else `tuned` or `sequence`. Only that net is linked.
    pub fn fixed<const D: usize, const LOG2_POINTS: u32>(seed: u64) -> Integrator<Sampler<D>> {
        Integrator::new(
            Sampler::seeded(tables::sized::<D, LOG2_POINTS>(), seed.into()),
            seed,
            Goal::Log2Points(LOG2_POINTS),
        )
    }

    /// As many points of the best extensible table as `goal` takes.
    pub fn adaptive<const D: usize>(seed: u64, goal: Goal) -> Integrator<Sampler<D>> {
        Integrator::new(Sampler::new(seed), seed, goal)
    }
}

impl<S: Deref<Target = [u32]>> Lattice<S> {
    /// An integrator with a shift of this lattice for each replicate. A tolerance steps through its
    /// [`sizes`](Lattice::sizes).
    pub fn integrator(&self, seed: u64, goal: Goal) -> Integrator<LatticeSampler<'_>> {
        Integrator::new(self.sampler(seed), seed, goal)
    }
}

impl<S: Deref<Target = [u32]>> Plan<S> {
    /// An integrator whose integrand gets the model's inputs, and whose sums are weighted.
    pub fn integrator(&self, seed: u64, goal: Goal) -> Integrator<PlanSampler<'_, Words>> {
        Integrator::new(PlanSampler::unchecked(self.view(), Words::new()), seed, goal)
    }
}

impl<P: PointSource> Integrator<P> {
    /// The points of any [`PointSource`]. Its own seed and position are not used.
    ///
    /// ```
    /// use prenet::{DynSampler, Goal, Integrator, tables};
    ///
    /// let sampler = DynSampler::with_net(tables::runtime::sized(5, 10)?, 0, [0; 16])?;
    /// let estimate = Integrator::new(sampler, 7, Goal::Log2Points(10)).integrate(|x| x.iter().sum::<f64>())?;
    /// assert!((estimate.mean - 2.5).abs() < 1e-6);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn new(sampler: P, seed: u64, goal: Goal) -> Self {
        Self {
            sampler,
            seed,
            goal,
            replicates: DEFAULT_REPLICATES,
            confidence: DEFAULT_CONFIDENCE,
            is_warped: true,
            budget: DEFAULT_BUDGET,
            first_size: None,
        }
    }

    /// The number of replicates: 2 to 64, or to 2^20 with `alloc`. The default is 32; with fewer,
    /// the interval covers less often than it says.
    pub fn replicates(self, replicates: u32) -> Self {
        Self { replicates, ..self }
    }

    /// The interval's nominal coverage, 0.5 to 0.999999. The default is 0.95.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// The most evaluations, over all replicates, to spend on a tolerance. The default is 2^28. The 64 probes
    /// come on top.
    pub fn budget(self, evaluations: u64) -> Self {
        Self { budget: evaluations, ..self }
    }

    /// The size at which a tolerance is first tested. The default is 2^8 points a replicate; raise
    /// it for an integrand with features that so few would miss.
    pub fn first_log2_points(self, log2_points: u32) -> Self {
        Self { first_size: Some(log2_points), ..self }
    }

    /// Whether each replicate is slightly warped, and a tolerance is checked by probes far out, as they are by default.
    ///
    /// With `false` a replicate is the source's points under a shift alone, as in the literature. That is for comparing
    /// point sets: all such replicates can agree on a threshold and be wrong.
    pub fn warp(self, is_warped: bool) -> Self {
        Self { is_warped, ..self }
    }

    /// The points of a replicate of this *size*, which is a power of the source's base.
    #[inline(always)]
    pub(crate) fn points_at(&self, size: u32) -> u64 {
        self.sampler.base().saturating_pow(size)
    }

    /// The first size with at least so many points, which may be past the largest.
    pub(crate) fn size_reaching(&self, points: u64) -> u32 {
        points.saturating_sub(1).checked_ilog(self.sampler.base()).map_or(0, |below| below + 1)
    }

    /// The last size with at most so many points.
    pub(crate) fn size_within(&self, points: u64) -> u32 {
        points.min(total_points(&self.sampler)).min(MAX_POINTS).checked_ilog(self.sampler.base()).unwrap_or(0)
    }

    /// `Ok` if the source has points, of the dimension that its type names.
    fn check_source(&self) -> Result<(), Error> {
        let dimension = self.sampler.dimension();
        Quantity::Dimension.check(dimension as u64, 1, MAX_PADDED_DIMENSION as u64)?;
        exact_length(P::Point::DIMENSION.unwrap_or(dimension), dimension)?;
        if !cfg!(feature = "alloc") && self.sampler.is_weighted() && dimension > Words::new().capacity() {
            return Err(too_wide(dimension));
        }
        Quantity::Points.check(total_points(&self.sampler), 1, u64::MAX)
    }

    /// A checksum of all that decides the points.
    pub(crate) fn job(&self) -> u64 {
        checksum([self.sampler.fingerprint(), self.seed, self.replicates.into()])
    }

    /// Checks the settings, and returns the first size and the last allowed.
    pub(crate) fn sizes(&self) -> Result<(u32, u32), Error> {
        Quantity::Replicates.check(self.replicates.into(), 2, MAX_REPLICATES.into())?;
        check_confidence(self.confidence)?;
        self.check_source()?;
        let first = self.first_size()?;
        let Some(tolerance) = self.goal.tolerance() else { return Ok((first, first)) };
        tolerance.check()?;
        Quantity::Budget.check(self.budget, u64::from(self.replicates) * self.points_at(first), u64::MAX)?;
        Ok((first, self.size_within(self.budget / u64::from(self.replicates))))
    }

    fn first_size(&self) -> Result<u32, Error> {
        let most = self.points_at(self.size_within(u64::MAX));
        let power = |log2: u32| Quantity::Log2Points.check(log2.into(), 0, most.ilog2().into()).map(|()| 1 << log2);
        let (points, is_exact) = match (self.goal, self.first_size) {
            (Goal::Points(points), _) => (Quantity::Points.check(points, 1, most).map(|()| points)?, true),
            (Goal::Log2Points(log2), _) => (power(log2)?, true),
            (_, Some(log2)) => (power(log2)?, false),
            (_, None) => (most.min(1 << DEFAULT_FIRST_SIZE), false),
        };
        let size = self.size_reaching(points);
        if is_exact && self.points_at(size) != points {
            return Err(Error::no_such_size(points, self.sampler.base()));
        }
        Ok(size)
    }
}
