//! A mean to a tolerance or for a budget, of a Python model.

use prenet::estimate::Failure;
use prenet::{Expectation, Goal, Progress};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Error, Result};
use crate::inputs::Inputs;
use crate::integrate::{evaluate, fields, listed};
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

/// The estimates, and the plan if one was fitted. `show` is told the stage and the expected evaluations.
#[pyfunction]
pub fn expectation<'py>(
    origin: Origin<'py>,
    model: &Bound<'py, PyAny>,
    show: Py<PyAny>,
    settings: Settings,
) -> Result<(Vec<Bound<'py, PyDict>>, Option<PlanAndReport<'py>>)> {
    let (expectation, dimension) = match &origin {
        Origin::Inputs(inputs) => (Expectation::new(inputs.0.clone()), inputs.0.dimension()),
        Origin::Plan(source) => (Expectation::with_plan(source.as_plan()?.view()), source.dimension()),
    };
    let (py, model, progress) = (model.py(), model.as_unbound(), Progress::default());
    let mut expectation = settings.applied_to(expectation).progress(&progress);
    let mut interruption = None;
    let call = |points: &[f64]| {
        Python::attach(|py| {
            let shown =
                py.check_signals().and_then(|()| show.call1(py, (progress.stage(), progress.expected_evaluations())));
            let values = shown
                .map_err(Error::from)
                .and_then(|_| listed(&evaluate(model.bind(py), points.to_vec(), dimension, 0)?));
            values.inspect_err(|error| {
                if !error.is_ordinary(py) {
                    progress.stop();
                    interruption = Some(error.to_python(py));
                }
            })
        })
    };
    let estimates = match (py.detach(|| expectation.run_batch(usize::MAX, call)), interruption) {
        (Ok(estimates), None) => estimates,
        (Ok(estimates), Some(error)) if error.is_instance_of::<PyKeyboardInterrupt>(py) => estimates,
        (_, Some(error)) => return Err(error.into()),
        (Err(Failure::Integrand(error)), None) => return Err(error),
        (Err(Failure::Integrator(error)), None) => return Err(error.into()),
    };
    let plan = expectation.plan().map(|fitted| crate::fit::plan_and_report(py, fitted.clone())).transpose()?;
    Ok((estimates.into_iter().map(|estimate| fields(py, estimate)).collect::<Result<_>>()?, plan))
}
