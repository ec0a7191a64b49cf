//! One item for each output of a model, in an array or, with an allocator, in a vector.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::fmt::Debug;

/// One item for each component.
pub(crate) trait Few<T>: AsRef<[T]> + AsMut<[T]> + Clone + Debug + Send + Sync {
    /// An array takes as many as it holds, and fills up with blanks.
    fn gather(items: impl Iterator<Item = T>) -> Self;

    /// `count` blanks. It makes no copy on the way, which a small stack has no room for.
    fn blank(count: usize) -> Self;
}

pub(crate) trait Item: Clone + Debug + Send + Sync {
    const BLANK: Self;
}

impl Item for f64 {
    const BLANK: Self = 0.0;
}

impl Item for i64 {
    const BLANK: Self = 0;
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

#[cfg(feature = "alloc")]
impl<T: Item> Few<T> for Vec<T> {
    fn gather(items: impl Iterator<Item = T>) -> Self {
        items.collect()
    }

    fn blank(count: usize) -> Self {
        alloc::vec![T::BLANK; count]
    }
}
