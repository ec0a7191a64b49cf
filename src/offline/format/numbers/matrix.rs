//! The layout of a matrix's file. It is decided by where the numbers stand, and never by their values.
//!
//! 1. The rows are the lines of numbers, each after any label and before any remark, and lines of words around them
//!    are captions.
//! 2. Numbers are labels only where a heading repeats them, where its corner is empty, or where they count up.
//! 3. The rows must then be a square, a lower triangle or an upper one.

use super::DecimalMark;
use super::cell::Number;
use super::lines::{Commas, Splitter, error_at, looks_numeric, not_a_number};
use super::pairs::{Entry, rows_of};
use super::rows::counts_up;
use crate::offline::error::{Error, Result};
use crate::offline::format::text::shown;
use crate::plan::layout::MAX_DIMENSION;

/// Besides a matrix's own rows or columns, there is room for so many headings, labels or remarks.
const SPARE: usize = 64;
/// A row of 1024 numbers with all their digits is a quarter as long.
const MOST_LINE_BYTES: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Square,
    Lower,
    Upper,
}

#[derive(Default)]
pub(super) struct Row {
    /// From 1.
    pub(super) line: usize,
    pub(super) label: String,
    pub(super) numbers: Vec<Number>,
    /// The empty cells before the numbers.
    pub(super) indent: usize,
    /// The first cell of words after the numbers, and how many cells lie between them.
    pub(super) remark: Option<(String, usize)>,
}

pub(super) struct Matrix {
    pub(super) rows: Vec<Row>,
    pub(super) part: Part,
    /// The names in a heading, if the rows have none.
    pub(super) heading: Vec<String>,
    /// The lines that hold a number and were taken for captions.
    pub(super) captions: Vec<usize>,
}

enum Cell {
    Empty,
    Number(Number),
    /// Words, or a damaged number. `NA` and `inf` are here too, since no matrix can hold them.
    Text(Box<str>),
}

struct Line {
    number: usize,
    cells: Vec<Cell>,
    separator: u8,
    /// The first cell as it was written.
    first: String,
    /// Whether that cell is a label, even if it is a number.
    has_label: bool,
}

pub(super) fn read(text: &str, commas: Commas, mark: DecimalMark) -> Result<Matrix> {
    let mut lines = lines(text, commas, mark)?;
    if let Some(entries) = entries(&lines) {
        let row = |(line, name, numbers)| Row { line, label: str::to_owned(name), numbers, ..Row::default() };
        let rows = rows_of(&entries)?.into_iter().map(row).collect();
        return Ok(Matrix { rows, part: Part::Square, heading: Vec::new(), captions: Vec::new() });
    }
    let heading = take_heading(&mut lines)?;
    let range = rows_among(&lines)?;
    let holds_number = |line: &&Line| line.count() > 0;
    let outside = lines[..range.start].iter().chain(&lines[range.end..]);
    let captions = outside.filter(holds_number).map(|line| line.number).collect();
    let heading = heading.or(lines[..range.start].last().map(Line::texts)).unwrap_or_default();
    let mut rows = lines.drain(range).map(Line::into_row).collect::<Result<Vec<_>>>()?;
    take_numbering(&mut rows);
    let part = part_of(&rows)?;
    Ok(Matrix { rows, part, heading, captions })
}

/// The entries, if each line after any headings is two names and a number.
fn entries(lines: &[Line]) -> Option<Vec<Entry<'_>>> {
    let rows = lines.iter().skip_while(|line| line.count() == 0);
    let entries = rows.map(|line| match &line.cells[..] {
        [Cell::Text(first), Cell::Text(second), Cell::Number(number)] if line.count() == 1 => {
            Some(Entry { line: line.number, names: [first, second], number: *number })
        }
        _ => None,
    });
    entries.collect::<Option<Vec<_>>>().filter(|entries| entries.iter().any(|own| own.names[0] == own.names[1]))
}

fn too_large(line: usize) -> Error {
    error_at(line, format_args!("the matrix has over {MAX_DIMENSION} rows or columns, the most inputs of a model"))
}

