//! Changing a map until it hides no region that matters.

use std::sync::Arc;

use nalgebra::DVector;

use super::candidate::{Candidate, Shape};
use super::error::Result;
use super::frame::Frame;
use super::mapping::{LEAST_SIZE, tuning_size};
use super::model::{Model, Share};
use super::nets;
use super::pilot::Pilot;
use super::regions::{Hidden, HiddenPoints, Test, WidePoints};
use super::score::{Scored, Scorer};
use super::trial::Trial;
use super::tune::Descent;

/// These meet a half-space six deviations out about 30 times.
const MOST_WIDE_POINTS: u64 = 4096;
/// The candidate's own points are so many replicates, of at most 2 to this power points.
const OWN_REPLICATES: u64 = 8;
const MOST_OWN_SIZE: u32 = 10;
/// A hidden integral matters from this share of the standard error of a usual run. It is well under 1, since a
/// trained net or a longer run has a smaller error.
const MATTERING_SHARE: f64 = 0.1;
const USUAL_REPLICATES: f64 = 32.0;
/// Each change can hide what the last map met, so the search is repeated after it, at most so often.
const MOST_CHANGES: u64 = 3;
/// A change is scored on nets that leave room for so many candidates.
const CANDIDATES: u64 = 48;
/// It is not made unless there is room for the starts.
const LEAST_CANDIDATES: u64 = 14;
/// A region gets a coordinate of its own if this much of its direction is not yet in the frame.
const NEW_DIRECTION: f64 = 0.3;
/// A coordinate with a greater slope is serving a region already.
const WIDE_SLOPE: f64 = 1.3;
/// The slopes to start from. They meet a region five deviations out with 0.6%, 2% and 5% of the points.
const SLOPES: [f64; 3] = [2.0, 2.5, 3.0];
/// A first coordinate may also keep this share of its drift, so that it still reaches the centre.
const KEPT_DRIFT: f64 = 0.5;
/// The integral of a region that stays hidden is known only to about this factor.
const MARGIN: f64 = 2.0;
/// A map that may hide more than this share of an event is of no use.
const MOST_HIDDEN: f64 = 0.25;

/// How a map stands towards the regions of the model.
#[derive(Default)]
pub(super) struct Coverage {
    /// Whether an event or a payoff has more than one.
    pub(super) has_several_regions: bool,
    /// For each output, what the map may still hide, or nothing.
    pub(super) allowances: Vec<f64>,
    /// Whether it hides much of an event, or a part that the budget was too small to measure.
    pub(super) is_unfit: bool,
}

/// A quarter of the evaluations go to the widened points, and an eighth to each trial of the map's own.
fn wide_count(evaluations: u64) -> u64 {
    (evaluations / 4).clamp(1, MOST_WIDE_POINTS)
}

fn own_size(evaluations: u64) -> u32 {
    (evaluations / 8 / OWN_REPLICATES).max(1).ilog2().min(MOST_OWN_SIZE)
}

/// The search for hidden regions, which starts from widened points that do not depend on the map.
pub(super) struct RegionSearch<'a> {
    plain: &'a Trial,
    /// All that the search may spend, and what is left of that.
    evaluations: u64,
    share: Share,
    wide: WidePoints,
    /// The events that are not plainly convex.
    may_be_several: Vec<usize>,
}

impl<'a> RegionSearch<'a> {
    pub(super) fn start(model: &mut Model<'_>, plain: &'a Trial, evaluations: u64) -> Result<Self> {
        let share = model.share(evaluations);
        let wide = WidePoints::new(model, wide_count(evaluations))?;
        let mut may_be_several = Vec::new();
        for output in plain.outputs().filter(|&output| plain.is_event(output)) {
            // The test may take a tenth of what is left.
            if !wide.look_convex(model, plain, output, share.left(model) / 10)? {
                may_be_several.push(output);
            }
        }
        Ok(Self { plain, evaluations, share, wide, may_be_several })
    }

    /// Whether the widened points show a region besides the one at `edge`, or besides their own nearest.
    fn shows_several(&self, edge: Option<&DVector<f64>>) -> bool {
        self.may_be_several.iter().any(|&output| self.wide.show_other_region(self.plain, output, edge))
    }

    /// The evaluations that the search does not need. With one region the map has only to be checked, and two fifths
    /// of what is left pay for that. With several, it needs them all.
    pub(super) fn spare(&self, model: &Model<'_>) -> u64 {
        if self.shows_several(None) { 0 } else { self.share.left(model) * 3 / 5 }
    }

