//! The integer hash behind seeds, scrambles and checksums. Every constant here is part of the
//! promise that outputs never change. The build script shares this file.

/// 2^64 over the golden ratio: consecutive multiples are far apart.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Output number `counter` (from 0) of a SplitMix64 generator whose state starts at `key`.
#[inline(always)]
pub(crate) const fn hash(key: u64, counter: u64) -> u64 {
    let mut z = key.wrapping_add(counter.wrapping_add(1).wrapping_mul(GOLDEN));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// [`hash`] as a number strictly between 0 and 1.
#[allow(dead_code, reason = "only searches and tests call it, and build.rs shares this file")]
#[inline]
pub(crate) fn uniform(key: u64, counter: u64) -> f64 {
    ((hash(key, counter) >> 12) as f64 + 0.5) * f64::EPSILON
}

/// A checksum of a sequence. It detects accidents, not forgeries.
pub(crate) fn checksum(values: impl IntoIterator<Item = u64>) -> u64 {
    values.into_iter().fold(0, hash)
}

/// The [`checksum`] of 32-bit words, which a constant can work out.
#[allow(dead_code, reason = "build.rs shares this file")]
pub(crate) const fn checksum_of_words(words: &[u32]) -> u64 {
    let (mut sum, mut i) = (0, 0);
    while i < words.len() {
        sum = hash(sum, words[i] as u64);
        i += 1;
    }
    sum
}
