//! The studies that plot a figure against the size.

use super::contender::Contender::{self, *};
use super::contender::{Field, PAPER_DIGITS};
use super::{File, Integrand};
use crate::offline::error::Result;
use crate::offline::merit::{Formula, Wafom};
use crate::offline::plot::{self, Mark, Panel, Series};
use crate::offline::search::Method;

const SEARCHES: [Contender; 4] =
    [Paper(Method::Fixed), Paper(Method::ExtDim), Paper(Method::ExtSize), Paper(Method::ExtTwo)];

/// One contender's figure at each size, NaN where it has none.
struct Curve {
    /// The integrand or the formula.
    subject: String,
    dimension: usize,
    contender: Contender,
    values: Vec<f64>,
}

fn variances(
    field: &Field,
    integrands: &[Integrand],
    dimensions: &[usize],
    others: &[Contender],
) -> Result<Vec<Curve>> {
    let (integrands, mut curves) = (field.experiment.chosen(integrands), Vec::new());
    for &dimension in dimensions.iter().filter(|_| !integrands.is_empty()) {
        for contender in field.with_ours(others) {
            let by_integrand = field.variances(contender, &field.experiment.trial(&integrands, dimension))?;
            curves.extend(integrands.iter().zip(by_integrand).map(|(integrand, values)| Curve {
                subject: integrand.name(),
                dimension,
                contender,
                values,
            }));
        }
    }
    Ok(curves)
}

/// The CSV of all the curves, then each of the `plots`: a name and the contenders beside ours.
fn files(
    field: &Field,
    curves: &[Curve],
    name: &str,
    [subject, figure]: [&str; 2],
    plots: &[(&str, &[Contender])],
) -> Result<Vec<File>> {
    let Some(first) = curves.first() else { return Ok(Vec::new()) };
    let points = |curve: &Curve| {
        field.experiment.log2_points.clone().zip(curve.values.clone()).filter(|(_, value)| !value.is_nan())
    };
    let mut csv = format!("{subject},dimension,method,log2_points,{}\n", figure.to_lowercase());
    for curve in curves {
        let method = super::field(&field.name(curve.contender, curve.dimension));
        csv.extend(
            points(curve)
                .map(|(size, value)| format!("{},{},{method},{size},{value:e}\n", curve.subject, curve.dimension)),
        );
    }
    let mut files = vec![File::new(format!("{name}.csv"), csv)];
    for (name, others) in plots {
        let panel = |key: &Curve| {
            let curve_of = |contender: Contender| {
                curves.iter().find(|curve| {
                    (&curve.subject, curve.dimension, curve.contender) == (&key.subject, key.dimension, contender)
                })
            };
            let series = |curve: &Curve| {
                let logarithms = points(curve).map(|(size, value)| (size.into(), value.log10()));
                Series::new(field.name(curve.contender, curve.dimension), Mark::Curve, logarithms)
            };
            let all = field.with_ours(others).into_iter().filter_map(curve_of).map(series);
            let (title, side) = (format!("{}, s = {}", key.subject, key.dimension), format!("log10 {figure}"));
            Panel::new(title, ["log2 points", &side], all.filter(|series| !series.points.is_empty()).collect())
        };
        let panels: Vec<Panel> = curves.iter().filter(|curve| curve.contender == first.contender).map(panel).collect();
        files.push(File::new(format!("{name}.svg"), plot::grid(&panels, 4)?));
    }
    Ok(files)
}

const VARIANCE: [&str; 2] = ["integrand", "variance"];

pub(super) fn variance(field: &Field) -> Result<Vec<File>> {
    let randomizations = [SEARCHES[0], LmsMean, LmsMedian, Lms31, LmsK, MonteCarlo, Sobol];
    let curves = variances(
        field,
        &Integrand::PAPER,
        &field.experiment.dimensions,
        &[&randomizations[..], &SEARCHES[1..]].concat(),
    )?;
    let searches = [SEARCHES[0], LmsMean, SEARCHES[1], SEARCHES[2], SEARCHES[3], Sobol];
    files(field, &curves, "variance", VARIANCE, &[("variance", &randomizations), ("variance-by-search", &searches)])
}

pub(super) fn genz(field: &Field) -> Result<Vec<File>> {
    let others = [Sobol, LmsMean, LmsMedian, MonteCarlo];
    let curves = variances(field, &Integrand::GENZ, &field.experiment.dimensions, &others)?;
    files(field, &curves, "genz", VARIANCE, &[("genz", &others)])
}

pub(super) fn higher_order(field: &Field) -> Result<Vec<File>> {
    let others = [1, 2, 3].map(HigherOrder);
    let mut curves = variances(field, &Integrand::PAPER, &field.experiment.dimensions, &others)?;
    curves.extend(variances(field, &[Integrand::Dick], &[2], &others)?);
    files(field, &curves, "higher-order", VARIANCE, &[("higher-order", &others)])
}

pub(super) fn lattices(field: &Field) -> Result<Vec<File>> {
    let others = [LmsMean, Lattice { tent: false }, Lattice { tent: true }, Interlaced(2), Interlaced(3)];
    let integrands = [&Integrand::PAPER[..], &[Integrand::Periodic], &Integrand::GENZ[4..]].concat();
    let curves = variances(field, &integrands, &field.experiment.dimensions, &others)?;
    files(field, &curves, "lattices", VARIANCE, &[("lattices", &others)])
}

pub(super) fn wafom(field: &Field) -> Result<Vec<File>> {
    let others = [SEARCHES[0], LmsMean, SEARCHES[1], SEARCHES[2], SEARCHES[3], Sobol];
    let mut curves = Vec::new();
    for &dimension in &field.experiment.dimensions {
        for (formula, subject) in [(Formula::My, "wafom-my"), (Formula::Gy, "wafom-gy")] {
            let wafom = Wafom { digits: Some(PAPER_DIGITS), ..Wafom::new(formula) };
            for contender in field.with_ours(&others) {
                let at = |size: u32| {
                    let net =
                        field.net(if contender == LmsMean { Sobol } else { contender }, formula, dimension, size)?;
                    let figures =
                        net.map(|net| {
                            if contender == LmsMean { wafom.scramble_mean_by_size(&net) } else { wafom.by_size(&net) }
                        })
                        .transpose()?;
                    Ok(figures
                        .map(|figures| figures[size as usize])
                        .filter(|figure| figure.is_resolved())
                        .map_or(f64::NAN, |figure| figure.value))
                };
                let values = field.experiment.log2_points.clone().map(at).collect::<Result<_>>()?;
                curves.push(Curve { subject: subject.to_owned(), dimension, contender, values });
            }
        }
    }
    files(field, &curves, "wafom", ["formula", "WAFOM"], &[("wafom", &others)])
}
