//! Everything that decides a search's result, as a table file records it.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Matrices;
use super::error::{Result, ensure};
use super::matrices::check_shape;
use super::merit::Wafom;

/// Past these a search would take years, or its population fill the memory.
const MAX_EFFORT: u32 = 100_000_000;
const MAX_POPULATION: usize = 10_000;

pub(super) const NOT_A_RECIPE: &str = "a recipe takes row, joint, fixed, ext-dim, ext-size or ext-two: use a `Design`";

/// How a search explores its choices. The first six are for scrambles under a WAFOM, and a [`Recipe`] takes
/// those alone. A [`Design`](super::search::Design) takes any.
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
    /// Every point set of the construction.
    Exhaustive,
    /// The best of N random ones.
    Random,
    /// Every generating vector 1, a, a^2, ...
    Korobov,
    /// The best of N of those.
    RandomKorobov,
    /// Component by component, the best of all choices for each.
    Cbc,
    /// The same with the best of N.
    RandomCbc,
    /// All choices for the first coordinates, and the best of N for the rest.
    MixedCbc,
    /// All generators for each component, priced at once by a Fourier transform.
    FastCbc,
    /// Hong's evolutionary search, for N generations.
    Evolution,
}

/// The code that runs a method.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Engine {
    Row,
    Joint,
    /// The paper's best of N, at each step.
    Trials,
    /// One that works on any construction, and so only in a design.
    Explorer,
}

impl Method {
    /// Whether a [`Recipe`] takes it.
    pub fn is_recipe(self) -> bool {
        self.engine() != Engine::Explorer
    }

    pub(super) fn draws_trials(self) -> bool {
        self.engine() == Engine::Trials
    }

    pub(super) fn engine(self) -> Engine {
        match self {
            Self::Row => Engine::Row,
            Self::Joint => Engine::Joint,
            Self::Fixed | Self::ExtDim | Self::ExtSize | Self::ExtTwo => Engine::Trials,
            Self::Exhaustive
            | Self::Random
            | Self::Korobov
            | Self::RandomKorobov
            | Self::Cbc
            | Self::RandomCbc
            | Self::MixedCbc
            | Self::FastCbc
            | Self::Evolution => Engine::Explorer,
        }
    }
}

/// The ranges of the settings that recipes and designs share. A population needs `least_population`.
pub(super) fn check_effort(effort: u32, population: usize, least_population: usize) -> Result<()> {
    ensure!((1..=MAX_EFFORT).contains(&effort), "the effort is {effort}: choose one from 1 to {MAX_EFFORT}");
    ensure!(
        (least_population..=MAX_POPULATION).contains(&population),
        "the population is {population}: choose one from {least_population} to {MAX_POPULATION}"
    );
    Ok(())
}

pub(super) fn check_first_dimension(first: usize, dimension: usize) -> Result<()> {
    ensure!((1..=dimension).contains(&first), "the first dimension is {first}: choose one from 1 to {dimension}");
    Ok(())
}

/// What the paper's methods draw at random.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Candidates {
    /// Left matrix scrambles of the base.
    #[default]
    Lms,
    /// The matrices themselves, with every upper left square invertible.
    Invertible,
    /// The matrices themselves, with no condition.
    Unconstrained,
}

/// A search for a scramble of low WAFOM, written down in full. See the [module](super::search) for an example.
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
    pub draw: Candidates,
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

fn is_lms(draw: &Candidates) -> bool {
    *draw == Candidates::Lms
}

impl Recipe {
    /// A search for low W_GY^2 from Sobol', with seed 0 and an effort that takes seconds.
    pub fn new(method: Method, dimension: usize, log2_points: RangeInclusive<u32>) -> Self {
        let effort = match method.engine() {
            Engine::Row | Engine::Joint => 32,
            // That one has a single step.
            Engine::Trials if method == Method::Fixed => 1000,
            Engine::Trials | Engine::Explorer => 50,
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
            draw: Candidates::Lms,
            population: 1,
            min_dimension: 1,
            base: None,
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        let Self { method, dimension, effort, population, min_dimension, .. } = *self;
        let (min, max) = self.log2_points.clone().into_inner();
        ensure!(method.is_recipe(), "{NOT_A_RECIPE}");
        check_shape(dimension as u64, max.into(), 1)?;
        ensure!(1 <= min && min <= max, "the sizes are {min}..{max}: the first must be from 1 to the last");
        ensure!(
            min == max || !matches!(method, Method::Fixed | Method::ExtDim),
            "the sizes are {min}..{max} and this method takes one: give one, or use row, ext-size or ext-two"
        );
        check_effort(effort, population, 1)?;
        check_first_dimension(min_dimension, dimension)?;
        ensure!(
            self.criterion.weights.is_product(),
            "the weights `{}` are not product weights, which this method needs: give a number, a list or decay:A, or use random-cbc",
            self.criterion.weights
        );
        ensure!(
            method.draws_trials() || (self.draw == Candidates::Lms && population == 1),
            "a draw and a population belong to the paper's methods: drop them, or use fixed, ext-dim, ext-size or ext-two"
        );
        ensure!(
            min_dimension == 1 || matches!(method, Method::ExtDim | Method::ExtTwo),
            "a range of dimensions belongs to ext-dim and ext-two: give one dimension, with decaying weights to favour the first coordinates"
        );
        ensure!(
            self.draw == Candidates::Lms || self.base.is_none(),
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
}
