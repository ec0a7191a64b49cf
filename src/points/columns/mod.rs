//! Points by coordinate, for models that advance many of them together.

mod column;
mod normals;
mod rows;

use core::ops::Deref;

use fearless_simd::Level;

use column::{Column, Shifted};

use crate::base::hash::hash;
use crate::base::number::lane::Lane;
use crate::base::number::word::set_bits;
use crate::base::simd::{self, dispatch};
use crate::points::net::source::Generator as _;
use crate::points::scramble::nested::{NestedHash, shuffled_coordinate};
use crate::{Error, Net, Quantity, Real, Seed, Word, tables};

/// The most coordinates, with those past the table.
pub(crate) const MAX_PADDED_DIMENSION: usize = 1 << 24;
/// The output of a seed that keys the shuffle of the coordinates. No shift, scramble or stream takes it.
const SHUFFLE_OUTPUT: u64 = u64::MAX - 2;
/// And that which keys the shuffle of the points.
const ORDER_OUTPUT: u64 = u64::MAX - 4;

/// What a column is written in: `u32`, `f32` or `f64`, each as in a [`Sampler`](crate::Sampler)'s fill of that type.
pub trait Coordinate: Lane {}

impl Coordinate for u32 {}
impl Coordinate for f32 {}
impl Coordinate for f64 {}

/// A randomized net that gives one coordinate of many points, a *column*, at a time.
///
/// It has no position, so threads share it, and it needs no allocator. Its points are those of a sampler with the same
/// net and seed, which also takes it in place of a net.
///
/// ```
/// use prenet::{Columns, Sampler};
///
/// let mut second_coordinates = [0.0; 64];
/// Columns::new(3, 7)?.fill(1, 128, &mut second_coordinates)?;
/// assert_eq!(second_coordinates[5], Sampler::<3>::new(7).point(128 + 5)?[1]);
/// # Ok::<(), prenet::Error>(())
/// ```
///
/// # The rule
/// Let `h` and `key` be as for [`Seed`], and `key_j = h(key, j)`. The *mix* of a 32-bit word under 64 random bits takes
/// two rounds, with those bits rotated right by 0 and by 32. With `r(n)` for the low 32 of them after a further
/// rotation by `n`, a round adds `r(0)`, multiplies by `r(11) | 1`, and XORs in its product with `r(21) & !1`. The
/// *nested hash* reverses a word's bits, mixes it, and reverses it again.
///
/// A scrambled coordinate `j` is the nested hash under `key_j` of the unshifted net's. One past the table is the nested
/// hash under `key_j` of the mix under `h(key_j, 0)` of the index's Gray code, reversed. Shuffled point
/// `i` is the point whose index is the XOR of the nested hashes of `i` and of 0, under `h(key, 2^64 - 5)`. The rule never
/// changes.
#[derive(Clone, Copy, Debug)]
pub struct Columns<S = &'static [u32]> {
    net: Net<S>,
    dimension: usize,
    seed: Seed,
    is_scrambled: bool,
    is_shuffled: bool,
}

impl Columns {
    /// The best table for any number of points, shifted from a `u64` or a [`Seed`], and [`padded`](Self::padded) past
    /// 1024 coordinates. It links the tables of every dimension, which take about 200 KB.
    ///
    /// # Errors
    /// If `dimension` is outside 1..=2^24.
    pub fn new(dimension: usize, seed: impl Into<Seed>) -> Result<Self, Error> {
        let net = tables::runtime::extensible(dimension.clamp(1, tables::SEQUENCE_DIMENSIONS))?;
        Columns::with_net(net, seed).padded(dimension)
    }

    /// The same seed and scramble on the best table for another dimension.
    #[cfg(feature = "alloc")]
    pub(crate) fn on_table_for(self, dimension: usize) -> Result<Self, Error> {
        Ok(Self { is_scrambled: self.is_scrambled, is_shuffled: self.is_shuffled, ..Self::new(dimension, self.seed)? })
    }

    /// Any net, shifted from a `u64` or a [`Seed`].
    #[inline]
    pub fn with_net<S>(net: Net<S>, seed: impl Into<Seed>) -> Columns<S> {
        Columns { dimension: net.dimension(), net, seed: seed.into(), is_scrambled: false, is_shuffled: false }
    }
}

impl<S> Columns<S> {
    /// The same with `dimension` coordinates. Each one past the net's is a one-dimensional net in an order of its own,
    /// so it is even by itself and independent of the others. There are then at most 2^32 points.
    ///
    /// # Errors
    /// If `dimension` is outside 1..=2^24.
    #[inline]
    pub fn padded(self, dimension: usize) -> Result<Self, Error> {
        Quantity::Dimension.check(dimension as u64, 1, MAX_PADDED_DIMENSION as u64)?;
        Ok(Self { dimension, ..self })
    }

    /// A net that the seed chooses: the coordinates are shuffled within groups of like importance, and their first 32
    /// digits are scrambled by a nested hash. It gives up the table's gain over scrambled Sobol'. In return
    /// [`Outcomes::from_scrambled`](crate::Outcomes::from_scrambled) gets an error bar from one run of its points.
    #[inline]
    #[must_use]
    pub fn scrambled(self) -> Self {
        Self { is_scrambled: true, ..self }
    }

    /// The same points in an order of the seed's own, so that they can stand beside those of any other seed, as for two
    /// pixels or two purposes. Every aligned block is still a net, with the table's chosen scramble. There are then at
    /// most 2^32 points, and each costs as much as random access.
    #[inline]
    #[must_use]
    pub fn shuffled(self) -> Self {
        Self { is_shuffled: true, ..self }
    }

