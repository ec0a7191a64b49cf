//! A net searched for the inputs' measured weights, which takes only a few hundred evaluations of the model.
//!
//! The figure of merit is that of the shipped tables, a WAFOM, with a weight for each input as in L'Ecuyer,
//! Cherkanihassani and Derkaoui (2024). Rows are chosen one at a time, the heaviest first. Free rows alone would
//! ruin integrands that are not smooth, so the discrepancy P2 is minimized with it.

use crate::DynSampler;
use crate::base::hash::{hash, uniform};
use crate::base::parallel;
use crate::base::simd::{self, dispatch};
use crate::base::walsh::transform;
use crate::fit::error::Result;
use crate::fit::model::{Drawn, Model};
use crate::plan::layout::COLUMNS;
use crate::plan::parts::Matrix;
use crate::points::net::dual::Dual;
use crate::tables::runtime;

/// Differences at more points do not change the net.
const MOST_POINTS: u64 = 32;
/// The step of the differences. It is wide, so that it sees across noise.
const STEP: f64 = 0.05;
/// An input's later digits are taken to matter as if it curved at least this much, against its slope.
const LEAST_CURVATURE: f64 = 0.3;
/// An `Integrator`'s warp weights each point by all its coordinates, with up to this slope. So every input matters.
const LEAST_WEIGHT: f64 = 0.125;
/// An input with a greater weight would take all of the net's digits.
const GREATEST_WEIGHT: f64 = 4.0;
/// Every coordinate's weight in P2, and the power of P2 in the product that is minimized: those of the joint search.
const P2_WEIGHT: f64 = 0.03;
const P2_POWER: f64 = 2.0;
/// The searches of one round, which differ in how they break near ties, and the rounds.
const MOST_RUNS: u64 = 32;
const ROUNDS: u64 = 3;
/// Costs that differ by less than this share are near ties.
const NOISE: f64 = 0.3;
/// A net is kept only if the model curves at most this much against its greatest slope, and the net's WAFOM is at most
/// this share of the table's.
const MOST_CURVATURE: f64 = 8.0;
const MOST_WAFOM_RATIO: f64 = 0.25;
/// The rows times the points that all the searches may take together, which is a few seconds.
const MOST_WORK: u64 = 1 << 28;

/// The root mean square of each input's first derivative, and of its second, on the unit cube.
pub(in crate::fit) struct Derivatives {
    pub(in crate::fit) first: Vec<f64>,
    second: Vec<f64>,
}

/// Whether a net of this shape can be searched in the time allowed.
pub(in crate::fit) fn can_search(dimension: usize, size: u32) -> bool {
    dimension > 1 && ((dimension * COLUMNS) as u64 * ROUNDS) << size <= MOST_WORK
}

impl Derivatives {
    /// By central differences. Each output counts by its own largest slope.
    pub(in crate::fit) fn measure(model: &mut Model<'_>) -> Result<Self> {
        let dimension = model.dimension;
        let each = 2 * dimension + 1;
        let count = (model.left() / each as u64).min(MOST_POINTS) as usize;
        let mut centres = vec![0.0; count * dimension];
        DynSampler::with_net(runtime::extensible(dimension)?, model.fresh_seed(), Vec::new())?
            .fill_f64(&mut centres)?;
        let sample = model.evaluate(Drawn::Uniform, count * each, &|first, points, _| {
            for (i, point) in (first..).zip(points.chunks_exact_mut(dimension)) {
                point.copy_from_slice(&centres[i / each * dimension..][..dimension]);
                point.iter_mut().for_each(|u| *u = STEP + (1.0 - 2.0 * STEP) * *u);
                if let Some(u) = point.get_mut(i % each / 2) {
                    *u += if (i % each).is_multiple_of(2) { STEP } else { -STEP };
                }
            }
            Ok(())
        })?;
        let sample = sample.checked()?;
        let mut all = Self { first: vec![0.0; dimension], second: vec![0.0; dimension] };
        for output in 0..sample.outputs {
            let (mut first, mut second) = (vec![0.0; dimension], vec![0.0; dimension]);
            for (point, j) in (0..count).flat_map(|point| (0..dimension).map(move |j| (point, j))) {
                let [up, down, middle] = [2 * j, 2 * j + 1, each - 1].map(|k| sample.at(point * each + k)[output]);
                first[j] = libm::hypot(first[j], (up - down) / (2.0 * STEP));
                second[j] = libm::hypot(second[j], ((up - middle) + (down - middle)) / (STEP * STEP));
            }
            let largest = first.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            for j in 0..dimension {
                (all.first[j], all.second[j]) =
                    (all.first[j].max(first[j] / largest), all.second[j].max(second[j] / largest));
            }
        }
        Ok(all)
    }

