//! Integration in waves. A wave's points are known before any of its values, so Python may spread them over
//! machines. The values are then summed here in their order, which gives the bits of any other way of running.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use prenet::estimate::{Output, Run};
use prenet::transform::CorrelatedNormals;
use prenet::{BoxedSource, Estimate, Goal, Integrator};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Result, invalid};
use crate::source::Source;

/// Points that pass through the estimator at a time.
const BLOCK: usize = 256;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    seed: u64,
    points: Option<u64>,
    atol: f64,
    rtol: f64,
    replicates: u32,
    confidence: f64,
    budget: u64,
    /// The most points in a wave.
    wave: u64,
}

impl Settings {
    fn integrator<'a>(&self, source: &'a Source) -> Result<Integrator<BoxedSource<'a>>> {
        let goal = self.points.map_or(Goal::Either { absolute: self.atol, relative: self.rtol }, Goal::Points);
        let integrator = Integrator::new(source.sampler(self.seed.into(), 0)?, self.seed, goal);
        Ok(integrator.replicates(self.replicates).confidence(self.confidence).budget(self.budget))
    }
}

/// Rows of `width` values.
pub struct Values {
    pub all: Vec<f64>,
    width: usize,
}

/// Calls `model` on points, one to a row. It returns a row of outputs for each.
pub fn evaluate(model: &Bound<'_, PyAny>, points: Vec<f64>, dimension: usize, coming: u64) -> Result<Values> {
    let count = points.len() / dimension;
    let returned = model.call1((PyArray1::from_vec(model.py(), points).reshape([count, dimension])?, coming))?;
    let values: PyReadonlyArray2<'_, f64> = returned.extract()?;
    Ok(Values { all: values.as_slice().map_err(invalid)?.to_vec(), width: values.shape()[1] })
}

/// One number, or a row of them.
trait Row: Output + Send + Sync {
    fn blank() -> Self;
    fn set(&mut self, row: &[f64]);
    fn listed(estimates: Self::Estimates) -> Vec<Estimate>;
}

impl Row for f64 {
    fn blank() -> Self {
        0.0
    }

    fn set(&mut self, row: &[f64]) {
        *self = row[0];
    }

    fn listed(estimate: Estimate) -> Vec<Estimate> {
        vec![estimate]
    }
}

impl Row for Vec<f64> {
    fn blank() -> Self {
        Vec::new()
    }

    fn set(&mut self, row: &[f64]) {
        row.clone_into(self);
    }

    fn listed(estimates: Vec<Estimate>) -> Vec<Estimate> {
        estimates
    }
}

struct Waves<'a, 'py> {
    model: &'a Bound<'py, PyAny>,
    dimension: usize,
    most: u64,
}

impl Waves<'_, '_> {
    /// The values at the run's next points.
    fn next<V: Row>(&self, run: &mut Run<BoxedSource<'_>, V>) -> Result<Values> {
        let mut wave = vec![0.0; run.pending().min(self.most) as usize * self.dimension];
        self.model.py().detach(|| run.peek(&mut wave))?;
        evaluate(self.model, wave, self.dimension, run.pending())
    }

    fn finish<V: Row>(&self, mut run: Run<BoxedSource<'_>, V>, mut values: Values) -> Result<Vec<Estimate>> {
        let (py, dimension) = (self.model.py(), self.dimension);
        loop {
            py.detach(|| {
                let mut rows = values.all.chunks_exact(values.width);
                run.advance_batch(
                    rows.len() as u64,
                    &mut vec![0.0; BLOCK * dimension],
                    &mut vec![V::blank(); BLOCK],
                    |_, values| {
                        values.iter_mut().zip(&mut rows).for_each(|(value, row)| value.set(row));
                    },
                )
            })?;
            py.check_signals()?;
            if run.pending() == 0 {
                return Ok(run.estimate().map(V::listed).unwrap_or_default());
            }
            values = self.next(&mut run)?;
        }
    }

    /// The first wave shows how many outputs the model has.
    fn integrate(&self, source: &Source, settings: &Settings) -> Result<Vec<Estimate>> {
        let mut scalar = settings.integrator(source)?.start::<f64>()?;
        match self.next(&mut scalar)? {
            values @ Values { width: 1, .. } => self.finish(scalar, values),
            values => self.finish(settings.integrator(source)?.start::<Vec<f64>>()?, values),
        }
    }
}

#[pyfunction]
pub fn integrate<'py>(
    source: &Source,
    model: &Bound<'py, PyAny>,
    settings: Settings,
) -> Result<Vec<Bound<'py, PyDict>>> {
    let waves = Waves { model, dimension: source.dimension(), most: settings.wave };
    let estimates = waves.integrate(source, &settings)?;
    estimates.into_iter().map(|estimate| fields(model.py(), estimate)).collect()
}

fn fields(py: Python<'_>, estimate: Estimate) -> Result<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("mean", estimate.mean)?;
    fields.set_item("standard_error", estimate.standard_error)?;
    fields.set_item("half_width", estimate.half_width)?;
    fields.set_item("replicates", estimate.replicates)?;
    fields.set_item("points", estimate.points)?;
    fields.set_item("status", format!("{:?}", estimate.status))?;
    fields.set_item("warning", estimate.warning.map(|warning| warning.to_string()))?;
    fields.set_item("_text", estimate.to_string())?;
    Ok(fields)
}

/// Turns uniform points into a normal vector's, in place.
#[pyfunction]
pub fn correlate(
    py: Python<'_>,
    mean: Vec<f64>,
    covariance: Vec<f64>,
    mut points: PyReadwriteArray2<'_, f64>,
) -> Result<()> {
    let points = points.as_slice_mut().map_err(invalid)?;
    Ok(py.detach(|| CorrelatedNormals::new(&mean, &covariance, Vec::new())?.apply(points))?)
}
