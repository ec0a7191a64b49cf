//! A WAFOM with product weights, on the dual side, where rounding hides no figure however small.

use std::sync::Arc;

use super::score::{Cost, Evaluator, Score};
use crate::offline::matrices::rows_of;
use crate::points::net::dual::Dual;

#[derive(Clone)]
pub(super) struct DualSide {
    /// For each component, the weights of the digits that it gives.
    weights: Arc<[Vec<f64>]>,
    columns: u32,
    dual: Dual,
    added: usize,
}

impl DualSide {
    pub(super) fn new(weights: Vec<Vec<f64>>, columns: u32, factor: u32) -> Self {
        let own =
            |weights: &[f64], part: u32| weights.iter().copied().skip(part as usize).step_by(factor as usize).collect();
        let weights = weights.iter().flat_map(|weights| (0..factor).map(|part| own(weights, part))).collect();
        Self { weights, columns, dual: Dual::new(0), added: 0 }
    }
}

impl Evaluator for DualSide {
    fn cost(&self) -> Cost {
        let bytes = Dual::bytes(self.columns);
        Cost { steps: bytes / 32.0 * self.weights[0].len() as f64, bytes: 2.0 * bytes }
    }

    fn open(&mut self) {
        self.dual = Dual::new(self.columns);
    }

    fn with(&self, component: &[u64], bound: f64) -> Score {
        let mut dual = self.dual.clone();
        for (row, weight) in self.rows(component) {
            // Every row only adds.
            if dual[0] > bound {
                break;
            }
            dual.add_row(row, weight);
        }
        dual[0].into()
    }

    fn add(&mut self, component: &[u64]) -> Score {
        self.rows(component).into_iter().for_each(|(row, weight)| self.dual.add_row(row, weight));
        self.added += 1;
        self.dual[0].into()
    }

    fn copy(&self) -> Box<dyn Evaluator> {
        Box::new(self.clone())
    }
}

impl DualSide {
    fn rows(&self, component: &[u64]) -> Vec<(u64, f64)> {
        let weights = &self.weights[self.added];
        rows_of(&component[..self.columns as usize], weights.len() as u32)
            .into_iter()
            .zip(weights.iter().copied())
            .collect()
    }
}
