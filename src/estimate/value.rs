//! What an integrand may return.

use super::Estimate;
use super::sum::Sum;

/// An integrand's value: `f64`, or `[f64; M]` for `M` integrals over the same points.
///
/// ```
/// let [mean, square] = prenet::Integrator::fixed::<1, 10>(7).integrate(|&[x]| [x, x * x])?;
/// assert!((square.mean - mean.mean * mean.mean - 1.0 / 12.0).abs() < 1e-6);
/// # Ok::<(), prenet::Error>(())
/// ```
pub trait Value: sealed::Components + Copy + Send + Sync {
    /// [`Estimate`], or `[Estimate; M]`.
    type Estimate: Copy + core::fmt::Debug;

    #[doc(hidden)]
    fn estimates(component: impl FnMut(usize) -> Estimate) -> Self::Estimate;
}

pub(super) mod sealed {
    use super::Sum;

    pub trait Components {
        const ZERO: Self;
        /// A sum for each component.
        type Sums: AsRef<[Sum]> + AsMut<[Sum]> + Copy + Send + Sync + core::fmt::Debug;

        fn no_sums() -> Self::Sums;

        fn components(&self) -> &[f64];
    }
}

impl Value for f64 {
    type Estimate = Estimate;

    fn estimates(mut component: impl FnMut(usize) -> Estimate) -> Estimate {
        component(0)
    }
}

impl sealed::Components for f64 {
    const ZERO: Self = 0.0;
    type Sums = [Sum; 1];

    fn no_sums() -> Self::Sums {
        [Sum::default()]
    }

    #[inline(always)]
    fn components(&self) -> &[f64] {
        core::slice::from_ref(self)
    }
}

impl<const M: usize> Value for [f64; M] {
    type Estimate = [Estimate; M];

    fn estimates(component: impl FnMut(usize) -> Estimate) -> [Estimate; M] {
        core::array::from_fn(component)
    }
}

impl<const M: usize> sealed::Components for [f64; M] {
    const ZERO: Self = [0.0; M];
    type Sums = [Sum; M];

    fn no_sums() -> Self::Sums {
        [Sum::default(); M]
    }

    #[inline(always)]
    fn components(&self) -> &[f64] {
        self
    }
}

/// Serde for the sums of a value, as a sequence: serde's own arrays stop at 32 items.
#[cfg(feature = "serde")]
pub(super) mod sums {
    use core::fmt;
    use core::marker::PhantomData;

    use serde::de::{Error, SeqAccess, Visitor};
    use serde::{Deserializer, Serializer};

    use super::{Sum, Value};

    pub fn serialize<S: Serializer>(sums: &impl AsRef<[Sum]>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(sums.as_ref())
    }

    pub fn deserialize<'de, V: Value, D: Deserializer<'de>>(deserializer: D) -> Result<V::Sums, D::Error> {
        deserializer.deserialize_seq(Reader::<V>(PhantomData))
    }

    struct Reader<V>(PhantomData<V>);

    impl<'de, V: Value> Visitor<'de> for Reader<V> {
        type Value = V::Sums;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "{} sums, one for each component of the integrand", V::ZERO.components().len())
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<V::Sums, A::Error> {
            let mut sums = V::no_sums();
            for (read, sum) in sums.as_mut().iter_mut().enumerate() {
                *sum = items.next_element()?.ok_or_else(|| Error::invalid_length(read, &self))?;
            }
            match items.next_element::<Sum>()? {
                Some(_) => Err(Error::invalid_length(sums.as_ref().len() + 1, &self)),
                None => Ok(sums),
            }
        }
    }
}
