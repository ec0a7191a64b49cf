//! A Python model's mean to a tolerance or for a budget, or its values for their whole distribution.

use numpy::PyArray1;
use prenet::estimate::Failure;
use prenet::{Expectation, Goal, Progress};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Error, Result};
use crate::inputs::Inputs;
use crate::integrate::{evaluate, fields, listed};
use crate::outcomes::{Allowance, numbered};
use crate::source::Source;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    /// The absolute one and the relative.
    tolerances: Option<(f64, f64)>,
    budget: Option<u64>,
    seed: u64,
    confidence: f64,
    fit: bool,
}

#[derive(FromPyObject)]
pub enum Origin<'py> {
    Inputs(PyRef<'py, Inputs>),
    Plan(PyRef<'py, Source>),
}

impl Settings {
    fn applied_to(&self, mut expectation: Expectation) -> Expectation {
        if let Some((absolute, relative)) = self.tolerances {
            expectation = expectation.goal(Goal::Either { absolute, relative });
        }
        if let Some(budget) = self.budget {
            expectation = expectation.budget(budget);
        }
        expectation.seed(self.seed).confidence(self.confidence).may_fit(self.fit)
    }
}

type PlanAndReport<'py> = (Source, Bound<'py, PyDict>);

type Call<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Vec<f64>>;

/// Has `work` drive an expectation on the Python model, with the GIL released between its calls. `show` is told the
/// stage and any estimate so far. After Ctrl-C the result is what the work has by then.
fn drive<T: Send>(
    origin: &Origin<'_>,
    model: &Bound<'_, PyAny>,
    show: &Py<PyAny>,
    settings: &Settings,
    work: impl FnOnce(Expectation, Call<'_>) -> std::result::Result<T, Failure<Error>> + Send,
) -> Result<T> {
    let (expectation, dimension) = match origin {
        Origin::Inputs(inputs) => (Expectation::new(inputs.0.clone()), inputs.0.dimension()),
        Origin::Plan(source) => (Expectation::with_plan(source.as_plan()?.view()), source.dimension()),
    };
    let (py, model, progress) = (model.py(), model.as_unbound(), Progress::default());
    let expectation = settings.applied_to(expectation).progress(&progress);
    let mut interruption = None;
    let mut call = |points: &[f64]| {
        Python::attach(|py| {
            let estimate = progress.estimate().map(|own| (own.mean, own.half_width));
            let shown = py.check_signals().and_then(|()| show.call1(py, (progress.stage(), estimate)));
            let values =
                shown.map_err(Error::from).and_then(|_| listed(&evaluate(model.bind(py), points.to_vec(), dimension)?));
            values.inspect_err(|error| {
                if !error.is_ordinary(py) {
                    progress.stop();
                    interruption = Some(error.to_python(py));
                }
            })
        })
    };
    match (py.detach(|| work(expectation, &mut call)), interruption) {
        (Ok(result), None) => Ok(result),
        (Ok(result), Some(error)) if error.is_instance_of::<PyKeyboardInterrupt>(py) => Ok(result),
        (_, Some(error)) => Err(error.into()),
        (Err(Failure::Integrand(error)), None) => Err(error),
        (Err(Failure::Integrator(error)), None) => Err(error.into()),
    }
}

/// The estimates, and the plan if one was fitted.
#[pyfunction]
pub fn expectation<'py>(
    origin: Origin<'py>,
    model: &Bound<'py, PyAny>,
    show: Py<PyAny>,
    settings: Settings,
) -> Result<(Vec<Bound<'py, PyDict>>, Option<PlanAndReport<'py>>)> {
    let (estimates, fitted) = drive(&origin, model, &show, &settings, |mut expectation, call| {
        expectation.run_batch(usize::MAX, call).map(|estimates| (estimates, expectation.plan().cloned()))
    })?;
    let py = model.py();
    let plan = fitted.map(|fitted| crate::fit::plan_and_report(py, fitted)).transpose()?;
    Ok((estimates.into_iter().map(|estimate| fields(py, estimate)).collect::<Result<_>>()?, plan))
}

type Array<'py> = Bound<'py, PyArray1<f64>>;

type Kept<'py> = (Vec<Array<'py>>, Option<Array<'py>>, Vec<Allowance>);

/// Each output's values, any weights, and each output's allowance.
#[pyfunction]
pub fn outcomes<'py>(
    origin: Origin<'py>,
    model: &Bound<'py, PyAny>,
    show: Py<PyAny>,
    settings: Settings,
) -> Result<Kept<'py>> {
    let outputs = drive(&origin, model, &show, &settings, |own, call| own.batch_outcomes(usize::MAX, call))?;
    let array = |numbers: &[f64]| PyArray1::from_slice(model.py(), numbers);
    let weights = outputs.first().and_then(|first| first.weights()).map(array);
    let allowances = outputs.iter().map(|output| numbered(output.allowance())).collect();
    Ok((outputs.into_iter().map(|output| array(output.values())).collect(), weights, allowances))
}
