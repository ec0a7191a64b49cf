//! Choosing the map: a frame, first shapes, a descent, then a better frame and a second descent.

use std::sync::Arc;

use nalgebra::DVector;

use super::candidate::{Candidate, Shape};
use super::error::Result;
use super::frame::Frame;
use super::model::{Allowance, Model};
use super::pilot::Pilot;
use super::score::{Judge, Scored};
use super::sites::{Sites, outer_sum};
use super::tune::{Descent, MOST_SHAPED};

/// The smallest net whose spectrum says enough.
const LEAST_SIZE: u32 = 7;
/// The most values of one candidate at the plan's size. Several are held at once, at up to four times that.
const MOST_VALUES: usize = 1 << 19;
/// The first judge is as large as leaves room for this many candidates.
const CANDIDATES: u64 = 160;
/// A map must score this much better than uniform inputs as they are. Training gains more on those,
/// and their points cost less.
const HANDICAP: f64 = 0.7;
/// Half the step of the second differences, which count only if they score better.
const FINE_STEP: f64 = 0.01;

pub(super) struct Mapping<'a> {
    pub(super) pilot: &'a Pilot,
    /// From standard normals, with no frame and no shapes.
    pub(super) start: Candidate,
    /// Straight from the cube, with the inputs by importance, if the inputs allow it.
    pub(super) uniform: Option<Candidate>,
    /// The best so far, in case the fit is stopped.
    pub(super) best: &'a mut Option<Scored>,
}

fn wide(slope: f64) -> Shape {
    Shape { slope, ..Shape::NONE }
}

