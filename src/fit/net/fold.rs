//! Choosing the best small net inside a large one, from the large one's power spectrum.
//!
//! The half of a net whose indices are orthogonal to v has the net's variance plus P[v], and the
//! spectrum P[x] + P[x ^ v]. A beam search folds like that until the size is reached.
//!
//! The least P[v] alone is short-sighted, since most of the cost comes with the last folds. So a fold
//! is also judged by how well it lays strong coefficients on each other, which keeps the rest weak.
//! That is an autocorrelation, and two transforms give it for every v at once.

use crate::base::parallel;
use crate::base::simd::{self, dispatch};
use crate::base::walsh::transform;

/// The folds that are forecast for each place in the next beam, so that the beam has some to choose among.
const CANDIDATES_PER_PLACE: usize = 4;
/// A wider beam finds nothing better.
const WIDEST_BEAM: usize = 4096;
/// The short-sighted search gets one part in so many of the work.
const PARTS_FOR_FIRST_SEARCH: usize = 8;
/// The second search calls a coefficient weak if it is under this share of the first one's variance.
const TEMPERATURE: f32 = 0.3;
/// A coefficient this many times the temperature is as strong as any, and its cube still fits an `f32`.
const STRONGEST: f32 = 1e3;
/// The transforms' rounding can leave an overlap at 0 or under, which has no logarithm.
const LEAST_OVERLAP: f32 = 1e-30;
/// Two variances that differ only in so many last bits are of the same net.
const ROUNDING_BITS: u32 = 4;

/// A net inside the mother, with its spectrum.
#[derive(Clone)]
struct Folded {
    /// Entry 0 is the variance that the folds have added.
    power: Vec<f32>,
    /// Its columns, and those dropped on the way, each as a sum of the mother's.
    columns: Vec<u32>,
    dropped: Vec<u32>,
}

impl Folded {
    fn fold(&self, v: usize) -> Self {
        let pivot = v.ilog2() as usize;
        let block = 1 << pivot;
        let mut power = Vec::with_capacity(self.power.len() / 2);
        for pair in self.power.chunks_exact(2 * block) {
            power.extend((0..block).map(|x| pair[x] + pair[x ^ v]));
        }
        let lost = self.columns[pivot];
        let kept = self.columns.iter().enumerate().filter(|(c, _)| *c != pivot);
        let columns = kept.map(|(c, column)| if v >> c & 1 == 1 { column ^ lost } else { *column }).collect();
        Self { power, columns, dropped: [&self.dropped[..], &[lost]].concat() }
    }

    /// The `count` most promising folds, each after the variance to which it should lead.
    ///
    /// `later` coefficients will join it in further folds. Were they drawn at random, the chance that all
    /// are weak on the scale of `temperature` would be the mean of exp(-P / temperature) to that power.
    fn best_folds(&self, count: usize, later: f32, temperature: f32) -> Vec<(f32, usize)> {
        let mut forecasts: Vec<f32> = self.power.iter().map(|power| self.power[0] + power).collect();
        if later > 0.0 && temperature > 0.0 {
            let mut overlaps = self.power.clone();
            dispatch!(simd::level(), _ => to_weaknesses(&mut overlaps, temperature));
            transform(&mut overlaps);
            overlaps.iter_mut().for_each(|it| *it *= *it);
            transform(&mut overlaps);
            dispatch!(simd::level(), _ => subtract_logarithms(&mut forecasts, later * temperature, &overlaps));
        }
        least(&forecasts, count)
    }
}

/// Replaces each power P by about exp(-P / temperature), divided by the number of powers.
#[inline(always)]
fn to_weaknesses(powers: &mut [f32], temperature: f32) {
    let scale = 1.0 / powers.len() as f32;
    for power in powers {
        let x = (*power / temperature).min(STRONGEST);
        // A rational stand-in for the exponential, which would cost more than the transforms.
        *power = 1.0 / (1.0 + x * (1.0 + x * (0.5 + x / 6.0))) * scale;
    }
}

#[inline(always)]
fn subtract_logarithms(forecasts: &mut [f32], factor: f32, overlaps: &[f32]) {
    for (forecast, overlap) in forecasts.iter_mut().zip(overlaps) {
        *forecast -= factor * logarithm(overlap.max(LEAST_OVERLAP));
    }
}

/// ln `x` to five digits, in steps that vectorize.
#[inline(always)]
fn logarithm(x: f32) -> f32 {
    // Wrapping steps have no overflow check, which would keep the loop from being vectorized.
    let twos = x.to_bits().wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits()) as i32 >> 23;
    let mantissa = f32::from_bits(x.to_bits().wrapping_sub((twos << 23) as u32));
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    twos as f32 * std::f32::consts::LN_2 + s * (2.0 + s * s * (2.0 / 3.0 + 0.4 * s * s))
}

