//! A plan in the making: a frame, and a shape for each leading coordinate.

use std::sync::Arc;

use super::frame::Frame;
use crate::plan::layout::Stretch;
use crate::plan::parts::{Matrix, Parts};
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

    pub(super) fn wide(slope: f64) -> Self {
        Self { slope, ..Self::NONE }
    }

    /// With the cubic term that it needs to sample both tails at least as often as a plain normal does.
    /// Otherwise a few huge weights, which no small net meets, would carry an integrand that lives there.
    pub(super) fn reaching(self) -> Self {
        let least = (REACH + self.drift.abs() - REACH * self.slope) / (REACH * REACH * REACH);
        Self { cubic: self.cubic.max(least).max(0.0), ..self }
    }

    fn at(self, y: f64) -> f64 {
        self.drift + y * (self.slope + self.cubic * y * y)
    }

    fn derivative(self, y: f64) -> f64 {
        self.slope + 3.0 * self.cubic * y * y
    }

    /// The weight of the point that lands at `z`. The map rises, so bisection finds that point.
    fn weight_at(self, z: f64) -> f64 {
        /// Past this the weight is so large that its size does not matter.
        const FURTHEST: f64 = 20.0;
        const HALVINGS: usize = 30;
        let (mut low, mut high) = (-FURTHEST, FURTHEST);
        for _ in 0..HALVINGS {
            let middle = low.midpoint(high);
            if self.at(middle) < z { low = middle } else { high = middle }
        }
        self.derivative(low) * libm::exp((low * low - z * z) / 2.0)
    }

    /// The mean of the squared weight, by the trapezoid rule over the normals that a net reaches.
    fn mean_square(self) -> f64 {
        const STEP: f64 = 0.1;
        const STEPS_EACH_WAY: i32 = 63;
        let term = |y: f64| self.derivative(y) * self.derivative(y) * libm::exp(y * y / 2.0 - self.at(y) * self.at(y));
        let sum: f64 = (-STEPS_EACH_WAY..=STEPS_EACH_WAY).map(|i| term(f64::from(i) * STEP)).sum();
        sum * STEP / libm::sqrt(std::f64::consts::TAU)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    /// Whether it starts from normals. If not it has no reflections and no shapes.
    pub(super) normal: bool,
    pub(super) frame: Arc<Frame>,
    /// By rank in the frame.
    pub(super) shapes: Vec<Shape>,
    pub(super) offsets: Vec<f64>,
}

impl Candidate {
    /// With no rotation and no shapes.
    pub(super) fn plain(dimension: usize, normal: bool) -> Self {
        Self { normal, frame: Arc::new(Frame::identity(dimension)), shapes: Vec::new(), offsets: Vec::new() }
    }

    /// From normals, with as many of these shapes as it has coordinates for.
    pub(super) fn shaped(frame: &Arc<Frame>, shapes: &[Shape]) -> Self {
        let shapes = shapes.iter().take(frame.order.len()).map(|shape| shape.reaching()).collect();
        Self { normal: true, frame: Arc::clone(frame), shapes, offsets: Vec::new() }
    }

    pub(super) fn is_stretched(&self) -> bool {
        self.stretches().next().is_some()
    }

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
        let coordinates = self.frame.coordinates_of(z);
        self.stretches().map(|(rank, shape)| shape.weight_at(coordinates[rank])).product()
    }

    /// The plan on `net`, whose coordinates go by rank. Its points are independent normals or uniforms.
    pub(super) fn plan(&self, net: &[Matrix], log2_points: u32) -> Result<Plan<Vec<u32>>, Error> {
        self.parts(net, log2_points).pack()
    }

    pub(super) fn parts(&self, net: &[Matrix], log2_points: u32) -> Parts {
        let mut matrices = net.to_vec();
        self.frame.order.iter().zip(net).for_each(|(&input, matrix)| matrices[input] = *matrix);
        let stretch = |(rank, shape): (usize, Shape)| Stretch {
            coordinate: self.frame.order[rank],
            drift: (self.frame.sign(rank) * shape.drift + 0.0) as f32,
            slope: shape.slope as f32,
            cubic: shape.cubic as f32,
        };
        Parts {
            log2_points,
            normal: self.normal,
            matrices,
            stretches: self.stretches().map(stretch).collect(),
            reflections: self.frame.reflections.clone(),
            offsets: self.offsets.clone(),
            ..Parts::default()
        }
    }
}
