//! The lines of a journal. `docs/slow-models.md` describes them.

use std::fmt::Write;

use crate::base::hash::{checksum, uniform};
use crate::offline::error::{Error, Result};
pub(super) use crate::offline::format::JOURNAL_MARK as MARK;
use crate::offline::format::text::shown;
use crate::transform::inverse_normal;
use crate::{Inputs, Quantity};

/// Version 2 adds the seed to each key, and marks the runs that failed.
pub(super) const VERSION: u64 = 2;
/// A key starts with a letter, so that a spreadsheet keeps it as text. The second is for a run that failed.
const KEY_STARTS: [char; 2] = ['p', 'f'];
const CHECKSUM_DIGITS: usize = 16;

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

/// A checksum of a point's bits.
pub(super) fn checksum_of(point: &[f64]) -> u64 {
    checksum(point.iter().map(|x| x.to_bits()))
}

/// A row's last cell, such as `p2e127ec708ce5a35s7e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// That of the inputs as they were written.
    pub(super) checksum: u64,
    /// That of the job which drew them. A row of version 1 has none, and serves any.
    pub(super) seed: Option<u64>,
    /// If so, any values in the row were typed in.
    pub(super) has_failed: bool,
}

impl Key {
    pub(super) fn of_row(line: &str) -> Option<Self> {
        let cell = cells(line).last()?;
        let (digits, rest) = cell.strip_prefix(KEY_STARTS)?.split_at_checked(CHECKSUM_DIGITS)?;
        // The last letter shows that no digit of the seed was cut off.
        let seed = if rest.is_empty() { None } else { Some(rest.strip_prefix('s')?.strip_suffix('e')?.parse().ok()?) };
        Some(Self {
            checksum: u64::from_str_radix(digits, 16).ok()?,
            seed,
            has_failed: cell.starts_with(KEY_STARTS[1]),
        })
    }
}

#[derive(Clone, Debug)]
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
        let changed = || {
            Error::format(
                "its columns were changed: save it as CSV in UTF-8, with commas, decimal points and just its own columns",
            )
        };
        let mut names: Vec<&str> = cells(line.trim_start_matches('\u{feff}')).collect();
        let mark = names.pop().and_then(|last| last.strip_prefix(MARK)?.split_once("_inputs_"));
        let (version, fingerprint) = mark.ok_or_else(changed)?;
        Quantity::Version.check(version.parse().map_err(|_| changed())?, 1, VERSION)?;
        let dimension = names.iter().enumerate().take_while(|(j, name)| **name == format!("x{j}")).count();
        let outputs = &names[dimension..];
        if dimension == 0 || outputs.is_empty() || !outputs.iter().all(|name| name.starts_with('y')) {
            return Err(changed());
        }
        if !outputs.is_sorted_by_key(|name| place_of_output(name)) {
            let order = shown(&outputs.join(","));
            return Err(Error::format(format_args!("its outputs are in the order {order}: put those columns back")));
        }
        let fingerprint = u64::from_str_radix(fingerprint, 16).map_err(|_| changed())?;
        Ok(Self { dimension, outputs: outputs.iter().map(|&name| name.to_owned()).collect(), fingerprint })
    }

    /// Reads a row. An empty output is NaN.
    pub(super) fn parse_row(&self, line: &str) -> std::result::Result<Row, String> {
        let width = self.dimension + self.outputs.len();
        let number = |cell: &str| match cell {
            "" | "NA" => Ok(f64::NAN),
            _ => cell.parse().map_err(|_| format!("`{}` is not a number", shown(cell))),
        };
        let mut point: Vec<f64> = cells(line).take(width).map(number).collect::<std::result::Result<_, _>>()?;
        let key = Key::of_row(line).filter(|_| cells(line).count() == width + 1);
        let key = key.ok_or("it does not end in its key, after a number for each column")?;
        if let Some(input) = point[..self.dimension].iter().position(|x| x.is_nan()) {
            return Err(format!("the input x{input} is missing"));
        }
        Ok(Row { values: point.split_off(self.dimension), point, key })
    }
}

/// The indices in a name such as `y1_2_im`, and whether it is an imaginary part.
fn place_of_output(name: &str) -> (Vec<usize>, bool) {
    (name[1..].split('_').map_while(|index| index.parse().ok()).collect(), name.contains("_im"))
}

/// One run of the model.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) point: Vec<f64>,
    pub(super) values: Vec<f64>,
    pub(super) key: Key,
}

impl Row {
    pub(super) fn new(point: &[f64], values: &[f64], seed: u64) -> Self {
        let has_failed = !values.iter().all(|value| value.is_finite());
        let key = Key { checksum: checksum_of(point), seed: Some(seed), has_failed };
        Self { point: point.to_vec(), values: values.to_vec(), key }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.values.iter().all(|value| value.is_finite())
    }

    /// Appends its line, whose numbers read back exactly. A NaN is left empty.
    pub(super) fn write(&self, text: &mut String) {
        let mut buffer = zmij::Buffer::new();
        for &number in self.point.iter().chain(&self.values) {
            *text += if number.is_nan() { "" } else { buffer.format(number) };
            text.push(',');
        }
        let seed = self.key.seed.map(|seed| format!("s{seed}e")).unwrap_or_default();
        let _ = writeln!(text, "{}{:016x}{seed}", KEY_STARTS[usize::from(self.key.has_failed)], self.key.checksum);
    }
}
