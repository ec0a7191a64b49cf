//! The three figures of L'Ecuyer, Marion, Godin and Puchhammer (2022), section 6.

use super::chart::{against, curve, files, quantile, sorted};
use super::contender::{Field, net_of};
use super::measure::Trial;
use super::{Experiment, File, Integrand};
use crate::Scramble;
use crate::base::hash::hash;
use crate::base::parallel;
use crate::offline::error::{Result, name_of};
use crate::offline::merit::{Kind, projection_t_values};
use crate::offline::plot::Panel;
use crate::offline::search::{Construction, Design, Method, Monitor};
use crate::offline::{Matrices, construct};
use crate::tables::runtime;

/// P2 for a plain net, and IC at a smoothness equal to the factor for an interlaced one.
fn design(construction: Construction, dimension: usize, size: u32, weights: &str, factor: u32) -> Result<Design> {
    let mut design = Design::new(construction, dimension, 1 << size..=1 << size);
    let criterion = &mut design.criterion;
    (criterion.kind, criterion.weights) = (if factor > 1 { Kind::Ic } else { Kind::P2 }, weights.parse()?);
    (criterion.interlacing, criterion.alpha) = (factor, factor.max(2).into());
    Ok(design)
}

/// Figure 1: how good a random choice of each construction is.
pub(super) fn quantiles(field: &Field) -> Result<Vec<File>> {
    let Experiment { log2_points: sizes, draws, seed, .. } = &field.experiment;
    let (mut panels, all) = (Vec::new(), [Construction::Polynomial, Construction::Sobol, Construction::Explicit]);
    for (title, factor, constructions) in [("P2, s = 6", 1, &all[..]), ("IC, s = 6, interlaced by 2", 2, &all[..1])] {
        let mut series = Vec::new();
        for &construction in constructions {
            let figures = |size: u32| {
                let design = design(construction, 6, size, "0.7", factor)?;
                let drawn = |draw: usize| {
                    let (method, effort, seed) = (Some(Method::Random), Some(1), hash(*seed, draw as u64));
                    Ok(Design { method, effort, seed, ..design.clone() }.run(&Monitor::default())?.merit.value)
                };
                parallel::try_map(*draws as usize, drawn).map(sorted)
            };
            let by_size = sizes.clone().map(figures).collect::<Result<Vec<_>>>()?;
            series.extend([0.1, 0.5, 0.9].map(|level| {
                let values: Vec<_> = by_size.iter().map(|figures| quantile(figures, level)).collect();
                against(format!("{} {level}", name_of(construction)), sizes.clone(), &values)
            }));
        }
        let best = |size| Ok(field.designed(&design(Construction::Polynomial, 6, size, "0.7", factor)?)?.merit.value);
        series.push(against(
            "polynomial, fast CBC",
            sizes.clone(),
            &sizes.clone().map(best).collect::<Result<Vec<_>>>()?,
        ));
        panels.push(Panel::new(title, ["log2 points", "log10 figure"], series));
    }
    files("quantiles", &panels, &[])
}

/// Figure 2: Sobol' numbers chosen for the t-values of pairs and triples; and for two projections alone.
pub(super) fn direction_numbers(field: &Field) -> Result<Vec<File>> {
    let (dimension, size) = if field.experiment.papers_sizes { (15, 12) } else { (9, 10) };
    let mut nets = vec![("Joe and Kuo", Matrices::from(runtime::sobol(dimension)?).truncated(dimension, size)?)];
    for (name, kind) in [("least largest t", Kind::T), ("least sum of t", Kind::TSum)] {
        let mut design = Design { method: Some(Method::Cbc), ..design(Construction::Sobol, dimension, size, "1", 1)? };
        (design.criterion.kind, design.criterion.orders) = (kind, vec![2, 3]);
        nets.push((name, net_of(field.designed(&design)?)?));
    }
    let (mut panels, mut figures) = (Vec::new(), Vec::new());
    for (order, sets) in [(2, "pairs"), (3, "triples")] {
        let mut series = Vec::new();
        for (name, net) in &nets {
            let histogram = projection_t_values(net, order)?;
            figures.push((format!("largest t of {sets}: {name}"), histogram.largest.into()));
            figures.push((format!("mean t of {sets}: {name}"), histogram.mean));
            series.push(curve(*name, (0..).zip(&histogram.counts).map(|(t, &count)| (f64::from(t), count as f64))));
        }
        panels.push(Panel::new(format!("{sets}, s = {dimension}, k = {size}"), ["t", "projections"], series));
    }
    figures.push(("two projections: variance of Joe and Kuo over searched".to_owned(), two_projections(field)?));
    files("direction-numbers", &panels, &figures)
}

fn two_projections(field: &Field) -> Result<f64> {
    let Experiment { draws, seed, replicates, papers_sizes, .. } = field.experiment;
    let size = if papers_sizes { 20 } else { 12 };
    // CBC would choose the first four coordinates of each projection blind.
    let design = design(Construction::Sobol, 10, size, "projection:1,2,3,4,5=1/6,7,8,9,10=1", 1)?;
    let searched =
        net_of(field.designed(&Design { method: Some(Method::Random), effort: Some(draws), seed, ..design })?)?;
    let trial = Trial { integrands: &[Integrand::TwoProjections], dimension: 10, sizes: size..=size, replicates, seed };
    Ok(trial.shifted(&runtime::sobol(10)?.into())?[0][0] / trial.shifted(&searched)?[0][0])
}

/// Figure 3: polynomial rules scrambled before they are interlaced.
pub(super) fn interlacing(field: &Field) -> Result<Vec<File>> {
    let (trial, mut series) = (field.experiment.trial(&[Integrand::Toy], 3), Vec::new());
    for factor in 1..=3 {
        let components = |size: u32| {
            let outcome = field.designed(&design(Construction::Polynomial, 3, size, "0.7,0.2,0.5", factor)?)?;
            construct::polynomial_lattice(outcome.design.modulus.unwrap_or(0), &outcome.parameters.concat(), 64)
        };
        let linear =
            trial.size_by_size(|trial, size| trial.scrambled_and_interlaced(&components(size)?, factor).map(Some))?;
        let nested = trial.size_by_size(|trial, size| {
            trial.scrambled_net(&components(size)?, Scramble::HigherOrder { order: factor }).map(Some)
        })?;
        series.push(against(format!("LMS + shift, d = {factor}"), trial.sizes.clone(), &linear[0]));
        series.push(against(format!("Owen, d = {factor}"), trial.sizes.clone(), &nested[0]));
    }
    files("interlacing", &[Panel::new("toy, s = 3", ["log2 points", "log10 variance"], series)], &[])
}
