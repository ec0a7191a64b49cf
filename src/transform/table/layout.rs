//! Where each part of a quantile table lies in its words. This is format 1.
//!
//! A probability is folded about 1/2, to its distance from the nearer end. Each halving of that distance is an
//! *octave*, and each side of each octave is cut into equal pieces.
//!
//! | words | hold |
//! |---|---|
//! | 5 | the version; the words in a number, 1 or 2; the octaves; the pieces; the error as an `f32` |
//! | 4 for each octave, from the middle out | for its lower and then its upper side: the first piece, and log2 of the number of pieces |
//! | 2 numbers | the least and the greatest value |
//! | 8 numbers for each piece | its polynomial in x from -1/2 to 1/2, constant term first |
//! | 2 | the checksum of a plan's words |

use super::kernel::{Kernel, TERMS};
use crate::base::hash::checksum_of_words;
use crate::{Error, Quantity, Real};

/// The format version: the one written, and the latest read.
const VERSION: u32 = 1;
/// The version, the words in a number, the octaves of each side, the pieces, and the error as an `f32`.
const HEADER: usize = 5;
const CHECKSUM: usize = 2;
/// An octave has at most 2 to this power pieces. That follows a kink in a density to 1e-10.
pub(super) const MAX_LOG2_PIECES: u32 = 12;

const DAMAGED: Error = Error::Mismatch {
    reason: "the quantile table fails its checks, so it was edited or damaged: use an intact copy, or make it again",
};

/// What a table's header says.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) octaves: usize,
    pieces: usize,
    /// The bits of an `f32`.
    pub(super) error: u32,
}

impl Layout {
    /// The layout of a table whose numbers have `width` words each.
    pub(super) const fn read(words: &[u32], width: usize) -> Result<Self, Error> {
        let [version, own_width, octaves, pieces, error, .., low, high] = *words else { return Err(DAMAGED) };
        if let Err(error) = Quantity::Version.check(version as u64, 1, VERSION as u64) {
            return Err(error);
        }
        let body = words.split_at(words.len() - CHECKSUM).0;
        if checksum_of_words(body) != (high as u64) << 32 | low as u64 {
            return Err(DAMAGED);
        }
        if own_width as usize != width {
            return Err(Error::Mismatch {
                reason: "the quantile table is of the other precision: open it as that, or make one in this",
            });
        }
        let layout = Self { octaves: octaves as usize, pieces: pieces as usize, error };
        if layout.fits(body, width) { Ok(layout) } else { Err(DAMAGED) }
    }

    /// The layout of words that [`Layout::read`] has accepted before.
    #[inline]
    pub(super) const fn of_checked(words: &[u32]) -> Self {
        match *words {
            [_, _, octaves, pieces, error, ..] => Self { octaves: octaves as usize, pieces: pieces as usize, error },
            _ => Self { octaves: 0, pieces: 0, error: 0 },
        }
    }

    /// Whether the counts account for every word, and the octaves for every piece.
    const fn fits(&self, body: &[u32], width: usize) -> bool {
        let most_octaves = if width == 1 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS } as usize - 1;
        if self.octaves == 0 || self.octaves > most_octaves || self.pieces > body.len() / (TERMS * width) {
            return false;
        }
        if body.len() != self.extremes_start() + (2 + TERMS * self.pieces) * width {
            return false;
        }
        let (mut first_piece, mut place) = (0, HEADER);
        while place < self.extremes_start() {
            if body[place] as usize != first_piece || body[place + 1] > MAX_LOG2_PIECES {
                return false;
            }
            first_piece += 1 << body[place + 1];
            place += 2;
        }
        first_piece == self.pieces
    }

    /// Each octave has a lower and an upper side, of two words each.
    const fn extremes_start(&self) -> usize {
        HEADER + 4 * self.octaves
    }

    #[inline(always)]
    pub(super) fn kernel<'a, T: Real>(&self, words: &'a [u32]) -> Kernel<'a, T> {
        let directory = words.get(HEADER..self.extremes_start()).unwrap_or_default().as_chunks().0;
        let numbers = words.get(self.extremes_start()..).unwrap_or_default();
        let (extremes, coefficients) = numbers.split_at_checked(2 * T::WORDS).unwrap_or_default();
        Kernel { directory, least: T::read(extremes, 0), most: T::read(extremes, 1), coefficients }
    }
}

/// The words of a table. `sides` has the pieces of each octave's lower side and then of its upper.
#[cfg(feature = "alloc")]
pub(super) fn write<T: Real>(
    sides: &[alloc::vec::Vec<[T; TERMS]>],
    extremes: [T; 2],
    error: f32,
) -> alloc::vec::Vec<u32> {
    let pieces: usize = sides.iter().map(|pieces| pieces.len()).sum();
    let mut words = alloc::vec![VERSION, T::WORDS as u32, sides.len() as u32 / 2, pieces as u32, error.to_bits()];
    let mut first_piece = 0;
    for pieces in sides {
        words.extend([first_piece, pieces.len().ilog2()]);
        first_piece += pieces.len() as u32;
    }
    for number in extremes.iter().chain(sides.iter().flatten().flatten()) {
        words.extend([number.bits() as u32, (number.bits() >> 32) as u32].into_iter().take(T::WORDS));
    }
    let checksum = checksum_of_words(&words);
    words.extend([checksum as u32, (checksum >> 32) as u32]);
    words
}
