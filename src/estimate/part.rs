//! Sums over some of the points of some of the replicates.

use core::ops::Range;

use super::sum::Sum;
use super::{List, Points, Value};
use crate::hash::checksum;
use crate::{Error, Quantity, Seed};

/// The format version of a saved part or run: the one written, and the latest read.
const VERSION: u32 = 1;

/// One replicate's sums over the indices `start..end`.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(bound = ""))]
pub(super) struct Tally<V: Value> {
    pub(super) start: u64,
    pub(super) end: u64,
    #[cfg_attr(
        feature = "serde",
        serde(
            serialize_with = "super::value::sums::serialize",
            deserialize_with = "super::value::sums::deserialize::<V, _>"
        )
    )]
    pub(super) sums: V::Sums,
}

impl<V: Value> Tally<V> {
    pub(super) fn empty_at(index: u64) -> Self {
        Self { start: index, end: index, sums: V::no_sums() }
    }

    #[inline(always)]
    fn add(&mut self, replicate: u32, value: &V) -> Result<(), Error> {
        for (sum, &value) in self.sums.as_mut().iter_mut().zip(value.components()) {
            sum.add(value);
            if !sum.magnitude().is_finite() {
                return Err(Error::NotFinite { replicate, index: self.end, value });
            }
        }
        self.end += 1;
        Ok(())
    }

    /// This tally carried on to index `end`, a point at a time.
    #[inline]
    pub(super) fn extended<P: Points>(
        mut self,
        sampler: &mut P,
        seed: u64,
        replicate: u32,
        end: u64,
        mut f: impl FnMut(&P::Point) -> V,
    ) -> Result<Self, Error> {
        sampler.restart(Seed::new(seed, replicate.into()), self.end)?;
        sampler.visit(end - self.end, |point| self.add(replicate, &f(point)))?;
        Ok(self)
    }

    /// This tally carried on to index `end`, a block at a time.
    pub(super) fn extended_in_batches(
        mut self,
        sampler: &mut impl Points,
        seed: u64,
        replicate: u32,
        end: u64,
        batch: &mut Batch<'_, V, impl FnMut(&mut [f64], &mut [V])>,
    ) -> Result<Self, Error> {
        sampler.restart(Seed::new(seed, replicate.into()), self.end)?;
        while self.end < end {
            let count = (end - self.end).min(batch.values.len() as u64) as usize;
            let (points, values) = (&mut batch.points[..count * batch.dimension], &mut batch.values[..count]);
            sampler.fill(points)?;
            values.fill(V::ZERO);
            (batch.f)(points, values);
            values.iter().try_for_each(|value| self.add(replicate, value))?;
        }
        Ok(self)
    }

    fn joined(self, other: Self) -> Result<Self, Error> {
        let (mut first, second) = if self.start <= other.start { (self, other) } else { (other, self) };
        if first.start == first.end || second.start == second.end {
            return Ok(if first.start == first.end { second } else { first });
        }
        if first.end != second.start {
            let reason =
                "the index ranges of a replicate overlap or leave a gap: merge each part once, and neighbours first";
            return Err(Error::Mismatch { reason });
        }
        for (sum, &other) in first.sums.as_mut().iter_mut().zip(second.sums.as_ref()) {
            *sum = sum.merged(other);
            crate::error::require(
                sum.magnitude().is_finite(),
                "the merged sum",
                sum.magnitude(),
                "finite: rescale the integrand",
            )?;
        }
        Ok(Self { end: second.end, ..first })
    }
}

/// An integrand that takes blocks, and the room for a block.
pub(super) struct Batch<'a, V, F> {
    pub(super) dimension: usize,
    pub(super) points: &'a mut [f64],
    pub(super) values: &'a mut [V],
    pub(super) f: F,
}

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
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(bound = ""))]
pub struct Part<V: Value = f64> {
    version: u32,
    /// A checksum of the net, the seed and the number of replicates.
    job: u64,
    pub(super) tallies: List<Tally<V>>,
    checksum: u64,
}

impl<V: Value> Part<V> {
    pub(super) fn new(job: u64, tallies: List<Tally<V>>) -> Self {
        let part = Self { version: VERSION, job, tallies, checksum: 0 };
        Self { checksum: part.actual_checksum(), ..part }
    }

    fn actual_checksum(&self) -> u64 {
        let words = |tally: &Tally<V>| {
            checksum(
                [tally.start, tally.end]
                    .into_iter()
                    .chain(tally.sums.as_ref().iter().flat_map(|&sum| <[u64; 3]>::from(sum))),
            )
        };
        checksum([self.job].into_iter().chain(self.tallies.iter().map(words)))
    }

    /// `Ok` if this part is intact and belongs to `job`.
    pub(super) fn check(&self, job: u64, replicates: usize) -> Result<(), Error> {
        Quantity::Version.check(self.version.into(), 1, VERSION.into())?;
        if self.checksum != self.actual_checksum() {
            return Err(Error::DAMAGED);
        }
        if self.job != job || self.tallies.len() != replicates {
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
        self.check(self.job, self.tallies.len())?;
        other.check(self.job, self.tallies.len())?;
        let tallies = self.tallies.iter().zip(&other.tallies).map(|(own, &other)| own.joined(other));
        *self = Self::new(self.job, tallies.collect::<Result<_, _>>()?);
        Ok(())
    }
}

/// The sums of component `i`.
pub(super) fn component<V: Value>(tallies: &[Tally<V>], i: usize) -> impl Iterator<Item = Sum> + Clone {
    tallies.iter().map(move |tally| tally.sums.as_ref()[i])
}

/// `Ok` if `range` lies within `0..limit`.
pub(super) fn check_range(quantity: Quantity, range: &Range<u64>, limit: u64) -> Result<(), Error> {
    quantity.check(range.end, 0, limit)?;
    quantity.check(range.start, 0, range.end)
}
