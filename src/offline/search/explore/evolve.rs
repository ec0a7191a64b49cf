//! The evolutionary search of Hong's thesis (2002), section 4.3.
//!
//! It has two-point crossover, in every component for half the children and in one for the rest, and flips a bit in 5%
//! of the components. It keeps the best 30%, and retires an individual after ten generations.

use super::task::{Explorer, Task, better};
use crate::base::hash::hash;
use crate::base::parallel;
use crate::offline::search::construction::{Choice, Pick};
use crate::offline::search::evaluator::Score;

/// The share of each generation that lives on and breeds, and of a child's components that have a bit flipped.
const SELECTED_PERCENT: usize = 30;
const MUTATED_PERCENT: usize = 5;
/// The generations after which an individual leaves, however good. The thesis gives no number.
const LIFETIME: u64 = 10;

type Genes = Vec<(Choice, Pick)>;

#[derive(Clone)]
struct Individual {
    genes: Genes,
    score: Score,
    born: u64,
}

pub(super) struct Evolution;

impl Explorer for Evolution {
    fn candidates(&self, task: &Task<'_>) -> f64 {
        task.effort as f64 * (task.population * task.components) as f64
    }

    fn bytes(&self, task: &Task<'_>) -> f64 {
        let genes: usize = (0..task.components).map(|j| task.space.bits(j) + 400).sum();
        task.objective.cost().bytes * (rayon::current_num_threads() + 1) as f64
            + 2.0 * task.population as f64 * genes as f64
    }

    fn run(&self, task: &Task<'_>) -> Vec<Pick> {
        let (mut parents, mut best) = (Vec::<Individual>::new(), None);
        for generation in (0..task.effort).take_while(|_| !task.monitor.is_stopped()) {
            let born = |number: usize| {
                let key = hash(hash(task.seed, generation), number as u64);
                let genes = if parents.is_empty() { founder(task, number, key) } else { child(task, &parents, key) };
                let score = task.score(&picks(&genes), f64::INFINITY)?;
                Some(Individual { genes, score, born: generation })
            };
            // The young come first, and so win ties, which lets a population drift across a plateau.
            let young =
                parallel::map(task.population.saturating_sub(parents.len()), |place| born(parents.len() + place));
            let mut all: Vec<_> = young.into_iter().flatten().collect();
            all.extend(parents.into_iter().filter(|parent| generation - parent.born < LIFETIME));
            all.sort_by(|a, b| a.score.order(&b.score));
            all.truncate((task.population * SELECTED_PERCENT / 100).max(1));
            best = best.into_iter().chain(all.first().map(|first| (first.score, picks(&first.genes)))).reduce(better);
            best.iter().for_each(|(score, _)| task.report(*score));
            task.monitor.advance(1.0 / task.effort as f64);
            parents = all;
        }
        best.map(|(_, picks)| picks).unwrap_or_default()
    }
}

fn picks(genes: &Genes) -> Vec<Pick> {
    genes.iter().map(|(_, pick)| pick.clone()).collect()
}

/// Where choices are known, the first founder has them, and every second one has them in a random order.
fn founder(task: &Task<'_>, number: usize, key: u64) -> Genes {
    let mut order: Vec<usize> = (0..task.components).collect();
    if number > 0 {
        order[1..].sort_by_key(|&j| hash(key, j as u64));
    }
    let known = |j: usize| {
        let choice = task.space.known(order[j]).filter(|_| number.is_multiple_of(2))?;
        task.space.pick(j, &choice).map(|pick| (choice, pick))
    };
    (0..task.components).map(|j| known(j).unwrap_or_else(|| task.space.draw(j, key))).collect()
}

/// Half the children mix their parents in every component, as Hong's do. In many dimensions that loses all that a
/// good parent has, so the others mix them in one.
fn child(task: &Task<'_>, parents: &[Individual], key: u64) -> Genes {
    let [first, second] = [0, 1].map(|draw| &parents[below(parents.len(), !key, draw)].genes);
    let only = Some(below(2 * task.components, !key, 2)).filter(|&j| j < task.components);
    let gene = |j: usize| {
        let other = if only.is_none_or(|only| only == j) { &second[j] } else { &first[j] };
        let choice = bred(&first[j].0, &other.0, hash(key, j as u64));
        task.space.pick(j, &choice).map_or_else(|| first[j].clone(), |pick| (choice, pick))
    };
    (0..task.components).map(gene).collect()
}

/// The middle of `second`, between a cut in each half, and the rest of `first`; now and then with a bit flipped.
fn bred(first: &[bool], second: &[bool], key: u64) -> Choice {
    let (mut choice, len) = (first.to_vec(), first.len());
    let middle = below(len / 2 + 1, key, 0)..len - below(len / 2 + 1, key, 1);
    choice[middle.clone()].copy_from_slice(&second[middle]);
    if let Some(bit) = choice.get_mut(below(len.max(1), key, 2)).filter(|_| below(100, key, 3) < MUTATED_PERCENT) {
        *bit = !*bit;
    }
    choice
}

fn below(end: usize, key: u64, draw: u64) -> usize {
    (hash(key, draw) % end as u64) as usize
}
