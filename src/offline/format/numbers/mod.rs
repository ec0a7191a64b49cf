//! Tables of real numbers, as programs print them and as spreadsheets save them.
//!
//! A comma may part two cells, mark decimals or group thousands. So a text is read in each way, and the readings
//! that have no layout are dropped. If different ones are left, the user is asked. Only then are the values checked.

mod cell;
mod covariance;
mod lines;
mod matrix;
mod pairs;
mod rows;

use lines::Commas;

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

/// Reads a covariance or correlation matrix, whole or as one triangle. The result is symmetric. If the file's
/// rounding alone gives it a negative eigenvalue, its correlations are shrunk by that rounding. The line that
/// comes with it says how the text was understood.
///
/// # Errors
/// If it is no such matrix, or reads two ways and `mark` is not given.
///
/// ```
/// let (matrix, _) = prenet::offline::format::read_covariance(b",A,B\nA,4,\nB,1.2,2.25", None)?;
/// assert_eq!(matrix, [[4.0, 1.2], [1.2, 2.25]]);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn read_covariance(bytes: &[u8], mark: Option<DecimalMark>) -> Result<(Vec<Vec<f64>>, String)> {
    let text = decode(bytes)?;
    let matrix = read(&text, mark, &|commas, mark| matrix::read(&text, commas, mark))?;
    drop(text);
    covariance::validated(&matrix)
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
    let text = decode(bytes)?;
    read(&text, mark, &|commas, mark| rows::outputs(&text, commas, mark, points, outputs))
}

/// What one reading of a text gives.
trait Table {
    fn rows(&self) -> impl Iterator<Item = Vec<f64>>;
}

impl Table for Vec<Vec<f64>> {
    fn rows(&self) -> impl Iterator<Item = Vec<f64>> {
        self.iter().cloned()
    }
}

impl Table for matrix::Matrix {
    fn rows(&self) -> impl Iterator<Item = Vec<f64>> {
        self.rows.iter().map(|row| row.numbers.iter().map(|number| number.value).collect())
    }
}

type Reader<'a, T> = &'a dyn Fn(Commas, DecimalMark) -> Result<T>;

/// A `mark` only settles a doubt. One flag serves a user's matrix and the model's output, which need not agree.
fn read<T: Table>(text: &str, mark: Option<DecimalMark>, reader: Reader<'_, T>) -> Result<T> {
    match read_with(text, mark, reader) {
        Err(error) if mark.is_some() => read_with(text, None, reader).map_err(|_| error),
        table => table,
    }
}

fn read_with<T: Table>(text: &str, mark: Option<DecimalMark>, reader: Reader<'_, T>) -> Result<T> {
    let (mut found, mut first_error) = (None, None);
    for (commas, mark) in readings(text, mark) {
        match (reader(commas, mark), &found) {
            (Ok(table), None) if is_beyond_doubt(&table, text) => return Ok(table),
            (Ok(table), None) => found = Some(table),
            (Ok(table), Some(earlier)) => check_same(earlier, &table)?,
            (Err(error), _) => drop(first_error.get_or_insert(error)),
        }
    }
    found.ok_or_else(|| first_error.unwrap_or_else(|| Error::format("it holds no numbers")))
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

/// Whether to look for no other reading. Rows of zeros and ones are events, and not numbers such as 0,1.
fn is_beyond_doubt(table: &impl Table, text: &str) -> bool {
    let are_events = table.rows().flatten().all(|value| value == 0.0 || value == 1.0);
    are_events || text.lines().any(has_sure_decimal_point)
}

/// Whether a row of numbers has a point that cannot group thousands, as in 1.25 or 0.125.
fn has_sure_decimal_point(line: &str) -> bool {
    let numbers = line.split([',', ';', '\t', ' ', '"']).filter(|cell| cell.parse::<f64>().is_ok());
    let is_sure = |number: &str| number.split_once('.').is_some_and(|(units, rest)| rest.len() != 3 || units == "0");
    numbers.clone().count() > 1 && numbers.into_iter().any(is_sure)
}

/// `Ok` if two readings agree. Otherwise it shows the start of the first row that differs.
fn check_same<T: Table>(one: &T, other: &T) -> Result<()> {
    const SHOWN: usize = 4;
    let bits = |row: &[f64]| row.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
    let mut pairs = one.rows().chain([Vec::new()]).zip(other.rows().chain([Vec::new()]));
    let Some((mut one, mut other)) = pairs.find(|(one, other)| bits(one) != bits(other)) else { return Ok(()) };
    one.truncate(SHOWN);
    other.truncate(SHOWN);
    Err(Error::format(format_args!(
        "a row reads as {one:?} with a decimal point, and as {other:?} with a decimal comma: \
         pass --decimal point or --decimal comma"
    )))
}
