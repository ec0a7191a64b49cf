//! What a table must look like, which tells its readings apart.

use super::cell::Number;
use super::lines::{Row, error_at};
use crate::offline::error::{Error, Result};
use crate::transform::CorrelatedNormals;

/// Entries that a program worked out twice agree to this share of their variances.
const AGREEMENT: f64 = 1e-12;
/// So many first values that count up are row numbers, and no chance.
const ROWS_TO_COUNT: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Any,
    Covariance,
    Outputs { points: usize, outputs: Option<usize> },
}

impl Shape {
    pub(super) fn table(self, mut rows: Vec<Row>) -> Result<Vec<Vec<f64>>> {
        match self {
            Self::Any => rows.iter().map(filled).collect(),
            Self::Covariance => {
                let as_it_is = covariance(&rows);
                // A title that ends in a number, or a heading of numbers, looks like a row.
                while as_it_is.is_err() && rows.len() > 1 && (rows[0].has_label || counts_up(&rows[0].cells)) {
                    rows.remove(0);
                    if let Ok(matrix) = covariance(&rows) {
                        return Ok(matrix);
                    }
                    if rows.len() > 1
                        && rows[0].has_label == rows[1].has_label
                        && rows[0].cells.len() == rows[1].cells.len()
                    {
                        break;
                    }
                }
                as_it_is
            }
            Self::Outputs { points, outputs } => {
                // Writers of tables put column numbers over the rows.
                if rows.len() == points + 1 && counts_up(&rows[0].cells) {
                    rows.remove(0);
                }
                model_outputs(&rows, points, outputs)
            }
        }
    }
}

fn filled(row: &Row) -> Result<Vec<f64>> {
    let values = row.cells.iter().map(|cell| cell.map(|number| number.value)).collect::<Option<_>>();
    values.ok_or_else(|| error_at(row.line, "a cell is empty: put its number back"))
}

/// Whether the cells are 0, 1, 2, ... or 1, 2, 3, ...
fn counts_up(cells: &[Option<Number>]) -> bool {
    let from = |start: u32| {
        cells.iter().zip(start..).all(|(cell, count)| cell.is_some_and(|own| own.value == f64::from(count)))
    };
    from(0) || from(1)
}

fn first_cells(rows: &[Row]) -> Vec<Option<Number>> {
    rows.iter().map(|row| row.cells.first().copied().flatten()).collect()
}

fn model_outputs(rows: &[Row], points: usize, outputs: Option<usize>) -> Result<Vec<Vec<f64>>> {
    if rows.len() != points {
        let lines = rows.len();
        return Err(Error::format(format_args!(
            "it printed {lines} lines for {points} points, and must print one for each"
        )));
    }
    let width = outputs.or(rows.first().map(|row| row.cells.len())).unwrap_or(0);
    if rows.len() >= ROWS_TO_COUNT && rows[0].cells.len() > 1 && counts_up(&first_cells(rows)) {
        return Err(error_at(rows[0].line, "each line starts with its row number: print the values alone"));
    }
    if let Some(row) = rows.iter().find(|row| row.cells.len() != width || row.has_label != rows[0].has_label) {
        let count = row.cells.len();
        let cause =
            format_args!("it has {count} values where others have {width}, or a label that they lack: print all alike");
        return Err(error_at(row.line, cause));
    }
    rows.iter().map(filled).collect()
}

fn covariance(rows: &[Row]) -> Result<Vec<Vec<f64>>> {
    let size = rows.len();
    if size == 0 {
        return Err(Error::format("it holds no numbers: give the matrix, with a row to a line"));
    }
    if size > crate::plan::layout::MAX_DIMENSION {
        return Err(Error::format(format_args!("it has {size} rows: a model has at most 1024 inputs")));
    }
    let has_row_numbers = rows[size - 1].cells.len() == size + 1 && counts_up(&first_cells(rows));
    // The rows of an upper triangle may start at the diagonal.
    let starts_at_diagonal = size > 1 && rows.iter().enumerate().all(|(i, row)| row.cells.len() == size - i);
    let at = |i: usize, j: usize| {
        let place = if starts_at_diagonal { j.checked_sub(i)? } else { j + usize::from(has_row_numbers) };
        rows[i].cells.get(place).copied().flatten()
    };
    let is_lower = (0..size).all(|i| (i + 1..size).all(|j| at(i, j).is_none()));
    let is_upper = (0..size).all(|i| (0..i).all(|j| at(i, j).is_none()));
    let mut entries = Vec::with_capacity(size * size);
    for (i, row) in rows.iter().enumerate() {
        let count = row.cells.iter().flatten().count() - usize::from(has_row_numbers);
        let misfit = || {
            error_at(
                row.line,
                format_args!(
                    "the matrix has {size} rows, and this one has {count} numbers: give a square or a triangle"
                ),
            )
        };
        if row.cells.len() > size + usize::from(has_row_numbers) {
            return Err(misfit());
        }
        for j in 0..size {
            let (i, j) = if is_lower {
                (i.max(j), i.min(j))
            } else if is_upper {
                (i.min(j), i.max(j))
            } else {
                (i, j)
            };
            entries.push(at(i, j).ok_or_else(misfit)?);
        }
    }
    symmetrize(&mut entries, rows)?;
    Ok(with_rounding_mended(&entries, size)?.chunks(size).map(<[f64]>::to_vec).collect())
}

/// Gives each pair of mirror images the value with more digits, if they agree to their own rounding.
fn symmetrize(entries: &mut [Number], rows: &[Row]) -> Result<()> {
    let size = rows.len();
    for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let (lower, upper) = (entries[i * size + j], entries[j * size + i]);
        let scale = (entries[i * size + i].value * entries[j * size + j].value).abs().sqrt();
        let difference = (lower.value - upper.value).abs();
        if difference.is_nan() || difference > lower.rounding + upper.rounding + AGREEMENT * scale {
            let (lower, upper, column) = (lower.value, upper.value, j + 1);
            let cause = format_args!(
                "column {column} is {lower} and its mirror image is {upper}: the matrix must be symmetric"
            );
            return Err(error_at(rows[i].line, cause));
        }
        let better = if upper.rounding < lower.rounding && difference > AGREEMENT * scale { upper } else { lower };
        entries[i * size + j] = better;
        entries[j * size + i] = better;
    }
    Ok(())
}

/// By Gershgorin's theorem, rounding lowers no eigenvalue by more than a row's sum of it.
fn with_rounding_mended(entries: &[Number], size: usize) -> Result<Vec<f64>> {
    let mut values: Vec<f64> = entries.iter().map(|entry| entry.value).collect();
    let check = |values: &[f64]| CorrelatedNormals::new(&vec![0.0; size], values, Vec::new()).map(drop);
    let Err(error) = check(&values) else { return Ok(values) };
    for (i, row) in entries.chunks(size).enumerate() {
        values[i * size + i] += row.iter().map(|entry| entry.rounding).sum::<f64>();
    }
    check(&values).map(|()| values).map_err(|_| Error::format(error))
}
