//! What is kept of the values, besides their sums, to tell when an error bar is not to be trusted.
//!
//! None of it depends on the order of the values, so steps, threads and parts all end alike.

use super::shells::Shells;
use crate::base::few::Item;
use crate::base::number::real::ordered;

/// How many of the largest values are kept, and as many of the smallest.
pub(crate) const KEPT: usize = 128;
/// The key of no value.
const EMPTY: i64 = i64::MIN;
/// The scale of logarithms before the first.
const NO_SCALE: i64 = -1 << 50;

/// The largest keys so far, as a heap with the least of them first.
#[derive(Clone, Debug)]
struct Largest([i64; KEPT]);

impl Largest {
    #[inline(always)]
    fn offer(&mut self, key: i64) {
        if key > self.0[0] {
            self.replace_least(key);
        }
    }

    #[cold]
    fn replace_least(&mut self, key: i64) {
        let mut place = 0;
        // The first has one child, and each other has two.
        let mut child = 1;
        while child < KEPT && self.0[child] < key {
            self.0[place % KEPT] = self.0[child];
            place = child;
            child = 2 * place;
            if let Some([left, right]) = self.0.get(child..child + 2) {
                child += usize::from(right < left);
            }
        }
        self.0[place % KEPT] = key;
    }

    fn keys(&self) -> impl Iterator<Item = i64> + Clone {
        self.0.iter().copied().filter(|&key| key != EMPTY)
    }
}

/// One component's values, over all replicates.
#[derive(Clone, Debug)]
pub(crate) struct TailStatistics {
    /// Of the weighted values, and of their negatives.
    extremes: [Largest; 2],
    /// The AND and the OR of the bits of the values before weighting: equal if none has differed.
    common: u64,
    any: u64,
    /// Each value sets one bit by its hash, so few bits mean few distinct values.
    hashes: u64,
    /// On the log scale, the power of two that the sums and the extremes are in units of.
    pub(crate) scale: i64,
    /// Whether the keys are of `f32`.
    pub(crate) single: bool,
    /// Of the values before weighting, under a plan.
    pub(crate) shells: Shells,
}

impl Item for TailStatistics {
    const BLANK: Self = Self {
        extremes: [const { Largest([EMPTY; KEPT]) }; 2],
        common: u64::MAX,
        any: 0,
        hashes: 0,
        scale: NO_SCALE,
        single: false,
        shells: Shells::EMPTY,
    };
}

impl TailStatistics {
    #[inline(always)]
    pub(crate) fn see(&mut self, value: f64, weighted: f64) {
        // Adding 0 makes the two zeros one.
        let bits = (value + 0.0).to_bits();
        self.see_bits(bits, (bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58) as u32, (weighted + 0.0).to_bits() as i64);
    }

    #[inline(always)]
    pub(crate) fn see_single(&mut self, value: f32, weighted: f32) {
        let bits = (value + 0.0).to_bits();
        self.see_bits(bits.into(), bits.wrapping_mul(0x9e37_79b9) >> 26, i64::from((weighted + 0.0).to_bits()) << 32);
    }

    #[inline(always)]
    fn see_bits(&mut self, bits: u64, hash: u32, weighted: i64) {
        (self.common, self.any, self.hashes) = (self.common & bits, self.any | bits, self.hashes | 1 << hash);
        self.extremes[0].offer(ordered(weighted));
        self.extremes[1].offer(!ordered(weighted));
    }

    /// Takes in what `other` saw. Both must be at one scale.
    pub(crate) fn merge(&mut self, other: &Self) {
        (self.common, self.any) = (self.common & other.common, self.any | other.any);
        self.hashes |= other.hashes;
        self.shells.merge(other.shells);
        for (own, other) in self.extremes.iter_mut().zip(&other.extremes) {
            other.keys().for_each(|key| own.offer(key));
        }
    }

    /// Statistics for further values, which skip those that these would not keep.
    #[cfg(feature = "rayon")]
    pub(crate) fn branch(&self) -> Self {
        Self {
            extremes: self.extremes.each_ref().map(|kept| Largest([kept.0[0]; KEPT])),
            shells: Shells::EMPTY,
            ..*self
        }
    }

