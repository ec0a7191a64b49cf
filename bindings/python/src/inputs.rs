//! The distributions of a model's inputs, as Python describes them.

use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1, PyReadwriteArray2};
use prenet::BoxedSource;
use prenet::transform::{CorrelatedNormals, Discrete, Marginal, Tabulator};
use pyo3::prelude::*;

use crate::error::{Result, invalid};

#[pyclass(frozen, module = "prenet._native")]
pub struct Inputs(pub prenet::Inputs);

fn cloned(groups: &[PyRef<'_, Inputs>]) -> Vec<prenet::Inputs> {
    groups.iter().map(|group| group.0.clone()).collect()
}

#[pymethods]
impl Inputs {
    #[staticmethod]
    fn uniform(dimension: usize) -> Self {
        Self(prenet::Inputs::Uniform(dimension))
    }

    /// From its text on the command line.
    #[staticmethod]
    fn marginal(text: &str) -> Result<Self> {
        Ok(Self(text.parse()?))
    }

    /// `quantiles` takes an array of probabilities, and returns one of values.
    #[staticmethod]
    fn table(quantiles: &Bound<'_, PyAny>, digits: u32, tolerance: f64) -> Result<Self> {
        let call = |values: &mut [f64]| -> Result<()> {
            let returned = quantiles.call1((PyArray1::from_slice(quantiles.py(), values),))?;
            let returned: PyReadonlyArray1<'_, f64> = returned.extract()?;
            values.iter_mut().zip(returned.as_array()).for_each(|(value, returned)| *value = *returned);
            Ok(())
        };
        let mut outcome = Ok(());
        let table = Tabulator::new().digits(digits).tolerance(tolerance).tabulate_batch(|values| {
            outcome = std::mem::replace(&mut outcome, Ok(())).and_then(|()| call(values));
            if outcome.is_err() {
                // That ends the tabulation.
                values.fill(f64::NAN);
            }
        });
        outcome?;
        Ok(Self(prenet::Inputs::Table(table?)))
    }

    /// A family's table, which is quicker to draw. Anything else, and a family that no table holds, stays as it is.
    fn tabulated(&self, py: Python<'_>) -> Self {
        let table = match &self.0 {
            prenet::Inputs::Marginals(one) if one.len() == 1 => {
                py.detach(|| Tabulator::new().tabulate_batch(|values| one[0].quantiles(values)).ok())
            }
            _ => None,
        };
        Self(table.map_or_else(|| self.0.clone(), prenet::Inputs::Table))
    }

    /// Replaces each probability by its quantile.
    fn to_quantiles(&self, mut values: PyReadwriteArray1<'_, f64>) -> Result<()> {
        self.quantiles(values.as_slice_mut().map_err(invalid)?)
    }

    #[staticmethod]
    fn discrete(values: Vec<f64>, weights: Vec<f64>) -> Result<Self> {
        Ok(Self(prenet::Inputs::Discrete(Discrete::weighted(&values, &weights, Vec::new())?)))
    }

    #[staticmethod]
    fn correlated(mean: Vec<f64>, covariance: Vec<f64>) -> Self {
        Self(prenet::Inputs::Correlated { mean, covariance })
    }

    #[staticmethod]
    fn copula(marginals: Vec<PyRef<'_, Self>>, correlation: Vec<f64>) -> Self {
        Self(prenet::Inputs::Copula { marginals: cloned(&marginals), correlation })
    }

    #[staticmethod]
    fn joined(groups: Vec<PyRef<'_, Self>>) -> Self {
        Self(prenet::Inputs::Joined(cloned(&groups)))
    }
}

impl Inputs {
    fn is_standard_normal(&self) -> bool {
        Marginal::normal(0.0, 1.0).is_ok_and(|normal| self.0 == prenet::Inputs::Marginals(vec![normal]))
    }

    /// Replaces each probability by its quantile. It must be one input.
    fn quantiles(&self, values: &mut [f64]) -> Result<()> {
        match &self.0 {
            prenet::Inputs::Marginals(one) if one.len() == 1 => one[0].quantiles(values),
            prenet::Inputs::Table(table) => table.quantiles(values),
            prenet::Inputs::Discrete(discrete) => values.iter_mut().for_each(|p| *p = discrete.quantile(*p)),
            _ => return Err(invalid("a column takes the distribution of one input")),
        }
        Ok(())
    }
}

/// Writes the sampler's points through the quantiles of `columns`: one for all coordinates, or one for each.
pub fn fill(mut sampler: BoxedSource<'_>, columns: &[&Inputs], out: &mut [f64]) -> Result<()> {
    /// The coordinates that stay in the cache between their fill and their quantiles.
    const BLOCK: usize = 1 << 14;
    let dimension = sampler.dimension();
    let mut column = Vec::new();
    for block in out.chunks_mut(BLOCK.div_ceil(dimension).next_power_of_two() * dimension) {
        match columns {
            [all] if all.is_standard_normal() => sampler.fill_normal_fast(block)?,
            [all] => sampler.fill_f64(block).map(|()| all.quantiles(block))??,
            each => {
                sampler.fill_f64(block)?;
                for (j, input) in each.iter().enumerate() {
                    column.clear();
                    column.extend(block.chunks_exact(dimension).map(|point| point[j]));
                    input.quantiles(&mut column)?;
                    block.chunks_exact_mut(dimension).zip(&column).for_each(|(point, value)| point[j] = *value);
                }
            }
        }
    }
    Ok(())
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
