//! The model's values at some points.

use alloc::vec::Vec;
use core::ops::Range;

use super::terms::{Columns, Polynomial};
use crate::estimate::inputs::basis::Basis;
use crate::estimate::model::Batch;
use crate::estimate::walk::Evaluation;
use crate::expectation::points::InputPoints;

/// Each list goes point after point.
#[derive(Default)]
pub(in crate::expectation) struct Observations {
    /// The uniforms that the points came from.
    uniforms: Vec<f64>,
    points: Vec<f64>,
    values: Vec<f64>,
    pub(super) len: usize,
}

impl Observations {
    pub(in crate::expectation) fn push(&mut self, source: &InputPoints<'_>, own: &Evaluation<'_, f64>) {
        let uniforms = Batch { points: source.uniforms.as_deref().unwrap_or_default(), ..*own.batch };
        self.uniforms.extend_from_slice(uniforms.point(own.place));
        self.points.extend_from_slice(own.batch.point(own.place));
        self.values.extend_from_slice(own.values.unwrap_or_default());
        self.len += 1;
    }

    pub(super) fn outputs(&self) -> usize {
        self.values.len() / self.len.max(1)
    }

    pub(super) fn part<'a>(&'a self, basis: &'a Basis, rows: Range<usize>) -> Part<'a> {
        let coordinates = rows.start * basis.dimension()..rows.end * basis.dimension();
        let outputs = self.outputs();
        Part {
            columns: Columns::new(basis, &self.uniforms[coordinates.clone()], &self.points[coordinates]),
            values: &self.values[rows.start * outputs..rows.end * outputs],
            outputs,
        }
    }
}

/// Some of the observations, with the inputs' polynomials there.
pub(super) struct Part<'a> {
    pub(super) columns: Columns<'a>,
    values: &'a [f64],
    outputs: usize,
}

impl Part<'_> {
    pub(super) fn values(&self, output: usize) -> Vec<f64> {
        self.values.chunks_exact(self.outputs).map(|row| row[output]).collect()
    }

    /// What is left of an output's values once a polynomial is taken from them.
    pub(super) fn residuals(&self, polynomial: &Polynomial, output: usize) -> Vec<f64> {
        polynomial.residuals(&self.columns, self.values(output))
    }
}
