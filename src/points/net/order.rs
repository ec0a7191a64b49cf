//! The two orders of a net's points.

/// How a sampler numbers its points. The first 2^k points are the same set in both orders.
///
/// ```
/// use prenet::{Order, Sampler};
///
/// let gray = Sampler::<2>::new(7);
/// let natural = Sampler::<2>::new(7).with_order(Order::Natural);
/// assert_eq!(gray.point(2)?, natural.point(3)?);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Order {
    /// Point `i` is the matrices times the digits of `i ^ (i >> 1)`: one XOR a step.
    #[default]
    Gray,
    /// Point `i` is the matrices times the digits of `i`: two XORs a step on average.
    Natural,
}

impl Order {
    /// The columns that make point `index`. It is linear over XOR in both orders.
    #[inline(always)]
    pub(crate) fn columns(self, index: u64) -> u64 {
        match self {
            Self::Gray => index ^ (index >> 1),
            Self::Natural => index,
        }
    }
}
