//! Bare arrays of columns, as programs and spreadsheets save them: text, JSON and NumPy's `.npy`.
//!
//! They leave the bit order and the orientation open. Each reading is judged by how evenly its coordinates are spread
//! and by its t-value, and one that leads by odds of a thousand to one is taken. With none, a row is a coordinate and
//! the order is that of `--bit-order`, or Nuyens' if the name ends in `.col`. Otherwise the user is asked. An array
//! that would make a senseless net, of four points at most or with a column that counts 1, 2, 3, is refused. The digits
//! are those of the widest number, or `--input-digits`.

use serde_json::Value;

use super::text::{Line, Text, shown};
use crate::offline::error::{Error, Result};

/// Past this an `f64` has lost digits.
const EXACT: f64 = (1u64 << 53) as f64;
const ROUNDED: &str = "has lost digits as a float: save the columns as whole numbers, in full";

pub(super) const NPY_MAGIC: &[u8] = b"\x93NUMPY";

/// A whole number in decimal, in hexadecimal, or as a float that has kept all its digits.
pub(super) fn whole(cell: &str) -> std::result::Result<u64, &'static str> {
    const TOO_WIDE: &str = "is too wide: the limit is 64 bits";
    if let Some(digits) = cell.strip_prefix("0x").or(cell.strip_prefix("0X")) {
        return u64::from_str_radix(digits, 16).map_err(|_| "is not a hexadecimal number of up to 64 bits");
    }
    if !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit()) {
        return cell.parse().map_err(|_| TOO_WIDE);
    }
    let value = cell.parse::<f64>().ok().filter(|value| *value >= 0.0 && value.fract() == 0.0);
    let value = value.ok_or("is not a whole number: remove it, or make it a comment")?;
    let (mantissa, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let shows_units = exponent.parse::<i64>().is_ok_and(|exponent| exponent <= decimals as i64);
    if value < EXACT && shows_units { Ok(value as u64) } else { Err(ROUNDED) }
}

/// Whether these cells count up from 0 or 1, as labels do and columns of a net do not.
pub(super) fn count_up<'a>(cells: impl Iterator<Item = &'a str>, least: usize) -> bool {
    let numbers: Vec<_> = cells.map(|cell| whole(cell).ok().and_then(|number| usize::try_from(number).ok())).collect();
    numbers.len() >= least && (0..2).any(|start| numbers.iter().copied().eq((start..start + numbers.len()).map(Some)))
}

pub(super) fn is_label(cell: &str) -> bool {
    !cell.starts_with(|c: char| c.is_ascii_digit() || c == '-')
}

/// The rows of a text, without any heading row or column of labels.
pub(super) fn from_text(text: &Text<'_>) -> Result<Vec<Vec<u64>>> {
    // Such a cell looks like a comment, and would hide its row.
    if let Some(cell) =
        ["n/a", "value!", "num!", "div/0!", "ref!", "name?", "null!"].into_iter().find(|cell| text.says(cell))
    {
        return Err(Error::format(format_args!(
            "a cell holds the spreadsheet error `#{}`: put its number back",
            cell.to_uppercase()
        )));
    }
    let mut lines: Vec<(&Line<'_>, Vec<&str>)> = text.lines.iter().map(|line| (line, line.cells())).collect();
    lines.retain(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with("sep="));
    let is_heading = |cells: &[&str]| {
        cells.iter().all(|cell| is_label(cell)) || count_up(cells.iter().copied().skip_while(|cell| is_label(cell)), 4)
    };
    let has_heading = lines.len() > 1 && is_heading(&lines[0].1);
    let lines = &lines[usize::from(has_heading)..];
    let firsts = || lines.iter().map(|(_, cells)| cells[0]);
    let has_labels = lines.iter().all(|(_, cells)| cells.len() > 1)
        && ((has_heading && firsts().all(is_label)) || count_up(firsts(), if has_heading { 2 } else { 4 }));
    let mut rows: Vec<Vec<u64>> = Vec::new();
    for (line, cells) in lines {
        let number = |cell: &&str| whole(cell).map_err(|cause| line.error(format_args!("`{}` {cause}", shown(cell))));
        rows.push(cells[usize::from(has_labels)..].iter().map(number).collect::<Result<_>>()?);
        check_last(&rows).map_err(|cause| line.error(cause))?;
    }
    // A spreadsheet keeps 15 digits of a number, and fills up with zeros.
    let long: Vec<_> = rows.iter().flatten().filter(|&&number| number >= 10u64.pow(16)).collect();
    match long[..] {
        [first, _, _, _, _, _, ..] if long.iter().all(|&number| number % 10 == 0) => {
            Err(lines[0].0.error(format_args!("`{first}` {ROUNDED}")))
        }
        _ => filled(rows),
    }
}

fn check_last(rows: &[Vec<u64>]) -> std::result::Result<(), String> {
    match rows {
        [first, .., last] if first.len() != last.len() => Err(format!(
            "matrix {} has {} columns, not {}: the line is cut or has a stray number",
            rows.len(),
            last.len(),
            first.len()
        )),
        _ => Ok(()),
    }
}

fn filled(rows: Vec<Vec<u64>>) -> Result<Vec<Vec<u64>>> {
    if rows.first().is_some_and(|row| !row.is_empty()) {
        Ok(rows)
    } else {
        Err(Error::format("line 1: the file holds no numbers"))
    }
}

/// A list of lists of numbers, or of numbers in quotes.
pub(super) fn from_json(text: &str) -> Result<Vec<Vec<u64>>> {
    let lists: Vec<Vec<Value>> = serde_json::from_str(text).map_err(|cause| {
        Error::format(format_args!("{cause}: this is not a prenet table, nor a list of rows of columns"))
    })?;
    let mut rows = Vec::new();
    for list in lists {
        let number = |value: &Value| match (value.as_u64(), value.as_f64(), value.as_str()) {
            (Some(number), ..) => Ok(number),
            (_, Some(float), _) => exact(float, EXACT),
            (.., text) => whole(text.unwrap_or_default()),
        };
        let within = |value: &Value, cause| {
            Error::format(format_args!("row {}: `{}` {cause}", rows.len() + 1, shown(&value.to_string())))
        };
        let row =
            list.iter().map(|value| number(value).map_err(|cause| within(value, cause))).collect::<Result<_>>()?;
        rows.push(row);
        check_last(&rows).map_err(Error::format)?;
    }
    filled(rows)
}

fn exact(value: f64, limit: f64) -> std::result::Result<u64, &'static str> {
    match value {
        _ if value >= limit => Err(ROUNDED),
        0.0.. if value.fract() == 0.0 => Ok(value as u64),
        _ => Err("is not a whole number from 0: these are not the columns of a net"),
    }
}

