//! One partial net of a beam, with the arrays that price its next row.

use super::costs::Pool;
use super::found::Found;
use super::guard::{Increments, Zeros};
use super::problem::Problem;
use crate::points::net::dual::Dual;

pub(super) struct Node {
    pub(super) found: Found,
    pub(super) dual: Dual,
    /// Each point's P2 product, if that is guarded.
    products: Option<Dual>,
    pub(super) children: Vec<Child>,
}

/// A row that might come next.
pub(super) struct Child {
    pub(super) row: u32,
    pub(super) figures: Vec<f64>,
    pub(super) objective: f64,
}

impl Node {
    /// The net of the first `keep` rows of `guide`.
    pub(super) fn start_of(problem: &Problem<'_>, guide: &Found, keep: usize, is_guarded: bool, pool: &Pool) -> Self {
        let (rows, mut dual) = (&guide.rows[..keep], pool.take());
        let mut products = is_guarded.then(|| pool.take());
        products.iter_mut().for_each(|products| products.fill(1.0));
        for (slot, &row) in rows.iter().enumerate().take_while(|_| !problem.monitor.is_stopped()) {
            dual.add_row(row.into(), problem.slots[slot].weight);
            products.iter_mut().for_each(|products| Zeros::new(problem, &rows[..slot]).apply(products, row));
        }
        let history = guide.history[..keep].to_vec();
        let figures = history.last().map_or(vec![0.0; guide.figures.len()], |figures| figures.to_vec());
        Self { found: Found { rows: rows.to_vec(), figures, history }, dual, products, children: Vec::new() }
    }

    /// What each row would add to P2, if that is guarded.
    pub(super) fn increments(&self, problem: &Problem<'_>) -> Option<Increments> {
        self.products
            .as_ref()
            .map(|products| Increments::new(problem, &Zeros::new(problem, &self.found.rows), products))
    }

    /// This net with the child's row, in arrays of its own.
    pub(super) fn copy_with(&self, problem: &Problem<'_>, child: Child, pool: &Pool) -> Self {
        let mut dual = pool.take();
        dual.assign_with_row(&self.dual, child.row.into(), self.next_weight(problem));
        let products = self.products.as_ref().map(|source| {
            let mut products = pool.take();
            products.copy_from_slice(source);
            products
        });
        Self { found: self.found.clone(), dual, products, children: Vec::new() }.recorded(problem, child)
    }

    /// The same in this node's arrays.
    pub(super) fn with(mut self, problem: &Problem<'_>, child: Child) -> Self {
        self.dual.add_row(child.row.into(), self.next_weight(problem));
        self.recorded(problem, child)
    }

    pub(super) fn give_back(self, pool: &Pool) {
        self.products.into_iter().chain([self.dual]).for_each(|array| pool.give(array));
    }

    fn next_weight(&self, problem: &Problem<'_>) -> f64 {
        problem.slots[self.found.rows.len()].weight
    }

    /// Brings all but the dual array up to date with the child's row.
    fn recorded(mut self, problem: &Problem<'_>, child: Child) -> Self {
        if let Some(products) = &mut self.products {
            Zeros::new(problem, &self.found.rows).apply(products, child.row);
        }
        self.found.rows.push(child.row);
        self.found.history.push(child.figures[..].into());
        self.found.figures = child.figures;
        self
    }
}
