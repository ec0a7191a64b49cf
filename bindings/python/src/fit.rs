//! Fitting a plan to a Python model, which is only ever called on the caller's thread.

use std::sync::mpsc::{self, Sender};

use prenet::fit::{Error, Fit, Fitted, Progress, Report};
use prenet::offline::plot;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Result, invalid};
use crate::inputs::Inputs;
use crate::integrate::{evaluate, listed};
use crate::source::{Held, Source};
use crate::worker::{self, Line};

/// The most points that Python is handed at once, so that many outputs do not fill the memory.
const MOST_POINTS: usize = 1 << 17;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    log2_points: u32,
    budget: u64,
    seed: u64,
    limit: Option<f64>,
}

/// Points, and where their values go.
type Request = (Vec<f64>, Sender<Vec<f64>>);
type Finished = std::result::Result<Fitted, Error>;

/// `show` is told what the fit is doing before each call of `model`.
#[pyfunction]
pub fn fit<'py>(
    inputs: &Inputs,
    model: &Bound<'py, PyAny>,
    show: &Bound<'py, PyAny>,
    settings: Settings,
) -> Result<(Source, Bound<'py, PyDict>)> {
    let progress = Progress::default();
    let fit = Fit::new(inputs.0.clone()).log2_points(settings.log2_points).budget(settings.budget).seed(settings.seed);
    let fit = settings.limit.into_iter().fold(fit, Fit::limit).batch_points(MOST_POINTS).progress(&progress);
    // One thread asks for the largest batches, and the same ones on every machine. NumPy's last digits can depend on them.
    let pool = worker::own_pool(1)?;
    let work = move |line: &Line<Request, Finished>| {
        let ask = |points: &[f64]| {
            let (sender, values) = mpsc::channel();
            line.send((points.to_vec(), sender));
            values.recv()
        };
        pool.install(|| fit.run_batch(ask))
    };
    // An exception far out in the tails only narrows the plan, so the fit decides whether it is raised.
    let mut last_failure = None;
    let serve = |request: Option<Request>| {
        show.call1((progress.stage(),))?;
        let Some((points, sender)) = request else { return Ok(()) };
        match evaluate(model, points, inputs.0.dimension()).and_then(|values| listed(&values)) {
            Ok(values) => drop(sender.send(values)),
            Err(error) if error.is_ordinary(model.py()) => last_failure = Some(error),
            Err(error) => return Err(error),
        }
        Ok(())
    };
    match (worker::run(model.py(), work, serve).inspect_err(|_| progress.stop())?, last_failure) {
        (Ok(fitted), _) => plan_and_report(model.py(), fitted),
        (Err(Error::Model(_)), Some(failure)) => Err(failure),
        (Err(error), _) => Err(invalid(error)),
    }
}

pub fn plan_and_report(py: Python<'_>, fitted: Fitted) -> Result<(Source, Bound<'_, PyDict>)> {
    let report = fields(py, fitted.report())?;
    Ok((Held::Plan(fitted.into_plan()).into(), report))
}

fn fields<'py>(py: Python<'py>, report: &Report) -> Result<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("verdict", format!("{:?}", report.verdict))?;
    fields.set_item("gains", report.gains.iter().map(|gain| gain.ratio).collect::<Vec<_>>())?;
    fields.set_item("uncertainties", report.gains.iter().map(|gain| gain.uncertainty).collect::<Vec<_>>())?;
    fields.set_item("measured_log2_points", report.measured_log2_points)?;
    fields.set_item("evaluations", report.evaluations)?;
    fields.set_item("payback_runs", report.payback_runs)?;
    fields.set_item("importance", &report.importance)?;
    fields.set_item("noisy", report.noisy)?;
    fields.set_item("several_regions", report.several_regions)?;
    fields.set_item("limits", report.limits.iter().map(|&[least, most]| (least, most)).collect::<Vec<_>>())?;
    fields.set_item("probability_left_out", report.probability_left_out)?;
    fields.set_item("allowances", &report.allowances)?;
    fields.set_item("_text", report.to_string())?;
    fields.set_item("_svg", plot::report(report)?)?;
    Ok(fields)
}
