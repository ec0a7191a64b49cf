//! One score from the figures at several sizes and dimensions.

use super::score::{Cost, Judge, Linear, Score};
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

/// A judge for each size.
pub(crate) struct Jury {
    judges: Vec<Box<dyn Judge>>,
    pub(crate) combine: Combine,
    /// The numbers of components, short of all, at which the figures count too.
    counted: Vec<usize>,
    added: usize,
    /// The joined figures at those so far.
    earlier: Score,
}

impl Clone for Jury {
    fn clone(&self) -> Self {
        Self { judges: self.judges.iter().map(|judge| judge.copy()).collect(), counted: self.counted.clone(), ..*self }
    }
}

impl Jury {
    pub(crate) fn new(judges: Vec<Box<dyn Judge>>, combine: Combine, counted: Vec<usize>) -> Self {
        Self { judges, combine, counted, added: 0, earlier: Score::default() }
    }

    pub(crate) fn cost(&self) -> Cost {
        let costs = || self.judges.iter().map(|judge| judge.cost());
        Cost { steps: costs().map(|cost| cost.steps).sum(), bytes: costs().map(|cost| cost.bytes).sum() }
    }

    pub(crate) fn open(&mut self) {
        self.judges.iter_mut().for_each(|judge| judge.open());
    }

    /// The score if this component were the last. If that is above `bound`, any other that is will do.
    pub(crate) fn with(&self, component: &[u64], bound: f64) -> Score {
        // No figure is negative, so one that passes the bound takes the whole past it.
        let bound = if self.combine == Combine::Geometric { f64::INFINITY } else { bound };
        let mut total = self.earlier;
        for judge in &self.judges {
            if total.figure > bound {
                break;
            }
            total = self.combine.with(total, judge.with(component, bound));
        }
        total
    }

    pub(crate) fn add(&mut self, component: &[u64]) {
        self.added += 1;
        let counts = self.counted.contains(&self.added);
        for judge in &mut self.judges {
            let own = judge.add(component);
            self.earlier = if counts { self.combine.with(self.earlier, own) } else { self.earlier };
        }
    }

    /// The figure that a whole point set's score stands for.
    pub(crate) fn figure(&self, score: Score) -> f64 {
        self.combine.figure(score.figure, self.judges.len() * (self.counted.len() + 1))
    }

    pub(crate) fn linear(&self) -> Option<Vec<Linear<'_>>> {
        self.judges.iter().map(|judge| judge.linear()).collect()
    }
}