    /// A net of 2^`size` points for these derivatives, if one is found that is sure to beat the table's.
    pub(in crate::fit) fn better_net(&self, size: u32, seed: u64) -> Result<Option<Vec<Matrix>>> {
        let has_slope = self.first.iter().any(|&slope| slope > 0.0 && slope.is_finite());
        // A short race cannot clear a net for a sharp peak, where a few rare shifts carry its whole variance.
        if !has_slope || self.second.iter().any(|&curvature| curvature > MOST_CURVATURE) {
            return Ok(None);
        }
        let (net, wafom_ratio) = search(&self.weights(), size, seed)?;
        Ok(Some(net).filter(|_| wafom_ratio <= MOST_WAFOM_RATIO))
    }

    fn weights(&self) -> Vec<f64> {
        let weight = |(first, second): (&f64, &f64)| {
            libm::sqrt(2.0 * second.max(LEAST_CURVATURE * first)).clamp(LEAST_WEIGHT, GREATEST_WEIGHT)
        };
        self.first.iter().zip(&self.second).map(weight).collect()
    }
}

/// One row of one coordinate's matrix, with its weight in the WAFOM.
#[derive(Clone, Copy)]
struct Slot {
    coordinate: usize,
    digit: usize,
    weight: f64,
}

#[derive(Clone, Copy)]
struct Figures {
    wafom: f64,
    p2: f64,
}

impl Figures {
    fn objective(self) -> f64 {
        libm::log(self.wafom) + P2_POWER * libm::log(self.p2)
    }
}

/// A net in the making.
struct Partial {
    dual: Dual,
    /// For each point, the product of its coordinates' kernels, whose mean is 1 + P2.
    products: Vec<f64>,
    /// For each coordinate, the points whose digits so far are all 0. Only their kernels still change.
    undecided: Vec<Vec<u32>>,
    /// The kernel that those points share.
    kernels: Vec<f64>,
    p2: f64,
}

impl Partial {
    fn new(dimension: usize, size: u32) -> Self {
        let count = 1 << size;
        let undecided = vec![(0..count as u32).collect(); dimension];
        Self { dual: Dual::new(size), products: vec![1.0; count], undecided, kernels: vec![1.0; dimension], p2: 0.0 }
    }

    /// By what share of itself an undecided kernel rises if this digit is 0, and falls if it is 1.
    fn kernel_change(&self, slot: Slot) -> f64 {
        libm::scalbn(P2_WEIGHT, -(slot.digit as i32)) / self.kernels[slot.coordinate]
    }

    /// What each possible row would add to P2.
    fn p2_changes(&self, slot: Slot) -> Vec<f64> {
        let mut changes = vec![0.0; self.products.len()];
        let scale = self.kernel_change(slot) / self.products.len() as f64;
        for &point in &self.undecided[slot.coordinate] {
            changes[point as usize] = scale * self.products[point as usize];
        }
        transform(&mut changes);
        changes
    }

    /// What each possible row would add to the objective, if the figures end as `guess` has them.
    fn costs(&self, slot: Slot, guess: Figures) -> Vec<f64> {
        let cost = move |dual_entry: f64, p2_change: f64| {
            let of_wafom = slot.weight * dual_entry / guess.wafom;
            let of_p2 = P2_POWER * p2_change.max(0.0) / guess.p2;
            // No cost is 0, so that the noise can break every tie.
            of_wafom + of_p2 + f64::MIN_POSITIVE
        };
        let mut costs = self.p2_changes(slot);
        // A row of zeros is a dual vector by itself.
        costs[0] = cost(self.dual[0] + 1.0, costs[0]);
        dispatch!(simd::level(), _ => for (own, &dual_entry) in costs[1..].iter_mut().zip(&self.dual[1..]) {
            *own = cost(dual_entry, *own);
        });
        costs
    }

