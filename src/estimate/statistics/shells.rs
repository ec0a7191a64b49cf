//! The mass that lies past the ends of the inputs, worked out from a run's own outermost values.
//!
//! A map's limits, a quantile table and `f64` itself all end somewhere, and a point past an end gets the value at the
//! end. Weights can tame a heavy tail so well that no spread shows what this leaves out. So the values are also sorted
//! into *shells*, by powers of two of their distance from the offset, and each shell keeps its probability. If the
//! values stop growing at the probability of an end, the power law of the last shells is continued past it.

use crate::points::point_source::ends::Depths;

/// The shells that are kept, from the outermost one that holds a value.
const SHELLS: usize = 12;
/// The tail's index is read over up to so many shells. Fewer are too noisy to tell an infinite mean, and over more an
/// exponential tail's index changes too much.
const SHELLS_FOR_INDEX: usize = 4;
/// A weight of 1 is 2 to this power in the sums. That holds 2^40 weights of up to 2^11, down to 2^-76.
const WEIGHT_BITS: i32 = 76;
/// From this index on, the mean may well be infinite.
const GREATEST_INDEX: f64 = 0.9;
/// The index is noisy, and reads low where other inputs blur the end. So the allowance is this many times the
/// continuation.
const MARGIN: f64 = 4.0;

/// What lies past the ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Beyond {
    /// The part of the mean that may lie there.
    pub(crate) mass: f64,
    /// Whether the tail falls off too slowly for that to be a bound.
    pub(crate) is_unbounded: bool,
}

/// The sums are integers, so that they do not depend on the order of the values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shells {
    /// The distances in the outermost shell are from 2 to this power up to twice that.
    exponent: i32,
    /// The sum of the weights in each shell, from the outermost inwards.
    weights: [u128; SHELLS],
}

impl Shells {
    pub(crate) const EMPTY: Self = Self { exponent: -(1 << 20), weights: [0; SHELLS] };

    pub(crate) fn is_empty(&self) -> bool {
        self.exponent == Self::EMPTY.exponent
    }

    /// Takes a value's `departure` from the offset.
    #[inline]
    pub(crate) fn see(&mut self, departure: f64, weight: f64) {
        if departure != 0.0 {
            let exponent = (departure.abs().to_bits() >> (f64::MANTISSA_DIGITS - 1)) as i32 + f64::MIN_EXP - 2;
            self.add(exponent, || weight as f32);
        }
    }

    /// The same with no `f64`.
    #[inline]
    pub(crate) fn see_single(&mut self, departure: f32, weight: f32) {
        if departure != 0.0 {
            self.add(single_exponent(departure), || weight);
        }
    }

    #[inline]
    fn add(&mut self, exponent: i32, weight: impl FnOnce() -> f32) {
        if exponent > self.exponent {
            self.move_out_to(exponent);
        }
        if let Some(sum) = self.weights.get_mut((self.exponent - exponent) as usize) {
            *sum = sum.saturating_add(fixed_point(weight()));
        }
    }

    #[cold]
    fn move_out_to(&mut self, exponent: i32) {
        let steps = (exponent - self.exponent) as usize;
        for shell in (0..SHELLS).rev() {
            self.weights[shell] = shell.checked_sub(steps).map_or(0, |inner| self.weights[inner % SHELLS]);
        }
        self.exponent = exponent;
    }

    /// Divides every distance so far by 2 to this power.
    pub(crate) fn scale_down(&mut self, twos: i64) {
        let exponent = i64::from(self.exponent).saturating_sub(twos);
        *self = if exponent < f64::MIN_EXP.into() { Self::EMPTY } else { Self { exponent: exponent as i32, ..*self } };
    }

    pub(crate) fn merge(&mut self, mut other: Self) {
        let exponent = self.exponent.max(other.exponent);
        self.move_out_to(exponent);
        other.move_out_to(exponent);
        self.weights.iter_mut().zip(other.weights).for_each(|(sum, other)| *sum = sum.saturating_add(other));
    }

    /// What lies past the `ends`, from shells that have seen so many `evaluations`.
    pub(crate) fn beyond(&self, ends: Depths, evaluations: f64) -> Beyond {
        // The probability of each shell and all those further out.
        let mut exceedances = [0.0; SHELLS];
        let mut sum = 0.0;
        for (exceedance, &weight) in exceedances.iter_mut().zip(&self.weights) {
            sum += libm::scalbn(weight as f64, -WEIGHT_BITS) / evaluations;
            *exceedance = sum;
        }
        let past_each =
            crate::base::number::word::set_bits(ends).filter_map(|depth| self.past_end(&exceedances, depth));
        past_each.fold(Beyond::default(), |most, own| if own.mass > most.mass { own } else { most })
    }