impl Mapping<'_> {
    /// A map whose weights are bounded and which drifts nowhere, so that it hides nothing.
    pub(super) fn witness(&self) -> Candidate {
        if self.pilot.spread == 1.0 {
            return self.start.clone();
        }
        let frame = Arc::new(Frame::rotation(self.pilot.surest(), &Frame::default()));
        let leading = frame.shares.iter().take(4).take_while(|&&share| share > 0.1).count();
        self.shaped(&frame, &vec![wide(self.pilot.spread + 0.5); leading])
    }

    fn shaped(&self, frame: &Arc<Frame>, shapes: &[Shape]) -> Candidate {
        let shapes = shapes.iter().take(frame.order.len()).map(|shape| shape.reaching()).collect();
        Candidate { frame: Arc::clone(frame), shapes, ..self.start.clone() }
    }

    /// Spends at most `evaluations` on a map for 2^`size` points.
    pub(super) fn run(&mut self, model: &mut Model<'_>, size: u32, evaluations: u64) -> Result<()> {
        let in_memory = (MOST_VALUES / model.outputs().max(1)).ilog2();
        let (size, witness) = (size.min(in_memory).max(LEAST_SIZE), self.witness());
        // Past this a descent has nothing left to find.
        let allowance = model.allow(evaluations.min((16 * CANDIDATES) << size));
        let first_size = (allowance.left(model) / CANDIDATES).max(1).ilog2().clamp(LEAST_SIZE, size + 1);
        let Some(judge) = Judge::new(model, first_size, &witness)? else { return Ok(()) };
        let best = self.choose_frame(model, &judge, &witness)?;
        let best = self.keep(best);
        let best = self.choose_shapes(model, &judge, best, allowance)?;
        if self.prefers_uniform(model, &judge, best.score)? {
            return Ok(());
        }
        let mut descent = Descent::new(model.dimension);
        descent.run(model, &judge, self.best.insert(best), allowance.left(model) * 2 / 5)?;

        // A larger net under a new shift: the best shapes depend on the size, and the first shift's luck is spent.
        let last_size = (first_size + 2).min(size + 2).min((allowance.left(model) / 12).max(1).ilog2());
        let (Some(tuned), true) = (self.best.clone(), last_size >= LEAST_SIZE) else { return Ok(()) };
        let Some(judge) = Judge::new(model, last_size, &witness)? else { return Ok(()) };
        let refined = self.refined(model, &tuned.candidate, allowance.left(model) / 4)?;
        let kept = judge.score(model, vec![tuned.candidate.clone()])?.pop().unwrap_or(tuned);
        let best = self.best.insert(kept.or_better(judge.score(model, refined)?));
        descent.run(model, &judge, best, allowance.left(model).saturating_sub(judge.cost()))?;
        let score = best.score;
        self.prefers_uniform(model, &judge, score).map(drop)
    }

    fn keep(&mut self, best: Scored) -> Scored {
        self.best.insert(best).clone()
    }

    fn prefers_uniform(&mut self, model: &mut Model<'_>, judge: &Judge, mapped: f64) -> Result<bool> {
        let uniform = judge.score(model, self.uniform.iter().cloned().collect())?.pop();
        Ok(uniform.filter(|uniform| uniform.score < mapped + HANDICAP).map(|uniform| self.keep(uniform)).is_some())
    }

    /// Each frame bare, and with its first coordinate widened.
    fn choose_frame(&self, model: &mut Model<'_>, judge: &Judge, witness: &Candidate) -> Result<Scored> {
        let estimates = [&self.pilot.variation].into_iter().chain(&self.pilot.moments);
        let rotations = estimates.map(|variation| Frame::rotation(variation, &Frame::default()));
        let frames = [Frame::permutation(self.pilot.surest())].into_iter().chain(rotations).map(Arc::new);
        let both = |frame| [self.shaped(&frame, &[]), self.shaped(&frame, &[wide(self.pilot.spread + 0.5)])];
        // Scores are relative to the witness. Only for a rare event is it worth keeping.
        let witness =
            Scored { candidate: witness.clone(), score: if self.pilot.spread > 1.0 { 0.0 } else { f64::MAX } };
        Ok(witness.or_better(judge.score(model, frames.flat_map(both).collect())?))
    }

    /// Descents stick, so they start from the best of several unlike shapes.
    fn choose_shapes(
        &self,
        model: &mut Model<'_>,
        judge: &Judge,
        best: Scored,
        allowance: Allowance,
    ) -> Result<Scored> {
        let (mut frame, spread, mut candidates) = (Arc::clone(&best.candidate.frame), self.pilot.spread, Vec::new());
        let axis = || DVector::from_fn(model.dimension, |j, _| f64::from(j == frame.order[0]));
        let leading = frame.directions.first().cloned().unwrap_or_else(axis);
        let sites =
            Sites::new(model, &best.candidate, 1.0, (allowance.left(model) / 12).min(8 * judge.cost().max(2048)))?;
        let sample = sites.values(model)?;
        if self.pilot.moments.is_some() && !frame.directions.is_empty() {
            frame = Arc::new(Frame::rotation(&sites.moments(&sample, Some(&leading)), &frame));
            candidates.push(self.shaped(&frame, &best.candidate.shapes));
        }
        if let Some((drift, focus)) = sites.focus(&sample, &leading) {
            candidates
                .extend([1.6 * focus, 1.5, focus].map(|slope| self.shaped(&frame, &[Shape { drift, ..wide(slope) }])));
        }
        let by_importance = Arc::new(Frame::permutation(self.pilot.surest()));
        candidates.extend([
            self.shaped(&frame, &[spread + 0.6, 1.1, 1.05, 1.03].map(wide)),
            self.shaped(&frame, &[spread + 0.7, 1.5].map(wide)),
            self.shaped(&by_importance, &[spread + 0.5, 1.4, 1.3].map(wide)),
            self.shaped(&by_importance, &[wide(1.08); MOST_SHAPED]),
        ]);
        candidates.retain(Candidate::is_safe);
        candidates.truncate((allowance.left(model) / judge.cost() / 2) as usize);
        Ok(best.or_better(judge.score(model, candidates)?))
    }

    /// The shapes of `candidate` in frames found from its own points, which lie where it matters.
    fn refined(&self, model: &mut Model<'_>, candidate: &Candidate, evaluations: u64) -> Result<Vec<Candidate>> {
        let Some(leading) = candidate.frame.directions.first() else { return Ok(Vec::new()) };
        let allowance = model.allow(evaluations);
        let share = if self.pilot.moments.is_some() { evaluations / 2 } else { evaluations };
        let gradients = Sites::gradients(model, candidate, 1.0, FINE_STEP, share)?;
        let rotation = |variation| Arc::new(Frame::rotation(&variation, &candidate.frame));
        let mut found = Vec::new();
        if gradients.norm_squared() > 0.0 {
            let frame = rotation(outer_sum(gradients.as_slice(), model.dimension, |_| 1.0));
            found.push(self.shaped(&frame, &candidate.shapes));
        }
        if self.pilot.moments.is_some() {
            let sites = Sites::new(model, candidate, 1.0, allowance.left(model))?;
            let sample = sites.values(model)?;
            let frame = rotation(sites.moments(&sample, Some(leading)));
            found.push(self.shaped(&frame, &candidate.shapes));
            let focus = frame.directions.first().and_then(|leading| sites.focus(&sample, leading));
            found.extend(focus.map(|(drift, focus)| self.shaped(&frame, &[Shape { drift, ..wide(2.0 * focus) }])));
        }
        // The later shapes may have been the first judge's luck.
        let last = found.first().unwrap_or(candidate);
        found.extend((last.stretches().count() > 1).then(|| self.shaped(&last.frame, &last.shapes[..1])));
        Ok(found)
    }
}
