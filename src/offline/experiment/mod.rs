//! The experiments of L'Ecuyer, Cherkanihassani and Derkaoui (2024), of the other source papers and our own,
//! as CSV and SVG.

mod chart;
mod chi_square;
mod contender;
mod curves;
mod discrepancy;
mod evolution;
mod hong;
mod integrand;
mod latnet;
mod measure;
mod spread;
mod t_against_wafom;

use std::ops::RangeInclusive;

pub(crate) use integrand::Integrand;

use super::Matrices;
use super::error::{Result, ensure};
use contender::Field;
use measure::Trial;

/// One experiment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum Study {
    /// Variance against size, for the randomizations (Figure 1) and the searches (Figure 4).
    Variance,
    /// The spread of the variance over scrambles, at the largest size (Figure 2).
    Spread,
    /// WAFOM against size, by search method (Figure 3).
    Wafom,
    /// Variance on Genz's six families and Keister's integral.
    Genz,
    /// Variance beside Dick's higher-order scrambling.
    HigherOrder,
    /// Variance beside rank-1 lattices and interlaced polynomial rules.
    Lattices,
    /// The figures of random choices of each construction (the LatNet paper's Figure 1).
    Quantiles,
    /// Sobol' numbers searched for pairs and triples, or for two projections (its Figure 2).
    DirectionNumbers,
    /// Polynomial rules scrambled before interlacing (its Figure 3).
    Interlacing,
    /// Random nets graded by t-value and by WAFOM (Matsumoto and Ohori's Figure 4).
    TAgainstWafom,
    /// The distribution of the discrepancy, with Hong's fit.
    Discrepancy,
    /// Hong's comparison on normal probabilities and Keister's integral.
    Hong,
    /// Hong's evolved nets, and his Table 4.1.
    Evolution,
}

impl Study {
    /// Whether it has the dimensions and the integrands of its paper, and shows no nets of your own.
    pub(crate) fn is_fixed(self) -> bool {
        !matches!(self, Self::Variance | Self::Spread | Self::Wafom | Self::Genz | Self::HigherOrder | Self::Lattices)
    }
}

/// A file that a study makes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct File {
    /// Its name, with the ending.
    pub name: String,
    /// Its text.
    pub contents: String,
}

/// The settings of the studies. With the default, all of them take about a quarter of an hour on two cores.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Experiment {
    /// The dimensions, each from 1 to 256.
    pub dimensions: Vec<usize>,
    /// The sizes, from 1 to 28.
    pub log2_points: RangeInclusive<u32>,
    /// If not empty, only these of each study's integrands, and no study that [is fixed](Study::is_fixed).
    pub integrands: Vec<Integrand>,
    /// The randomizations behind each variance.
    pub replicates: u32,
    /// The scrambles in [`Study::Spread`].
    pub scrambles: u32,
    /// The shifts behind the variance of one scramble.
    pub shifts: u32,
    /// N for the paper's FIXED search.
    pub fixed_trials: u32,
    /// N for the paper's three extensible searches.
    pub extension_trials: u32,
    /// The random choices behind a distribution or a random search, in a study that [is fixed](Study::is_fixed).
    pub draws: u32,
    /// Whether those studies have their papers' sizes, and not smaller ones.
    pub papers_sizes: bool,
    /// Decides every random choice.
    pub seed: u64,
    /// Named nets of your own, shown at the dimensions and sizes that they have. A name that a
    /// spreadsheet would take for a formula, or that is given twice, is changed a little.
    pub nets: Vec<(String, Matrices)>,
}

impl Default for Experiment {
    fn default() -> Self {
        Self {
            log2_points: 8..=16,
            replicates: 100,
            scrambles: 200,
            shifts: 20,
            fixed_trials: 1000,
            draws: 1000,
            papers_sizes: true,
            ..Self::quick()
        }
    }
}

impl Experiment {
    /// Smaller sizes and fewer draws: all the studies in under a minute.
    pub(crate) fn quick() -> Self {
        Self {
            dimensions: vec![3, 6, 12],
            log2_points: 8..=12,
            integrands: Vec::new(),
            replicates: 30,
            scrambles: 100,
            shifts: 10,
            fixed_trials: 200,
            extension_trials: 20,
            draws: 100,
            papers_sizes: false,
            seed: 0,
            nets: Vec::new(),
        }
    }

