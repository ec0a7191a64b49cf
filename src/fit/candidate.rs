//! A plan in the making: a frame, and a shape for each leading coordinate.

use std::sync::Arc;

use super::frame::Frame;
use super::nets::Matrix;
use crate::plan::layout::Stretch;
use crate::plan::parts::{Distribution, Parts};
use crate::{Error, Plan};

/// Every shape reaches at least as far as a plain normal from this distance out.
const REACH: f64 = 3.0;
/// The most that the mean square of the weight may be. An integrand that the plan was not fitted to
/// then has no more than about this times the variance of plain Monte Carlo.
const MOST_MEAN_SQUARE: f64 = 64.0;

/// y becomes `drift + y (slope + cubic y^2)`.
///
/// The cubic term sends the weight, and with it the integrand's singularity, to 0 at the cube's
/// faces, and leaves the slope free to gather points at a kink or a jump.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub(super) drift: f64,
    pub(super) slope: f64,
    pub(super) cubic: f64,
}

impl Shape {
    pub(super) const NONE: Self = Self { drift: 0.0, slope: 1.0, cubic: 0.0 };

    /// With the cubic term that it needs to sample both tails at least as often as a plain normal does.
    /// Otherwise a few huge weights, which no small net meets, would carry an integrand that lives there.
    pub(super) fn reaching(self) -> Self {
        let least = (REACH + self.drift.abs() - REACH * self.slope) / (REACH * REACH * REACH);
        Self { cubic: self.cubic.max(least).max(0.0), ..self }
    }

    /// The weight of the point that lands at `z`. The map rises, so bisection finds that point.
    fn weight_at(self, z: f64) -> f64 {
        let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
            y if self.drift + y * (self.slope + self.cubic * y * y) < z => (y, high),
            y => (low, y),
        };
        let y = (0..30).fold((-20.0, 20.0), halve).0;
        (self.slope + 3.0 * self.cubic * y * y) * libm::exp((y * y - z * z) / 2.0)
    }

    /// The mean of the squared weight, by the trapezoid rule.
    fn mean_square(self) -> f64 {
        const STEP: f64 = 0.1;
        let term = |y: f64| {
            let (z, slope) =
                (self.drift + y * (self.slope + self.cubic * y * y), self.slope + 3.0 * self.cubic * y * y);
            slope * slope * libm::exp(y * y / 2.0 - z * z)
        };
        (-63..=63).map(|i| term(f64::from(i) * STEP)).sum::<f64>() * STEP / libm::sqrt(std::f64::consts::TAU)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    /// Whether it starts from normals. If not it has no reflections and no shapes.
    pub(super) normal: bool,
    pub(super) distribution: Arc<Distribution>,
    pub(super) frame: Arc<Frame>,
    /// By rank in the frame.
    pub(super) shapes: Vec<Shape>,
    pub(super) offsets: Vec<f64>,
}

impl Candidate {
    /// Whether its weights are tame enough for any integrand.
    pub(super) fn is_safe(&self) -> bool {
        let mean_square: f64 = self.stretches().map(|(_, shape)| shape.mean_square()).product();
        self.shapes.iter().all(|shape| shape.slope > 0.0) && mean_square <= MOST_MEAN_SQUARE
    }

    pub(super) fn stretches(&self) -> impl Iterator<Item = (usize, Shape)> {
        self.shapes.iter().copied().enumerate().filter(|(_, shape)| *shape != Shape::NONE)
    }

    /// The weight that it gives the standard normals `z`, however seldom it draws them.
    pub(super) fn weight_at(&self, z: &[f64]) -> f64 {
        let mut z = z.to_vec();
        for vector in self.frame.reflections.iter().rev() {
            let entries = || vector.iter().map(|&entry| f64::from(entry));
            let along: f64 = entries().zip(&z).map(|(entry, z)| entry * z).sum();
            let amount = 2.0 * along / entries().map(|entry| entry * entry).sum::<f64>();
            z.iter_mut().zip(entries()).for_each(|(z, entry)| *z -= amount * entry);
        }
        let own = |rank: usize| if self.frame.flipped.get(rank) == Some(&true) { -1.0 } else { 1.0 } * z[self.frame.order[rank]];
        self.stretches().map(|(rank, shape)| shape.weight_at(own(rank))).product()
    }

    /// The plan on `net`, whose coordinates go by rank.
    pub(super) fn plan(&self, net: &[Matrix], log2_points: u32) -> Result<Plan<Vec<u32>>, Error> {
        let mut matrices = net.to_vec();
        self.frame.order.iter().zip(net).for_each(|(&input, matrix)| matrices[input] = *matrix);
        let stretch = |(rank, shape): (usize, Shape)| Stretch {
            coordinate: self.frame.order[rank],
            drift: if self.frame.flipped.get(rank) == Some(&true) { 0.0 - shape.drift } else { shape.drift } as f32,
            slope: shape.slope as f32,
            cubic: shape.cubic as f32,
        };
        let parts = Parts {
            log2_points,
            normal: self.normal,
            matrices,
            stretches: self.stretches().map(stretch).collect(),
            reflections: self.frame.reflections.clone(),
            offsets: self.offsets.clone(),
            distribution: (*self.distribution).clone(),
        };
        parts.pack()
    }
}
