//! The two floating-point types, for code that is written once for both.

use core::fmt::{Debug, LowerExp};
use core::ops::{Add, Div, Mul, Sub};

use fearless_simd::{Simd, f32x4, f64x4, prelude::*};

use crate::base::number::lane::SOFT_F64;

/// `f64` or `f32`: the precision of normals and paths, of [`Outcomes`](crate::Outcomes), of a quantile table, or of an
/// ensemble's keys and weights.
pub trait Real: Float {}

impl Real for f64 {}
impl Real for f32 {}

pub(crate) trait Float:
    Copy
    + Default
    + bytemuck::Pod
    + Debug
    + LowerExp
    + PartialOrd
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + 'static
{
    const ZERO: Self;
    const HALF: Self;
    const ONE: Self;
    const NAN: Self;
    const MAX: Self;
    const EPSILON: Self;
    const MIN_POSITIVE: Self;
    /// The bits of the mantissa that are stored.
    const MANTISSA: u32;
    const MANTISSA_MASK: u64 = (1 << Self::MANTISSA) - 1;
    /// Under this size, the differences between values lose digits.
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "making a table needs an allocator"))]
    const UNDERFLOW: f64;
    /// The 32-bit words in one.
    const WORDS: usize = size_of::<Self>() / 4;

    /// The unsigned integer of the same width.
    type Bits: Copy + Ord + Into<u64> + core::ops::Shr<u32, Output = Self::Bits>;

    /// The low bits of a word.
    fn narrow_bits(bits: u64) -> Self::Bits;

    fn bits(self) -> u64;

    fn from_bits(bits: u64) -> Self;

    /// Exact, and without a library call where `f64` is done in software.
    fn to_f64(self) -> f64;

    /// The nearest.
    fn from_f64(value: f64) -> Self;

    /// The nearest that is not under `value`.
    fn at_least(value: f64) -> Self;

    /// The nearest that is not over `value`.
    fn at_most(value: f64) -> Self;

    fn from_f32(value: f32) -> Self;

    fn from_u32(value: u32) -> Self;

    fn power_of_two(exponent: u32) -> Self;

    fn abs(self) -> Self;

    /// It passes over NaN.
    fn max(self, other: Self) -> Self;

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    fn sqrt(self) -> Self;

    /// Rounded towards 0.
    fn to_u32(self) -> u32;

    /// Number `index` of those in `words`, low word first, or 0 past their end.
    fn read(words: &[u32], index: usize) -> Self;

    /// Numbers `8 index` to `8 index + 7`.
    fn read_eight(words: &[u32], index: usize) -> Option<[Self; 8]>;

    /// The first four numbers plus the last four times `factor`, in one vector.
    fn low_plus_high_times<S: Simd>(simd: S, numbers: [Self; 8], factor: Self) -> [Self; 4];
}

macro_rules! float {
    ($float:ident, $bits:ident, $four:ident, $underflow:literal, $to_f64:expr, $from_f64:expr, $sqrt:expr) => {
        impl Float for $float {
            const ZERO: Self = 0.0;
            const HALF: Self = 0.5;
            const ONE: Self = 1.0;
            const NAN: Self = $float::NAN;
            const MAX: Self = $float::MAX;
            const EPSILON: Self = $float::EPSILON;
            const MIN_POSITIVE: Self = $float::MIN_POSITIVE;
            const MANTISSA: u32 = $float::MANTISSA_DIGITS - 1;
            const UNDERFLOW: f64 = $underflow;

            type Bits = $bits;

            #[inline(always)]
            fn narrow_bits(bits: u64) -> $bits {
                bits as $bits
            }

            #[inline(always)]
            fn bits(self) -> u64 {
                self.to_bits().into()
            }

            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                $float::from_bits(bits as $bits)
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                $to_f64(self)
            }

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                $from_f64(value)
            }

            #[inline]
            fn at_least(value: f64) -> Self {
                let nearest = Self::from_f64(value);
                if nearest.to_f64() < value { nearest.next_up() } else { nearest }
            }

            #[inline]
            fn at_most(value: f64) -> Self {
                let nearest = Self::from_f64(value);
                if nearest.to_f64() > value { nearest.next_down() } else { nearest }
            }

            #[inline(always)]
            fn from_f32(value: f32) -> Self {
                value as $float
            }

            #[inline(always)]
            fn from_u32(value: u32) -> Self {
                value as $float
            }

            #[inline(always)]
            fn power_of_two(exponent: u32) -> Self {
                $float::from_bits(Self::ONE.to_bits() + ($bits::from(exponent) << Self::MANTISSA))
            }

            #[inline(always)]
            fn abs(self) -> Self {
                $float::abs(self)
            }

            #[inline(always)]
            fn max(self, other: Self) -> Self {
                $float::max(self, other)
            }

            #[inline]
            fn sqrt(self) -> Self {
                $sqrt(self)
            }

            #[inline(always)]
            fn to_u32(self) -> u32 {
                self as u32
            }

            #[inline(always)]
            fn read(words: &[u32], index: usize) -> Self {
                let own = words.as_chunks::<{ size_of::<$float>() / 4 }>().0.get(index);
                let bits = own.into_iter().flatten().rfold(0u64, |bits, &word| bits << 32 | u64::from(word));
                $float::from_bits(bits as $bits)
            }

            #[inline(always)]
            fn read_eight(words: &[u32], index: usize) -> Option<[Self; 8]> {
                const WORDS: usize = 2 * size_of::<$float>();
                let own = words.as_chunks::<WORDS>().0.get(index)?;
                let is_in_order = cfg!(target_endian = "little");
                Some(if is_in_order { bytemuck::must_cast(*own) } else { core::array::from_fn(|i| Self::read(own, i)) })
            }

            #[inline(always)]
            fn low_plus_high_times<S: Simd>(simd: S, numbers: [Self; 8], factor: Self) -> [Self; 4] {
                ($four::from_slice(simd, &numbers[..4]) + $four::from_slice(simd, &numbers[4..]) * factor).to_array()
            }
        }
    };
}
float!(f64, u64, f64x4, 1e-290, core::convert::identity, core::convert::identity, libm::sqrt);
float!(f32, u32, f32x4, 1e-30, widen, narrow, libm::sqrtf);

