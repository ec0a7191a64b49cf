//! Choosing the map: a frame and a first shape, a descent, then a better frame and a second descent.

mod cover;
mod descent;
mod score;

use std::sync::Arc;

use nalgebra::DVector;

pub(super) use cover::{Cover, Coverage};
use descent::Descent;
pub(super) use score::Scored;
use score::{LEAST_SIZE, Scorer, tuning_size};

use super::budget::Step;
use super::candidate::{Candidate, Frame, StretchShape};
use super::error::Result;
use super::model::{Model, Share};
use super::pilot::{Pilot, PilotPoints, outer_sum};
use super::regions::HiddenPoints;

/// The first scorer is as large as leaves room for this many candidates, and the second for this many.
const CANDIDATES: u64 = 160;
const LAST_CANDIDATES: u64 = 12;
/// A later scorer's net may be so many doublings larger, since the best shapes depend on the size.
const LATER_DOUBLINGS: u32 = 2;
/// Past so many times the plan's points for each candidate, a descent has nothing left to find.
const MOST_POINTS_A_CANDIDATE: u64 = 16;
/// A map must score this much better than uniform inputs as they are, which is half the variance. Training gains
/// more on those, and their points cost less.
const HANDICAP: f64 = 0.7;
/// Half the step of the second differences, which count only if they score better.
const FINE_STEP: f64 = 0.01;
/// A start that gathers points where the variation lies is this many times as wide as that.
const FOCUS_WIDTH: f64 = 1.6;
/// The slope of the start at an event's edge.
const EDGE_SLOPE: f64 = 0.8;

pub(super) struct Mapping<'a> {
    pub(super) pilot: &'a Pilot,
    /// The map is for 2 to this power points.
    pub(super) size: u32,
    /// Straight from the cube, with the inputs by importance, if the inputs allow it.
    pub(super) uniform: Option<Candidate>,
    /// The best so far, in case the fit is stopped.
    pub(super) best: &'a mut Option<Scored>,
}

impl Mapping<'_> {
    /// `edge` is the point of an event that is nearest the centre, if there is one.
    pub(super) fn run(&mut self, model: &mut Model<'_>, edge: Option<&DVector<f64>>, share: Share) -> Result<()> {
        let size = tuning_size(model, self.size);
        let share = model.share(share.left(model).min((MOST_POINTS_A_CANDIDATE * CANDIDATES) << size));
        let first_size = (share.left(model) / CANDIDATES).max(1).ilog2().clamp(LEAST_SIZE, size + 1);
        let Some(scorer) = Scorer::new(model, first_size, self.pilot, HiddenPoints::default())? else { return Ok(()) };

        let best = self.best.insert(best_start(model, &scorer, self.pilot, edge)?);
        let focused = focused(model, &best.candidate, share.left(model) / LAST_CANDIDATES)?;
        best.improve(scorer.score(model, focused)?);
        if prefer_uniform(model, &scorer, self.uniform.as_ref(), best)? {
            // Training gets what the descents would have taken.
            return Ok(());
        }
        let mut descent = Descent::new(model.dimension);
        descent.run(model, &scorer, best, Step::FirstDescent.share_of(share.left(model)))?;

        self.refine(model, &mut descent, first_size.min(size) + LATER_DOUBLINGS, share)
    }

    /// Refines the best map once more, with a `share` that a later stage does not need.
    pub(super) fn refine_again(&mut self, model: &mut Model<'_>, share: Share) -> Result<()> {
        let most_size = tuning_size(model, self.size) + LATER_DOUBLINGS;
        self.refine(model, &mut Descent::new(model.dimension), most_size, share)
    }

    /// Finds a better frame from the best map's own points, and descends on nets of up to 2^`most_size` points. It uses
    /// a new shift, to avoid overfitting the first.
    fn refine(&mut self, model: &mut Model<'_>, descent: &mut Descent, most_size: u32, share: Share) -> Result<()> {
        let size = most_size.min((share.left(model) / LAST_CANDIDATES).max(1).ilog2());
        let Some(best) = self.best.as_mut().filter(|_| size >= LEAST_SIZE) else { return Ok(()) };
        let Some(scorer) = Scorer::new(model, size, self.pilot, HiddenPoints::default())? else { return Ok(()) };
        let for_frames = Step::BetterFrame.share_of(share.left(model));
        let reframed = in_better_frames(model, self.pilot, &best.candidate, for_frames)?;
        best.rescore(model, &scorer, reframed)?;
        // On a jump the first scorer can favour a map by luck. This race comes before the descent can overfit.
        if prefer_uniform(model, &scorer, self.uniform.as_ref(), best)? {
            return Ok(());
        }
        descent.run(model, &scorer, best, share.left(model))
    }
}

