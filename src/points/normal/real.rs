//! Arithmetic on one float or on sixteen.

use core::ops::{Add, Div, Mul};

use fearless_simd::{Simd, f64x8, prelude::*};

/// Values worked on side by side. Each coefficient is then loaded once for several vectors.
pub(super) const WIDTH: usize = 16;

/// A float or several. A formula written over this rounds alike in both.
pub(super) trait Real:
    Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Add<f64, Output = Self> + Mul<f64, Output = Self>
{
    fn subtracted_from(self, constant: f64) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn subtracted_from(self, constant: f64) -> Self {
        constant - self
    }
}

impl<S: Simd> Real for Wide<S> {
    #[inline(always)]
    fn subtracted_from(self, constant: f64) -> Self {
        Self([constant - self.0[0], constant - self.0[1]])
    }
}

#[derive(Clone, Copy)]
pub(super) struct Wide<S: Simd>(pub(super) [f64x8<S>; 2]);

macro_rules! operators {
    ($($name:ident $method:ident $sign:tt),*) => {$(
        impl<S: Simd> $name for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self([self.0[0] $sign other.0[0], self.0[1] $sign other.0[1]])
            }
        }

        impl<S: Simd> $name<f64> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self([self.0[0] $sign other, self.0[1] $sign other])
            }
        }
    )*};
}
operators!(Add add +, Mul mul *, Div div /);

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub(super) fn load(simd: S, values: &[f64; WIDTH]) -> Self {
        Self([f64x8::from_slice(simd, &values[..8]), f64x8::from_slice(simd, &values[8..])])
    }

    #[inline(always)]
    pub(super) fn store(self, values: &mut [f64; WIDTH]) {
        self.0[0].store_slice(&mut values[..8]);
        self.0[1].store_slice(&mut values[8..]);
    }
}

/// Estrin's scheme, constant term first: a short chain of dependent steps, since none may be fused.
#[inline(always)]
pub(super) fn polynomial<R: Real>(c: &[f64; 8], x: R) -> R {
    let square = x * x;
    let (low, high) = ((x * c[3] + c[2]) * square + (x * c[1] + c[0]), (x * c[7] + c[6]) * square + (x * c[5] + c[4]));
    high * (square * square) + low
}
