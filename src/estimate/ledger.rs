//! The sums of all replicates, and the watch over their values.

use super::integrand::Integrand;
use super::points::term;
use super::sum::Sum;
use super::summary::Summary;
use super::value::sealed::{Few, Item};
use super::watch::{LARGEST_LOG, Watch, from_log, step};
use super::{Failure, List, Output, Points};
use crate::error::{exact_length, require};
use crate::{Error, PointSource, Seed};

impl Item for Watch {
    const BLANK: Self = Self::NEW;
}

impl Item for Summary {
    const BLANK: Self = Self::ZERO;
}

/// One replicate's sums over the indices `start..end`.
#[derive(Clone, Debug)]
pub(super) struct Tally<V: Output> {
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) sums: V::Sums,
}

impl<V: Output> Tally<V> {
    pub(super) fn empty_at(index: u64) -> Self {
        Self { start: index, end: index, sums: Few::blank(V::COUNT.unwrap_or(0)) }
    }

    /// Adds the next value whole, or not at all.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        watches: &mut V::Each<Watch>,
        source: &impl PointSource,
        replicate: u32,
        value: &V,
        weight: f64,
    ) -> Result<(), Error> {
        let components = value.components();
        if V::COUNT.is_none() && (components.len() != self.sums.as_ref().len() || components.is_empty()) {
            self.take_width(watches, components.len())?;
        }
        for (i, (sum, &value)) in self.sums.as_ref().iter().zip(components).enumerate() {
            let finite = if V::LOG { value <= LARGEST_LOG } else { sum.can_take(term(source, i, value, weight)) };
            if !finite {
                return Err(Error::NotFinite { replicate, index: self.end, value });
            }
        }
        for (i, ((sum, watch), &value)) in
            self.sums.as_mut().iter_mut().zip(watches.as_mut()).zip(components).enumerate()
        {
            let term = if V::LOG { from_log(value, watch, sum) * weight } else { term(source, i, value, weight) };
            sum.add(term);
            watch.see(value, term);
        }
        self.end += 1;
        Ok(())
    }

    /// The first value of a run sets the number of components, if its type does not.
    #[cold]
    fn take_width(&mut self, watches: &mut V::Each<Watch>, width: usize) -> Result<(), Error> {
        if watches.as_ref().is_empty() {
            *watches = Few::blank(width);
        }
        exact_length(width, watches.as_ref().len().max(1))?;
        self.sums = Few::blank(width);
        Ok(())
    }

    /// Brings the sums from the scales of `from` to those of `to`.
    fn rescale(&mut self, from: impl Iterator<Item = i64>, to: &[Watch]) {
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
pub(super) struct Ledger<V: Output> {
    pub(super) tallies: List<Tally<V>>,
    pub(super) watches: V::Each<Watch>,
}

impl<V: Output> Ledger<V> {
    /// With no replicates yet. They are added in place, since a copy of a ledger can overflow a small stack.
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { tallies: List::new(), watches: Few::blank(V::COUNT.unwrap_or(0)) }
    }

    pub(super) fn open(&mut self, replicates: u32, index: u64) {
        self.tallies.extend((0..replicates).map(|_| Tally::empty_at(index)));
    }

    /// The number of components: 0 while that is not yet known.
    pub(super) fn width(&self) -> usize {
        self.watches.as_ref().len()
    }

    /// Carries one replicate on to index `end`. On an error it has every value before the bad one.
    #[inline]
    pub(super) fn extend<P: Points, I: Integrand<P, V>>(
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
            |source, value, weight| Ok(tally.add(&mut self.watches, source, replicate, value, weight)?),
        );
        if let Some(scales) = scales {
            self.catch_up(&scales);
        }
        self.tallies[replicate as usize] = tally;
        result
    }

    /// `Ok` unless values of the other precision have been added.
    pub(super) fn set_precision(&mut self, single: bool) -> Result<(), Error> {
        for watch in self.watches.as_mut() {
            if watch.single != single && !watch.is_blank() {
                return Err(Error::Mismatch {
                    reason: "this run began in the other precision: keep to `f32` or to `f64`",
                });
            }
            watch.single = single;
        }
        Ok(())
    }

    fn scales(&self) -> V::Each<i64> {
        Few::gather(self.watches.as_ref().iter().map(|watch| watch.scale))
    }

    /// Brings every sum from `scales` to the watches' own.
    fn catch_up(&mut self, scales: &V::Each<i64>) {
        let watches = self.watches.as_ref();
        if scales.as_ref().iter().zip(watches).any(|(&scale, watch)| scale != watch.scale) {
            self.tallies.iter_mut().for_each(|tally| tally.rescale(scales.as_ref().iter().copied(), watches));
        }
    }

    /// Takes in what other `watches` saw, and brings this ledger and their `tallies` to one scale.
    pub(super) fn absorb(&mut self, watches: &V::Each<Watch>, tallies: &mut [Tally<V>]) -> Result<(), Error> {
        let others = watches.as_ref();
        if self.width() == 0 {
            self.watches = Few::blank(others.len());
        }
        if !others.is_empty() {
            exact_length(others.len(), self.width())?;
        }
        let scales = self.scales();
        for (own, other) in self.watches.as_mut().iter_mut().zip(others) {
            let (mut other, scale) = (other.clone(), own.scale.max(other.scale));
            if V::LOG {
                own.rescale(scale);
                other.rescale(scale);
            }
            own.merge(&other);
        }
        self.catch_up(&scales);
        tallies
            .iter_mut()
            .for_each(|tally| tally.rescale(others.iter().map(|watch| watch.scale), self.watches.as_ref()));
        Ok(())
    }

    /// Both ledgers in one. For each replicate, their ranges must be adjacent.
    pub(super) fn joined(mut self, other: &Self) -> Result<Self, Error> {
        let mut others = other.tallies.clone();
        self.absorb(&other.watches, &mut others)?;
        for (own, other) in self.tallies.iter_mut().zip(others) {
            *own = own.clone().joined(other)?;
        }
        Ok(self)
    }

    /// Each component from the first `replicates`, which have `points` values each.
    pub(super) fn summaries(&self, replicates: usize, points: u64) -> V::Each<Summary> {
        let summary = |(i, watch)| Summary::new(component(&self.tallies[..replicates], i), points, watch, V::LOG);
        Few::gather(self.watches.as_ref().iter().enumerate().map(summary))
    }
}

/// The sums of component `i`.
fn component<V: Output>(tallies: &[Tally<V>], i: usize) -> impl Iterator<Item = Sum> + Clone {
    tallies.iter().map(move |tally| tally.sums.as_ref().get(i).copied().unwrap_or_default())
}
