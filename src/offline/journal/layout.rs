//! The lines of a journal. `docs/slow-models.md` describes them.

use std::fmt::Write;

use crate::base::hash::{checksum, uniform};
use crate::offline::error::{Error, Result};
use crate::transform::inverse_normal;
use crate::{Inputs, Quantity};

const VERSION: u64 = 1;
/// The last column's name starts so. Then come the version, `_inputs_` and the inputs' fingerprint.
const MARK: &str = "prenet_journal_";
/// A key is this letter and 16 hexadecimal digits, so that a spreadsheet keeps it as text.
const KEY_START: char = 'p';
const KEY_DIGITS: usize = 16;

/// The fingerprint of inputs that are not known, as under a plan. It agrees with any other.
pub(super) const ANY_INPUTS: u64 = 0;

/// A checksum of five digits of the inputs at some fixed normal scores. It does not depend on how they are drawn.
pub(super) fn fingerprint(inputs: &Inputs) -> Result<u64> {
    const POINTS: usize = 16;
    /// A number so small may have underflowed.
    const NEGLIGIBLE: f64 = 1e-200;
    let dimension = inputs.dimension();
    let steps = inputs.distribution()?.into_steps(true, dimension)?;
    let mut points: Vec<f64> = (0..POINTS * dimension).map(|i| inverse_normal(uniform(0, i as u64))).collect();
    steps.view().map(crate::base::simd::level(), &mut points, &mut [0.0; POINTS]);
    let digits = |&value: &f64| format!("{:.4e}", if value.abs() < NEGLIGIBLE { 0.0 } else { value }).into_bytes();
    Ok(checksum(points.iter().flat_map(digits).map(u64::from)))
}

/// What identifies a point, whatever becomes of its digits in the file.
pub(super) fn key(point: &[f64]) -> u64 {
    checksum(point.iter().map(|x| x.to_bits()))
}

#[derive(Debug)]
pub(super) struct Header {
    pub(super) dimension: usize,
    /// The outputs' names.
    pub(super) outputs: Vec<String>,
    pub(super) fingerprint: u64,
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.trim_end().trim_end_matches(',').split(',').map(|cell| cell.trim().trim_matches('"'))
}

impl Header {
    /// The start of every first line.
    pub(super) const START: &str = "x0,";

    pub(super) fn line(&self) -> String {
        let names = (0..self.dimension).map(|j| format!("x{j}")).chain(self.outputs.iter().cloned());
        format!("{},{MARK}{VERSION}_inputs_{:016x}\n", names.collect::<Vec<_>>().join(","), self.fingerprint)
    }

    pub(super) fn parse(line: &str) -> Result<Self> {
        let line = line.trim_start_matches('\u{feff}');
        if !line.replace('\0', "").contains(MARK) {
            return Err(Error::format("it is no journal, and is left as it is: choose another name"));
        }
        let changed = || {
            Error::format(
                "its columns were changed: save it as CSV in UTF-8, with commas, decimal points and just its own columns",
            )
        };
        let mut names: Vec<&str> = cells(line).collect();
        let mark = names.pop().and_then(|last| last.strip_prefix(MARK)?.split_once("_inputs_"));
        let (version, fingerprint) = mark.ok_or_else(changed)?;
        Quantity::Version.check(version.parse().map_err(|_| changed())?, 1, VERSION)?;
        let dimension = names.iter().enumerate().take_while(|(j, name)| **name == format!("x{j}")).count();
        let outputs = &names[dimension..];
        if dimension == 0 || outputs.is_empty() || !outputs.iter().all(|name| name.starts_with('y')) {
            return Err(changed());
        }
        let fingerprint = u64::from_str_radix(fingerprint, 16).map_err(|_| changed())?;
        Ok(Self { dimension, outputs: outputs.iter().map(|&name| name.to_owned()).collect(), fingerprint })
    }

    /// Whether a row is whole, even if something is wrong with it.
    pub(super) fn ends_in_key(line: &str) -> bool {
        cells(line).last().is_some_and(|last| last.starts_with(KEY_START) && last.len() > KEY_DIGITS)
    }

    /// Reads a row's inputs and outputs into `numbers`, and returns its key. An empty output is NaN.
    pub(super) fn parse_row(&self, line: &str, numbers: &mut Vec<f64>) -> std::result::Result<u64, String> {
        let mut cells = cells(line);
        numbers.clear();
        for cell in cells.by_ref().take(self.dimension + self.outputs.len()) {
            let number = if cell.is_empty() || cell == "NA" { Ok(f64::NAN) } else { cell.parse() };
            numbers.push(number.map_err(|_| format!("`{cell:.40}` is not a number"))?);
        }
        let digits = cells.next().and_then(|key| key.strip_prefix(KEY_START)).filter(|key| key.len() == KEY_DIGITS);
        let key = digits.and_then(|digits| u64::from_str_radix(digits, 16).ok()).filter(|_| cells.next().is_none());
        key.ok_or_else(|| "it does not end in its point's key, after a number for each column".to_owned())
    }
}

/// Appends a row, whose numbers read back exactly. A NaN is left empty.
pub(super) fn write_row(text: &mut String, point: &[f64], values: &[f64]) {
    let mut buffer = zmij::Buffer::new();
    for &number in point.iter().chain(values) {
        *text += if number.is_nan() { "" } else { buffer.format(number) };
        text.push(',');
    }
    let _ = writeln!(text, "{KEY_START}{:016x}", key(point));
}
