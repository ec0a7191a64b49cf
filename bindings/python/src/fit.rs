//! Fitting a plan to a Python model, which is only ever called on the caller's thread.

use std::sync::mpsc::{self, Sender};

use prenet::fit::{Error, Fit, Fitted, Inputs, Progress, Report};
use prenet::offline::plot;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Result, invalid};
use crate::integrate::evaluate;
use crate::source::{Held, Source};
use crate::worker::{self, Line};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    dimension: usize,
    /// As the command line writes them. With none and no mean, the inputs are uniform.
    marginals: Vec<String>,
    mean: Vec<f64>,
    covariance: Vec<f64>,
    log2_points: u32,
    budget: u64,
    seed: u64,
}

impl Settings {
    fn inputs(&self) -> Result<Inputs> {
        let marginals = self.marginals.iter().map(|text| text.parse()).collect::<std::result::Result<Vec<_>, _>>()?;
        let all = |text: &str| text.parse().is_ok_and(|standard| marginals.iter().all(|own| *own == standard));
        Ok(if !self.mean.is_empty() {
            Inputs::Correlated { mean: self.mean.clone(), covariance: self.covariance.clone() }
        } else if all("uniform") {
            Inputs::Uniform(self.dimension)
        } else if all("normal") {
            Inputs::Normal(self.dimension)
        } else {
            Inputs::Marginals(marginals)
        })
    }
}

/// Points, and where their values go.
type Request = (Vec<f64>, Sender<Vec<f64>>);
type Finished = std::result::Result<Fitted, Error>;

/// `show` is told what the fit is doing before each call of `model`.
#[pyfunction]
pub fn fit<'py>(
    model: &Bound<'py, PyAny>,
    show: &Bound<'py, PyAny>,
    settings: Settings,
) -> Result<(Source, Bound<'py, PyDict>)> {
    let progress = Progress::default();
    let fit =
        Fit::new(settings.inputs()?).log2_points(settings.log2_points).budget(settings.budget).seed(settings.seed);
    let fit = fit.batch_points(usize::MAX).progress(&progress);
    // One thread asks for the largest batches, and the same ones on every machine. NumPy's last digits can depend on them.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(std::io::Error::other)?;
    let work = move |line: &Line<Request, Finished>| {
        let ask = |points: &[f64]| {
            let (sender, values) = mpsc::channel();
            line.send((points.to_vec(), sender));
            values.recv()
        };
        pool.install(|| fit.run_batch(ask))
    };
    let serve = |request: Option<Request>| {
        show.call1((progress.stage(),))?;
        if let Some((points, sender)) = request {
            let _ = sender.send(evaluate(model, points, settings.dimension, 0)?.all);
        }
        Ok(())
    };
    let fitted = worker::run(model.py(), work, serve).inspect_err(|_| progress.stop())?.map_err(invalid)?;
    let report = fields(model.py(), fitted.report())?;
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
    fields.set_item("_text", report.to_string())?;
    fields.set_item("_svg", plot::report(report)?)?;
    Ok(fields)
}
