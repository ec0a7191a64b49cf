//! The figures that are one mean over the points. A coordinate adds the sum of its terms, each times a slope.

use std::sync::Arc;

use super::kernel_values::{KernelValues, dot};
use super::score::{Cost, Evaluator, Linear, Score};
use super::slopes::Slopes;
use crate::offline::merit::kernel::Kernel;

#[derive(Clone)]
pub(super) struct Mean {
    kernel_values: Arc<KernelValues>,
    slopes: Slopes,
    /// The coordinates that have all their components, and their figure.
    whole: usize,
    figure: f64,
    /// The components that the next has so far.
    open: Vec<Vec<u64>>,
}

impl Mean {
    pub(super) fn new(kernel_values: KernelValues) -> Self {
        Self { kernel_values: kernel_values.into(), slopes: Slopes::default(), whole: 0, figure: 0.0, open: Vec::new() }
    }

    fn figure_with(&self, terms: &[f64]) -> f64 {
        self.figure + self.kernel_values.terms.scales[self.whole] * dot(&self.slopes.next, terms)
    }
}

impl Evaluator for Mean {
    fn cost(&self) -> Cost {
        let points = self.kernel_values.points() as f64;
        let steps = if matches!(self.kernel_values.terms.kernel(0), Kernel::Dick { .. }) {
            100.0
        } else {
            self.kernel_values.factor.into()
        };
        Cost { steps: points * steps, bytes: 8.0 * points * (3 + Slopes::layers(&self.kernel_values.terms)) as f64 }
    }

    fn open(&mut self) {
        self.slopes = Slopes::new(&self.kernel_values.terms, self.kernel_values.shares());
    }

    fn with(&self, component: &[u64], _: f64) -> Score {
        let components = [&self.open[..], &[component.to_vec()]].concat();
        self.figure_with(&self.kernel_values.terms(self.whole, &components)).into()
    }

    fn add(&mut self, component: &[u64]) -> Score {
        self.open.push(component.to_vec());
        let terms = self.kernel_values.terms(self.whole, &self.open);
        let figure = self.figure_with(&terms);
        if self.open.len() == self.kernel_values.factor as usize {
            self.slopes.add(&self.kernel_values.terms, terms);
            (self.whole, self.figure, self.open) = (self.whole + 1, figure, Vec::new());
        }
        figure.into()
    }

    fn copy(&self) -> Box<dyn Evaluator> {
        Box::new(self.clone())
    }

    fn linear(&self) -> Option<Linear<'_>> {
        let (KernelValues { terms, factor, digits, .. }, slopes) = (&*self.kernel_values, &self.slopes.next);
        let (constant, coefficients, kernel) = match terms.kernel(self.whole) {
            Kernel::Interlaced { scale, parts } => {
                let so_far = self.kernel_values.terms(self.whole, &self.open);
                let coefficients: Vec<_> =
                    slopes.iter().zip(&so_far).map(|(slope, term)| slope * (scale + term)).collect();
                (self.figure_with(&so_far), coefficients.into(), &parts[self.open.len()].1)
            }
            _ if *factor > 1 => return None,
            kernel => {
                let baseline = slopes.get(self.kernel_values.points()).unwrap_or(&0.0) * terms.scales[self.whole];
                (self.figure + baseline, slopes[..self.kernel_values.points()].into(), kernel)
            }
        };
        let name = (self.whole.min(terms.kernels.len() - 1), self.open.len() as u32);
        Some(Linear {
            constant,
            scale: terms.scales[self.whole],
            coefficients,
            kernel,
            name,
            factor: *factor,
            digits: *digits,
        })
    }
}