/// The lines that have a cell. Each list in a list of lists, as JSON and NumPy write, counts as one.
fn lines(text: &str, commas: Commas, mark: DecimalMark) -> Result<Vec<Line>> {
    let (mut lines, mut splitter) = (Vec::new(), Splitter::default());
    let contents: Box<dyn Iterator<Item = &str>> = match inner_lists(text) {
        Some(lists) => Box::new(lists.split(']').map(|list| list.trim_start().trim_start_matches(','))),
        None => Box::new(text.lines()),
    };
    let mut rows = 0;
    for (number, content) in (1..).zip(contents).filter(|(_, content)| !content.is_empty()) {
        if content.len() > MOST_LINE_BYTES || rows > MAX_DIMENSION + SPARE || lines.len() > MAX_DIMENSION.pow(2) {
            return Err(too_large(number));
        }
        let cells = splitter.cells(number, &content.replace('\n', " "), commas)?;
        let Some(first) = cells.texts.first().cloned() else { continue };
        let cell = |text: String| match Number::parse(&text, mark).filter(|number| number.value.is_finite()) {
            Some(number) => Cell::Number(number),
            None if text.is_empty() => Cell::Empty,
            None => Cell::Text(text.into()),
        };
        let (separator, has_label) = (cells.separator, cells.has_row_name);
        let line = Line { number, cells: cells.texts.into_iter().map(cell).collect(), separator, first, has_label };
        if line.count() > MAX_DIMENSION + 1 {
            return Err(too_large(number));
        }
        rows += usize::from(line.cells.len() != 3 || line.count() != 1);
        lines.push(line);
    }
    Ok(lines)
}

/// What is inside the outer brackets of a list of lists, if no digit stands outside them.
fn inner_lists(text: &str) -> Option<&str> {
    let (before, rest) = text.split_once('[')?;
    let (lists, after) = rest.rsplit_once(']')?;
    let is_nested = lists.trim_start().starts_with('[') && lists.trim_end().trim_end_matches(',').ends_with(']');
    let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
    (is_nested && !has_digit(before) && !has_digit(after)).then_some(lists)
}

impl Cell {
    fn number(&self) -> Option<Number> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// Whether it is a number, or a damaged one: digits and no letter, nothing but what spells a number, or a row.
    fn is_numeric(&self) -> bool {
        match self {
            Self::Empty => false,
            Self::Number(_) => true,
            Self::Text(text) => {
                let has_no_name = !text.contains(char::is_alphabetic) && !text.starts_with('#');
                // Where commas are kept, a whole row with its label or its remark is one cell.
                let numbers = || text.split(',').map(|part| part.trim().parse::<f64>().is_ok_and(f64::is_finite));
                let is_row = numbers().next() == Some(true) || numbers().filter(|&is_number| is_number).count() > 1;
                is_row || looks_numeric(text) || (has_no_name && text.contains(|c: char| c.is_ascii_digit()))
            }
        }
    }

    fn is_word(&self) -> bool {
        matches!(self, Self::Text(_)) && !self.is_numeric()
    }

    /// Whether it stands for a number that is missing or infinite.
    fn is_missing(&self) -> bool {
        let is_mark =
            |text: &str| text.eq_ignore_ascii_case("n/a") || Number::parse(text, DecimalMark::Point).is_some();
        matches!(self, Self::Text(text) if is_mark(text))
    }

    fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Number(number) => number.value.to_string(),
            Self::Text(text) => text.to_string(),
        }
    }
}

impl Line {
    fn values(&self) -> &[Cell] {
        &self.cells[usize::from(self.has_label)..]
    }

    fn count(&self) -> usize {
        self.values().iter().filter(|cell| cell.is_numeric()).count()
    }

    fn texts(&self) -> Vec<String> {
        self.cells.iter().map(Cell::text).filter(|text| !text.is_empty()).collect()
    }

    fn is_labelled(&self) -> bool {
        self.has_label || self.cells.iter().take_while(|cell| !cell.is_numeric()).any(Cell::is_word)
    }

    /// A caption has words, and no two numbers side by side.
    fn is_surely_row(&self) -> bool {
        let has_pair = self.values().windows(2).any(|pair| pair.iter().all(Cell::is_numeric));
        has_pair || !self.values().iter().any(|cell| cell.is_word() && !cell.is_missing())
    }

