//! The sums of all replicates, and the tail statistics of their values.

use crate::base::error::{exact_length, require};
use crate::estimate::evaluation::integrand::Integrand;
use crate::estimate::evaluation::points::term;
use crate::estimate::evaluation::value::sealed::{Few, Item};
use crate::estimate::statistics::sum::Sum;
use crate::estimate::statistics::summary::Summary;
use crate::estimate::statistics::tails::{LARGEST_LOG, TailStatistics, from_log, step};
use crate::estimate::{Failure, List, Output, Points};
use crate::{Error, PointSource, Seed};

impl Item for TailStatistics {
    const BLANK: Self = Self::NEW;
}

impl Item for crate::Estimate {
    const BLANK: Self = Self::ZERO;
}

impl Item for Summary {
    const BLANK: Self = Self::ZERO;
}

/// One replicate's sums over the indices `start..end`.
#[derive(Clone, Debug)]
pub(crate) struct Tally<V: Output> {
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) sums: V::Sums,
}

impl<V: Output> Tally<V> {
    pub(crate) fn empty_at(index: u64) -> Self {
        Self { start: index, end: index, sums: Few::blank(V::COUNT.unwrap_or(0)) }
    }

    /// Adds the next value whole, or not at all.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        tails: &mut V::Each<TailStatistics>,
        source: &impl PointSource,
        replicate: u32,
        value: &V,
        weight: f64,
    ) -> Result<(), Error> {
        let components = value.components();
        if V::COUNT.is_none() && (components.len() != self.sums.as_ref().len() || components.is_empty()) {
            self.take_width(tails, components.len())?;
        }
        // There is a sum for each component now. A `zip` would be a call for each value, in a build without
        // link-time optimization.
        let sums = self.sums.as_mut();
        for (i, &value) in components.iter().enumerate() {
            let finite = if V::LOG { value <= LARGEST_LOG } else { sums[i].can_take(term(source, i, value, weight)) };
            if !finite {
                return Err(Error::NotFinite { replicate, index: self.end, value });
            }
        }
        for (i, tail) in tails.as_mut().iter_mut().enumerate().take(components.len()) {
            let (sum, value) = (&mut sums[i], components[i]);
            let rescale = |factor| *sum = sum.scaled(factor);
            let term = if V::LOG { from_log(value, tail, rescale) * weight } else { term(source, i, value, weight) };
            sum.add(term);
            tail.see(value, term);
            if !V::LOG && source.is_weighted() {
                tail.shells.see(value - source.offset(i), weight);
            }
        }
        self.end += 1;
        Ok(())
    }

    /// The first value of a run sets the number of components, if its type does not.
    #[cold]
    fn take_width(&mut self, tails: &mut V::Each<TailStatistics>, width: usize) -> Result<(), Error> {
        if tails.as_ref().is_empty() {
            *tails = Few::blank(width);
        }
        exact_length(width, tails.as_ref().len().max(1))?;
        self.sums = Few::blank(width);
        Ok(())
    }

    /// Brings the sums from the scales of `from` to those of `to`.
    fn rescale(&mut self, from: impl Iterator<Item = i64>, to: &[TailStatistics]) {
        for ((sum, from), to) in self.sums.as_mut().iter_mut().zip(from).zip(to).filter(|_| V::LOG) {
            *sum = sum.scaled(step(from, to.scale));
        }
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
        exact_length(second.sums.as_ref().len(), first.sums.as_ref().len())?;
        for (sum, &other) in first.sums.as_mut().iter_mut().zip(second.sums.as_ref()) {
            *sum = sum.merged(other);
            require(sum.magnitude().is_finite(), "the merged sum", sum.magnitude(), "finite: rescale the integrand")?;
        }
        Ok(Self { end: second.end, ..first })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ReplicateSums<V: Output> {
    pub(crate) tallies: List<Tally<V>>,
    pub(crate) tails: V::Each<TailStatistics>,
}

impl<V: Output> ReplicateSums<V> {
    /// With no replicates yet. They are added in place, since a copy of all the sums can overflow a small stack.
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { tallies: List::new(), tails: Few::blank(V::COUNT.unwrap_or(0)) }
    }

    pub(crate) fn open(&mut self, replicates: u32, index: u64) {
        self.tallies.extend((0..replicates).map(|_| Tally::empty_at(index)));
    }

    /// The number of components: 0 while that is not yet known.
    pub(crate) fn width(&self) -> usize {
        self.tails.as_ref().len()
    }

    /// Carries one replicate on to index `end`. On an error it has every value before the bad one.
    #[inline]
    pub(crate) fn extend<P: Points, I: Integrand<P, V>>(
        &mut self,
        sampler: &mut P,
        (seed, replicate): (u64, u32),
        end: u64,
        integrand: &mut I,
    ) -> Result<(), Failure<I::Error>> {
        self.set_precision(false)?;
        let scales = V::LOG.then(|| self.scales());
        // A copy, so that the sums can stay in registers.
        let mut tally = self.tallies[replicate as usize].clone();
        let seed = Seed::new(seed, replicate.into());
        sampler.restart(seed, tally.end)?;
        let result = integrand.evaluate(
            sampler,
            seed,
            end - tally.end,
            #[inline(always)]
            |source, value, weight| Ok(tally.add(&mut self.tails, source, replicate, value, weight)?),
        );
        if let Some(scales) = scales {
            self.catch_up(&scales);
        }
        self.tallies[replicate as usize] = tally;
        result
    }

    /// `Ok` unless values of the other precision have been added.
    pub(crate) fn set_precision(&mut self, single: bool) -> Result<(), Error> {
        for tail in self.tails.as_mut() {
            if tail.single != single && !tail.is_blank() {
                return Err(Error::Mismatch {
                    reason: "this run began in the other precision: keep to `f32` or to `f64`",
                });
            }
            tail.single = single;
        }
        Ok(())
    }

    fn scales(&self) -> V::Each<i64> {
        Few::gather(self.tails.as_ref().iter().map(|tail| tail.scale))
    }

    /// Brings every sum from `scales` to those of the tail statistics.
    fn catch_up(&mut self, scales: &V::Each<i64>) {
        let tails = self.tails.as_ref();
        if scales.as_ref().iter().zip(tails).any(|(&scale, tail)| scale != tail.scale) {
            self.tallies.iter_mut().for_each(|tally| tally.rescale(scales.as_ref().iter().copied(), tails));
        }
    }

    /// Takes in other tail statistics, and brings these sums and their `tallies` to one scale.
    pub(crate) fn absorb(&mut self, tails: &V::Each<TailStatistics>, tallies: &mut [Tally<V>]) -> Result<(), Error> {
        let others = tails.as_ref();
        if self.width() == 0 {
            self.tails = Few::blank(others.len());
        }
        if !others.is_empty() {
            exact_length(others.len(), self.width())?;
        }
        let scales = self.scales();
        for (own, other) in self.tails.as_mut().iter_mut().zip(others) {
            let (mut other, scale) = (other.clone(), own.scale.max(other.scale));
            if V::LOG {
                own.rescale(scale);
                other.rescale(scale);
            }
            own.merge(&other);
        }
        self.catch_up(&scales);
        tallies.iter_mut().for_each(|tally| tally.rescale(others.iter().map(|tail| tail.scale), self.tails.as_ref()));
        Ok(())
    }

    /// Both sets of sums in one. For each replicate, their ranges must be adjacent.
    pub(crate) fn joined(mut self, other: &Self) -> Result<Self, Error> {
        let mut others = other.tallies.clone();
        self.absorb(&other.tails, &mut others)?;
        for (own, other) in self.tallies.iter_mut().zip(others) {
            *own = own.clone().joined(other)?;
        }
        Ok(self)
    }

    /// Each component from the first `replicates`, which have `points` values each.
    pub(crate) fn summaries(&self, replicates: usize, points: u64) -> V::Each<Summary> {
        let summary = |(i, tail)| Summary::new(component(&self.tallies[..replicates], i), points, tail, V::LOG);
        Few::gather(self.tails.as_ref().iter().enumerate().map(summary))
    }
}

/// The sums of component `i`.
fn component<V: Output>(tallies: &[Tally<V>], i: usize) -> impl Iterator<Item = Sum> + Clone {
    tallies.iter().map(move |tally| tally.sums.as_ref().get(i).copied().unwrap_or_default())
}
