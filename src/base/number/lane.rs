//! The number types that a fill writes, and the way a word becomes each.

use core::ops::BitXor;

use fearless_simd::{Simd, f32x8, f32x16, f64x8, prelude::*, u32x8, u32x16, u64x8};

use crate::Word;

/// Whether floats of each width go through library calls here, which cost far more than making
/// the same bits from integers.
pub(crate) const SOFT_F64: bool = cfg!(all(target_os = "none", any(target_arch = "arm", target_arch = "riscv32")));
const SOFT_F32: bool = SOFT_F64 && !cfg!(target_abi = "eabihf");

/// One output coordinate.
pub(crate) trait Lane: bytemuck::Pod {
    /// A form of it in which its digits can be XORed.
    type Bits: Copy + Default + BitXor<Output = Self::Bits>;
    /// A cache line of those.
    type Line<S: Simd>: SimdBase<S, Element = Self::Bits> + BitXor<Output = Self::Line<S>>;
    const LANES: usize = 64 / size_of::<Self>();
    /// The most digits of a word that it keeps.
    const DIGITS: u32;

    #[inline(always)]
    fn from_word<W: Word>(word: W) -> Self {
        Self::from_digits::<W>(Self::delta(word))
    }

    /// The output for the [`delta`](Lane::delta) of a word.
    fn from_digits<W: Word>(digits: Self::Bits) -> Self;

    /// A difference of words, with its digits where [`Lane::Bits`] has them.
    fn delta<W: Word>(difference: W) -> Self::Bits;

    /// The bits of exactly [`Lane::LANES`] outputs.
    fn load<W: Word, S: Simd>(simd: S, values: &[Self]) -> Self::Line<S>;

    /// [`Lane::from_word`] on eight words.
    fn store_words<S: Simd>(words: u32x8<S>, values: &mut [Self]);

    /// [`Lane::from_word`] on eight wide words. The default is for a type of 32 digits or fewer.
    #[inline(always)]
    fn store_wide<S: Simd>(words: u64x8<S>, values: &mut [Self]) {
        let (first, second) = words.bitcast::<u32x16<S>>().split();
        Self::store_words(first.unzip_high(second), values);
    }

    /// Undoes [`Lane::load`].
    fn store<W: Word, S: Simd>(line: Self::Line<S>, values: &mut [Self]);
}

macro_rules! integer_lane {
    ($($integer:ident in $line:ident from $words:ident as $widened:expr),*) => {$(
        impl Lane for $integer {
            type Bits = Self;
            type Line<S: Simd> = $line<S>;
            const DIGITS: u32 = Self::BITS;

            #[inline(always)]
            fn from_digits<W: Word>(digits: Self) -> Self {
                digits
            }

            #[inline(always)]
            fn delta<W: Word>(difference: W) -> Self {
                (difference.widen() >> (64 - Self::BITS)) as Self
            }

            #[inline(always)]
            fn load<W: Word, S: Simd>(simd: S, values: &[Self]) -> $line<S> {
                $line::from_slice(simd, values)
            }

            #[inline(always)]
            fn store_words<S: Simd>($words: u32x8<S>, values: &mut [Self]) {
                $widened.store_slice(values);
            }

            #[inline(always)]
            fn store<W: Word, S: Simd>(line: $line<S>, values: &mut [Self]) {
                line.store_slice(values);
            }
        }
    )*};
}
integer_lane!(u32 in u32x16 from words as words, u64 in u64x8 from words as widened(words) << 32);

#[inline(always)]
fn widened<S: Simd>(words: u32x8<S>) -> u64x8<S> {
    let (low, high) = words.widen();
    low.combine(high)
}

/// The digits go in the low mantissa bits of a power of two, and subtracting that power less half
/// a cell leaves the cell's midpoint. The subtraction is exact, so adding undoes it.
struct Anchor {
    digits: u32,
    bits: u64,
    offset: f64,
}

impl Anchor {
    const fn of<W: Word>() -> Self {
        let digits = if W::BITS < 52 { W::BITS } else { 52 };
        let power = (1u64 << (52 - digits)) as f64;
        Self { digits, bits: power.to_bits(), offset: power - 0.5 / (1u64 << digits) as f64 }
    }
}

impl Lane for f64 {
    type Bits = u64;
    type Line<S: Simd> = u64x8<S>;
    const DIGITS: u32 = 52;

