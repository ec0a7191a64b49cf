//! Streams as the generators of each version of `rand`.

use core::convert::Infallible;

use super::stream::{OwnedStream, Stream};

/// The first 16 digits of a draw, and 16 pseudorandom ones.
#[inline(always)]
fn half_word(word: u64) -> u32 {
    (word >> 32) as u32 & 0xffff_0000 | u32::from(word as u16)
}

/// Each eight bytes take one draw. Only the first has the net's digits, since bytes are read in either order.
#[inline]
fn fill_bytes(bytes: &mut [u8], mut next: impl FnMut() -> u64) {
    for part in bytes.chunks_mut(8) {
        let word = next();
        let mixed = word & 0xff << 56 | crate::base::hash::hash(word, 0) >> 8;
        part.copy_from_slice(&mixed.to_be_bytes()[..part.len()]);
    }
}

macro_rules! rand_010 {
    ($([$($generics:tt)*] $stream:ty),*) => {$(
        impl<$($generics)*> rand_core::TryRng for $stream {
            type Error = Infallible;

            #[inline(always)]
            fn try_next_u32(&mut self) -> Result<u32, Infallible> {
                Ok(half_word(self.next_word()))
            }

            #[inline(always)]
            fn try_next_u64(&mut self) -> Result<u64, Infallible> {
                Ok(self.next_word())
            }

            #[inline]
            fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
                fill_bytes(bytes, || self.next_word());
                Ok(())
            }
        }
    )*};
}
rand_010!([] Stream<'_>, [S: AsRef<[u32]>] OwnedStream<S>);

/// The methods that `RngCore` has in both earlier versions.
#[cfg(any(feature = "rand08", feature = "rand09"))]
macro_rules! rng_core_methods {
    () => {
        #[inline(always)]
        fn next_u32(&mut self) -> u32 {
            super::half_word(self.next_word())
        }

        #[inline(always)]
        fn next_u64(&mut self) -> u64 {
            self.next_word()
        }

        #[inline]
        fn fill_bytes(&mut self, bytes: &mut [u8]) {
            super::fill_bytes(bytes, || self.next_word());
        }
    };
}

/// For simulators on `rand` 0.8, with the feature `rand08`. Streams are then its generators too.
#[cfg(feature = "rand08")]
pub mod rand08 {
    use super::{OwnedStream, Stream};

    crate::simulate::draw::draw_trait! {
        /// [`simulate::Draw`](crate::simulate::Draw) for every generator of `rand` 0.8. Import this one in its
        /// place: it has the same methods, and gives the same values.
        rand_core_06::RngCore
    }

    macro_rules! rand_08 {
        ($([$($generics:tt)*] $stream:ty),*) => {$(
            impl<$($generics)*> rand_core_06::RngCore for $stream {
                rng_core_methods!();

                fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), rand_core_06::Error> {
                    self.fill_bytes(bytes);
                    Ok(())
                }
            }
        )*};
    }
    rand_08!([] Stream<'_>, [S: AsRef<[u32]>] OwnedStream<S>);
}

/// For simulators on `rand` 0.9, with the feature `rand09`. Streams are then its generators too.
#[cfg(feature = "rand09")]
pub mod rand09 {
    use super::{OwnedStream, Stream};

    crate::simulate::draw::draw_trait! {
        /// [`simulate::Draw`](crate::simulate::Draw) for every generator of `rand` 0.9. Import this one in its
        /// place: it has the same methods, and gives the same values.
        rand_core_09::RngCore
    }

    impl rand_core_09::RngCore for Stream<'_> {
        rng_core_methods!();
    }

    impl<S: AsRef<[u32]>> rand_core_09::RngCore for OwnedStream<S> {
        rng_core_methods!();
    }
}
