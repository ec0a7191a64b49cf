//! Arithmetic modulo 1 on binary fractions of 64 digits, or of 32 where those are enough.

use fearless_simd::{Simd, i32x8, i64x8, prelude::*, u32x8, u64x8};

use crate::Word;
use crate::base::number::lane::Lane;

pub(super) trait Fraction: Word {
    fn plus(self, other: Self) -> Self;

    fn times(self, multiple: u32) -> Self;

    /// 1 - |2x - 1|.
    fn tent(self) -> Self;

    /// Writes eight sums, through the tent map if `TENT`.
    fn write_sums<T: Lane, S: Simd, const TENT: bool>(
        simd: S,
        words: &[Self; 8],
        offsets: &[Self; 8],
        out: &mut [T; 8],
    );
}

macro_rules! fraction {
    ($word:ident in $vector:ident, $signed:ident in $signed_vector:ident, $store:ident) => {
        impl Fraction for $word {
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn times(self, multiple: u32) -> Self {
                self.wrapping_mul(Self::from(multiple))
            }

            #[inline(always)]
            fn tent(self) -> Self {
                self << 1 ^ (self as $signed >> (Self::BITS - 1)) as Self
            }

            #[inline(always)]
            fn write_sums<T: Lane, S: Simd, const TENT: bool>(
                simd: S,
                words: &[Self; 8],
                offsets: &[Self; 8],
                out: &mut [T; 8],
            ) {
                let sums = $vector::simd_from(simd, *words) + $vector::simd_from(simd, *offsets);
                let signs: $vector<S> = (sums.bitcast::<$signed_vector<S>>() >> (Self::BITS - 1)).bitcast();
                T::$store(if TENT { (sums + sums) ^ signs } else { sums }, out);
            }
        }
    };
}
fraction!(u32 in u32x8, i32 in i32x8, store_words);
fraction!(u64 in u64x8, i64 in i64x8, store_wide);
