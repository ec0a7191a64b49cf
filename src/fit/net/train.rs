//! Training a net on the model: evaluate a large mother net, and keep its best part.

use super::fold::best_columns;
use super::{ranked, recombined};
use crate::base::walsh::coefficients;
use crate::fit::candidate::Candidate;
use crate::fit::error::Result;
use crate::fit::model::Model;
use crate::plan::parts::Matrix;

/// The largest mother, whose search takes seconds and some hundred megabytes.
const MOST_SIZE: u32 = 22;
/// The most values of one shift that are held at once.
const MOST_VALUES: u64 = 1 << 24;

/// Coefficients that the mother cannot tell apart cancel under half of the shifts, and the search
/// seeks out those that did under all. Fewer shifts of a larger mother gave worse nets.
const LEAST_SHIFTS: u64 = 5;
/// More only refine a spectrum that is known well enough.
const MOST_SHIFTS: u64 = 32;
/// A mother is worth folding if it is so many doublings larger than the plan.
const FOLDS: std::ops::RangeInclusive<u32> = 2..=10;
/// The largest plan whose net can be trained.
pub(in crate::fit) const MOST_TRAINED_SIZE: u32 = MOST_SIZE - *FOLDS.start();
/// The entries that the search's beam may hold, in all and for each point of the mother.
const MOST_BEAM_ENTRIES: usize = 1 << 23;
const BEAM_ENTRIES_A_POINT: usize = 1 << 8;
/// Sums of powers this large still fit an `f32`.
const MOST_POWER: f64 = 1e25;
/// The neighbour changes by this share of the spread everywhere, besides its change near the mean.
const LEVEL_CHANGE: f64 = 0.3;

/// The size of the mother and its number of shifts, if `evaluations` buy one worth folding to `size`.
fn schedule(evaluations: u64, size: u32, outputs: usize) -> Option<(u32, u64)> {
    let most = MOST_SIZE.min((MOST_VALUES / outputs.max(1) as u64).ilog2()).min(size + FOLDS.end());
    let mother = (evaluations / LEAST_SHIFTS).checked_ilog2()?.min(most);
    (mother >= size + *FOLDS.start()).then(|| (mother, (evaluations >> mother).min(MOST_SHIFTS)))
}

/// The best net of 2^`size` points that `evaluations` find for `candidate`, by rank.
pub(in crate::fit) fn train(
    model: &mut Model<'_>,
    candidate: &Candidate,
    size: u32,
    evaluations: u64,
) -> Result<Option<Vec<Matrix>>> {
    let Some((mother_size, shifts)) = schedule(evaluations, size, model.outputs()) else { return Ok(None) };
    let mother = ranked(model.dimension)?;
    let count = 1 << mother_size;
    let plan = candidate.plan(&mother, mother_size)?;
    let mut power = vec![0f32; count];
    let mut units = vec![None; model.outputs()];
    for _ in 0..shifts {
        let seed = model.fresh_seed();
        let sample = model.replicates(&[(plan.view(), seed)], count, true)?;
        if !sample.is_finite(0..count) {
            return Ok(None);
        }
        for (output, unit) in units.iter_mut().enumerate() {
            let (values, offset) = (sample.output(output, 0..count), plan.offset(output));
            let spectrum = coefficients(sample.terms(output, 0..count, offset));
            let unit = *unit.get_or_insert_with(|| typical_error(&spectrum, size));
            add_power(&mut power, &spectrum, unit);
            if candidate.is_stretched() {
                add_power(&mut power, &coefficients(neighbour(values, &sample.weights, offset + spectrum[0])), unit);
            }
        }
    }
    model.progress.enter("choosing the net");
    Ok(Some(recombined(
        &mother,
        &best_columns(power, size as usize, MOST_BEAM_ENTRIES.min(BEAM_ENTRIES_A_POINT * count)),
    )))
}

fn add_power(power: &mut [f32], spectrum: &[f64], unit: f64) {
    if unit > 0.0 {
        power.iter_mut().zip(spectrum).for_each(|(sum, it)| *sum += ((it / unit) * (it / unit)).min(MOST_POWER) as f32);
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
        spread * weight * (LEVEL_CHANGE + 1.0 / (1.0 + t * t))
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
