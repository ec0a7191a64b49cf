//! The crate's journal, on Python's arrays of a row for each point.

use std::path::PathBuf;

use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::error::{Result, invalid};
use crate::inputs::Inputs;

/// It is `None` once it is closed.
#[pyclass(weakref, module = "prenet._native")]
pub struct Journal(Option<prenet::offline::Journal>);

type Rows<'py> = PyReadonlyArray2<'py, f64>;

impl Journal {
    fn opened(&mut self) -> Result<&mut prenet::offline::Journal> {
        self.0.as_mut().ok_or_else(|| invalid("the journal is closed"))
    }
}

#[pymethods]
impl Journal {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, dimension: usize, inputs: Option<&Inputs>, seed: u64) -> Result<Self> {
        let opened = py.detach(|| prenet::offline::Journal::open(&path, dimension, inputs.map(|inputs| &inputs.0)));
        Ok(Self(Some(opened?.seed(seed))))
    }

    fn outputs(&mut self) -> Result<Vec<String>> {
        Ok(self.opened()?.outputs().to_vec())
    }

    /// `model` takes the coordinates of some points, and returns their outputs, in lists.
    fn check(&mut self, model: &Bound<'_, PyAny>) -> Result<()> {
        self.opened()?.check(|points| Ok(model.call1((points,))?.extract()?))
    }

    fn finish(&mut self) -> Result<String> {
        Ok(self.opened()?.finish()?)
    }

    fn missing<'py>(&mut self, points: Rows<'py>) -> Result<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_vec(points.py(), self.opened()?.missing(points.as_slice().map_err(invalid)?)?))
    }

    fn record(&mut self, points: Rows<'_>, values: Rows<'_>, names: Vec<String>) -> Result<()> {
        Ok(self.opened()?.record(points.as_slice().map_err(invalid)?, values.as_slice().map_err(invalid)?, &names)?)
    }

    fn values<'py>(&mut self, points: Rows<'py>) -> Result<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_vec(points.py(), self.opened()?.values(points.as_slice().map_err(invalid)?)?))
    }

    fn close(&mut self) {
        self.0 = None;
    }
}
