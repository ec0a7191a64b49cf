//! Ranking the chains.
//!
//! With one key, the ranks are in order of key and then of place. With several, the chains are halved at the
//! median of the first key in that order, each half at the median of the second, and so on round the keys.
//! No two chains are equal in that order, so every method gives the same ranks.

use super::scratch::Scratch;
use crate::base::number::real::ordered;
use crate::base::simd;

/// Fewer chains than this are sorted faster by comparisons.
const LEAST_FOR_RADIX: usize = 64;
/// A pass of the radix sort takes at most so many bits, so that its counts stay in the first cache.
const MAX_DIGIT_BITS: u32 = 10;
/// There are 2 to this power cells for each chain, so that few chains share one.
const SPARE_BITS: u32 = 7;
const MAX_PASSES: usize = 3;

/// Leaves the chains' places in order of rank, in the first of the scratch memory's orders.
pub(super) fn rank(keys: usize, scratch: &mut Scratch<'_>) {
    let count = scratch.spare.len();
    for (bits, order) in scratch.keys.chunks_exact(count).zip(scratch.orders.chunks_exact_mut(count)) {
        // Processors without vectors have no room for the counts, and may do `f64` in software.
        if !simd::AVAILABLE {
            sort_by_counting(bits, order, scratch.spare, scratch.more_spare);
        } else if count >= LEAST_FOR_RADIX {
            sort_by_cells(bits, order, scratch.spare, scratch.more_spare);
        } else {
            (0..).zip(&mut *order).for_each(|(place, entry)| *entry = place);
            sort_by_comparisons(bits, order);
        }
    }
    if keys > 1 {
        split_at_medians(keys, scratch);
    }
}

fn sort_by_comparisons(bits: &[u64], places: &mut [u32]) {
    let key = |&place: &u32| (ordered(bits[place as usize] as i64), place);
    if simd::AVAILABLE {
        places.sort_unstable_by_key(key);
    } else {
        crate::base::sort::heapsort(places, |a, b| key(a) < key(b));
    }
}

/// Cuts the keys' range into about a cell for each chain, by integer steps alone, and sorts by cell in one pass.
fn sort_by_counting(bits: &[u64], order: &mut [u32], cells: &mut [u32], starts: &mut [u32]) {
    write_integer_cells(bits, cells);
    starts.fill(0);
    cells.iter().for_each(|&cell| starts[cell as usize] += 1);
    let mut total = 0;
    for start in &mut *starts {
        total += core::mem::replace(start, total);
    }
    for (place, &cell) in (0..).zip(&*cells) {
        let start = &mut starts[cell as usize];
        order[*start as usize] = place;
        *start += 1;
    }
    sort_within_cells(bits, cells, order);
}

/// Writes each key in fixed point, and then the leading bits of its distance from the least.
fn write_integer_cells(bits: &[u64], cells: &mut [u32]) {
    /// The binary digits of the largest key, which leave room for a difference of two.
    const DIGITS: u32 = 29;
    const NOT_FINITE: u32 = 0x7ff;
    let exponent = |bits: u64| (bits >> (f64::MANTISSA_DIGITS - 1)) as u32 & NOT_FINITE;
    let largest = bits.iter().map(|&bits| exponent(bits)).filter(|&own| own < NOT_FINITE).max().unwrap_or(0);
    let (mut least, mut most) = (1 << DIGITS, -1 << DIGITS);
    for (cell, &bits) in cells.iter_mut().zip(bits) {
        let mantissa = ((bits << 11) >> (64 - DIGITS)) as u32 | 1 << (DIGITS - 1);
        let size = largest.checked_sub(exponent(bits)).map(|under| mantissa >> under.min(DIGITS));
        let magnitude = size.unwrap_or(1 << DIGITS) as i32;
        let fixed = if (bits as i64) < 0 { -magnitude } else { magnitude };
        if size.is_some() {
            least = fixed.min(least);
            most = fixed.max(most);
        }
        *cell = fixed as u32;
    }
    let range = (most - least).max(0);
    let shift = (u32::BITS - range.leading_zeros()).saturating_sub(cells.len().ilog2());
    cells.iter_mut().for_each(|cell| *cell = ((*cell as i32 - least).min(range).max(0) >> shift) as u32);
}