/// The `count` least values after the first, with their places, in order.
fn least(values: &[f32], count: usize) -> Vec<(f32, usize)> {
    let (mut kept, mut bar) = (Vec::with_capacity(count + 1), f32::INFINITY);
    for (place, &value) in values.iter().enumerate().skip(1) {
        if value < bar || kept.is_empty() {
            kept.insert(kept.partition_point(|&(other, _)| other <= value), (value, place));
            kept.truncate(count);
            bar = if kept.len() == count { kept[count - 1].0 } else { bar };
        }
    }
    kept
}

/// Folds `mother` down to 2^`size` points, holding about `work` coefficients at each step.
fn beam_search(mother: &Folded, size: usize, work: usize, temperature: f32) -> Folded {
    let mut beam = vec![mother.clone()];
    for from in (size + 1..=mother.columns.len()).rev() {
        let width = if from == size + 1 { 1 } else { (work >> (from - 1)).clamp(1, WIDEST_BEAM) };
        let folds_per_parent = (CANDIDATES_PER_PLACE * width).div_ceil(beam.len()).clamp(1, width);
        let sizes_left = from - 1 - size;
        let cosets_still_to_fold = ((1u64 << sizes_left) - 1) as f32;
        let folds = |parent: usize| {
            let best = beam[parent].best_folds(folds_per_parent, cosets_still_to_fold, temperature);
            best.into_iter().map(move |(forecast, v)| (forecast, parent, v))
        };
        let mut folds: Vec<_> = parallel::map(beam.len(), folds).into_iter().flatten().collect();
        folds.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The same folds in another order give the same net, and the same variance but for rounding.
        let mut seen = std::collections::HashSet::new();
        folds.retain(|&(_, parent, v)| {
            seen.insert((beam[parent].power[0] + beam[parent].power[v]).to_bits() >> ROUNDING_BITS)
        });
        folds.truncate(width);
        beam = parallel::map(folds.len(), |place| {
            let (_, parent, v) = folds[place];
            beam[parent].fold(v)
        });
    }
    beam.swap_remove(0)
}

/// New columns for a mother with this `power` spectrum, each as a sum of its own, given as bits. The
/// first `size` are the best net found; fewer and more are good nets too, and all are the mother.
pub(super) fn best_columns(mut power: Vec<f32>, size: usize, work: usize) -> Vec<u32> {
    power[0] = 0.0;
    // Values come in Gray-code order, in which a bit of the index sets two columns.
    let columns = (0..power.len().ilog2()).map(|c| 3 << c >> 1).collect();
    let mother = Folded { power, columns, dropped: Vec::new() };
    // A short-sighted search finds the scale of the variance within reach. The second starts from that.
    let first = beam_search(&mother, size, work / PARTS_FOR_FIRST_SEARCH, 0.0);
    let second = beam_search(&mother, size, work, TEMPERATURE * first.power[0]);
    let best = if second.power[0] < first.power[0] { second } else { first };
    // The smaller sizes, each greedily from the one above.
    let smallest = (0..size).rev().fold(best, |net, size| beam_search(&net, size, 1, 0.0));
    smallest.dropped.into_iter().rev().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::hash;
    use crate::base::number::word::set_bits;
    use crate::base::walsh::coefficients;

    /// Planted: the mean over a chosen subnet is the same on every coset, and over no other.
    #[test]
    fn the_search_finds_a_subnet_that_is_exact() {
        let planted = [0b10_0110_0101u32, 0b01_1000_1110, 0b11_0101_0001];
        let quiet: Vec<u32> = (1..8).map(|sum| set_bits(sum).fold(0, |x, i| x ^ planted[i as usize])).collect();
        let mut values: Vec<f64> =
            (0..1024).map(|x| if quiet.contains(&x) { 0.0 } else { 1.0 + (hash(2, x.into()) % 9) as f64 }).collect();
        transform(&mut values);
        let power = coefficients(values.iter().copied()).iter().map(|it| (it * it) as f32).collect();
        let columns = best_columns(power, 7, 1 << 14);

        let index_of = |natural: u32| (0..10).fold(0, |index, shift| index ^ natural >> shift) as usize;
        let point = |i: u64| set_bits(i).fold(0, |sum, c| sum ^ columns[c as usize]);
        let means: Vec<f64> = (0..8)
            .map(|coset| (0..128).map(|i| values[index_of(point(128 * coset + i))]).sum::<f64>() / 128.0)
            .collect();
        assert!(means.iter().all(|mean| (mean - means[0]).abs() < 1e-9), "{means:?}");
        assert_eq!((0..1024).map(point).collect::<std::collections::HashSet<_>>().len(), 1024);
    }
}
