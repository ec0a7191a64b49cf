//! The number types that a fill writes, and the way a word becomes each.

use crate::Word;

/// Whether floats of each width go through library calls here, which cost far more than making
/// the same bits from integers.
const SOFT_F64: bool = cfg!(all(target_os = "none", any(target_arch = "arm", target_arch = "riscv32")));
const SOFT_F32: bool = SOFT_F64 && !cfg!(target_abi = "eabihf");

/// One output coordinate.
pub(super) trait Lane: Copy {
    /// A difference of words, placed for [`Lane::moved`].
    type Delta: Copy + Default;

    fn from_word<W: Word>(word: W) -> Self;

    fn delta<W: Word>(difference: W) -> Self::Delta;

    /// The output of this one's word XOR the difference.
    fn moved<W: Word>(self, delta: Self::Delta) -> Self;
}

macro_rules! integer_lane {
    ($($integer:ty),*) => {$(
        impl Lane for $integer {
            type Delta = Self;

            #[inline(always)]
            fn from_word<W: Word>(word: W) -> Self {
                (word.widen() >> (64 - Self::BITS)) as Self
            }

            #[inline(always)]
            fn delta<W: Word>(difference: W) -> Self {
                Self::from_word(difference)
            }

            #[inline(always)]
            fn moved<W: Word>(self, delta: Self) -> Self {
                self ^ delta
            }
        }
    )*};
}
integer_lane!(u32, u64);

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
    type Delta = u64;

    #[inline(always)]
    fn from_word<W: Word>(word: W) -> Self {
        let anchor = const { Anchor::of::<W>() };
        let digits = Self::delta(word);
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
    fn moved<W: Word>(self, delta: u64) -> Self {
        let offset = const { Anchor::of::<W>().offset };
        Self::from_bits((self + offset).to_bits() ^ delta) - offset
    }
}

const F32_OFFSET: f32 = 1.0 - f32::EPSILON / 2.0;

impl Lane for f32 {
    type Delta = u32;

    #[inline(always)]
    fn from_word<W: Word>(word: W) -> Self {
        let digits = Self::delta(word);
        if SOFT_F32 { integer_f32(digits) } else { Self::from_bits(1f32.to_bits() | digits) - F32_OFFSET }
    }

    #[inline(always)]
    fn delta<W: Word>(difference: W) -> u32 {
        u32::from_word(difference) >> 9
    }

    #[inline(always)]
    fn moved<W: Word>(self, delta: u32) -> Self {
        Self::from_bits((self + F32_OFFSET).to_bits() ^ delta) - F32_OFFSET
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
    use crate::hash::hash;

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
