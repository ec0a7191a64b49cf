//! What a generator can draw from: distributions, and ranges of integers.

use core::ops::{Bound, Deref, RangeBounds};

use super::variates::uniform;
use crate::base::number::lane::Lane;
use crate::transform::{Atom, Discrete, Marginal, QuantileTable};
use crate::{Error, Storage};

/// A distribution that [`Draw::draw`](super::Draw::draw) can take a value from, by inversion: a [`Marginal`],
/// a [`QuantileTable`] in either precision, or a [`Discrete`] one.
pub trait Quantile: FromWord<Self::Value> {
    /// `f64`, or `f32` for an `f32` table.
    type Value;
}

/// A primitive integer of up to 64 bits, for [`Draw::integer`](super::Draw::integer).
pub trait Integer: Widen {}

pub(crate) trait FromWord<T> {
    /// The quantile of the binary fraction that `word` spells.
    fn at_word(&self, word: u64) -> T;
}

pub(crate) trait Widen: Copy {
    const LEAST: Self;
    const MOST: Self;

    fn widen(self) -> i128;

    fn narrow(wide: i128) -> Self;
}

impl Quantile for Marginal {
    type Value = f64;
}

impl FromWord<f64> for Marginal {
    #[inline]
    fn at_word(&self, word: u64) -> f64 {
        self.quantile(uniform(word))
    }
}

impl<S: Storage<Atom>> Quantile for Discrete<S> {
    type Value = f64;
}

impl<S: Storage<Atom>> FromWord<f64> for Discrete<S> {
    #[inline]
    fn at_word(&self, word: u64) -> f64 {
        self.quantile(uniform(word))
    }
}

macro_rules! tables {
    ($($float:ident),*) => {$(
        impl<S: Deref<Target = [u32]>> Quantile for QuantileTable<$float, S> {
            type Value = $float;
        }

        impl<S: Deref<Target = [u32]>> FromWord<$float> for QuantileTable<$float, S> {
            #[inline]
            fn at_word(&self, word: u64) -> $float {
                self.kernel().quantile_inside($float::from_word(word))
            }
        }
    )*};
}
tables!(f64, f32);

macro_rules! integers {
    ($($integer:ident),*) => {$(
        impl Integer for $integer {}

        impl Widen for $integer {
            const LEAST: Self = Self::MIN;
            const MOST: Self = Self::MAX;

            #[inline(always)]
            fn widen(self) -> i128 {
                self as i128
            }

            #[inline(always)]
            fn narrow(wide: i128) -> Self {
                wide as Self
            }
        }
    )*};
}
integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

/// The integer that lies as far through `range` as the next word does through all words.
#[inline]
pub(super) fn integer_in<T: Integer>(range: impl RangeBounds<T>, word: impl FnOnce() -> u64) -> Result<T, Error> {
    let first = match range.start_bound() {
        Bound::Included(first) => first.widen(),
        Bound::Excluded(before) => before.widen() + 1,
        Bound::Unbounded => T::LEAST.widen(),
    };
    let end = match range.end_bound() {
        Bound::Included(last) => last.widen() + 1,
        Bound::Excluded(end) => end.widen(),
        Bound::Unbounded => T::MOST.widen() + 1,
    };
    if end <= first {
        return Err(Error::Mismatch {
            reason: "the range holds no integer: draw from one whose end is past its start",
        });
    }
    let offset = (u128::from(word()) * (end - first) as u128) >> 64;
    Ok(T::narrow(first + offset as i128))
}
