//! Whether a model still gives the values that a journal holds.

use super::layout::Row;

/// The two points are run up to so many times. A model that never varies in those is taken to repeat itself.
const MOST_ROUNDS: usize = 6;
/// A noisy event gives one value many times running. So if the new value is among the stored ones, it gets so many.
const MOST_ROUNDS_FOR_EVENT: usize = 32;
/// Noise explains a difference of up to so many times the range that it has shown.
const REACH_OF_NOISE: f64 = 20.0;
/// A value is rare if it lies so many times the middle half's range from the median.
const FENCE: f64 = 3.0;
/// Rounding, in the model or in a spreadsheet, moves a value by under these shares of its size and of the outputs' range.
const ROUNDING: [f64; 2] = [1e-11, 1e-9];
/// The share of both for a model that works in `f32`, whose sums may depend on the size of the batch.
const SINGLE_ROUNDING: f64 = 1e-5;

/// One output's stored values.
struct Column {
    median: f64,
    middle_range: f64,
    range: f64,
}

impl Column {
    fn of(rows: &[&Row], output: usize) -> Self {
        let mut values: Vec<f64> = rows.iter().map(|row| row.values[output]).collect();
        values.sort_by(f64::total_cmp);
        let quartile = |number: usize| values[(values.len() - 1) * number / 4];
        Self { median: quartile(2), middle_range: quartile(3) - quartile(1), range: quartile(4) - quartile(0) }
    }

    /// Whether the model could give both values at one point, if it has shown so much `noise`.
    fn explains(&self, stored: f64, fresh: f64, noise: f64) -> bool {
        let is_rare = |value: f64| (value - self.median).abs() > FENCE * self.middle_range;
        let is_single = f64::from(fresh as f32) == fresh && fresh.fract() != 0.0;
        let [of_size, of_range] = if is_single { [SINGLE_ROUNDING; 2] } else { ROUNDING };
        let reach = of_size * fresh.abs() + of_range * self.range + REACH_OF_NOISE * noise;
        // A few runs need not show noise that is seldom large.
        (stored - fresh).abs() <= reach || (is_rare(stored) && !is_rare(fresh) && fresh.is_finite())
    }
}

/// Runs two of the `rows` again, and says what has changed, if anything has. One is the row furthest from the median,
/// since a payoff is the same at most points.
pub(super) fn change<E>(
    rows: &[&Row],
    mut model: impl FnMut(&[f64]) -> Result<Vec<f64>, E>,
) -> Result<Option<String>, E> {
    let Some(&first) = rows.first() else { return Ok(None) };
    let width = first.values.len();
    let columns: Vec<Column> = (0..width).map(|output| Column::of(rows, output)).collect();
    let distance = |row: &Row| (row.values[0] - columns[0].median).abs();
    let furthest = rows.iter().copied().max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(first);
    let stored = [&first.values[..], &furthest.values].concat();

    let (mut ranges, mut change) = (vec![[f64::MAX, f64::MIN]; 2 * width], None);
    for round in 0..MOST_ROUNDS_FOR_EVENT {
        // Noise that repeats in every batch shows only if a point changes its place.
        let (mut points, is_swapped) = ([&first.point[..], &furthest.point], round % 2 == 1);
        points.rotate_left(usize::from(is_swapped));
        let mut fresh = model(&points.concat())?;
        if fresh.len() != stored.len() {
            return Ok(Some(format!("it has {width} outputs and the model has {}", fresh.len() / 2)));
        }
        fresh.rotate_left(usize::from(is_swapped) * width);
        ranges.iter_mut().zip(&fresh).for_each(|(own, &value)| *own = [own[0].min(value), own[1].max(value)]);
        let noise = |output: usize| [ranges[output], ranges[width + output]].map(|[least, most]| most - least);
        let is_explained = |i: usize| {
            columns[i % width].explains(stored[i], fresh[i], noise(i % width).into_iter().fold(0.0, f64::max))
        };
        let Some(i) = (0..2 * width).find(|&i| !is_explained(i)) else { return Ok(None) };
        let point = &[first, furthest][i / width].point;
        change =
            Some(format!("it has {:?} at the inputs {point:?}, where the model now gives {:?}", stored[i], fresh[i]));
        if round + 1 >= MOST_ROUNDS && rows.iter().all(|row| row.values[i % width] != fresh[i]) {
            break;
        }
    }
    Ok(change)
}
