//! How much the variance depends on which scramble was drawn.

use super::contender::{Contender, Field};
use super::measure::{Trial, median};
use super::{File, Integrand};
use crate::offline::error::Result;
use crate::offline::plot::{self, Mark, Panel, Series};
use crate::offline::search::Method;

const BINS: usize = 24;
const SCRAMBLES: &str = "random scrambles";

type Curve = Vec<(f64, f64)>;

/// The outline of a histogram, and its height.
fn histogram(values: &[f64]) -> (Curve, f64) {
    let finite = || values.iter().copied().filter(|value| value.is_finite());
    let (low, high) = (finite().fold(f64::INFINITY, f64::min), finite().fold(f64::NEG_INFINITY, f64::max));
    let (width, mut counts) = ((high - low) / BINS as f64, [0.0; BINS]);
    finite().for_each(|value| counts[(((value - low) / width) as usize).min(BINS - 1)] += 1.0);
    let steps = (0..)
        .zip(counts)
        .flat_map(|(bin, count): (u32, _)| [bin, bin + 1].map(|edge| (low + f64::from(edge) * width, count)));
    ([(low, 0.0)].into_iter().chain(steps).chain([(high, 0.0)]).collect(), counts.into_iter().fold(0.0, f64::max))
}

pub(super) fn spread(field: &Field) -> Result<Vec<File>> {
    let experiment = &field.experiment;
    let size = *experiment.log2_points.end();
    let mut integrands = experiment.chosen(&Integrand::PAPER);
    integrands.extend(experiment.integrands.iter().find(|&&named| named == Integrand::PolynomialFromZero));
    if integrands.is_empty() {
        return Ok(Vec::new());
    }
    let mut csv = "integrand,dimension,log2_points,scramble,variance\n".to_owned();
    let mut summary = "integrand,dimension,log2_points,figure,log10_variance\n".to_owned();
    let (mut histograms, mut scatters) = (Vec::new(), Vec::new());
    for &dimension in &experiment.dimensions {
        let trial = Trial { sizes: size..=size, ..experiment.trial(&integrands, dimension) };
        let scrambles = field.scrambles(&trial, experiment.scrambles)?;
        let logs = |f: usize| scrambles.iter().map(|variances| variances[f][0].log10()).collect::<Vec<_>>();
        let mut marked = Vec::new();
        for contender in field.with_ours(&[Contender::Paper(Method::Fixed), Contender::LmsMean, Contender::Sobol]) {
            let logs: Vec<f64> =
                field.variances(contender, &trial)?.iter().map(|variances| variances[0].log10()).collect();
            marked.extend((!logs[0].is_nan()).then(|| (field.name(contender, dimension), logs)));
        }
        let with_marks = |mark: Mark, points: &dyn Fn(&[f64]) -> Curve, scrambles: Series| {
            marked.iter().map(|(name, logs)| Series::new(name, mark, points(logs))).chain([scrambles]).collect()
        };

        for (f, integrand) in integrands.iter().enumerate() {
            let (key, own) = (format!("{},{dimension},{size}", integrand.name()), logs(f));
            csv.extend(
                scrambles
                    .iter()
                    .enumerate()
                    .map(|(number, variances)| format!("{key},{number},{:e}\n", variances[f][0])),
            );
            let count = own.len() as f64;
            let statistics = [
                ("mean of log10 over scrambles", own.iter().sum::<f64>() / count),
                ("median scramble", median(own.clone())),
                ("best scramble", own.iter().copied().fold(f64::INFINITY, f64::min)),
                ("worst scramble", own.iter().copied().fold(f64::NEG_INFINITY, f64::max)),
                (
                    "mean over the scrambles drawn",
                    (scrambles.iter().map(|variances| variances[f][0]).sum::<f64>() / count).log10(),
                ),
            ];
            let rows = statistics.into_iter().chain(marked.iter().map(|(name, logs)| (name.as_str(), logs[f])));
            summary.extend(rows.map(|(name, value)| format!("{key},{},{value:.3}\n", super::field(name))));

            let (outline, height) = histogram(&own);
            let line = |logs: &[f64]| vec![(logs[f], 0.0), (logs[f], height / 2.0)];
            let series = with_marks(Mark::Outline, &line, Series::new(SCRAMBLES, Mark::Outline, outline));
            let title = format!("{}, s = {dimension}, k = {size}", integrand.name());
            histograms.push(Panel::new(title, ["log10 variance", "scrambles"], series));

            let g = (f + 1) % integrands.len();
            let dots = Series::new(SCRAMBLES, Mark::Dots(2), own.into_iter().zip(logs(g)));
            let series = with_marks(Mark::Dots(5), &|logs| vec![(logs[f], logs[g])], dots);
            let title = format!("log10 variance, s = {dimension}, k = {size}");
            scatters.extend((f != g).then(|| Panel::new(title, [f, g].map(|f| integrands[f].name()), series)));
        }
    }
    histograms.append(&mut scatters);
    Ok(vec![
        File::new("spread.csv", csv),
        File::new("spread-summary.csv", summary),
        File::new("spread.svg", plot::grid(&histograms, 4)?),
    ])
}
