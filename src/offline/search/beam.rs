//! Choosing rows in order of falling weight, with several partial nets kept at each step.

use std::sync::Arc;

use rayon::prelude::*;

use super::costs::{Costs, Pool, Shortlist};
use super::guard::{Increments, Zeros};
use super::problem::{Problem, Scrambles, TINY, log_sum};
use crate::hash::hash;
use crate::offline::merit::dual::Dual;

/// How much log P2 counts against log WAFOM in the joint search.
const P2_EXPONENT: f64 = 2.0;
/// The most continuations of one partial net.
const MAX_CHILDREN: usize = 16;
/// The share of each figure that a forecast always leaves to come.
const LEAST_REST: f64 = 0.01;

/// Where rows may come from.
#[derive(Clone, Copy)]
pub(super) enum Freedom<'a> {
    /// A left matrix scramble of a base.
    Scramble(&'a Scrambles),
    /// Anywhere, at a price in P2.
    Guarded,
}

/// A net, whole or in part.
#[derive(Clone, Debug, Default)]
pub(super) struct Found {
    /// In slot order.
    pub(super) rows: Vec<u32>,
    /// WAFOM at each size, then P2 at each size if it is guarded.
    pub(super) figures: Vec<f64>,
    /// The figures after each row.
    pub(super) history: Vec<Arc<[f64]>>,
}

impl Found {
    /// A guide that has no rows, only the figures that a good net might have.
    pub(super) fn guess(figures: Vec<f64>) -> Self {
        Self { figures, ..Self::default() }
    }

    /// The number of leading rows that make all but half a percent of the figures.
    pub(super) fn significant(&self, sizes: usize) -> usize {
        let threshold = objective(&self.figures, sizes) - 0.005 * sizes as f64;
        (self.history.partition_point(|figures| objective(figures, sizes) < threshold) + 1).min(self.rows.len())
    }
}

/// The quantity minimized: the sum of log WAFOM and a multiple of log P2, over `sizes` sizes.
pub(super) fn objective(figures: &[f64], sizes: usize) -> f64 {
    log_sum(&figures[..sizes]) + P2_EXPONENT * log_sum(&figures[sizes..])
}

struct Node {
    found: Found,
    dual: Dual,
    /// Each point's P2 product, if that is guarded.
    products: Option<Dual>,
    children: Vec<Child>,
}

struct Child {
    row: u32,
    figures: Vec<f64>,
    objective: f64,
}

/// One run through the rows.
pub(super) struct Beam<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) freedom: Freedom<'a>,
    /// A good whole net. A partial net is judged as if it had `caution` times as much still to
    /// gain as this one had, so that a figure still near zero does not rule the rest.
    pub(super) guide: &'a Found,
    pub(super) caution: f64,
    /// The number of the guide's rows to start from.
    pub(super) keep: usize,
    /// The most by which chance raises a candidate's objective.
    pub(super) noise: f64,
    pub(super) width: usize,
    /// From this row on only the best partial net is continued.
    pub(super) narrow_from: usize,
    /// The run gives up once its objective, which only rises, passes this.
    pub(super) bound: f64,
    pub(super) seed: u64,
    /// This run's share of the whole search, for the progress report.
    pub(super) share: f64,
}

impl<'a> Beam<'a> {
    /// The run that takes the best next row every time.
    pub(super) fn greedy(problem: Problem<'a>, freedom: Freedom<'a>, guide: &'a Found, seed: u64) -> Self {
        Self {
            problem,
            freedom,
            guide,
            caution: 0.5,
            keep: 0,
            noise: 0.0,
            width: 1,
            narrow_from: 0,
            bound: f64::INFINITY,
            seed,
            share: 0.0,
        }
    }

    /// The best whole net; or a part of one, if the run gives up or the monitor stops it.
    pub(super) fn run(&self) -> Found {
        let Problem { slots, max, monitor, .. } = self.problem;
        let pool = Pool::new(max);
        let mut nodes = vec![self.root(&pool)];
        let work = |slot: usize| if slot < self.narrow_from { self.width as f64 } else { 1.0 };
        let total_work: f64 = (self.keep..slots.len()).map(work).sum();
        for slot in self.keep..slots.len() {
            if monitor.is_stopped()
                || nodes.iter().all(|node| objective(&node.found.figures, self.problem.size_count()) > self.bound)
            {
                monitor.advance(self.share * (slot..slots.len()).map(work).sum::<f64>() / total_work);
                break;
            }
            self.select(&mut nodes, slot);
            let (parents, childless): (Vec<_>, Vec<_>) = nodes.into_iter().partition(|node| !node.children.is_empty());
            childless
                .into_iter()
                .flat_map(|node| node.products.into_iter().chain([node.dual]))
                .for_each(|array| pool.give(array));
            nodes =
                parents.into_par_iter().with_max_len(1).flat_map_iter(|parent| self.branch(parent, &pool)).collect();
            monitor.advance(self.share * work(slot) / total_work);
        }
        nodes.swap_remove(0).found
    }

    fn root(&self, pool: &Pool) -> Node {
        let (rows, mut dual) = (&self.guide.rows[..self.keep], pool.take());
        let mut products = matches!(self.freedom, Freedom::Guarded).then(|| pool.take());
        products.iter_mut().for_each(|products| products.fill(1.0));
        for (slot, &row) in rows.iter().enumerate().take_while(|_| !self.problem.monitor.is_stopped()) {
            dual.add_row(row.into(), self.problem.slots[slot].weight);
            products.iter_mut().for_each(|products| Zeros::new(&self.problem, &rows[..slot]).apply(products, row));
        }
        let history = self.guide.history[..self.keep].to_vec();
        let figures = history.last().map_or(vec![0.0; self.guide.figures.len()], |figures| figures.to_vec());
        self.with_children(
            Node { found: Found { rows: rows.to_vec(), figures, history }, dual, products, children: Vec::new() },
            pool,
        )
    }

