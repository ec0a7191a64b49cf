//! The engine for replicates: their sums, the tail statistics of their values, and what those say.

use crate::base::error::{exact_length, require};
use crate::base::few::Few;
use crate::base::number::real::Float;
use crate::estimate::model::Model;
use crate::estimate::model::failure::Halt;
use crate::estimate::statistics::diagnostics::height_of_stuck_jump;
use crate::estimate::statistics::sum::Sum;
use crate::estimate::statistics::summary::{RULE_OF_THREE, Summary};
use crate::estimate::statistics::tails::{LARGEST_LOG, TailStatistics, from_log, step};
use crate::estimate::walk::{Change, Evaluation, Input, walk};
use crate::estimate::{List, Output};
use crate::points::warp::Warp;
use crate::{Error, PointSource, Seed};

/// What a value of one output adds to its sum, before any warp.
#[inline(always)]
fn term(source: &impl PointSource, output: usize, value: f64, weight: f64) -> f64 {
    if source.is_weighted() { source.offset(output) + (value - source.offset(output)) * weight } else { value }
}

/// One replicate's sums over the indices `start..end`.
#[derive(Clone, Debug)]
pub(crate) struct Tally<V: Output> {
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) sums: V::Small<Sum>,
    /// By how much the warp's weights exceed their number.
    pub(crate) excess: f64,
}

impl<V: Output> Tally<V> {
    pub(crate) fn empty_at(index: u64) -> Self {
        Self { start: index, end: index, sums: Few::blank(V::COUNT.unwrap_or(0)), excess: 0.0 }
    }

