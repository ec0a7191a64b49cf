//! Which date of a path each coordinate sets, and in which order the dates are worked out.

use crate::Error;
use crate::base::error::require;
use crate::base::sort::heapsort;
use crate::points::columns::MAX_PADDED_DIMENSION;
use crate::transform::bridge::{BridgeStep, halve, time_of};

pub(super) fn check(times: &[f64]) -> Result<(), Error> {
    require((1..=MAX_PADDED_DIMENSION).contains(&times.len()), "the number of times", times.len() as f64, "1 to 2^24")?;
    times.iter().zip(0..).try_for_each(|(&time, i)| {
        let requirement = "finite, 0 or more, and no earlier than the one before: sort the times";
        Error::require_of("time", i as usize, time >= time_of(times, i) && time.is_finite(), time, requirement)
    })
}

/// Writes a step for each of the `times`. On uneven dates, halving by time gives up to three times less variance than
/// halving by their number.
pub(super) fn write(times: &[f64], steps: &mut [BridgeStep]) {
    halve(times, steps, |left, right| nearest_to_middle(times, left, right));
    // A date's variance can only fall as others are set, so this is the order of always taking the greatest.
    let variance = |step: &BridgeStep| {
        let [left, middle, right] = [step.left, step.middle, step.right].map(|number| time_of(times, number));
        if step.deviation > 0.0 { (middle - left) * (right - middle) / (right - left) } else { 0.0 }
    };
    let later = &mut steps[1..];
    heapsort(later, |a, b| (variance(b), a.middle) < (variance(a), b.middle));
    later.iter_mut().zip(1..).for_each(|(step, rank)| step.rank = rank);
    // Depth first, so that a date's neighbours are still in the cache.
    heapsort(later, |a, b| (a.left, b.right) < (b.left, a.right));
}

/// The number of the time strictly between two that lies nearest their middle, or the earlier of two such.
fn nearest_to_middle(times: &[f64], left: u32, right: u32) -> u32 {
    let (between, middle) =
        (&times[left as usize..right as usize - 1], time_of(times, left).midpoint(time_of(times, right)));
    let after = between.partition_point(|&time| time < middle).min(between.len() - 1);
    let is_earlier_nearer = after > 0 && middle - between[after - 1] <= (between[after] - middle).abs();
    left + 1 + after as u32 - u32::from(is_earlier_nearer)
}
