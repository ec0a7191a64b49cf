//! The error of a statistic, from the influence of each value on it.
//!
//! A statistic moves as the mean of its values' influences does. So the blocks of the influences give its error, and
//! the largest of them show what the values may have missed.

use crate::base::number::real::Float;
use crate::estimate::Warning;
use crate::estimate::statistics::blocks::Blocks;

/// So many of the largest influences stand for their tail.
const KEPT: usize = 16;
/// Their mean excess over the least of them, as a share of that one, is a / (1 - a) for a power law of index a. Up to
/// this excess a tail is as light as a normal's.
const LIGHT_EXCESS: f32 = 0.25;
/// From this excess on, the influences have no variance to speak of.
const HEAVY_EXCESS: f32 = 1.25;
/// A piece of the domain that no point met may have the volume of so many points' cells.
const UNSEEN_CELLS: f32 = 3.0;
/// The count of the points past a threshold may be out by so many, although all of a net's blocks agree.
pub(super) const MISCOUNT: f32 = 1.5;
/// The interval needs no more blocks than this, so a net's influences are first averaged in groups.
const MOST_GROUPS: usize = 64;
/// Terms are worked out so many at a time, side by side.
const RUN: usize = 16;

/// Writes the terms from a place on, over zeros.
pub(super) type Terms<'a, T> = &'a dyn Fn(usize, &mut [T]);

/// The mean of the terms at these `places`. `see` is shown each run of them.
#[inline(always)]
pub(super) fn mean_of<T: Float>(
    places: core::ops::Range<usize>,
    terms: Terms<'_, T>,
    mut see: impl FnMut(&[T; RUN]),
) -> T {
    let share = T::ONE / T::from_u32(places.len() as u32);
    let (mut sum, mut lost) = (T::ZERO, T::ZERO);
    for first in places.clone().step_by(RUN) {
        let mut run = [T::ZERO; RUN];
        terms(first, &mut run[..RUN.min(places.end - first)]);
        see(&run);
        let quarter = |lane: usize| {
            (run[lane] * share + run[lane + 4] * share) + (run[lane + 8] * share + run[lane + 12] * share)
        };
        // Kahan's compensated sum.
        let (next, earlier) = ((quarter(0) + quarter(2)) + (quarter(1) + quarter(3)) + lost, sum);
        sum = earlier + next;
        lost = next - (sum - earlier);
    }
    sum
}

pub(super) struct Influences<T> {
    /// The largest sizes, falling.
    largest: [T; KEPT],
}

/// The half width of a mean of influences.
pub(super) struct Spread<T> {
    pub(super) standard_error: T,
    /// What the values that no point has met may add.
    pub(super) unseen: T,
    /// What a threshold could cost, on which all blocks or replicates agree.
    pub(super) of_threshold: T,
    pub(super) warning: Option<Warning>,
}

impl<T: Float> Influences<T> {
    /// Of `len` values, which are those of one scrambled net or of several `replicates`.
    #[inline(never)]
    pub(super) fn spread((len, replicates): (usize, usize), influences: Terms<'_, T>, base: T) -> Spread<T> {
        let (mut all, mut blocks) = (Self { largest: [T::ZERO; KEPT] }, Blocks::NEW);
        let of_net = 1 << (len / MOST_GROUPS).max(1).ilog2().min(len.trailing_zeros());
        let group = if replicates == 1 { of_net } else { len / replicates };
        for first in (0..len).step_by(group) {
            blocks.add(mean_of(first..first + group, influences, |run| {
                if run.iter().fold(false, |any, own| any | (own.abs() > all.largest[KEPT - 1])) {
                    run.iter().for_each(|own| all.keep_if_large(own.abs()));
                }
            }));
        }
        let standard_error =
            if replicates == 1 { blocks.weighted_mean(T::from_u32(2)).1 } else { blocks.standard_error_at(0) };
        let miscount = T::from_f32(if replicates == 1 { MISCOUNT } else { UNSEEN_CELLS });
        let ((unseen, warning), count) = (all.tail(base), T::from_u32(len as u32));
        Spread { standard_error, unseen: unseen / count, of_threshold: miscount * all.largest[1] / count, warning }
    }

    #[inline(always)]
    fn keep_if_large(&mut self, mut size: T) {
        if size > self.largest[KEPT - 1] {
            for kept in &mut self.largest {
                if size > *kept {
                    core::mem::swap(kept, &mut size);
                }
            }
        }
    }

    /// What unseen values may add to the sum, and any warning. The influences start `base` from the centre.
    fn tail(&self, base: T) -> (T, Option<Warning>) {
        let [first, second, .., least] = self.largest;
        let sum = self.largest.iter().fold(T::ZERO, |sum, &size| sum + (size - least) / T::from_u32(KEPT as u32 - 1));
        let excess = if sum > T::ZERO { sum / (least + base) } else { T::ZERO };
        let is_heavy = excess > T::from_f32(HEAVY_EXCESS);
        let past_light = if is_heavy { T::from_f32(HEAVY_EXCESS) } else { excess } - T::from_f32(LIGHT_EXCESS);
        // The largest may be a lucky one, so the next stands for it.
        let of_tail = T::from_f32(UNSEEN_CELLS) * (second + base) * past_light;
        let of_flat_piece = if first == second { T::from_f32(MISCOUNT) * first } else { T::ZERO };
        (of_tail.max(of_flat_piece), is_heavy.then_some(Warning::HeavyTail))
    }
}