    fn add(&mut self, slot: Slot, row: usize) {
        let (is_one, change) = (|point: u32| (point & row as u32).count_ones() % 2 == 1, self.kernel_change(slot));
        for &point in &self.undecided[slot.coordinate] {
            let step = self.products[point as usize] * if is_one(point) { -change } else { change };
            self.products[point as usize] += step;
            self.p2 += step / self.products.len() as f64;
        }
        self.undecided[slot.coordinate].retain(|&point| !is_one(point));
        self.kernels[slot.coordinate] *= 1.0 + change;
        self.dual.add_row(row as u64, slot.weight);
    }

    fn figures(&self) -> Figures {
        Figures { wafom: self.dual[0].max(f64::MIN_POSITIVE), p2: self.p2.max(f64::MIN_POSITIVE) }
    }
}

/// The best net of 2^`size` points that is found for these weights, and its WAFOM over the shipped table's.
fn search(weights: &[f64], size: u32, seed: u64) -> std::result::Result<(Vec<Matrix>, f64), crate::Error> {
    let (dimension, slots) = (weights.len(), slots(weights));
    let shipped = figures_of(&super::plain(dimension, size)?, &slots, size);
    let runs = (MOST_WORK / ((slots.len() as u64 * ROUNDS) << size)).clamp(1, MOST_RUNS);
    let mut best: Option<(Vec<Matrix>, Figures)> = None;
    for round in 0..ROUNDS {
        let guess = best.as_ref().map_or(shipped, |(_, figures)| *figures);
        let run = |run: usize| greedy(&slots, dimension, size, guess, hash(hash(seed, round), run as u64));
        let found = parallel::map(runs as usize, run);
        best = best.into_iter().chain(found).min_by(|(_, a), (_, b)| a.objective().total_cmp(&b.objective()));
    }
    let (net, figures) = best.ok_or(crate::Error::DAMAGED)?;
    Ok((super::extended(net, size)?, figures.wafom / shipped.wafom))
}

/// Heaviest first. Digit l, from 1, of an input of weight g has the weight (g 2^-(l + 1))^2.
fn slots(weights: &[f64]) -> Vec<Slot> {
    let slot = |digit: usize, coordinate: usize| {
        let root = libm::scalbn(weights[coordinate], -(digit as i32 + 2));
        Slot { coordinate, digit, weight: root * root }
    };
    let mut slots: Vec<_> = (0..COLUMNS).flat_map(|digit| (0..weights.len()).map(move |j| slot(digit, j))).collect();
    slots.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    slots
}

fn figures_of(net: &[Matrix], slots: &[Slot], size: u32) -> Figures {
    let mut partial = Partial::new(net.len(), size);
    for &slot in slots {
        let bit = |column: usize| (net[slot.coordinate][column] << slot.digit >> (u32::BITS - 1)) as usize;
        partial.add(slot, (0..size as usize).map(|column| bit(column) << column).sum());
    }
    partial.figures()
}

/// Each row is the one that adds least to the objective.
fn greedy(slots: &[Slot], dimension: usize, size: u32, guess: Figures, seed: u64) -> (Vec<Matrix>, Figures) {
    let (mut partial, mut net) = (Partial::new(dimension, size), vec![[0; COLUMNS]; dimension]);
    for (number, &slot) in (0..).zip(slots) {
        let row = cheapest(partial.costs(slot, guess), hash(seed, number));
        partial.add(slot, row);
        for (column, word) in net[slot.coordinate].iter_mut().enumerate().take(size as usize) {
            *word |= (row as u32 >> column & 1) << (u32::BITS - 1) >> slot.digit;
        }
    }
    (net, partial.figures())
}

/// The place of the least cost, once each has been raised by its own noise.
fn cheapest(mut costs: Vec<f64>, key: u64) -> usize {
    let least = dispatch!(simd::level(), _ => add_noise(&mut costs, key));
    costs.iter().position(|cost| cost.to_bits() == least).unwrap_or(0)
}

/// Returns the bits of the least result. Positive floats are in the order of their bits, which vectors can compare.
#[inline(always)]
fn add_noise(costs: &mut [f64], key: u64) -> u64 {
    let mut least = u64::MAX;
    for (place, cost) in costs.iter_mut().enumerate() {
        *cost *= 1.0 + NOISE * uniform(key, place as u64);
        least = least.min(cost.to_bits());
    }
    least
}