    /// Leaves in `best` a map for 2^`size` points that hides as little as the evaluations allow.
    pub(super) fn cover(&self, model: &mut Model<'_>, pilot: &Pilot, best: &mut Scored, size: u32) -> Result<Coverage> {
        let Self { plain, evaluations, share, ref wide, .. } = *self;
        let events = || plain.outputs().filter(|&output| plain.is_event(output));
        let mut coverage = Coverage { has_several_regions: self.shows_several(None), ..Coverage::default() };
        let mut known = HiddenPoints::default();
        for changes_left in (0..=MOST_CHANGES).rev() {
            let own_size = own_size(evaluations);
            let mut own =
                Trial::new(best.candidate.plan(&nets::ranked(model.dimension)?, own_size)?, own_size).beside(plain);
            own.extend(model, OWN_REPLICATES, false)?;
            let hidden =
                wide.search(model, &Test::new(&best.candidate, &own), plain, model.share(share.left(model) / 2))?;
            coverage.allowances = allowances(&hidden, &own, size);
            let hides_much = |output: usize| {
                coverage.allowances[output] > MOST_HIDDEN * (own.mean(output) - own.usual(output)).abs()
            };
            coverage.is_unfit = hidden.is_incomplete || events().any(hides_much);
            if coverage.allowances.iter().all(|&allowance| allowance == 0.0) {
                break;
            }
            coverage.has_several_regions |= self.shows_several(hidden.edges.first());
            // Half of what is left goes to the change, and the rest to checking it.
            let for_change = model.share(share.left(model) / 2);
            if changes_left == 0 || for_change.left(model) < LEAST_CANDIDATES << LEAST_SIZE {
                break;
            }
            let starts = starts(&best.candidate, &hidden.edges, pilot);
            known.extend(hidden.points);
            retune(model, pilot, &known, starts, best, size, for_change)?;
        }
        // With one region, that much is the noise of a small search. Validation would show a map that lost it.
        Ok(if coverage.is_unfit && !coverage.has_several_regions { Coverage::default() } else { coverage })
    }
}

/// For each output, the hidden integral with a margin if it matters, and else 0.
fn allowances(hidden: &Hidden, own: &Trial, size: u32) -> Vec<f64> {
    // At the plan's size the error is taken to have fallen as one over the number of points.
    let fall = libm::scalbn(1.0, own.size.min(size) as i32 - size as i32);
    let allowance = |(output, &mass): (usize, &f64)| {
        let standard_error = own.deviation(output) * fall / libm::sqrt(USUAL_REPLICATES);
        if mass > MATTERING_SHARE * standard_error { MARGIN * mass } else { 0.0 }
    };
    hidden.masses.iter().enumerate().map(allowance).collect()
}

/// Candidates whose leading coordinates span the directions that `candidate` serves and those of the regions at
/// `edges`. Some lead with the candidate's own direction, and some with the most probable region's.
fn starts(candidate: &Candidate, edges: &[DVector<f64>], pilot: &Pilot) -> Vec<Candidate> {
    let serving = candidate.stretches().filter(|&(rank, shape)| rank > 0 && shape.slope > WIDE_SLOPE);
    let served: Vec<_> =
        [0].into_iter().chain(serving.map(|(rank, _)| rank)).map(|rank| candidate.frame.direction(rank)).collect();
    let regions: Vec<_> = edges.iter().map(DVector::normalize).collect();
    let mut starts = Vec::new();
    let mut add = |leading: &[DVector<f64>], firsts: &[Shape], wide: Shape| {
        let mut directions = Vec::new();
        leading.iter().for_each(|direction| add_if_new(&mut directions, direction));
        let others = std::iter::repeat_n(wide, directions.len() - 1);
        candidate.frame.directions.iter().for_each(|direction| add_if_new(&mut directions, direction));
        let frame = Arc::new(Frame::along(directions, pilot.surest()));
        let shapes = |&first: &Shape| [first].into_iter().chain(others.clone()).collect::<Vec<_>>();
        starts.extend(firsts.iter().map(|first| Candidate::shaped(&frame, &shapes(first))));
    };
    let own = candidate.shapes.first().copied().unwrap_or(Shape::NONE);
    for wide in SLOPES.map(Shape::wide) {
        add(&[&served[..], &regions].concat(), &[own, Shape { drift: KEPT_DRIFT * own.drift, ..wide }, wide], wide);
    }
    if let (Some(edge), wide) = (edges.first(), Shape::wide(SLOPES[1])) {
        let at_edge = Shape { drift: edge.norm(), ..Shape::NONE };
        add(&regions[..1], &[at_edge], wide);
        add(&[regions, served].concat(), &[at_edge, Shape { drift: KEPT_DRIFT * edge.norm(), ..wide }], wide);
    }
    starts.retain(Candidate::is_safe);
    starts
}

/// A step of Gram and Schmidt's orthogonalization.
fn add_if_new(directions: &mut Vec<DVector<f64>>, direction: &DVector<f64>) {
    let rest = directions.iter().fold(direction.clone(), |rest, earlier| &rest - earlier * earlier.dot(&rest));
    if rest.norm() > NEW_DIRECTION {
        directions.push(rest.normalize());
    }
}

/// Descends from the best of `starts`, with the `known` hidden points counted in each candidate's variance.
fn retune(
    model: &mut Model<'_>,
    pilot: &Pilot,
    known: &HiddenPoints,
    mut starts: Vec<Candidate>,
    best: &mut Scored,
    size: u32,
    share: Share,
) -> Result<()> {
    let size = (share.left(model) / CANDIDATES).max(1).ilog2().clamp(LEAST_SIZE, tuning_size(model, size));
    let Some(scorer) = Scorer::new(model, size, pilot, known)? else { return Ok(()) };
    starts.push(best.candidate.clone());
    *best = Scored { score: f64::INFINITY, ..best.clone() }.or_better(scorer.score(model, starts)?);
    Descent::new(model.dimension).run(model, &scorer, best, share.left(model))
}
