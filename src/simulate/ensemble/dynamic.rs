//! The steps of an ensemble, for any number of draws.

use core::cell::Cell;

use super::keys::Keys;
use super::ranked_net::{self, RankedPoints};
use super::scratch::Scratch;
use super::{resample, sort};
use crate::base::error::require;
use crate::base::hash::hash;
use crate::simulate::stream::Stream;
use crate::{Error, Net, Quantity, Real, Seed, Storage, tables};

/// A chain's place must fit in 32 bits, and the sum of the weights in 64.
const MAX_CHAINS: u64 = 1 << 31;
/// An output of the seed that no shift, scramble or stream takes.
const SEED_OUTPUT: u64 = u64::MAX - 2;

/// An [`Ensemble`](super::Ensemble) whose number of draws is chosen at run time. It gives the same bits.
///
/// ```
/// use prenet::simulate::{Draw, DynEnsemble};
///
/// let shocks = 3;
/// let mut ensemble = DynEnsemble::<1, _>::new(shocks, 7, vec![])?;
/// let mut totals = [0.0; 64];
/// ensemble.step(&mut totals, |&x| [x], |x, rng| *x += (0..shocks).map(|_| rng.normal()).sum::<f64>())?;
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DynEnsemble<const KEYS: usize, S> {
    /// Its first coordinates give the rank, and the rest are the draws.
    net: Net,
    key: u64,
    steps: u64,
    past_net: u64,
    /// The number of chains that the scratch memory has the ranked net for.
    prepared_for: usize,
    scratch: S,
}

impl<const KEYS: usize, S: Storage<u64>> DynEnsemble<KEYS, S> {
    /// The coordinates that give the rank. With no keys, one does, and the chains rank by their places.
    const RANKING: usize = if KEYS == 0 { 1 } else { KEYS };

    /// An ensemble for so many `draws` a step. `scratch` is a `Vec`, or [`scratch_len`](super::scratch_len) words.
    ///
    /// # Errors
    /// If there is no draw, or the keys and the draws are more than 1024.
    pub fn new(draws: usize, seed: impl Into<Seed>, scratch: S) -> Result<Self, Error> {
        let requirement = "at least 1, and with the keys at most 1024; any further draws are pseudorandom";
        require((1..=1024 - Self::RANKING).contains(&draws), "the number of draws", draws as f64, requirement)?;
        Ok(Self::on(tables::runtime::extensible(Self::RANKING + draws)?, seed.into(), scratch))
    }

    #[inline]
    pub(super) fn on(net: Net, seed: Seed, scratch: S) -> Self {
        const { assert!(KEYS <= 4, "an ensemble sorts by at most 4 keys") };
        Self { net, key: hash(seed.key, SEED_OUTPUT), steps: 0, past_net: 0, prepared_for: 0, scratch }
    }