    /// Adds the next value whole, or not at all. `observe` is shown each output's term.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        tails: &mut V::Each<TailStatistics>,
        (source, replicate, is_log): (&impl PointSource, u32, bool),
        evaluation: &Evaluation<'_, impl Input<Real = f64>>,
        mut observe: impl FnMut(usize, f64, &TailStatistics),
    ) -> Result<(), Halt> {
        let (values, weight, excess) = (evaluation.values?, evaluation.weight, evaluation.excess.to_f64());
        if V::COUNT.is_none() && (values.len() != self.sums.as_ref().len() || values.is_empty()) {
            self.take_width(tails, values.len())?;
        }
        // There is a sum for each component now. A `zip` would be a call for each value, in a build without
        // link-time optimization.
        let sums = self.sums.as_mut();
        for (i, &value) in values.iter().enumerate() {
            let warped = || term(source, i, value, weight) * (1.0 + excess);
            if !(if is_log { value <= LARGEST_LOG } else { sums[i].can_take(warped()) }) {
                return Err(Error::NotFinite { replicate, index: self.end, value }.into());
            }
        }
        for (i, tail) in tails.as_mut().iter_mut().enumerate().take(values.len()) {
            let (sum, value) = (&mut sums[i], values[i]);
            let departure = if is_log { from_log(value, tail, |factor| *sum = sum.scaled(factor)) } else { value };
            let term = if is_log { departure * weight } else { term(source, i, value, weight) };
            sum.add(term * (1.0 + excess));
            tail.see(value, term);
            if source.is_weighted() {
                tail.shells.see(if is_log { departure } else { value - source.offset(i) }, weight);
            }
            observe(i, term, tail);
        }
        self.excess += excess;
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
        for ((sum, from), to) in self.sums.as_mut().iter_mut().zip(from).zip(to) {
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
        Ok(Self { end: second.end, excess: first.excess + second.excess, ..first })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ReplicateSums<V: Output> {
    pub(crate) tallies: List<Tally<V>>,
    pub(crate) tails: V::Each<TailStatistics>,
    pub(crate) is_warped: bool,
    /// Whether the values are logarithms, if their type does not say.
    pub(crate) is_log: bool,
    #[cfg(feature = "serde")]
    pub(crate) witness: crate::estimate::running::witness::Witness,
}

impl<V: Output> ReplicateSums<V> {
    /// With no replicates yet. They are added in place, since a copy of all the sums can overflow a small stack.
    #[inline(always)]
    pub(crate) fn new(is_warped: bool) -> Self {
        Self {
            tallies: List::new(),
            tails: Few::blank(V::COUNT.unwrap_or(0)),
            is_warped,
            is_log: false,
            #[cfg(feature = "serde")]
            witness: Default::default(),
        }
    }

    #[inline(always)]
    fn is_log(&self) -> bool {
        V::LOG || (V::COUNT.is_none() && self.is_log)
    }

    #[inline(always)]
    pub(crate) fn randomization(&self, seed: u64, replicate: u32) -> (Seed, Change) {
        (Seed::new(seed, replicate.into()), if self.is_warped { Change::Warp } else { Change::None })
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
    pub(crate) fn extend<T: Input<Real = f64>>(
        &mut self,
        source: &mut impl PointSource,
        (seed, replicate): (u64, u32),
        end: u64,
        model: &mut (impl Model<T> + ?Sized),
    ) -> Result<(), Halt> {
        self.set_precision(false)?;
        let (is_log, randomization) = (self.is_log(), self.randomization(seed, replicate));
        let scales = is_log.then(|| self.scales());
        // A copy, so that the sums can stay in registers.
        let mut tally = self.tallies[replicate as usize].clone();
        let result = walk(
            source,
            randomization,
            tally.end..end,
            model,
            #[inline(always)]
            |source, own| {
                tally.add(&mut self.tails, (source, replicate, is_log), &own, |_, _, _| ())?;
                #[cfg(feature = "serde")]
                self.witness.see(replicate, tally.end - 1, own.values?);
                Ok(())
            },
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
        let reason = "one part is warped and one is only shifted, as before release 2.0: make both with `warp(false)`";
        if self.is_warped != other.is_warped {
            return Err(Error::Mismatch { reason });
        }
        let mut others = other.tallies.clone();
        self.absorb(&other.tails, &mut others)?;
        for (own, other) in self.tallies.iter_mut().zip(others) {
            *own = own.clone().joined(other)?;
        }
        Ok(self)
    }

    /// One output's mean in each of the first `replicates`, which have `points` values each.
    ///
    /// The warp's weights should multiply only what is left of a value once the mean is taken away. That is settled
    /// here, from their sums, so that no part or thread needs to know the mean beforehand.
    pub(crate) fn means(&self, output: usize, replicates: usize, points: u64) -> impl Iterator<Item = Sum> + Clone {
        let (tallies, share) = (&self.tallies[..replicates], 1.0 / points as f64);
        let plain = move |tally: &Tally<V>| tally.sums.as_ref().get(output).copied().unwrap_or_default().scaled(share);
        let weight: f64 = tallies.iter().map(|tally| 1.0 + tally.excess * share).sum();
        let centre: f64 = tallies.iter().map(|tally| plain(tally).value() / weight).sum();
        tallies.iter().map(move |tally| plain(tally).merged(Sum::from_iter([-centre * (tally.excess * share)])))
    }

    /// Each output's summary from those means. They were drawn from this `source` and `seed`.
    #[inline(never)]
    pub(crate) fn summaries(
        &self,
        (source, seed): (&impl PointSource, u64),
        replicates: usize,
        points: u64,
    ) -> V::Each<Summary> {
        /// With more replicates than this, some have moved any jump out of its cell.
        const MOST_TO_STICK: usize = 256;
        let warp = |replicate| Warp::new(Seed::new(seed, replicate), source);
        let warps: List<Warp> =
            (0..replicates as u64).take_while(|_| self.is_warped && replicates <= MOST_TO_STICK).map(warp).collect();
        Few::gather(self.tails.as_ref().iter().enumerate().map(|(output, tail)| {
            let means = self.means(output, replicates, points);
            let (mut summary, most_tie) = Summary::of_means(means.clone(), points);
            summary.unseen =
                RULE_OF_THREE / replicates as f64 * height_of_stuck_jump(means, &warps, source.dimension());
            summary.diagnosed(tail, most_tie, (source, output, self.is_log()))
        }))
    }
}
