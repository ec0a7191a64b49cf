//! The statistics of values that Python keeps.

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use prenet::estimate::Warning;
use prenet::offline::plot;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{Result, invalid};
use crate::integrate::fields;

type Outcomes<'a> = prenet::Outcomes<f64, &'a [f64]>;

/// What the points leave out of an output's mean, and the place of any doubt about that among the [`DOUBTS`].
pub type Allowance = (f64, usize);
const DOUBTS: [Option<Warning>; 4] =
    [None, Some(Warning::TailCutOff), Some(Warning::ConstantInput), Some(Warning::UnsearchedPlan)];

pub fn numbered((allowance, doubt): (f64, Option<Warning>)) -> Allowance {
    (allowance, DOUBTS.iter().position(|&own| own == doubt).unwrap_or(0))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Sample<'py> {
    /// A row of values for each output.
    rows: PyReadonlyArray2<'py, f64>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    /// There are none for one scrambled net.
    replicates: Option<u32>,
    confidence: f64,
    allowances: Vec<Allowance>,
}

impl Sample<'_> {
    fn outputs(&self) -> Result<Vec<Outcomes<'_>>> {
        let weights = self.weights.as_ref().map(|weights| weights.as_slice()).transpose().map_err(invalid)?;
        let (rows, count) = (self.rows.as_slice().map_err(invalid)?, self.rows.shape()[1]);
        let output = |output: usize| {
            let values = &rows[output * count..][..count];
            let own = self
                .replicates
                .map_or_else(|| Outcomes::from_scrambled(values), |own| Outcomes::from_replicates(values, own))?;
            let own = weights.map_or(Ok(own), |weights| own.weighted(weights))?.confidence(self.confidence)?;
            let (allowance, doubt) = self.allowances.get(output).copied().unwrap_or_default();
            Ok(own.allowing(allowance, DOUBTS.get(doubt).copied().flatten()))
        };
        (0..self.rows.shape()[0]).map(output).collect()
    }
}

/// One statistic of each output. `p` is for a quantile or a shortfall.
#[pyfunction]
pub fn statistic<'py>(py: Python<'py>, sample: Sample<'py>, name: &str, p: f64) -> Result<Vec<Bound<'py, PyDict>>> {
    let of_output = |output: &Outcomes<'_>| match name {
        "mean" => Ok(output.mean()),
        "std" => Ok(output.standard_deviation()),
        "quantile" => output.quantile(p),
        _ => output.shortfall(p),
    };
    let outputs = sample.outputs()?;
    let estimates = py.detach(|| outputs.iter().map(of_output).collect::<Vec<_>>());
    estimates.into_iter().map(|estimate| fields(py, estimate?)).collect()
}

#[pyfunction]
pub fn of_means<'py>(sample: Sample<'py>, function: &Bound<'py, PyAny>) -> Result<Bound<'py, PyDict>> {
    let mut raised = None;
    let estimate = Outcomes::of_means(&sample.outputs()?, |means| {
        let value = function.call1((PyArray1::from_slice(function.py(), means),)).and_then(|value| value.extract());
        // A NaN ends the work.
        value.map_err(|error| raised = Some(error)).unwrap_or(f64::NAN)
    });
    raised.map_or_else(|| fields(function.py(), estimate?), |error| Err(error.into()))
}

/// Each output's small table.
#[pyfunction]
pub fn tables(sample: Sample<'_>) -> Result<Vec<String>> {
    Ok(sample.outputs()?.iter().map(Outcomes::to_string).collect())
}

/// The plot, as SVG.
#[pyfunction]
pub fn picture(sample: Sample<'_>) -> Result<String> {
    Ok(plot::outcomes(&sample.outputs()?)?)
}
