//! Running a recipe.

use super::problem::{Problem, slots};
use super::{Monitor, joint, portfolio, row, trials};
use crate::offline::error::{Error, Result, ensure};
use crate::offline::recipe::{Engine, Method, NOT_A_RECIPE, Recipe};
use crate::offline::{Matrices, Merit, Table, memory};
use crate::points::net::dual::Dual;
use crate::tables::runtime;

/// The digits of a searched net, unless the criterion says otherwise.
const DEFAULT_DIGITS: u32 = 32;

impl Recipe {
    /// Runs the search.
    ///
    /// # Errors
    /// At once, if a field is out of range or does not apply to the method, or the search would
    /// need more memory than it can have.
    pub fn run(&self, monitor: &Monitor) -> Result<Table> {
        self.validate()?;
        let (min, max) = self.log2_points.clone().into_inner();
        let weights = self.criterion.digit_weights(self.dimension, DEFAULT_DIGITS)?;
        let digits = weights[0].len() as u32;
        memory::reserve(self.bytes(digits), "lower the largest size or the effort")?;
        ensure!(max <= 32, "log2 of the number of points is {max}: a search takes at most 32");
        let base = match &self.base {
            Some(base) => base.truncated(self.dimension, self.columns.unwrap_or(max)),
            None => {
                Matrices::from(runtime::sobol(self.dimension)?).truncated(self.dimension, self.columns.unwrap_or(max))
            }
        };
        let base = base.map_err(|error| error.within("the base net"))?;

        let problem = Problem { slots: &slots(&weights), dimension: self.dimension, min, max, monitor };
        let matrices = match self.method.engine() {
            Engine::Row => {
                row::search(problem, &base, &self.limits(&base, digits)?, self.effort as usize, self.seed, 1.0)
            }
            Engine::Joint => joint::search(problem, &base, self.effort as usize, self.seed)?,
            Engine::Trials => Matrices::new(trials::search(self, &base, &weights, monitor), digits)?,
            Engine::Explorer => return Err(Error::argument(NOT_A_RECIPE)),
        };
        let cut_short = monitor.is_stopped();
        let merits = self.merits(&matrices)?;
        monitor.update(|progress| progress.best = None);
        monitor.found(&merits.iter().map(|merit| merit.wafom).collect::<Vec<_>>());
        monitor.advance(1.0);
        Ok(Table { matrices, recipe: Some(self.clone()), merits, cut_short })
    }

    /// The most that the criterion should be at each size, if there is a most.
    fn limits(&self, base: &Matrices, digits: u32) -> Result<Vec<f64>> {
        let Some(first) = self.beat_mean_from else { return Ok(Vec::new()) };
        let base = base.truncated(self.dimension, *self.log2_points.end())?.with_digits(digits)?;
        let means = self.criterion.scramble_mean_by_size(&base)?;
        Ok(self
            .log2_points
            .clone()
            .map(|size| if size < first { f64::INFINITY } else { means[size as usize].value })
            .collect())
    }

    /// The figures that this recipe minimizes, computed afresh from `matrices`.
    pub(crate) fn merits(&self, matrices: &Matrices) -> Result<Vec<Merit>> {
        self.validate()?;
        let (min, max) = self.log2_points.clone().into_inner();
        let net = matrices.truncated(self.dimension, max)?;
        let wafom = self.criterion.by_size(&net)?;
        let p2 = if self.method == Method::Joint { joint::p2(&net, min)? } else { Vec::new() };
        let merit = |size: u32| Merit {
            log2_points: size,
            wafom: wafom[size as usize].value,
            p2: p2.get((size - min) as usize).copied(),
        };
        Ok((min..=max).map(merit).collect())
    }

    /// The most memory that the search takes.
    fn bytes(&self, digits: u32) -> f64 {
        let (max, threads, effort) = (*self.log2_points.end(), rayon::current_num_threads(), self.effort as usize);
        let rows = self.dimension * digits as usize;
        if self.method.draws_trials() {
            return (threads + 2 * self.population) as f64 * (Dual::bytes(max) + 600.0 * self.dimension as f64);
        }
        let nodes = portfolio::peak_nodes(effort, max.min(32));
        let (kept, scratch) = if self.method == Method::Joint { (2, 5) } else { (1, 2) };
        let beam = kept * nodes + scratch * threads.min(nodes);
        let sweeps = if effort > 1 || self.beat_mean_from.is_some() { rows.ilog2() as usize + 4 } else { 0 };
        beam.max(sweeps) as f64 * Dual::bytes(max) + 20.0 * (nodes * rows) as f64
    }
}
