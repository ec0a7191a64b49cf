//! One score from the figures at several sizes and dimensions.

use super::score::{Cost, Evaluator, Linear, Score};
use crate::offline::search::found::TINY;

/// How the figures at several sizes or dimensions make one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Combine {
    /// Their sum. The smallest sizes have the largest figures, and so count most.
    #[default]
    Sum,
    /// The largest.
    Max,
    /// Their geometric mean, in which each size counts alike.
    Geometric,
}

impl Combine {
    /// A figure on the scale on which it is joined to others.
    #[inline]
    pub(crate) fn scaled(self, figure: f64) -> f64 {
        if self == Self::Geometric { libm::log(figure.max(TINY)) } else { figure }
    }

    #[inline]
    pub(crate) fn join(self, total: f64, scaled: f64) -> f64 {
        if self == Self::Max { total.max(scaled) } else { total + scaled }
    }

    /// The figure that `count` joined ones make.
    pub(crate) fn figure(self, total: f64, count: usize) -> f64 {
        if self == Self::Geometric { libm::exp(total / count as f64) } else { total }
    }

    fn with(self, total: Score, own: Score) -> Score {
        let tie = if self == Self::Max { own.figure } else { 0.0 };
        Score { figure: self.join(total.figure, self.scaled(own.figure)), tie: total.tie + own.tie + tie }
    }
}

/// An evaluator for each size.
pub(crate) struct Objective {
    evaluators: Vec<Box<dyn Evaluator>>,
    pub(crate) combine: Combine,
    /// The numbers of components, short of all, at which the figures count too.
    counted: Vec<usize>,
    added: usize,
    /// The joined figures at those so far.
    earlier: Score,
}

impl Clone for Objective {
    fn clone(&self) -> Self {
        Self {
            evaluators: self.evaluators.iter().map(|evaluator| evaluator.copy()).collect(),
            counted: self.counted.clone(),
            ..*self
        }
    }
}

impl Objective {
    pub(crate) fn new(evaluators: Vec<Box<dyn Evaluator>>, combine: Combine, counted: Vec<usize>) -> Self {
        Self { evaluators, combine, counted, added: 0, earlier: Score::default() }
    }

    pub(crate) fn cost(&self) -> Cost {
        let costs = || self.evaluators.iter().map(|evaluator| evaluator.cost());
        Cost { steps: costs().map(|cost| cost.steps).sum(), bytes: costs().map(|cost| cost.bytes).sum() }
    }

    pub(crate) fn open(&mut self) {
        self.evaluators.iter_mut().for_each(|evaluator| evaluator.open());
    }

    /// The score if this component were the last. If that is above `bound`, any other that is will do.
    pub(crate) fn with(&self, component: &[u64], bound: f64) -> Score {
        // No figure is negative, so one that passes the bound takes the whole past it.
        let bound = if self.combine == Combine::Geometric { f64::INFINITY } else { bound };
        let mut total = self.earlier;
        for evaluator in &self.evaluators {
            if total.figure > bound {
                break;
            }
            total = self.combine.with(total, evaluator.with(component, bound));
        }
        total
    }

    pub(crate) fn add(&mut self, component: &[u64]) {
        self.added += 1;
        let counts = self.counted.contains(&self.added);
        for evaluator in &mut self.evaluators {
            let own = evaluator.add(component);
            self.earlier = if counts { self.combine.with(self.earlier, own) } else { self.earlier };
        }
    }

    /// The figure that a whole point set's score stands for.
    pub(crate) fn figure(&self, score: Score) -> f64 {
        self.combine.figure(score.figure, self.evaluators.len() * (self.counted.len() + 1))
    }

    pub(crate) fn linear(&self) -> Option<Vec<Linear<'_>>> {
        self.evaluators.iter().map(|evaluator| evaluator.linear()).collect()
    }
}
