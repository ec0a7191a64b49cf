//! Choosing the map: a frame, first shapes, a descent, then a better frame and a second descent.
//!
//! The shapes named here are only starting points, chosen to be unlike each other. The descent sets the numbers.

use std::sync::Arc;

use nalgebra::DVector;

use super::candidate::{Candidate, Shape};
use super::error::Result;
use super::frame::Frame;
use super::model::{Model, Share};
use super::pilot::{Pilot, WIDER};
use super::points::{PilotPoints, outer_sum};
use super::regions::HiddenPoints;
use super::score::{Scored, Scorer};
use super::tune::{Descent, MOST_SHAPED};

/// The smallest net whose spectrum says enough.
pub(super) const LEAST_SIZE: u32 = 7;
/// The most values of one candidate at the plan's size. Several are held at once, at up to four times that.
const MOST_VALUES: usize = 1 << 19;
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

/// The slopes of the starting shapes, with what the first adds to the pilot's spread: for one main direction and a
/// few weak ones, for two directions, and for a few inputs that matter alone.
const ONE_DIRECTION: (f64, &[f64]) = (0.6, &[1.1, 1.05, 1.03]);
const TWO_DIRECTIONS: (f64, &[f64]) = (0.7, &[1.5]);
const FEW_INPUTS: (f64, &[f64]) = (WIDER, &[1.4, 1.3]);
/// The slope of each of many inputs that matter alike.
const MANY_INPUTS: f64 = 1.08;
/// Starts that gather points where the variation lies are these many times as wide as it, or have this slope.
const FOCUS_WIDTHS: [f64; 2] = [1.6, 1.0];
const UNFOCUSED: f64 = 1.5;
/// Starts at an event's edge have these slopes. The smaller suits a direction that is known well.
const EDGE_SLOPES: [f64; 2] = [0.8, 0.4];
/// A new frame is less sure of that place, so its start is wider.
const REFOCUS_WIDTH: f64 = 2.0;
/// Finding that place takes at most this many candidates' evaluations, or those of so many points if that is more.
const CANDIDATES_FOR_FOCUS: u64 = 8;
const POINTS_FOR_FOCUS: u64 = 1 << 14;

pub(super) struct Mapping<'a> {
    pub(super) pilot: &'a Pilot,
    /// Straight from the cube, with the inputs by importance, if the inputs allow it.
    pub(super) uniform: Option<Candidate>,
    /// The point of an event that is nearest the centre, if there is one.
    pub(super) edge: Option<DVector<f64>>,
    /// The best so far, in case the fit is stopped.
    pub(super) best: &'a mut Option<Scored>,
}

/// The size of the nets that a map for 2^`size` points is tuned for.
pub(super) fn tuning_size(model: &Model<'_>, size: u32) -> u32 {
    size.min((MOST_VALUES / model.outputs().max(1)).ilog2()).max(LEAST_SIZE)
}

