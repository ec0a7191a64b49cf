//! The figures that visit each projection: those of t-values, and any other under a norm not its own.

use std::sync::Arc;

use super::kernel_values::{KernelValues, dot};
use super::score::{Cost, Evaluator, Score};
use crate::offline::error::Result;
use crate::offline::matrices::rows_of;
use crate::offline::merit::weights::{Projections, Weighted, binomial};
use crate::offline::merit::{Criterion, Kind, Norm, t_value};

/// The figure of one projection.
pub(super) trait Measure: Send + Sync + 'static {
    /// What it keeps of a coordinate.
    type Entry: Send + Sync;

    /// For a projection on so many coordinates. The bytes are those of one coordinate.
    fn cost(&self, order: usize) -> Cost;

    fn coordinate(&self, j: usize, components: &[Vec<u64>]) -> Vec<Self::Entry>;

    fn of(&self, coordinates: &[&[Self::Entry]]) -> f64;
}

pub(super) struct TValues {
    pub(super) kind: Kind,
    pub(super) columns: u32,
}

impl Measure for TValues {
    type Entry = u64;

    /// A dependence turns up once about as many sets of rows are tried as there are points.
    fn cost(&self, order: usize) -> Cost {
        let sets = binomial(self.columns as usize + order, order).min(4.0 * f64::from(self.columns).exp2());
        Cost { steps: 10.0 * sets, bytes: 8.0 * f64::from(self.columns) }
    }

    fn coordinate(&self, _: usize, components: &[Vec<u64>]) -> Vec<u64> {
        rows_of(&components[0][..self.columns as usize], self.columns)
    }

    fn of(&self, coordinates: &[&[u64]]) -> f64 {
        self.kind.of_t_value(t_value::within_steps(coordinates, u64::MAX).0, self.columns, coordinates.len())
    }
}

impl Measure for KernelValues {
    type Entry = f64;

    fn cost(&self, order: usize) -> Cost {
        Cost { steps: (self.points() * order) as f64, bytes: 8.0 * self.points() as f64 }
    }

    fn coordinate(&self, j: usize, components: &[Vec<u64>]) -> Vec<f64> {
        self.terms(j, components)
    }

    fn of(&self, coordinates: &[&[f64]]) -> f64 {
        let mut products = self.shares();
        for terms in &coordinates[1..] {
            products.iter_mut().zip(*terms).for_each(|(product, term)| *product *= term);
        }
        dot(&products, coordinates[0])
    }
}

struct Settings<M> {
    measure: M,
    projections: Projections,
    scales: Vec<f64>,
    norm: Norm,
    factor: usize,
    cost: Cost,
}

pub(super) struct Projected<M: Measure> {
    settings: Arc<Settings<M>>,
    /// The coordinates that have all their components, and their score.
    whole: Vec<Arc<Vec<M::Entry>>>,
    score: Score,
    open: Vec<Vec<u64>>,
    /// The projections that the next coordinate completes.
    next: Arc<Vec<Weighted>>,
}

impl<M: Measure> Projected<M> {
    pub(super) fn new(measure: M, criterion: &Criterion, dimension: usize) -> Result<Self> {
        let (projections, scales) = criterion.weighting(dimension)?;
        let (count, order) = projections.count(dimension)?;
        let (each, last) = (measure.cost(order), count * order as f64 / dimension as f64);
        let cost = Cost { steps: last * each.steps, bytes: each.bytes * (dimension + 2) as f64 + 100.0 * last };
        let next = projections.ending_at(0, &scales).into();
        let (norm, factor) = (criterion.norm(), criterion.interlacing as usize);
        let settings = Arc::new(Settings { measure, projections, scales, norm, factor, cost });
        Ok(Self { settings, whole: Vec::new(), score: Score::default(), open: Vec::new(), next })
    }

    fn score_with(&self, own: &[M::Entry], bound: f64) -> Score {
        let (Settings { measure, norm, .. }, mut score) = (&*self.settings, self.score);
        let mut coordinates = Vec::new();
        for (projection, weight) in self.next.iter() {
            if score.figure > bound {
                break;
            }
            coordinates.clear();
            coordinates.extend(projection.iter().map(|&j| self.whole.get(j).map_or(own, |whole| &whole[..])));
            let term = norm.term(*weight, measure.of(&coordinates));
            // Of two with the same largest term, the one with fewer near it leaves more room.
            score = Score { figure: norm.join(score.figure, term), tie: score.tie + term.powi(8) };
        }
        score
    }
}

impl<M: Measure> Evaluator for Projected<M> {
    fn cost(&self) -> Cost {
        self.settings.cost
    }

    fn with(&self, component: &[u64], bound: f64) -> Score {
        let components = [&self.open[..], &[component.to_vec()]].concat();
        self.score_with(&self.settings.measure.coordinate(self.whole.len(), &components), bound)
    }

    fn add(&mut self, component: &[u64]) -> Score {
        let Settings { measure, projections, scales, factor, .. } = &*self.settings;
        self.open.push(component.to_vec());
        let own = measure.coordinate(self.whole.len(), &self.open);
        let score = self.score_with(&own, f64::INFINITY);
        if self.open.len() == *factor {
            self.whole.push(own.into());
            (self.score, self.open) = (score, Vec::new());
            if self.whole.len() < scales.len() {
                self.next = projections.ending_at(self.whole.len(), scales).into();
            }
        }
        score
    }

    fn copy(&self) -> Box<dyn Evaluator> {
        let (settings, next) = (Arc::clone(&self.settings), Arc::clone(&self.next));
        Box::new(Self { settings, whole: self.whole.clone(), score: self.score, open: self.open.clone(), next })
    }
}

/// The t-value of all the coordinates together. Only a dependence that has rows of the new one can raise it.
#[derive(Clone)]
pub(super) struct WholeT {
    dimension: usize,
    columns: u32,
    rows: Vec<Vec<u64>>,
    t: u32,
}

impl WholeT {
    pub(super) fn new(dimension: usize, columns: u32) -> Self {
        Self { dimension, columns, rows: Vec::new(), t: 0 }
    }

    fn rows_of(&self, component: &[u64]) -> Vec<u64> {
        rows_of(&component[..self.columns as usize], self.columns)
    }
}

impl Evaluator for WholeT {
    fn cost(&self) -> Cost {
        let whole = TValues { kind: Kind::T, columns: self.columns }.cost(self.dimension);
        Cost { steps: whole.steps / self.dimension as f64, ..whole }
    }

    fn with(&self, component: &[u64], _: f64) -> Score {
        let own = self.rows_of(component);
        let rows: Vec<&[u64]> = [&own].into_iter().chain(&self.rows).map(Vec::as_slice).collect();
        f64::from(t_value::with_first(&rows, self.t)).into()
    }

    fn add(&mut self, component: &[u64]) -> Score {
        let score = self.with(component, f64::INFINITY);
        self.rows.push(self.rows_of(component));
        self.t = score.figure as u32;
        score
    }

    fn copy(&self) -> Box<dyn Evaluator> {
        Box::new(self.clone())
    }
}
