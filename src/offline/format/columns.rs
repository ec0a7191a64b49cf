//! The formats that list the columns of the matrices.

use super::reading::{Layout, aligned, net_of};
use super::text::{Reader, Text};
use super::{BitOrder, ReadOptions};
use crate::offline::Matrices;
use crate::offline::construct::interlace;
use crate::offline::error::Result;
use crate::offline::matrices::multiply;
use crate::points::net::MAX_DIMENSION;

/// `count` lines of columns. The first must have one of the `widths`, and the rest as many.
fn block(
    reader: &mut Reader<'_>,
    count: usize,
    widths: &[usize],
    digits: u32,
    options: &ReadOptions,
) -> Result<Vec<Vec<u64>>> {
    let mut matrices: Vec<Vec<u64>> = Vec::new();
    for j in 1..=count {
        let numbers = reader.row(format_args!("matrix {j} of {count}"), digits)?;
        let widths = matrices.first().map_or(widths.to_vec(), |first| vec![first.len()]);
        if !widths.contains(&numbers.len()) {
            let expected = widths.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
            return Err(reader.line.error(format_args!(
                "matrix {j} has {} columns, not {expected}: the line is cut or has a stray number",
                numbers.len()
            )));
        }
        matrices.push(aligned(numbers, digits, options.bit_order));
    }
    Ok(matrices)
}

pub(super) fn dnet(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let mut reader = text.reader();
    reader.base()?;
    let dimension = reader.count("the dimension", MAX_DIMENSION)?;
    // The specification says k here and real files give 2^k. The first matrix tells which.
    let size = reader.wide("the size")?;
    let widths: Vec<usize> = (1..=64).filter(|&k| size == k as u128 || size == 1 << k).collect();
    if widths.is_empty() {
        return Err(reader.line.error(format_args!("the size is {size}: it must be k or 2^k, for k from 1 to 64")));
    }
    let digits = reader.count("the digit count", 64)? as u32;
    let matrices = block(&mut reader, dimension, &widths, digits, options)?;
    reader.finish()?;
    Matrices::new(matrices, digits)
}

/// The start of a LatNet Builder header: the number of components, and the interlacing factor.
pub(super) fn components(reader: &mut Reader<'_>, interlaced: bool) -> Result<(usize, u32)> {
    let dimension = reader.count("the dimension", MAX_DIMENSION)?;
    if !interlaced {
        return Ok((dimension, 1));
    }
    let factor = reader.count("the interlacing factor", 64)?;
    match reader.count("the number of components", MAX_DIMENSION)? {
        count if count == dimension * factor => Ok((count, factor as u32)),
        count => Err(reader.line.error(format_args!(
            "there are {count} components: {dimension} dimensions interlaced by {factor} need {}",
            dimension * factor
        ))),
    }
}

pub(super) fn latnet(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let mut reader = text.reader();
    let [dimension, factor, count] = text.first_numbers();
    let interlaced = text.says("interlacing factor")
        || (text.single_lines() == 5 && factor > 1 && dimension.checked_mul(factor) == Some(count));
    let (count, factor) = components(&mut reader, interlaced)?;
    let width = [reader.count("the number of columns", 64)?];
    let digits = reader.count("the digit count", 64)? as u32;
    let mut matrices = block(&mut reader, count, &width, digits, options)?;
    if text.says("columns of original") || text.says("columns of scrambling") {
        let scrambles = block(&mut reader, count, &[width[0], digits as usize], digits, options)?;
        matrices.iter_mut().zip(&scrambles).for_each(|(columns, scramble)| {
            columns.iter_mut().for_each(|column| *column = multiply(scramble, *column))
        });
        if (reader.lines_left() > 0 || text.says("columns of scrambled"))
            && block(&mut reader, count, &width, digits, options)? != matrices
        {
            return Err(reader.line.error(
                "the scrambled matrices are not the scrambling matrices times the original ones: the file is damaged",
            ));
        }
    }
    reader.finish()?;
    interlace(&Matrices::new(matrices, digits)?, factor)
}

pub(super) fn ssj(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let mut reader = text.reader();
    reader.base()?;
    let (width, rows) = (reader.count("the number of columns", 31)?, reader.count("the number of rows", 31)? as u32);
    let points = reader.wide("the number of points")?;
    if points != 1 << width {
        return Err(reader
            .line
            .error(format_args!("the number of points is {points}: {width} columns make {}", 1u64 << width)));
    }
    let dimension = reader.count("the dimension", MAX_DIMENSION)?;
    let mut matrices = Vec::new();
    for j in 1..=dimension {
        let numbers =
            (1..=width).map(|c| reader.number(format_args!("column {c} of matrix {j}"), 31)).collect::<Result<_>>()?;
        matrices.push(aligned(numbers, 31, options.bit_order));
    }
    reader.finish()?;
    let used = 64 - matrices.iter().flatten().fold(0, |all, column| all | column).trailing_zeros();
    Matrices::new(matrices, rows.max(used))
}

/// Nuyens' layout, taken as it is because it was named.
pub(super) fn col(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let rows = super::array::from_text(text)?;
    let digits = options.digits.unwrap_or(rows.iter().flatten().fold(1, |all, number| all | number).ilog2() + 1);
    text.lines
        .iter()
        .zip(&rows)
        .try_for_each(|(line, row)| row.iter().try_for_each(|&number| line.fitting(number.into(), digits).map(drop)))?;
    let order = options.bit_order.or(Some(BitOrder::Lsb));
    Matrices::new(rows.into_iter().map(|row| aligned(row, digits, order)).collect(), digits)
        .map_err(|cause| text.lines[0].error(cause))
}

pub(super) fn array(text: &Text<'_>, options: &ReadOptions, layout: Layout) -> Result<Matrices> {
    net_of(&super::array::from_text(text)?, options, layout).map_err(|cause| text.lines[0].error(cause))
}

/// DigitalNetIndex may add this many figures after the columns.
const MOST_FIGURES: u128 = 4;

/// Whether it begins as DigitalNetIndex's files do: three small numbers, then 64-bit ones.
pub(super) fn is_index(text: &Text<'_>) -> bool {
    let [bits, dimension, size, a, b] = text.first_numbers();
    bits == 64 && (1..=MAX_DIMENSION as u128).contains(&dimension) && (1..=64).contains(&size) && (a | b) >> 40 != 0
}

pub(super) fn index(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let mut reader = text.reader();
    if reader.wide("the word size")? != 64 {
        return Err(reader.line.error("the word size must be 64"));
    }
    let (dimension, width) =
        (reader.count("the dimension", MAX_DIMENSION)?, reader.count("the number of columns", 64)?);
    let number = |place: usize| {
        reader.number(format_args!("column {} of matrix {}", place / dimension + 1, place % dimension + 1), 64)
    };
    let numbers = aligned((0..dimension * width).map(number).collect::<Result<_>>()?, 64, options.bit_order);
    let figures =
        text.lines.iter().flat_map(|line| line.tokens().map(move |token| (line, token))).skip(3 + numbers.len());
    for (count, (line, token)) in (1..).zip(figures) {
        if count > MOST_FIGURES
            || token.parse::<f64>().is_err()
            || token.parse::<u64>().is_ok_and(|number| number >> 32 != 0)
        {
            return Err(line.error("there is more data than the header promises: remove it, or correct the header"));
        }
    }
    Matrices::new((0..dimension).map(|j| numbers[j..].iter().step_by(dimension).copied().collect()).collect(), 64)
}