impl Mapping<'_> {
    /// Spends at most `evaluations` on a map for 2^`size` points.
    pub(super) fn run(&mut self, model: &mut Model<'_>, size: u32, evaluations: u64) -> Result<()> {
        let (size, none_hidden) = (tuning_size(model, size), HiddenPoints::default());
        let share = model.share(evaluations.min((MOST_POINTS_A_CANDIDATE * CANDIDATES) << size));
        let first_size = (share.left(model) / CANDIDATES).max(1).ilog2().clamp(LEAST_SIZE, size + 1);
        let Some(scorer) = Scorer::new(model, first_size, self.pilot, &none_hidden)? else { return Ok(()) };
        let best = self.choose_frame(model, &scorer)?;
        let best = self.keep(best);
        let best = self.choose_shapes(model, &scorer, best, share)?;
        if self.prefers_uniform(model, &scorer, best.score)? {
            return Ok(());
        }
        // The first descent gets two fifths of what is left, and a better frame a quarter of the rest.
        let mut descent = Descent::new(model.dimension);
        descent.run(model, &scorer, self.best.insert(best), share.left(model) * 2 / 5)?;

        // The first shift's luck is spent, so the rest goes on a larger net under a new one.
        self.refine(model, &mut descent, first_size.min(size) + LATER_DOUBLINGS, share)
    }

    /// Refines the best map once more, with `evaluations` that a later stage does not need.
    pub(super) fn run_again(&mut self, model: &mut Model<'_>, size: u32, evaluations: u64) -> Result<()> {
        let (most_size, share) = (tuning_size(model, size) + LATER_DOUBLINGS, model.share(evaluations));
        self.refine(model, &mut Descent::new(model.dimension), most_size, share)
    }

    /// Finds a better frame from the best map's own points, and descends on nets of up to 2^`most_size` points.
    fn refine(&mut self, model: &mut Model<'_>, descent: &mut Descent, most_size: u32, share: Share) -> Result<()> {
        let none_hidden = HiddenPoints::default();
        let size = most_size.min((share.left(model) / LAST_CANDIDATES).max(1).ilog2());
        let (Some(tuned), true) = (self.best.clone(), size >= LEAST_SIZE) else { return Ok(()) };
        let Some(scorer) = Scorer::new(model, size, self.pilot, &none_hidden)? else { return Ok(()) };
        let reframed = self.in_better_frames(model, &tuned.candidate, share.left(model) / 4)?;
        let kept = scorer.score(model, vec![tuned.candidate.clone()])?.pop().unwrap_or(tuned);
        let best = self.best.insert(kept.or_better(scorer.score(model, reframed)?));
        descent.run(model, &scorer, best, share.left(model).saturating_sub(scorer.cost()))?;
        let score = best.score;
        self.prefers_uniform(model, &scorer, score).map(drop)
    }

    fn keep(&mut self, best: Scored) -> Scored {
        self.best.insert(best).clone()
    }

    fn prefers_uniform(&mut self, model: &mut Model<'_>, scorer: &Scorer<'_>, mapped: f64) -> Result<bool> {
        let uniform = scorer.score(model, self.uniform.iter().cloned().collect())?.pop();
        Ok(uniform.filter(|uniform| uniform.score < mapped + HANDICAP).map(|uniform| self.keep(uniform)).is_some())
    }

    /// Each frame bare and with its first coordinate widened, and any starts at an edge.
    fn choose_frame(&self, model: &mut Model<'_>, scorer: &Scorer<'_>) -> Result<Scored> {
        let estimates = [&self.pilot.variation].into_iter().chain(&self.pilot.moments);
        let rotations = estimates.map(|variation| Frame::rotation(variation, &Frame::default()));
        let frames = [Frame::permutation(self.pilot.surest())].into_iter().chain(rotations).map(Arc::new);
        let widened = [Shape::wide(self.pilot.spread + WIDER)];
        let both = |frame| [Candidate::shaped(&frame, &[]), Candidate::shaped(&frame, &widened)];
        // Scores are relative to the defensive map. Only for a rare event is it worth keeping.
        let score = if self.pilot.spread > 1.0 { 0.0 } else { f64::MAX };
        let candidates = frames.flat_map(both).chain(self.starts_at_edge()).collect();
        Ok(Scored { candidate: self.pilot.defensive.clone(), score }.or_better(scorer.score(model, candidates)?))
    }

    /// Maps that move the points to the event's edge, as first-order reliability methods do.
    fn starts_at_edge(&self) -> Vec<Candidate> {
        let Some(edge) = &self.edge else { return Vec::new() };
        let frame = Arc::new(Frame::along(vec![edge.normalize()], self.pilot.surest()));
        // In one dimension a frame has no directions of its own, and so no sign.
        let drift = edge.dot(&frame.direction(0));
        let start = |slope| Candidate::shaped(&frame, &[Shape { drift, ..Shape::wide(slope) }]);
        EDGE_SLOPES.map(start).into_iter().filter(Candidate::is_safe).collect()
    }

    /// Descents stick, so they start from the best of several unlike shapes. Those take at most half of the share.
    fn choose_shapes(&self, model: &mut Model<'_>, scorer: &Scorer<'_>, best: Scored, share: Share) -> Result<Scored> {
        let (mut frame, mut candidates) = (Arc::clone(&best.candidate.frame), Vec::new());
        let leading = frame.direction(0);
        let most_points = POINTS_FOR_FOCUS.max(CANDIDATES_FOR_FOCUS * scorer.cost());
        let points =
            PilotPoints::new(model, &best.candidate, 1.0, most_points.min(share.left(model) / LAST_CANDIDATES))?;
        let sample = points.values(model)?;
        if self.pilot.moments.is_some() && !frame.directions.is_empty() {
            frame = Arc::new(Frame::rotation(&points.moments(&sample, Some(&leading)), &frame));
            candidates.push(Candidate::shaped(&frame, &best.candidate.shapes));
        }
        if let Some((drift, width)) = points.focus(&sample, &leading) {
            let slopes = [FOCUS_WIDTHS[0] * width, UNFOCUSED, FOCUS_WIDTHS[1] * width];
            candidates.extend(slopes.map(|slope| Candidate::shaped(&frame, &[Shape { drift, ..Shape::wide(slope) }])));
        }
        let by_importance = Arc::new(Frame::permutation(self.pilot.surest()));
        for (frame, (wider, later)) in [(&frame, ONE_DIRECTION), (&frame, TWO_DIRECTIONS), (&by_importance, FEW_INPUTS)]
        {
            let slopes = [self.pilot.spread + wider].into_iter().chain(later.iter().copied());
            candidates.push(Candidate::shaped(frame, &slopes.map(Shape::wide).collect::<Vec<_>>()));
        }
        candidates.push(Candidate::shaped(&by_importance, &[Shape::wide(MANY_INPUTS); MOST_SHAPED]));
        candidates.retain(Candidate::is_safe);
        candidates.truncate((share.left(model) / scorer.cost() / 2) as usize);
        Ok(best.or_better(scorer.score(model, candidates)?))
    }

    /// The shapes of `candidate` in frames found from its own points, which lie where it matters.
    fn in_better_frames(
        &self,
        model: &mut Model<'_>,
        candidate: &Candidate,
        evaluations: u64,
    ) -> Result<Vec<Candidate>> {
        let Some(leading) = candidate.frame.directions.first() else { return Ok(Vec::new()) };
        let share = model.share(evaluations);
        let for_gradients = if self.pilot.moments.is_some() { evaluations / 2 } else { evaluations };
        let gradients = PilotPoints::gradients(model, candidate, 1.0, FINE_STEP, for_gradients)?;
        let rotation = |variation| Arc::new(Frame::rotation(&variation, &candidate.frame));
        let mut found = Vec::new();
        if gradients.norm_squared() > 0.0 {
            let frame = rotation(outer_sum(gradients.as_slice(), model.dimension, |_| 1.0));
            found.push(Candidate::shaped(&frame, &candidate.shapes));
        }
        if self.pilot.moments.is_some() {
            let points = PilotPoints::new(model, candidate, 1.0, share.left(model))?;
            let sample = points.values(model)?;
            let frame = rotation(points.moments(&sample, Some(leading)));
            found.push(Candidate::shaped(&frame, &candidate.shapes));
            if let Some((drift, width)) = frame.directions.first().and_then(|leading| points.focus(&sample, leading)) {
                found.push(Candidate::shaped(&frame, &[Shape { drift, ..Shape::wide(REFOCUS_WIDTH * width) }]));
            }
        }
        // The later shapes may have been the first scorer's luck.
        let last = found.first().unwrap_or(candidate);
        found.extend((last.stretches().count() > 1).then(|| Candidate::shaped(&last.frame, &last.shapes[..1])));
        found.retain(Candidate::is_safe);
        Ok(found)
    }
}
