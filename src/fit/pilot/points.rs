//! Finding the directions along which a model varies, from its values alone.
//!
//! Differences are precise on a continuous model. They seldom meet a jump, and there the first two
//! Hermite moments estimate the same matrix from every point.

use nalgebra::{DMatrix, DVector};

use crate::fit::candidate::{Candidate, Variation};
use crate::fit::error::Result;
use crate::fit::model::{Drawn, Model, Sample};
use crate::fit::net;
use crate::plan::float::{FURTHEST, Float};

/// Second moments cost the square of the dimension for each point, and are left out past this.
const MOST_FOR_CURVATURE: usize = 128;
/// The most coordinates that a pilot holds in memory.
const MOST_COORDINATES: usize = 1 << 23;
/// So many neighbours along the leading direction give the value that it explains, and still follow a jump closely.
const NEIGHBOURS: usize = 8;

/// Where a model's variation lies along one direction.
pub(in crate::fit) struct Focus {
    pub(in crate::fit) mean: f64,
    pub(in crate::fit) deviation: f64,
}

/// Standard normal points, or those of a candidate, at which to look at the model.
pub(in crate::fit) struct PilotPoints {
    dimension: usize,
    /// Point after point, before any widening and before the step to the model's own inputs.
    normals: Vec<f64>,
    weights: Vec<f64>,
    /// The model sees them this many times as far out.
    spread: f64,
}

impl PilotPoints {
    /// Up to `count` of them, a power of two, under a fresh shift.
    pub(in crate::fit) fn new(model: &mut Model<'_>, candidate: &Candidate, spread: f64, count: u64) -> Result<Self> {
        let dimension = model.dimension;
        let size = count.clamp(1, (MOST_COORDINATES / dimension.max(model.outputs())) as u64).ilog2();
        let plan = candidate.plan(&net::ranked(dimension)?, size)?;
        let (mut normals, mut weights) = (vec![0.0; dimension << size], vec![0.0; 1 << size]);
        plan.sampler(model.fresh_seed(), Vec::new())?.fill_f64(&mut normals, &mut weights)?;
        Ok(Self { dimension, normals, weights, spread })
    }

    /// Up to `count` standard normals, `spread` times as wide.
    pub(in crate::fit) fn widened(model: &mut Model<'_>, spread: f64, count: u64) -> Result<Self> {
        Self::new(model, &Candidate::plain(model.dimension, true), spread, count)
    }

    pub(in crate::fit) fn len(&self) -> usize {
        self.weights.len()
    }

    pub(in crate::fit) fn point(&self, i: usize) -> &[f64] {
        &self.normals[i * self.dimension..][..self.dimension]
    }

