//! Randomizations that scramble a net at run time.

pub(crate) mod nested;
pub(crate) mod owen;

use core::ops::Deref;

use crate::base::hash::{checksum, hash};
use crate::base::number::word::{leading_mask, set_bits};
use crate::points::net::source::Generator;
use crate::{Error, Net, Order, Quantity, Seed, Source, Word};

/// The largest interlacing factor. It leaves each coordinate eight digits.
const MAX_ORDER: u32 = 8;

/// A randomization in place of the plain digital shift. Each gives unbiased estimates.
///
/// All but [`Scramble::Tumble`] undo the choice of scramble in the shipped tables, and with it their
/// gain. Below, `h` and `key` are those of [`Seed`], and `key_j = h(key, j)` for coordinate `j`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scramble {
    /// A random left matrix scramble, then a shift. Its errors are heavy-tailed, so the
    /// [median](crate::Estimate::median) of the replicates suits it.
    ///
    /// Column `l`, from 0, of the unit lower triangular matrix takes its digits below the diagonal
    /// from `h(key_j, l)`. The shift is the first `digits` digits of `key_j`, but at least 31, and
    /// the output is the midpoint of that cell.
    Lms {
        /// The rows of the scrambled matrices, 1 to 64. Later digits of the net are dropped.
        digits: u32,
    },
    /// Owen's nested uniform scramble: each digit is flipped by a coin that belongs to the digits
    /// before it.
    ///
    /// Digits go in groups of six. With `n` the binary number 1 followed by all digits before the
    /// group, and `m` the number 1 followed by the group's own earlier digits, the coin is bit `m`
    /// of `h(key_j, n)`. For a 32-bit net, digits 33 to 64 are the top half of `h(key_j, n)`, where
    /// `n` is 1 followed by all 32 digits.
    Owen,
    /// Faure and Tezuka's tumbling, then a shift: the digits of the index go through a random unit
    /// upper triangular matrix and a random offset. The first 2^k points remain a shift of the
    /// net's, in a random order, so it differs from the shift alone only between powers of two.
    ///
    /// With `t = h(key, 2^64 - 1)`, column `c` takes its bits above the diagonal from the low `c`
    /// bits of `h(t, c)`, and the offset is `h(t, 64)`. The shift is the usual one.
    Tumble,
    /// Dick's higher-order scrambling: [`Scramble::Owen`] on each coordinate, then the digits of
    /// each `order` coordinates interlaced into one. The dimension is the net's over `order`. On
    /// smooth enough integrands the error falls as n^-(`order` + 1/2), up to logarithms.
    HigherOrder {
        /// The interlacing factor, 1 to 8.
        order: u32,
    },
}

/// A net under a [`Scramble`], for a sampler to draw from. Its words have 64 bits.
///
/// It stores no matrices: columns are computed as they are needed, so fills are much faster per
/// point than single draws.
#[derive(Clone, Copy, Debug)]
pub struct Scrambled<S = &'static [u32]> {
    net: Net<S>,
    scramble: Scramble,
    seed: Seed,
}

impl<S> Net<S> {
    /// This net, to be scrambled afresh by each seed.
    ///
    /// # Errors
    /// If the digit count or the interlacing factor is out of range.
    ///
    /// ```
    /// use prenet::{Sampler, Scramble, tables};
    ///
    /// let net = tables::sequence::<6>().scrambled(Scramble::HigherOrder { order: 3 })?;
    /// let mean = Sampler::<2>::with_net(net, 7)?.take(1024).map(|[x, y]| x * y).sum::<f64>() / 1024.0;
    /// assert!((mean - 0.25).abs() < 1e-5);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn scrambled(self, scramble: Scramble) -> Result<Scrambled<S>, Error> {
        match scramble {
            Scramble::Lms { digits } => Quantity::Digits.check(digits.into(), 1, 64)?,
            Scramble::HigherOrder { order } => {
                Quantity::InterlacingFactor.check(order.into(), 1, (self.dimension() as u64).min(MAX_ORDER.into()))?
            }
            Scramble::Owen | Scramble::Tumble => {}
        }
        Ok(Scrambled { net: self, scramble, seed: Seed::from(0) })
    }
}

/// The first `digits` digits of `word`, then a half.
pub(crate) fn midpoint(word: u64, digits: u32) -> u64 {
    word & leading_mask(digits) | (1u64 << 63).checked_shr(digits).unwrap_or(0)
}

