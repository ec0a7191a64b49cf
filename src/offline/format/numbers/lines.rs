//! From a line of text to its cells, without its comment and its quotes.

use crate::offline::error::{Error, Result};
use crate::offline::format::text::shown;

/// While a line is split, these stand for a comma and for square brackets inside a name, as in `OMEGA(1,1)`.
const IN_NAME: [(char, char); 3] = [(',', '\u{e000}'), ('[', '\u{e001}'), (']', '\u{e002}')];

/// What a comma outside quotes does, on a line that has no semicolon or tab to part its cells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Commas {
    Split,
    /// It is part of a number, and spaces part the cells.
    Keep,
}

pub(super) struct Cells {
    /// Up to the last that is filled.
    pub(super) texts: Vec<String>,
    pub(super) separator: u8,
    /// Whether the first is R's name for the row.
    pub(super) has_row_name: bool,
}

pub(super) fn error_at(line: usize, cause: impl std::fmt::Display) -> Error {
    Error::format(format_args!("line {line}: {cause}"))
}

pub(super) fn not_a_number(line: usize, cell: &str) -> Error {
    error_at(line, format_args!("`{}` is not a number", shown(cell)))
}

/// Whether a cell that does not parse is still no label, but a number that is damaged or under the other mark.
pub(super) fn looks_numeric(cell: &str) -> bool {
    let is_spelt_so = cell.chars().all(|c| c.is_ascii_digit() || "+-.,eE\u{fffd}".contains(c));
    is_spelt_so && cell.contains(|c: char| c.is_ascii_digit()) && !cell.starts_with(['e', 'E'])
}

/// Whether the `#` at this place is part of a cell, as in `Unit #1`, `C#` and Microsoft's `1.#INF`.
fn is_in_cell(line: &str, place: usize) -> bool {
    let (before, after) = (&line[..place], &line[place + 1..]);
    let is_numbering = after.starts_with(|c: char| c.is_ascii_digit()) && !before.trim().is_empty();
    let is_quoted =
        before.matches('"').count() % 2 == 1 && (before.trim() != "\"" || after.starts_with(char::is_numeric));
    is_numbering || is_quoted || before.ends_with("1.") || before.ends_with(char::is_alphabetic)
}

/// Hides the commas and the brackets that belong to a name.
fn with_names_whole(content: &str) -> String {
    let (mut closing, mut previous) = (None, ' ');
    let hidden = |c: char| IN_NAME.iter().find(|(plain, _)| *plain == c).map_or(c, |(_, hidden)| *hidden);
    let mut whole = String::with_capacity(content.len());
    for (place, c) in content.char_indices() {
        if closing.is_none() && previous.is_alphanumeric() && matches!(c, '(' | '[') {
            closing = Some(if c == '(' { ')' } else { ']' }).filter(|&closing| content[place..].contains(closing));
        }
        whole.push(if closing.is_some() { hidden(c) } else { c });
        closing = closing.filter(|&closing| closing != c);
        previous = c;
    }
    whole
}

/// A spreadsheet's error, such as `#DIV/0!`, looks like a comment and would hide the rest of its row.
fn without_comment(line: &str) -> std::result::Result<&str, String> {
    let hashes = || line.match_indices('#').map(|(place, _)| place);
    let hash = hashes().find(|&place| !is_in_cell(line, place));
    for place in hashes().take_while(|&place| hash.is_none_or(|comment| place <= comment)) {
        let word = line[place..].split([',', ';', '\t', ' ', '"']).next().unwrap_or_default();
        let is_upper = word.len() > 2 && !word.contains(char::is_lowercase);
        let is_too_wide = word.starts_with("###") && line.contains(|c: char| c.is_ascii_digit()) && place > 0;
        if (is_upper && word.ends_with(['!', '?'])) || ["#N/A", "#NV", "#N/D"].contains(&word) || is_too_wide {
            return Err(format!("a cell holds the spreadsheet error `{}`: put its number back", shown(word)));
        }
    }
    let content = &line[..hash.into_iter().chain(line.find("//")).min().unwrap_or(line.len())];
    // Excel's hint of the separator, and R's column numbers.
    let is_hint = ["sep=", "\"sep=", "[,"].iter().any(|hint| content.trim_start().starts_with(hint));
    Ok(if is_hint { "" } else { content })
}