    /// The model at `each` copies of every point, where copy k is moved by `nudge(k, copy)`.
    pub(in crate::fit) fn evaluate(
        &self,
        model: &mut Model<'_>,
        each: usize,
        nudge: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Result<Sample> {
        model.evaluate(Drawn::Moved, self.len() * each, &|first, points, _| {
            for (i, point) in (first..).zip(points.chunks_exact_mut(self.dimension)) {
                point.copy_from_slice(self.point(i / each));
                nudge(i % each, point);
                point.iter_mut().for_each(|z| *z = (*z * self.spread).within(FURTHEST));
            }
            Ok(())
        })
    }

    pub(in crate::fit) fn values(&self, model: &mut Model<'_>) -> Result<Sample> {
        self.evaluate(model, 1, |_, _| ())
    }

    /// Weighted gradients at new points, by central differences, in columns. Each output's add up to 1 in squares.
    pub(in crate::fit) fn gradients(
        model: &mut Model<'_>,
        candidate: &Candidate,
        spread: f64,
        step: f64,
        evaluations: u64,
    ) -> Result<DMatrix<f64>> {
        /// More would not move the leading directions.
        const MOST_POINTS: usize = 512;
        let dimension = model.dimension;
        let most = (MOST_COORDINATES / 2 / dimension / model.outputs()).clamp(1, MOST_POINTS) as u64;
        let count = (evaluations / (2 * dimension as u64)).min(most);
        if count == 0 {
            return Ok(DMatrix::zeros(dimension, 0));
        }
        let points = Self::new(model, candidate, spread, count)?;
        let sample =
            points.evaluate(model, 2 * dimension, |k, point| point[k / 2] += if k % 2 == 0 { step } else { -step })?;
        let mut gradients = DMatrix::from_fn(dimension, points.len() * sample.outputs, |j, column| {
            let (output, point) = (column / points.len(), column % points.len());
            let [up, down] = [0, 1].map(|side| sample.at(2 * (point * dimension + j) + side)[output]);
            Some((up - down) * points.weights[point]).filter(|change| change.is_finite()).unwrap_or(0.0)
        });
        gradients.as_mut_slice().chunks_mut(dimension * points.len()).for_each(normalize);
        Ok(gradients)
    }

    /// The [`Variation`] that the first two moments of `sample` show.
    pub(in crate::fit) fn moments(&self, sample: &Sample) -> Variation {
        /// Further outputs add little, and each costs as much as the first.
        const MOST_OUTPUTS: usize = 8;
        let mut total = Variation::zeros(self.dimension, self.dimension);
        for output in (0..sample.outputs).step_by(sample.outputs.div_ceil(MOST_OUTPUTS)) {
            let residuals =
                residuals(&finite_values(sample, output), &self.weights, &vec![0.0; self.len()], self.len());
            let mut first = DVector::<f64>::zeros(self.dimension);
            for (i, &residual) in residuals.iter().enumerate() {
                first.iter_mut().zip(self.point(i)).for_each(|(sum, z)| *sum += residual * z);
            }
            let mut variation = outer_sum(first.as_slice(), self.dimension, |_| 1.0);
            if self.dimension <= MOST_FOR_CURVATURE {
                let second = outer_sum(&self.normals, self.dimension, |i| residuals[i]);
                variation += crate::fit::candidate::frame::product(&second, &second);
            }
            total += &variation / variation.trace().max(f64::MIN_POSITIVE);
        }
        total
    }

    /// Where, along `leading`, the variation lies that this direction does not explain.
    /// Points are best spent in proportion to the spread of the values that share their place on it.
    pub(in crate::fit) fn focus(&self, sample: &Sample, leading: &DVector<f64>) -> Option<Focus> {
        let along: Vec<f64> = (0..self.len()).map(|i| dot(self.point(i), leading.as_slice())).collect();
        let mut masses = vec![0.0; self.len()];
        for output in 0..sample.outputs {
            let mut sizes = residuals(&finite_values(sample, output), &self.weights, &along, NEIGHBOURS);
            normalize(&mut sizes);
            masses.iter_mut().zip(sizes).for_each(|(mass, size)| *mass += size.abs());
        }
        let total: f64 = masses.iter().sum();
        let mean = dot(&masses, &along) / total;
        let variance = masses.iter().zip(&along).map(|(mass, t)| mass * (t - mean) * (t - mean)).sum::<f64>() / total;
        (variance > 0.0).then(|| Focus { mean, deviation: libm::sqrt(variance) })
    }
}

/// The sum of `factor(i)` v v^T over the vectors v that lie one after another in `vectors`.
pub(in crate::fit) fn outer_sum(vectors: &[f64], dimension: usize, factor: impl Fn(usize) -> f64) -> DMatrix<f64> {
    /// Columns that take each vector together, while it is in the cache.
    const COLUMNS: usize = 16;
    let mut sum = DMatrix::zeros(dimension, dimension);
    sum.as_mut_slice().chunks_mut(COLUMNS * dimension).enumerate().for_each(|(block, columns)| {
        for (i, vector) in vectors.chunks_exact(dimension).enumerate().filter(|(i, _)| factor(*i) != 0.0) {
            for (j, column) in (COLUMNS * block..).zip(columns.chunks_exact_mut(dimension)) {
                let scale = factor(i) * vector[j];
                column[j..].iter_mut().zip(&vector[j..]).for_each(|(sum, entry)| *sum += scale * entry);
            }
        }
    });
    sum.fill_upper_triangle_with_lower_triangle();
    sum
}

/// One output, at a scale that cannot overflow, with 0 where the model is not defined.
fn finite_values(sample: &Sample, output: usize) -> Vec<f64> {
    let mut values: Vec<f64> =
        sample.output(output, 0..sample.len()).map(|it| if it.is_finite() { it } else { 0.0 }).collect();
    normalize(&mut values);
    values
}

pub(in crate::fit) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// Scales to a sum of squares of 1, unless all are 0. It does not overflow.
fn normalize(values: &mut [f64]) {
    let largest = values.iter().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
    values.iter_mut().for_each(|value| *value /= largest);
    let length = libm::sqrt(dot(values, values)).max(f64::MIN_POSITIVE);
    values.iter_mut().for_each(|value| *value /= length);
}

/// Each weight times its value's excess over the mean of a `group` of neighbours in `along`.
fn residuals(values: &[f64], weights: &[f64], along: &[f64], group: usize) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| along[a].total_cmp(&along[b]));
    let mut residuals = vec![0.0; values.len()];
    for members in order.chunks(group) {
        let mass: f64 = members.iter().map(|&i| weights[i]).sum();
        let mean = members.iter().map(|&i| weights[i] * values[i]).sum::<f64>() / mass.max(f64::MIN_POSITIVE);
        members.iter().for_each(|&i| residuals[i] = weights[i] * (values[i] - mean));
    }
    residuals
}
