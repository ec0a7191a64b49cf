//! What an integrand may return.

use core::fmt::Debug;

use crate::estimate::Estimate;
use crate::estimate::statistics::sum::{SingleSum, Sum};

/// An integrand's value.
///
/// | it returns | you get |
/// |---|---|
/// | `f64` | an [`Estimate`] |
/// | `bool` | an [`Estimate`] of the probability that it is true |
/// | `[f64; M]`, for `M` integrals over the same points | `[Estimate; M]` |
/// | `Vec<f64>`, of one length known only at run time (feature `alloc`) | `Vec<Estimate>` |
/// | [`Log`] of an `f64` or an array | the same, for the logarithm of each integral |
///
/// ```
/// let [mean, square] = prenet::Integrator::fixed::<1, 10>(7).integrate(|&[x]| [x, x * x])?;
/// assert!((square.mean - mean.mean * mean.mean - 1.0 / 12.0).abs() < 1e-6);
/// # Ok::<(), prenet::Error>(())
/// ```
pub trait Output: sealed::Components {
    /// An [`Estimate`] for each component.
    type Estimates: Clone + Debug;

    #[doc(hidden)]
    fn estimates(count: usize, component: impl FnMut(usize) -> Estimate) -> Self::Estimates;
}

/// An [`Output`] of plain floats whose number is a constant: `f64` or `[f64; M]`.
#[cfg_attr(not(prenet_whole_api), doc(hidden))]
pub trait Value: Output<Estimates = <Self as Value>::Estimate> + Copy + Send + Sync {
    /// [`Estimate`], or `[Estimate; M]`.
    type Estimate: Copy + Debug;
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
#[cfg_attr(not(prenet_whole_api), doc(hidden))]
pub trait SingleValue: sealed::SingleComponents {
    /// The same shape in `f64`.
    type Double: Value;
}

pub(crate) mod sealed {
    use super::{Debug, Sum};

    /// One item for each component.
    pub trait Few<T>: AsRef<[T]> + AsMut<[T]> + Clone + Debug + Send + Sync {
        /// An array takes as many as it holds, and fills up with blanks.
        fn gather(items: impl Iterator<Item = T>) -> Self;

        /// `count` blanks. It makes no copy on the way, which a small stack has no room for.
        fn blank(count: usize) -> Self;
    }

    pub trait Item: Clone + Debug + Send + Sync {
        const BLANK: Self;
    }

    pub trait Components: Clone + Send + Sync {
        /// The number of components, if it is a constant.
        const COUNT: Option<usize>;
        const LOG: bool = false;
        type Sums: Few<Sum>;
        /// For items too large for the stack, if there is an allocator.
        type Each<T: Item>: Few<T>;

        fn zero() -> Self;

        fn components(&self) -> &[f64];
    }

    pub trait SingleComponents {
        /// A running sum for each component.
        type Each<T: Item>: Few<T>;

        fn components(&self) -> &[f32];
    }
}

use sealed::{Few, Item};

impl Item for f64 {
    const BLANK: Self = 0.0;
}

impl Item for i64 {
    const BLANK: Self = 0;
}

impl Item for u64 {
    const BLANK: Self = 0;
}

impl Item for Sum {
    const BLANK: Self = Self::ZERO;
}

impl Item for SingleSum {
    const BLANK: Self = Self::ZERO;
}

impl<T: Item, const M: usize> Few<T> for [T; M] {
    #[inline]
    fn gather(mut items: impl Iterator<Item = T>) -> Self {
        core::array::from_fn(|_| items.next().unwrap_or(T::BLANK))
    }

    #[inline(always)]
    fn blank(_: usize) -> Self {
        [const { T::BLANK }; M]
    }
}

impl Output for f64 {
    type Estimates = Estimate;

