//! The two precisions in which a plan runs.

use core::ops::{Add, Mul, Sub};

use crate::base::elementary::{exp_within_range, exp_within_range_f32};
use crate::{DynSampler, Error, Net, Storage};

/// A stored number: the bits of its `f32`, then the low and the high half of its `f64`. Neither
/// precision then has to convert.
pub(crate) type Real = [u32; 3];

/// The words of a stored marginal: a family, then eight `f64`.
pub(crate) const MARGINAL: usize = 17;
/// Changes whole points in place, for a plan `P`.
pub(crate) type Step<P, T> = fn(P, &mut [T]);

/// A stretched normal stops here. The mass beyond is 1e-17, and a model need not be defined there.
pub(crate) const FURTHEST: f32 = 8.5;
/// A weight's exponent stays within this, where an `f32` is still a normal number.
pub(crate) const LARGEST_EXPONENT: f32 = 80.0;

pub(crate) trait Float:
    Copy + PartialOrd + From<f32> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    const ZERO: Self;

    fn read(real: &Real) -> Self;

    /// The exponential, within [`LARGEST_EXPONENT`].
    fn exp(self) -> Self;

    /// The one of a pair that is for this precision.
    fn step<P>(both: (Step<P, f64>, Step<P, f32>)) -> Step<P, Self>;

    fn fill(
        sampler: &mut DynSampler<Net<&[u32]>, impl Storage<u32>>,
        normal: bool,
        out: &mut [Self],
    ) -> Result<(), Error>;

    /// This or, if that is nearer 0, ±`limit`.
    #[inline(always)]
    fn within(self, limit: f32) -> Self {
        let below = if self < Self::from(limit) { self } else { Self::from(limit) };
        if below > Self::from(-limit) { below } else { Self::from(-limit) }
    }
}

impl Float for f64 {
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn read(&[_, low, high]: &Real) -> Self {
        Self::from_bits(u64::from(high) << 32 | u64::from(low))
    }

    #[inline(always)]
    fn exp(self) -> Self {
        exp_within_range(self)
    }

    #[inline(always)]
    fn step<P>(both: (Step<P, f64>, Step<P, f32>)) -> Step<P, Self> {
        both.0
    }

    #[inline]
    fn fill(
        sampler: &mut DynSampler<Net<&[u32]>, impl Storage<u32>>,
        normal: bool,
        out: &mut [Self],
    ) -> Result<(), Error> {
        if normal { sampler.fill_normal_fast(out) } else { sampler.fill_f64(out) }
    }
}

impl Float for f32 {
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn read(real: &Real) -> Self {
        Self::from_bits(real[0])
    }

    #[inline(always)]
    fn exp(self) -> Self {
        exp_within_range_f32(self)
    }

    #[inline(always)]
    fn step<P>(both: (Step<P, f64>, Step<P, f32>)) -> Step<P, Self> {
        both.1
    }

    #[inline]
    fn fill(
        sampler: &mut DynSampler<Net<&[u32]>, impl Storage<u32>>,
        normal: bool,
        out: &mut [Self],
    ) -> Result<(), Error> {
        if normal { sampler.fill_normal_f32(out) } else { sampler.fill_f32(out) }
    }
}
