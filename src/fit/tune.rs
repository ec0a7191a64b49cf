//! Descent on the shapes of the leading coordinates.
//!
//! An evaluation is dear, so each step goes to the move that has lately gained most. Some moves widen
//! several coordinates together: a singularity in one hides the gain from removing that in another.

use std::ops::Range;

use super::candidate::{Candidate, Shape};
use super::error::Result;
use super::model::Model;
use super::score::{Scored, Scorer};

/// The most coordinates that get a shape.
pub(super) const MOST_SHAPED: usize = 8;
/// A weight on a later coordinate multiplies all that the first does, so its steps are this many times shorter.
const LATER_STEP_DIVISOR: f64 = 3.0;
/// The runs of coordinates that are widened together.
const JOINT_MOVES: [Range<usize>; 4] = [0..2, 1..3, 1..5, 1..MOST_SHAPED];
/// A step scores both sides and perhaps one more candidate.
const CANDIDATES_A_STEP: u64 = 3;
/// After a step, its move is expected to gain this share of what it just did.
const REPEATED_SHARE: f64 = 0.5;
/// Every move's expected gain then rises by this much, so that none is left untried for good, and by this share of
/// the step's gain, since what one move gains opens the way for others.
const PATIENCE: f64 = 0.002;
const OPENED_SHARE: f64 = 0.05;
/// A parabola through three scores is trusted for so many steps, and a slope with no minimum is followed for so many.
const FURTHEST_MINIMUM: f64 = 3.0;
const WITHOUT_MINIMUM: f64 = 2.5;
/// A step's length changes by a factor between these, and stays within a factor `STEP_RANGE` of its first.
const SHRINKING: f64 = 0.6;
const GROWTH: f64 = 1.5;
const STEP_RANGE: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Parameter {
    Drift,
    Slope,
    Cubic,
}

impl Parameter {
    /// Each changes the variance of a typical model by a few tens of percent.
    fn first_step(self) -> f64 {
        match self {
            Self::Drift => 0.4,
            Self::Slope => 0.2,
            Self::Cubic => 0.1,
        }
    }

    fn moved(self, shape: Shape, step: f64) -> Shape {
        match self {
            Self::Drift => Shape { drift: shape.drift + step * shape.slope.min(1.0), ..shape },
            Self::Slope => Shape { slope: shape.slope * libm::exp(step), ..shape },
            // In its root, so that a step means as much to a small term as to a large one.
            Self::Cubic => {
                let root = (libm::sqrt(shape.cubic) + step).max(0.0);
                Shape { cubic: root * root, ..shape }
            }
        }
    }
}

/// One parameter on a run of coordinates.
#[derive(Debug)]
struct Move {
    parameter: Parameter,
    ranks: Range<usize>,
    step: f64,
    /// Its first step, which later ones stay near.
    unit: f64,
    /// The gain in score that it is expected to bring.
    expected_gain: f64,
}

impl Move {
    fn applied(&self, candidate: &Candidate, step: f64) -> Candidate {
        let mut moved = candidate.clone();
        moved.shapes.resize(moved.shapes.len().max(self.ranks.end), Shape::NONE);
        for rank in self.ranks.clone() {
            let shape = self.parameter.moved(moved.shapes[rank], step);
            // Only the first coordinate has a kink or a jump to gather points at.
            moved.shapes[rank] =
                if rank > 0 { Shape { slope: shape.slope.max(1.0), ..shape } } else { shape }.reaching();
        }
        moved
    }
}

/// The state of a descent, which can go on under another scorer.
pub(super) struct Descent(Vec<Move>);

impl Descent {
    pub(super) fn new(dimension: usize) -> Self {
        let shaped = dimension.min(MOST_SHAPED);
        let new = |parameter: Parameter, ranks: Range<usize>| {
            let expected_gain = 1.0 / (ranks.end * ranks.end) as f64;
            let unit = parameter.first_step() / if ranks.end > 1 { LATER_STEP_DIVISOR } else { 1.0 };
            Move { parameter, ranks, step: unit, unit, expected_gain }
        };
        // A cubic term on a later coordinate cancels this integrand's tail there, and is a singularity for the next.
        let first = [Parameter::Drift, Parameter::Slope, Parameter::Cubic].map(|parameter| new(parameter, 0..1));
        let later = (1..shaped)
            .flat_map(|rank| [Parameter::Drift, Parameter::Slope].map(|parameter| new(parameter, rank..rank + 1)));
        let joint = JOINT_MOVES.into_iter().filter(|ranks| ranks.start + 1 < shaped);
        let joint = joint.map(|ranks| new(Parameter::Slope, ranks.start..ranks.end.min(shaped)));
        Self(first.into_iter().chain(later).chain(joint).collect())
    }

