//! Nets bred for their t-values at every size and dimension: chapter 4 and section 5.3 of Hong's thesis (2002).

use super::chart::{against, curve, files};
use super::contender::{Field, net_of};
use super::{File, Integrand};
use crate::Scramble;
use crate::offline::Matrices;
use crate::offline::error::Result;
use crate::offline::merit::{Kind, t_value};
use crate::offline::plot::Panel;
use crate::offline::search::{Construction, Design, Method};
use crate::tables::runtime;

pub(super) fn study(field: &Field) -> Result<Vec<File>> {
    let experiment = &field.experiment;
    let (dimension, size, generations, integrated): (_, _, _, &[usize]) =
        if experiment.papers_sizes { (40, 20, 40, &[14, 24]) } else { (10, 10, 20, &[10]) };
    let mut design = Design::new(Construction::Triangular, dimension, 2..=1 << size);
    (design.criterion.kind, design.min_dimension, design.seed) = (Kind::T, Some(1), experiment.seed);
    // A smaller population than Hong's 400 starts to gain in fewer generations.
    design.population = 100;
    let by = |method, effort| {
        net_of(field.designed(&Design { method: Some(method), effort: Some(effort), ..design.clone() })?)
    };
    let nets = [
        ("Joe and Kuo", Matrices::from(runtime::sobol(dimension)?)),
        ("evolution", by(Method::Evolution, generations)?),
        ("random CBC", by(Method::RandomCbc, experiment.draws.div_ceil(10))?),
    ];
    let (mut figures, mut series) = (Vec::new(), Vec::new());
    for (name, net) in &nets {
        let table = t_table(net, dimension, size)?;
        let (sum, maxima) =
            (|table: &[Vec<u32>]| f64::from(table.iter().flatten().sum::<u32>()), running_maxima(&table));
        figures.extend([
            (format!("sum of t: {name}"), sum(&table)),
            (format!("sum of running maxima: {name}"), sum(&maxima)),
        ]);
        series.push(curve(*name, (1..).zip(&maxima).map(|(s, row)| (f64::from(s), row[size as usize - 1].into()))));
    }
    let mut panels = vec![Panel::new(format!("running maximum, k = {size}"), ["dimension", "t"], series)];
    for &dimension in integrated {
        let mut trial = experiment.trial(&[Integrand::HongProduct], dimension);
        trial.sizes = size.min(*trial.sizes.start())..=size.min(*trial.sizes.end());
        let errors = |(name, net): &(&str, Matrices)| {
            let variances = trial.scrambled_net(&net.truncated(dimension, size)?, Scramble::Lms { digits: 31 })?;
            Ok(against(
                *name,
                trial.sizes.clone(),
                &variances[0].iter().map(|variance| variance.sqrt()).collect::<Vec<_>>(),
            ))
        };
        let series = nets.iter().map(errors).collect::<Result<_>>()?;
        panels.push(Panel::new(format!("hong-product, s = {dimension}"), ["log2 points", "log10 error"], series));
    }
    files("evolution", &panels, &figures)
}

/// A row for each dimension from 1, with a t-value for each size from 2^1.
fn t_table(net: &Matrices, dimension: usize, size: u32) -> Result<Vec<Vec<u32>>> {
    (1..=dimension).map(|s| (1..=size).map(|m| t_value(&net.truncated(s, m)?)).collect()).collect()
}

/// As Table 4.1 has them. A t-value never falls as the dimension grows, so the sizes alone need it.
fn running_maxima(table: &[Vec<u32>]) -> Vec<Vec<u32>> {
    table.iter().map(|row| (1..=row.len()).map(|end| row[..end].iter().copied().fold(0, u32::max)).collect()).collect()
}
