//! The model's values at some points.

use std::ops::Range;

use super::error::{Error, Result};

/// The values at some points, and their weights.
#[derive(Default)]
pub(super) struct Sample {
    pub(super) outputs: usize,
    /// Point after point.
    pub(super) values: Vec<f64>,
    pub(super) weights: Vec<f64>,
    /// The first value that was not finite.
    pub(super) fault: Option<Error>,
}

impl Sample {
    /// One output at some of the points.
    pub(super) fn output(&self, output: usize, points: Range<usize>) -> impl Iterator<Item = f64> + Clone {
        self.values[points.start * self.outputs..points.end * self.outputs]
            .iter()
            .skip(output)
            .step_by(self.outputs)
            .copied()
    }

    /// The outputs at one point.
    pub(super) fn at(&self, point: usize) -> &[f64] {
        &self.values[point * self.outputs..][..self.outputs]
    }

    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    /// For points of the inputs' own distribution, where a fault is the model's. Elsewhere it only
    /// rules out the map that led there.
    pub(super) fn checked(self) -> Result<Self> {
        match self.fault {
            Some(fault) => Err(fault.into()),
            None => Ok(self),
        }
    }

    /// Whether every value at these points is finite.
    pub(super) fn is_finite(&self, points: Range<usize>) -> bool {
        self.values[points.start * self.outputs..points.end * self.outputs].iter().all(|value| value.is_finite())
    }
}