    /// Improves `best` for at most `evaluations`. It is whole after every step, in case the fit is stopped.
    pub(super) fn run(
        &mut self,
        model: &mut Model<'_>,
        scorer: &Scorer<'_>,
        best: &mut Scored,
        evaluations: u64,
    ) -> Result<()> {
        let share = model.share(evaluations);
        // A step may find nothing safe to try, so their number is bounded too.
        for _ in 0..evaluations / scorer.cost() {
            let Some(chosen) = self.0.iter_mut().reduce(|a, b| if b.expected_gain > a.expected_gain { b } else { a })
            else {
                break;
            };
            if share.left(model) < CANDIDATES_A_STEP * scorer.cost() {
                break;
            }
            let gain = step(model, scorer, best, chosen)?;
            chosen.expected_gain = REPEATED_SHARE * gain;
            for other in &mut self.0 {
                other.expected_gain += (PATIENCE + OPENED_SHARE * gain) / other.ranks.end as f64;
            }
        }
        Ok(())
    }
}

/// Tries a move both ways, then where a parabola points. It returns the gain in score.
fn step(model: &mut Model<'_>, scorer: &Scorer<'_>, best: &mut Scored, chosen: &mut Move) -> Result<f64> {
    // A smaller gain is the luck of the shift.
    let least_gain = 1.0 / libm::sqrt(scorer.cost() as f64);
    let (start, length) = (best.clone(), chosen.step);
    let mut tried = score_steps(model, scorer, &start.candidate, chosen, &[-length, length])?;
    let change = |side: &Option<Scored>| side.as_ref().map_or(f64::INFINITY, |side| side.score - start.score);
    let (down, up) = (change(&tried[0]), change(&tried[1]));
    let (target, expected_change) = minimum(down, up);
    if expected_change < down.min(up).min(0.0) - 2.0 * least_gain {
        tried.extend(score_steps(model, scorer, &start.candidate, chosen, &[target * length])?);
    }
    let clear_gains = tried.into_iter().flatten().filter(|scored| scored.score < start.score - least_gain);
    *best = start.clone().or_better(clear_gains.collect());

    let growth = if best.score < start.score { target.abs().clamp(SHRINKING, GROWTH) } else { SHRINKING };
    chosen.step = (length * growth).clamp(chosen.unit / STEP_RANGE, chosen.unit * STEP_RANGE);
    Ok(start.score - best.score)
}

/// The candidate after each step, or `None` where that is unsafe or no change.
fn score_steps(
    model: &mut Model<'_>,
    scorer: &Scorer<'_>,
    start: &Candidate,
    chosen: &Move,
    steps: &[f64],
) -> Result<Vec<Option<Scored>>> {
    let is_worth_scoring = |moved: &Candidate| moved.is_safe() && moved.stretches().ne(start.stretches());
    let moved: Vec<_> = steps.iter().map(|&step| Some(chosen.applied(start, step)).filter(is_worth_scoring)).collect();
    let mut scored = scorer.score(model, moved.iter().flatten().cloned().collect())?.into_iter();
    Ok(moved.iter().map(|moved| moved.as_ref().and_then(|_| scored.next())).collect())
}

/// From the changes in score one step down and one step up: how many steps away the least score may be, and the
/// change expected there.
fn minimum(down: f64, up: f64) -> (f64, f64) {
    let (slope, curvature) = ((up - down) / 2.0, up + down);
    let downhill = if down < up { -WITHOUT_MINIMUM } else { WITHOUT_MINIMUM };
    if !curvature.is_finite() {
        return (downhill, 2.0 * down.min(up));
    }
    let target =
        if curvature > 0.0 { (-slope / curvature).clamp(-FURTHEST_MINIMUM, FURTHEST_MINIMUM) } else { downhill };
    (target, target * (slope + curvature / 2.0 * target))
}
