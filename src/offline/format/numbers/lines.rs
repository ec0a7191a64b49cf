//! From a text to rows of numbers, without its titles, headings, labels and comments.

use super::DecimalMark;
use super::cell::Number;
use crate::offline::error::{Error, Result};
use crate::offline::format::text::shown;

/// What a comma outside quotes does, on a line that has no semicolon or tab to part its cells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Commas {
    Split,
    /// It is part of a number, and spaces part the cells.
    Keep,
}

pub(super) struct Row {
    /// From 1.
    pub(super) line: usize,
    pub(super) has_label: bool,
    /// `None` is an empty cell before a filled one.
    pub(super) cells: Vec<Option<Number>>,
}

pub(super) fn error_at(line: usize, cause: impl std::fmt::Display) -> Error {
    Error::format(format_args!("line {line}: {cause}"))
}

pub(super) fn rows(text: &str, commas: Commas, mark: DecimalMark) -> Result<Vec<Row>> {
    let (mut rows, mut splitter) = (Vec::<Row>::new(), Splitter::default());
    // Whether a heading has shown that the first column holds labels, even if those are numbers.
    let mut has_label_column = false;
    // Words after the rows are a footnote, unless more rows follow.
    let mut stray = None;
    for (line, content) in (1..).zip(text.lines()) {
        let content = without_comment(content).map_err(|cause| error_at(line, cause))?;
        let (content, has_row_name) = without_row_name(content);
        let cells = splitter.cells(content, commas);
        let Some(first) = cells.first() else { continue };
        let number = |cell: &str| Number::parse(cell, mark);
        if rows.is_empty() && is_corner(&cells, content) {
            has_label_column = true;
            continue;
        }
        let is_word = |cell: &&String| !cell.is_empty() && number(cell).is_none() && !looks_numeric(cell);
        let labels = cells.iter().take_while(is_word).count().max(usize::from(has_label_column && !has_row_name));
        let values = &cells[labels.min(cells.len())..];
        let is_words = values.is_empty() || (labels > 0 && rows.is_empty() && values.iter().any(|cell| is_word(&cell)));
        if is_words {
            stray = stray.or((!rows.is_empty()).then(|| not_a_number(line, first)));
            continue;
        }
        if let Some(error) = stray {
            return Err(error);
        }
        let filled = |cell: &String| (!cell.is_empty()).then(|| number(cell).ok_or_else(|| not_a_number(line, cell)));
        let cells = values.iter().map(|cell| filled(cell).transpose()).collect::<Result<_>>()?;
        rows.push(Row { line, has_label: labels > 0 || has_row_name, cells });
    }
    if rows.is_empty()
        && let Some((line, word)) = (1..).zip(text.lines()).find(|(_, line)| is_content(line))
    {
        return Err(not_a_number(line, word.trim()));
    }
    Ok(rows)
}

fn is_content(line: &str) -> bool {
    without_comment(line).is_ok_and(|content| content.chars().any(char::is_alphanumeric))
}

fn not_a_number(line: usize, cell: &str) -> Error {
    error_at(line, format_args!("`{}` is not a number", shown(cell)))
}

/// Whether a cell that does not parse is still no label, but a number that is damaged or under the other mark.
fn looks_numeric(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && cell.chars().all(|c| c.is_ascii_digit() || "+-.,eE".contains(c))
}

/// Whether it is a row of headings with an empty cell over a column of labels, as pandas, R and Excel write.
fn is_corner(cells: &[String], content: &str) -> bool {
    cells.len() > 1 && cells[0].is_empty() && !content.trim_start_matches(' ').starts_with(char::is_numeric)
}

/// A spreadsheet's error, such as `#DIV/0!`, looks like a comment and would hide the rest of its row.
fn without_comment(line: &str) -> std::result::Result<&str, String> {
    // Microsoft's libraries print 1.#INF.
    let hash = line.match_indices('#').map(|(place, _)| place).find(|&place| !line[..place].ends_with("1."));
    if let Some(place) = hash {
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
fn without_row_name(content: &str) -> (&str, bool) {
    let is_index = |name: &str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit());
    for (opening, closing) in [("\"", "\""), ("[", ",]"), ("[", "]")] {
        let Some((name, rest)) = content.trim_start().strip_prefix(opening).and_then(|rest| rest.split_once(closing))
        else {
            continue;
        };
        let values = rest.strip_prefix([',', ';', '\t', ' ']).unwrap_or_default();
        if is_index(name) && !values.trim().is_empty() && !values.trim_start().starts_with(['"', '[']) {
            return (values, true);
        }
    }
    (content, false)
}

/// A CSV parser for each separator that has been met, since making one is slow.
#[derive(Default)]
struct Splitter(Vec<(u8, csv_core::Reader)>);

impl Splitter {
    /// A line's cells without their quotes, up to the last that is filled.
    fn cells(&mut self, content: &str, commas: Commas) -> Vec<String> {
        let content = content.trim_end().replace(['[', ']'], " ");
        let bare: String = content.split('"').step_by(2).collect();
        let has_tabs =
            bare.contains('\t') && !bare.contains(",\t") && (bare.trim().contains('\t') || !bare.contains(','));
        let separator = match commas {
            _ if bare.trim_end_matches([';', ' ']).contains(';') => b';',
            _ if has_tabs => b'\t',
            Commas::Split if bare.contains(',') => b',',
            // A comma beside a quote is part of no number.
            Commas::Keep if bare.contains(',') && (content.contains("\",") || content.contains(",\"")) => b',',
            Commas::Split | Commas::Keep => b' ',
        };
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
        cells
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