impl<W: Word, S: Deref<Target = [W]>> Scrambled<S> {
    /// The interlacing factor, if the scramble is nested.
    #[inline]
    fn nesting(&self) -> Option<u32> {
        match self.scramble {
            Scramble::Owen => Some(1),
            Scramble::HigherOrder { order } => Some(order),
            Scramble::Lms { .. } | Scramble::Tumble => None,
        }
    }

    fn tumbling(&self, column: u32) -> u64 {
        hash(hash(self.seed.key, u64::MAX), column.into())
    }

    /// XORs in the net's own `columns`, given as bits.
    #[inline]
    fn xor_plain(&self, columns: u64, first: usize, words: &mut [u64]) {
        let len = words.len();
        for column in set_bits(columns).filter_map(|column| self.net.column_part(column, first, len)) {
            words.iter_mut().zip(column).for_each(|(word, entry)| *word ^= entry.widen());
        }
    }
}

impl<W: Word, S: Deref<Target = [W]>> Source for Scrambled<S> {
    type Word = u64;
}

impl<W: Word, S: Deref<Target = [W]>> Generator<u64> for Scrambled<S> {
    const COMPUTED: bool = true;

    #[inline]
    fn shape(&self) -> (usize, u32) {
        let dimension = self.net.dimension();
        (
            self.nesting().and_then(|order| dimension.checked_div(order as usize)).unwrap_or(dimension),
            self.net.log2_points(),
        )
    }

    #[inline]
    fn order(&self) -> Order {
        self.net.order
    }

    fn set_order(&mut self, order: Order) {
        self.net.order = order;
    }

    fn xor_column(&self, column: u32, first: usize, words: &mut [u64]) {
        let Some(entries) = self.net.column(column) else { return };
        match self.scramble {
            Scramble::Owen | Scramble::HigherOrder { order: 1 } => self.xor_plain(1 << column, first, words),
            Scramble::Tumble => self.xor_plain(1 << column | self.tumbling(column) & ((1 << column) - 1), first, words),
            Scramble::Lms { digits } => {
                for ((j, entry), word) in entries.iter().enumerate().skip(first).zip(words) {
                    let key = self.seed.word(j);
                    let term = |bit: u32| hash(key, (63 - bit).into()) & ((1 << bit) - 1) | 1 << bit;
                    *word ^= set_bits(entry.widen()).fold(0, |product, bit| product ^ term(bit)) & leading_mask(digits);
                }
            }
            Scramble::HigherOrder { order } => {
                for (parts, word) in entries.chunks_exact(order as usize).skip(first).zip(words) {
                    *word ^=
                        (0..).zip(parts).fold(0, |sum, (part, entry)| sum | owen::spread(entry.widen(), part, order));
                }
            }
        }
    }

    fn randomize(&mut self, seed: Seed, point: &mut [u64]) {
        self.seed = seed;
        for (j, word) in point.iter_mut().enumerate() {
            *word = match self.scramble {
                Scramble::Lms { digits } => midpoint(seed.word(j), digits.max(31)),
                Scramble::Tumble => midpoint(seed.word(j), W::BITS),
                Scramble::Owen | Scramble::HigherOrder { .. } => 0,
            };
        }
        if self.scramble == Scramble::Tumble {
            self.xor_plain(self.tumbling(64), 0, point);
        }
    }

    fn seed(&self) -> Option<Seed> {
        Some(self.seed)
    }

    #[inline]
    fn owen_seed(&self) -> Option<Seed> {
        (self.nesting() == Some(1) && W::BITS == 32).then_some(self.seed)
    }

    #[inline]
    fn is_linear(&self) -> bool {
        self.nesting().is_none()
    }

    #[inline]
    fn finish(&self, coordinate: usize, word: u64) -> u64 {
        self.nesting().map_or(word, |order| owen::scramble(self.seed, coordinate, word, order, W::BITS))
    }

    fn fingerprint(&self, dimension: usize) -> u64 {
        let order = self.nesting().unwrap_or(0);
        let digits = if let Scramble::Lms { digits } = self.scramble { digits } else { 0 };
        checksum([order.into(), digits.into(), self.net.fingerprint(dimension * order.max(1) as usize)])
    }
}
