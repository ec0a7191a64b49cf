//! Tables of real numbers, as programs print them and as spreadsheets save them.
//!
//! A comma may part two cells, mark decimals or group thousands. So a text is read in each way, and the readings
//! that are not of the expected shape are dropped. If different ones are left, the user is asked.

mod cell;
mod lines;
mod shape;

use lines::Commas;
use shape::Shape;

use super::text::decode;
use crate::offline::error::{Error, Result};

/// The character between a number's units and its tenths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum DecimalMark {
    /// As in 1,234.5
    Point,
    /// As in 1.234,5
    Comma,
}

/// Reads rows of real numbers: a row to a line, with commas, semicolons, tabs or spaces between them. Titles, row
/// labels, quotes and comments are passed over.
///
/// # Errors
/// If a cell is no number, or the text reads two ways. The message names the line.
///
/// ```
/// assert_eq!(prenet::offline::format::read_numbers(b"1, 0.5\r\n0.5; 2e0 # last")?, [[1.0, 0.5], [0.5, 2.0]]);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn read_numbers(bytes: &[u8]) -> Result<Vec<Vec<f64>>> {
    read(bytes, None, Shape::Any)
}

/// Reads a covariance or correlation matrix, whole or as one triangle. The result is symmetric. If the file's
/// rounding alone gives it a negative eigenvalue, its diagonal is raised by that rounding.
///
/// # Errors
/// If it is no such matrix, or reads two ways and `mark` is not given.
///
/// ```
/// let matrix = prenet::offline::format::read_covariance(b",A,B\nA,4,\nB,1.2,2.25", None)?;
/// assert_eq!(matrix, [[4.0, 1.2], [1.2, 2.25]]);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn read_covariance(bytes: &[u8], mark: Option<DecimalMark>) -> Result<Vec<Vec<f64>>> {
    read(bytes, mark, Shape::Covariance)
}

/// Reads what a model printed for so many `points`: a line for each, all with as many values, which is `outputs` if
/// that is known.
///
/// # Errors
/// If the counts are wrong, a cell is no number, or it reads two ways and `mark` is not given.
///
/// ```
/// let rows = prenet::offline::format::read_outputs(b"0.119D+00\n2.27-118\n", 2, None, None)?;
/// assert_eq!(rows, [[0.119], [2.27e-118]]);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn read_outputs(
    bytes: &[u8],
    points: usize,
    outputs: Option<usize>,
    mark: Option<DecimalMark>,
) -> Result<Vec<Vec<f64>>> {
    read(bytes, mark, Shape::Outputs { points, outputs })
}

/// A `mark` only settles a doubt. One flag serves a user's matrix and the model's output, which need not agree.
fn read(bytes: &[u8], mark: Option<DecimalMark>, shape: Shape) -> Result<Vec<Vec<f64>>> {
    let text = decode(bytes)?;
    match read_with(&text, mark, shape) {
        Err(error) if mark.is_some() => read_with(&text, None, shape).map_err(|_| error),
        table => table,
    }
}

fn read_with(text: &str, mark: Option<DecimalMark>, shape: Shape) -> Result<Vec<Vec<f64>>> {
    let (mut tables, mut first_error) = (Vec::<Vec<Vec<f64>>>::new(), None);
    for (commas, mark) in readings(text, mark) {
        match lines::rows(text, commas, mark).and_then(|rows| shape.table(rows)) {
            Ok(table) if tables.is_empty() && is_beyond_doubt(&table, text, shape) => return Ok(table),
            Ok(table) if !tables.iter().any(|known| first_difference(known, &table).is_none()) => tables.push(table),
            Ok(_) => {}
            Err(error) => drop(first_error.get_or_insert(error)),
        }
    }
    if let [one, other, ..] = &tables[..] {
        let (one, other) = first_difference(one, other).unwrap_or_default();
        return Err(Error::format(format_args!(
            "a row reads as {one:?} with a decimal point, and as {other:?} with a decimal comma: \
             pass --decimal point or --decimal comma"
        )));
    }
    tables.pop().ok_or_else(|| first_error.unwrap_or_else(|| Error::format("it holds no numbers")))
}

/// The ways to read a text, the likeliest first.
fn readings(text: &str, mark: Option<DecimalMark>) -> Vec<(Commas, DecimalMark)> {
    use DecimalMark::{Comma, Point};
    let has_comma = text.contains(',');
    let mut readings = Vec::new();
    if mark != Some(Comma) {
        readings.push((Commas::Split, Point));
        readings.extend((has_comma && mark.is_none()).then_some((Commas::Keep, Point)));
    }
    // A point groups thousands only where commas or semicolons show that decimal commas may be in use.
    if mark == Some(Comma) || (mark.is_none() && (has_comma || text.contains(';'))) {
        readings.push((Commas::Keep, Comma));
        readings.extend(text.contains('"').then_some((Commas::Split, Comma)));
    }
    readings
}

/// Whether to look for no other reading. Rows of zeros and ones are events, and not numbers such as 0,1. And
/// [`read_numbers`], which cannot be told the mark, has always parted cells at bare commas.
fn is_beyond_doubt(table: &[Vec<f64>], text: &str, shape: Shape) -> bool {
    let are_events = table.iter().flatten().all(|&value| value == 0.0 || value == 1.0);
    are_events || text.lines().any(has_sure_decimal_point) || (shape == Shape::Any && !text.contains([';', '\t']))
}

/// Whether a row of numbers has a point that cannot group thousands, as in 1.25 or 0.125.
fn has_sure_decimal_point(line: &str) -> bool {
    let numbers = line.split([',', ';', '\t', ' ', '"']).filter(|cell| cell.parse::<f64>().is_ok());
    let is_sure = |number: &str| number.split_once('.').is_some_and(|(units, rest)| rest.len() != 3 || units == "0");
    numbers.clone().count() > 1 && numbers.into_iter().any(is_sure)
}

/// The start of the first row that differs, in each table.
fn first_difference<'a>(one: &'a [Vec<f64>], other: &'a [Vec<f64>]) -> Option<(&'a [f64], &'a [f64])> {
    const SHOWN: usize = 4;
    let start = |table: &'a [Vec<f64>], row: usize| table.get(row).map_or(&[][..], |row| &row[..row.len().min(SHOWN)]);
    let bits = |table: &'a [Vec<f64>], row: usize| table.get(row).into_iter().flatten().map(|value| value.to_bits());
    let row = (0..one.len().max(other.len())).find(|&row| bits(one, row).ne(bits(other, row)))?;
    Some((start(one, row), start(other, row)))
}
