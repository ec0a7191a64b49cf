//! A net, a lattice or a plan, and its points.

use std::panic::resume_unwind;
use std::path::PathBuf;

use numpy::{Element, PyArray2, PyArrayMethods, PyReadwriteArray1, PyReadwriteArray2, PyUntypedArrayMethods};
use prenet::offline::format::{self, Contents, ReadOptions};
use prenet::offline::search::{PointSet, Solution};
use prenet::offline::{Matrices, Table};
use prenet::tables::runtime;
use prenet::{BoxedSource, Columns, Coordinate, DynSampler, Lattice, Net, Plan, Seed};
use pyo3::prelude::*;

use crate::error::{Error, Result, choice, invalid};
use crate::inputs::Inputs;
use crate::worker;

/// About so many coordinates are written between two looks for Ctrl-C.
const PART: usize = 1 << 22;
/// The fewest bytes that repay starting a thread.
const LEAST_FOR_THREAD: usize = 16 << 20;

pub enum Held {
    Narrow(Net<Vec<u32>>, Table),
    Wide(Net<Vec<u64>>, Table),
    /// An engine's net, padded to a dimension, and whether the seed scrambles it and shuffles it.
    Hashed(Net<Vec<u32>>, usize, [bool; 2]),
    Lattice(Lattice<Vec<u32>>),
    Plan(Plan<Vec<u32>>),
}

#[pyclass(frozen, module = "prenet._native")]
pub struct Source {
    pub held: Held,
    /// The search that made it, for the comments in its files.
    outcome: Option<Solution>,
}

impl From<Held> for Source {
    fn from(held: Held) -> Self {
        Self { held, outcome: None }
    }
}

impl TryFrom<Table> for Source {
    type Error = Error;

    fn try_from(table: Table) -> Result<Self> {
        let net = &table.matrices;
        Ok(if net.digits() <= 32 { Held::Narrow(net.to_net()?, table) } else { Held::Wide(net.to_net()?, table) }
            .into())
    }
}

impl TryFrom<Solution> for Source {
    type Error = Error;

    fn try_from(outcome: Solution) -> Result<Self> {
        let source = match outcome.points.clone() {
            PointSet::Net(net) => Table::from(net).try_into()?,
            PointSet::Lattice(lattice) => Self::from(Held::Lattice(lattice)),
            _ => return Err(invalid("the search made a kind of point set that this package does not know")),
        };
        Ok(Self { outcome: Some(outcome), ..source })
    }
}

fn with_tent(lattice: Lattice<&[u32]>, tent: bool) -> Source {
    Held::Lattice(if tent { lattice.tent() } else { lattice }.into()).into()
}