    fn into_row(self) -> Result<Row> {
        let line = self.number;
        let values = self.values();
        let Some(start) = values.iter().position(Cell::is_numeric) else { return Err(not_a_number(line, &self.first)) };
        let (labels, rest) = values.split_at(start);
        let numbers: Vec<Number> = rest.iter().map_while(Cell::number).collect();
        let after = &rest[numbers.len()..];
        if after.iter().any(Cell::is_numeric) {
            let empty = || error_at(line, "a cell is empty: put its number back, to give a square or a triangle");
            return Err(if let Cell::Text(text) = &after[0] { not_a_number(line, text) } else { empty() });
        }
        let own_label = self.has_label.then(|| self.first.clone());
        let label = own_label.into_iter().chain(labels.iter().map(Cell::text)).collect::<Vec<_>>().join(" ");
        let indent = labels.iter().rev().take_while(|cell| matches!(cell, Cell::Empty)).count();
        let remark = after.iter().position(Cell::is_word).map(|gap| (after[gap].text(), gap));
        Ok(Row { line, label: label.trim().to_owned(), numbers, indent, remark })
    }
}

/// Takes out the heading, if one shows that the first column holds labels, and marks those.
fn take_heading(lines: &mut Vec<Line>) -> Result<Option<Vec<String>>> {
    let last = lines.iter().position(Line::is_surely_row).map_or(lines.len(), |first_row| first_row + 1);
    let found = (0..last).find_map(|place| Some((place, labelled_by(&lines[place], &lines[place + 1..])?)));
    let Some((place, count)) = found else { return Ok(None) };
    let heading = lines.remove(place);
    // A symmetric matrix that has lost its first entry looks just the same.
    let labels: Vec<f64> = heading.cells.iter().filter_map(Cell::number).map(|number| number.value).collect();
    let is_name = |(i, label): (usize, &f64)| label.fract() == 0.0 && *label >= 0.0 && !labels[..i].contains(label);
    let are_all_numbers = labels.len() == count;
    if are_all_numbers && heading.first.is_empty() && !labels.iter().enumerate().all(is_name) {
        let cause = "the first cell is empty: put its number back or, if the first row and column are labels, a word";
        return Err(error_at(heading.number, cause));
    }
    // So does one whose first entry is damaged, or is a mark for no value.
    let is_damaged = heading.first.contains(char::is_numeric) || heading.cells[0].is_missing();
    if are_all_numbers && heading.cells.len() > count && is_damaged {
        return Err(not_a_number(heading.number, &heading.first));
    }
    lines[place..][..count].iter_mut().for_each(|line| line.has_label = true);
    Ok(Some(heading.texts()))
}

/// How many of the `later` lines start with a label, if this is their heading.
fn labelled_by(heading: &Line, later: &[Line]) -> Option<usize> {
    let are_repeated = |names: &[Cell]| {
        let is_repeated = |(name, line): (&Cell, &Line)| name.text() == line.cells[0].text() && line.count() > 0;
        let are_names = names.iter().all(|name| !matches!(name, Cell::Empty)) && !names.iter().all(Cell::is_missing);
        are_names && names.len() <= later.len() && names.iter().zip(later).all(is_repeated)
    };
    let (corner, names) = heading.cells.split_first()?;
    let can_be_corner = !corner.is_numeric() && !corner.is_missing();
    let is_over_labels = matches!(corner, Cell::Empty)
        && names.iter().all(Cell::is_word)
        && later
            .get(..names.len())
            .is_some_and(|rows| rows.iter().all(|row| row.values().len() > 1 && row.count() > 0));
    if (can_be_corner && are_repeated(names)) || is_over_labels {
        return Some(names.len());
    }
    let has_longer_row = later.iter().take(heading.cells.len()).any(|line| line.cells.len() > heading.cells.len());
    (has_longer_row && are_repeated(&heading.cells)).then_some(heading.cells.len())
}

