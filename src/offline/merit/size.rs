//! Nets and lattices alike: a coordinate is a few numbers, from which each point has a word.

use crate::base::number::word::set_bits;

/// The kind and the size of a point set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Size {
    /// 2 to this power points. A coordinate is its columns, and a word is its digits.
    Net(u32),
    /// So many points. A coordinate is its generator alone, and a word is a residue.
    Lattice(u64),
}

impl Size {
    pub(crate) fn points(self) -> f64 {
        match self {
            Self::Net(log2_points) => f64::from(log2_points).exp2(),
            Self::Lattice(points) => points as f64,
        }
    }

    #[inline(always)]
    pub(crate) fn word(self, coordinate: &[u64], index: u64) -> u64 {
        match self {
            Self::Net(_) => set_bits(index).filter_map(|c| coordinate.get(c as usize)).fold(0, |word, it| word ^ it),
            Self::Lattice(points) => index * coordinate[0] % points,
        }
    }

    /// The words of the first `N` points, for a power of two.
    pub(crate) fn tile<const N: usize>(self, coordinate: &[u64]) -> [u64; N] {
        let mut tile = [0; N];
        for bit in 0..N.ilog2() {
            let (lower, upper) = tile.split_at_mut(1 << bit);
            self.moved(self.word(coordinate, 1 << bit), lower, upper);
        }
        tile
    }

    /// Writes the words of a `tile`, moved to start at the point whose word is `first`.
    #[inline(always)]
    pub(crate) fn moved(self, first: u64, tile: &[u64], words: &mut [u64]) {
        let pairs = words.iter_mut().zip(tile);
        match self {
            Self::Net(_) => pairs.for_each(|(word, own)| *word = first ^ own),
            Self::Lattice(points) => {
                pairs.for_each(|(word, own)| *word = first + own - if first + own < points { 0 } else { points })
            }
        }
    }
}
