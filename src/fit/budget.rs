//! How a fit's evaluations are shared out among its stages.

use std::ops::RangeInclusive;

/// The evaluations for each input that pay for differences at about thirty points.
const LEAST_AN_INPUT: u64 = 64;
/// What pays for every stage of a map of up to 128 inputs.
const LEAST_FOR_MAP: u64 = 4096;
/// Some hundred gradients, which are what the rotation needs. It gains most, so a small budget goes there first.
const PILOT_AN_INPUT: u64 = 384;
/// Trials are of the largest size at which the budget is this many replicates.
const REPLICATES_IN_BUDGET: u64 = 128;
/// With fewer replicates of each, a race between two plans is a toss. More than the second number tell nothing new.
const REPLICATES_IN_RACE: RangeInclusive<u64> = 5..=64;

/// A step of the fit that gets a share of some evaluations.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Classifying,
    Validation,
    MapBeforeTraining,
    MapOfEvent,
    MapOfOther,
    LeastPilot,
    MostPilot,
    Widening,
    Gradients,
    Edge,
    FirstDescent,
    BetterFrame,
    RegionsBeforeTraining,
    WidePoints,
    Midpoints,
    RefiningOneRegion,
    OwnPoints,
    Following,
    Change,
}

impl Step {
    /// The table of shares. Each is of what the stage that holds the step has left.
    pub(super) fn share_of(self, evaluations: u64) -> u64 {
        let percent = match self {
            // Of the whole budget. Validation also gets whatever the other stages do not use.
            Self::Classifying => 2,
            Self::Validation => 20,
            // Of the rest. What the map leaves goes to the search for other regions, and to training.
            Self::MapBeforeTraining => 40,
            Self::MapOfEvent => 50,
            Self::MapOfOther => 88,
            // Of the map's.
            Self::LeastPilot => 17,
            Self::MostPilot => 50,
            Self::Edge => 20,
            Self::FirstDescent => 40,
            Self::BetterFrame => 25,
            // Of the pilot's.
            Self::Widening => 33,
            Self::Gradients => 67,
            // Of what the map leaves.
            Self::RegionsBeforeTraining => 50,
            // Of the search for other regions.
            Self::WidePoints => 25,
            Self::Midpoints => 10,
            Self::RefiningOneRegion => 60,
            Self::OwnPoints => 13,
            Self::Following => 50,
            Self::Change => 50,
        };
        evaluations * percent / 100
    }
}

pub(super) fn least(dimension: usize) -> u64 {
    least_for_map(dimension).min(LEAST_AN_INPUT * dimension as u64)
}

pub(crate) fn least_for_map(dimension: usize) -> u64 {
    LEAST_FOR_MAP.max(LEAST_AN_INPUT / 2 * dimension as u64)
}

/// The least that also pays for a full pilot.
pub(crate) fn useful_for_map(dimension: usize) -> u64 {
    LEAST_FOR_MAP.max(PILOT_AN_INPUT * dimension as u64)
}

/// The largest size whose trials a budget pays for.
pub(crate) fn trial_size(budget: u64) -> u32 {
    (budget / REPLICATES_IN_BUDGET).max(1).ilog2()
}

/// Of the evaluations that validation leaves `free`, those for the map.
pub(super) fn for_map(free: u64, will_train: bool, has_event: bool) -> u64 {
    let without_training = if has_event { Step::MapOfEvent } else { Step::MapOfOther }.share_of(free);
    let before_training = Step::MapBeforeTraining.share_of(free).max(without_training.min(LEAST_FOR_MAP));
    if will_train { before_training } else { without_training }
}

pub(super) fn for_pilot(for_map: u64, dimension: usize) -> u64 {
    (PILOT_AN_INPUT * dimension as u64).clamp(Step::LeastPilot.share_of(for_map), Step::MostPilot.share_of(for_map))
}

/// The replicates of 2^`size` points that the plain plan gets at the start.
pub(super) fn replicates_to_classify(budget: u64, size: u32) -> u64 {
    (Step::Classifying.share_of(budget) >> size).clamp(*REPLICATES_IN_RACE.start(), *REPLICATES_IN_RACE.end())
}

/// The evaluations that the earlier stages must leave for validation: at least eight replicates of each plan.
pub(super) fn for_validation(budget: u64, size: u32) -> u64 {
    (Step::Validation.share_of(budget) >> size).clamp(2 * 8, 2 * REPLICATES_IN_RACE.end()) << size
}

/// The replicates of each of two plans of 2^`size` points that `left` pays for, if they are enough for a race.
pub(super) fn replicates_to_race(left: u64, size: u32) -> Option<u64> {
    Some(((left / 2) >> size).min(*REPLICATES_IN_RACE.end())).filter(|count| REPLICATES_IN_RACE.contains(count))
}
