//! The four algorithms of the 2024 paper: draw N candidates at each step and keep the best.

use std::ops::Range;

use super::costs::Pool;
use super::{Candidates, Method, Monitor, Recipe};
use crate::base::hash::hash;
use crate::base::number::word::leading_mask;
use crate::base::parallel;
use crate::offline::Matrices;
use crate::offline::gf2::rank;
use crate::offline::matrices::{multiply, rows_of};
use crate::points::net::dual::Dual;

/// Candidates scored between two looks at the monitor and two trims of the ranking.
const BATCH: u64 = 256;

/// The entries drawn together. The candidate is judged on all coordinates and columns up to them.
struct Step {
    coordinates: Range<usize>,
    columns: Range<usize>,
}

fn steps(recipe: &Recipe) -> Vec<Step> {
    let split = |first: usize, end: usize| std::iter::once(0..first).chain((first..end).map(|next| next..next + 1));
    let (dimension, columns) = (recipe.dimension, *recipe.log2_points.end() as usize);
    let first_coordinates =
        if matches!(recipe.method, Method::ExtDim | Method::ExtTwo) { recipe.min_dimension } else { dimension };
    let first_columns = *recipe.log2_points.start() as usize;
    let by_coordinate = |columns: Range<usize>| {
        split(first_coordinates, dimension).map(move |coordinates| Step { coordinates, columns: columns.clone() })
    };
    split(first_columns, columns).flat_map(by_coordinate).collect()
}

/// One member of the population.
struct Member {
    /// For each coordinate, the columns drawn: of its scramble, or of its matrix itself.
    drawn: Vec<Vec<u64>>,
    /// The array of the coordinates before the next step's, where there are any.
    before: Option<Dual>,
}

struct Trials<'a> {
    draw: Candidates,
    base: &'a Matrices,
    weights: &'a [Vec<f64>],
    digits: u32,
}

impl Trials<'_> {
    /// Draws the part of coordinate `j` that decides `columns` and leaves earlier columns alone.
    fn redraw(&self, drawn: &mut [u64], j: usize, columns: Range<usize>, seed: u64) {
        let random = |c: usize| hash(hash(seed, j as u64), c as u64) & leading_mask(self.digits);
        if self.draw == Candidates::Lms {
            // For Sobol', upper triangular, these are just the scramble's own `columns`.
            let used = |end: usize| self.base.columns()[j][..end].iter().fold(0, |digits, column| digits | column);
            let fresh = used(columns.end) & !used(columns.start);
            for l in (0..self.digits as usize).filter(|l| fresh << l >> 63 == 1) {
                drawn[l] = (random(l) & u64::MAX >> l) | 1 << (63 - l);
            }
            return;
        }
        for c in columns {
            drawn[c] = random(c);
            let corner = drawn[..=c].iter().map(|column| column & leading_mask(c as u32 + 1));
            if self.draw == Candidates::Invertible && c < self.digits as usize && rank(corner) <= c {
                drawn[c] ^= 1 << (63 - c);
            }
        }
    }

    fn matrix(&self, drawn: &[u64], j: usize, columns: usize) -> Vec<u64> {
        match self.draw {
            Candidates::Lms => {
                self.base.columns()[j][..columns].iter().map(|&column| multiply(drawn, column)).collect()
            }
            Candidates::Invertible | Candidates::Unconstrained => drawn[..columns].to_vec(),
        }
    }

    /// Draws one candidate, and leaves its array in `dual`.
    fn candidate(&self, parent: &Member, step: &Step, seed: u64, dual: &mut Dual) {
        match &parent.before {
            Some(before) => dual.copy_from_slice(before),
            None => dual.fill(0.0),
        }
        for j in step.coordinates.clone() {
            let mut drawn = parent.drawn[j].clone();
            self.redraw(&mut drawn, j, step.columns.clone(), seed);
            for (row, &weight) in
                rows_of(&self.matrix(&drawn, j, step.columns.end), self.digits).into_iter().zip(&self.weights[j])
            {
                dual.add_row(row, weight);
            }
        }
    }
}

/// The best net of the recipe's method. `base` has the recipe's dimension and largest size.
pub(super) fn search(recipe: &Recipe, base: &Matrices, weights: &[Vec<f64>], monitor: &Monitor) -> Vec<Vec<u64>> {
    let trials = Trials { draw: recipe.draw, base, weights, digits: weights[0].len() as u32 };
    let steps = steps(recipe);
    let work = |step: &Step| step.coordinates.len() as f64 * (step.columns.end as f64).exp2();
    let total_work: f64 = steps.iter().map(work).sum();
    let mut population = vec![Member { drawn: vec![vec![0; 64]; recipe.dimension], before: None }];
    for (number, step) in (0..).zip(&steps) {
        let pool = Pool::new(step.columns.end as u32);
        let seed_of = |trial: u64| hash(hash(recipe.seed, number), trial);
        let parent_of = |trial: u64| &population[(trial % population.len() as u64) as usize];
        let score = |trial: u64| {
            let mut dual = pool.take();
            trials.candidate(parent_of(trial), step, seed_of(trial), &mut dual);
            let wafom = dual[0];
            pool.give(dual);
            (wafom, trial)
        };
        let count = u64::from(recipe.effort) * population.len() as u64;
        let mut ranking: Vec<(f64, u64)> = Vec::new();
        for first in (0..count).step_by(BATCH as usize).take_while(|_| !monitor.is_stopped()) {
            let batch = first..count.min(first + BATCH);
            let scored = |place: usize| (!monitor.is_stopped()).then(|| score(first + place as u64));
            ranking.extend(parallel::map((batch.end - first) as usize, scored).into_iter().flatten());
            ranking.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            ranking.truncate(recipe.population);
            monitor.advance(work(step) / total_work * (batch.end - first) as f64 / count as f64);
            if let Some(&(wafom, _)) = ranking.first().filter(|_| number + 1 == steps.len() as u64) {
                monitor.found(&[wafom]);
            }
        }
        if ranking.is_empty() {
            // Stopped: the steps still to come are drawn once, unjudged.
            ranking.push((0.0, 0));
        }
        let survivor = |place: usize| {
            let (_, trial) = ranking[place];
            let parent = parent_of(trial);
            let mut member = Member { drawn: parent.drawn.clone(), before: None };
            for j in step.coordinates.clone() {
                trials.redraw(&mut member.drawn[j], j, step.columns.clone(), seed_of(trial));
            }
            if step.coordinates.end < recipe.dimension && !monitor.is_stopped() {
                trials.candidate(parent, step, seed_of(trial), member.before.insert(pool.take()));
            }
            member
        };
        population = parallel::map(ranking.len(), survivor);
    }
    (0..recipe.dimension).map(|j| trials.matrix(&population[0].drawn[j], j, base.log2_points() as usize)).collect()
}
