//! From a matrix as it was laid out to a valid covariance, to the precision of its own digits.

use super::cell::Number;
use super::lines::error_at;
use super::matrix::{Matrix, Part};
use crate::offline::error::{Error, Result};
use crate::transform::CorrelatedNormals;

/// Entries that a program worked out twice agree to this share of their variances.
const AGREEMENT: f64 = 1e-12;
/// However coarse its digits are, a matrix whose correlations must shrink by more than this is invalid.
const MOST_SHRINKING: f64 = 0.05;
/// The shrinking that rounding allows is halved up to so many times, while that is enough.
const MOST_HALVINGS: usize = 6;
const NAMES_SHOWN: usize = 4;

/// The whole matrix, and a line that says how its file was understood.
pub(super) fn validated(matrix: &Matrix) -> Result<(Vec<Vec<f64>>, String)> {
    let size = matrix.rows.len();
    let mut entries = Vec::with_capacity(size * size);
    for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
        entries.push(entry(matrix, i.max(j), i.min(j))?);
    }
    let shrinking = shrinking_needed(&entries, size)?;
    let rows = shrunk(&entries, size, shrinking).chunks(size).map(<[f64]>::to_vec).collect();
    Ok((rows, description(matrix, shrinking)))
}

/// The entry in row `i` and a column `j` up to that. Of two mirror images, it is the one with more digits.
fn entry(matrix: &Matrix, i: usize, j: usize) -> Result<Number> {
    let at = |row: usize, place: usize| matrix.rows[row].numbers[place];
    let (lower, upper) = match matrix.part {
        Part::Lower => return Ok(at(i, j)),
        Part::Upper => return Ok(at(j, i - j)),
        Part::Square => (at(i, j), at(j, i)),
    };
    let noise = AGREEMENT * at(i, i).value.abs().sqrt() * at(j, j).value.abs().sqrt();
    let difference = (lower.value - upper.value).abs();
    if difference > lower.rounding + upper.rounding + noise {
        let (lower, upper, column) = (lower.value, upper.value, j + 1);
        let cause = format_args!(
            "column {column} is {lower:?} and its mirror image is {upper:?}: the matrix must be symmetric"
        );
        return Err(error_at(matrix.rows[i].line, cause));
    }
    Ok(if upper.rounding < lower.rounding && difference > noise { upper } else { lower })
}

/// The values, with every correlation divided by 1 + `shrinking`.
fn shrunk(entries: &[Number], size: usize, shrinking: f64) -> Vec<f64> {
    let divisor = |place: usize| if place.is_multiple_of(size + 1) { 1.0 } else { 1.0 + shrinking };
    entries.iter().enumerate().map(|(place, entry)| entry.value / divisor(place)).collect()
}

/// About the least shrinking that leaves no negative eigenvalue, if rounding explains it.
fn shrinking_needed(entries: &[Number], size: usize) -> Result<f64> {
    let check = |shrinking| CorrelatedNormals::new(&vec![0.0; size], &shrunk(entries, size, shrinking), Vec::new());
    let Err(error) = check(0.0) else { return Ok(0.0) };
    let most = rounding_of_correlations(entries, size).min(MOST_SHRINKING);
    let halvings = std::iter::successors(Some(most), |shrinking| Some(shrinking / 2.0)).take(1 + MOST_HALVINGS);
    halvings.take_while(|&shrinking| check(shrinking).is_ok()).last().ok_or_else(|| Error::format(error))
}

/// By Gershgorin's theorem, rounding lowers no eigenvalue of the correlations by more than a row's sum of it.
fn rounding_of_correlations(entries: &[Number], size: usize) -> f64 {
    let variance = |i: usize| entries[i * size + i];
    let of_entry = |i: usize, j: usize| {
        let (entry, first, second) = (entries[i * size + j], variance(i), variance(j));
        let of_deviations = (first.rounding / first.value + second.rounding / second.value) / 2.0;
        (entry.rounding + entry.value.abs() * of_deviations) / (first.value.sqrt() * second.value.sqrt())
    };
    let varying = || (0..size).filter(|&i| variance(i).value > 0.0);
    varying().map(|i| varying().filter(|&j| j != i).map(|j| of_entry(i, j)).sum()).fold(0.0, f64::max)
}

fn description(matrix: &Matrix, shrinking: f64) -> String {
    let size = matrix.rows.len();
    let mut text = format!("{size} {}", if size == 1 { "input" } else { "inputs" });
    let labels: Vec<&str> = matrix.rows.iter().map(|row| row.label.as_str()).collect();
    let heading: Vec<&str> = matrix.heading.iter().map(String::as_str).collect();
    if let Some(names) = [labels, heading].iter().find(|names| names.len() == size && !names[0].is_empty()) {
        let more = if size > NAMES_SHOWN { ", ..." } else { "" };
        text += &format!(": {}{more}", names[..size.min(NAMES_SHOWN)].join(", "));
    }
    text += match matrix.part {
        Part::Square => "; whole matrix",
        Part::Lower => "; lower triangle",
        Part::Upper => "; upper triangle",
    };
    for line in &matrix.captions {
        text += &format!("; line {line} is a caption");
    }
    if shrinking > 0.0 {
        text += &format!("; the correlations are shrunk by {shrinking:.0e} to undo their rounding");
    }
    text
}