/// Turns a float's bits into an integer in the same order, and back.
#[inline(always)]
pub(crate) fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

#[inline(always)]
fn widen(value: f32) -> f64 {
    if SOFT_F64 { widen_by_integers(value) } else { value.into() }
}

/// The nearest `f32`, without a library call where `f64` is done in software.
#[inline]
pub(crate) fn narrow(value: f64) -> f32 {
    if SOFT_F64 { narrow_by_integers(value) } else { value as f32 }
}

fn narrow_by_integers(value: f64) -> f32 {
    /// The difference between the biases of the two exponents.
    const BIAS: i32 = 1023 - 127;
    let (sign, size) = ((value.to_bits() >> 63) as u32, value.to_bits() & (u64::MAX >> 1));
    let exponent = (size >> 52) as i32 - BIAS;
    let bits = if size > f64::INFINITY.to_bits() {
        f32::NAN.to_bits()
    } else {
        // The leading one carries into the exponent. A subnormal loses more digits, and a tie goes to the even.
        let mantissa = size & ((1 << 52) - 1) | 1 << 52;
        let lost = (30 - exponent).clamp(29, 63);
        let rounded = (mantissa + (1 << (lost - 1)) - 1 + (mantissa >> lost & 1)) >> lost;
        ((((exponent - 1).clamp(0, 255) as u32) << 23) + rounded as u32).min(f32::INFINITY.to_bits())
    };
    f32::from_bits(sign << 31 | bits)
}

fn widen_by_integers(value: f32) -> f64 {
    /// The difference between the biases of the two exponents.
    const BIAS: u64 = 1023 - 127;
    let (sign, size) = (u64::from(value.to_bits() >> 31) << 63, value.to_bits() & (u32::MAX >> 1));
    let bits = if size == 0 {
        0
    } else if size >= f32::INFINITY.to_bits() {
        u64::from(size) << 29 | f64::INFINITY.to_bits()
    } else {
        // A subnormal is shifted until its leading one is in the exponent's lowest place.
        let shift = size.leading_zeros().saturating_sub(8);
        (u64::from(size << shift) << 29) + ((BIAS - u64::from(shift)) << 52)
    };
    f64::from_bits(sign | bits)
}

#[cfg(test)]
mod tests {
    #[test]
    fn widening_by_integers_is_exact() {
        let random = (0..20_000).map(|i| f32::from_bits(crate::base::hash::hash(1, i) as u32 >> (i % 32)));
        for value in random.chain([-0.0, f32::NEG_INFINITY, f32::MIN_POSITIVE]).filter(|value| !value.is_nan()) {
            assert_eq!(super::widen_by_integers(value).to_bits(), f64::from(value).to_bits());
        }
        assert!(super::widen_by_integers(f32::NAN).is_nan());
    }

    #[test]
    fn narrowing_by_integers_rounds_as_the_processor_does() {
        let random = (0..20_000).map(|i| (crate::base::hash::uniform(1, i) - 0.5) * 2f64.powi(i as i32 % 320 - 160));
        for value in random.chain([0.0, -0.0, 1e300, f64::INFINITY, 1.0 + 2f64.powi(-24), 5e-324]) {
            assert_eq!(super::narrow_by_integers(value).to_bits(), (value as f32).to_bits(), "{value:e}");
        }
        assert!(super::narrow_by_integers(f64::NAN).is_nan());
    }
}
