//! Choosing chains in proportion to their weights.
//!
//! Weights become whole numbers, so their running sum is exact and needs no `f64`.

use super::ranked_net::RankedPoints;
use crate::{Error, Real};

/// The largest weight becomes this whole number.
const LARGEST: u32 = 1 << 31;

/// Writes each chain's weight as a whole number. Returns the sum of those, and the mean of the weights.
#[inline]
pub(super) fn read_weights<C, W: Real>(
    chains: &[C],
    weight: impl Fn(&C) -> W,
    weights: &mut [u64],
) -> Result<(u64, W), Error> {
    let mut largest = W::ZERO;
    for (place, (chain, bits)) in chains.iter().zip(&mut *weights).enumerate() {
        let weight = weight(chain);
        if !(weight >= W::ZERO && weight <= W::MAX) {
            let (value, requirement) = (weight.to_f64(), "finite and 0 or more; for a logarithm, take its exponential");
            return Err(Error::InvalidItem { name: "the weight of chain", index: place, value, requirement });
        }
        largest = if weight > largest { weight } else { largest };
        *bits = weight.bits();
    }
    if largest == W::ZERO {
        let requirement = "above 0, or no chain can be chosen: if they underflow, divide all by the largest first";
        return Err(Error::Invalid { name: "the largest weight", value: 0.0, requirement, coordinate: None });
    }
    let mut total = 0;
    for bits in &mut *weights {
        *bits = (W::from_bits(*bits) / largest * W::from_u32(LARGEST) + W::HALF).to_u32().into();
        total += *bits;
    }
    let unit = W::from_u32(LARGEST);
    let shares = W::from_u32((total / u64::from(LARGEST)) as u32) + W::from_u32(total as u32 % LARGEST) / unit;
    Ok((total, shares / W::from_u32(chains.len() as u32) * largest))
}

/// For each rank, a point within its own stratum of the `total` weight. Sorted chains need these, since one shared
/// offset triples their variance.
#[inline(always)]
pub(super) fn stratified(total: u64, log2_chains: u32, mut points: RankedPoints<'_>) -> impl FnMut() -> u64 {
    let mut rank = 0;
    move || {
        let point = (rank << 32 | u64::from(points.fraction())) << (32 - log2_chains);
        rank += 1;
        points.step();
        ((u128::from(point) * u128::from(total)) >> 64) as u64
    }
}

/// Evenly spaced points under one offset, a `fraction` of the spacing: systematic resampling. It costs a fifth as much,
/// and does as well for chains in no order.
#[inline(always)]
pub(super) fn systematic(total: u64, log2_chains: u32, fraction: u32) -> impl FnMut() -> u64 {
    // The spacing is the total over the number of chains. Its fraction is kept, so that the points are exact.
    let offset = ((u128::from(fraction) * u128::from(total)) >> 32) as u64;
    let whole_and_parts = move |parts: u64| (parts >> log2_chains, (parts << (32 - log2_chains)) as u32);
    let (whole_step, part_step) = whole_and_parts(total);
    let (mut whole, mut part) = whole_and_parts(offset);
    move || {
        let point = whole;
        let carries;
        (part, carries) = part.overflowing_add(part_step);
        whole += whole_step + u64::from(carries);
        point
    }
}

/// Writes the place of each rank's parent: the chain in which the running sum of the weights, in order of rank,
/// passes that rank's point.
#[inline]
pub(super) fn choose_parents(order: &[u32], weights: &[u64], mut next_point: impl FnMut() -> u64, parents: &mut [u32]) {
    let (mut parent_rank, mut running_sum) = (0, weights[order[0] as usize]);
    for parent in parents {
        let point = next_point();
        while running_sum <= point {
            parent_rank += 1;
            running_sum += weights[order[parent_rank] as usize];
        }
        *parent = order[parent_rank];
    }
}

/// Gives each rank a chain of its own, and turns its parent's place into that chain's. A parent's first child
/// keeps the parent's place, and each other is a copy in the place of a chain that has no child.
#[inline]
pub(super) fn copy_parents<C: Clone>(chains: &mut [C], parents: &mut [u32], free_places: &mut [u32]) {
    const TAKEN: u32 = u32::MAX;
    (0..).zip(&mut *free_places).for_each(|(place, free)| *free = place);
    parents.iter().for_each(|&parent| free_places[parent as usize] = TAKEN);
    let mut free_count = 0;
    for place in 0..free_places.len() {
        let free = free_places[place];
        free_places[free_count] = free;
        free_count += usize::from(free != TAKEN);
    }
    let (mut previous, mut used) = (TAKEN, 0);
    for place in parents {
        let parent = *place;
        if parent == previous {
            *place = free_places[used];
            used += 1;
            if let Ok([child, parent]) = chains.get_disjoint_mut([*place as usize, parent as usize]) {
                child.clone_from(parent);
            }
        }
        previous = parent;
    }
}
