//! Component by component: the best of all choices for each in turn, or of some drawn at random.
//!
//! Exact ties are common. For t-values, up to eight tied choices are followed side by side.

use super::task::{Explorer, Task};
use crate::base::hash::hash;
use crate::offline::search::construction::Pick;

/// By default a mixed search tries every choice of a component that has up to so many.
const FEW: f64 = 32_768.0;

pub(super) struct Cbc {
    /// The number of components that get every choice.
    pub(super) full: Option<usize>,
}

impl Cbc {
    /// Drawing is no use where there are no more choices than draws.
    fn is_full(&self, task: &Task<'_>, j: usize) -> bool {
        let count = task.space.count(j);
        count <= task.effort as f64 || self.full.map_or(count <= FEW, |full| j < full)
    }

    fn count(&self, task: &Task<'_>, j: usize) -> f64 {
        if self.is_full(task, j) { task.space.count(j) } else { task.effort as f64 }
    }

    fn candidate(&self, task: &Task<'_>, j: usize, number: u64) -> Option<Pick> {
        if !self.is_full(task, j) {
            return Some(task.space.draw(j, hash(task.seed, number)).1);
        }
        // Where the weights ignore a component all its choices tie, and the first would be the same each time.
        let count = task.space.count(j) as u64;
        task.space.nth(j, (number + hash(0, j as u64) % count) % count)
    }
}

impl Explorer for Cbc {
    fn candidates(&self, task: &Task<'_>) -> f64 {
        task.branches as f64 * (0..task.components).map(|j| self.count(task, j)).sum::<f64>()
    }

    fn run(&self, task: &Task<'_>) -> Vec<Pick> {
        let (mut branches, total) = (vec![(task.objective.clone(), Vec::new())], self.candidates(task));
        for j in 0..task.components {
            let (count, width) = (self.count(task, j), branches.len() as u64);
            let score = |number: u64, bound: f64| {
                let (branch, pick) = ((number % width) as usize, self.candidate(task, j, number / width)?);
                Some((branches[branch].0.with(&pick.component, bound), (branch, pick)))
            };
            let best = task.best_of(
                (count as u64 * width, task.branches, task.branches as f64 * count / total),
                score,
                |_| (),
            );
            if best.is_empty() {
                break;
            }
            let extended = |(branch, pick): (usize, Pick)| {
                let (mut objective, mut picks) = branches[branch].clone();
                objective.add(&pick.component);
                picks.push(pick);
                (objective, picks)
            };
            branches = best.into_iter().map(extended).collect();
        }
        branches.swap_remove(0).1
    }
}
