//! Fast CBC: a transform prices every generator for each component in n log n steps.

use realfft::RealFftPlanner;

use super::circulant::{Circulant, Prices};
use super::task::{Explorer, Task, better};
use crate::base::hash::hash;
use crate::offline::merit::size::Size;
use crate::offline::search::construction::{Pick, Ring};
use crate::offline::search::evaluator::{Combine, Objective};

/// The most near ties that are scored again. The transform rounds differently on each processor, and the
/// objective does not.
const RESCORED: usize = 4;

pub(super) struct FastCbc;

impl Explorer for FastCbc {
    /// Its transforms cost about as much as ten candidates.
    fn candidates(&self, task: &Task<'_>) -> f64 {
        10.0 * task.components as f64
    }

    fn bytes(&self, task: &Task<'_>) -> f64 {
        let (period, sizes) = (task.space.ring().map_or(0, Ring::period) as f64, task.sizes.len() as f64);
        let copies = if matches!(task.sizes[0], Size::Lattice(_)) { sizes.min(2.0) } else { sizes };
        // A length with a large prime factor takes several times the room.
        2.0 * task.objective.cost().bytes + 250.0 * period * copies
    }

    fn run(&self, task: &Task<'_>) -> Vec<Pick> {
        let Some(ring) = task.space.ring() else { return Vec::new() };
        let (root, mut planner) = (ring.root(), RealFftPlanner::new());
        let circulant = |size: &Size| {
            Circulant::new(
                if let Size::Lattice(points) = *size { Ring::Integers(points) } else { ring },
                root,
                &mut planner,
            )
        };
        let mut circulants: Vec<_> = task.sizes.iter().map(circulant).collect();
        let (mut objective, mut picks) = (task.objective.clone(), Vec::new());
        for j in (0..task.components).take_while(|_| !task.monitor.is_stopped()) {
            let exponents = if task.space.bits(j) == 0 { vec![0] } else { nearly_best(&objective, j, &mut circulants) };
            let Some(best) = best_among(task, &objective, exponents.iter().map(|&exponent| ring.power(root, exponent)))
            else {
                break;
            };
            objective.add(&best.component);
            picks.push(best);
            task.monitor.advance(1.0 / task.components as f64);
        }
        picks
    }
}

/// The exponents of the generators that may be the best, as far as the transforms can tell.
fn nearly_best(objective: &Objective, j: usize, circulants: &mut [Circulant]) -> Vec<u64> {
    let linears = objective.linear().unwrap_or_default();
    let prices: Vec<Prices> = circulants.iter_mut().zip(&linears).map(|(own, linear)| own.prices(linear)).collect();
    let totals = joined(objective.combine, &prices);
    let best = (0..totals.len()).fold(0, |best, c| if totals[c] < totals[best] { c } else { best });
    let doubtful = |own: &Prices| objective.combine.scaled(own.figures[best % own.figures.len()] + own.doubt);
    let limit = prices.iter().map(doubtful).fold(0.0, |total, own| objective.combine.join(total, own));
    let mut near: Vec<usize> = (0..totals.len()).filter(|&c| totals[c] <= limit).collect();
    if near.len() > RESCORED {
        // Where the weights ignore a component all generators tie, and each such must get another.
        let lot = |c: usize| hash(j as u64, c as u64);
        near.select_nth_unstable_by(RESCORED, |&a, &b| {
            totals[a].total_cmp(&totals[b]).then_with(|| lot(a).cmp(&lot(b)))
        });
    }
    near.into_iter().take(RESCORED).map(|c| c as u64).collect()
}

/// The prices at all sizes, from the smallest, as one.
fn joined(combine: Combine, prices: &[Prices]) -> Vec<f64> {
    prices.iter().fold(vec![0.0], |totals, own| {
        own.figures
            .iter()
            .zip(totals.iter().cycle())
            .map(|(&own, &total)| combine.join(total, combine.scaled(own)))
            .collect()
    })
}

/// The least of equals.
fn best_among(task: &Task<'_>, objective: &Objective, generators: impl Iterator<Item = u64>) -> Option<Pick> {
    let ring = task.space.ring()?;
    let lesser = |own: u64| if let Ring::Integers(points) = ring { own.min(points - own) } else { own };
    let mut generators: Vec<u64> = generators.map(lesser).collect();
    generators.sort_unstable();
    if let [only] = generators[..] {
        return task.space.generated(only);
    }
    let picks = generators.into_iter().filter_map(|generator| task.space.generated(generator));
    picks.map(|pick| (objective.with(&pick.component, f64::INFINITY), pick)).reduce(better).map(|(_, pick)| pick)
}