    #[inline(always)]
    fn own_order(&self) -> Option<NestedHash> {
        self.is_shuffled.then(|| NestedHash::new(hash(self.seed.key, ORDER_OUTPUT)))
    }

    /// The same net under the randomization of another `u64` or [`Seed`], as for another replicate.
    #[inline]
    #[must_use]
    pub fn with_seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// The number of coordinates.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The coordinates from the first on that are only shifted.
    #[inline(always)]
    fn shifted_dimension(&self) -> usize {
        if self.is_scrambled || self.is_shuffled { 0 } else { self.dimension.min(self.net.dimension()) }
    }

    #[inline(always)]
    fn log2_points(&self) -> u32 {
        self.net.log2_points().min(if self.is_shuffled || self.dimension > self.net.dimension() {
            u32::BITS
        } else {
            u64::BITS
        })
    }

    /// `Ok` if there are `count` points from index `first` on.
    #[inline]
    pub(crate) fn check_points(&self, first: u64, count: usize) -> Result<(), Error> {
        let end = 1u64.checked_shl(self.log2_points()).unwrap_or(u64::MAX);
        Quantity::Index.check(first, 0, end - u64::from(count > 0))?;
        let (requested, remaining) = (count as u64, end - first);
        if requested <= remaining { Ok(()) } else { Err(Error::Exhausted { requested, remaining }) }
    }
}

impl<W: Word, S: Deref<Target = [W]>> Columns<S> {
    /// Writes one `coordinate`, counted from 0, of the points from index `first_point` on.
    ///
    /// # Errors
    /// If there is no such coordinate, or there are too few points. Nothing is then written.
    #[inline]
    pub fn fill<T: Coordinate>(&self, coordinate: usize, first_point: u64, block: &mut [T]) -> Result<(), Error> {
        self.check(coordinate, first_point, block.len())?;
        self.write(simd::level(), coordinate, first_point, block);
        Ok(())
    }

    /// The same as standard normals. Those in `f32` are a sampler's. Those in `f64` come from a table, and are within
    /// 1e-9 of the exact ones.
    ///
    /// # Errors
    /// Those of [`fill`](Self::fill).
    #[inline]
    pub fn fill_normal<T: Real>(&self, coordinate: usize, first_point: u64, block: &mut [T]) -> Result<(), Error> {
        self.check(coordinate, first_point, block.len())?;
        self.write_normals(simd::level(), coordinate, first_point, block);
        Ok(())
    }

    /// Writes the first coordinates of one point, for as many as `point` holds.
    ///
    /// # Errors
    /// If there are fewer coordinates, or there is no such point. Nothing is then written.
    #[inline]
    pub fn point<T: Coordinate>(&self, index: u64, point: &mut [T]) -> Result<(), Error> {
        self.check(point.len().saturating_sub(1), index, 1).map(|()| self.write_point(index, point))
    }

    #[inline(always)]
    fn write_point<T: Lane>(&self, index: u64, point: &mut [T]) {
        const STRIP: usize = 4;
        let index = self.own_order().map_or(index, |order| order.shuffle(index));
        let in_strips = if self.is_scrambled { 0 } else { point.len().min(self.net.dimension()) / STRIP * STRIP };
        let (strips, rest) = point.split_at_mut(in_strips);
        for (first, strip) in (0..).step_by(STRIP).zip(strips.as_chunks_mut::<STRIP>().0) {
            let mut words: [W; STRIP] = core::array::from_fn(|lane| W::leading(self.seed.word(first + lane)));
            set_bits(index ^ index >> 1).for_each(|column| self.net.xor_column(column, first, &mut words));
            *strip = words.map(T::from_word);
        }
        (in_strips..).zip(rest).for_each(|(coordinate, value)| *value = self.column(coordinate).at(index));
    }

    #[inline(always)]
    fn write<T: Lane>(&self, level: Level, coordinate: usize, first: u64, block: &mut [T]) {
        let column = self.column(coordinate);
        match self.own_order() {
            None => fill(level, &column, first, block),
            Some(order) => fill_shuffled(order, &column, first, block),
        }
    }

    #[inline]
    fn check(&self, coordinate: usize, first: u64, count: usize) -> Result<(), Error> {
        Quantity::Coordinate.check(coordinate as u64, 0, self.dimension as u64 - 1)?;
        self.check_points(first, count)
    }

    #[inline(always)]
    fn column(&self, coordinate: usize) -> Column<'_, W> {
        let (words, stride) = self.net.words_and_stride();
        let matrix = |own: usize, shift| Shifted { words: words.get(own..).unwrap_or_default(), stride, shift };
        let (random, in_net) = (self.seed.word(coordinate), self.dimension.min(self.net.dimension()));
        if coordinate >= in_net {
            Column::Padded(NestedHash::new(hash(random, 0)), NestedHash::new(random))
        } else if self.is_scrambled {
            let own = shuffled_coordinate(hash(self.seed.key, SHUFFLE_OUTPUT), coordinate, in_net);
            Column::Scrambled(matrix(own, W::default()), NestedHash::new(random))
        } else {
            Column::Shifted(matrix(coordinate, W::leading(random)))
        }
    }
}

#[cfg_attr(not(target_os = "none"), inline(never))]
fn fill<W: Word, T: Lane>(level: Level, column: &Column<'_, W>, first: u64, block: &mut [T]) {
    dispatch!(level, _ => column.fill(first, block));
}

#[inline(never)]
fn fill_shuffled<W: Word, T: Lane>(order: NestedHash, column: &Column<'_, W>, first: u64, block: &mut [T]) {
    (first..).zip(block).for_each(|(index, value)| *value = column.at(order.shuffle(index)));
}
