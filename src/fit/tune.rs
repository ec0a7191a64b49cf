//! Descent on the shapes of the leading coordinates.
//!
//! An evaluation is dear, so each step goes to the move that has lately gained most. Some moves widen
//! several coordinates together: a singularity in one hides the gain from removing that in another.

use super::candidate::{Candidate, Shape};
use super::error::Result;
use super::model::Model;
use super::score::{Judge, Scored};

/// The most coordinates that get a shape.
pub(super) const MOST_SHAPED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Dial {
    Drift,
    Slope,
    Cubic,
}

impl Dial {
    fn first_step(self) -> f64 {
        match self {
            Self::Drift => 0.4,
            Self::Slope => 0.2,
            Self::Cubic => 0.1,
        }
    }

    fn turn(self, shape: Shape, step: f64) -> Shape {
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

/// One dial on a run of coordinates.
#[derive(Debug)]
struct Move {
    dial: Dial,
    ranks: std::ops::Range<usize>,
    step: f64,
    /// Its first step, which later ones stay near.
    unit: f64,
    /// The gain in score that it is expected to bring.
    promise: f64,
}

impl Move {
    fn applied(&self, candidate: &Candidate, step: f64) -> Candidate {
        let mut moved = candidate.clone();
        moved.shapes.resize(moved.shapes.len().max(self.ranks.end), Shape::NONE);
        for rank in self.ranks.clone() {
            let turned = self.dial.turn(moved.shapes[rank], step);
            // Only the first coordinate has a kink or a jump to gather points at.
            moved.shapes[rank] =
                if rank > 0 { Shape { slope: turned.slope.max(1.0), ..turned } } else { turned }.reaching();
        }
        moved
    }
}

/// The state of a descent, which can go on under another judge.
pub(super) struct Descent(Vec<Move>);

impl Descent {
    pub(super) fn new(dimension: usize) -> Self {
        let shaped = dimension.min(MOST_SHAPED);
        let new = |dial: Dial, ranks: std::ops::Range<usize>| {
            let promise = 1.0 / (ranks.end * ranks.end) as f64;
            // A weight on a later coordinate multiplies all that the first does, so little is enough.
            let unit = dial.first_step() / if ranks.end > 1 { 3.0 } else { 1.0 };
            Move { dial, ranks, step: unit, unit, promise }
        };
        // A cubic term on a later coordinate cancels this integrand's tail there, and is a singularity for the next.
        let first = [Dial::Drift, Dial::Slope, Dial::Cubic].map(|dial| new(dial, 0..1));
        let later = (1..shaped).flat_map(|rank| [Dial::Drift, Dial::Slope].map(|dial| new(dial, rank..rank + 1)));
        let joint = [0..2, 1..3, 1..5, 1..8].into_iter().filter(|ranks| ranks.start + 1 < shaped);
        let joint = joint.map(|ranks| new(Dial::Slope, ranks.start..ranks.end.min(shaped)));
        Self(first.into_iter().chain(later).chain(joint).collect())
    }

    /// Improves `best` for at most `evaluations`. It is whole after every step, in case the fit is stopped.
    pub(super) fn run(
        &mut self,
        model: &mut Model<'_>,
        judge: &Judge,
        best: &mut Scored,
        evaluations: u64,
    ) -> Result<()> {
        let allowance = model.allow(evaluations);
        // A step may find nothing safe to try, so their number is bounded too.
        for _ in 0..evaluations / judge.cost() {
            let Some(chosen) = self.0.iter_mut().reduce(|a, b| if b.promise > a.promise { b } else { a }) else {
                break;
            };
            if allowance.left(model) < 3 * judge.cost() {
                break;
            }
            let gain = step(model, judge, best, chosen)?;
            chosen.promise = gain / 2.0;
            // What one move gains opens the way for others, and none is left untried for good.
            self.0.iter_mut().for_each(|other| other.promise += (0.002 + gain / 20.0) / other.ranks.end as f64);
        }
        Ok(())
    }
}

/// Tries a move both ways, then where a parabola points. It returns the gain in score.
fn step(model: &mut Model<'_>, judge: &Judge, best: &mut Scored, chosen: &mut Move) -> Result<f64> {
    // A smaller gain is the luck of the shift.
    let least_gain = 1.0 / libm::sqrt(judge.cost() as f64);
    let (start, length) = (best.clone(), chosen.step);
    let mut try_steps = |steps: &[f64]| -> Result<Vec<f64>> {
        let moved = steps.iter().map(|&step| chosen.applied(&start.candidate, step));
        let moved: Vec<_> =
            moved.map(|it| (it.is_safe() && it.stretches().ne(start.candidate.stretches())).then_some(it)).collect();
        let mut scored = judge.score(model, moved.iter().flatten().cloned().collect())?.into_iter();
        let mut keep = |scored: Scored| {
            let score = scored.score;
            if score < best.score.min(start.score - least_gain) {
                *best = scored;
            }
            score
        };
        Ok(moved.iter().map(|it| it.as_ref().and_then(|_| scored.next()).map_or(f64::INFINITY, &mut keep)).collect())
    };
    let sides = try_steps(&[-length, length])?;
    let (down, up) = (sides[0] - start.score, sides[1] - start.score);
    let (slope, curvature) = ((up - down) / 2.0, up + down);
    let downhill = if down < up { -1.0 } else { 1.0 };
    let target =
        if curvature.is_finite() && curvature > 0.0 { (-slope / curvature).clamp(-3.0, 3.0) } else { 2.5 * downhill };
    let expected = if curvature.is_finite() { target * (slope + curvature / 2.0 * target) } else { 2.0 * down.min(up) };
    if expected < down.min(up).min(0.0) - 2.0 * least_gain {
        try_steps(&[target * length])?;
    }
    let growth = if best.score < start.score { target.abs().clamp(0.6, 1.5) } else { 0.6 };
    chosen.step = (length * growth).clamp(chosen.unit / 4.0, chosen.unit * 4.0);
    Ok(start.score - best.score)
}
