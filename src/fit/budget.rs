//! How a fit's evaluations are shared out among its stages.

/// The evaluations for each input that pay for differences at about thirty points.
const LEAST_AN_INPUT: u64 = 64;
/// What pays for every stage of a map, in all and for each input.
const LEAST_FOR_MAP: u64 = 4096;
const LEAST_FOR_MAP_AN_INPUT: u64 = 32;
/// Trials are of the largest size at which the budget is this many replicates.
const REPLICATES_IN_BUDGET: u64 = 128;
/// A round of validation, and each side of the report, take these shares of the budget, within these numbers of
/// replicates. Together that is about a third of a small budget, and a sixth of a large one.
const ROUND: (u64, [u64; 2]) = (48, [5, 32]);
const REPORT: (u64, [u64; 2]) = (20, [8, 64]);
/// The rounds that are set aside: for the candidate, for a close call or a look at a rare event, and for the
/// defensive map. A close call may go on to the second number.
const ROUNDS: [u64; 2] = [4, 32];
/// With fewer replicates of each, a race between two nets is a toss.
const LEAST_FOR_RACE: u64 = 5;
/// Some hundred gradients, which are what the rotation needs. It gains most, so a small budget goes there first.
const PILOT_AN_INPUT: u64 = 384;
/// Past this, looking for regions and tuning the map to them gains nothing.
const MOST_FOR_REGIONS: u64 = 1 << 19;

pub(super) fn least(dimension: usize) -> u64 {
    least_for_map(dimension).min(LEAST_AN_INPUT * dimension as u64)
}

pub(crate) fn least_for_map(dimension: usize) -> u64 {
    LEAST_FOR_MAP.max(LEAST_FOR_MAP_AN_INPUT * dimension as u64)
}

/// The least that also pays for a full pilot.
pub(crate) fn useful_for_map(dimension: usize) -> u64 {
    LEAST_FOR_MAP.max(PILOT_AN_INPUT * dimension as u64)
}

/// The largest size whose trials a budget pays for.
pub(crate) fn trial_size(budget: u64) -> u32 {
    (budget / REPLICATES_IN_BUDGET).max(1).ilog2()
}

/// Of the evaluations that validation leaves `free`, those for the map. Training takes three fifths. Otherwise the
/// search for hidden regions takes half if there is an event, and an eighth if there is none.
pub(super) fn for_map(free: u64, will_train: bool, has_event: bool) -> u64 {
    let without_training = if has_event { free / 2 } else { free - free / 8 };
    if will_train { (free * 2 / 5).max(without_training.min(LEAST_FOR_MAP)) } else { without_training }
}

/// The search for hidden regions may take half of what training would have. It seldom needs a tenth.
pub(super) fn for_regions(free: u64, will_train: bool) -> u64 {
    MOST_FOR_REGIONS.min(if will_train { free / 2 } else { free })
}

/// From a sixth to a half of the map's evaluations.
pub(super) fn for_pilot(for_map: u64, dimension: usize) -> u64 {
    (PILOT_AN_INPUT * dimension as u64).clamp(for_map / 6, for_map / 2)
}

/// Finding an event's edge takes a fifth of what the pilot leaves, up to what fixes its direction to a degree or so.
pub(super) fn for_edge(for_tuning: u64) -> u64 {
    (for_tuning / 5).min(1 << 16)
}

/// The trials on fresh shifts.
#[derive(Clone, Copy)]
pub(super) struct Trials {
    pub(super) size: u32,
    /// Whether that is the plan's own size, and so whether a trained net can be confirmed.
    pub(super) is_full_size: bool,
    /// The replicates of a round of validation.
    pub(super) round: u64,
    /// The fewest replicates of each side in the report.
    report: u64,
}

impl Trials {
    pub(super) fn new(budget: u64, log2_points: u32) -> Self {
        let size = trial_size(budget).min(log2_points);
        let replicates = |(share, [least, most]): (u64, [u64; 2])| ((budget >> size) / share).clamp(least, most);
        Self { size, is_full_size: size == log2_points, round: replicates(ROUND), report: replicates(REPORT) }
    }

    /// The evaluations that the earlier stages must leave.
    pub(super) fn reserve(self) -> u64 {
        (ROUNDS[0] * self.round + 2 * self.report) << self.size
    }

    pub(super) fn for_validation(self, left: u64) -> u64 {
        left.saturating_sub((2 * self.report) << self.size).min((ROUNDS[1] * self.round) << self.size)
    }

    /// The replicates of each of two plans of 2^`size` points that `left` pays for, if they are enough to compare.
    pub(super) fn for_comparison(left: u64, size: u32) -> Option<u64> {
        Some(((left / 2) >> size).min(REPORT.1[1])).filter(|&replicates| replicates >= LEAST_FOR_RACE)
    }
}
