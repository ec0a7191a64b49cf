//! Rows of numbers under any headings and after any labels, such as a model prints.

use super::DecimalMark;
use super::cell::Number;
use super::lines::{Commas, Splitter, error_at, looks_numeric, not_a_number};
use crate::offline::error::{Error, Result};
use crate::offline::format::text::shown;

/// So many first values that count up are row numbers, and no chance.
const ROWS_TO_COUNT: usize = 4;

struct Row {
    /// From 1.
    line: usize,
    has_label: bool,
    values: Vec<f64>,
}

/// A row for each of the `points`, all with as many values.
pub(super) fn outputs(
    text: &str,
    commas: Commas,
    mark: DecimalMark,
    points: usize,
    outputs: Option<usize>,
) -> Result<Vec<Vec<f64>>> {
    let mut rows = rows(text, commas, mark)?;
    // Writers of tables put column numbers over the rows.
    if rows.len() == points + 1 && counts_up(rows[0].values.iter().copied()) {
        rows.remove(0);
    }
    if rows.len() != points {
        let lines = rows.len();
        return Err(Error::format(format_args!(
            "it printed {lines} lines for {points} points, and must print one for each"
        )));
    }
    if rows.len() >= ROWS_TO_COUNT && rows[0].values.len() > 1 && counts_up(rows.iter().map(|row| row.values[0])) {
        return Err(error_at(rows[0].line, "each line starts with its row number: print the values alone"));
    }
    let width = outputs.or(rows.first().map(|row| row.values.len())).unwrap_or(0);
    if let Some(row) = rows.iter().find(|row| row.values.len() != width || row.has_label != rows[0].has_label) {
        let count = row.values.len();
        let cause =
            format_args!("it has {count} values where others have {width}, or a label that they lack: print all alike");
        return Err(error_at(row.line, cause));
    }
    Ok(rows.into_iter().map(|row| row.values).collect())
}

/// Whether the values are 0, 1, 2, ... or 1, 2, 3, ...
pub(super) fn counts_up(values: impl Iterator<Item = f64> + Clone) -> bool {
    [0u32, 1].into_iter().any(|start| values.clone().zip(start..).all(|(value, count)| value == f64::from(count)))
}

fn rows(text: &str, commas: Commas, mark: DecimalMark) -> Result<Vec<Row>> {
    let (mut rows, mut splitter) = (Vec::<Row>::new(), Splitter::default());
    // Whether a heading has shown that the first column holds labels, even if those are numbers.
    let mut has_label_column = false;
    // The first line of words. After the rows it is a footnote, unless more rows follow.
    let (mut title, mut footnote) = (None, None);
    let is_word = |cell: &&String| !cell.is_empty() && Number::parse(cell, mark).is_none() && !looks_numeric(cell);
    for (line, content) in (1..).zip(text.lines()) {
        let cells = splitter.cells(line, content, commas)?;
        let Some(first) = cells.texts.first() else { continue };
        // pandas, R and Excel leave the cell over a column of labels empty.
        if rows.is_empty() && !has_label_column && first.is_empty() {
            has_label_column = true;
            continue;
        }
        let words = cells.texts.iter().take_while(is_word).count();
        let (labels, values) = cells.texts.split_at(words.max(usize::from(has_label_column || cells.has_row_name)));
        if values.is_empty() || (!labels.is_empty() && rows.is_empty() && values.iter().any(|cell| is_word(&cell))) {
            let place = if rows.is_empty() { &mut title } else { &mut footnote };
            place.get_or_insert_with(|| not_a_number(line, if rows.is_empty() { content.trim() } else { first }));
            continue;
        }
        if let Some(error) = footnote {
            return Err(error);
        }
        if let Some(label) = labels[..words].iter().find(|label| holds_number(label)) {
            let cause = format!("`{}` is not a number, and holds one: print the number alone", shown(label));
            return Err(error_at(line, cause));
        }
        let values = values.iter().map(|cell| value(line, cell, mark)).collect::<Result<_>>()?;
        rows.push(Row { line, has_label: !labels.is_empty(), values });
    }
    title.filter(|_| rows.is_empty()).map_or(Ok(rows), Err)
}

fn value(line: usize, cell: &str, mark: DecimalMark) -> Result<f64> {
    if cell.is_empty() {
        return Err(error_at(line, "a cell is empty: put its number back"));
    }
    Number::parse(cell, mark).map(|number| number.value).ok_or_else(|| not_a_number(line, cell))
}

/// Whether a label has a number of its own, as `$10.40` and `cost=10.4` do. Digits are part of a name after a letter,
/// in its brackets, or before a last colon.
fn holds_number(label: &str) -> bool {
    let label = label.strip_suffix(':').map_or(label, |rest| rest.trim_end_matches(|c: char| c.is_ascii_digit()));
    let (mut is_in_name, mut is_in_brackets) = (false, false);
    label.chars().any(|c| {
        is_in_brackets = (is_in_brackets || (is_in_name && matches!(c, '(' | '['))) && !matches!(c, ')' | ']');
        is_in_name = c.is_alphabetic() || c == '_' || c == '#' || (is_in_name && c.is_ascii_digit());
        c.is_ascii_digit() && !is_in_name && !is_in_brackets
    })
}
