//! The sampler whose dimension is chosen at run time.

use core::ops::Deref;

use super::cursor::{self, Cursor};
#[cfg(feature = "alloc")]
use crate::Columns;
use crate::base::error::exact_length;
use crate::base::storage::claim;
use crate::{Error, Net, Seed, Source, Storage, Word};

/// Randomized points in a dimension chosen at run time: the same points as [`Sampler`](crate::Sampler).
///
/// It has the dimension of its net, and keeps one word for each coordinate in a [`Storage`].
///
/// ```
/// use prenet::{DynSampler, Sampler, tables};
///
/// // No allocator: room for up to 16 coordinates.
/// let mut sampler = DynSampler::with_net(tables::runtime::extensible(3)?, 7, [0; 16])?;
/// let mut point = [0.0; 3];
/// sampler.fill_f64(&mut point)?;
/// assert_eq!(Some(point), Sampler::<3>::new(7).next());
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DynSampler<N, S> {
    net: N,
    /// At least as long as the net's dimension.
    storage: S,
    index: u64,
}

#[cfg(feature = "alloc")]
impl DynSampler<Columns, alloc::vec::Vec<u32>> {
    /// The run-time form of [`Sampler::new`](crate::Sampler::new), which is [padded](Columns::padded) past 1024
    /// coordinates.
    ///
    /// # Errors
    /// If `dimension` is outside 1..=2^24.
    ///
    /// ```
    /// let mut sampler = prenet::DynSampler::new(100, 7)?;
    /// sampler.fill_f32(&mut vec![0.0; 100 * 256])?;
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn new(dimension: usize, seed: u64) -> Result<Self, Error> {
        Self::with_net(Columns::new(dimension, seed)?, seed, alloc::vec::Vec::new())
    }
}

impl<W: Word, T: Deref<Target = [W]>, S: Storage<W>> DynSampler<Net<T>, S> {
    /// The net shifted by one word of `rng` for each coordinate.
    ///
    /// # Errors
    /// If the storage is too small.
    pub fn with_rng(net: Net<T>, rng: &mut (impl rand_core::Rng + ?Sized), storage: S) -> Result<Self, Error> {
        let mut sampler = Self::with_net(net, 0, storage)?;
        sampler.cursor().words.fill_with(|| super::random_word(rng));
        Ok(sampler)
    }

    /// The net XORed with `shift`. Zeros give the net itself.
    ///
    /// # Errors
    /// If the storage is too small, or the shift has not one word for each coordinate.
    pub fn with_shift(net: Net<T>, shift: &[W], storage: S) -> Result<Self, Error> {
        exact_length(shift.len(), net.dimension())?;
        let mut sampler = Self::with_net(net, 0, storage)?;
        sampler.cursor().words.copy_from_slice(shift);
        Ok(sampler)
    }
}

impl<N: Source, S: Storage<N::Word>> DynSampler<N, S> {
    /// The net randomized from a `u64` or a [`Seed`].
    ///
    /// # Errors
    /// If the storage is too small.
    pub fn with_net(net: N, seed: impl Into<Seed>, mut storage: S) -> Result<Self, Error> {
        claim(&mut storage, net.shape().0)?;
        let mut sampler = Self { net, storage, index: 0 };
        sampler.reseed(seed);
        Ok(sampler)
    }

    /// One that is still to be seeded. If the storage is too small it has no coordinates.
    pub(crate) fn unchecked(net: N, mut storage: S) -> Self {
        let _ = claim(&mut storage, net.shape().0);
        Self { net, storage, index: 0 }
    }

    #[inline(always)]
    fn words(&self) -> &[N::Word] {
        self.storage.as_ref().get(..self.net.shape().0).unwrap_or_default()
    }

    #[inline(always)]
    fn cursor(&mut self) -> Cursor<'_, N> {
        let words = self.storage.as_mut().get_mut(..self.net.shape().0).unwrap_or_default();
        Cursor { net: &mut self.net, words, index: &mut self.index }
    }

    /// Writes point `index` to `out`, without moving the sampler.
    ///
    /// # Errors
    /// If the net has no such point, or `out` is not one point long.
    pub fn point(&self, index: u64, out: &mut [f64]) -> Result<(), Error> {
        const STRIP: usize = 16;
        cursor::check_index(&self.net, index)?;
        exact_length(out.len(), self.dimension())?;
        for (strip, (present, out)) in self.words().chunks(STRIP).zip(out.chunks_mut(STRIP)).enumerate() {
            let words = &mut [N::Word::default(); STRIP][..present.len()];
            words.copy_from_slice(present);
            cursor::xor_difference(&self.net, self.index ^ index, strip * STRIP, words);
            cursor::write(&self.net, strip * STRIP, words, out);
        }
        self.net.write_hashed(index, out.len(), out);
        Ok(())
    }

    super::shared_methods!();
}

impl<N: Source, S: Storage<N::Word>> crate::PointSource for DynSampler<N, S> {
    type Point = [f64];

    super::point_source_methods!();
}
