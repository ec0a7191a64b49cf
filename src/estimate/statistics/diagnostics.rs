//! The ways in which replicates agree and are wrong, and how each is detected.
//! `docs/measurements/coverage.md` has the measured rates.

use core::fmt;

use super::sum::Sum;
use super::tails::{KEPT, TailStatistics};
use crate::base::number::word::set_bits;
use crate::points::point_source::ends::{Depths, Ends};
use crate::points::warp::Warp;
use crate::transform::inverse_normal;

/// A reason not to trust an error bar.
///
/// ```
/// use prenet::{Integrator, estimate::Warning};
///
/// let estimate = Integrator::fixed::<1, 10>(7).integrate(|[u]| u.powf(-0.9))?;
/// assert_eq!(estimate.warning, Some(Warning::HeavyTail));
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// Every value was the same, so nothing is known of an event too rare to have been met.
    NoVariation,
    /// The few largest values carry much of the integral. It is probably further out than the
    /// interval says, and its variance may be infinite.
    HeavyTail,
    /// The model returned an error, NaN or an infinity at a point further out than the estimate's own, where it was
    /// probed or a map was fitted. The estimate leaves such points out.
    FailedFarOut,
    /// The values still grow fast where the inputs end: at a plan's limit, at the end of a quantile table, or at the
    /// least `f64`. Much of the integral lies further out, and it may be infinite.
    TailCutOff,
    /// Fewer than ten values lie at or past a quantile, which is too few to tell its error or that of its shortfall.
    FewValues,
    /// An input that can vary had one value at every point, so nothing is known of what its others do.
    ConstantInput,
    /// Two ways that an [`Expectation`](crate::Expectation) tried gave intervals that lie far apart.
    MethodsDisagree,
    /// A model that is a program or a Python function draws the same random numbers in every batch.
    RepeatedNoise,
    /// The plan gathers its points at one region of an event, and may be from before a fit looked for others.
    UnsearchedPlan,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoVariation => {
                "every value was the same, so a rare event would go unseen: unless the integrand is constant, take more points"
            }
            Self::HeavyTail => {
                "a few values dominate, so the interval is probably too narrow: take more points, or remove any singularity by a change of variable"
            }
            Self::TailCutOff => {
                "the values still grow where the inputs' tails end, so the mean may be much further out, or infinite: cap the model, or change its variables"
            }
            Self::FewValues => "fewer than ten values lie that far out, so the interval is probably too narrow: take more points",
            Self::ConstantInput => "an input had the same value at every point, so its rare values are left out: take more points, or run each of its cases apart",
            Self::MethodsDisagree => "two methods gave intervals far apart, so one has missed a part of the model: take more points",
            Self::RepeatedNoise => "the model draws the same noise in every batch, so it does not average out: seed the model's generator afresh each time, or make the noise an input",
            Self::UnsearchedPlan => "the plan may be from before a fit looked for further regions of an event, and would leave those out: fit it again",
            Self::FailedFarOut => {
                "the model failed at a point far out in its inputs' tails, which the estimate leaves out: guard the model there, or truncate the inputs"
            }
        })
    }
}

/// With no more hash bits than this there are some forty distinct values at most.
pub(crate) const FEW_VALUES: u32 = 30;
/// The tail index from which an interval covers under 90%.
const HEAVY_INDEX: f64 = 0.45;
/// The index is read from the values of these two ranks, the second four times the first.
const RANKS: [usize; 2] = [KEPT / 4, KEPT];
/// The shape, of the excess over the least value kept, above which a tail is not exponential or bounded.
const HEAVY_SHAPE: f32 = 0.15;

