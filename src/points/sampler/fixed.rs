//! The sampler whose dimension is a constant.

use core::iter::FusedIterator;
use core::ops::Deref;

use super::cursor::{self, Cursor};
use crate::base::error::exact_length;
use crate::base::number::lane::Lane;
use crate::{Columns, Error, Net, Quantity, Seed, Source, Word, tables};

/// Randomized points of a net in `D` dimensions, as an iterator or in bulk.
///
/// Single draws, fills of any length, seeks and random access all give the same bits. Use the
/// first 2^k points, the very first included: other sets lose the net's balance.
///
/// ```
/// use prenet::Sampler;
///
/// let mut sampler = Sampler::<2>::new(7);
/// let mut block = [0.0; 2 * 1024];
/// sampler.fill_f64(&mut block)?;
/// assert_eq!((sampler.index(), sampler.remaining()), (1024, (1 << 32) - 1024));
///
/// sampler.seek(5)?;
/// assert_eq!(sampler.next().unwrap(), block[10..12]);
/// assert_eq!(sampler.point(5)?, block[10..12]);
/// # Ok::<(), prenet::Error>(())
/// ```
///
/// A dimension of 0, or past the table, does not compile:
///
/// ```compile_fail
/// let sampler = prenet::Sampler::<0>::new(7);
/// ```
///
/// ```compile_fail
/// let sampler = prenet::Sampler::<1025>::new(7);
/// ```
#[derive(Clone, Debug)]
pub struct Sampler<const D: usize, N: Source = Net> {
    net: N,
    words: [N::Word; D],
    index: u64,
}

impl<const D: usize> Sampler<D> {
    /// The best table for any number of points (`tuned` to 32 dimensions, `sequence` to 1024),
    /// shifted by the rule of [`Seed`].
    #[inline]
    pub fn new(seed: u64) -> Self {
        Self::seeded(tables::extensible::<D>(), seed.into())
    }

    /// The points of [`Columns::scrambled`], whose values give [`Outcomes`](crate::Outcomes) an error bar from one run.
    /// A fill of many points costs far less for each than single draws do.
    #[inline]
    pub fn scrambled(seed: impl Into<Seed>) -> Sampler<D, Columns> {
        Sampler::seeded(Columns::with_net(tables::extensible::<D>(), 0).scrambled(), seed.into())
    }

    /// The points of [`Columns::shuffled`], which are independent of any other seed's.
    ///
    /// ```
    /// use prenet::{Sampler, Seed};
    ///
    /// let (pixel, pass) = (57, 3);
    /// let [lens, light] = [0, 1].map(|purpose| Sampler::<4>::shuffled(Seed::new(purpose, pixel)).point(pass));
    /// assert_ne!(lens?, light?);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn shuffled(seed: impl Into<Seed>) -> Sampler<D, Columns> {
        Sampler::seeded(Columns::with_net(tables::extensible::<D>(), 0).shuffled(), seed.into())
    }

    /// The first `D` coordinates of `net`, randomized from a `u64` or a [`Seed`].
    ///
    /// # Errors
    /// If the net has fewer coordinates.
    ///
    /// ```
    /// use prenet::{Sampler, Seed, tables};
    ///
    /// let sampler = Sampler::<4>::with_net(tables::fixed::<4, 10>(), Seed::new(7, 3))?;
    /// assert_eq!(sampler.remaining(), 1024);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn with_net<N: Source>(net: N, seed: impl Into<Seed>) -> Result<Sampler<D, N>, Error> {
        Quantity::Dimension.check(D as u64, 1, net.shape().0 as u64)?;
        Ok(Sampler::seeded(net, seed.into()))
    }

    /// The first `D` coordinates of `net`, shifted by one word of `rng` each.
    ///
    /// # Errors
    /// If the net has fewer coordinates.
    ///
    /// ```
    /// use prenet::{Sampler, tables};
    /// use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};
    ///
    /// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    /// let sampler = Sampler::<4>::with_rng(tables::tuned::<4>(), &mut rng)?;
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn with_rng<W: Word, S: Deref<Target = [W]>>(
        net: Net<S>,
        rng: &mut (impl rand_core::Rng + ?Sized),
    ) -> Result<Sampler<D, Net<S>>, Error> {
        let mut sampler = Self::with_net(net, 0)?;
        sampler.words.fill_with(|| super::random_word(rng));
        Ok(sampler)
    }

    /// The first `D` coordinates of `net`, XORed with `shift`. Zeros give the net itself.
    ///
    /// # Errors
    /// If the net has fewer coordinates, or the shift has not `D` words.
    ///
    /// ```
    /// use prenet::{Sampler, tables};
    ///
    /// let mut words = [0; 2];
    /// Sampler::<2>::with_shift(tables::tuned::<2>(), &[5, 6])?.fill_u32(&mut words)?;
    /// assert_eq!(words, [5, 6]);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn with_shift<W: Word, S: Deref<Target = [W]>>(net: Net<S>, shift: &[W]) -> Result<Sampler<D, Net<S>>, Error> {
        exact_length(shift.len(), D)?;
        let mut sampler = Self::with_net(net, 0)?;
        sampler.words.copy_from_slice(shift);
        Ok(sampler)
    }
}

impl<const D: usize, N: Source> Sampler<D, N> {
    /// The net must have `D` coordinates or more.
    #[inline]
    pub(crate) fn seeded(net: N, seed: Seed) -> Self {
        const { assert!(D > 0, "the dimension must be at least 1") };
        let mut sampler = Self { net, words: [N::Word::default(); D], index: 0 };
        sampler.reseed(seed);
        sampler
    }

    #[inline(always)]
    fn words(&self) -> &[N::Word] {
        &self.words
    }

    #[inline(always)]
    fn cursor(&mut self) -> Cursor<'_, N> {
        Cursor { net: &mut self.net, words: &mut self.words, index: &mut self.index }
    }

    /// Point `index`, without moving the sampler.
    ///
    /// # Errors
    /// If the net has no such point.
    #[inline]
    pub fn point(&self, index: u64) -> Result<[f64; D], Error> {
        cursor::check_index(&self.net, index)?;
        let (mut words, mut point) = (self.words, [0.0; D]);
        cursor::xor_difference(&self.net, self.index ^ index, 0, &mut words);
        cursor::write(&self.net, 0, &words, &mut point);
        self.net.write_hashed(index, D, &mut point);
        Ok(point)
    }

    /// The next point, which must exist.
    #[inline(always)]
    pub(crate) fn draw<T: Lane + Default>(&mut self) -> [T; D] {
        let mut point = [T::default(); D];
        self.cursor().draw(&mut point);
        point
    }

    super::shared_methods!();
}

impl<const D: usize, N: Source> crate::PointSource for Sampler<D, N> {
    type Point = [f64; D];

    super::point_source_methods!();
}

impl<const D: usize, N: Source> Iterator for Sampler<D, N> {
    type Item = [f64; D];

    #[inline(always)]
    fn next(&mut self) -> Option<[f64; D]> {
        if self.remaining() > 0 { Some(self.draw()) } else { None }
    }

    fn nth(&mut self, skipped: usize) -> Option<[f64; D]> {
        let index = self.index + self.remaining().min(skipped as u64);
        self.cursor().jump(index);
        self.next()
    }

    fn last(self) -> Option<[f64; D]> {
        self.point(self.index + self.remaining().checked_sub(1)?).ok()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let remaining = usize::try_from(self.remaining()).ok();
        (remaining.unwrap_or(usize::MAX), remaining)
    }
}

impl<const D: usize, N: Source> FusedIterator for Sampler<D, N> {}