/// Makes the `uniform` candidate the `best`, unless that is clearly better. It says whether it did.
fn prefer_uniform(
    model: &mut Model<'_>,
    scorer: &Scorer<'_>,
    uniform: Option<&Candidate>,
    best: &mut Scored,
) -> Result<bool> {
    let scored = scorer.score(model, uniform.into_iter().cloned().collect())?.pop();
    let Some(uniform) = scored.filter(|own| own.score < best.score + HANDICAP) else { return Ok(false) };
    *best = uniform;
    Ok(true)
}

/// The best of each frame with one and with two coordinates widened, and of a start at an event's `edge`.
fn best_start(
    model: &mut Model<'_>,
    scorer: &Scorer<'_>,
    pilot: &Pilot,
    edge: Option<&DVector<f64>>,
) -> Result<Scored> {
    let estimates = [&pilot.variation].into_iter().chain(&pilot.moments);
    let rotations = estimates.map(|variation| Frame::rotation(variation, &Frame::default()));
    let frames = [Frame::permutation(pilot.surest())].into_iter().chain(rotations).map(Arc::new);
    // A singularity in one coordinate hides the gain from removing that in another, so a descent would miss the pair.
    let widened = |frame| [1, 2].map(|count| Candidate::shaped(&frame, &[pilot.first_shape(); 2][..count]));
    let at_edge = edge.map(|edge| start_at_edge(pilot, edge));

    // The defensive map stays only if the model is not finite under any other.
    let mut best = Scored { candidate: pilot.defensive.clone(), score: f64::MAX };
    best.improve(scorer.score(model, frames.flat_map(widened).chain(at_edge).filter(Candidate::is_safe).collect())?);
    Ok(best)
}

/// A map that moves the points to an event's edge, as first-order reliability methods do.
fn start_at_edge(pilot: &Pilot, edge: &DVector<f64>) -> Candidate {
    let frame = Arc::new(Frame::along(vec![edge.normalize()], pilot.surest()));
    // In one dimension a frame has no directions of its own, and so no sign.
    let drift = edge.dot(&frame.direction(0));
    Candidate::shaped(&frame, &[StretchShape { drift, ..StretchShape::wide(EDGE_SLOPE) }])
}

/// A start that gathers the points of the candidate's first coordinate where the variation lies, if that is safe.
fn focused(model: &mut Model<'_>, candidate: &Candidate, evaluations: u64) -> Result<Vec<Candidate>> {
    /// More points do not move the focus.
    const MOST_POINTS: u64 = 1 << 14;
    let points = PilotPoints::new(model, candidate, 1.0, evaluations.min(MOST_POINTS))?;
    let focus = points.focus(&points.values(model)?, &candidate.frame.direction(0));
    let shape =
        focus.map(|focus| StretchShape { drift: focus.mean, ..StretchShape::wide(FOCUS_WIDTH * focus.deviation) });
    Ok(shape
        .map(|shape| Candidate::shaped(&candidate.frame, &[shape]))
        .into_iter()
        .filter(Candidate::is_safe)
        .collect())
}

/// The shapes of `candidate` in frames found from its own points, which lie where it matters.
fn in_better_frames(
    model: &mut Model<'_>,
    pilot: &Pilot,
    candidate: &Candidate,
    evaluations: u64,
) -> Result<Vec<Candidate>> {
    if candidate.frame.directions.is_empty() {
        return Ok(Vec::new());
    }
    let share = model.share(evaluations);
    let for_gradients = if pilot.moments.is_some() { evaluations / 2 } else { evaluations };
    let gradients = PilotPoints::gradients(model, candidate, 1.0, FINE_STEP, for_gradients)?;
    let mut variations = Vec::new();
    if gradients.norm_squared() > 0.0 {
        variations.push(outer_sum(gradients.as_slice(), model.dimension, |_| 1.0));
    }
    if pilot.moments.is_some() {
        let points = PilotPoints::new(model, candidate, 1.0, share.left(model))?;
        variations.push(points.moments(&points.values(model)?));
    }
    let reframed =
        |variation| Candidate::shaped(&Arc::new(Frame::rotation(variation, &candidate.frame)), &candidate.shapes);
    Ok(variations.iter().map(reframed).collect())
}
