//! Memory that the caller provides, so that run-time sizes need no allocator.

use crate::Error;

/// Room for a number of items known only at run time: an array, a mutable slice, a
/// [`heapless::Vec`] or, with the `alloc` feature, a `Vec`.
///
/// ```
/// use prenet::{DynSampler, tables};
///
/// let net = tables::runtime::extensible(5)?;
/// assert!(DynSampler::with_net(net, 7, [0; 16]).is_ok());
/// assert!(DynSampler::with_net(net, 7, heapless::Vec::<u32, 4>::new()).is_err());
/// # Ok::<(), prenet::Error>(())
/// ```
pub trait Storage<T>: AsRef<[T]> + AsMut<[T]> + Grow<T> {}

impl<T, S: AsRef<[T]> + AsMut<[T]> + Grow<T>> Storage<T> for S {}

pub(crate) trait Grow<T> {
    /// Lengthens to `len` if it can, and returns the most it can hold.
    fn grow(&mut self, len: usize) -> usize;
}

impl<T, const N: usize> Grow<T> for [T; N] {
    fn grow(&mut self, _: usize) -> usize {
        N
    }
}

impl<T, const N: usize> Grow<T> for &mut [T; N] {
    fn grow(&mut self, _: usize) -> usize {
        N
    }
}

impl<T> Grow<T> for &mut [T] {
    fn grow(&mut self, _: usize) -> usize {
        self.len()
    }
}

impl<T: Clone + Default, const N: usize> Grow<T> for heapless::Vec<T, N> {
    fn grow(&mut self, len: usize) -> usize {
        self.resize_default(len).map_or(N, |()| len)
    }
}

#[cfg(feature = "alloc")]
impl<T: Clone + Default> Grow<T> for alloc::vec::Vec<T> {
    fn grow(&mut self, len: usize) -> usize {
        // Too little memory is an error for the caller, and no abort.
        if self.try_reserve_exact(len.saturating_sub(self.len())).is_ok() {
            self.resize(len, T::default());
        }
        self.len()
    }
}

/// The first `needed` items of `storage`, grown if need be.
pub(crate) fn claim<T>(storage: &mut impl Storage<T>, needed: usize) -> Result<&mut [T], Error> {
    let capacity = storage.grow(needed);
    storage.as_mut().get_mut(..needed).ok_or(Error::Capacity { capacity, needed })
}