/// The lines that are rows. A label with one number may be a caption, or a triangle's shortest row.
fn rows_among(lines: &[Line]) -> Result<std::ops::Range<usize>> {
    let has_sure_row = lines.iter().any(Line::is_surely_row);
    // With none, any line with a digit could hold the one variance, so there must be just one such line.
    let has_digit = |line: &Line| line.texts().concat().contains(|c: char| c.is_ascii_digit());
    let is_row = |line: &Line| if has_sure_row { line.is_surely_row() } else { has_digit(line) };
    let (Some(first), Some(last)) = (lines.iter().position(is_row), lines.iter().rposition(is_row)) else {
        let nothing = || Error::format("it holds no numbers: give the matrix, with a row to a line");
        return Err(lines.first().map_or_else(nothing, |line| not_a_number(line.number, &line.first)));
    };
    let is_beside = |line: &Line, row: &Line| {
        let is_alike = line.is_labelled() == row.is_labelled() && (line.separator == row.separator || row.count() == 1);
        line.count() > 0 && is_alike && line.number.abs_diff(row.number) == 1
    };
    let mut rows = first..last + 1;
    while rows.start > 0 && is_beside(&lines[rows.start - 1], &lines[rows.start]) {
        rows.start -= 1;
    }
    while lines.get(rows.end).is_some_and(|line| is_beside(line, &lines[rows.end - 1])) {
        rows.end += 1;
    }
    // A triangle that still lacks its shortest row takes the line at its short end, however that is laid out.
    if lines[rows.clone()].iter().any(|line| line.count() > rows.len()) {
        let completes = |line: Option<&Line>, row: &Line| line.is_some_and(|line| line.count() > 0) && row.count() <= 2;
        let before = completes(lines[..rows.start].last(), &lines[rows.start]);
        let after = completes(lines.get(rows.end), &lines[rows.end - 1]);
        rows = rows.start - usize::from(before)..rows.end + usize::from(after);
    }
    Ok(rows)
}

/// Takes out column numbers and row numbers, where they count up and there is one row or one column too many.
fn take_numbering(rows: &mut Vec<Row>) {
    let width = rows.iter().map(|row| row.numbers.len()).max().unwrap_or(0);
    let first = &rows[0].numbers;
    let is_heading = counts_up(first.iter().map(|number| number.value)) && (first.len() > 1 || first[0].value == 0.0);
    if rows.len() == first.len() + 1 && is_heading {
        rows.remove(0);
    }
    let has_room = width == rows.len() + 1 && rows.iter().all(|row| row.numbers.len() > 1);
    if has_room && counts_up(rows.iter().map(|row| row.numbers[0].value)) {
        for row in rows {
            row.label = format!("{} {}", row.label, row.numbers.remove(0).value).trim().to_owned();
        }
    }
}

fn part_of(rows: &[Row]) -> Result<Part> {
    let size = rows.len();
    if size > MAX_DIMENSION {
        return Err(too_large(rows[MAX_DIMENSION].line));
    }
    let part = match (rows[0].numbers.len(), rows[size - 1].numbers.len()) {
        (1, last) if last > 1 => Part::Lower,
        (first, 1) if first > 1 => Part::Upper,
        _ => Part::Square,
    };
    // The rows of an upper triangle stand in their columns, or all start at the left.
    let is_in_columns = part == Part::Upper && rows[1..].iter().any(|row| row.indent != rows[0].indent);
    for (i, row) in rows.iter().enumerate() {
        let expected = match part {
            Part::Square => size,
            Part::Lower => i + 1,
            Part::Upper => size - i,
        };
        let indent = if is_in_columns { i } else { 0 };
        let (line, count) = (row.line, row.numbers.len());
        // A remark stands past the matrix's last column.
        if let Some((word, _)) = row.remark.as_ref().filter(|(_, gap)| indent + count + gap < size) {
            return Err(not_a_number(line, word));
        }
        if row.label.is_empty() != rows[0].label.is_empty() {
            let label = if row.label.is_empty() { &rows[0].label } else { &row.label };
            return Err(error_at(line, format_args!("`{label}` is not a number, and some rows have no such label")));
        }
        if count != expected {
            let remedy = "give a square or a triangle, and start any other line of numbers with #";
            // A first number that is damaged or missing has joined the label.
            let label = if row.label.is_empty() { String::new() } else { format!(" after `{}`", shown(&row.label)) };
            let cause = format_args!("the matrix has {size} rows, and this one has {count} numbers{label}: {remedy}");
            return Err(error_at(line, cause));
        }
        if part != Part::Square && row.indent != rows[0].indent + indent {
            return Err(error_at(line, "a cell is empty here or in the first row: give a square or a triangle"));
        }
    }
    Ok(part)
}
