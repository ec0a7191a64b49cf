//! Reading a journal that a kill may have cut, or a person may have edited.

use super::file::Lines;
use super::layout::{self, ANY_INPUTS, Header};
use super::runs::{Runs, is_finished};
use crate::offline::error::{Error, Result, ensure};

/// A spreadsheet keeps 15 digits, which moves no result that matters. Fewer would.
const LEAST_DIGITS: usize = 15;

/// The file's header and its runs, if it is for the inputs that are `expected`. An empty file keeps that header.
pub(super) fn read(lines: &mut Lines, expected: Header) -> Result<(Header, Runs)> {
    let mut reader =
        Reader { header: expected, runs: Runs::default(), line: 0, numbers: Vec::new(), most_digits: None };
    lines.read(|line, is_ended| reader.take(line, is_ended))?;
    reader.check_digits()?;
    Ok((reader.header, reader.runs))
}

/// What is gathered while a file is read.
struct Reader {
    header: Header,
    runs: Runs,
    line: usize,
    numbers: Vec<f64>,
    /// The most digits of any input that is not as it was written.
    most_digits: Option<usize>,
}

impl Reader {
    /// Returns whether the line counts. One with no line end may have been cut by a kill.
    fn take(&mut self, line: &str, is_ended: bool) -> Result<bool> {
        self.line += 1;
        if self.line == 1 {
            let may_be_cut = !is_ended
                && !line.contains('\r')
                && (line.starts_with(Header::START) || Header::START.starts_with(line));
            return if may_be_cut { Ok(false) } else { self.take_header(Header::parse(line)?).map(|()| true) };
        }
        if line.trim_matches([',', ' ', '\r', '\n']).is_empty() {
            return Ok(is_ended);
        }
        match self.header.parse_row(line, &mut self.numbers) {
            Ok(key) => self.take_row(key),
            Err(_) if !is_ended && !Header::ends_in_key(line) => return Ok(false),
            Err(cause) => {
                return Err(Error::format(format_args!("line {}: {cause}: correct it, or delete it", self.line)));
            }
        }
        Ok(true)
    }

    fn take_header(&mut self, found: Header) -> Result<()> {
        let (own, given) = (found.dimension, self.header.dimension);
        ensure!(own == given, "it has {own} inputs and the model has {given}: choose another name for this model");
        let fingerprints = [found.fingerprint, self.header.fingerprint];
        let are_alike = fingerprints[0] == fingerprints[1] || fingerprints.contains(&ANY_INPUTS);
        ensure!(are_alike, "it is for inputs of other distributions: choose another name for these");
        self.header = found;
        Ok(())
    }

    fn take_row(&mut self, key: u64) {
        let (point, values) = self.numbers.split_at(self.header.dimension);
        if layout::key(point) != key {
            let digits =
                |x: &f64| format!("{x:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count();
            let is_known = self.most_digits >= Some(LEAST_DIGITS);
            self.most_digits =
                if is_known { self.most_digits } else { point.iter().map(digits).max().max(self.most_digits) };
        }
        self.runs.insert(key, values);
        if is_finished(values) {
            self.runs.unused.insert(key);
        }
    }

    /// Inputs that were rounded show that the outputs were too.
    fn check_digits(&self) -> Result<()> {
        let Some(digits) = self.most_digits.filter(|&digits| digits < LEAST_DIGITS) else { return Ok(()) };
        Err(Error::format(format_args!(
            "its numbers were rounded to {digits} digits, as a spreadsheet does: restore it and edit it as text, or save \
             it with {LEAST_DIGITS} digits"
        )))
    }
}