/// Cuts the keys' range into equal cells, sorts by cell with a radix sort, and compares only the chains that
/// share a cell.
fn sort_by_cells(bits: &[u64], order: &mut [u32], cells: &mut [u32], spare: &mut [u32]) {
    let wanted_bits = bits.len().ilog2() + SPARE_BITS;
    let passes = wanted_bits.div_ceil(MAX_DIGIT_BITS).min(MAX_PASSES as u32);
    let digit_bits = wanted_bits.div_ceil(passes).min(MAX_DIGIT_BITS);
    simd::dispatch!(simd::level(), _ => write_cells(bits, 1 << (passes * digit_bits), cells));

    // The last pass must write to `order`.
    let (mut from, mut to) = if passes.is_multiple_of(2) { (&mut *order, spare) } else { (spare, &mut *order) };
    (0..).zip(&mut *from).for_each(|(place, entry)| *entry = place);
    for pass in 0..passes {
        sort_by_digit(cells, pass * digit_bits, digit_bits, from, to);
        (from, to) = (to, from);
    }
    sort_within_cells(bits, cells, order);
}

/// Infinite keys get the first and the last cell, and so do not stretch the range. Ended chains get the first.
#[inline(always)]
fn write_cells(bits: &[u64], cell_count: u32, cells: &mut [u32]) {
    const LANES: usize = 16;
    let (mut least, mut most) = ([f64::MAX; LANES], [f64::MIN; LANES]);
    for line in bits.as_chunks::<LANES>().0 {
        for i in 0..LANES {
            let key = f64::from_bits(line[i]);
            let key = if key.abs() <= f64::MAX { key } else { f64::NAN };
            least[i] = if key < least[i] { key } else { least[i] };
            most[i] = if key > most[i] { key } else { most[i] };
        }
    }
    let (least, most) = (least.into_iter().fold(f64::MAX, f64::min), most.into_iter().fold(f64::MIN, f64::max));
    let last = f64::from(cell_count - 1);
    let scale = ((last - 2.0) / (most - least)).clamp(f64::MIN_POSITIVE, f64::MAX);
    for (cell, &bits) in cells.iter_mut().zip(bits) {
        let place = (f64::from_bits(bits) - least) * scale + 1.0;
        let place = if place > 0.0 { place } else { 0.0 };
        let place = if place < last { place } else { last };
        *cell = (place + crate::base::elementary::ROUNDER).to_bits() as u32;
    }
}

/// One stable pass of a radix sort, from `from` to `to`.
fn sort_by_digit(cells: &[u32], shift: u32, digit_bits: u32, from: &[u32], to: &mut [u32]) {
    const DIGITS: usize = 1 << MAX_DIGIT_BITS;
    let mask = ((1 << digit_bits) - 1) % DIGITS;
    let digit = |cell: u32| (cell >> shift) as usize & mask;
    let mut starts = [0u32; DIGITS];
    cells.iter().for_each(|&cell| starts[digit(cell)] += 1);
    let mut total = 0;
    for start in &mut starts[..=mask] {
        (*start, total) = (total, total + *start);
    }
    for &place in from {
        let start = &mut starts[digit(cells[place as usize])];
        to[*start as usize] = place;
        *start += 1;
    }
}

/// The chains of a cell are in order of place, which is right already if they tie.
fn sort_within_cells(bits: &[u64], cells: &[u32], order: &mut [u32]) {
    let (mut rank, mut previous) = (0, i64::MIN);
    while rank < order.len() {
        let key = ordered(bits[order[rank] as usize] as i64);
        if key >= previous {
            (rank, previous) = (rank + 1, key);
            continue;
        }
        let is_elsewhere = |&place: &u32| cells[place as usize] != cells[order[rank] as usize];
        let start = order[..rank].iter().rposition(is_elsewhere).map_or(0, |before| before + 1);
        let end = order[rank..].iter().position(is_elsewhere).map_or(order.len(), |len| rank + len);
        sort_by_comparisons(bits, &mut order[start..end]);
        (rank, previous) = (end, i64::MIN);
    }
}

