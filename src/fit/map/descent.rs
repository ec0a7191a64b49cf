//! Descent on the shapes of the leading coordinates.
//!
//! An evaluation is dear, so each step goes to the move that has lately gained most.

use super::score::{Scored, Scorer};
use crate::fit::candidate::{Candidate, StretchShape};
use crate::fit::error::Result;
use crate::fit::model::Model;

/// The most coordinates that get a shape.
const MOST_SHAPED: usize = 8;
/// After each step, every move is expected to gain this much more, so that none is left untried for good.
const PATIENCE: f64 = 0.002;
/// A move's step grows by this factor after a gain, and shrinks by it after none.
const STEP_FACTOR: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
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

    fn moved(self, shape: StretchShape, step: f64) -> StretchShape {
        match self {
            Self::Drift => StretchShape { drift: shape.drift + step * shape.slope.min(1.0), ..shape },
            Self::Slope => StretchShape { slope: shape.slope * libm::exp(step), ..shape },
            // In its root, so that a step means as much to a small term as to a large one.
            Self::Cubic => {
                let root = (libm::sqrt(shape.cubic) + step).max(0.0);
                StretchShape { cubic: root * root, ..shape }
            }
        }
    }
}

/// One parameter of the coordinate of one rank.
#[derive(Debug)]
struct Move {
    parameter: Parameter,
    rank: usize,
    step: f64,
    /// The gain in score that it is expected to bring.
    expected_gain: f64,
}

impl Move {
    fn new(parameter: Parameter, rank: usize) -> Self {
        let place = (rank + 1) as f64;
        Self { parameter, rank, step: parameter.first_step(), expected_gain: 1.0 / (place * place) }
    }

    fn applied(&self, candidate: &Candidate, step: f64) -> Candidate {
        let mut moved = candidate.clone();
        moved.shapes.resize(moved.shapes.len().max(self.rank + 1), StretchShape::NONE);
        let shape = self.parameter.moved(moved.shapes[self.rank], step);
        // Only the first coordinate has a kink or a jump to gather points at.
        let least_slope = if self.rank > 0 { 1.0 } else { 0.0 };
        moved.shapes[self.rank] = StretchShape { slope: shape.slope.max(least_slope), ..shape }.reaching();
        moved
    }

    /// Tries a step each way, and keeps any that betters `best`.
    fn make(&mut self, model: &mut Model<'_>, scorer: &Scorer<'_>, best: &mut Scored) -> Result<()> {
        let is_worth_scoring = |moved: &Candidate| moved.is_safe() && moved.stretches().ne(best.candidate.stretches());
        let moved = [-self.step, self.step].map(|step| self.applied(&best.candidate, step));
        let scored = scorer.score(model, moved.into_iter().filter(is_worth_scoring).collect())?;
        let before = best.score;
        best.improve(scored);

        self.step *= if best.score < before { STEP_FACTOR } else { 1.0 / STEP_FACTOR };
        self.expected_gain = (before - best.score) / 2.0;
        Ok(())
    }
}

/// The state of a descent, which can go on under another scorer.
pub(super) struct Descent(Vec<Move>);

impl Descent {
    pub(super) fn new(dimension: usize) -> Self {
        let first = [Parameter::Drift, Parameter::Slope, Parameter::Cubic].map(|parameter| Move::new(parameter, 0));
        let later = (1..dimension.min(MOST_SHAPED)).map(|rank| Move::new(Parameter::Slope, rank));
        Self(first.into_iter().chain(later).collect())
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
            let chosen = self.0.iter_mut().reduce(|a, b| if b.expected_gain > a.expected_gain { b } else { a });
            let Some(chosen) = chosen.filter(|_| share.left(model) >= 2 * scorer.cost()) else { break };
            chosen.make(model, scorer, best)?;
            self.0.iter_mut().for_each(|own| own.expected_gain += PATIENCE / (own.rank + 1) as f64);
        }
        Ok(())
    }
}
