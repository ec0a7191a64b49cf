//! What an integrand may return.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::fmt::Debug;

use crate::base::few::{Few, Item};
use crate::estimate::Estimate;

/// An integrand's value.
///
/// | it returns | you get |
/// |---|---|
/// | `f64` | an [`Estimate`] |
/// | `bool` | an [`Estimate`] of the probability that it is true |
/// | `[f64; M]`, for `M` integrals over the same points | `[Estimate; M]` |
/// | `Vec<f64>`, of one length known only at run time (feature `alloc`) | `Vec<Estimate>` |
/// | [`Log`] of any of those | the same, for the logarithm of each integral |
///
/// ```
/// let [mean, square] = prenet::Integrator::fixed::<1, 10>(7).integrate(|&[x]| [x, x * x])?;
/// assert!((square.mean - mean.mean * mean.mean - 1.0 / 12.0).abs() < 1e-6);
/// # Ok::<(), prenet::Error>(())
/// ```
pub trait Output: Components {
    /// An [`Estimate`] for each component.
    type Estimates: Estimates;
}

/// The logarithm of an integrand that would overflow or vanish, such as a likelihood. Minus
/// infinity stands for 0.
///
/// The [`Estimate`] is of the logarithm of the integral, and so is a tolerance: `Goal::Absolute(0.01)`
/// asks for the integral to 1%.
///
/// ```
/// use prenet::{Integrator, estimate::Log};
///
/// let estimate = Integrator::fixed::<1, 10>(7).integrate(|[u]| Log(-1000.0 - u))?;
/// assert!((estimate.mean - (-1000.0 + (1.0 - (-1f64).exp()).ln())).abs() < 1e-6);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Log<V = f64>(pub V);

/// The value of an integrand in single precision: `f32` or `[f32; M]`.
pub trait SingleOutput: Numbers<f32> {
    /// The same shape in `f64`.
    type Double: Output;
}

pub(crate) trait Numbers<T> {
    fn components(&self) -> &[T];
}

pub(crate) trait Components: Numbers<f64> + Clone + Send + Sync {
    /// The number of components, if it is a constant.
    const COUNT: Option<usize>;
    const LOG: bool = false;
    type Small<T: Item>: Few<T>;
    /// For items too large for the stack, if there is an allocator.
    type Each<T: Item>: Few<T>;

    fn zero() -> Self;
}

pub(crate) trait Estimates: Clone + Debug {
    fn collect(each: impl Iterator<Item = Estimate>) -> Self;
}

impl Item for Estimate {
    const BLANK: Self = Self::ZERO;
}

impl Estimates for Estimate {
    fn collect(mut each: impl Iterator<Item = Estimate>) -> Self {
        each.next().unwrap_or(Self::ZERO)
    }
}

impl<F: Few<Estimate>> Estimates for F {
    fn collect(each: impl Iterator<Item = Estimate>) -> Self {
        Self::gather(each)
    }
}

/// Makes a type an [`Output`], from its number of components, its containers, its zero and its numbers.
macro_rules! output {
    ($(const $length:ident;)? $kind:ty => $estimates:ty, $count:expr, $small:ty, $each:ty, $zero:expr, |$it:ident| $numbers:expr) => {
        impl$(<const $length: usize>)? Output for $kind {
            type Estimates = $estimates;
        }

        impl$(<const $length: usize>)? Components for $kind {
            const COUNT: Option<usize> = $count;
            type Small<T: Item> = $small;
            type Each<T: Item> = $each;

            fn zero() -> Self {
                $zero
            }
        }

        impl$(<const $length: usize>)? Numbers<f64> for $kind {
            #[inline(always)]
            fn components(&self) -> &[f64] {
                let $it = self;
                $numbers
            }
        }
    };
}

#[cfg(feature = "alloc")]
type Large<T, const M: usize> = Vec<T>;
#[cfg(not(feature = "alloc"))]
type Large<T, const M: usize> = [T; M];

output!(f64 => Estimate, Some(1), [T; 1], [T; 1], 0.0, |number| core::slice::from_ref(number));
output!(bool => Estimate, Some(1), [T; 1], [T; 1], false, |holds| if *holds { &[1.0] } else { &[0.0] });
output!(const M; [f64; M] => [Estimate; M], Some(M), [T; M], Large<T, M>, [0.0; M], |array| array);
#[cfg(feature = "alloc")]
output!(Vec<f64> => Vec<Estimate>, None, Vec<T>, Vec<T>, Vec::new(), |list| list);

impl<V: Output> Output for Log<V> {
    type Estimates = V::Estimates;
}

impl<V: Output> Components for Log<V> {
    const COUNT: Option<usize> = V::COUNT;
    const LOG: bool = true;
    type Small<T: Item> = V::Small<T>;
    type Each<T: Item> = V::Each<T>;

    fn zero() -> Self {
        Self(V::zero())
    }
}

impl<V: Output> Numbers<f64> for Log<V> {
    #[inline(always)]
    fn components(&self) -> &[f64] {
        self.0.components()
    }
}

impl SingleOutput for f32 {
    type Double = f64;
}

impl Numbers<f32> for f32 {
    #[inline(always)]
    fn components(&self) -> &[f32] {
        core::slice::from_ref(self)
    }
}

impl<const M: usize> SingleOutput for [f32; M] {
    type Double = [f64; M];
}

impl<const M: usize> Numbers<f32> for [f32; M] {
    #[inline(always)]
    fn components(&self) -> &[f32] {
        self
    }
}
