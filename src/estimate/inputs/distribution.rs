//! Any inputs in one form: standard normals, perhaps correlated, and a law for each.

use alloc::vec;
use alloc::vec::Vec;

use super::Inputs;
use super::laws::law_of;
use crate::plan::law::Law;
use crate::plan::layout::COLUMNS;
use crate::plan::parts::{Distribution, LawWords, Parts};
use crate::transform::marginal::Family;
use crate::transform::{CorrelatedNormals, Marginal};
use crate::{Error, Plan};

/// A correlation matrix's diagonal may be this far from 1, as when it was worked out in `f32`.
const DIAGONAL_ERROR: f64 = 1e-6;

/// The inputs so far. Each has a row of the factor, of length 1, which ends at its own normal.
#[derive(Default)]
struct Collected {
    rows: Vec<Vec<f64>>,
    laws: Vec<LawWords>,
    /// Tabulating takes milliseconds, so equal marginals share a law.
    known: Vec<(Marginal, LawWords)>,
}

impl Inputs {
    /// Its factor, if it needs one, gives normals of variance 1. It has a law for every input, and no limits.
    pub(crate) fn distribution(&self) -> Result<Distribution, Error> {
        self.check_dimension()?;
        let mut all = Collected::default();
        all.add(self)?;
        let mut factor = Vec::new();
        if all.is_correlated_from(0) {
            for (input, row) in all.rows.iter().enumerate() {
                factor.resize(factor.len() + input + 1 - row.len(), 0.0);
                factor.extend(row.iter().chain(&[0.0]));
            }
        }
        Ok(Distribution { factor, limits: Vec::new(), laws: all.laws })
    }
}

impl Collected {
    fn add(&mut self, inputs: &Inputs) -> Result<(), Error> {
        match inputs {
            Inputs::Uniform(count) => self.add_marginals(&vec![Marginal::uniform(0.0, 1.0)?; *count])?,
            Inputs::Normal(count) => self.add_marginals(&vec![Marginal::normal(0.0, 1.0)?; *count])?,
            Inputs::Marginals(marginals) => self.add_marginals(marginals)?,
            Inputs::Table(table) => self.add_independent(LawWords::table(table)),
            Inputs::Discrete(discrete) => self.add_independent(LawWords::steps(discrete.outcomes())),
            Inputs::Joined(groups) => groups.iter().try_for_each(|group| self.add(group))?,
            Inputs::Correlated { mean, covariance } => {
                for ((row, deviation), &mean) in unit_rows(mean, covariance)?.into_iter().zip(mean) {
                    // An input with no variance has a row of zeros, so any deviation serves.
                    self.laws.push(law_of(&Marginal::normal(mean, if deviation > 0.0 { deviation } else { 1.0 })?)?);
                    self.rows.push(row);
                }
            }
            Inputs::Copula { marginals, correlation } => self.add_copula(marginals, correlation)?,
        }
        Ok(())
    }

    fn add_independent(&mut self, law: LawWords) {
        self.rows.push(vec![1.0]);
        self.laws.push(law);
    }

    fn add_marginals(&mut self, marginals: &[Marginal]) -> Result<(), Error> {
        for marginal in marginals {
            let place = self.known.iter().position(|(known, _)| known == marginal).unwrap_or(self.known.len());
            if place == self.known.len() {
                self.known.push((*marginal, law_of(marginal)?));
            }
            self.add_independent(self.known[place].1.clone());
        }
        Ok(())
    }

    fn add_copula(&mut self, marginals: &[Inputs], correlation: &[f64]) -> Result<(), Error> {
        let first = self.laws.len();
        marginals.iter().try_for_each(|group| self.add(group))?;
        if self.is_correlated_from(first) {
            let reason =
                "a copula's marginals are correlated already: give each alone, and correlate them in its matrix";
            return Err(Error::Mismatch { reason });
        }
        let rows = unit_rows(&vec![0.0; self.laws.len() - first], correlation)?;
        for (input, (row, deviation)) in rows.into_iter().enumerate() {
            let (entry, requirement) =
                (deviation * deviation, "1: give a copula its correlations, and not a covariance");
            Error::require_of("diagonal entry", input, (entry - 1.0).abs() <= DIAGONAL_ERROR, entry, requirement)?;
            self.rows[first + input] = row;
        }
        Ok(())
    }

    fn is_correlated_from(&self, first: usize) -> bool {
        self.rows[first..].iter().any(|row| *row != [1.0])
    }
}

/// Each row of a covariance's factor over its length, with that length: the input's standard deviation.
fn unit_rows(mean: &[f64], covariance: &[f64]) -> Result<Vec<(Vec<f64>, f64)>, Error> {
    let factor = CorrelatedNormals::new(mean, covariance, Vec::new())?.rows;
    let unit_row = |input: usize| {
        let row = &factor[input * (input + 3) / 2..][..=input];
        let length = row.iter().fold(0.0, |length, &entry| crate::base::elementary::hypot(length, entry));
        (row.iter().map(|entry| entry / length.max(f64::MIN_POSITIVE)).collect(), length)
    };
    Ok((0..mean.len()).map(unit_row).collect())
}

impl Distribution {
    /// A plan with no net, whose steps take `normal` or uniform points to the inputs.
    pub(crate) fn into_steps(self, normal: bool, dimension: usize) -> Result<Plan<Vec<u32>>, Error> {
        Parts { normal, matrices: vec![[0; COLUMNS]; dimension], distribution: self, ..Parts::default() }.pack()
    }

    /// Turns standard normals into each input's value of the same probability, with no limit and no correlation.
    #[cfg(feature = "fit")]
    pub(crate) fn apply_laws(&self, points: &mut [f64]) -> Result<(), Error> {
        let steps = Self { laws: self.laws.clone(), ..Self::default() }.into_steps(true, self.laws.len())?;
        steps.view().map(crate::base::simd::level(), points, &mut vec![0.0; points.len() / self.laws.len()]);
        Ok(())
    }

    /// The marginal of each input, if all have formulas with no scale or location.
    pub(crate) fn formulas(&self) -> Option<Vec<Marginal>> {
        let formula = |law: &LawWords| match Law::read(&law.0) {
            Law::Formula(marginal) if marginal.scale == 1.0 && marginal.location == 0.0 => Some(marginal),
            _ => None,
        };
        self.laws.iter().map(formula).collect()
    }

    /// The same in the fewest steps, for points that start as `normal` ones, or else as uniforms.
    pub(crate) fn simplified(mut self, normal: bool) -> Self {
        let Some(marginals) = self.formulas() else { return self };
        let own_family = if normal { Family::Normal } else { Family::Uniform };
        let is_identity = |marginal: &Marginal| marginal.numbers[..2] == [0.0, 1.0];
        if marginals.iter().any(|marginal| marginal.family != own_family) {
            return self;
        }
        if self.factor.is_empty() && !marginals.iter().all(is_identity) {
            return self;
        }
        // The factor and the limits take over each input's mean and deviation.
        for (input, marginal) in marginals.iter().enumerate() {
            let [mean, deviation, ..] = marginal.numbers;
            let row = self.factor.get_mut(input * (input + 3) / 2..).and_then(|rest| rest.get_mut(..input + 2));
            if let Some([entries @ .., own_mean]) = row {
                entries.iter_mut().for_each(|entry| *entry *= deviation);
                *own_mean = mean;
            }
            if let Some(limits) = self.limits.get_mut(input) {
                *limits = limits.map(|limit| mean + deviation * limit);
            }
        }
        Self { laws: Vec::new(), ..self }
    }
}
