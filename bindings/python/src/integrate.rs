//! Integration in waves. A wave's points are known before any of its values, so Python may spread them over
//! machines. The values are then summed here in their order, which gives the bits of any other way of running.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use prenet::estimate::{Output, Run};
use prenet::{BoxedSource, Estimate, Goal, Integrator};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Result, invalid};
use crate::source::Source;

/// The most points that pass through the estimator at a time, and the most values.
const BLOCK: usize = 256;
const BLOCK_VALUES: usize = 1 << 16;
/// A wave has about so many coordinates, and at most about so many values.
const WAVE_NUMBERS: u64 = 1 << 22;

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
    warp: bool,
    /// A wave is whole batches of so many points, and at least so many batches.
    batch: u64,
    least_batches: u64,
}

impl Settings {
    fn integrator<'a>(&self, source: &'a Source) -> Result<Integrator<BoxedSource<'a>>> {
        let goal = self.points.map_or(Goal::Either { absolute: self.atol, relative: self.rtol }, Goal::Points);
        let integrator = Integrator::new(source.sampler(self.seed.into(), 0)?, self.seed, goal);
        Ok(integrator.replicates(self.replicates).confidence(self.confidence).budget(self.budget).warp(self.warp))
    }
}

/// A row of outputs for each point.
type Values<'py> = PyReadonlyArray2<'py, f64>;

/// Calls `model` on points, one to a row.
pub fn evaluate<'py>(model: &Bound<'py, PyAny>, points: Vec<f64>, dimension: usize) -> Result<Values<'py>> {
    let count = points.len() / dimension;
    let returned = model.call1((PyArray1::from_vec(model.py(), points).reshape([count, dimension])?,))?;
    Ok(returned.extract()?)
}

pub fn listed(values: &Values<'_>) -> Result<Vec<f64>> {
    values.to_vec().map_err(invalid)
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

/// Each output's estimate, and the means of its replicates.
type Finished = Vec<(Estimate, Vec<f64>)>;

struct Waves<'a, 'py> {
    model: &'a Bound<'py, PyAny>,
    dimension: usize,
    settings: &'a Settings,
}

impl<'py> Waves<'_, 'py> {
    /// The values at the run's next `batches` of points.
    fn next<V: Row>(&self, run: &mut Run<BoxedSource<'_>, V>, batches: u64) -> Result<Values<'py>> {
        let len = run.pending().min(batches * self.settings.batch) as usize * self.dimension;
        let mut wave = Vec::new();
        wave.try_reserve_exact(len)
            .map_err(|_| PyMemoryError::new_err("a batch does not fit in memory: lower `batch`"))?;
        wave.resize(len, 0.0);
        self.model.py().detach(|| run.peek(&mut wave))?;
        evaluate(self.model, wave, self.dimension)
    }

    fn finish<V: Row>(&self, mut run: Run<BoxedSource<'_>, V>, mut values: Values<'py>) -> Result<Finished> {
        let (py, outputs) = (self.model.py(), values.shape()[1]);
        let batches = WAVE_NUMBERS / self.dimension.max(outputs) as u64 / self.settings.batch;
        let block = (BLOCK_VALUES / outputs).clamp(1, BLOCK);
        let (mut points, mut block) = (vec![0.0; block * self.dimension], vec![V::blank(); block]);
        loop {
            let mut rows = values.as_slice().map_err(invalid)?.chunks_exact(outputs);
            py.detach(|| {
                run.advance_batch(rows.len() as u64, &mut points, &mut block, |_, values| {
                    values.iter_mut().zip(&mut rows).for_each(|(value, row)| value.set(row));
                })
            })?;
            drop(values);
            py.check_signals()?;
            if run.pending() == 0 {
                let with_means = |(output, estimate)| Ok((estimate, run.replicate_means(output)?.collect()));
                return run
                    .estimate()
                    .map(V::listed)
                    .unwrap_or_default()
                    .into_iter()
                    .enumerate()
                    .map(with_means)
                    .collect();
            }
            values = match self.next(&mut run, batches.max(self.settings.least_batches)) {
                // A model need not work as far out as the probes go.
                Err(error) if run.is_probing() && error.is_ordinary(py) => {
                    let shape = [run.pending() as usize, outputs];
                    PyArray1::from_vec(py, vec![f64::NAN; shape[0] * outputs]).reshape(shape)?.readonly()
                }
                values => values?,
            };
        }
    }

    /// The first wave is one batch, which shows how many outputs the model has.
    fn integrate(&self, source: &Source) -> Result<Finished> {
        let mut scalar = self.settings.integrator(source)?.start::<f64>()?;
        let values = self.next(&mut scalar, 1)?;
        if values.shape()[1] == 1 {
            return self.finish(scalar, values);
        }
        self.finish(self.settings.integrator(source)?.start::<Vec<f64>>()?, values)
    }
}

#[pyfunction]
pub fn integrate<'py>(
    source: &Source,
    model: &Bound<'py, PyAny>,
    settings: Settings,
) -> Result<Vec<Bound<'py, PyDict>>> {
    let waves = Waves { model, dimension: source.dimension(), settings: &settings };
    let with_means = |(estimate, means)| {
        let fields = fields(model.py(), estimate)?;
        fields.set_item("replicate_means", PyArray1::<f64>::from_vec(model.py(), means))?;
        Ok(fields)
    };
    waves.integrate(source)?.into_iter().map(with_means).collect()
}

pub fn fields(py: Python<'_>, estimate: Estimate) -> Result<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("mean", estimate.mean)?;
    fields.set_item("standard_error", estimate.standard_error)?;
    fields.set_item("half_width", estimate.half_width)?;
    fields.set_item("replicates", estimate.replicates)?;
    fields.set_item("points", estimate.points)?;
    fields.set_item("status", format!("{:?}", estimate.status))?;
    fields.set_item("warning", estimate.warning.map(|warning| warning.to_string()))?;
    fields.set_item("pilot_evaluations", estimate.pilot_evaluations)?;
    fields.set_item("fit_evaluations", estimate.fit_evaluations)?;
    fields.set_item("needed_evaluations", estimate.needed_evaluations)?;
    fields.set_item("polynomial_terms", estimate.polynomial_terms)?;
    fields.set_item("_text", estimate.to_string())?;
    Ok(fields)
}