    fn estimates(_: usize, mut component: impl FnMut(usize) -> Estimate) -> Estimate {
        component(0)
    }
}

impl Value for f64 {
    type Estimate = Estimate;
}

impl sealed::Components for f64 {
    const COUNT: Option<usize> = Some(1);
    type Sums = [Sum; 1];
    type Each<T: Item> = [T; 1];

    fn zero() -> Self {
        0.0
    }

    #[inline(always)]
    fn components(&self) -> &[f64] {
        core::slice::from_ref(self)
    }
}

impl Output for bool {
    type Estimates = Estimate;

    fn estimates(count: usize, component: impl FnMut(usize) -> Estimate) -> Estimate {
        f64::estimates(count, component)
    }
}

impl sealed::Components for bool {
    const COUNT: Option<usize> = Some(1);
    type Sums = [Sum; 1];
    type Each<T: Item> = [T; 1];

    fn zero() -> Self {
        false
    }

    #[inline(always)]
    fn components(&self) -> &[f64] {
        if *self { &[1.0] } else { &[0.0] }
    }
}

impl<const M: usize> Output for [f64; M] {
    type Estimates = [Estimate; M];

    fn estimates(_: usize, component: impl FnMut(usize) -> Estimate) -> [Estimate; M] {
        core::array::from_fn(component)
    }
}

impl<const M: usize> Value for [f64; M] {
    type Estimate = [Estimate; M];
}

impl<const M: usize> sealed::Components for [f64; M] {
    const COUNT: Option<usize> = Some(M);
    type Sums = [Sum; M];
    #[cfg(feature = "alloc")]
    type Each<T: Item> = alloc::vec::Vec<T>;
    #[cfg(not(feature = "alloc"))]
    type Each<T: Item> = [T; M];

    fn zero() -> Self {
        [0.0; M]
    }

    #[inline(always)]
    fn components(&self) -> &[f64] {
        self
    }
}

impl<V: Value> Output for Log<V> {
    type Estimates = V::Estimate;

    fn estimates(count: usize, component: impl FnMut(usize) -> Estimate) -> V::Estimate {
        V::estimates(count, component)
    }
}

impl<V: Value> sealed::Components for Log<V> {
    const COUNT: Option<usize> = V::COUNT;
    const LOG: bool = true;
    type Sums = V::Sums;
    type Each<T: Item> = V::Each<T>;

    fn zero() -> Self {
        Self(V::zero())
    }

    #[inline(always)]
    fn components(&self) -> &[f64] {
        self.0.components()
    }
}

#[cfg(feature = "alloc")]
mod growing {
    use alloc::vec::Vec;

    use super::{Estimate, Few, Item, Output, Sum, sealed};

    impl<T: Item> Few<T> for Vec<T> {
        fn gather(items: impl Iterator<Item = T>) -> Self {
            items.collect()
        }

        fn blank(count: usize) -> Self {
            alloc::vec![T::BLANK; count]
        }
    }

    impl Output for Vec<f64> {
        type Estimates = Vec<Estimate>;

        fn estimates(count: usize, component: impl FnMut(usize) -> Estimate) -> Vec<Estimate> {
            (0..count).map(component).collect()
        }
    }

    impl sealed::Components for Vec<f64> {
        const COUNT: Option<usize> = None;
        type Sums = Vec<Sum>;
        type Each<T: Item> = Vec<T>;

        fn zero() -> Self {
            Vec::new()
        }

        #[inline(always)]
        fn components(&self) -> &[f64] {
            self
        }
    }
}

impl SingleValue for f32 {
    type Double = f64;
}

impl sealed::SingleComponents for f32 {
    type Each<T: Item> = [T; 1];

    #[inline(always)]
    fn components(&self) -> &[f32] {
        core::slice::from_ref(self)
    }
}

impl<const M: usize> SingleValue for [f32; M] {
    type Double = [f64; M];
}

impl<const M: usize> sealed::SingleComponents for [f32; M] {
    type Each<T: Item> = [T; M];

    #[inline(always)]
    fn components(&self) -> &[f32] {
        self
    }
}