    /// The `figures` of a net with `rows` rows, plus what the rest are expected to add.
    fn forecast(&self, figures: &[f64], rows: usize) -> Vec<f64> {
        let so_far = rows.checked_sub(1).and_then(|last| self.guide.history.get(last));
        let rest = self
            .guide
            .figures
            .iter()
            .enumerate()
            .map(|(i, whole)| (whole - so_far.map_or(0.0, |so_far| so_far[i])).max(LEAST_REST * whole));
        figures.iter().zip(rest).map(|(figure, rest)| figure + self.caution * rest).collect()
    }

    fn with_children(&self, mut node: Node, pool: &Pool) -> Node {
        let Found { rows, figures, .. } = &node.found;
        let Some(&slot) = self.problem.slots.get(rows.len()) else { return node };
        let sizes = self.problem.size_count();
        let count = if rows.len() + 1 < self.narrow_from { self.width.clamp(4, MAX_CHILDREN) } else { 1 };
        let mut shortlist =
            Shortlist::new(count, hash(hash(self.seed, rows.len() as u64), rows.last().map_or(0, |&row| row.into())));
        // The objective's slope in each figure ranks the rows; the few kept are then scored exactly.
        let slopes: Vec<f64> = self
            .forecast(figures, rows.len())
            .iter()
            .enumerate()
            .map(|(i, figure)| if i < sizes { slot.weight } else { P2_EXPONENT } / (figure + TINY))
            .collect();
        let costs = Costs::new(&self.problem, &node.dual, pool);
        let increments = node
            .products
            .as_ref()
            .map(|products| Increments::new(&self.problem, &Zeros::new(&self.problem, rows), products));
        if let Freedom::Scramble(scrambles) = self.freedom {
            costs.scan_coset(scrambles.coset(slot), &slopes, &mut shortlist);
        } else if let Some(increments) = &increments {
            let totals = increments.totals(&slopes[sizes..]);
            let least = totals.iter().fold(f64::INFINITY, |least, &total| if total < least { total } else { least });
            costs.scan_all(&slopes[..sizes], least, &mut shortlist, |row| {
                Some(totals[increments.signature(row)]).filter(|total| total.is_finite())
            });
        }
        let child = |row: u32| {
            let mut new = costs.wafom_with(row, slot.weight);
            new.extend(
                increments
                    .iter()
                    .flat_map(|increments| increments.of(row))
                    .zip(&figures[sizes..])
                    .map(|(increment, p2)| p2 + increment),
            );
            Child { row, objective: objective(&self.forecast(&new, rows.len() + 1), sizes), figures: new }
        };
        let children = shortlist.into_rows().map(child).collect();
        drop(costs);
        node.children = children;
        node
    }

    /// Keeps the best `width` children over all nodes.
    fn select(&self, nodes: &mut [Node], slot: usize) {
        let width = if slot + 1 < self.narrow_from { self.width } else { 1 };
        let children = nodes.iter_mut().enumerate().flat_map(|(parent, node)| {
            node.children.drain(..).enumerate().map(move |(rank, child)| (rank, parent, child))
        });
        let mut children: Vec<_> = children.collect();
        children.sort_by(|a, b| a.2.objective.total_cmp(&b.2.objective).then((a.0, a.1).cmp(&(b.0, b.1))));
        if matches!(self.freedom, Freedom::Guarded) {
            // Free rows give the same point set in many bases, and copies would fill the beam.
            children.dedup_by(|a, b| a.2.objective - b.2.objective < 1e-10);
        }
        if slot + 1 < self.narrow_from {
            for (i, (_, _, child)) in (0..).zip(&mut children) {
                child.objective +=
                    self.noise * (hash(hash(!self.seed, slot as u64), i) >> 11) as f64 * (f64::EPSILON / 2.0);
            }
            children.sort_by(|a, b| a.2.objective.total_cmp(&b.2.objective));
        }
        for (_, parent, child) in children.into_iter().take(width) {
            nodes[parent].children.push(child);
        }
    }

    /// The parent's children as nodes. The first takes over the parent's arrays.
    fn branch(&self, mut parent: Node, pool: &Pool) -> Vec<Node> {
        let mut children = std::mem::take(&mut parent.children);
        let weight = self.problem.slots[parent.found.rows.len()].weight;
        let zeros = parent.products.is_some().then(|| Zeros::new(&self.problem, &parent.found.rows));
        let finish = |mut node: Node, child: Child| {
            if let Some((zeros, products)) = zeros.as_ref().zip(node.products.as_mut()) {
                zeros.apply(products, child.row);
            }
            node.found.rows.push(child.row);
            node.found.history.push(child.figures[..].into());
            node.found.figures = child.figures;
            self.with_children(node, pool)
        };
        let copy = |child: Child| {
            let mut dual = pool.take();
            dual.assign_with_row(&parent.dual, child.row.into(), weight);
            let products = parent.products.as_ref().map(|source| {
                let mut products = pool.take();
                products.copy_from_slice(source);
                products
            });
            finish(Node { found: parent.found.clone(), dual, products, children: Vec::new() }, child)
        };
        let others: Vec<Node> = children.split_off(1).into_par_iter().map(copy).collect();
        let heir = children.swap_remove(0);
        parent.dual.add_row(heir.row.into(), weight);
        [finish(parent, heir)].into_iter().chain(others).collect()
    }
}