    #[inline(always)]
    fn from_digits<W: Word>(digits: u64) -> Self {
        let anchor = const { Anchor::of::<W>() };
        if SOFT_F64 {
            integer_f64(digits, anchor.digits)
        } else {
            Self::from_bits(anchor.bits | digits) - anchor.offset
        }
    }

    #[inline(always)]
    fn delta<W: Word>(difference: W) -> u64 {
        difference.widen() >> const { 64 - Anchor::of::<W>().digits }
    }

    #[inline(always)]
    fn load<W: Word, S: Simd>(simd: S, values: &[Self]) -> u64x8<S> {
        (f64x8::from_slice(simd, values) + const { Anchor::of::<W>().offset }).to_bits()
    }

    #[inline(always)]
    fn store_words<S: Simd>(words: u32x8<S>, values: &mut [Self]) {
        Self::store::<u32, S>(widened(words) | const { Anchor::of::<u32>().bits }, values);
    }

    #[inline(always)]
    fn store_wide<S: Simd>(words: u64x8<S>, values: &mut [Self]) {
        Self::store::<u64, S>(words >> 12 | const { Anchor::of::<u64>().bits }, values);
    }

    #[inline(always)]
    fn store<W: Word, S: Simd>(line: u64x8<S>, values: &mut [Self]) {
        (f64x8::from_bits(line) - const { Anchor::of::<W>().offset }).store_slice(values);
    }
}

const F32_OFFSET: f32 = 1.0 - f32::EPSILON / 2.0;

impl Lane for f32 {
    type Bits = u32;
    type Line<S: Simd> = u32x16<S>;
    const DIGITS: u32 = 23;

    #[inline(always)]
    fn from_digits<W: Word>(digits: u32) -> Self {
        if SOFT_F32 { integer_f32(digits) } else { Self::from_bits(1f32.to_bits() | digits) - F32_OFFSET }
    }

    #[inline(always)]
    fn delta<W: Word>(difference: W) -> u32 {
        u32::from_word(difference) >> 9
    }

    #[inline(always)]
    fn load<W: Word, S: Simd>(simd: S, values: &[Self]) -> u32x16<S> {
        (f32x16::from_slice(simd, values) + F32_OFFSET).to_bits()
    }

    #[inline(always)]
    fn store_words<S: Simd>(words: u32x8<S>, values: &mut [Self]) {
        (f32x8::from_bits(words >> 9 | 1f32.to_bits()) - F32_OFFSET).store_slice(values);
    }

    #[inline(always)]
    fn store<W: Word, S: Simd>(line: u32x16<S>, values: &mut [Self]) {
        (f32x16::from_bits(line) - F32_OFFSET).store_slice(values);
    }
}

/// (`cell` + 1/2) / 2^`digits`. The leading one carries into the exponent, which allows for it.
#[inline]
fn integer_f64(cell: u64, digits: u32) -> f64 {
    let odd = cell << 1 | 1;
    let shift = odd.leading_zeros() - 11;
    f64::from_bits((u64::from(1073 - digits - shift) << 52) + (odd << shift))
}

/// (`cell` + 1/2) / 2^23. A loop of one step on average beats a call to count zeros, which the
/// Cortex-M0 has no instruction for.
#[inline(always)]
fn integer_f32(cell: u32) -> f32 {
    let (mut mantissa, mut exponent) = (cell << 9 | 1 << 8, 125 << 23);
    while mantissa >> 31 == 0 {
        mantissa <<= 1;
        exponent -= 1 << 23;
    }
    f32::from_bits(exponent + (mantissa >> 8))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::hash;

    #[test]
    fn floats_are_exact_midpoints_by_either_route() {
        let words = (0..20_000).map(|i| hash(3, i) >> (i % 64)).chain([0, u64::MAX]);
        for wide in words {
            let narrow = (wide >> 32) as u32;
            assert_eq!(f64::from_word(narrow), (f64::from(narrow) + 0.5) / 2f64.powi(32));
            assert_eq!(f64::from_word(wide), ((wide >> 12) as f64 + 0.5) / 2f64.powi(52));
            assert_eq!(f32::from_word(wide), ((wide >> 41) as f32 + 0.5) / 2f32.powi(23));
            assert_eq!(integer_f64(narrow.into(), 32), f64::from_word(narrow));
            assert_eq!(integer_f64(wide >> 12, 52), f64::from_word(wide));
            assert_eq!(integer_f32(narrow >> 9), f32::from_word(narrow));
        }
    }
}
