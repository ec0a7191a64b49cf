//! The model's values at some points.

use std::ops::Range;

use crate::fit::error::{Error, Result};

/// The values at some points, and their weights.
#[derive(Default)]
pub(in crate::fit) struct Sample {
    pub(in crate::fit) outputs: usize,
    /// Point after point.
    pub(in crate::fit) values: Vec<f64>,
    pub(in crate::fit) weights: Vec<f64>,
    /// For a plan's replicates, the weights of their warps.
    pub(in crate::fit) of_warp: Vec<f64>,
    /// The first value that was not finite.
    pub(in crate::fit) fault: Option<Error>,
}

impl Sample {
    /// Appends the model's `outputs` values at a `point`, or NaN where it gave none.
    pub(super) fn push(&mut self, point: &[f64], values: Option<&[f64]>, outputs: usize) {
        self.outputs = outputs;
        let Some(values) = values else { return self.values.resize(self.values.len() + outputs, f64::NAN) };
        self.values.extend_from_slice(values);
        if let (None, Some(output)) = (&self.fault, values.iter().position(|value| !value.is_finite())) {
            self.fault = Some(Error::NotFinite { point: point.to_vec(), output, value: values[output] });
        }
    }

    /// One output at some of the points.
    pub(in crate::fit) fn output(&self, output: usize, points: Range<usize>) -> impl Iterator<Item = f64> + Clone {
        self.values[points.start * self.outputs..points.end * self.outputs]
            .iter()
            .skip(output)
            .step_by(self.outputs)
            .copied()
    }

    /// What each of one replicate's `points` adds to the sum of an output, whose plan has this `offset`. As in an
    /// `Integrator`, the warp's weights multiply only what is left once the mean is taken away.
    pub(in crate::fit) fn terms(&self, output: usize, points: Range<usize>, offset: f64) -> impl Iterator<Item = f64> {
        let (weights, of_warp) = (&self.weights[points.clone()], &self.of_warp[points.clone()]);
        let plain = self.output(output, points).zip(weights).map(move |(value, weight)| (value - offset) * weight);
        let total: f64 = of_warp.iter().sum();
        let mean: f64 = plain.clone().zip(of_warp).map(|(term, weight)| term * (weight / total)).sum();
        plain.zip(of_warp).map(move |(term, weight)| term + (term - mean) * (weight - 1.0))
    }

    /// The outputs at one point.
    pub(in crate::fit) fn at(&self, point: usize) -> &[f64] {
        &self.values[point * self.outputs..][..self.outputs]
    }

    pub(in crate::fit) fn len(&self) -> usize {
        self.weights.len()
    }

    /// For points of the inputs' own distribution, where a fault is the model's. Elsewhere it only
    /// rules out the map that led there.
    pub(in crate::fit) fn checked(self) -> Result<Self> {
        match self.fault {
            Some(fault) => Err(fault.into()),
            None => Ok(self),
        }
    }

    /// Whether every value at these points is finite.
    pub(in crate::fit) fn is_finite(&self, points: Range<usize>) -> bool {
        self.values[points.start * self.outputs..points.end * self.outputs].iter().all(|value| value.is_finite())
    }
}
