//! Replicates of a pre-scrambled net, which on a smooth model have far less error than one net that the seed scrambled.

use core::ops::RangeInclusive;

use super::evaluator::Evaluator;
use super::points::InputPoints;
use super::problem::Nets;
use super::settings::Settings;
use super::standing::{Assessment, Standing};
use crate::base::few::Few;
use crate::base::hash::hash;
use crate::estimate::Output;
use crate::estimate::model::failure::Halt;
use crate::estimate::probes::Probes;
use crate::estimate::running::replicates::ReplicateSums;
use crate::estimate::statistics::blocks::LEAST_RATE;
use crate::estimate::statistics::summary::{Level, Summary, Tolerance};
use crate::tables::FIXED_SIZES;

/// An interval costs least with about six replicates. Past the second number, a larger net is cheaper.
const REPLICATES: RangeInclusive<u64> = 6..=16;
/// Student's interval from so few means, taken as soon as it is narrow enough, covers only about 91%.
const WIDENING: f64 = 1.2;
/// A forecast over more doublings than this is a guess, so such a size is reached in several steps.
const MOST_DOUBLINGS: u32 = 4;
/// How much better the replicates are cannot be known before they are tried. So the first take at most this part of
/// what the growing net would still need.
const PARTS_FOR_TRIAL: f64 = 3.0;
/// About the best convergence rate that a pre-scrambled net of 32 digits shows.
const GREATEST_RATE: f64 = 3.0;

pub(super) struct Replicates<'a, V: Output> {
    nets: Nets<'a>,
    settings: &'a Settings,
    /// Each has 2 to this power points.
    size: u32,
    sums: ReplicateSums<V>,
    /// The estimate before this size, from the growing net or from smaller replicates.
    earlier: Standing<V>,
    pub(super) standing: Option<Standing<V>>,
}

impl<'a, V: Output> Replicates<'a, V> {
    /// They take over from a growing net, which stands as `earlier` says.
    pub(super) fn new(nets: Nets<'a>, settings: &'a Settings, earlier: Standing<V>) -> Self {
        Self { nets, settings, size: 0, sums: ReplicateSums::new(true), earlier, standing: None }
    }

    /// Takes more replicates or those of a larger net, and says whether the budget allowed either.
    pub(super) fn advance(&mut self, evaluator: &mut Evaluator<'_>, probes: &Probes<V>) -> Result<bool, Halt> {
        let more = self.choose(evaluator.left());
        if more == 0 || more << self.size > evaluator.left() {
            return Ok(false);
        }
        let mut points = InputPoints::new(self.nets.sized(self.size), self.nets.map, self.settings.is_parallel)?;
        let seed = hash(self.settings.seed, self.size.into());
        for _ in 0..more {
            let replicate = self.sums.tallies.len() as u32;
            self.sums.open(1, 0);
            self.sums.extend::<f64>(&mut points, (seed, replicate), 1 << self.size, evaluator)?;
        }
        let replicates = self.sums.tallies.len();
        let level = Level::new(self.settings.confidence, replicates as u32);
        let summaries = self.sums.summaries((&points, seed), replicates, 1 << self.size);
        let outputs =
            summaries.as_ref().iter().enumerate().map(|(output, &own)| self.assess(output, own, level, probes));
        self.standing = Some(Standing { outputs: Few::gather(outputs), count: (replicates as u64) << self.size });
        Ok(true)
    }

    /// Sets the size, and returns how many more replicates to take of it, with so many evaluations `left`.
    fn choose(&mut self, left: u64) -> u64 {
        let larger_size = match (&self.standing, self.settings.tolerance) {
            (None, _) => Some(self.first_size().min(size_within(left))),
            (Some(standing), Some(tolerance)) => self.larger_size(standing, tolerance, left),
            (Some(_), None) => Some(size_within(left)).filter(|&size| size > self.size),
        };
        if let Some(size) = larger_size {
            if let Some(standing) = self.standing.take() {
                self.earlier = standing;
            }
            (self.size, self.sums) = (size, ReplicateSums { is_log: self.settings.is_log, ..ReplicateSums::new(true) });
            return *REPLICATES.start();
        }
        // Past the largest net only more replicates help, and there may be very many.
        let (taken, most) = (self.sums.tallies.len() as u64, u64::from(crate::estimate::MAX_REPLICATES));
        taken.div_ceil(*REPLICATES.end()).min(left >> self.size).min(most - taken)
    }

    fn first_size(&self) -> u32 {
        let by_forecast = |tolerance| (self.earlier.remaining(tolerance) / PARTS_FOR_TRIAL) as u64;
        let count = self.earlier.count;
        size_within(self.settings.tolerance.map_or(count, by_forecast).min(count << MOST_DOUBLINGS))
    }

    /// The size to go on to, unless more replicates of this one are cheaper.
    fn larger_size(&self, standing: &Standing<V>, tolerance: Tolerance, left: u64) -> Option<u32> {
        let needed = standing.count as f64 + standing.remaining(tolerance);
        let doublings = size_within(needed as u64).saturating_sub(self.size).max(1);
        // A step that cannot be the last one stays well short of the forecast, so that little of it is lost.
        let doublings = if doublings < MOST_DOUBLINGS { doublings } else { (doublings / 2).min(MOST_DOUBLINGS) };
        let size = (self.size + doublings).min(size_within(left));

        let has_room = standing.count < REPLICATES.end() << self.size;
        let by_replicates = standing.remaining_at(tolerance, LEAST_RATE);
        let are_replicates_cheaper = has_room && by_replicates < (REPLICATES.start() << size) as f64;
        (size > self.size && !are_replicates_cheaper).then_some(size)
    }

    fn assess(&self, output: usize, mut summary: Summary, level: Level, probes: &Probes<V>) -> Assessment {
        let likely_error = summary.standard_error;
        summary.standard_error *= WIDENING;
        let is_mapped = self.nets.map.plan().is_some_and(|plan| plan.layout().stretches > 0);
        if !is_mapped {
            probes.allow_for(output, &mut summary, self.sums.tails.as_ref()[output].ends(), false);
        }
        let earlier = self.earlier.each()[output];
        let own = Assessment { summary, level, likely_error, polynomial_terms: 0, ..earlier };
        if earlier.summary.replicates == 1 {
            // A pre-scrambled net's error falls faster than a scrambled one's can.
            return Assessment { rate: earlier.rate + LEAST_RATE, ..own };
        }
        // The fall since the last size is noisy, so it counts only for half.
        let doublings = libm::log2(summary.evaluations() / self.earlier.count as f64);
        let since_last_size = libm::log2(earlier.half_width() / own.half_width()) / doublings;
        Assessment { rate: GREATEST_RATE.min(LEAST_RATE.max(earlier.rate.midpoint(since_last_size))), ..own }
    }
}

/// The largest size whose first replicates take no more than so many evaluations, or the least that there is.
fn size_within(evaluations: u64) -> u32 {
    (evaluations / REPLICATES.start()).max(1).ilog2().clamp(FIXED_SIZES.0, FIXED_SIZES.1)
}
