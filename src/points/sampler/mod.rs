//! Samplers: a net, a randomization and a position.

mod bulk;
mod cursor;
mod dynamic;
mod fixed;
#[cfg(all(feature = "search", target_arch = "x86_64", not(test)))]
mod kernels;
mod narrow;
mod spans;
#[cfg(feature = "serde")]
mod state;
mod strips;

pub use dynamic::DynSampler;
pub use fixed::Sampler;
#[cfg(feature = "serde")]
pub use state::SamplerState;

use crate::Word;

/// One word of a shift from a generator: the next `u32` or `u64`, as the word is.
fn random_word<W: Word>(rng: &mut (impl rand_core::Rng + ?Sized)) -> W {
    W::leading(if W::BITS == 32 { u64::from(rng.next_u32()) << 32 } else { rng.next_u64() })
}

/// The methods that both samplers have. They need `net`, `index`, `words()` and `cursor()`.
macro_rules! shared_methods {
    () => {
        /// The number of coordinates in a point.
        #[inline]
        pub fn dimension(&self) -> usize {
            self.words().len()
        }

        /// The index of the next point.
        #[inline]
        pub fn index(&self) -> u64 {
            self.index
        }

        /// The number of points left. A net of 2^64 points ends one early.
        #[inline]
        pub fn remaining(&self) -> u64 {
            super::cursor::end(&self.net) - self.index
        }

        /// The same sampler in another [`Order`](crate::Order), at the same index.
        #[must_use]
        pub fn with_order(mut self, order: crate::Order) -> Self {
            let index = self.index;
            self.cursor().jump(0);
            self.net.set_order(order);
            self.cursor().jump(index);
            self
        }

        /// Draws a new randomization from a `u64` or a [`Seed`], and goes back to point 0.
        #[inline]
        pub fn reseed(&mut self, seed: impl Into<Seed>) {
            let cursor = self.cursor();
            cursor.net.randomize(seed.into(), cursor.words);
            *cursor.index = 0;
        }

        /// Makes point `index` the next, for at most one XOR per index bit and coordinate.
        ///
        /// # Errors
        /// If the net has no such point. The sampler then stays where it was.
        #[inline]
        pub fn seek(&mut self, index: u64) -> Result<(), Error> {
            super::cursor::check_index(&self.net, index)?;
            self.cursor().jump(index);
            Ok(())
        }

        /// Writes the next points, one after another. A coordinate is the midpoint of its cell of
        /// width 2^-32 (2^-52 for 64-bit words), so it is never 0 or 1.
        ///
        /// # Errors
        /// If `out` is not whole points, or is more than the net has left. Nothing is then written.
        #[inline]
        pub fn fill_f64(&mut self, out: &mut [f64]) -> Result<(), Error> {
            self.cursor().fill(out)
        }

        /// Writes the next points in `f32`, as the midpoints of their cells of width 2^-23.
        #[inline]
        pub fn fill_f32(&mut self, out: &mut [f32]) -> Result<(), Error> {
            self.cursor().fill(out)
        }

        /// Writes the first 32 binary digits of each coordinate of the next points.
        ///
        /// The low digits are not random: they are nearly alike in all points. Scale a word, and never take its
        /// remainder or its low bits. For that, draw from a [`Stream`](crate::simulate::Stream).
        #[inline]
        pub fn fill_u32(&mut self, out: &mut [u32]) -> Result<(), Error> {
            self.cursor().fill(out)
        }

        /// Writes the first 64 binary digits of each coordinate of the next points. A 32-bit word ends in zeros.
        #[inline]
        pub fn fill_u64(&mut self, out: &mut [u64]) -> Result<(), Error> {
            self.cursor().fill(out)
        }

        /// Writes the next points as standard normals, by
        /// [`inverse_normal`](crate::transform::inverse_normal): finite standard normals.
        pub fn fill_normal(&mut self, out: &mut [f64]) -> Result<(), Error> {
            self.cursor().fill_then(out, crate::points::normal::exact::invert_all)
        }

        /// Writes the next points as standard normals, by
        /// [`inverse_normal_fast`](crate::transform::inverse_normal_fast): each within 1e-9 of the exact one.
        pub fn fill_normal_fast(&mut self, out: &mut [f64]) -> Result<(), Error> {
            self.cursor().fill_then(out, crate::points::normal::fast::invert_all)
        }

        /// Writes the next points as standard normals, by
        /// [`inverse_normal_f32`](crate::transform::inverse_normal_f32): each within 1e-6 of the exact
        /// normal of those 32 digits, out to ±6.3.
        #[inline]
        pub fn fill_normal_f32(&mut self, out: &mut [f32]) -> Result<(), Error> {
            self.cursor().fill_then(bytemuck::must_cast_slice_mut(out), crate::points::normal::single::invert_all)
        }

        /// The randomization and the position, in `storage` of one word for each coordinate.
        /// See [`SamplerState`](crate::SamplerState).
        ///
        /// # Errors
        /// If the storage is too small.
        #[cfg(feature = "serde")]
        pub fn save<B: crate::Storage<N::Word>>(&self, storage: B) -> Result<crate::SamplerState<B>, Error> {
            crate::SamplerState::new(&self.net, self.words(), self.index, storage)
        }

        /// Takes the randomization, the order and the position of a saved sampler.
        ///
        /// # Errors
        /// If the state is damaged, of a later format, or of another net, dimension or kind of
        /// scramble. The sampler then stays as it was.
        #[cfg(feature = "serde")]
        pub fn restore(&mut self, state: &crate::SamplerState<impl AsRef<[N::Word]>>) -> Result<(), Error> {
            state.restore(self.cursor())
        }
    };
}
use shared_methods;

/// The body of both samplers' [`PointSource`](crate::PointSource), by their own methods of the same names.
macro_rules! point_source_methods {
    () => {
        super::point_source_methods! {
            dimension(&Self) -> usize;
            index(&Self) -> u64;
            remaining(&Self) -> u64;
            reseed(&mut Self, seed: Seed) -> ();
            seek(&mut Self, index: u64) -> Result<(), Error>;
            fill_f64(&mut Self, points: &mut [f64]) -> Result<(), Error>;
            fill_u32(&mut Self, words: &mut [u32]) -> Result<(), Error>;
            fill_f32(&mut Self, points: &mut [f32]) -> Result<(), Error>;
            fill_normal(&mut Self, points: &mut [f64]) -> Result<(), Error>;
            fill_normal_fast(&mut Self, points: &mut [f64]) -> Result<(), Error>;
            fill_normal_f32(&mut Self, points: &mut [f32]) -> Result<(), Error>;
        }

        fn fingerprint(&self) -> u64 {
            crate::base::hash::hash(self.net.fingerprint(self.dimension()), self.net.order() as u64)
        }
    };
    ($($name:ident($receiver:ty $(, $argument:ident: $kind:ty)*) -> $result:ty;)+) => {$(
        #[inline]
        fn $name(self: $receiver $(, $argument: $kind)*) -> $result {
            Self::$name(self $(, $argument)*)
        }
    )+};
}
use point_source_methods;