/// If the integrand is flat in pieces, the most that one piece could add for each unit of its volume.
///
/// A polynomial that the net integrates exactly has replicates that tie too, but no value twice.
pub(crate) fn height_of_unseen_piece(tail: &TailStatistics, evaluations: f64, replicates_tie: bool) -> f64 {
    let [bottom, top] = tail.ends();
    let repeats = |side: usize, end: f64| tail.extremes(side).filter(|&value| value == end).count() >= 8;
    let few_values = tail.distinct() <= FEW_VALUES && evaluations >= f64::from(4 * FEW_VALUES);
    // Rounding makes a smooth `f32` function repeat its values.
    let plateau = replicates_tie && !tail.single && (repeats(0, top) || repeats(1, bottom));
    if top > bottom && (few_values || plateau) { top - bottom } else { 0.0 }
}

/// What a jump adds to a replicate's mean for each point that it holds, if it has held the same number in all.
///
/// The warp moves a jump near an edge by only a small part of a cell. The weights then change and the count does not, so
/// the `means` follow that coordinate's stretch, which no smooth model's do.
pub(crate) fn height_of_stuck_jump(means: impl Iterator<Item = Sum> + Clone, warps: &[Warp], dimension: usize) -> f64 {
    /// Student's statistic of the slope. With 32 replicates, chance passes it in one coordinate of 40,000.
    const CLEAR: f32 = 5.0;
    let (first, count) = (means.clone().next().unwrap_or_default(), warps.len() as f32);
    let offsets = means.take(warps.len()).map(|mean| mean.minus(first));
    let unit = offsets.clone().fold(f64::MIN_POSITIVE, |unit, offset| unit.max(offset.abs()));
    let offsets: crate::estimate::List<f32> = offsets.map(|offset| (offset / unit) as f32).collect();
    let clear_slope = |coordinate: usize| {
        let [mut x, mut y, mut xx, mut xy, mut yy] = [0.0; 5];
        for (stretch, offset) in warps.iter().map(|warp| warp.stretch(coordinate)).zip(&offsets) {
            [x, y, xx, xy, yy] =
                [x + stretch, y + offset, xx + stretch * stretch, xy + stretch * offset, yy + offset * offset];
        }
        let [xx, xy, yy] = [xx - x * x / count, xy - x * y / count, yy - y * y / count];
        let is_clear = count > 2.0 && xy * xy * (count - 2.0 + CLEAR * CLEAR) > CLEAR * CLEAR * xx * yy;
        if is_clear { (xy / xx).abs() } else { 0.0 }
    };
    unit * f64::from((0..dimension).map(clear_slope).fold(0.0, f32::max))
}

/// Whether the distances from `mean` fall off as a power, and too slowly for a variance.
pub(crate) fn has_heavy_tail(tail: &TailStatistics, mean: f64, evaluations: f64) -> bool {
    if is_led_by_one_value(tail) || has_heavy_tail_among_few(tail, evaluations) {
        return true;
    }
    // The values kept must be a tail, and not the bulk.
    if evaluations < (8 * KEPT) as f64 {
        return false;
    }
    // Among few values every tail reads high. That of exp(Z), with a margin for noise, is still ordinary.
    let ordinary = RANKS.map(|rank| libm::exp(-inverse_normal(rank as f64 / evaluations)) - libm::exp(0.5));
    let threshold = HEAVY_INDEX.max(1.33 * index(ordinary));
    (0..2).any(|side| is_heavy(tail, side, mean, threshold))
}

/// The exponent of the power that falls from one distance to the other between the [`RANKS`].
fn index([further, nearer]: [f64; 2]) -> f64 {
    libm::log(further / nearer) / libm::log(4.0)
}

fn is_heavy(tail: &TailStatistics, side: usize, mean: f64, threshold: f64) -> bool {
    let distances_from = |origin: f64| sorted_distances(tail, side, |value| (value - origin).abs()).0;
    let mut sorted = distances_from(mean);
    let falls_slowly = index(RANKS.map(|rank| sorted[rank - 1].into())) >= threshold;
    if !falls_slowly {
        return false;
    }
    // The kept values may reach into a bulk that ties, as a payoff's zeros do. Measured from the other end, those
    // come last and are left out. The shape of the fewer values is then noisier.
    let [bottom, top] = tail.ends();
    sorted = distances_from(if side == 0 { bottom } else { top });
    let untied = sorted.iter().take_while(|&&distance| distance > sorted[KEPT - 1]).count();
    shape(&sorted) >= HEAVY_SHAPE * libm::sqrtf((KEPT - 1) as f32 / untied as f32)
}

