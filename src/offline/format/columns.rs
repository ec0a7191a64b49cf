//! The formats that list the columns of the matrices.

use super::text::{Reader, Text};
use super::{BitOrder, ReadOptions};
use crate::net::MAX_DIMENSION;
use crate::offline::Matrices;
use crate::offline::construct::interlace;
use crate::offline::error::Result;
use crate::offline::matrices::multiply;

/// Numbers of `digits` bits as columns with the first digit in the top bit.
fn aligned(numbers: Vec<u64>, digits: u32, order: Option<BitOrder>) -> Vec<u64> {
    numbers
        .into_iter()
        .map(|number| if order == Some(BitOrder::Lsb) { number.reverse_bits() } else { number << (64 - digits) })
        .collect()
}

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

/// `presumed` says that only the file's name speaks for Nuyens' order.
pub(super) fn col(text: &Text<'_>, options: &ReadOptions, presumed: bool) -> Result<Matrices> {
    let (mut reader, count) = (text.reader(), text.lines.len().max(1));
    if let Some(line) = text.lines.get(MAX_DIMENSION) {
        return Err(line.error(format_args!("there are {count} coordinates: prenet takes 1 to {MAX_DIMENSION}")));
    }
    let first = text.reader().row("the first matrix", 64)?;
    if first.len() > 64 {
        return Err(text.lines[0].error(format_args!("there are {} columns: prenet takes 1 to 64", first.len())));
    }
    let all = text.lines.iter().try_fold(1, |all, line| {
        line.numbers(64).map(|numbers| numbers.iter().fold(all, |all, number| all | number))
    })?;
    let digits = options.digits.unwrap_or(all.ilog2() + 1);
    let read = |reader: &mut Reader<'_>, order| {
        block(reader, count, &[first.len()], digits, &ReadOptions { bit_order: Some(order), ..*options })
    };
    let matrices = read(&mut reader, options.bit_order.unwrap_or(BitOrder::Lsb))?;
    // In most nets point 1 starts with a one in every coordinate.
    let starts_with_ones = |matrices: &[Vec<u64>]| matrices.iter().all(|matrix| matrix[0] >> 63 == 1);
    if presumed && !starts_with_ones(&matrices) && starts_with_ones(&read(&mut text.reader(), BitOrder::Msb)?) {
        return Err(text.lines[0].error("the bit order is ambiguous: a .col file has the first digit in the lowest bit, and these columns look the other way round; pass --bit-order msb or lsb"));
    }
    Matrices::new(matrices, digits)
}
