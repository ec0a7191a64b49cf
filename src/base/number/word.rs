//! The integers that hold a coordinate's digits.

use core::fmt::Debug;
use core::ops::{BitXor, BitXorAssign};

/// The digits of one coordinate, first digit in the top bit: `u32` or `u64`.
///
/// The shipped tables use `u32`. Interlaced and imported nets may need `u64`.
pub trait Word:
    Digits + Copy + Default + Debug + Eq + BitXor<Output = Self> + BitXorAssign + Send + Sync + 'static
{
}

impl Word for u32 {}
impl Word for u64 {}

pub(crate) trait Digits: bytemuck::Pod {
    const BITS: u32;
    /// The same binary fraction in 64 digits.
    fn widen(self) -> u64;
    /// The leading digits of a 64-digit fraction.
    fn leading(wide: u64) -> Self;
}

impl Digits for u32 {
    const BITS: u32 = 32;
    #[inline(always)]
    fn widen(self) -> u64 {
        u64::from(self) << 32
    }
    #[inline(always)]
    fn leading(wide: u64) -> Self {
        (wide >> 32) as u32
    }
}

impl Digits for u64 {
    const BITS: u32 = 64;
    #[inline(always)]
    fn widen(self) -> u64 {
        self
    }
    #[inline(always)]
    fn leading(wide: u64) -> Self {
        wide
    }
}

/// A mask of the first `digits` digits of a 64-digit word.
#[inline]
pub(crate) const fn leading_mask(digits: u32) -> u64 {
    if digits >= 64 { u64::MAX } else { !(u64::MAX >> digits) }
}

/// The positions of the set bits, lowest first.
#[inline]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros());
        bits &= bits.wrapping_sub(1);
        position
    })
}