/// A two-dimensional array of any integer or float type, in either byte order and either memory order.
pub(super) fn from_npy(bytes: &[u8]) -> Result<Vec<Vec<u64>>> {
    let (header, data) = NpyHeader::read(bytes).ok_or_else(|| {
        Error::format("this .npy file is damaged, or is not a two-dimensional array of numbers: save a row of columns for each coordinate")
    })?;
    let NpyHeader { kind, size, big_endian, by_columns, shape: [height, width] } = header;
    if height.checked_mul(width).and_then(|count| count.checked_mul(size)) != Some(data.len()) || data.is_empty() {
        return Err(Error::format(format_args!(
            "the shape is ({height}, {width}) and there are {} bytes of data: the file is truncated or empty",
            data.len()
        )));
    }
    let number = |place: usize| {
        let (bytes, add) = (data[place * size..][..size].iter(), |bits: u64, &byte: &u8| bits << 8 | u64::from(byte));
        let bits = if big_endian { bytes.fold(0, add) } else { bytes.rev().fold(0, add) };
        // A negative integer is a column whose first digit took the sign's place.
        let (value, limit) = match (kind, size) {
            (b'f', 4) => (f32::from_bits(bits as u32).into(), f64::from(1 << 24)),
            (b'f', _) => (f64::from_bits(bits), EXACT),
            _ => return Ok(bits),
        };
        exact(value, limit).map_err(|cause| Error::format(format_args!("{value:?} {cause}")))
    };
    (0..height)
        .map(|i| (0..width).map(|j| number(if by_columns { j * height + i } else { i * width + j })).collect())
        .collect()
}

struct NpyHeader {
    kind: u8,
    size: usize,
    big_endian: bool,
    by_columns: bool,
    shape: [usize; 2],
}

impl NpyHeader {
    /// The header, and the data after it.
    fn read(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (text, data) = match bytes.strip_prefix(NPY_MAGIC)? {
            [1, _, a, b, rest @ ..] => rest.split_at_checked(u16::from_le_bytes([*a, *b]).into())?,
            [2 | 3, _, a, b, c, d, rest @ ..] => rest.split_at_checked(u32::from_le_bytes([*a, *b, *c, *d]) as usize)?,
            _ => return None,
        };
        let text = String::from_utf8_lossy(text).replace([' ', '\'', '"', 'L'], "");
        let after = |key: &str| Some(text.split_once(key)?.1);
        let (order, kind, size) = match after("descr:")?.as_bytes() {
            [order, kind @ (b'u' | b'i'), size @ (b'1' | b'2' | b'4' | b'8'), b',', ..] => (order, *kind, size),
            [order, b'f', size @ (b'4' | b'8'), b',', ..] => (order, b'f', size),
            _ => return None,
        };
        let (height, width) = after("shape:(")?.split_once(')')?.0.split_once(',')?;
        let (by_columns, shape) =
            (after("fortran_order:")?.starts_with("True"), [height.parse().ok()?, width.parse().ok()?]);
        Some((Self { kind, size: usize::from(size - b'0'), big_endian: *order == b'>', by_columns, shape }, data))
    }
}
