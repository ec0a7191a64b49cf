//! Reading a journal that a kill may have cut, or a person may have edited.

use super::layout::{ANY_INPUTS, Header, Key, MARK, Row, checksum_of};
use crate::offline::error::{Error, Result, ensure};

/// A spreadsheet keeps 15 digits, and pandas 12 of a small number. That moves no result that matters. Fewer would.
const LEAST_DIGITS: usize = 12;

#[derive(Default)]
pub(super) struct Contents {
    /// There is none if the file is empty, or was cut in its first line.
    pub(super) header: Option<Header>,
    pub(super) rows: Vec<Row>,
    /// Where the version's digit is, if it is 1.
    pub(super) old_version_at: Option<usize>,
}

/// What a file holds, if it is for the `expected` inputs, and how many of its bytes count.
pub(super) fn read(bytes: &[u8], expected: &Header) -> Result<(Contents, usize)> {
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let first = String::from_utf8_lossy(lines.next().unwrap_or_default());
    if !first.contains(['\r', '\n']) && (first.starts_with(Header::START) || Header::START.starts_with(&*first)) {
        return Ok((Contents::default(), 0));
    }
    if !first.contains(MARK) {
        return Err(why_no_header(bytes, expected));
    }
    let header = Header::parse(&first)?;
    check_inputs(&header, expected)?;
    let old_version_at = first.find(&format!("{MARK}1_")).map(|place| place + MARK.len());
    let (mut rows, mut kept) = (Vec::new(), bytes.len());
    for (number, own) in (2..).zip(lines) {
        let line = String::from_utf8_lossy(own);
        // A kill may cut the last line anywhere. Only a row of version 1 ends before its seed.
        let is_whole = |key: Key| key.seed.is_some() || old_version_at.is_some();
        if !line.ends_with('\n') && !Key::of_row(&line).is_some_and(is_whole) {
            kept -= own.len();
        } else if !line.trim_matches([',', ' ', '\t', '\r', '\n']).is_empty() {
            let damaged = |cause| Error::format(format_args!("line {number}: {cause}: correct it, or delete it"));
            rows.push(header.parse_row(&line).map_err(damaged)?);
        }
    }
    check_digits(&rows)?;
    Ok((Contents { header: Some(header), rows, old_version_at }, kept))
}

fn why_no_header(bytes: &[u8], expected: &Header) -> Error {
    let text = String::from_utf8_lossy(bytes);
    Error::format(match text.lines().position(|line| line.contains(MARK)) {
        Some(place) => format!("its headings are on line {}: delete the lines above them", place + 1),
        None if text.replace('\0', "").contains(MARK) => "it is not in UTF-8: save it in that".to_owned(),
        None if text.lines().any(|line| Key::of_row(line).is_some()) => {
            let example = Header { outputs: vec!["y".to_owned()], ..expected.clone() }.line();
            format!("its headings were changed or lost: for one output, line 1 must be {}", example.trim_end())
        }
        None => "it is no journal, and is left as it is: choose another name".to_owned(),
    })
}

fn check_inputs(found: &Header, expected: &Header) -> Result<()> {
    let (own, given) = (found.dimension, expected.dimension);
    ensure!(own == given, "it has {own} inputs and the model has {given}: choose another name for this model");
    let fingerprints = [found.fingerprint, expected.fingerprint];
    let are_alike = fingerprints[0] == fingerprints[1] || fingerprints.contains(&ANY_INPUTS);
    ensure!(are_alike, "it is for inputs of other distributions: choose another name for these");
    Ok(())
}

/// Inputs that were rounded show that the outputs were too.
fn check_digits(rows: &[Row]) -> Result<()> {
    let digits = |x: &f64| format!("{x:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count();
    let changed = rows.iter().filter(|row| checksum_of(&row.point) != row.key.checksum);
    let Some(most) = changed.flat_map(|row| &row.point).map(digits).max().filter(|&most| most < LEAST_DIGITS) else {
        return Ok(());
    };
    Err(Error::format(format_args!(
        "its numbers were rounded to {most} digits, as a spreadsheet does: restore it and edit it as text, or save it \
         with 15 digits"
    )))
}