/// The distances of one side's most extreme values, in falling order and in units of the greatest; and
/// that unit.
fn sorted_distances(tail: &TailStatistics, side: usize, distance: impl Fn(f64) -> f64 + Clone) -> ([f32; KEPT], f64) {
    let distances = tail.extremes(side).map(distance);
    let greatest = distances.clone().fold(0.0, f64::max);
    let mut sorted = [0f32; KEPT];
    sorted.iter_mut().zip(distances).for_each(|(kept, distance)| *kept = (distance / greatest) as f32);
    crate::base::sort::heapsort(&mut sorted, |a, b| a.total_cmp(b).is_gt());
    (sorted, greatest)
}

/// How far, on average, the values that a run has not met lie past its largest, if they fall off as a power.
///
/// Few replicates cannot show this by their spread: most of them miss the tail, and so agree. Under a power law
/// of index a, the values past a distance d exceed it by d a / (1 - a).
pub(crate) fn excess_of_unseen_tail(tail: &TailStatistics, mean: f64, evaluations: f64) -> f64 {
    /// The index is read at a rank and at four times it: the top twelfth of the values, or the top 32.
    const VALUES_A_RANK: f64 = 48.0;
    const NEARER_RANKS: [usize; 2] = [2, 8];
    /// A normal's tail reads up to the first of these in a small sample. The excess fades in up to the second.
    const LIGHT_INDICES: [f64; 2] = [0.35, 0.5];
    /// The shape is free of the mean, which inflates the index, but reads up to this much too low in
    /// just the runs that have missed the tail.
    const SHAPE_MARGIN: f64 = 0.5;
    const MOST_INDEX: f64 = 0.9;
    let rank = ((evaluations / VALUES_A_RANK) as usize).clamp(NEARER_RANKS[0], NEARER_RANKS[1]);
    let excess = |side: usize| {
        let outwards = if side == 0 { 1.0 } else { -1.0 };
        let (sorted, unit) = sorted_distances(tail, side, |value| ((value - mean) * outwards).max(0.0));
        let by_ranks = index([sorted[rank - 1].into(), sorted[4 * rank - 1].into()]);
        let fade = ((by_ranks - LIGHT_INDICES[0]) / (LIGHT_INDICES[1] - LIGHT_INDICES[0])).clamp(0.0, 1.0);
        let by_shape = f64::from(shape(&sorted[..4 * rank])).max(0.0) + SHAPE_MARGIN;
        let index = by_ranks.min(by_shape).min(MOST_INDEX);
        // The largest value may be a lucky one, so the next stands for it.
        fade * unit * f64::from(sorted[1]) * index / (1.0 - index)
    };
    // A side with no spread gives NaN, which is passed over.
    [0, 1].map(excess).into_iter().fold(0.0, f64::max)
}

/// From so many values on, [`excess_of_unseen_tail`] widens the interval enough.
pub(crate) const FEW_VALUES_FOR_TAIL: f64 = 384.0;

/// Whether the values fall off as a power, in a run that is too short for the tail index.
/// It goes by the Pareto shape of the upper half of the values, and of the lower half.
fn has_heavy_tail_among_few(tail: &TailStatistics, evaluations: f64) -> bool {
    /// The outer half of exp(Z) has a shape of about 0.3, and that of exp(2 Z) about 0.65.
    const HEAVY_SHAPE_OF_HALF: f32 = 0.35;
    if evaluations >= FEW_VALUES_FOR_TAIL {
        return false;
    }
    let count = (evaluations as usize / 2).clamp(1, KEPT);
    let [bottom, top] = tail.ends();
    [bottom, top].into_iter().enumerate().any(|(side, other_end)| {
        let (sorted, _) = sorted_distances(tail, side, |value| (value - other_end).abs());
        // Where most of them tie, as for an event or its payoff, they are no tail.
        let most_differ = sorted[count / 2] > sorted[count - 1];
        most_differ && shape(&sorted[..count]) >= HEAVY_SHAPE_OF_HALF
    })
}

