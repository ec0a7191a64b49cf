//! Sobol' points against an extensible lattice, as in sections 5.1 and 5.2 of Hong's thesis (2002).

use super::chart::{against, curve, files, quantile, sorted};
use super::contender::{Field, korobov_lattice};
use super::{Experiment, File, Integrand};
use crate::PointSource;
use crate::base::hash::{hash, uniform};
use crate::base::parallel;
use crate::offline::error::Result;
use crate::offline::plot::Panel;
use crate::tables::runtime;
use crate::transform::{inverse_normal, normal_cdf};
use crate::{DynSampler, Estimate, Goal, Integrator, Scramble};

const TOLERANCE: f64 = 1e-4;
const SCRAMBLE: Scramble = Scramble::Lms { digits: 31 };
const NAMES: [&str; 3] = ["scrambled Sobol'", "Korobov 17797, tent", "prenet tuned"];

/// The probability that correlated normals are all under their limits.
struct Problem {
    /// The rows of the correlation's Cholesky factor.
    factor: Vec<Vec<f64>>,
    limits: Vec<f64>,
}

impl Problem {
    /// The limits are uniform up to the root of the dimension, and each row is a random unit vector. Its
    /// last entry is large, as for the correlations of random vectors with twice as many entries.
    fn random(dimension: usize, key: u64) -> Self {
        let uniform = |row: usize, c: usize| uniform(hash(key, row as u64), c as u64);
        let row = |row: usize| {
            let entries: Vec<f64> = (0..row)
                .map(|c| 2.0 * uniform(row, c) - 1.0)
                .chain([((2 * dimension - row) as f64 / 3.0).sqrt()])
                .collect();
            let length = entries.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
            entries.into_iter().map(|entry| entry / length).collect()
        };
        let limits = (0..dimension).map(|j| uniform(dimension, j) * (dimension as f64).sqrt()).collect();
        Self { factor: (0..dimension).map(row).collect(), limits }
    }

    /// Genz's form: each normal is drawn under its limit, given those before. The last needs no draw.
    fn value(&self, point: &[f64], normals: &mut Vec<f64>) -> f64 {
        normals.clear();
        let mut product = 1.0;
        for (j, (row, limit)) in self.factor.iter().zip(&self.limits).enumerate() {
            let known: f64 = row.iter().zip(&*normals).map(|(entry, normal)| entry * normal).sum();
            let share = normal_cdf((limit - known) / row[j]);
            product *= share;
            normals.extend(point.get(j).map(|u| inverse_normal((u * share).max(1e-300))));
        }
        product
    }

    fn solve(&self, integrator: Integrator<impl PointSource<Point = [f64]>>) -> Result<Estimate> {
        let mut normals = Vec::new();
        Ok(integrator.warp(false).integrate(|point| self.value(point, &mut normals))?)
    }

    /// For each of [`NAMES`], the evaluations spent and the error over the tolerance.
    fn contest(&self, seed: u64, reference_size: u32) -> Result<[[f64; 2]; 3]> {
        let (dimension, goal) = (self.limits.len() - 1, Goal::Absolute(TOLERANCE));
        let sobol = DynSampler::with_net(runtime::sobol(dimension)?.scrambled(SCRAMBLE)?, 0, Vec::new())?;
        let estimates = [
            self.solve(Integrator::new(sobol.clone(), seed, goal).first_log2_points(4))?,
            self.solve(korobov_lattice(dimension)?.view().tent().integrator(seed, goal).first_log2_points(4))?,
            self.solve(Integrator::new(DynSampler::new(dimension, 0)?, seed, goal).first_log2_points(4))?,
        ];
        let size = estimates.iter().map(|estimate| estimate.log2_points + 2).fold(reference_size, u32::max);
        let reference = self.solve(Integrator::new(sobol, !seed, Goal::Log2Points(size)))?.mean;
        Ok(estimates.map(|estimate| [estimate.evaluations() as f64, (estimate.mean - reference).abs() / TOLERANCE]))
    }
}

pub(super) fn study(field: &Field) -> Result<Vec<File>> {
    let experiment = &field.experiment;
    let (dimensions, problems, reference_size): (&[usize], usize, u32) =
        if experiment.papers_sizes { (&[3, 5, 10, 15, 20], 50, 12) } else { (&[3, 5], 10, 10) };
    let contests = |&dimension: &usize| {
        let key = |number: usize| hash(hash(experiment.seed, dimension as u64), number as u64);
        let contest = |number: usize| Problem::random(dimension, key(number)).contest(key(number), reference_size);
        parallel::try_map(problems, contest)
    };
    let results = dimensions.iter().map(contests).collect::<Result<Vec<_>>>()?;
    let plot = |label: &str, figure: usize, level: f64| {
        let series = |(method, name): (usize, &str)| {
            let at = |results: &Vec<[[f64; 2]; 3]>| {
                quantile(&sorted(results.iter().map(|result| result[method][figure]).collect()), level).log10()
            };
            curve(name, dimensions.iter().map(|&dimension| dimension as f64).zip(results.iter().map(at)))
        };
        Panel::new(
            format!("{problems} normal probabilities"),
            ["dimension", label],
            NAMES.into_iter().enumerate().map(series).collect(),
        )
    };
    let panels = [
        plot("log10 median evaluations", 0, 0.5),
        plot("log10 error / tolerance, 0.9 quantile", 1, 0.9),
        keister(experiment)?,
    ];
    files("hong", &panels, &[])
}

fn keister(experiment: &Experiment) -> Result<Panel> {
    const DIMENSION: usize = 25;
    let (trial, size) = (experiment.trial(&[Integrand::Keister], DIMENSION), keister_integral(DIMENSION).abs());
    let variances = [
        trial.scrambled(SCRAMBLE)?,
        trial.lattice(korobov_lattice(DIMENSION)?.view().tent())?,
        trial.shifted(&runtime::tuned(DIMENSION)?.into())?,
    ];
    let series = |(name, variances): (&str, Vec<Vec<f64>>)| {
        against(
            name,
            trial.sizes.clone(),
            &variances[0].iter().map(|variance| variance.sqrt() / size).collect::<Vec<_>>(),
        )
    };
    Ok(Panel::new(
        "keister, s = 25",
        ["log2 points", "log10 relative error"],
        NAMES.into_iter().zip(variances).map(series).collect(),
    ))
}

/// Along the radius, where the trapezoid rule is exact to rounding in an odd dimension.
fn keister_integral(dimension: usize) -> f64 {
    const STEP: f64 = 0.01;
    let (half, radial) = (dimension as f64 / 2.0, |r: f64| r.cos() * (-r * r).exp() * r.powi(dimension as i32 - 1));
    2.0 * std::f64::consts::PI.powf(half) / libm::tgamma(half)
        * STEP
        * (1..2000).map(|i| radial(f64::from(i) * STEP)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_references_are_right() {
        // Keister's value, and the orthant of three normals with correlation 1/2.
        assert!((keister_integral(25) / -1.356914e6 - 1.0).abs() < 1e-6);
        let factor =
            vec![vec![1.0], vec![0.5, 0.75f64.sqrt()], vec![0.5, 0.25 / 0.75f64.sqrt(), (2.0f64 / 3.0).sqrt()]];
        let integrator = Integrator::new(DynSampler::new(2, 0).unwrap(), 7, Goal::Log2Points(10));
        assert!((Problem { factor, limits: vec![0.0; 3] }.solve(integrator).unwrap().mean - 0.25).abs() < 1e-5);
    }
}
