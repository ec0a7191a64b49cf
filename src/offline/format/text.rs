//! From bytes to numbered lines of numbers.

use std::fmt::Display;

use crate::offline::error::{Error, Result};

/// The text of a file in UTF-8, or in UTF-16 with its mark, with `\n` between lines. A byte that is not text becomes
/// U+FFFD, which is harmless in a comment and an error in a number.
pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    if let Some(place) = text.find('\0') {
        let line = text[..place].matches('\n').count() + 1;
        return Err(Error::format(format_args!("line {line}: a zero byte is not text: save the file as UTF-8")));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The start of a token, safe to print.
pub(in crate::offline) fn shown(token: &str) -> String {
    let start: String = token.chars().take(30).flat_map(char::escape_debug).collect();
    start.replace(char::REPLACEMENT_CHARACTER, "<a byte that is not UTF-8>")
}

/// A line that holds more than a comment.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    data: &'a str,
}

impl<'a> Line<'a> {
    pub(super) fn error(&self, cause: impl Display) -> Error {
        Error::format(format_args!("line {}: {cause}", self.number))
    }

    pub(super) fn tokens(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.data.split_whitespace()
    }

    /// The line with single spaces.
    pub(super) fn words(&self) -> String {
        self.tokens().collect::<Vec<_>>().join(" ")
    }

    /// The cells of a row from a spreadsheet or an array, without quotes. Semicolons or tabs go before
    /// commas, which may then be decimal ones.
    pub(super) fn cells(&self) -> Vec<&'a str> {
        let data = self.data.trim_end().trim_end_matches([',', ';']);
        let separator = [';', ','].into_iter().find(|&separator| {
            data.contains(separator) && !(separator == ',' && data.trim().contains('\t') && !data.contains(",\t"))
        });
        let cells: Vec<&str> =
            separator.map_or_else(|| data.split_whitespace().collect(), |separator| data.split(separator).collect());
        cells.into_iter().map(|cell| cell.trim().trim_matches('"').trim()).collect()
    }

    fn parse(&self, token: &str) -> Result<u128> {
        token.parse().map_err(|_| {
            let cause = if token.bytes().all(|byte| byte.is_ascii_digit()) {
                "is too wide: the limit is 64 bits"
            } else {
                "is not a whole number: remove it, or make it a comment"
            };
            self.error(format_args!("`{}` {cause}", shown(token)))
        })
    }

    /// `value`, if it has at most `bits` bits.
    pub(super) fn fitting(&self, value: u128, bits: u32) -> Result<u64> {
        if value >> bits == 0 {
            Ok(value as u64)
        } else {
            Err(self.error(format_args!("{value} is too wide: it must be below 2^{bits}")))
        }
    }

    /// All of the line's numbers, each of at most `bits` bits.
    pub(super) fn numbers(&self, bits: u32) -> Result<Vec<u64>> {
        self.tokens().map(|token| self.fitting(self.parse(token)?, bits)).collect()
    }
}

/// A file as lines of data and comments.
pub(super) struct Text<'a> {
    pub(super) lines: Vec<Line<'a>>,
    /// In lower case, with single spaces. `#` and `//` both start one.
    comments: Vec<String>,
    /// How many of them come before any data.
    leading: usize,
}

