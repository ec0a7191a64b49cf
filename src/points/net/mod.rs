//! Generating matrices, stored column by column. The other files hold the shipped ones, how they are randomized and
//! read, and their WAFOM.

#[cfg(feature = "fit")]
pub(crate) mod dual;
pub(crate) mod order;
pub(crate) mod seed;
pub(crate) mod source;
pub mod tables;

use core::fmt;
use core::ops::Deref;

use crate::{Error, Order, Quantity, Word};

/// The most coordinates that a net can have.
pub(crate) const MAX_DIMENSION: usize = u16::MAX as usize;

/// A digital net in base 2: one generating matrix for each coordinate.
///
/// A column is one [`Word`], first digit in the top bit. Column 0 of every coordinate comes
/// first, then column 1, and so on, so that one step of a sampler reads consecutive words.
/// The net borrows its words (`Net<&[u32]>`, `Net<&[u64]>`) or owns them (`Net<Vec<_>>`).
///
/// ```
/// use prenet::{Net, Sampler};
///
/// // Hammersley's four points: the identity matrix and its mirror image.
/// let net = Net::new(&[1u32 << 31, 1 << 30, 1 << 30, 1 << 31], 2)?;
/// assert_eq!(Sampler::<2>::with_net(net, 7)?.count(), 4);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Net<S = &'static [u32]> {
    /// Exactly `stride * log2_points` words.
    words: S,
    /// Words from one column to the next: more than `dimension` in a projection.
    stride: u16,
    dimension: u16,
    log2_points: u8,
    /// A sampler's order. It lives in this struct's padding, which saves each sampler 8 bytes.
    pub(crate) order: Order,
}

/// The number of columns in `len` words.
const fn columns_in(len: usize, dimension: usize) -> Result<u8, Error> {
    if let Err(error) = Quantity::Dimension.check(dimension as u64, 1, MAX_DIMENSION as u64) {
        return Err(error);
    }
    if !len.is_multiple_of(dimension) {
        return Err(Error::PartialPoint { len, dimension });
    }
    match Quantity::Log2Points.check((len / dimension) as u64, 0, 64) {
        Ok(()) => Ok((len / dimension) as u8),
        Err(error) => Err(error),
    }
}

impl<S> Net<S> {
    pub(crate) const fn packed(words: S, dimension: usize, log2_points: u8) -> Self {
        Self { words, stride: dimension as u16, dimension: dimension as u16, log2_points, order: Order::Gray }
    }

    /// The number of coordinates.
    #[inline]
    pub const fn dimension(&self) -> usize {
        self.dimension as usize
    }

    /// The number of columns: the net has 2 to this power points.
    #[inline]
    pub const fn log2_points(&self) -> u32 {
        self.log2_points as u32
    }
}

impl<'a, W: Word> Net<&'a [W]> {
    /// A net over `words`, which hold whole columns of `dimension` words each.
    ///
    /// # Errors
    /// If `dimension` is outside 1..=65,535, or `words` is not 0 to 64 whole columns.
    pub const fn new(words: &'a [W], dimension: usize) -> Result<Self, Error> {
        match columns_in(words.len(), dimension) {
            Ok(log2_points) => Ok(Self::packed(words, dimension, log2_points)),
            Err(error) => Err(error),
        }
    }

    /// The projection on the first `dimension` coordinates.
    ///
    /// # Errors
    /// If `dimension` is 0 or more than the net has.
    ///
    /// ```
    /// let net = prenet::tables::sequence::<100>().with_dimension(40)?.with_log2_points(10)?;
    /// assert_eq!((net.dimension(), net.log2_points()), (40, 10));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub const fn with_dimension(self, dimension: usize) -> Result<Self, Error> {
        match Quantity::Dimension.check(dimension as u64, 1, self.dimension as u64) {
            Ok(()) => Ok(Self { dimension: dimension as u16, ..self }),
            Err(error) => Err(error),
        }
    }

    /// The net of the first 2^`log2_points` points.
    ///
    /// # Errors
    /// If the net has fewer.
    pub const fn with_log2_points(self, log2_points: u32) -> Result<Self, Error> {
        if let Err(error) = Quantity::Log2Points.check(log2_points as u64, 0, self.log2_points as u64) {
            return Err(error);
        }
        let words = self.words.split_at(self.stride as usize * log2_points as usize).0;
        Ok(Self { words, log2_points: log2_points as u8, ..self })
    }
}

#[cfg(feature = "alloc")]
impl<W: Word> Net<alloc::vec::Vec<W>> {
    /// A net that owns its `words`, laid out as for [`Net::new`].
    ///
    /// # Errors
    /// If `dimension` is outside 1..=65,535, or `words` is not 0 to 64 whole columns.
    ///
    /// ```
    /// let net = prenet::Net::from_vec(vec![1u64 << 63, 1 << 62], 1)?;
    /// assert_eq!(net.log2_points(), 2);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn from_vec(words: alloc::vec::Vec<W>, dimension: usize) -> Result<Self, Error> {
        let log2_points = columns_in(words.len(), dimension)?;
        Ok(Self::packed(words, dimension, log2_points))
    }
}

impl<W: Word, S: Deref<Target = [W]>> Net<S> {
    /// The same net, borrowed.
    #[inline]
    pub fn view(&self) -> Net<&[W]> {
        let Self { stride, dimension, log2_points, order, .. } = *self;
        Net { words: &self.words, stride, dimension, log2_points, order }
    }

    /// Column `column` of every coordinate, or `None` past the last column.
    ///
    /// ```
    /// let net = prenet::tables::tuned::<3>();
    /// assert_eq!(net.column(31).map(<[u32]>::len), Some(3));
    /// assert_eq!(net.column(32), None);
    /// ```
    pub fn column(&self, column: u32) -> Option<&[W]> {
        (column < self.log2_points()).then(|| self.column_part(column, 0, self.dimension())).flatten()
    }

    #[inline(always)]
    pub(crate) fn words_and_stride(&self) -> (&[W], usize) {
        (&self.words, self.stride.into())
    }

    /// `len` words of a column from coordinate `first`; `None` for the column after the last.
    #[inline(always)]
    pub(crate) fn column_part(&self, column: u32, first: usize, len: usize) -> Option<&[W]> {
        self.words.get(column as usize * self.stride as usize + first..)?.get(..len)
    }
}

impl<W: Word, S: Deref<Target = [W]>, T: Deref<Target = [W]>> PartialEq<Net<T>> for Net<S> {
    fn eq(&self, other: &Net<T>) -> bool {
        self.dimension == other.dimension && (0..64).all(|column| self.column(column) == other.column(column))
    }
}

impl<W: Word, S: Deref<Target = [W]>> Eq for Net<S> {}

/// Shows the shape alone: a table can be megabytes.
impl<S> fmt::Debug for Net<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Net")
            .field("dimension", &self.dimension)
            .field("log2_points", &self.log2_points)
            .finish_non_exhaustive()
    }
}
