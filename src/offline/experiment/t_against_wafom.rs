//! Matsumoto and Ohori's section 5.2: which picks the better random nets, the t-value or the WAFOM?

use super::chart::{curve, files};
use super::contender::Field;
use super::measure::Trial;
use super::{Experiment, File, Integrand};
use crate::base::hash::hash;
use crate::base::parallel;
use crate::offline::Matrices;
use crate::offline::error::Result;
use crate::offline::merit::{Formula, Wafom, t_value};
use crate::offline::plot::Panel;

const DIMENSION: u64 = 4;
const SIZE: u32 = 12;
const INTEGRANDS: [Integrand; 2] = [Integrand::Hellekalek, Integrand::Hamukazu];

/// A net that is kept as its key.
#[derive(Clone, Copy)]
struct Drawn {
    key: u64,
    t: u32,
    wafom: f64,
}

fn net(key: u64) -> Result<Matrices> {
    let matrix = |j: u64| (0..SIZE).map(|c| hash(hash(key, j), c.into())).collect();
    Matrices::new((0..DIMENSION).map(matrix).collect(), 64)?.with_digits(32)
}

pub(super) fn study(field: &Field) -> Result<Vec<File>> {
    let experiment = &field.experiment;
    let draw = |number: usize| -> Result<Drawn> {
        let key = hash(experiment.seed, number as u64);
        let net = net(key)?;
        Ok(Drawn { key, t: t_value(&net)?, wafom: Wafom::new(Formula::M).by_size(&net)?[SIZE as usize].value })
    };
    let count = experiment.draws as usize * if experiment.papers_sizes { 100 } else { 20 };
    let mut by_t = parallel::try_map(count, draw)?;
    let mut by_wafom = by_t.clone();
    by_t.sort_by_key(|drawn| drawn.t);
    by_wafom.sort_by(|a, b| a.wafom.total_cmp(&b.wafom));

    // Each class by WAFOM has as many nets as that by t.
    let (mut classes, mut rest) = (Vec::new(), &by_wafom[..]);
    for class in by_t.chunk_by(|a, b| a.t == b.t) {
        let (twin, later) = rest.split_at(class.len());
        classes.push((f64::from(class[0].t), class.len(), [errors(experiment, class)?, errors(experiment, twin)?]));
        rest = later;
    }
    let counts = curve("nets", classes.iter().map(|&(t, nets, _)| (t, 100.0 * nets as f64 / count as f64)));
    let mut panels = vec![Panel::new(format!("{count} random nets, s = 4, k = 12"), ["t", "percent"], vec![counts])];
    for (f, title) in ["Hellekalek's function", "Hamukazu's function"].into_iter().enumerate() {
        let graded = |(by, name): (usize, &str)| curve(name, classes.iter().map(|(t, _, errors)| (*t, errors[by][f])));
        let series = ["graded by t", "graded by WAFOM"].into_iter().enumerate().map(graded).collect();
        panels.push(Panel::new(title, ["class", "log2 root mean square error"], series));
    }
    files("t-against-wafom", &panels, &[])
}

/// For each integrand, log2 of the root mean square error under shifts, over nets from all through the class.
fn errors(experiment: &Experiment, class: &[Drawn]) -> Result<[f64; 2]> {
    let variances = |drawn: &Drawn| {
        let (dimension, replicates) = (DIMENSION as usize, experiment.shifts);
        Trial { integrands: &INTEGRANDS, dimension, sizes: SIZE..=SIZE, replicates, seed: !drawn.key }
            .shifted(&net(drawn.key)?)
    };
    let step = class.len().div_ceil(experiment.draws.div_ceil(5) as usize);
    let all = class.iter().step_by(step).map(variances).collect::<Result<Vec<_>>>()?;
    Ok([0, 1].map(|f| (all.iter().map(|variances| variances[f][0]).sum::<f64>() / all.len() as f64).log2() / 2.0))
}