    /// The files of each study in turn. A search that several need runs once.
    pub(crate) fn run_each(&self, studies: &[Study]) -> Result<impl Iterator<Item = Result<Vec<File>>>> {
        let field = self.field()?;
        Ok(studies.iter().map(move |&study| field.run(study)))
    }

    fn field(&self) -> Result<Field> {
        self.validate()?;
        let nets = labels(&self.nets).into_iter().zip(self.nets.iter().map(|(_, net)| net.clone())).collect();
        Ok(Field::new(Self { nets, ..self.clone() }))
    }

    fn validate(&self) -> Result<()> {
        let (first, last) = self.log2_points.clone().into_inner();
        ensure!(
            1 <= first && first <= last && last <= 28,
            "the sizes are {first}..{last}: choose a rising range within 1..28"
        );
        ensure!(
            !self.dimensions.is_empty() && self.dimensions.iter().all(|s| (1..=256).contains(s)),
            "the dimensions are {:?}: choose some from 1 to 256",
            self.dimensions
        );
        for (name, count) in [
            ("replicates", self.replicates),
            ("scrambles", self.scrambles),
            ("shifts", self.shifts),
            ("draws", self.draws),
        ] {
            ensure!((2..=100_000).contains(&count), "the number of {name} is {count}: choose one from 2 to 100000");
        }
        for (name, net) in &self.nets {
            let fits = self.dimensions.iter().any(|&s| s <= net.dimension()) && first <= net.log2_points();
            ensure!(
                fits,
                "{name} has {} dimensions and 2^{} points, so it would be in no plot: lower the dimensions or the first size",
                net.dimension(),
                net.log2_points()
            );
        }
        Ok(())
    }

    fn chosen(&self, integrands: &[Integrand]) -> Vec<Integrand> {
        integrands
            .iter()
            .copied()
            .filter(|integrand| self.integrands.is_empty() || self.integrands.contains(integrand))
            .collect()
    }

    fn trial<'a>(&self, integrands: &'a [Integrand], dimension: usize) -> Trial<'a> {
        Trial { integrands, dimension, sizes: self.log2_points.clone(), replicates: self.replicates, seed: self.seed }
    }
}

impl Field {
    fn run(&self, study: Study) -> Result<Vec<File>> {
        match study {
            _ if study.is_fixed() && !self.experiment.integrands.is_empty() => Ok(Vec::new()),
            Study::Variance => curves::variance(self),
            Study::Spread => spread::spread(self),
            Study::Wafom => curves::wafom(self),
            Study::Genz => curves::genz(self),
            Study::HigherOrder => curves::higher_order(self),
            Study::Lattices => curves::lattices(self),
            Study::Quantiles => latnet::quantiles(self),
            Study::DirectionNumbers => latnet::direction_numbers(self),
            Study::Interlacing => latnet::interlacing(self),
            Study::TAgainstWafom => t_against_wafom::study(self),
            Study::Discrepancy => discrepancy::study(self),
            Study::Hong => hong::study(self),
            Study::Evolution => evolution::study(self),
        }
    }
}

impl File {
    fn new(name: impl Into<String>, contents: String) -> Self {
        Self { name: name.into(), contents }
    }
}

/// The nets' names as labels that are safe in a spreadsheet and in XML, and differ from each other.
fn labels(nets: &[(String, Matrices)]) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for (name, _) in nets {
        let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        let safe = name.replace(is_unsafe, "_");
        let safe = if safe.trim_start().starts_with(['=', '+', '-', '@']) || safe.is_empty() {
            format!("net {safe}")
        } else {
            safe
        };
        let numbered = (2..).map(|number| format!("{safe} ({number})"));
        labels.extend([safe.clone()].into_iter().chain(numbered).find(|label| !labels.contains(label)));
    }
    labels
}

/// A CSV field, quoted if it has to be.
fn field(text: &str) -> String {
    if text.contains([',', '"', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() }
}
