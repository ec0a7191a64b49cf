//! The distribution of the squared discrepancy over randomizations: chapters 2 and 3 of Hong's thesis (2002).

use super::chart::{files, quantile, sorted};
use super::chi_square::ChiSquareFit;
use super::contender::{Field, korobov_lattice};
use super::{Experiment, File};
use crate::base::parallel;
use crate::offline::construct::PrimeNet;
use crate::offline::error::Result;
use crate::offline::merit::{squared_discrepancy, squared_discrepancy_by_order};
use crate::offline::plot::{Mark, Panel, Series};
use crate::tables::runtime;
use crate::{DynSampler, Order, PointSource, Scramble, Seed};

const LABELS: [&str; 2] = ["log10 squared discrepancy", "probability"];
const SCRAMBLE: PointKind = PointKind::Sobol(Scramble::Lms { digits: 31 });
/// Rounding can leave a discrepancy at zero, which has no logarithm.
const LEAST: f64 = 1e-18;

#[derive(Clone, Copy)]
enum PointKind {
    Sobol(Scramble),
    Faure,
    Lattice,
}

/// A kind of randomized points, their dimension and their number.
type Case = (PointKind, usize, usize);

fn draw((kind, dimension, count): Case, seed: Seed) -> Result<Vec<f64>> {
    let mut points = vec![0.0; dimension * count];
    match kind {
        PointKind::Sobol(scramble) => {
            DynSampler::with_net(runtime::sobol(dimension)?.scrambled(scramble)?, seed, Vec::new())?
                .fill_f64(&mut points)
        }
        PointKind::Faure => {
            PrimeNet::faure(dimension, None)?.scrambled(seed).shifted(seed).fill(0, Order::Gray, &mut points)
        }
        PointKind::Lattice => korobov_lattice(dimension)?.sampler(seed).fill_f64(&mut points),
    }?;
    Ok(points)
}

/// `figure` of each of the experiment's draws.
fn each<T: Send>(experiment: &Experiment, shape: Case, figure: impl Fn(&[f64]) -> Result<T> + Sync) -> Result<Vec<T>> {
    let one = |number: usize| figure(&draw(shape, Seed::new(experiment.seed, number as u64))?);
    parallel::try_map(experiment.draws as usize, one)
}

fn samples(experiment: &Experiment, shape: Case) -> Result<Vec<f64>> {
    each(experiment, shape, |points| Ok(squared_discrepancy(points, shape.1, 2, 1.0)?.value.max(LEAST))).map(sorted)
}

fn distribution(name: impl Into<String>, mark: Mark, sorted: &[f64]) -> Series {
    let levels = (0..50).map(|i| (f64::from(i) + 0.5) / 50.0);
    Series::new(name, mark, levels.map(|level| (quantile(sorted, level).log10(), level)))
}

pub(super) fn study(field: &Field) -> Result<Vec<File>> {
    let experiment = &field.experiment;
    let (binary, ternary): (&[usize], &[usize]) =
        if experiment.papers_sizes { (&[16, 128, 1024], &[27, 2187]) } else { (&[16, 128], &[27, 81]) };
    let (mut panels, mut figures) = (Vec::new(), Vec::new());
    let kinds = [
        ("Sobol'", SCRAMBLE, 2, binary),
        ("Sobol'", SCRAMBLE, 5, binary),
        ("Faure", PointKind::Faure, 3, ternary),
        ("lattice", PointKind::Lattice, 5, binary),
    ];
    for (name, kind, dimension, counts) in kinds {
        let mut series = Vec::new();
        for &count in counts {
            let samples = samples(experiment, (kind, dimension, count))?;
            let fit = ChiSquareFit::new(&samples, 4, experiment.seed);
            series.extend([
                distribution("drawn", Mark::Dots(2), &samples),
                distribution("fitted", Mark::Outline, &fit.quantiles),
            ]);
            let figure = |what: &str, value: f64| (format!("{name}, s = {dimension}, n = {count}: {what}"), value);
            figures.extend([figure("misfit", fit.misfit), figure("constant", fit.constant)]);
            figures.extend((1..).zip(fit.weights).map(|(term, weight)| figure(&format!("weight {term}"), weight)));
        }
        panels.push(Panel::new(format!("{name}, s = {dimension}, n = {counts:?}"), LABELS, series));
    }
    // In one dimension Owen's scramble is Latin hypercube sampling.
    let one_dimension = [("matrix scramble", SCRAMBLE), ("Latin hypercube", PointKind::Sobol(Scramble::Owen))];
    panels.push(compared(experiment, &one_dimension, (1, 128), &mut figures)?);
    let by_digits = [("10 digits", 10), ("20 digits", 20), ("30 digits", 30)]
        .map(|(name, digits)| (name, PointKind::Sobol(Scramble::Lms { digits })));
    panels.push(compared(experiment, &by_digits, (2, binary[binary.len() - 1]), &mut figures)?);
    panels.push(by_order(experiment)?);
    files("discrepancy", &panels, &figures)
}

fn compared(
    experiment: &Experiment,
    kinds: &[(&str, PointKind)],
    (dimension, count): (usize, usize),
    figures: &mut Vec<(String, f64)>,
) -> Result<Panel> {
    let (title, mut series) = (format!("Sobol', s = {dimension}, n = {count}"), Vec::new());
    for &(name, kind) in kinds {
        let samples = samples(experiment, (kind, dimension, count))?;
        figures.push((format!("{title}: mean under {name}"), samples.iter().sum::<f64>() / samples.len() as f64));
        series.push(distribution(name, Mark::Outline, &samples));
    }
    Ok(Panel::new(title, LABELS, series))
}

fn by_order(experiment: &Experiment) -> Result<Panel> {
    let count = if experiment.papers_sizes { 512 } else { 64 };
    let parts = each(experiment, (SCRAMBLE, 5, count), |points| squared_discrepancy_by_order(points, 5, 2, 1.0))?;
    let part = |order: usize| {
        let samples = sorted(parts.iter().map(|parts| parts[order].value.max(LEAST)).collect());
        distribution(format!("order {}", order + 1), Mark::Outline, &samples)
    };
    Ok(Panel::new(format!("Sobol', s = 5, n = {count}, by order"), LABELS, (0..5).map(part).collect()))
}
