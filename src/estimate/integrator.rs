//! What to integrate over, and how far.

use core::ops::Range;

use super::part::{Part, Tally, check_range};
use super::{MAX_REPLICATES, Points, Run, Value};
use crate::error::require;
use crate::hash::checksum;
use crate::{Error, Quantity, Sampler, tables};

/// Chosen from the measured coverage in `docs/error-estimates.md`.
const DEFAULT_REPLICATES: u32 = 32;
/// Below this size, replicates too easily agree by chance.
const DEFAULT_FIRST_SIZE: u32 = 8;
const DEFAULT_BUDGET: u64 = 1 << 28;
/// The largest size at which the evaluations of all replicates can be counted.
const MAX_SIZE: u32 = 43;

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
}

impl Goal {
    /// The absolute and the relative tolerance, if the goal is one.
    pub(super) fn tolerances(self) -> Option<[f64; 2]> {
        match self {
            Self::Log2Points(_) => None,
            Self::Absolute(absolute) => Some([absolute, 0.0]),
            Self::Relative(relative) => Some([0.0, relative]),
            Self::Either { absolute, relative } => Some([absolute, relative]),
        }
    }
}

/// An integration over the unit cube, set up and ready to run.
///
/// Replicate `r` is the sampler reseeded with `Seed::new(seed, r)`. Every way of running it (by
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
    pub(super) sampler: P,
    pub(super) seed: u64,
    pub(super) goal: Goal,
    pub(super) replicates: u32,
    pub(super) confidence: f64,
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

impl<P: Points> Integrator<P> {
    /// Any sampler's net and kind of scramble. Its own seed and position are not used.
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
            confidence: 0.95,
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

    /// The most evaluations, over all replicates, to spend on a tolerance. The default is 2^28.
    pub fn budget(self, evaluations: u64) -> Self {
        Self { budget: evaluations, ..self }
    }

    /// The size at which a tolerance is first tested. The default is 2^8 points a replicate; raise
    /// it for an integrand with features that so few would miss.
    pub fn first_log2_points(self, log2_points: u32) -> Self {
        Self { first_size: Some(log2_points), ..self }
    }

    /// Integrates `f`. A goal that could not be met shows in [`Estimate::status`](super::Estimate::status).
    ///
    /// # Errors
    /// If a setting is out of range, or `f` returns NaN or an infinity.
    pub fn integrate<V: Value>(self, f: impl FnMut(&P::Point) -> V) -> Result<V::Estimate, Error> {
        let mut run = self.start()?;
        run.advance(u64::MAX, f)?;
        run.outcome()
    }

    /// Integrates a function that takes a block of points from the vector fill, which it may
    /// overwrite, and writes a value for each. `points` and `values` are the room for a block.
    ///
    /// # Errors
    /// As [`Integrator::integrate`], or if `values` is empty or `points` is not a point for each.
    ///
    /// ```
    /// let estimate = prenet::Integrator::fixed::<2, 12>(7).integrate_batch(&mut [0.0; 512], &mut [0.0; 256], |points, values| {
    ///     for (point, value) in points.chunks_exact(2).zip(values) {
    ///         *value = point[0] * point[1];
    ///     }
    /// })?;
    /// assert!((estimate.mean - 0.25).abs() < 1e-9);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn integrate_batch<V: Value>(
        self,
        points: &mut [f64],
        values: &mut [V],
        f: impl FnMut(&mut [f64], &mut [V]),
    ) -> Result<V::Estimate, Error> {
        let mut run = self.start()?;
        run.advance_batch(u64::MAX, points, values, f)?;
        run.outcome()
    }

    /// Starts an integration that is advanced a little at a time.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn start<V: Value>(self) -> Result<Run<P, V>, Error> {
        Run::new(self)
    }

    /// Sums `f` over some indices of some replicates. See [`Part`].
    ///
    /// # Errors
    /// As [`Integrator::integrate`], or if the goal is a tolerance or a range passes its end.
    pub fn part<V: Value>(
        mut self,
        replicates: Range<u32>,
        indices: Range<u64>,
        mut f: impl FnMut(&P::Point) -> V,
    ) -> Result<Part<V>, Error> {
        let (size, job) = (self.single_size()?, self.job());
        check_range(Quantity::Replicates, &(replicates.start.into()..replicates.end.into()), self.replicates.into())?;
        check_range(Quantity::Index, &indices, 1 << size)?;
        let tally = |replicate: u32| {
            let tally = Tally::empty_at(indices.start);
            let wanted = replicates.contains(&replicate) && !indices.is_empty();
            if wanted {
                tally.extended(&mut self.sampler, self.seed, replicate, indices.end, &mut f)
            } else {
                Ok(tally)
            }
        };
        Ok(Part::new(job, (0..self.replicates).map(tally).collect::<Result<_, _>>()?))
    }

    /// The estimate from parts that were merged into the whole. Split by replicates alone, it has
    /// the bits of [`Integrator::integrate`]; split by indices, it can differ in the last.
    ///
    /// # Errors
    /// If `whole` is of another job, is damaged or lacks some points.
    pub fn finish<V: Value>(self, whole: &Part<V>) -> Result<V::Estimate, Error> {
        let size = self.single_size()?;
        whole.check(self.job(), self.replicates as usize)?;
        if whole.tallies.iter().any(|tally| (tally.start, tally.end) != (0, 1 << size)) {
            return Err(Error::Mismatch {
                reason: "the parts do not cover every index of every replicate: merge the missing ones",
            });
        }
        let mut run = self.start()?;
        run.adopt(&whole.tallies);
        run.outcome()
    }

    fn single_size(&self) -> Result<u32, Error> {
        match self.goal {
            Goal::Log2Points(_) => Ok(self.sizes()?.0),
            _ => Err(Error::Mismatch { reason: "parts need a size fixed beforehand: use `Goal::Log2Points`" }),
        }
    }

    /// A checksum of all that decides the points.
    pub(super) fn job(&self) -> u64 {
        checksum([self.sampler.fingerprint(), self.seed, self.replicates.into()])
    }

    /// Checks the settings, and returns the first size and the last allowed.
    pub(super) fn sizes(&self) -> Result<(u32, u32), Error> {
        Quantity::Replicates.check(self.replicates.into(), 2, MAX_REPLICATES.into())?;
        require(
            (0.5..=0.999999).contains(&self.confidence),
            "the confidence",
            self.confidence,
            "from 0.5 to 0.999999",
        )?;
        let largest = self.sampler.shape().1.min(MAX_SIZE);
        let first = if let Goal::Log2Points(size) = self.goal {
            size
        } else {
            self.first_size.unwrap_or(DEFAULT_FIRST_SIZE.min(largest))
        };
        Quantity::Log2Points.check(first.into(), 0, largest.into())?;
        let Some(tolerances @ [absolute, relative]) = self.goal.tolerances() else { return Ok((first, first)) };
        for tolerance in tolerances {
            require(tolerance >= 0.0 && tolerance.is_finite(), "the tolerance", tolerance, "finite and positive")?;
        }
        require(absolute + relative > 0.0, "the tolerance", 0.0, "finite and positive")?;
        Quantity::Budget.check(self.budget, u64::from(self.replicates) << first, u64::MAX)?;
        Ok((first, (self.budget / u64::from(self.replicates)).ilog2().min(largest)))
    }
}
