//! The formats that give a construction's parameters.

use super::ReadOptions;
use super::columns::components;
use super::text::{Reader, Text};
use crate::offline::Matrices;
use crate::offline::construct::{self, DirectionNumbers, polynomial};
use crate::offline::error::Result;
use crate::points::net::MAX_DIMENSION;

/// The digits of a net whose file leaves them open, and the columns of a Sobol' net.
pub(super) const DEFAULT_DIGITS: u32 = 32;

/// The size, the modulus and `count` generators, to the end of the file.
fn rule(mut reader: Reader<'_>, count: usize, options: &ReadOptions) -> Result<Matrices> {
    let size = reader.wide("the size")?;
    let modulus = reader.number("the modulus", 64)?;
    let degree = modulus.checked_ilog2().unwrap_or(0);
    if degree == 0 || (size != degree.into() && size != 1 << degree) {
        return Err(reader.line.error(format_args!(
            "the modulus {modulus} has degree {degree} and the size is {size}: they must agree, from 1 to 63"
        )));
    }
    let vector = (1..=count)
        .map(|j| reader.number(format_args!("generator {j} of {count}"), degree))
        .collect::<Result<Vec<_>>>()?;
    reader.finish()?;
    construct::polynomial_lattice(modulus, &vector, options.digits.unwrap_or(DEFAULT_DIGITS.max(degree)))
}

pub(super) fn plattice(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let mut reader = text.reader();
    reader.base()?;
    let dimension = reader.count("the dimension", MAX_DIMENSION)?;
    rule(reader, dimension, options)
}

pub(super) fn latnet_polynomial(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let [dimension, factor, count] = text.first_numbers();
    let interlaced = text.says("interlacing factor")
        || (dimension.checked_mul(factor) == Some(count) && text.lines.len().checked_sub(5) == Some(count as usize));
    let mut reader = text.reader();
    let (count, factor) = components(&mut reader, interlaced)?;
    construct::interlace(&rule(reader, count, options)?, factor)
}

/// By its comments or, without any, by a header whose counts are those of the lines.
pub(super) fn is_interlaced(text: &Text<'_>) -> bool {
    let ([dimension, factor, count], lines) = (text.first_numbers(), text.lines.len() as u128);
    let adds_up =
        factor > 1 && dimension.checked_mul(factor) == Some(count) && matches!(lines.checked_sub(count), Some(2 | 3));
    text.says("interlacing factor") || (text.single_lines() >= 3 && adds_up)
}

/// Reads a line for each coordinate from the second. `counted` says that LatNet Builder's header
/// comes first; `parse` takes the coordinate and the numbers on its line.
fn sobol_lines(
    text: &Text<'_>,
    mut reader: Reader<'_>,
    counted: bool,
    options: &ReadOptions,
    mut parse: impl FnMut(usize, &[u64]) -> Result<DirectionNumbers>,
) -> Result<Matrices> {
    let (count, factor) = if counted {
        components(&mut reader, is_interlaced(text))?
    } else {
        ((reader.lines_left() + 1).clamp(2, MAX_DIMENSION), 1)
    };
    // From version 2.1.3 LatNet Builder's header ends with k.
    let has_size = counted && (reader.lines_left() == count || text.says("k ="));
    let size = has_size.then(|| reader.count("the number of columns", 64)).transpose()?;
    let mut numbers = Vec::new();
    for j in 2..=count {
        let row = reader.row(format_args!("coordinate {j} of {count}"), 64)?;
        numbers.push(parse(j, &row).map_err(|cause| reader.line.error(cause))?);
    }
    reader.finish()?;
    let digits = options.digits.unwrap_or(DEFAULT_DIGITS);
    construct::interlace(&construct::sobol(&numbers, size.map_or(digits, |size| size as u32), digits)?, factor)
}

pub(super) fn sobol(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    // Coordinate 2 has the one number m_1 = 1, so any other first line is a count.
    let counted = text.first_numbers() != [1] || (text.says("input command line") && text.single_lines() > 0);
    let mut polynomials = polynomial::primitive();
    sobol_lines(text, text.reader(), counted, options, |_, initial| {
        DirectionNumbers::new(polynomials.next().unwrap_or(0), initial)
    })
}

/// Whether the first line is Joe and Kuo's `d s a m_i`.
pub(super) fn has_headings(text: &Text<'_>) -> bool {
    text.lines.first().is_some_and(|line| line.tokens().take(3).map(str::to_lowercase).eq(["d", "s", "a"]))
}

/// Whether a line of degree 0 stands for the first coordinate, which most files leave out, before the second's.
pub(super) fn starts_at_first_coordinate(text: &Text<'_>) -> bool {
    let [first, second, ..] = &text.lines[usize::from(has_headings(text))..] else { return false };
    first.tokens().nth(1) == Some("0") && second.tokens().skip(1).eq(["1", "0", "1"])
}

pub(super) fn soboljk(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let mut reader = text.reader();
    for _ in 0..usize::from(has_headings(text)) + usize::from(starts_at_first_coordinate(text)) {
        reader.skip_line()?;
    }
    // Some files count the coordinates from 0, and so number the second 1.
    let mut from_zero = None;
    sobol_lines(text, reader, text.single_lines() > 0, options, |j, row| {
        let j = j - usize::from(*from_zero.get_or_insert(row.first() == Some(&1)));
        direction_numbers(j, row)
    })
}

fn direction_numbers(j: usize, row: &[u64]) -> Result<DirectionNumbers> {
    match *row {
        [index, degree @ 1..=32, inner, ref initial @ ..] if index == j as u64 && inner >> (degree - 1) == 0 => {
            DirectionNumbers::new(1 << degree | inner << 1 | 1, initial)
        }
        _ => Err(crate::offline::Error::format(format_args!(
            "the line must be the coordinate's number {j}, a degree from 1 to 32, inner coefficients below 2^(degree - 1), and the direction numbers"
        ))),
    }
}