    /// Goes up to a larger `scale`.
    pub(crate) fn rescale(&mut self, scale: i64) {
        let factor = step(self.scale, scale);
        for (flip, kept) in [0, !0].into_iter().zip(&mut self.extremes) {
            for key in kept.0.iter_mut().filter(|key| **key != EMPTY) {
                let value = f64::from_bits(ordered(*key ^ flip) as u64) * factor;
                *key = ordered(value.to_bits() as i64) ^ flip;
            }
        }
        self.shells.scale_down(scale.saturating_sub(self.scale));
        self.scale = scale;
    }

    /// The largest weighted values (`side` 0) or the smallest (1), in no order.
    pub(crate) fn extremes(&self, side: usize) -> impl Iterator<Item = f64> + Clone {
        self.extremes[side].keys().map(move |key| {
            let bits = ordered(if side == 0 { key } else { !key }) as u64;
            if self.single { f32::from_bits((bits >> 32) as u32).into() } else { f64::from_bits(bits) }
        })
    }

    /// The smallest weighted value and the largest.
    pub(crate) fn ends(&self) -> [f64; 2] {
        [self.extremes(1).fold(f64::INFINITY, f64::min), self.extremes(0).fold(f64::NEG_INFINITY, f64::max)]
    }

    pub(crate) fn range(&self) -> f64 {
        let [bottom, top] = self.ends();
        (top - bottom).max(0.0)
    }

    /// Whether it has seen no value, as after resuming a state of format 1.
    pub(crate) fn is_blank(&self) -> bool {
        self.hashes == 0
    }

    pub(crate) fn saw_one_value(&self) -> bool {
        self.common == self.any
    }

    /// Whether the values were worked out in `f32` and then widened: they use its last digit, and none after it.
    pub(crate) fn saw_only_f32(&self) -> bool {
        self.any.trailing_zeros() == f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS
    }

    /// The number of distinct values, roughly, up to about 64.
    pub(crate) fn distinct(&self) -> u32 {
        self.hashes.count_ones()
    }

    /// All of it, for checksums and saved states.
    pub(crate) fn words(&self) -> impl Iterator<Item = u64> {
        let keys = self.extremes.iter().flat_map(|kept| &kept.0).map(|&key| key as u64);
        [self.common, self.any, self.hashes, self.scale as u64, self.single.into()]
            .into_iter()
            .chain(keys)
            .chain(self.shells.words())
    }

    /// The words before those of the shells.
    #[cfg(feature = "serde")]
    pub(crate) const WORDS: usize = 5 + 2 * KEPT;

    /// It is `None` for a wrong number of words.
    #[cfg(feature = "serde")]
    pub(crate) fn from_words(words: &[u64]) -> Option<Self> {
        let (&[common, any, hashes, scale, single, ref keys @ ..], rest) =
            words.split_first_chunk::<{ Self::WORDS }>()?;
        let extremes = [0, KEPT].map(|start| Largest(core::array::from_fn(|i| keys[start + i] as i64)));
        let shells = if rest.is_empty() { Shells::EMPTY } else { Shells::from_words(rest.try_into().ok()?) };
        Some(Self { extremes, common, any, hashes, scale: scale as i64, single: single != 0, shells })
    }
}

/// The factor that takes a number from one scale to a larger.
pub(crate) fn step(from: i64, to: i64) -> f64 {
    libm::scalbn(1.0, from.saturating_sub(to).clamp(-2000, 0) as i32)
}

/// e^`logarithm` in units of the scale of `tail`, which is first raised if it must be. `rescale` then gets the
/// factor for the sums so far.
/// Scales are powers of two, so no bit of a sum depends on when that happened.
#[inline]
pub(crate) fn from_log(logarithm: f64, tail: &mut TailStatistics, rescale: impl FnOnce(f64)) -> f64 {
    use crate::base::elementary::{LN_2_PARTS, ROUNDER, exp_within_range};
    if logarithm < -LARGEST_LOG {
        return 0.0;
    }
    let twos = (logarithm * core::f64::consts::LOG2_E + ROUNDER) - ROUNDER;
    if twos as i64 > tail.scale {
        let scale = (twos as i64 + 255) & !255;
        rescale(step(tail.scale, scale));
        tail.rescale(scale);
    }
    exp_within_range((logarithm - twos * LN_2_PARTS[0]) - twos * LN_2_PARTS[1]) * step(twos as i64, tail.scale)
}

/// A logarithm past this has lost most of its decimals. Below minus it, the value counts as 0.
pub(crate) const LARGEST_LOG: f64 = 1e13;
