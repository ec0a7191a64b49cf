//! A net's points in order of rank, with no table and no sort.
//!
//! A point's rank is the first digits of its key coordinates, interleaved: the box of the key space that it
//! lies in. That is a linear function of its index, so a change of basis gives columns whose index is the rank.

use core::cell::Cell;

use crate::Net;
use crate::base::hash::hash;
use crate::base::number::word::set_bits;
use crate::simulate::stream::Stream;

const DIGITS: u32 = u32::BITS;

/// Writes, for each t up to `log2_chains`, what changes from a rank that ends in t ones to the next: a word for
/// the point's place within its rank's box, and then a word for each draw.
pub(super) fn write_columns(net: Net, keys: usize, log2_chains: u32, columns: &mut [u32]) {
    let entry = |column: u32, coordinate: usize| net.column(column).map_or(0, |words| words[coordinate]);
    let sum = |index: u32, coordinate| set_bits(index.into()).fold(0, |word, column| word ^ entry(column, coordinate));
    // Each index is a set of the net's columns. Those before `level` each flip one digit of the rank alone,
    // from the first, and those from `level` on flip none of these digits.
    let indices = &mut [0u32; DIGITS as usize][..log2_chains as usize];
    (0..).zip(&mut *indices).for_each(|(column, index)| *index = 1 << column);
    let mut digits_used = [0; 4];
    for level in 0..indices.len() {
        let key = level % keys;
        // With three or four keys a digit can follow from the earlier ones, and the key's next digit takes its
        // place. One of the first `log2_chains` always serves, since each coordinate alone has full rank.
        while digits_used[key] < DIGITS {
            let digit = 1 << (DIGITS - 1) >> digits_used[key];
            digits_used[key] += 1;
            if eliminate(indices, level, |index| sum(index, key) & digit != 0) {
                break;
            }
        }
    }
    let next_key = indices.len() % keys;
    let mut rows = columns.chunks_exact_mut(net.dimension() - keys + 1);
    let mut flipped = 0;
    for (index, row) in indices.iter().rev().zip(&mut rows) {
        flipped ^= index;
        row[0] = sum(flipped, next_key).checked_shl(digits_used[next_key]).unwrap_or(0);
        (keys..).zip(&mut row[1..]).for_each(|(coordinate, word)| *word = sum(flipped, coordinate));
    }
    rows.for_each(|past_the_last| past_the_last.fill(0));
}

/// One step of Gauss-Jordan elimination: makes index `level` the only one that `flips` a digit. It returns
/// false if none from `level` on does.
fn eliminate(indices: &mut [u32], level: usize, flips: impl Fn(u32) -> bool) -> bool {
    let Some(found) = (level..indices.len()).find(|&i| flips(indices[i])) else { return false };
    indices.swap(level, found);
    let pivot = indices[level];
    for (i, index) in indices.iter_mut().enumerate() {
        if i != level && flips(*index) {
            *index ^= pivot;
        }
    }
    true
}

/// The points of one step, from rank 0. The keys' coordinates need no shift of their own: it would only
/// renumber the points, which the shift of the draws does already.
pub(super) struct RankedPoints<'a> {
    columns: &'a [u32],
    point: &'a mut [u32],
    rank: u32,
    /// Its outputs start the pseudorandom words of each rank.
    random_key: u64,
}

impl<'a> RankedPoints<'a> {
    #[inline(always)]
    pub(super) fn new(columns: &'a [u32], point: &'a mut [u32], step_key: u64) -> Self {
        (0..).zip(&mut *point).for_each(|(j, word)| *word = (hash(step_key, j) >> 32) as u32);
        Self { columns, point, rank: 0, random_key: hash(step_key, u64::MAX - 1) }
    }

    /// How far through its rank's box the point is, in 32 digits.
    #[inline(always)]
    pub(super) fn fraction(&self) -> u32 {
        self.point[0]
    }

    #[inline(always)]
    pub(super) fn stream<'b>(&'b self, past_net: &'b Cell<u64>) -> Stream<'b> {
        Stream::new(&self.point[1..], hash(self.random_key, self.rank.into()), past_net)
    }

    #[inline(always)]
    pub(super) fn step(&mut self) {
        let width = self.point.len();
        let column = &self.columns[self.rank.trailing_ones() as usize * width..][..width];
        self.point.iter_mut().zip(column).for_each(|(word, change)| *word ^= change);
        self.rank += 1;
    }
}
