//! Choosing rows in order of falling weight, with several partial nets kept at each step.

use rayon::prelude::*;

use super::costs::{Costs, Pool, Shortlist};
use super::found::{Found, P2_EXPONENT, TINY, objective};
use super::guard::Increments;
use super::node::{Child, Node};
use super::problem::{Problem, Scrambles, Slot};
use crate::base::hash::hash;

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
        let (end, pool) = (self.problem.slots.len(), Pool::new(self.problem.max));
        let is_guarded = matches!(self.freedom, Freedom::Guarded);
        let root = Node::start_of(&self.problem, self.guide, self.keep, is_guarded, &pool);
        let (mut nodes, whole_work) = (vec![self.with_children(root, &pool)], self.work(self.keep..end));
        for slot in self.keep..end {
            if self.gives_up(&nodes) {
                self.problem.monitor.advance(self.share * self.work(slot..end) / whole_work);
                break;
            }
            self.keep_best_children(&mut nodes, slot);
            nodes = self.next_generation(nodes, &pool);
            self.problem.monitor.advance(self.share * self.work(slot..slot + 1) / whole_work);
        }
        nodes.swap_remove(0).found
    }

    fn work(&self, slots: std::ops::Range<usize>) -> f64 {
        slots.map(|slot| if slot < self.narrow_from { self.width as f64 } else { 1.0 }).sum()
    }

    /// Whether several nets go on from this slot.
    fn is_wide_after(&self, slot: usize) -> bool {
        slot + 1 < self.narrow_from
    }

    fn gives_up(&self, nodes: &[Node]) -> bool {
        let is_past_bound = |node: &Node| objective(&node.found.figures, self.problem.size_count()) > self.bound;
        self.problem.monitor.is_stopped() || nodes.iter().all(is_past_bound)
    }

    /// Keeps the best `width` children over all nodes.
    fn keep_best_children(&self, nodes: &mut [Node], slot: usize) {
        let mut ranked = self.ranked_children(nodes);
        if self.is_wide_after(slot) {
            self.add_noise(&mut ranked, slot);
        }
        for (parent, child) in ranked.into_iter().take(if self.is_wide_after(slot) { self.width } else { 1 }) {
            nodes[parent].children.push(child);
        }
    }

    /// Takes all the children, each with its parent's number, best first.
    fn ranked_children(&self, nodes: &mut [Node]) -> Vec<(usize, Child)> {
        let mut children = Vec::new();
        for (parent, node) in nodes.iter_mut().enumerate() {
            children.extend(node.children.drain(..).enumerate().map(|(rank, child)| ((rank, parent), child)));
        }
        children.sort_by(|a, b| a.1.objective.total_cmp(&b.1.objective).then(a.0.cmp(&b.0)));
        if matches!(self.freedom, Freedom::Guarded) {
            // Free rows give the same point set in many bases, and copies would fill the beam.
            children.dedup_by(|a, b| a.1.objective - b.1.objective < 1e-10);
        }
        children.into_iter().map(|((_, parent), child)| (parent, child)).collect()
    }

    fn add_noise(&self, ranked: &mut [(usize, Child)], slot: usize) {
        for (i, (_, child)) in (0..).zip(&mut *ranked) {
            child.objective +=
                self.noise * (hash(hash(!self.seed, slot as u64), i) >> 11) as f64 * (f64::EPSILON / 2.0);
        }
        ranked.sort_by(|a, b| a.1.objective.total_cmp(&b.1.objective));
    }

    fn next_generation(&self, nodes: Vec<Node>, pool: &Pool) -> Vec<Node> {
        let (parents, childless): (Vec<_>, Vec<_>) = nodes.into_iter().partition(|node| !node.children.is_empty());
        childless.into_iter().for_each(|node| node.give_back(pool));
        parents.into_par_iter().with_max_len(1).flat_map_iter(|parent| self.branch(parent, pool)).collect()
    }

    /// The parent's children as nodes. The first takes over the parent's arrays.
    fn branch(&self, mut parent: Node, pool: &Pool) -> Vec<Node> {
        let mut children = std::mem::take(&mut parent.children);
        let copy = |child: Child| self.with_children(parent.copy_with(&self.problem, child, pool), pool);
        let others: Vec<Node> = children.split_off(1).into_par_iter().map(copy).collect();
        let heir = self.with_children(parent.with(&self.problem, children.swap_remove(0)), pool);
        [heir].into_iter().chain(others).collect()
    }

    /// A few rows are shortlisted by the objective's slopes, and then scored exactly.
    fn with_children(&self, mut node: Node, pool: &Pool) -> Node {
        if let Some(&slot) = self.problem.slots.get(node.found.rows.len()) {
            let (costs, increments) = (Costs::new(&self.problem, &node.dual, pool), node.increments(&self.problem));
            let rows = self.shortlist(&node.found, slot, &costs, increments.as_ref()).into_rows();
            let children = rows.map(|row| self.child(&node.found, row, &costs, increments.as_ref())).collect();
            drop(costs);
            node.children = children;
        }
        node
    }

    fn shortlist(&self, found: &Found, slot: Slot, costs: &Costs<'_>, increments: Option<&Increments>) -> Shortlist {
        let (rows, sizes, slopes) = (&found.rows, self.problem.size_count(), self.slopes(found, slot));
        let count = if self.is_wide_after(rows.len()) { self.width.clamp(4, MAX_CHILDREN) } else { 1 };
        let seed = hash(hash(self.seed, rows.len() as u64), rows.last().map_or(0, |&row| row.into()));
        let mut shortlist = Shortlist::new(count, seed);
        if let Freedom::Scramble(scrambles) = self.freedom {
            costs.scan_coset(scrambles.coset(slot), &slopes, &mut shortlist);
        } else if let Some(increments) = increments {
            let totals = increments.totals(&slopes[sizes..]);
            let least = totals.iter().fold(f64::INFINITY, |least, &total| if total < least { total } else { least });
            let p2_cost = |row| Some(totals[increments.signature(row)]).filter(|total| total.is_finite());
            costs.scan_all(&slopes[..sizes], least, &mut shortlist, p2_cost);
        }
        shortlist
    }

    /// How fast the objective rises with the next row's price in each figure.
    fn slopes(&self, found: &Found, slot: Slot) -> Vec<f64> {
        let sizes = self.problem.size_count();
        let slope = |(i, figure): (usize, f64)| if i < sizes { slot.weight } else { P2_EXPONENT } / (figure + TINY);
        self.forecast(&found.figures, found.rows.len()).into_iter().enumerate().map(slope).collect()
    }

    fn child(&self, parent: &Found, row: u32, costs: &Costs<'_>, increments: Option<&Increments>) -> Child {
        let (rows, sizes) = (parent.rows.len(), self.problem.size_count());
        let mut figures = costs.wafom_with(row, self.problem.slots[rows].weight);
        let p2_increments = increments.into_iter().flat_map(|increments| increments.of(row));
        figures.extend(p2_increments.zip(&parent.figures[sizes..]).map(|(increment, p2)| p2 + increment));
        Child { row, objective: objective(&self.forecast(&figures, rows + 1), sizes), figures }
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
}
