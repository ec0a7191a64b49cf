//! Everything that decides a search's result.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::problem::{Problem, slots};
use super::{Monitor, joint, portfolio, row, trials};
use crate::offline::error::{Result, ensure};
use crate::offline::matrices::check_shape;
use crate::offline::merit::Wafom;
use crate::offline::merit::dual::Dual;
use crate::offline::{Matrices, Merit, Table, memory};
use crate::tables::runtime;

/// The digits of a searched net, unless the criterion says otherwise.
const DEFAULT_DIGITS: u32 = 32;
const MAX_EFFORT: u32 = 100_000_000;

/// A search algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The best of all candidates for each row of a scramble, for one size or many at once.
    #[default]
    Row,
    /// The same with rows free of the base, keeping P2 no worse than the base's.
    Joint,
    /// The paper's FIXED: the best of N whole nets.
    Fixed,
    /// The paper's EXT-dim: the best of N for each coordinate in turn.
    ExtDim,
    /// The paper's EXT-size: the best of N for each column in turn.
    ExtSize,
    /// The paper's EXT-two: the best of N for each column of each coordinate in turn.
    ExtTwo,
}

impl Method {
    fn draws_trials(self) -> bool {
        !matches!(self, Self::Row | Self::Joint)
    }
}

/// What the paper's methods draw at random.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Draw {
    /// Left matrix scrambles of the base.
    #[default]
    Lms,
    /// The matrices themselves, with every upper left square invertible.
    Invertible,
    /// The matrices themselves, with no condition.
    Unconstrained,
}

/// A search, written down in full. See the [module](super) for an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Recipe {
    /// The algorithm.
    pub method: Method,
    /// The figure minimized. Its weights must be product weights, and its digits are the net's.
    pub criterion: Wafom,
    /// The number of coordinates.
    pub dimension: usize,
    /// The sizes that count. [`Method::Fixed`] and [`Method::ExtDim`] take a single one.
    pub log2_points: RangeInclusive<u32>,
    /// Decides every random choice.
    pub seed: u64,
    /// For the paper's methods, the trials N at each step for each member of the population.
    /// For the others, the work in units of one greedy run through the rows.
    pub effort: u32,
    /// For [`Method::Row`], the columns of the base to keep, if more than the largest size. They
    /// get a random scramble where the search leaves it open.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub columns: Option<u32>,
    /// For [`Method::Row`], the size from which it should give up some of the sum over sizes so that
    /// none is worse than the mean over random scrambles.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub beat_mean_from: Option<u32>,
    /// For the paper's methods, what is drawn.
    #[serde(default, skip_serializing_if = "is_lms")]
    pub draw: Draw,
    /// For the paper's methods, the nets kept at each step. The paper keeps one.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub population: usize,
    /// For [`Method::ExtDim`] and [`Method::ExtTwo`], the coordinates drawn together at the start.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub min_dimension: usize,
    /// The net to scramble, if not Joe and Kuo's Sobol'.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub base: Option<Matrices>,
}

fn one() -> usize {
    1
}

fn is_one(value: &usize) -> bool {
    *value == 1
}

fn is_lms(draw: &Draw) -> bool {
    *draw == Draw::Lms
}

impl Recipe {
    /// A search for low W_GY^2 from Sobol', with seed 0 and an effort that takes seconds.
    pub fn new(method: Method, dimension: usize, log2_points: RangeInclusive<u32>) -> Self {
        let effort = match method {
            Method::Row | Method::Joint => 32,
            Method::Fixed => 1000,
            _ => 50,
        };
        let criterion = Wafom::default();
        Self {
            method,
            criterion,
            dimension,
            log2_points,
            seed: 0,
            effort,
            columns: None,
            beat_mean_from: None,
            draw: Draw::Lms,
            population: 1,
            min_dimension: 1,
            base: None,
        }
    }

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
        let matrices = match self.method {
            Method::Row => {
                row::search(problem, &base, &self.limits(&base, digits)?, self.effort as usize, self.seed, 1.0)
            }
            Method::Joint => joint::search(problem, &base, self.effort as usize, self.seed)?,
            _ => Matrices::new(trials::search(self, &base, &weights, monitor), digits)?,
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

    fn validate(&self) -> Result<()> {
        let Self { method, dimension, effort, population, min_dimension, .. } = *self;
        let (min, max) = self.log2_points.clone().into_inner();
        check_shape(dimension as u64, max.into(), 1)?;
        ensure!(1 <= min && min <= max, "the sizes are {min}..{max}: the first must be from 1 to the last");
        ensure!(
            min == max || !matches!(method, Method::Fixed | Method::ExtDim),
            "the sizes are {min}..{max} and this method takes one: give one, or use row, ext-size or ext-two"
        );
        ensure!((1..=MAX_EFFORT).contains(&effort), "the effort is {effort}: choose one from 1 to {MAX_EFFORT}");
        ensure!((1..=10_000).contains(&population), "the population is {population}: choose one from 1 to 10000");
        ensure!(
            (1..=dimension).contains(&min_dimension),
            "the first dimension is {min_dimension}: choose one from 1 to {dimension}"
        );
        ensure!(
            self.criterion.weights.is_product(),
            "the weights `{}` are not product weights, which a search needs: give a number, a list or decay:A",
            self.criterion.weights
        );
        ensure!(
            method.draws_trials() || (self.draw == Draw::Lms && population == 1),
            "a draw and a population belong to the paper's methods: drop them, or use fixed, ext-dim, ext-size or ext-two"
        );
        ensure!(
            min_dimension == 1 || matches!(method, Method::ExtDim | Method::ExtTwo),
            "a range of dimensions belongs to ext-dim and ext-two: give one dimension, with decaying weights to favour the first coordinates"
        );
        ensure!(
            self.draw == Draw::Lms || self.base.is_none(),
            "matrices drawn directly have no base: drop the base, or draw scrambles"
        );
        ensure!(
            method == Method::Row || self.beat_mean_from.is_none(),
            "only the row method holds sizes under the mean scramble: drop that, or use it"
        );
        if let Some(columns) = self.columns {
            ensure!(
                method == Method::Row,
                "only the row method keeps columns past the largest size: drop them, or use it"
            );
            ensure!(
                columns >= max,
                "{columns} columns are fewer than the largest size, {max}: keep at least that many"
            );
        }
        Ok(())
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