impl Source {
    /// The randomized points, from point `start`.
    pub fn sampler(&self, seed: Seed, start: u64) -> Result<BoxedSource<'_>> {
        let mut sampler: BoxedSource = match &self.held {
            Held::Narrow(net, _) => Box::new(DynSampler::with_net(net.view(), seed, Vec::new())?),
            Held::Wide(net, _) => Box::new(DynSampler::with_net(net.view(), seed, Vec::new())?),
            Held::Hashed(..) => Box::new(DynSampler::with_net(self.columns(seed)?, seed, Vec::new())?),
            Held::Lattice(lattice) => Box::new(lattice.sampler(seed)),
            Held::Plan(plan) => Box::new(plan.sampler(seed, Vec::new())?),
        };
        sampler.seek(start)?;
        Ok(sampler)
    }

    fn columns(&self, seed: Seed) -> Result<Columns<&[u32]>> {
        match &self.held {
            Held::Narrow(net, _) => Ok(Columns::with_net(net.view(), seed)),
            Held::Hashed(net, dimension, [is_nested, is_shuffled]) => {
                let columns = Columns::with_net(net.view(), seed).padded(*dimension)?;
                let columns = if *is_nested { columns.scrambled() } else { columns };
                Ok(if *is_shuffled { columns.shuffled() } else { columns })
            }
            _ => Err(invalid("this takes a net of up to 32 digits, and no lattice or plan")),
        }
    }

    /// Writes one coordinate to each row of `out`.
    fn fill_rows<T: Coordinate + Element>(&self, out: &Bound<'_, PyArray2<T>>, seed: Seed, start: u64) -> Result<()> {
        let (columns, count, mut own) =
            (self.columns(seed)?, out.shape()[1].max(1), out.try_readwrite().map_err(invalid)?);
        for (coordinate, column) in own.as_slice_mut().map_err(invalid)?.chunks_mut(count).enumerate() {
            out.py().detach(|| columns.fill(coordinate, start, column))?;
            out.py().check_signals()?;
        }
        Ok(())
    }

    /// The points of an engine: randomized by a seed and a replicate, or with neither, as they stand.
    fn engine(&self, seed: Option<(u64, u64)>, start: u64) -> Result<BoxedSource<'_>> {
        let dimension = self.dimension();
        let mut sampler: BoxedSource = match (seed, &self.held) {
            (Some((seed, replicate)), _) => return self.sampler(Seed::new(seed, replicate), start),
            (None, Held::Narrow(net, _)) => {
                Box::new(DynSampler::with_shift(net.view(), &vec![0; dimension], Vec::new())?)
            }
            (None, Held::Wide(net, _)) => {
                Box::new(DynSampler::with_shift(net.view(), &vec![0; dimension], Vec::new())?)
            }
            (None, Held::Lattice(lattice)) => Box::new(lattice.unshifted()),
            (None, Held::Hashed(..) | Held::Plan(_)) => {
                return Err(invalid("these points need a seed: drop scramble=False"));
            }
        };
        sampler.seek(start)?;
        Ok(sampler)
    }

    /// Has `fill` write `out` from point `start`, without the GIL, a part at a time for each of `workers` threads.
    fn in_parts<T: Send>(
        &self,
        py: Python<'_>,
        out: &mut [T],
        (start, workers): (u64, usize),
        fill: impl Fn(u64, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        let (dimension, fill) = (self.dimension(), &fill);
        let workers = workers.min(size_of_val(out) / LEAST_FOR_THREAD).max(1);
        let points = (out.len() / dimension).div_ceil(workers).min((PART / dimension).max(1)).next_power_of_two();
        let mut parts: Vec<_> = out
            .chunks_mut(points * dimension)
            .zip(0..)
            .map(|(part, number)| (start + number * points as u64, part))
            .collect();
        for round in parts.chunks_mut(workers) {
            let [(start, own), others @ ..] = round else { continue };
            // Threads of its own, since a pool would not survive a fork.
            py.detach(|| {
                std::thread::scope(|scope| {
                    let threads: Vec<_> =
                        others.iter_mut().map(|(start, part)| scope.spawn(|| fill(*start, part))).collect();
                    let results =
                        threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
                    [fill(*start, own)].into_iter().chain(results).collect::<Result<()>>()
                })
            })?;
            py.check_signals()?;
        }
        Ok(())
    }

    pub fn as_plan(&self) -> Result<&Plan<Vec<u32>>> {
        if let Held::Plan(plan) = &self.held { Ok(plan) } else { Err(invalid("this is not a plan")) }
    }
}

#[pymethods]
impl Source {
    /// With no name, the best table for the size if one is given, and else for any size.
    #[staticmethod]
    fn table(name: Option<&str>, dimension: usize, log2_points: Option<u32>) -> Result<Self> {
        let net = match (name, log2_points) {
            (None, None) => runtime::extensible(dimension),
            (None, Some(size)) => runtime::sized(dimension, size),
            (Some("tuned"), _) => runtime::tuned(dimension),
            (Some("sequence"), _) => runtime::sequence(dimension),
            (Some("sobol"), _) => runtime::sobol(dimension),
            (Some("fixed"), Some(size)) => runtime::fixed(dimension, size),
            (Some("fixed"), None) => {
                return Err(invalid("`fixed` has a net for each size: use prenet.table(\"fixed\", d, log2_points)"));
            }
            (Some(name), _) => {
                return Err(invalid(format_args!("the table is {name:?}: choose among tuned, sequence, fixed, sobol")));
            }
        }?;
        Table::from(Matrices::from(net.with_log2_points(log2_points.unwrap_or(net.log2_points()))?)).try_into()
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, points: Option<u64>) -> Result<Self> {
        let mut options = ReadOptions::default();
        options.points = points;
        match worker::wait(py, move || format::open(&path, &options), || Ok(()))?? {
            Contents::Plan(plan) => Ok(Held::Plan(plan).into()),
            Contents::Lattice(lattice) => Ok(Held::Lattice(lattice).into()),
            contents => contents.into_net()?.try_into(),
        }
    }

