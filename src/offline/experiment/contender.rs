//! The ways of making points that the experiments compare.

use std::cell::RefCell;
use std::collections::HashMap;

use super::Experiment;
use super::measure::{BySize, Trial, median};
use crate::base::hash::hash;
use crate::offline::Matrices;
use crate::offline::construct::left_scramble;
use crate::offline::error::{Error, Result};
use crate::offline::merit::{Formula, Kind};
use crate::offline::search::{Construction, Design, Method, Monitor, PointSet, Recipe, Solution};
use crate::tables::runtime;
use crate::{Lattice, Scramble};

/// The paper's digits, and the size at which its extensible searches start.
pub(super) const PAPER_DIGITS: u32 = 31;
const PAPER_FIRST_SIZE: u32 = 6;
/// The scrambles of which the median is taken, in a plot against the size.
const MEDIAN_OF: u32 = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Contender {
    /// The `fixed` table.
    Fixed,
    /// The table of `Sampler::new`.
    Extensible,
    /// The user's net of this number.
    Given(usize),
    Paper(Method),
    /// The mean over LMS+RDS, which is the variance under Owen's scramble.
    LmsMean,
    LmsMedian,
    Lms31,
    LmsK,
    Sobol,
    MonteCarlo,
    HigherOrder(u32),
    /// By fast CBC on P2, for each size.
    Lattice {
        tent: bool,
    },
    /// A polynomial rule interlaced by this factor, by fast CBC on IB, under a shift alone.
    Interlaced(u32),
}

/// The product weight in the searches for those two.
const RULE_WEIGHT: &str = "0.1";

pub(super) fn net_of(outcome: Solution) -> Result<Matrices> {
    match outcome.points {
        PointSet::Net(net) => Ok(net),
        PointSet::Lattice(_) => Err(Error::argument("this study needs a net, and the search made a lattice")),
    }
}

/// The extensible lattice of Hong's thesis, whose generators are the powers of 17797.
pub(super) fn korobov_lattice(dimension: usize) -> Result<Lattice<Vec<u32>>> {
    let vector: Vec<u32> = (0..dimension as u32).map(|power| 17_797u32.wrapping_pow(power)).collect();
    Ok(Lattice::new(&vector, 1 << 32)?.into())
}

/// Makes the contenders' nets, each search once.
pub(super) struct Field {
    pub(super) experiment: Experiment,
    searched: RefCell<HashMap<(Method, Formula, usize, u32), Matrices>>,
    designed: RefCell<Vec<(Design, Solution)>>,
}

impl Field {
    pub(super) fn new(experiment: Experiment) -> Self {
        Self { experiment, searched: RefCell::default(), designed: RefCell::default() }
    }

    pub(super) fn designed(&self, design: &Design) -> Result<Solution> {
        if let Some((_, outcome)) = self.designed.borrow().iter().find(|(known, _)| known == design) {
            return Ok(outcome.clone());
        }
        let outcome = design.run(&Monitor::default())?;
        self.designed.borrow_mut().push((design.clone(), outcome.clone()));
        Ok(outcome)
    }

    fn rule(&self, contender: Contender, dimension: usize, size: u32) -> Result<PointSet> {
        let mut design = Design::new(Construction::Lattice, dimension, 1 << size..=1 << size);
        design.criterion.weights = RULE_WEIGHT.parse()?;
        if let Contender::Interlaced(factor) = contender {
            (design.construction, design.criterion.kind, design.criterion.interlacing) =
                (Construction::Polynomial, Kind::Ib, factor);
        }
        Ok(self.designed(&design)?.points)
    }

    /// Our tables, the user's nets, then `others`.
    pub(super) fn with_ours(&self, others: &[Contender]) -> Vec<Contender> {
        let given = (0..self.experiment.nets.len()).map(Contender::Given);
        [Contender::Fixed, Contender::Extensible].into_iter().chain(given).chain(others.iter().copied()).collect()
    }

    pub(super) fn name(&self, contender: Contender, dimension: usize) -> String {
        match contender {
            Contender::Fixed => "prenet fixed",
            Contender::Extensible if runtime::tuned(dimension).is_ok() => "prenet tuned",
            Contender::Extensible => "prenet sequence",
            Contender::Given(number) => &self.experiment.nets[number].0,
            Contender::Paper(Method::ExtDim) => "paper's EXT-dim",
            Contender::Paper(Method::ExtSize) => "paper's EXT-size",
            Contender::Paper(Method::ExtTwo) => "paper's EXT-two",
            Contender::Paper(_) => "paper's FIXED",
            Contender::LmsMean => "LMS+RDS mean (Owen)",
            Contender::LmsMedian => "LMS+RDS median scramble",
            Contender::Lms31 => "LMS-31 sampled",
            Contender::LmsK => "LMS-k",
            Contender::Sobol => "Sobol' + RDS",
            Contender::MonteCarlo => "Monte Carlo",
            Contender::HigherOrder(order) => return format!("Dick order {order}"),
            Contender::Lattice { tent: false } => "lattice",
            Contender::Lattice { tent: true } => "lattice, tent",
            Contender::Interlaced(factor) => return format!("interlaced rule, d = {factor}"),
        }
        .to_owned()
    }