    /// What lies past an end of probability 2^-`depth`, if it is that end which stops the values.
    fn past_end(&self, exceedances: &[f64; SHELLS], depth: u32) -> Option<Beyond> {
        /// An end's probability is known only to within this factor.
        const UNCERTAINTY: f64 = 4.0;
        let probability = libm::scalbn(1.0, -(depth as i32));
        let shell = exceedances.iter().position(|&own| own >= probability / UNCERTAINTY)?;
        let inner_shell = (shell + SHELLS_FOR_INDEX).min(SHELLS - 1);
        let outer = exceedances[shell];

        // Under a power law of index a, the values past a distance d exceed it by d a / (1 - a) on average.
        let index = (inner_shell - shell) as f64 / libm::log2(exceedances[inner_shell] / outer);
        let bounded_index = index.min(GREATEST_INDEX);
        if goes_on(shell, bounded_index, depth) || is_bounded(outer, probability) || is_isolated(&exceedances[shell..])
        {
            return None;
        }

        let distance = crate::base::elementary::exp2(
            f64::from(self.exponent - shell as i32) + bounded_index * libm::log2(outer / probability),
        );
        let mass = MARGIN * probability * distance * bounded_index / (1.0 - bounded_index);
        Some(Beyond { mass, is_unbounded: index > GREATEST_INDEX })
    }

    /// All of it, for checksums and saved states. Empty shells have no words.
    pub(crate) fn words(&self) -> impl Iterator<Item = u64> {
        let halves = self.weights.into_iter().flat_map(|sum| [sum as u64, (sum >> u64::BITS) as u64]);
        let count = if self.is_empty() { 0 } else { Self::WORDS };
        [i64::from(self.exponent) as u64].into_iter().chain(halves).take(count)
    }

    pub(crate) const WORDS: usize = 1 + 2 * SHELLS;

    #[cfg(feature = "serde")]
    pub(crate) fn from_words([exponent, halves @ ..]: &[u64; Self::WORDS]) -> Self {
        let sum = |shell: usize| u128::from(halves[2 * shell + 1]) << u64::BITS | u128::from(halves[2 * shell]);
        // A damaged exponent fails the state's checksum, but must not overflow before that.
        let exponent = (*exponent as i32).clamp(Self::EMPTY.exponent, f64::MAX_EXP);
        Self { exponent, weights: core::array::from_fn(sum) }
    }
}

/// Whether the values go on too many `shells` past an end of probability 2^-`depth` to be stopped by it. Other inputs
/// do spread those at the end over a few shells, the more so the further out it is.
fn goes_on(shells: usize, index: f64, depth: u32) -> bool {
    /// Up to this depth, no spread is allowed for.
    const SHALLOW: u32 = 8;
    /// For every so many further depths, the values may go on until their probability has halved once more.
    const DEPTHS_A_BIT: f64 = 2.5;
    shells as f64 > index * f64::from(depth.saturating_sub(SHALLOW)) / DEPTHS_A_BIT
}

/// Whether the outermost values are so much more probable than an end that a bound of the model's own stops them.
fn is_bounded(of_values: f64, of_end: f64) -> bool {
    const FAR_MORE_PROBABLE: f64 = 32.0;
    of_values > FAR_MORE_PROBABLE * of_end
}

/// Whether the first shell holds one value with none near it, as an event has. That is no tail. The value may lie on
/// the border with the second shell.
fn is_isolated(exceedances: &[f64]) -> bool {
    /// The next two shells of any tail add more than this share.
    const LEAST_RISE: f64 = 0.01;
    let &[_, second, _, fourth, ..] = exceedances else { return true };
    fourth < (1.0 + LEAST_RISE) * second
}

/// The base-2 logarithm of a value's size, rounded down.
#[inline]
fn single_exponent(value: f32) -> i32 {
    (value.abs().to_bits() >> (f32::MANTISSA_DIGITS - 1)) as i32 + f32::MIN_EXP - 2
}

/// A weight in units of 2^-[`WEIGHT_BITS`], by integer steps alone.
#[inline]
fn fixed_point(weight: f32) -> u128 {
    const STORED: u32 = f32::MANTISSA_DIGITS - 1;
    let mantissa = u128::from(weight.to_bits() & ((1 << STORED) - 1) | 1 << STORED);
    match single_exponent(weight) + WEIGHT_BITS - STORED as i32 {
        shift @ 0.. => mantissa << shift.min((u128::BITS - f32::MANTISSA_DIGITS) as i32),
        shift => mantissa >> (-shift).min(STORED as i32 + 1),
    }
}
