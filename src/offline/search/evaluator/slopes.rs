//! What the next coordinate's term at each point is multiplied by, under each kind of weights.

use std::sync::Arc;

use crate::offline::merit::kernel::Terms;
use crate::offline::merit::weights::Projections;

#[derive(Clone, Default)]
pub(super) struct Slopes {
    pub(super) next: Vec<f64>,
    /// First each point's share. Then, for weights by order, that times the sum of the products of 1, 2, ... of
    /// its terms; for listed weights, the terms of each coordinate.
    layers: Vec<Arc<Vec<f64>>>,
    coordinates: usize,
}

impl Slopes {
    /// The most layers that are kept.
    pub(super) fn layers(terms: &Terms) -> usize {
        match &terms.projections {
            Projections::All => 0,
            Projections::ByOrder(weights) => weights.len().min(terms.scales.len()),
            Projections::Listed(_) => terms.scales.len() + 1,
        }
    }

    pub(super) fn new(terms: &Terms, shares: Vec<f64>) -> Self {
        if terms.projections == Projections::All {
            return Self { next: shares, ..Self::default() };
        }
        let mut slopes = Self { next: shares.clone(), layers: vec![shares.into()], coordinates: 0 };
        slopes.gather(&terms.projections);
        slopes
    }

    /// Takes a coordinate's terms, without its scale.
    pub(super) fn add(&mut self, terms: &Terms, mut own: Vec<f64>) {
        let scale = terms.scales[self.coordinates];
        self.coordinates += 1;
        match &terms.projections {
            Projections::All => {
                self.next.iter_mut().zip(own).for_each(|(slope, term)| *slope += *slope * (scale * term))
            }
            Projections::ByOrder(_) => {
                if self.layers.len() < Self::layers(terms) {
                    self.layers.push(vec![0.0; own.len()].into());
                }
                for order in (1..self.layers.len()).rev() {
                    let (lower, upper) = self.layers.split_at_mut(order);
                    for ((sum, lower), term) in
                        Arc::make_mut(&mut upper[0]).iter_mut().zip(&*lower[order - 1]).zip(&own)
                    {
                        *sum += lower * (scale * term);
                    }
                }
            }
            Projections::Listed(_) => {
                own.iter_mut().for_each(|term| *term *= scale);
                self.layers.push(own.into());
            }
        }
        self.gather(&terms.projections);
    }

    fn gather(&mut self, projections: &Projections) {
        let Self { next, layers, coordinates } = self;
        match projections {
            Projections::All => {}
            Projections::ByOrder(weights) => {
                next.fill(0.0);
                for (layer, weight) in layers.iter().zip(weights) {
                    next.iter_mut().zip(layer.iter()).for_each(|(slope, sum)| *slope += weight * sum);
                }
            }
            Projections::Listed(listed) => {
                next.fill(0.0);
                for (set, weight) in listed.iter().filter(|(set, _)| set.last() == Some(coordinates)) {
                    let product = |i: usize| {
                        set[..set.len() - 1].iter().fold(layers[0][i], |product, j| product * layers[j + 1][i])
                    };
                    next.iter_mut().enumerate().for_each(|(i, slope)| *slope += weight * product(i));
                }
            }
        }
    }
}