impl<'a> Text<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut result = Self { lines: Vec::new(), comments: Vec::new(), leading: 0 };
        for (number, line) in (1..).zip(text.lines()) {
            let (data, comment) =
                line.split_at(line.find('#').into_iter().chain(line.find("//")).min().unwrap_or(line.len()));
            if !data.trim().is_empty() {
                result.lines.push(Line { number, data });
            }
            if !comment.is_empty() {
                result.comments.push(
                    comment
                        .trim_start_matches(['#', '/'])
                        .split_whitespace()
                        .collect::<Vec<_>>()
                        .join(" ")
                        .to_lowercase(),
                );
                result.leading += usize::from(result.lines.is_empty());
            }
        }
        result
    }

    pub(super) fn leading_comments(&self) -> &[String] {
        &self.comments[..self.leading]
    }

    /// Whether a comment starts with `phrase`.
    pub(super) fn says(&self, phrase: &str) -> bool {
        self.comments.iter().any(|comment| comment.starts_with(phrase))
    }

    /// The first `N` tokens as numbers, with zero for any that is missing or is not one.
    pub(super) fn first_numbers<const N: usize>(&self) -> [u128; N] {
        let mut tokens = self.lines.iter().flat_map(Line::tokens);
        std::array::from_fn(|_| tokens.next().and_then(|token| token.parse().ok()).unwrap_or(0))
    }

    /// The number of lines at the start that hold one token.
    pub(super) fn single_lines(&self) -> usize {
        self.lines.iter().take_while(|line| line.tokens().nth(1).is_none()).count()
    }

    pub(super) fn reader(&self) -> Reader<'_> {
        Reader { rest: &self.lines, line: Line { number: 1, data: "" }, tokens: "".split_whitespace() }
    }
}

/// Takes a file's numbers in order, one or a line at a time. Nothing is allocated on a header's word.
pub(super) struct Reader<'a> {
    rest: &'a [Line<'a>],
    /// The line last read from.
    pub(super) line: Line<'a>,
    tokens: std::str::SplitWhitespace<'a>,
}

impl<'a> Reader<'a> {
    pub(super) fn lines_left(&self) -> usize {
        self.rest.len()
    }

    fn advance(&mut self, what: impl Display) -> Result<()> {
        let (next, rest) = self.rest.split_first().ok_or_else(|| {
            self.line.error(format_args!("the file ends before {what}: it is truncated, or its header is wrong"))
        })?;
        (self.line, self.rest) = (*next, rest);
        Ok(())
    }

    /// The next number, on this line or the next.
    pub(super) fn wide(&mut self, what: impl Display) -> Result<u128> {
        loop {
            if let Some(token) = self.tokens.next() {
                return self.line.parse(token);
            }
            self.advance(&what)?;
            self.tokens = self.line.data.split_whitespace();
        }
    }

    /// The next number, of at most `bits` bits.
    pub(super) fn number(&mut self, what: impl Display, bits: u32) -> Result<u64> {
        let value = self.wide(what)?;
        self.line.fitting(value, bits)
    }

    /// A header's count, from 1 to `max`.
    pub(super) fn count(&mut self, what: &str, max: usize) -> Result<usize> {
        match self.wide(what)? {
            value if (1..=max as u128).contains(&value) => Ok(value as usize),
            value => Err(self.line.error(format_args!("{what} is {value}: prenet takes 1 to {max}"))),
        }
    }

    pub(super) fn base(&mut self) -> Result<()> {
        match self.wide("the base")? {
            2 => Ok(()),
            base => Err(self.line.error(format_args!("the base is {base}: prenet works in base 2 only"))),
        }
    }

    fn end_line(&mut self) -> Result<()> {
        let Some(token) = self.tokens.next() else { return Ok(()) };
        Err(self.line.error(format_args!(
            "{} is one number too many: remove it, or correct the header",
            self.line.parse(token)?
        )))
    }

    /// The numbers of the next line.
    pub(super) fn row(&mut self, what: impl Display, bits: u32) -> Result<Vec<u64>> {
        self.end_line()?;
        self.advance(what)?;
        self.line.numbers(bits)
    }

    /// Passes over a line of headings.
    pub(super) fn skip_line(&mut self) -> Result<()> {
        self.advance("its headings")
    }

    /// `Ok` if nothing is left.
    pub(super) fn finish(mut self) -> Result<()> {
        self.end_line()?;
        let Some(line) = self.rest.first() else { return Ok(()) };
        line.numbers(64)?;
        Err(line.error("there is more data than the header promises: remove it, or correct the header"))
    }
}