    /// Advances each chain once, and returns the number advanced. See [`Ensemble::step`](super::Ensemble::step).
    ///
    /// # Errors
    /// If the number of chains is not a power of two, a key is NaN, or the scratch memory is too small.
    pub fn step<C, K: Keys<KEYS>>(
        &mut self,
        chains: &mut [C],
        key: impl Fn(&C) -> K,
        advance: impl FnMut(&mut C, &mut Stream<'_>),
    ) -> Result<usize, Error> {
        self.step_with(self.net.dimension() - Self::RANKING, chains, key, advance)
    }

    /// Resamples the chains by weight, advances each copy, and returns the mean weight. See
    /// [`Ensemble::resample_step`](super::Ensemble::resample_step).
    ///
    /// # Errors
    /// Those of [`step`](Self::step), or if a weight is negative or not finite, or all are 0.
    pub fn resample_step<C: Clone, K: Keys<KEYS>, W: Real>(
        &mut self,
        chains: &mut [C],
        key: impl Fn(&C) -> K,
        weight: impl Fn(&C) -> W,
        advance: impl FnMut(&mut C, &mut Stream<'_>),
    ) -> Result<W, Error> {
        self.resample_step_with(self.net.dimension() - Self::RANKING, chains, key, weight, advance)
    }

    /// Makes `step`, from 0, the next one. A new ensemble of the same seed then goes on where a saved one ended.
    ///
    /// ```
    /// use prenet::simulate::{Draw, DynEnsemble};
    ///
    /// let (mut first, mut resumed) = (DynEnsemble::<0, _>::new(1, 7, vec![])?, DynEnsemble::<0, _>::new(1, 7, vec![])?);
    /// let (mut chains, mut copies) = ([0.0; 4], [0.0; 4]);
    /// for _ in 0..3 {
    ///     first.step(&mut chains, |_| (), |x, rng| *x = rng.normal())?;
    /// }
    /// resumed.seek(2);
    /// resumed.step(&mut copies, |_| (), |x, rng| *x = rng.normal())?;
    /// assert_eq!(chains, copies);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn seek(&mut self, step: u64) {
        self.steps = step;
    }

    /// How many draws so far went past the number given, over all chains and steps.
    pub fn draws_past_net(&self) -> u64 {
        self.past_net
    }

    /// `draws` is an argument so that a constant one reaches the loop.
    #[inline(always)]
    pub(super) fn step_with<C, K: Keys<KEYS>>(
        &mut self,
        draws: usize,
        chains: &mut [C],
        key: impl Fn(&C) -> K,
        mut advance: impl FnMut(&mut C, &mut Stream<'_>),
    ) -> Result<usize, Error> {
        let (step_key, past_net) = (hash(self.key, self.steps), Cell::new(self.past_net));
        let scratch = self.sorted(chains, &key)?;
        let mut points = RankedPoints::new(scratch.columns, &mut scratch.point[..=draws], step_key);
        let mut advanced = 0;
        for &place in &scratch.orders[..chains.len()] {
            let chain = &mut chains[place as usize];
            if !has_ended(chain, &key) {
                advance(chain, &mut points.stream(&past_net));
                advanced += 1;
            }
            points.step();
        }
        (self.steps, self.past_net) = (self.steps + 1, past_net.get());
        Ok(advanced)
    }

    #[inline(always)]
    pub(super) fn resample_step_with<C: Clone, K: Keys<KEYS>, W: Real>(
        &mut self,
        draws: usize,
        chains: &mut [C],
        key: impl Fn(&C) -> K,
        weight: impl Fn(&C) -> W,
        mut advance: impl FnMut(&mut C, &mut Stream<'_>),
    ) -> Result<W, Error> {
        let (step_key, past_net) = (hash(self.key, self.steps), Cell::new(self.past_net));
        let scratch = self.sorted(chains, &key)?;
        let (order, weights) = (&scratch.orders[..chains.len()], &mut scratch.keys[..chains.len()]);
        let (total, mean) = resample::read_weights(chains, weight, weights)?;
        let strata = RankedPoints::new(scratch.columns, &mut scratch.point[..=draws], step_key);
        let log2_chains = chains.len().ilog2();
        if KEYS == 0 {
            let points = resample::systematic(total, log2_chains, strata.fraction());
            resample::choose_parents(order, weights, points, scratch.spare);
        } else {
            resample::choose_parents(order, weights, resample::stratified(total, log2_chains, strata), scratch.spare);
        }
        resample::copy_parents(chains, scratch.spare, scratch.more_spare);

        let mut points = RankedPoints::new(scratch.columns, &mut scratch.point[..=draws], step_key);
        for &place in &*scratch.spare {
            let chain = &mut chains[place as usize];
            if !has_ended(chain, &key) {
                advance(chain, &mut points.stream(&past_net));
            }
            points.step();
        }
        (self.steps, self.past_net) = (self.steps + 1, past_net.get());
        Ok(mean)
    }

    /// The scratch memory, with the chains' places in order of rank and the net for that many.
    #[inline]
    fn sorted<C, K: Keys<KEYS>>(&mut self, chains: &[C], key: impl Fn(&C) -> K) -> Result<Scratch<'_>, Error> {
        let count = chains.len();
        check_count(count)?;
        // A growing storage may be cut to another size before an error.
        let is_prepared = core::mem::take(&mut self.prepared_for) == count;
        let mut scratch =
            Scratch::within(&mut self.scratch, Self::RANKING, self.net.dimension() - Self::RANKING, count)?;
        if !is_prepared {
            ranked_net::write_columns(self.net, Self::RANKING, count.ilog2(), scratch.columns);
        }
        self.prepared_for = count;
        if KEYS == 0 {
            (0..).zip(&mut *scratch.orders).for_each(|(place, entry)| *entry = place);
        } else {
            super::keys::read(chains, key, scratch.keys)?;
            sort::rank(KEYS, &mut scratch);
        }
        Ok(scratch)
    }
}

#[inline(always)]
fn has_ended<const KEYS: usize, C, K: Keys<KEYS>>(chain: &C, key: impl Fn(&C) -> K) -> bool {
    K::CAN_END && key(chain).numbers().is_none()
}

#[inline]
fn check_count(count: usize) -> Result<(), Error> {
    if count.is_power_of_two() {
        return Quantity::Chains.check(count as u64, 1, MAX_CHAINS);
    }
    Err(Error::NotPowerOfTwo { chains: count })
}
