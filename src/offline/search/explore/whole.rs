//! The methods that compare whole point sets: all of them, random ones, or Korobov's.

use super::task::{Explorer, Task, better};
use crate::base::hash::hash;
use crate::offline::search::construction::Pick;
use crate::offline::search::evaluator::{Objective, Score};

/// The best of `count` whole point sets.
fn best_whole(task: &Task<'_>, count: u64, candidate: impl Fn(u64) -> Option<Vec<Pick>> + Sync) -> Vec<Pick> {
    let score = |number: u64, bound: f64| candidate(number).and_then(|picks| Some((task.score(&picks, bound)?, picks)));
    task.best_of((count, 1, 1.0), score, |score| task.report(score)).pop().unwrap_or_default()
}

pub(super) struct Random;

impl Explorer for Random {
    fn candidates(&self, task: &Task<'_>) -> f64 {
        task.effort as f64 * task.components as f64
    }

    fn run(&self, task: &Task<'_>) -> Vec<Pick> {
        let draw = |number: u64| (0..task.components).map(|j| task.space.draw(j, hash(task.seed, number)).1).collect();
        best_whole(task, task.effort, |number| Some(draw(number)))
    }
}

/// The generators are the powers of one.
pub(super) struct Korobov {
    pub(super) is_random: bool,
}

impl Korobov {
    fn count(&self, task: &Task<'_>) -> f64 {
        if self.is_random { task.effort as f64 } else { task.space.count(1) }
    }
}

impl Explorer for Korobov {
    fn candidates(&self, task: &Task<'_>) -> f64 {
        self.count(task) * task.components as f64
    }

    fn run(&self, task: &Task<'_>) -> Vec<Pick> {
        let space = task.space;
        best_whole(task, self.count(task) as u64, |number| {
            let base = if self.is_random { space.draw(1, hash(task.seed, number)).1 } else { space.nth(1, number)? };
            // Where the first generator matters, 1 is a poor one.
            let powers = space.ring()?.powers(base.parameters[0]).skip(usize::from(space.bits(0) > 0));
            powers.take(task.components).map(|generator| space.generated(generator)).collect()
        })
    }
}

pub(super) struct Exhaustive;

impl Explorer for Exhaustive {
    fn candidates(&self, task: &Task<'_>) -> f64 {
        (0..task.components).map(|j| task.space.count(j)).product()
    }

    fn bytes(&self, task: &Task<'_>) -> f64 {
        task.objective.cost().bytes * (rayon::current_num_threads() * task.components + 1) as f64
    }

    /// The choices for the first components are dealt out to the threads, which go on depth first.
    fn run(&self, task: &Task<'_>) -> Vec<Pick> {
        let (mut dealt, mut bits) = (0, 0);
        while dealt < task.components && bits < 12 {
            (dealt, bits) = (dealt + 1, bits + task.space.bits(dealt));
        }
        let from = |mut number: u64, bound: f64| {
            let mut picks = Vec::new();
            for j in 0..dealt {
                picks.push(task.space.nth(j, number & ((1 << task.space.bits(j)) - 1))?);
                number >>= task.space.bits(j);
            }
            let ((last, others), mut objective) = (picks.split_last()?, task.objective.clone());
            others.iter().for_each(|pick| objective.add(&pick.component));
            let (score, rest) = best_from(task, &objective, others.len(), last.clone(), bound)?;
            Some((score, [others, &rest].concat()))
        };
        task.best_of((1 << bits, 1, 1.0), from, |score| task.report(score)).pop().unwrap_or_default()
    }
}

/// The best way to go on, from `pick` as component `j` after those of `objective`.
fn best_from(
    task: &Task<'_>,
    objective: &Objective,
    j: usize,
    pick: Pick,
    mut bound: f64,
) -> Option<(Score, Vec<Pick>)> {
    if j + 1 == task.components {
        return Some((objective.with(&pick.component, bound), vec![pick]));
    }
    let mut objective = objective.clone();
    objective.add(&pick.component);
    let numbers = (0..task.space.count(j + 1) as u64).take_while(|_| !task.monitor.is_stopped());
    let onward = numbers.filter_map(|number| {
        let best = best_from(task, &objective, j + 1, task.space.nth(j + 1, number)?, bound)?;
        bound = bound.min(best.0.figure);
        Some(best)
    });
    onward.reduce(better).map(|(score, rest)| (score, [vec![pick], rest].concat()))
}
