//! Owen's nested uniform scramble, of plain and of interlaced words. The way its bits are drawn is
//! set out at [`Scramble::Owen`](super::Scramble::Owen), and never changes.

use fearless_simd::{Level, Simd, prelude::*, u32x8, u32x16};

use crate::Seed;
use crate::base::hash::hash;
use crate::base::number::word::set_bits;
use crate::base::simd::dispatch;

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

/// The words that [`scramble_all`] takes at a time.
pub(crate) const BATCH: usize = 128;

/// [`scramble`] on 32-digit words, each with its coordinate's key: a pass over all the words for each hash.
#[inline]
pub(crate) fn scramble_all(level: Level, keys: &[u64; BATCH], words: &mut [u64; BATCH]) {
    dispatch!(level, simd => {
        let (mut digits, mut flips) = ([0; BATCH], [0; BATCH]);
        (0..BATCH).for_each(|i| digits[i] = (words[i] >> 32) as u32);
        for before in (0..32).step_by(LEVELS as usize) {
            flip_group(simd, before, keys, &digits, &mut flips);
        }
        for i in 0..BATCH {
            words[i] = u64::from(digits[i] ^ flips[i]) << 32 | hash(keys[i], 1 << 32 | u64::from(digits[i])) >> 32;
        }
    });
}

/// Adds the flips of the six digits, or as many as there are, that follow the first `before`.
#[inline(always)]
fn flip_group<S: Simd>(simd: S, before: u32, keys: &[u64; BATCH], digits: &[u32; BATCH], flips: &mut [u32; BATCH]) {
    let mut coins = [0; BATCH];
    for i in 0..BATCH {
        coins[i] = hash(keys[i], ((digits[i] >> 1 | 1 << 31) >> (31 - before)).into());
    }
    let halves: &[[u32; 16]] = bytemuck::must_cast_slice::<u64, u32>(&coins).as_chunks().0;
    for ((halves, digits), flips) in halves.iter().zip(digits.as_chunks::<8>().0).zip(flips.as_chunks_mut::<8>().0) {
        // Every target with vectors is little-endian.
        let (first, second) = u32x16::simd_from(simd, *halves).split();
        let (low, high) = first.deinterleave(second);
        // A one, then the group's first five digits. Its prefixes are the nodes on the path.
        let path = u32x8::simd_from(simd, *digits) << before >> 27 | 32;
        let mut group = high >> (path & 31) & 1;
        for up in 1..LEVELS {
            group |= (low >> (path >> up) & 1) << up;
        }
        (u32x8::simd_from(simd, *flips) | group << 26 >> before).store_slice(flips);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_gives_the_scalar_bits() {
        let (seed, words) = (Seed::from(5), core::array::from_fn(|i| hash(6, i as u64) >> (i % 3 * 11) >> 32 << 32));
        let expected: [u64; BATCH] = core::array::from_fn(|j| scramble(seed, j, words[j], 1, 32));
        for level in crate::base::simd::levels() {
            let mut scrambled = words;
            scramble_all(level, &core::array::from_fn(|j| seed.word(j)), &mut scrambled);
            assert_eq!(scrambled, expected, "{level:?}");
        }
    }
}
