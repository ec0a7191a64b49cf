//! Matrices as they are printed in a paper: rows of zeros and ones, with a blank line between two matrices.

use super::text::{Line, Text};
use crate::offline::Matrices;
use crate::offline::error::{Error, Result};

fn is_row(line: &Line<'_>) -> bool {
    line.cells().iter().all(|&cell| cell == "0" || cell == "1")
}

/// The line of sizes, if there is one, and the lines after it.
fn split<'a>(text: &'a Text<'a>) -> (Option<&'a Line<'a>>, &'a [Line<'a>]) {
    let header = text.lines.first().filter(|line| !is_row(line));
    (header, &text.lines[usize::from(header.is_some())..])
}

pub(super) fn recognizes(text: &Text<'_>) -> bool {
    let (_, rows) = split(text);
    rows.len() > 1 && rows.iter().all(|line| is_row(line) && line.cells().len() > 1)
}

pub(super) fn read(text: &Text<'_>) -> Result<Matrices> {
    let (header, rows) = split(text);
    let width = rows.first().ok_or_else(|| Error::format("line 1: the file holds no rows of bits"))?.cells().len();
    if let Some(line) = rows.iter().find(|line| !is_row(line) || line.cells().len() != width) {
        return Err(line.error(format_args!("a row must be {width} zeros and ones, as the first is")));
    }
    let sizes = header.map(sizes).transpose()?;
    let height = height(rows, width, sizes.as_deref())?;
    let count = rows.len() / height;
    let fits =
        |sizes: &[usize]| sizes.contains(&count) && sizes.iter().all(|size| [count, height, width, 2].contains(size));
    if let Some(header) = header.filter(|_| !sizes.as_deref().is_some_and(fits)) {
        let cause =
            format_args!("there are {count} matrices of {height} by {width}: correct these sizes, or remove them");
        return Err(header.error(cause));
    }
    let columns = |matrix: &[Line<'_>]| {
        let cells: Vec<Vec<&str>> = matrix.iter().map(Line::cells).collect();
        let digit = |row: usize, column: usize| u64::from(cells[row][column] == "1") << (63 - row);
        (0..width).map(|column| (0..height).map(|row| digit(row, column)).sum()).collect()
    };
    Matrices::new(rows.chunks(height).map(columns).collect(), height as u32)
}

fn sizes(header: &Line<'_>) -> Result<Vec<usize>> {
    let size = |cell: &&str| cell.parse().map_err(|_| header.error("this is no line of sizes: make it a comment"));
    header.cells().iter().map(size).collect()
}

/// The rows of each matrix. With no blank lines, the matrices must be square, and the `sizes` must count them.
fn height(rows: &[Line<'_>], width: usize, sizes: Option<&[usize]>) -> Result<usize> {
    let spacing = rows.windows(2).map(|pair| pair[1].number - pair[0].number).min();
    let groups: Vec<&[Line<'_>]> = rows.chunk_by(|a, b| Some(b.number - a.number) == spacing).collect();
    let height = groups[0].len();
    if let Some(other) = groups.iter().find(|group| group.len() != height) {
        let cause =
            format_args!("this matrix has {} rows and the first has {height}: check the blank lines", other.len());
        return Err(other[0].error(cause));
    }
    if groups.len() == 1 && height > width {
        let are_counted = height.is_multiple_of(width) && sizes.is_some_and(|sizes| sizes.contains(&(height / width)));
        let cause = "it is ambiguous where each matrix ends: put a blank line between two";
        crate::Quantity::Digits.check(width as u64, 1, 64)?;
        return if are_counted { Ok(width) } else { Err(rows[0].error(cause)) };
    }
    crate::Quantity::Digits.check(height as u64, 1, 64)?;
    Ok(height)
}
