//! Searches, figures of merit and files.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use prenet::offline::format;
use prenet::offline::merit::{Criterion, Figure, Kind, squared_discrepancy};
use prenet::offline::search::{Design, Monitor};
use pyo3::prelude::*;

use crate::error::{Error, Result, choice, invalid};
use crate::source::{Held, Source};
use crate::worker;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CriterionSettings {
    criterion: Option<String>,
    weights: String,
    alpha: f64,
    interlacing: u32,
    digits: Option<u32>,
    delta: Option<f64>,
    orders: Vec<usize>,
    norm: Option<f64>,
}

impl CriterionSettings {
    fn over(self, mut usual: Criterion) -> Result<Criterion> {
        usual.kind = self.criterion.map_or(Ok(usual.kind), |name| choice("criterion", &name))?;
        (usual.weights, usual.alpha, usual.interlacing) = (self.weights.parse()?, self.alpha, self.interlacing);
        (usual.digits, usual.delta, usual.orders, usual.norm) = (self.digits, self.delta, self.orders, self.norm);
        Ok(usual)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SearchSettings {
    construction: String,
    method: Option<String>,
    dimensions: (usize, usize),
    points: (u64, u64),
    combine: String,
    modulus: Option<u64>,
    higher_order: u32,
    effort: Option<u32>,
    full_dimension: Option<usize>,
    population: Option<usize>,
    seed: u64,
}

impl SearchSettings {
    fn design(self) -> Result<Design> {
        let ((first, last), (fewest, most)) = (self.dimensions, self.points);
        let mut design = Design::new(choice("construction", &self.construction)?, last, fewest..=most);
        design.method = self.method.map(|name| choice("method", &name)).transpose()?;
        (design.min_dimension, design.combine) =
            ((first != last).then_some(first), choice("way to combine", &self.combine)?);
        (design.modulus, design.order, design.effort, design.seed) =
            (self.modulus, self.higher_order, self.effort, self.seed);
        (design.full_dimension, design.population) =
            (self.full_dimension, self.population.unwrap_or(design.population));
        Ok(design)
    }
}

/// The point set, its merit, whether that is at the search's rounding limit, and whether the method combines sizes
/// in its own way. `show` is told the share done.
#[pyfunction]
pub fn search(
    show: &Bound<'_, PyAny>,
    settings: SearchSettings,
    figure: CriterionSettings,
    base: Option<&Source>,
) -> Result<(Source, f64, bool, bool)> {
    let mut design = settings.design()?;
    design.criterion = figure.over(design.criterion)?;
    design.base = match base.map(|base| &base.held) {
        Some(Held::Narrow(_, table) | Held::Wide(_, table)) => Some(table.matrices.clone()),
        Some(_) => return Err(invalid("the base must be a net")),
        None => None,
    };
    let done = Arc::new(AtomicU64::new(0));
    let shared = Arc::clone(&done);
    let monitor = Arc::new(Monitor::new(move |fraction, _| shared.store(fraction.to_bits(), Relaxed)));
    let shared = Arc::clone(&monitor);
    let tick = || Ok(show.call1((f64::from_bits(done.load(Relaxed)),)).map(drop)?);
    let outcome = worker::wait(show.py(), move || design.run(&shared), tick).inspect_err(|_| monitor.stop())??;
    let (merit, at_limit) = (outcome.merit.value, outcome.at_rounding_limit);
    let is_recipe = outcome.design.method.is_some_and(|method| method.is_recipe());
    Ok((outcome.try_into()?, merit, at_limit, is_recipe))
}

/// The value, and whether rounding leaves it a meaning.
fn computed(
    py: Python<'_>,
    figure: impl FnOnce() -> std::result::Result<Figure, prenet::offline::Error> + Send + 'static,
) -> Result<(f64, bool)> {
    let figure = worker::wait(py, figure, || Ok(()))??;
    Ok((figure.value, figure.is_resolved()))
}

#[pyfunction]
pub fn merit(py: Python<'_>, source: &Source, figure: CriterionSettings) -> Result<(f64, bool)> {
    match &source.held {
        Held::Narrow(_, table) | Held::Wide(_, table) => {
            let (criterion, net) = (figure.over(Criterion::new(Kind::default()))?, table.matrices.clone());
            computed(py, move || criterion.of_net(&net))
        }
        Held::Lattice(lattice) => {
            let (criterion, lattice) = (figure.over(Criterion::new(Kind::P2))?, lattice.clone());
            computed(py, move || criterion.of_lattice(lattice.view()))
        }
        Held::Hashed(..) | Held::Plan(_) => {
            Err(invalid("a figure of merit judges a net or a lattice, and this is a plan"))
        }
    }
}

#[pyfunction]
pub fn discrepancy(py: Python<'_>, points: Vec<f64>, dimension: usize, alpha: u32, gamma: f64) -> Result<(f64, bool)> {
    computed(py, move || squared_discrepancy(&points, dimension, alpha, gamma))
}

/// Writes a file whole or not at all.
#[pyfunction]
pub fn save_text(py: Python<'_>, path: PathBuf, text: &str) -> Result<()> {
    py.detach(|| format::save::<Error>(&path, |file: &mut dyn Write| Ok(file.write_all(text.as_bytes())?)))
}

/// Raises a `MemoryError` unless this process can have so many more bytes.
#[pyfunction]
pub fn reserve(bytes: f64, remedy: &str) -> PyResult<()> {
    let refusal = |error: prenet::offline::Error| pyo3::exceptions::PyMemoryError::new_err(error.to_string());
    prenet::offline::memory::reserve(bytes, remedy).map_err(refusal)
}
