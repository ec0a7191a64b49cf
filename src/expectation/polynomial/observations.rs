//! The model's values at some points.

use alloc::vec::Vec;
use core::ops::Range;

use super::terms::{Columns, Polynomial};
use crate::estimate::inputs::basis::Basis;

/// Each list goes point after point.
#[derive(Default)]
pub(super) struct Observations {
    /// The uniforms that the points came from. The owner writes them.
    pub(super) uniforms: Vec<f64>,
    pub(super) points: Vec<f64>,
    values: Vec<f64>,
    pub(super) len: usize,
}

impl Observations {
    pub(super) fn push(&mut self, point: &[f64], values: &[f64]) {
        self.points.extend_from_slice(point);
        self.values.extend_from_slice(values);
        self.len += 1;
    }

    pub(super) fn clear(&mut self) {
        self.points.clear();
        self.values.clear();
        self.len = 0;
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
