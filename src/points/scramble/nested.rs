//! A nested scramble by a 32-bit hash, and a shuffle of a net's coordinates. Every constant here decides output bits.

use crate::base::hash::hash;

/// A bijection of words in which each digit is flipped by a hash of the digits before it. It keeps a net a net, as
/// Owen's scramble does, for a dozen instructions that vectorize.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NestedHash([Round; 2]);

#[derive(Clone, Copy, Debug)]
struct Round {
    offset: u32,
    odd: u32,
    even: u32,
}

impl NestedHash {
    /// The first digits depend on the low bits of the six keys, so each key starts at other bits of `random`.
    #[inline]
    pub(crate) fn new(random: u64) -> Self {
        let key = |start: u32| random.rotate_right(start) as u32;
        let round = |start: u32| Round { offset: key(start), odd: key(start + 11) | 1, even: key(start + 21) & !1 };
        Self([round(0), round(32)])
    }

    /// Sums and products carry only upwards, so the word is reversed while it is mixed.
    #[inline(always)]
    pub(crate) fn scramble(self, word: u32) -> u32 {
        self.mix(word.reverse_bits()).reverse_bits()
    }

    /// Another order of the indices, which keeps every aligned block one, and the first 2^k among themselves.
    #[inline(always)]
    pub(crate) fn shuffle(self, index: u64) -> u64 {
        (self.mix((index as u32).reverse_bits()) ^ self.mix(0)).reverse_bits().into()
    }

    /// Each bit of the result depends on that bit of `word` and on those under it.
    #[inline(always)]
    pub(crate) fn mix(self, word: u32) -> u32 {
        let Self([first, second]) = self;
        second.mix(first.mix(word))
    }
}

impl Round {
    #[inline(always)]
    fn mix(self, word: u32) -> u32 {
        let product = word.wrapping_add(self.offset).wrapping_mul(self.odd);
        product ^ product.wrapping_mul(self.even)
    }
}

/// The coordinate of a net of this `dimension` that takes the place of `coordinate`. Coordinates change places within
/// groups of like importance: 0 to 3, 4 to 7, 8 to 15 and so on. No scramble of digits moves a bad projection of the
/// leading digits, and this does.
///
/// It is Hoang, Morris and Rogaway's swap-or-not shuffle, which needs no table and takes a group of any size.
pub(crate) fn shuffled_coordinate(key: u64, coordinate: usize, dimension: usize) -> usize {
    const FIRST_GROUP: usize = 4;
    /// A coordinate moves in half the rounds, so one in a thousand stays where it is by default.
    const ROUNDS: u64 = 10;
    let start = if coordinate < FIRST_GROUP { 0 } else { 1 << coordinate.ilog2() };
    let size = ((2 * start).max(FIRST_GROUP).min(dimension) - start) as u32;
    let mut place = (coordinate - start) as u32;
    for round in (0..ROUNDS).filter(|_| size > 1) {
        let random = hash(key, ROUNDS * start as u64 + round);
        let sum = ((random as u32 & 0xffff) * size) >> 16;
        let partner = if sum >= place { sum - place } else { sum + size - place };
        // Both of a pair must toss the same coin.
        if (place.max(partner) + 1).wrapping_mul((random >> 32) as u32) >> 31 == 1 {
            place = partner;
        }
    }
    start + place as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_digit_depends_only_on_those_before_it() {
        for i in 0..2000 {
            let (nested, word, digit) = (NestedHash::new(hash(1, i)), hash(2, i) as u32, i as u32 % 32);
            let other = word ^ (hash(3, i) as u32 | 1 << 31) >> digit;
            assert_eq!((nested.scramble(word) ^ nested.scramble(other)).leading_zeros(), digit);
        }
    }

    #[test]
    fn coordinates_are_shuffled_evenly_within_their_groups() {
        const SEEDS: u64 = 2000;
        for (dimension, group) in [(2, 0..2), (3, 0..3), (40, 0..4), (7, 4..7), (31, 16..31), (1024, 64..128)] {
            let mut counts = vec![0f64; dimension];
            for seed in 0..SEEDS {
                let mut places: Vec<_> = group.clone().map(|j| shuffled_coordinate(seed, j, dimension)).collect();
                counts[places[1]] += 1.0;
                places.sort_unstable();
                assert!(places.into_iter().eq(group.clone()));
            }
            let expected = SEEDS as f64 / group.len() as f64;
            assert!(counts[group].iter().all(|count| (count - expected).abs() < 4.5 * expected.sqrt()), "{counts:?}");
        }
    }
}
