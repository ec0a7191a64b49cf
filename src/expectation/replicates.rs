//! Independent replicates of a `fixed` net, which on a smooth model give a far narrower interval than blocks do.

use core::ops::RangeInclusive;

use super::evaluator::{Evaluator, Halt};
use super::points::InputPoints;
use super::sample::{Sample, Tally};
use super::standing::{Assessment, Standing};
use super::{FixedNets, Settings};
use crate::Error;
use crate::base::hash::hash;
use crate::estimate::Output;
use crate::estimate::evaluation::value::sealed::Few;
use crate::estimate::statistics::blocks::{GREATEST_RATE, LEAST_RATE};
use crate::estimate::statistics::summary::{Level, Tolerance};
use crate::tables::FIXED_SIZES;

/// An interval costs least with about six replicates. Past the second number, a larger net is cheaper.
const REPLICATES: RangeInclusive<u64> = 6..=16;
/// Student's interval from so few skewed means, taken as soon as it is narrow enough, covers only about 91%.
const WIDENING: f64 = 1.2;
/// A forecast over more doublings than this is a guess, so such a size is reached in several steps.
const MOST_DOUBLINGS: u32 = 4;
/// How much better a `fixed` net is cannot be known before one is tried. So the first replicates take at most this
/// part of what the growing net would still need.
const PARTS_FOR_TRIAL: f64 = 3.0;

pub(super) struct Replicates<'a, V: Output> {
    nets: FixedNets,
    settings: &'a Settings,
    tolerance: Tolerance,
    sample: Sample<'a, V>,
    /// The estimate before this size, from the growing net or from a smaller `fixed` one.
    earlier: Standing<V>,
}

impl<'a, V: Output> Replicates<'a, V> {
    /// They take over from a growing net of these `points`, which stands as `earlier` says.
    pub(super) fn new(
        nets: FixedNets,
        points: InputPoints<'a>,
        settings: &'a Settings,
        tolerance: Tolerance,
        earlier: Standing<V>,
    ) -> Self {
        Self { nets, settings, tolerance, sample: Sample::new(points, settings.seed, settings.is_log), earlier }
    }

    fn size(&self) -> u32 {
        self.sample.points.net.log2_points()
    }

    /// Chooses between more replicates and a larger net. It returns the count to grow to, if what is `left` of the
    /// budget allows either.
    pub(super) fn next_count(&mut self, left: u64) -> Result<Option<u64>, Error> {
        let Some(standing) = self.standing() else { return self.start(self.first_size().min(size_within(left)), left) };
        if let Some(size) = self.larger_size(&standing, left) {
            self.earlier = standing;
            return self.start(size, left);
        }
        // Past the largest net only more replicates help, and there may be very many.
        let more = (standing.count >> self.size()).div_ceil(*REPLICATES.end()).min(left >> self.size());
        Ok((more > 0).then_some(standing.count + (more << self.size())))
    }

    pub(super) fn grow_to(&mut self, target: u64, evaluator: &mut Evaluator<'_>) -> Result<(), Halt> {
        self.sample.grow_to(target, evaluator, &mut |_, _, _| Ok(()))
    }

    fn start(&mut self, size: u32, left: u64) -> Result<Option<u64>, Error> {
        let net = (self.nets)(self.sample.points.dimension(), size).ok_or(Error::DAMAGED)?;
        let points = InputPoints::warped(net, self.sample.points.map);
        // The warp's weights multiply only what is left of a value once the mean is taken away.
        let offsets = self.earlier.each().iter().map(|own| own.summary.mean);
        self.sample.restart(points, hash(self.settings.seed, size.into()), offsets);
        Ok(Some(REPLICATES.start() << size).filter(|&count| count <= left))
    }

    fn first_size(&self) -> u32 {
        let by_forecast = (self.earlier.remaining(self.tolerance) / PARTS_FOR_TRIAL) as u64;
        size_within(by_forecast.min(self.earlier.count << MOST_DOUBLINGS))
    }

    /// The size to go on to, unless more replicates of this one are cheaper.
    fn larger_size(&self, standing: &Standing<V>, left: u64) -> Option<u32> {
        let needed = standing.count as f64 + standing.remaining(self.tolerance);
        let doublings = size_within(needed as u64).saturating_sub(self.size()).max(1);
        // A step that cannot be the last one stays well short of the forecast, so that little of it is lost.
        let doublings = if doublings < MOST_DOUBLINGS { doublings } else { (doublings / 2).min(MOST_DOUBLINGS) };
        let size = (self.size() + doublings).min(size_within(left));

        let has_room = standing.count < REPLICATES.end() << self.size();
        let by_replicates = standing.remaining_at(self.tolerance, LEAST_RATE);
        let are_replicates_cheaper = has_room && by_replicates < (REPLICATES.start() << size) as f64;
        (size > self.size() && !are_replicates_cheaper).then_some(size)
    }

    /// The estimates, once two replicates are whole.
    pub(super) fn standing(&self) -> Option<Standing<V>> {
        let replicates = self.sample.count().checked_shr(self.size()).filter(|&replicates| replicates >= 2)?;
        let level = Level::new(self.settings.confidence, replicates as u32);
        let tallies = self.sample.tallies.as_ref().iter().enumerate();
        let outputs = tallies.map(|(output, tally)| self.assess(output, tally, replicates, level));
        Some(Standing { outputs: Few::gather(outputs), count: replicates << self.size() })
    }

    fn assess(&self, output: usize, tally: &Tally, replicates: u64, level: Level) -> Assessment {
        let size = self.size();
        let standard_error = WIDENING * tally.blocks.standard_error_at(size);
        let mut summary = self.sample.summary(output, tally, tally.blocks.mean_at(size), standard_error);
        summary.replicates = replicates as u32;
        summary.points = 1 << size;

        let earlier = self.earlier.each()[output];
        let own = Assessment { summary, level, polynomial_terms: 0, ..earlier };
        if earlier.summary.replicates == 1 {
            return own;
        }
        // The fall since the last size is noisy, so it counts only for half.
        let doublings = libm::log2((replicates << size) as f64 / self.earlier.count as f64);
        let since_last_size = libm::log2(earlier.half_width() / own.half_width()) / doublings;
        Assessment { rate: GREATEST_RATE.min(LEAST_RATE.max(earlier.rate.midpoint(since_last_size))), ..own }
    }
}

/// The largest size whose first replicates take no more than so many evaluations, or the least that there is.
fn size_within(evaluations: u64) -> u32 {
    (evaluations / REPLICATES.start()).max(1).ilog2().clamp(FIXED_SIZES.0, FIXED_SIZES.1)
}
