//! The fixed rule that turns a seed into random digits.

use crate::base::hash::hash;

/// A seed and a replicate number, which together choose one randomization.
///
/// A plain `u64` converts to replicate 0 of that seed. Every pair is as good as any other:
/// zero is ordinary, and neighbours are unrelated.
///
/// # The rule
/// Let `h(key, n)` be output `n`, from 0, of SplitMix64 started at `key`. Then
/// `key = h(h(seed, 0), replicate)`, and the shift of coordinate `j`, from 0, is the leading
/// digits of `h(key, j)`. The rule never changes.
///
/// ```
/// use prenet::{Sampler, Seed};
///
/// let mut sampler = Sampler::<2>::new(7);
/// let first = sampler.next();
/// sampler.reseed(Seed::new(7, 1));
/// assert_ne!(sampler.next(), first);
/// sampler.reseed(Seed::new(7, 0));
/// assert_eq!(sampler.next(), first);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Seed {
    pub(crate) key: u64,
}

impl Seed {
    /// Replicate number `replicate` of `seed`.
    #[inline]
    pub const fn new(seed: u64, replicate: u64) -> Self {
        Self { key: hash(hash(seed, 0), replicate) }
    }

    /// The 64 random digits of one coordinate, by the rule above. A [`PointSource`](crate::PointSource) of
    /// your own takes its randomization from these.
    ///
    /// ```
    /// assert_eq!(prenet::Seed::new(7, 0).word(0) >> 32, 0x9c01_4791);
    /// ```
    #[inline]
    pub const fn word(self, coordinate: usize) -> u64 {
        hash(self.key, coordinate as u64)
    }
}

impl From<u64> for Seed {
    #[inline]
    fn from(seed: u64) -> Self {
        Self::new(seed, 0)
    }
}