    #[staticmethod]
    fn net(text: &str) -> Result<Self> {
        format::read(text.as_bytes(), &ReadOptions::default())?.try_into()
    }

    #[staticmethod]
    fn plan(text: &str) -> Result<Self> {
        Ok(Held::Plan(serde_json::from_str(text).map_err(invalid)?).into())
    }

    #[staticmethod]
    fn lattice(vector: Vec<u32>, points: u64, tent: bool) -> Result<Self> {
        Ok(with_tent(Lattice::new(&vector, points)?, tent))
    }

    /// The first coordinates of the first points. A plan has no parts.
    fn cut(&self, dimension: usize, points: Option<u64>) -> Result<Self> {
        match &self.held {
            Held::Narrow(_, table) | Held::Wide(_, table) => {
                if let Some(points) = points.filter(|points| !points.is_power_of_two()) {
                    return Err(invalid(format_args!("the number of points is {points}: a net takes a power of two")));
                }
                Table::from(
                    table.matrices.truncated(dimension, points.map_or(table.matrices.log2_points(), u64::ilog2))?,
                )
                .try_into()
            }
            Held::Lattice(lattice) => Ok(with_tent(
                lattice.view().with_dimension(dimension)?.with_points(points.unwrap_or(lattice.points()))?,
                false,
            )),
            Held::Hashed(..) | Held::Plan(_) => {
                Err(invalid("a plan's points have weights: use Plan.sample, or prenet.integrate"))
            }
        }
    }

    /// The net for an engine that is wider than it, or that the seed scrambles or shuffles.
    fn hashed(&self, dimension: usize, is_nested: bool, is_shuffled: bool) -> Result<Self> {
        let Held::Narrow(net, _) = &self.held else {
            return Err(invalid("nested and shuffled take a net of up to 32 digits: choose such a table"));
        };
        let hashed = Self::from(Held::Hashed(net.clone(), dimension, [is_nested, is_shuffled]));
        hashed.columns(0.into())?;
        Ok(hashed)
    }

    #[getter]
    fn has_columns(&self) -> bool {
        matches!(self.held, Held::Narrow(..) | Held::Hashed(..))
    }

    /// Writes uniforms, with a row for each coordinate.
    fn fill_columns(&self, out: &Bound<'_, PyAny>, seed: (u64, u64), start: u64) -> Result<()> {
        let seed = Seed::new(seed.0, seed.1);
        match out.cast::<PyArray2<f32>>() {
            Ok(out) => self.fill_rows(out, seed, start),
            Err(_) => self.fill_rows(out.cast::<PyArray2<f64>>().map_err(PyErr::from)?, seed, start),
        }
    }