    /// The contender's net of this shape, if it is a net and has one.
    pub(super) fn net(
        &self,
        contender: Contender,
        formula: Formula,
        dimension: usize,
        size: u32,
    ) -> Result<Option<Matrices>> {
        let whole = match contender {
            Contender::Fixed => runtime::fixed(dimension, size).ok().map(Matrices::from),
            Contender::Extensible => runtime::extensible(dimension).ok().map(Matrices::from),
            Contender::Given(number) => Some(self.experiment.nets[number].1.clone()),
            Contender::Sobol => Some(Matrices::from(runtime::sobol(dimension)?)),
            Contender::Paper(method) => Some(self.search(method, formula, dimension, size)?),
            _ => None,
        };
        Ok(whole.and_then(|net| net.truncated(dimension, size).ok()))
    }

    fn search(&self, method: Method, formula: Formula, dimension: usize, size: u32) -> Result<Matrices> {
        let Experiment { log2_points, fixed_trials, extension_trials, seed, .. } = &self.experiment;
        let sizes = if matches!(method, Method::Fixed | Method::ExtDim) {
            size..=size
        } else {
            PAPER_FIRST_SIZE.min(*log2_points.start())..=*log2_points.end()
        };
        let key = (method, formula, dimension, *sizes.end());
        if let Some(net) = self.searched.borrow().get(&key) {
            return Ok(net.clone());
        }
        let effort = *if method == Method::Fixed { fixed_trials } else { extension_trials };
        let mut recipe = Recipe { effort, seed: *seed, ..Recipe::new(method, dimension, sizes) };
        (recipe.criterion.formula, recipe.criterion.digits) = (formula, Some(PAPER_DIGITS));
        let net = recipe.run(&Monitor::default())?.matrices;
        self.searched.borrow_mut().insert(key, net.clone());
        Ok(net)
    }

    /// The variances under shifts of each of `count` random 31-digit scrambles of Sobol'.
    pub(super) fn scrambles(&self, trial: &Trial<'_>, count: u32) -> Result<Vec<BySize<f64>>> {
        let sobol = Matrices::from(runtime::sobol(trial.dimension)?)
            .truncated(trial.dimension, *trial.sizes.end())?
            .with_digits(PAPER_DIGITS)?;
        let one = |number: u32| {
            let seed = hash(trial.seed, number.into());
            Trial { seed, replicates: self.experiment.shifts, ..trial.clone() }
                .shifted(&left_scramble(&sobol, crate::Seed { key: !seed }))
        };
        (0..count).map(one).collect()
    }

    pub(super) fn variances(&self, contender: Contender, trial: &Trial<'_>) -> Result<BySize<f64>> {
        match contender {
            Contender::MonteCarlo => trial.monte_carlo(),
            Contender::LmsMean => trial.scrambled(Scramble::Owen),
            Contender::HigherOrder(order) => trial.scrambled(Scramble::HigherOrder { order }),
            Contender::Lms31 => trial.scrambled(Scramble::Lms { digits: PAPER_DIGITS }),
            Contender::LmsK => trial.size_by_size(|trial, digits| trial.scrambled(Scramble::Lms { digits }).map(Some)),
            Contender::Lattice { .. } | Contender::Interlaced(_) => trial.size_by_size(|trial, size| {
                match self.rule(contender, trial.dimension, size)? {
                    PointSet::Net(net) => trial.shifted(&net),
                    PointSet::Lattice(own) if contender == (Contender::Lattice { tent: true }) => {
                        trial.lattice(own.view().tent())
                    }
                    PointSet::Lattice(own) => trial.lattice(own.view()),
                }
                .map(Some)
            }),
            Contender::LmsMedian => {
                let all = self.scrambles(trial, MEDIAN_OF)?;
                let by_size = |f: usize| {
                    (0..all[0][f].len()).map(|size| median(all.iter().map(|one| one[f][size]).collect())).collect()
                };
                Ok((0..trial.integrands.len()).map(by_size).collect())
            }
            _ => trial.size_by_size(|trial, size| {
                self.net(contender, Formula::Gy, trial.dimension, size)?.map(|net| trial.shifted(&net)).transpose()
            }),
        }
    }
}
