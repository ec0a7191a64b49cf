//! The error of a statistic, from the influence of each value on it.
//!
//! A statistic moves as the mean of its values' influences does. So the blocks of the influences give its error, and
//! the largest of them show what the values may have missed.

use crate::base::number::real::sealed::Float;
use crate::estimate::Warning;
use crate::estimate::statistics::blocks::{Blocks, MOST_BLOCKS};

/// So many of the largest influences stand for their tail.
const KEPT: usize = 16;
/// Their mean excess over the least of them, as a share of that one, is a / (1 - a) for a power law of index a. Up to
/// this excess a tail is as light as a normal's.
const LIGHT_EXCESS: f32 = 0.25;
/// From this excess on, the influences have no variance to speak of.
const HEAVY_EXCESS: f32 = 1.25;
/// A piece of the domain that no point met may have the volume of so many points' cells.
const UNSEEN_CELLS: f32 = 3.0;
/// The count of the points in a flat piece may be out by so many, although all blocks agree.
pub(super) const MISCOUNT: f32 = 1.5;
/// A plain sum of so many loses no digit that matters, even in `f32`.
const LONGEST_GROUP: usize = 16;

pub(super) struct Influences<T> {
    blocks: Blocks<T>,
    /// The largest sizes, falling.
    largest: [T; KEPT],
}

/// The half width of a mean of influences.
pub(super) struct Spread<T> {
    pub(super) standard_error: T,
    /// What the values that no point has met may add.
    pub(super) unseen: T,
    pub(super) warning: Option<Warning>,
}

impl<T: Float> Influences<T> {
    /// Of the values at the places up to `len`.
    #[inline(never)]
    pub(super) fn spread(len: usize, influence: &dyn Fn(usize) -> T, base: T) -> Spread<T> {
        let mut all = Self { blocks: Blocks::NEW, largest: [T::ZERO; KEPT] };
        // The interval looks at no more blocks than these, so the influences are first averaged in small groups.
        let group = (len / MOST_BLOCKS).clamp(1, LONGEST_GROUP);
        let share = T::ONE / T::from_u32(group as u32);
        for first in (0..len).step_by(group) {
            let mut mean = T::ZERO;
            for place in first..first + group {
                let own = influence(place);
                all.keep_if_large(own.abs());
                mean = mean + own * share;
            }
            all.blocks.add(mean);
        }
        let (unseen, warning) = all.tail(base);
        Spread { standard_error: all.blocks.standard_error(), unseen: unseen / T::from_u32(len as u32), warning }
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
