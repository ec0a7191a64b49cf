//! Sums over some of the points of some of the replicates.

use core::ops::Range;

use crate::base::hash::checksum;
use crate::estimate::model::failure::Halt;
use crate::estimate::model::of_point;
use crate::estimate::running::replicates::{ReplicateSums, Tally};
use crate::estimate::statistics::summary::Summary;
use crate::estimate::statistics::tails::TailStatistics;
use crate::estimate::{Goal, Integrator, Output};
use crate::{Error, PointSource, Quantity};

/// The format version that is written.
const VERSION: u32 = 4;

/// A share of a fixed-size integration, to be merged with the other shares. With the `serde`
/// feature it can travel between machines.
///
/// ```
/// use prenet::Integrator;
///
/// let f = |&[x, y]: &[f64; 2]| x * y;
/// let integrator = || Integrator::fixed::<2, 10>(7).replicates(8);
/// let mut total = integrator().part(0..8, 0..512, f)?;
/// total.merge(&integrator().part(0..3, 512..1024, f)?)?;
/// total.merge(&integrator().part(3..8, 512..1024, f)?)?;
/// assert!((integrator().finish(&total)?.mean - 0.25).abs() < 1e-6);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Part<V: Output = f64> {
    /// In version 1 there are sums alone.
    pub(crate) version: u32,
    /// A checksum of the net, the seed and the number of replicates.
    pub(crate) job: u64,
    pub(crate) replicate_sums: ReplicateSums<V>,
    /// In a saved run, the estimates at the last size that was finished.
    pub(crate) settled: Option<V::Each<Summary>>,
    pub(crate) checksum: u64,
}

impl<V: Output> Part<V> {
    pub(crate) fn new(job: u64, replicate_sums: ReplicateSums<V>, settled: Option<V::Each<Summary>>) -> Self {
        let mut part = Self { version: VERSION, job, replicate_sums, settled, checksum: 0 };
        part.checksum = part.actual_checksum();
        part
    }

    fn actual_checksum(&self) -> u64 {
        let words = |tally: &Tally<V>| {
            let sums = tally.sums.as_ref().iter().flat_map(|&sum| <[u64; 3]>::from(sum));
            checksum([tally.start, tally.end].into_iter().chain(sums))
        };
        let sums = checksum([self.job].into_iter().chain(self.replicate_sums.tallies.iter().map(words)));
        if self.version == 1 {
            return sums;
        }
        let tails = self.replicate_sums.tails.as_ref().iter().flat_map(TailStatistics::words);
        let settled = self.settled.iter().flat_map(AsRef::as_ref).flat_map(Summary::words);
        let all = [sums, V::LOG.into()].into_iter().chain(tails).chain(settled).chain(self.excesses());
        #[cfg(feature = "serde")]
        let all = all.chain(self.replicate_sums.witness.words().into_iter().filter(|_| self.version >= 4));
        checksum(all)
    }

    /// The bits of each replicate's excess, if they are warped.
    pub(crate) fn excesses(&self) -> impl Iterator<Item = u64> {
        let sums = &self.replicate_sums;
        sums.tallies.iter().filter(|_| sums.is_warped).map(|tally| tally.excess.to_bits())
    }

    /// `Ok` if this part is intact and belongs to `job`.
    pub(crate) fn check(&self, job: u64, replicates: usize) -> Result<(), Error> {
        Quantity::Version.check(self.version.into(), 1, VERSION.into())?;
        if self.checksum != self.actual_checksum() || (V::LOG && self.version == 1) {
            return Err(Error::DAMAGED);
        }
        if self.job != job || self.replicate_sums.tallies.len() != replicates {
            let reason =
                "the sums are from another net, seed or number of replicates: set up the integrator as it was for them";
            return Err(Error::Mismatch { reason });
        }
        Ok(())
    }

    /// Adds another share. For each replicate that both have, their index ranges must be adjacent.
    ///
    /// # Errors
    /// If they overlap or leave a gap, are of different jobs, or one is damaged. Nothing then changes.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        self.check(self.job, self.replicate_sums.tallies.len())?;
        other.check(self.job, self.replicate_sums.tallies.len())?;
        *self = Self::new(self.job, self.replicate_sums.clone().joined(&other.replicate_sums)?, None);
        Ok(())
    }
}

impl<P: PointSource> Integrator<P> {
    /// Sums `f` over some indices of some replicates. See [`Part`].
    ///
    /// # Errors
    /// If a setting is out of range, the goal is a tolerance, a range passes its end, or a value is not finite.
    pub fn part<V: Output>(
        mut self,
        replicates: Range<u32>,
        indices: Range<u64>,
        f: impl FnMut(&P::Point) -> V,
    ) -> Result<Part<V>, Error> {
        let (points, job) = (self.fixed_points()?, self.job());
        check_range(Quantity::Replicates, &(replicates.start.into()..replicates.end.into()), self.replicates.into())?;
        check_range(Quantity::Index, &indices, points)?;
        let mut replicate_sums = ReplicateSums::new(self.is_warped);
        replicate_sums.open(self.replicates, indices.start);
        let mut integrand = of_point(f);
        for replicate in replicates.filter(|_| !indices.is_empty()) {
            replicate_sums
                .extend(&mut self.sampler, (self.seed, replicate), indices.end, &mut integrand)
                .map_err(Halt::into_error)?;
        }
        Ok(Part::new(job, replicate_sums, None))
    }

    /// The estimate from parts that were merged into the whole. Split by replicates alone, it has
    /// the bits of [`Integrator::integrate`]; split by indices, it can differ in the last.
    ///
    /// # Errors
    /// If `whole` is of another job, is damaged or lacks some points.
    pub fn finish<V: Output>(self, whole: &Part<V>) -> Result<V::Estimates, Error> {
        let points = self.fixed_points()?;
        whole.check(self.job(), self.replicates as usize)?;
        if whole.replicate_sums.tallies.iter().any(|tally| (tally.start, tally.end) != (0, points)) {
            return Err(Error::Mismatch {
                reason: "the parts do not cover every index of every replicate: merge the missing ones",
            });
        }
        let mut run = self.start()?;
        run.replicate_sums.clone_from(&whole.replicate_sums);
        run.move_on();
        run.outcome()
    }

    fn fixed_points(&self) -> Result<u64, Error> {
        match self.goal {
            Goal::Log2Points(_) | Goal::Points(_) => Ok(self.points_at(self.sizes()?.0)),
            _ => Err(Error::Mismatch { reason: "parts need a size fixed beforehand: use `Goal::Log2Points`" }),
        }
    }
}

/// `Ok` if `range` lies within `0..limit`.
fn check_range(quantity: Quantity, range: &Range<u64>, limit: u64) -> Result<(), Error> {
    quantity.check(range.end, 0, limit)?;
    quantity.check(range.start, 0, range.end)
}
