//! Training a net on the model: evaluate a large mother net, and keep its best part.

use super::candidate::Candidate;
use super::error::Result;
use super::fold::best_columns;
use super::model::Model;
use super::nets::{self, Matrix, recombined};
use super::walsh::coefficients;

/// The largest mother, whose search takes seconds and some hundred megabytes.
const MOST_SIZE: u32 = 22;
/// The most values of one shift that are held at once.
const MOST_VALUES: u64 = 1 << 24;

/// Coefficients that the mother cannot tell apart cancel under half of the shifts, and the search
/// seeks out those that did under all. Fewer shifts of a larger mother gave worse nets.
const LEAST_SHIFTS: u64 = 5;

/// The size of the mother and its number of shifts, if `evaluations` buy one worth folding to `size`.
fn schedule(evaluations: u64, size: u32, outputs: usize) -> Option<(u32, u64)> {
    let most = MOST_SIZE.min((MOST_VALUES / outputs.max(1) as u64).ilog2()).min(size + 10);
    let mother = (evaluations / LEAST_SHIFTS).checked_ilog2()?.min(most);
    (mother >= size + 2).then(|| (mother, (evaluations >> mother).min(32)))
}

/// The best net of 2^`size` points that `evaluations` find for `candidate`, by rank.
pub(super) fn train(
    model: &mut Model<'_>,
    candidate: &Candidate,
    size: u32,
    evaluations: u64,
) -> Result<Option<Vec<Matrix>>> {
    let Some((mother_size, shifts)) = schedule(evaluations, size, model.outputs()) else { return Ok(None) };
    let (mother, count) = (nets::ranked(model.dimension)?, 1 << mother_size);
    let plan = candidate.plan(&mother, mother_size)?;
    let (mut power, mut units) = (vec![0f32; count], vec![None; model.outputs()]);
    for _ in 0..shifts {
        let seed = model.fresh_seed();
        let sample = model.sample(&[(plan.view(), seed)], count)?;
        if !sample.is_finite(0..count) {
            return Ok(None);
        }
        for (output, unit) in units.iter_mut().enumerate() {
            let (values, offset) = (sample.output(output, 0..count), plan.offset(output));
            let spectrum =
                coefficients(values.clone().zip(&sample.weights).map(|(value, weight)| (value - offset) * weight));
            let unit = *unit.get_or_insert_with(|| typical_error(&spectrum, size));
            add_power(&mut power, &spectrum, unit);
            if candidate.stretches().next().is_some() {
                add_power(&mut power, &coefficients(neighbour(values, &sample.weights, offset + spectrum[0])), unit);
            }
        }
    }
    model.progress.enter("choosing the net");
    Ok(Some(recombined(&mother, &best_columns(power, size as usize, (1 << 23).min(count << 8)))))
}

fn add_power(power: &mut [f32], spectrum: &[f64], unit: f64) {
    if unit > 0.0 {
        power.iter_mut().zip(spectrum).for_each(|(sum, it)| *sum += ((it / unit) * (it / unit)).min(1e25) as f32);
    }
}

/// How the integrand might change under other parameters: by a smooth function of its own value.
///
/// The search seeks out coefficients that are 0 by accident. Those of this change are not, so adding
/// its power keeps the net good for the model's neighbours.
fn neighbour(values: impl Iterator<Item = f64> + Clone, weights: &[f64], mean: f64) -> impl Iterator<Item = f64> {
    let spread = values.clone().zip(weights).map(|(value, weight)| (value - mean).abs() * weight).sum::<f64>()
        / weights.len() as f64;
    values.zip(weights).map(move |(value, weight)| {
        let t = (value - mean) / (2.0 * spread).max(f64::MIN_POSITIVE);
        spread * weight * (0.3 + 1.0 / (1.0 + t * t))
    })
}

/// The error of a middling net of 2^`size` points inside the mother: the unit in which outputs are added.
fn typical_error(spectrum: &[f64], size: u32) -> f64 {
    let mut largest = vec![0f64; 1 << size];
    for block in spectrum.chunks_exact(1 << size) {
        largest.iter_mut().zip(block).for_each(|(largest, it)| *largest = largest.max(it.abs()));
    }
    largest.retain(|&it| it > 0.0);
    largest.sort_by(f64::total_cmp);
    largest.get(largest.len() / 2).copied().unwrap_or(0.0)
}
