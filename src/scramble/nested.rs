//! Owen's nested uniform scramble, of plain and of interlaced words. The way its bits are drawn is
//! set out at [`Scramble::Owen`](super::Scramble::Owen), and never changes.

use crate::Seed;
use crate::hash::hash;
use crate::word::set_bits;

/// A tree of six levels has 63 nodes, so one hash flips six digits.
const LEVELS: u32 = 6;

/// The flips for the digits of `word` at the given positions from the top, and the leaf reached.
#[inline(always)]
fn flips(key: u64, word: u64, first: u32, stride: u32, digits: u32) -> (u64, u64) {
    let (mut flips, mut node) = (0, 1u64);
    for group in (0..digits).step_by(LEVELS as usize) {
        let (coins, mut inner) = (hash(key, node), 1);
        for digit in group..digits.min(group + LEVELS) {
            let place = 63 - (first + digit * stride);
            let bit = word >> place & 1;
            flips |= (coins >> inner & 1) << place;
            (inner, node) = (inner << 1 | bit, node << 1 | bit);
        }
    }
    (flips, node)
}

/// Scrambles each of the `order` coordinates interlaced in `word`, of a net with `digits` digits.
#[inline]
pub(super) fn scramble(seed: Seed, coordinate: usize, word: u64, order: u32, digits: u32) -> u64 {
    if order == 1 && digits == 32 {
        // Points that agree in 32 digits agree in all, so one hash serves for the rest of the path.
        let key = seed.word(coordinate);
        let (flips, leaf) = flips(key, word, 0, 1, 32);
        return word ^ flips ^ (hash(key, leaf) >> 32);
    }
    (0..order).fold(word, |scrambled, part| {
        let key = seed.word(coordinate * order as usize + part as usize);
        scrambled ^ flips(key, word, part, order, (64 - part).div_ceil(order)).0
    })
}

/// The digits of `word` as part `part` of an interlacing of `order` words.
pub(crate) fn spread(word: u64, part: u32, order: u32) -> u64 {
    let places = set_bits(word.reverse_bits()).map(|digit| part + digit * order);
    places.take_while(|&place| place < 64).fold(0, |spread, place| spread | 1 << (63 - place))
}