/// Takes off R's name for a row: a whole number in quotes or in square brackets, before a bare value.
fn without_row_name(content: &str) -> (Option<&str>, &str) {
    let is_index = |name: &str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit());
    for (opening, closing) in [("\"", "\""), ("[", ",]"), ("[", "]")] {
        let Some((name, rest)) = content.trim_start().strip_prefix(opening).and_then(|rest| rest.split_once(closing))
        else {
            continue;
        };
        let values = rest.strip_prefix([',', ';', '\t', ' ']).unwrap_or_default();
        if is_index(name) && !values.trim().is_empty() && !values.trim_start().starts_with(['"', '[']) {
            return (Some(name), values);
        }
    }
    (None, content)
}

/// A CSV parser for each separator that has been met, since making one is slow.
#[derive(Default)]
pub(super) struct Splitter(Vec<(u8, csv_core::Reader)>);

impl Splitter {
    /// The cells of line number `line`.
    pub(super) fn cells(&mut self, line: usize, content: &str, commas: Commas) -> Result<Cells> {
        let content = without_comment(content).map_err(|cause| error_at(line, cause))?;
        let (row_name, content) = without_row_name(content);
        let has_names = content.contains(['(', '[']);
        let content = if has_names { &with_names_whole(content) } else { content };
        let (mut texts, separator) = self.parted(content, commas);
        for text in texts.iter_mut().filter(|text| has_names && !text.is_ascii()) {
            *text =
                IN_NAME.iter().fold(text.clone(), |text, (plain, hidden)| text.replace(*hidden, &plain.to_string()));
        }
        texts.splice(..0, row_name.map(str::to_owned));
        Ok(Cells { texts, separator, has_row_name: row_name.is_some() })
    }

    /// The cells up to the last that is filled, and what parts them.
    fn parted(&mut self, content: &str, commas: Commas) -> (Vec<String>, u8) {
        let content = content.trim_end().replace(['[', ']'], " ");
        let bare: String = content.split('"').step_by(2).collect();
        // Tabs that only indent the line do not part its cells.
        let has_tabs = bare.contains('\t')
            && !bare.contains(",\t")
            && (bare.trim().contains('\t') || !bare.trim().contains([',', ' ']));
        let separator = match commas {
            _ if bare.trim_end_matches([';', ' ']).contains(';') => b';',
            _ if has_tabs => b'\t',
            Commas::Split if bare.contains(',') => b',',
            // A comma beside a quote is part of no number.
            Commas::Keep if bare.contains(',') && (content.contains("\",") || content.contains(",\"")) => b',',
            Commas::Split | Commas::Keep => b' ',
        };
        let content = if separator == b'\t' { &content } else { content.trim_start() };
        let mut cells = self.split(content.trim_end_matches([';', ' ']), separator);
        if separator == b' ' {
            cells.retain(|cell| !cell.is_empty());
        } else if separator == b'\t' && !content.contains('"') && !content.contains(char::is_alphabetic) {
            // Programs mix tabs with spaces to line numbers up.
            let parts = |cell: &String| {
                if cell.is_empty() {
                    vec![String::new()]
                } else {
                    cell.split_ascii_whitespace().map(str::to_owned).collect()
                }
            };
            cells = cells.iter().flat_map(parts).collect();
        }
        let filled = cells.iter().rposition(|cell| !cell.is_empty());
        cells.truncate(filled.map_or(0, |last| last + 1));
        (cells, separator)
    }

    fn split(&mut self, content: &str, separator: u8) -> Vec<String> {
        let known = self.0.iter().position(|(own, _)| *own == separator).unwrap_or(self.0.len());
        if known == self.0.len() {
            self.0.push((separator, csv_core::ReaderBuilder::new().delimiter(separator).build()));
        }
        let reader = &mut self.0[known].1;
        reader.reset();
        let (mut input, mut room, mut cells) = (content.as_bytes(), vec![0; content.len() + 1], Vec::new());
        let mut filled = 0;
        loop {
            // A quote counts only at the very start of a cell.
            if filled == 0 && separator != b' ' {
                input = &input[input.iter().take_while(|&&byte| byte == b' ').count()..];
            }
            let (result, read, written) = reader.read_field(input, &mut room[filled..]);
            input = &input[read..];
            filled += written;
            match result {
                csv_core::ReadFieldResult::InputEmpty => {}
                csv_core::ReadFieldResult::Field { .. } => {
                    cells.push(String::from_utf8_lossy(&room[..filled]).trim().to_owned());
                    filled = 0;
                }
                csv_core::ReadFieldResult::OutputFull | csv_core::ReadFieldResult::End => return cells,
            }
        }
    }
}