/// Whether one value outweighs all the others on its side. Where the values span many powers of ten, only the few
/// largest count, and the tests of a power law find no tail to read.
fn is_led_by_one_value(tail: &TailStatistics) -> bool {
    /// Nine values of an exponential tail pass this lead once in 700 runs.
    const LEAD: f64 = 2.0;
    [1.0, -1.0].into_iter().enumerate().any(|(side, outwards)| {
        let innermost = tail.extremes(side).map(|value| value * outwards).fold(f64::INFINITY, f64::min);
        let excesses = tail.extremes(side).map(|value| value * outwards - innermost);
        let largest = excesses.clone().fold(0.0, f64::max);
        // A lone value, or several that tie, are an event, which the interval allows for.
        let others: f64 = excesses.clone().filter(|&excess| excess < largest).sum();
        let is_alone = excesses.filter(|&excess| excess == largest).count() == 1;
        is_alone && others > 0.0 && largest > LEAD * others
    })
}

/// Those of the inputs' `ends` that may be what stops the values from growing.
pub(crate) fn ends_that_may_stop(tail: &TailStatistics, ends: Ends, evaluations: f64) -> Depths {
    /// So few values are those of a discrete output, and show no power law.
    const FEW_STEPS: u32 = 8;
    /// The ends with a probability of 2^-9 or more, as a gamma of a tiny shape has.
    const IN_BULK: Depths = (1 << 10) - 1;
    if tail.distinct() <= FEW_STEPS {
        return 0;
    }
    if ends.has_unequal_weights {
        return ends.depths;
    }
    // In the bulk of the values any output looks like a power law. An end there counts only if the values pile up,
    // which equal weights let us see.
    let with_pile = set_bits(ends.depths & IN_BULK).filter(|&depth| piles_up_at_extreme(tail, evaluations, depth));
    with_pile.fold(ends.depths & !IN_BULK, |depths, depth| depths | 1 << depth)
}

/// Whether the values pile up at their largest size, as they do if an end of probability 2^-`depth` stops them.
fn piles_up_at_extreme(tail: &TailStatistics, evaluations: f64, depth: u32) -> bool {
    /// The density at the extreme is judged by so many values.
    const COUNT: usize = 8;
    /// Other inputs may spread a pile over this share of the values' range.
    const WIDEST_PILE: f64 = 1.0 / 256.0;
    let [bottom, top] = tail.ends();
    let (side, extreme) = if top.abs() >= bottom.abs() { (0, top) } else { (1, bottom) };
    let values_in_pile = libm::scalbn(evaluations, -(depth as i32));
    let stretch = WIDEST_PILE * tail.range() * (COUNT as f64 / values_in_pile).min(1.0);
    tail.extremes(side).filter(|value| (value - extreme).abs() <= stretch).count() >= COUNT
}

/// The generalized Pareto shape of the excesses, by probability-weighted moments (Hosking and Wallis, 1987).
fn shape(sorted: &[f32]) -> f32 {
    let floor = sorted[sorted.len() - 1];
    let excesses = || sorted.iter().map(|value| value - floor).take_while(|&excess| excess > 0.0);
    let count = excesses().count() as f32;
    let (plain, weighted) = excesses().zip(0u8..).fold((0.0, 0.0), |(plain, weighted), (excess, rank)| {
        (plain + excess, weighted + excess * (f32::from(rank) + 0.35) / count)
    });
    2.0 - plain / (plain - 2.0 * weighted)
}
