//! What a sampler needs from a net, plain or scrambled.

use core::ops::Deref;

use crate::base::hash::checksum;
use crate::base::number::lane::Lane;
use crate::{Net, Order, Seed, Word};

/// What a sampler draws from: a [`Net`], which it shifts, a [`Scrambled`](crate::Scrambled) net, or
/// [`Columns`](crate::Columns).
///
/// ```
/// use prenet::{Sampler, Scramble, Source, tables};
///
/// fn first(net: impl Source) -> Result<[f64; 2], prenet::Error> {
///     Sampler::<2>::with_net(net, 7)?.point(0)
/// }
/// let net = tables::tuned::<2>();
/// assert_ne!(first(net)?, first(net.scrambled(Scramble::Owen)?)?);
/// # Ok::<(), prenet::Error>(())
/// ```
pub trait Source: Generator<Self::Word> {
    /// The word that holds a coordinate.
    type Word: Word;
}

/// The workings of a [`Source`].
pub(crate) trait Generator<W: Word> {
    /// Whether columns are computed rather than read, so that a fill should ask for few.
    const COMPUTED: bool = false;

    /// The dimension and the number of columns.
    fn shape(&self) -> (usize, u32);

    /// The order of the points.
    fn order(&self) -> Order;

    /// Changes the order of the points.
    fn set_order(&mut self, order: Order);

    /// XORs a column into `words`, which start at coordinate `first`. The column after the last
    /// is zero, so that stepping past the last point needs no test.
    fn xor_column(&self, column: u32, first: usize, words: &mut [W]);

    /// The first `len` words of a column, if it exists and is stored as it is used.
    #[inline(always)]
    fn stored_column(&self, _column: u32, _len: usize) -> Option<&[W]> {
        None
    }

    /// All the words and the distance between columns, if they are stored as they are used.
    #[inline(always)]
    fn stored(&self) -> Option<(&[W], usize)> {
        None
    }

    /// The seed of Owen's scramble of 32 digits, if that is what [`Generator::finish`] does.
    #[inline(always)]
    fn owen_seed(&self) -> Option<Seed> {
        None
    }

    /// Draws the randomization of `seed`, and writes the words of point 0.
    fn randomize(&mut self, seed: Seed, point: &mut [W]);

    /// The seed of the present scramble, if there is one.
    #[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only a saved state needs it"))]
    fn seed(&self) -> Option<Seed> {
        None
    }

    /// Whether [`Generator::finish`] changes nothing, so that outputs are linear in the index.
    #[inline(always)]
    fn is_linear(&self) -> bool {
        true
    }

    /// What a word becomes on its way out.
    #[inline(always)]
    fn finish(&self, _coordinate: usize, word: W) -> W {
        word
    }

    /// Whether [`Generator::write_hashed`] writes every coordinate.
    #[inline(always)]
    fn is_all_hashed(&self) -> bool {
        false
    }

    /// Writes the coordinates that are a hash of the index, in whole `points` from index `first` on.
    #[inline(always)]
    fn write_hashed<T: Lane>(&self, _first: u64, _dimension: usize, _points: &mut [T]) {}

    /// A checksum of the matrices of the first `dimension` coordinates and the kind of scramble.
    fn fingerprint(&self, dimension: usize) -> u64;
}

impl<W: Word, S: Deref<Target = [W]>> Source for Net<S> {
    type Word = W;
}

impl<W: Word, S: Deref<Target = [W]>> Generator<W> for Net<S> {
    #[inline(always)]
    fn shape(&self) -> (usize, u32) {
        (self.dimension(), self.log2_points())
    }

    #[inline(always)]
    fn order(&self) -> Order {
        self.order
    }

    fn set_order(&mut self, order: Order) {
        self.order = order;
    }

    #[inline(always)]
    fn xor_column(&self, column: u32, first: usize, words: &mut [W]) {
        if let Some(column) = self.column_part(column, first, words.len()) {
            for (word, &entry) in words.iter_mut().zip(column) {
                *word ^= entry;
            }
        }
    }

    #[inline(always)]
    fn stored_column(&self, column: u32, len: usize) -> Option<&[W]> {
        self.column_part(column, 0, len)
    }

    #[inline(always)]
    fn stored(&self) -> Option<(&[W], usize)> {
        Some(self.words_and_stride())
    }

    #[inline]
    fn randomize(&mut self, seed: Seed, point: &mut [W]) {
        for (coordinate, word) in point.iter_mut().enumerate() {
            *word = W::leading(seed.word(coordinate));
        }
    }

    fn fingerprint(&self, dimension: usize) -> u64 {
        let words = (0..self.log2_points()).filter_map(|column| self.column_part(column, 0, dimension)).flatten();
        checksum([u64::from(W::BITS), dimension as u64].into_iter().chain(words.map(|word| word.widen())))
    }
}
