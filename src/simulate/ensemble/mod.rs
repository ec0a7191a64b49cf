//! Many copies of a Markov chain, advanced together: Array-RQMC (L'Ecuyer, Lécot and Tuffin, 2008) and, with
//! weights, sequential quasi-Monte Carlo (Gerber and Chopin, 2015).

mod dynamic;
mod keys;
mod ranked_net;
mod resample;
mod scratch;
mod sort;

pub use dynamic::DynEnsemble;
pub use keys::Keys;
pub use scratch::scratch_len;

use super::stream::Stream;
use crate::{Error, Real, Seed, Storage, tables};

/// The scratch memory of an ensemble that is lent none.
#[cfg(feature = "alloc")]
type OwnScratch = alloc::vec::Vec<u64>;
#[cfg(not(feature = "alloc"))]
type OwnScratch = [u64; 0];

/// Advances 2^k copies of a Markov chain together, so that they stay evenly spread for any number of steps.
///
/// Each step sorts the chains by `KEYS` numbers of their state, 1 to 4, and gives the chain of rank i point i
/// of a small net under a fresh shift. Every chain keeps its exact distribution, whatever the keys; good keys
/// are those that best predict the rest of a chain's result. A chain may draw more or less than `DRAWS` values
/// in a step, and those past `DRAWS` are pseudorandom.
///
/// With `KEYS` = 0 and the key `|_| ()`, nothing is sorted. The chains still get evenly spread draws, for little more
/// than the cost of pseudorandom ones. That is the better buy where no two numbers sum up the state.
///
/// The chains are not independent, so take the error bar from several ensembles with
/// [`Estimate::from_replicates`](crate::Estimate::from_replicates).
///
/// ```
/// # #[cfg(feature = "alloc")] {
/// use prenet::simulate::{Draw, Ensemble};
/// use prenet::{Estimate, Seed};
///
/// // The wait of the 50th customer at one server.
/// let mut means = Vec::new();
/// for replicate in 0..32 {
///     let mut waits = [0.0; 256];
///     let mut ensemble = Ensemble::<1, 2>::new(Seed::new(7, replicate));
///     for _ in 0..50 {
///         ensemble.step(&mut waits, |&wait| [wait], |wait, rng| {
///             *wait = f64::max(*wait + 0.5 * rng.exponential() - rng.exponential(), 0.0);
///         })?;
///     }
///     means.push(waits.iter().sum::<f64>() / 256.0);
/// }
/// assert!((Estimate::from_replicates(&means)?.mean - 0.5).abs() < 0.02);
/// # }
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ensemble<const KEYS: usize, const DRAWS: usize, S = OwnScratch>(DynEnsemble<KEYS, S>);

impl<const KEYS: usize, const DRAWS: usize> Ensemble<KEYS, DRAWS> {
    /// An ensemble that allocates its scratch memory, randomized by a `u64` or a [`Seed`].
    #[cfg(feature = "alloc")]
    pub fn new(seed: impl Into<Seed>) -> Self {
        Self::with_scratch(seed, OwnScratch::new())
    }

    /// An ensemble that works in the caller's memory, of [`scratch_len`] words. It gives the same bits.
    ///
    /// ```
    /// use prenet::simulate::{Draw, Ensemble, scratch_len};
    ///
    /// let (mut walks, mut scratch) = ([0f32; 64], [0; scratch_len(1, 1, 64)]);
    /// let mut ensemble = Ensemble::<1, 1>::with_scratch(7, &mut scratch);
    /// ensemble.step(&mut walks, |&x| [x], |x, rng| *x += rng.normal_f32())?;
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn with_scratch<S: Storage<u64>>(seed: impl Into<Seed>, scratch: S) -> Ensemble<KEYS, DRAWS, S> {
        const { assert!(DRAWS > 0, "a step needs at least one draw") };
        Ensemble(DynEnsemble::on(tables::extensible_sum::<KEYS, DRAWS>(), seed.into(), scratch))
    }
}

impl<const KEYS: usize, const DRAWS: usize, S: Storage<u64>> Ensemble<KEYS, DRAWS, S> {
    /// Calls `advance` once on each chain, with its draws for this step, and returns the number advanced. Each
    /// chain stays in its place in the slice.
    ///
    /// `key` gives the numbers to sort by, as an array of `f64` or `f32`. If chains can end, it returns an
    /// `Option`: a chain whose key is `None` is left alone. Keep ended chains in the slice.
    ///
    /// # Errors
    /// If the number of chains is not a power of two, a key is NaN, or the scratch memory is too small. The
    /// chains and the ensemble are then as they were.
    ///
    /// ```
    /// use prenet::simulate::{Draw, Ensemble};
    ///
    /// // Gambler's ruin: each walk ends at 0 or at 10.
    /// let mut purses = [3.0; 1024];
    /// let mut ensemble = Ensemble::<1, 1>::with_scratch(7, vec![]);
    /// let key = |&purse: &f64| (0.0 < purse && purse < 10.0).then_some([purse]);
    /// while ensemble.step(&mut purses, key, |purse, rng| *purse += (rng.uniform() - 0.5).signum())? > 0 {}
    /// assert!((purses.iter().sum::<f64>() / 1024.0 - 3.0).abs() < 0.1);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn step<C, K: Keys<KEYS>>(
        &mut self,
        chains: &mut [C],
        key: impl Fn(&C) -> K,
        advance: impl FnMut(&mut C, &mut Stream<'_>),
    ) -> Result<usize, Error> {
        self.0.step_with(DRAWS, chains, key, advance)
    }

    /// One step of a particle filter: replaces the chains by copies chosen in proportion to `weight`, and then
    /// advances each copy. It returns the mean of the weights, whose product over the steps is an unbiased
    /// estimate of the likelihood.
    ///
    /// Weights are `f64` or `f32`, of any scale. One under 2^-31 of the largest counts as 0. If you have their
    /// logarithms, take the largest from each before the exponential.
    ///
    /// # Errors
    /// Those of [`step`](Self::step), or if a weight is negative or not finite, or all are 0. The chains and
    /// the ensemble are then as they were.
    ///
    /// ```
    /// use prenet::simulate::{Draw, Ensemble};
    ///
    /// // x' = 0.9 x + Z, observed with a normal error.
    /// let mut particles = [0.0; 256];
    /// let mut ensemble = Ensemble::<1, 1>::with_scratch(7, vec![]);
    /// ensemble.step(&mut particles, |&x| [x], |x, rng| *x = rng.normal())?;
    /// let mut likelihood = 1.0;
    /// for y in [0.4, -0.7, 0.9] {
    ///     let density = |x: &f64| (-0.5 * (y - x) * (y - x)).exp() / std::f64::consts::TAU.sqrt();
    ///     likelihood *= ensemble.resample_step(&mut particles, |&x| [x], density, |x, rng| *x = 0.9 * *x + rng.normal())?;
    /// }
    /// // Kalman's filter gives the exact value.
    /// assert!((likelihood / 0.011_25 - 1.0).abs() < 0.02);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn resample_step<C: Clone, K: Keys<KEYS>, W: Real>(
        &mut self,
        chains: &mut [C],
        key: impl Fn(&C) -> K,
        weight: impl Fn(&C) -> W,
        advance: impl FnMut(&mut C, &mut Stream<'_>),
    ) -> Result<W, Error> {
        self.0.resample_step_with(DRAWS, chains, key, weight, advance)
    }

    /// How many draws so far went past `DRAWS`, over all chains and steps.
    pub fn draws_past_net(&self) -> u64 {
        self.0.draws_past_net()
    }
}
