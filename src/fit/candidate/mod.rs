//! A plan in the making: a frame, and a shape for each leading coordinate.

pub(super) mod frame;
mod shape;

use std::sync::Arc;

pub(super) use frame::{Frame, Variation};
pub(super) use shape::StretchShape;

use crate::plan::layout::Stretch;
use crate::plan::parts::{Matrix, Parts};
use crate::{Error, Plan};

/// The most that the mean square of the weight may be. An integrand that the plan was not fitted to
/// then has no more than about this times the variance of plain Monte Carlo.
const MOST_MEAN_SQUARE: f64 = 64.0;

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    /// Whether it starts from normals. If not it has no reflections and no shapes.
    pub(super) normal: bool,
    pub(super) frame: Arc<Frame>,
    /// By rank in the frame.
    pub(super) shapes: Vec<StretchShape>,
    pub(super) offsets: Vec<f64>,
}

impl Candidate {
    /// With no rotation and no shapes.
    pub(super) fn plain(dimension: usize, normal: bool) -> Self {
        Self { normal, frame: Arc::new(Frame::identity(dimension)), shapes: Vec::new(), offsets: Vec::new() }
    }

    /// From normals, with as many of these shapes as it has coordinates for.
    pub(super) fn shaped(frame: &Arc<Frame>, shapes: &[StretchShape]) -> Self {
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

    pub(super) fn stretches(&self) -> impl Iterator<Item = (usize, StretchShape)> {
        self.shapes.iter().copied().enumerate().filter(|(_, shape)| *shape != StretchShape::NONE)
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
        let stretch = |(rank, shape): (usize, StretchShape)| Stretch {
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