/// Every key's list holds the same groups of chains, each sorted by that key. A level halves each group in one
/// list, where the halves are in place already, and deals the other lists' groups into the same halves.
fn split_at_medians(keys: usize, scratch: &mut Scratch<'_>) {
    let (is_upper, dealt) = (&mut *scratch.spare, &mut *scratch.more_spare);
    let count = is_upper.len();
    let levels = count.ilog2() as usize;
    for level in 0..levels {
        let (key, log2_half) = (level % keys, levels - 1 - level);
        for (position, &place) in scratch.orders[key * count..][..count].iter().enumerate() {
            is_upper[place as usize] = (position >> log2_half) as u32 & 1;
        }
        // Only the keys of the next levels are needed again.
        for later in (level + 1..levels).take(keys - 1) {
            let order = &mut scratch.orders[later % keys * count..][..count];
            deal(order, is_upper, 1 << log2_half, dealt);
            order.copy_from_slice(dealt);
        }
    }
    let last_key = levels.saturating_sub(1) % keys;
    scratch.orders.copy_within(last_key * count..(last_key + 1) * count, 0);
}

/// Puts each group's lower chains before its upper ones, and keeps their order. It has no branch on the data.
fn deal(order: &[u32], is_upper: &[u32], half: usize, dealt: &mut [u32]) {
    for (group, dealt) in order.chunks_exact(2 * half).zip(dealt.chunks_exact_mut(2 * half)) {
        let mut uppers = 0;
        for (position, &place) in group.iter().enumerate() {
            let side = is_upper[place as usize] as usize;
            dealt[core::hint::select_unpredictable(side == 1, half + uppers, position - uppers)] = place;
            uppers += side;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::{hash, uniform};
    use crate::simulate::ensemble::{keys::ENDED, scratch_len};

    /// The definition.
    fn naive(keys: &[&[u64]], places: &mut [u32], level: usize) {
        if places.len() > 1 {
            let key = |place: u32| f64::from_bits(keys[level % keys.len()][place as usize]);
            places.sort_by(|&a, &b| key(a).total_cmp(&key(b)).then(a.cmp(&b)));
            let (lower, upper) = places.split_at_mut(places.len() / 2);
            naive(keys, lower, level + 1);
            naive(keys, upper, level + 1);
        }
    }

    #[test]
    fn the_ranks_are_those_of_the_definition() {
        let edges = [f64::NEG_INFINITY, f64::INFINITY, f64::from_bits(ENDED), f64::MAX, f64::MIN, 0.0, 5e-324];
        let kinds: [&dyn Fn(f64) -> f64; 7] = [
            &|u| u - 0.5,
            &|u| (5.0 * u).floor(),
            &|u| (700.0 * u).exp(),
            &|u| 1e9 + 1e-4 * u,
            &|u| edges[(u * 3.0) as usize],
            &|u| edges.get((u * 20.0) as usize).copied().unwrap_or(u),
            &|_| 3.0,
        ];
        for case in 0..420 {
            let (keys, count) = (1 + case as usize % 4, 1 << (case % 15));
            let mut storage = vec![0; scratch_len(keys, 1, count)];
            let mut storage = &mut storage[..];
            let mut scratch = Scratch::within(&mut storage, keys, 1, count).unwrap();
            for (i, bits) in (0..).zip(&mut *scratch.keys) {
                *bits = kinds[hash(case, i / count as u64) as usize % 7](uniform(case, i)).to_bits();
            }
            let mut expected: Vec<u32> = (0..count as u32).collect();
            naive(&scratch.keys.chunks(count).collect::<Vec<_>>(), &mut expected, 0);
            rank(keys, &mut scratch);
            assert!(scratch.orders[..count] == expected, "case {case}");
            if keys == 1 {
                sort_by_counting(scratch.keys, scratch.orders, scratch.spare, scratch.more_spare);
                assert!(scratch.orders == expected, "case {case}, by counting");
            }
        }
    }
}