    #[getter]
    fn kind(&self) -> &'static str {
        match self.held {
            Held::Narrow(..) | Held::Wide(..) | Held::Hashed(..) => "net",
            Held::Lattice(_) => "lattice",
            Held::Plan(_) => "plan",
        }
    }

    #[getter]
    pub fn dimension(&self) -> usize {
        match &self.held {
            Held::Narrow(_, table) | Held::Wide(_, table) => table.matrices.dimension(),
            Held::Hashed(_, dimension, _) => *dimension,
            Held::Lattice(lattice) => lattice.dimension(),
            Held::Plan(plan) => plan.dimension(),
        }
    }

    /// For a plan, those that it was fitted for.
    #[getter]
    fn points(&self) -> u128 {
        match &self.held {
            Held::Narrow(_, table) | Held::Wide(_, table) => 1 << table.matrices.log2_points(),
            Held::Hashed(net, ..) => 1 << net.log2_points(),
            Held::Lattice(lattice) => lattice.points().into(),
            Held::Plan(plan) => 1 << plan.log2_points(),
        }
    }

    #[getter]
    fn vector(&self) -> Vec<u32> {
        if let Held::Lattice(lattice) = &self.held { lattice.vector().to_vec() } else { Vec::new() }
    }

    /// The numbers of a lattice's first points that are lattices too.
    #[getter]
    fn sizes(&self) -> Vec<u64> {
        if let Held::Lattice(lattice) = &self.held { lattice.sizes().collect() } else { Vec::new() }
    }

    #[getter]
    fn offsets(&self) -> Result<Vec<f64>> {
        let plan = self.as_plan()?;
        Ok((0..plan.outputs()).map(|output| plan.offset(output)).collect())
    }

    fn text(&self, format: &str, name: &str) -> Result<String> {
        let format = choice("format", format)?;
        Ok(match (&self.outcome, &self.held) {
            (Some(outcome), _) => format::write_solution(outcome, format, name),
            (_, Held::Narrow(_, table) | Held::Wide(_, table)) => {
                format::write(&Table::clone(table).into(), format, name)
            }
            (_, Held::Lattice(lattice)) => format::write(&Contents::Lattice(lattice.view().into()), format, name),
            (_, Held::Hashed(..)) => return Err(invalid("an engine's own points have no file: save its table")),
            (_, Held::Plan(plan)) => format::write(&Contents::Plan(prenet::Plan::clone(plan)), format, name),
        }?)
    }

    /// `kind` is uniform, normal or exact-normal.
    fn fill(
        &self,
        out: &Bound<'_, PyAny>,
        seed: Option<(u64, u64)>,
        start: u64,
        kind: &str,
        workers: usize,
    ) -> Result<()> {
        let py = out.py();
        if let Ok(out) = out.cast::<PyArray2<f32>>() {
            let mut out = out.try_readwrite().map_err(invalid)?;
            return self.in_parts(py, out.as_slice_mut().map_err(invalid)?, (start, workers), |start, out| {
                let mut sampler = self.engine(seed, start)?;
                Ok(if kind == "uniform" { sampler.fill_f32(out) } else { sampler.fill_normal_f32(out) }?)
            });
        }
        let mut out = out.cast::<PyArray2<f64>>().map_err(PyErr::from)?.try_readwrite().map_err(invalid)?;
        self.in_parts(py, out.as_slice_mut().map_err(invalid)?, (start, workers), |start, out| {
            let mut sampler = self.engine(seed, start)?;
            Ok(match kind {
                "uniform" => sampler.fill_f64(out),
                "normal" => sampler.fill_normal_fast(out),
                _ => sampler.fill_normal(out),
            }?)
        })
    }

    /// Writes points whose columns have these distributions: one for all, or one for each.
    fn fill_inputs(
        &self,
        mut out: PyReadwriteArray2<'_, f64>,
        seed: Option<(u64, u64)>,
        start: u64,
        columns: Vec<PyRef<'_, Inputs>>,
        workers: usize,
    ) -> Result<()> {
        let (py, columns): (_, Vec<&Inputs>) = (out.py(), columns.iter().map(|column| &**column).collect());
        self.in_parts(py, out.as_slice_mut().map_err(invalid)?, (start, workers), |start, out| {
            crate::inputs::fill(self.engine(seed, start)?, &columns, out)
        })
    }

    fn sample(
        &self,
        py: Python<'_>,
        mut points: PyReadwriteArray2<'_, f64>,
        mut weights: PyReadwriteArray1<'_, f64>,
        seed: (u64, u64),
        start: u64,
    ) -> Result<()> {
        let mut sampler = self.sampler(Seed::new(seed.0, seed.1), start)?;
        let count = PART / self.dimension();
        let (points, weights) = (points.as_slice_mut().map_err(invalid)?, weights.as_slice_mut().map_err(invalid)?);
        for (points, weights) in points.chunks_mut(count * self.dimension()).zip(weights.chunks_mut(count)) {
            py.detach(|| sampler.fill_weighted(points, weights))?;
            py.check_signals()?;
        }
        Ok(())
    }
}
