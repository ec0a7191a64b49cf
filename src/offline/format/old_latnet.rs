//! The two files of LatNet Builder 2.0 to 2.1.2, which write a matrix as rows of bits.

use super::ReadOptions;
use super::generators::DEFAULT_DIGITS;
use super::text::{Line, Text};
use crate::offline::Matrices;
use crate::offline::construct::{self, DirectionNumbers, polynomial};
use crate::offline::error::{Error, Result};
use crate::points::net::MAX_DIMENSION;

const TITLE: &str = "Digital Net -";

/// The method that `outputMachine.txt` names after its five numbers.
fn method<'a>(text: &Text<'a>) -> Option<&'a str> {
    text.lines.get(5)?.tokens().next().filter(|word| ["Explicit", "Sobol", "Polynomial"].contains(word))
}

pub(super) fn recognizes(text: &Text<'_>) -> bool {
    method(text).is_some() || text.lines.iter().any(|line| line.words().contains(TITLE))
}

pub(super) fn read(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    match method(text) {
        Some(method) => for_machines(text, method),
        None => for_people(text, options),
    }
}

/// Bits, lowest first, as a number.
fn packed(bits: &[u64], line: &Line<'_>) -> Result<u64> {
    if bits.len() > 64 {
        return Err(line.error(format_args!("there are {} coefficients or columns: prenet takes up to 64", bits.len())));
    }
    Ok(bits.iter().rev().fold(0, |number, bit| number << 1 | bit))
}

/// A matrix's row, with column c in bit c.
fn row(line: &Line<'_>, width: usize) -> Result<u64> {
    match line.numbers(1)? {
        bits if bits.len() == width => packed(&bits, line),
        bits => Err(line.error(format_args!(
            "the row has {} entries, not {width}: the line is cut or has a stray number",
            bits.len()
        ))),
    }
}

fn for_machines(text: &Text<'_>, method: &str) -> Result<Matrices> {
    let mut reader = text.reader();
    let (width, height) = (reader.count("the number of columns", 64)?, reader.count("the number of rows", 64)?);
    let points = reader.wide("the number of points")?;
    if points != 1 << width {
        return Err(reader
            .line
            .error(format_args!("the number of points is {points}: {width} columns make {}", 1u128 << width)));
    }
    let (count, factor) = (reader.count("the dimension", MAX_DIMENSION)?, reader.count("the interlacing factor", 64)?);
    // The method's own parameters come first, and the matrices say the same.
    let parameters = match method {
        "Sobol" => count,
        "Polynomial" => count + 1,
        _ => 0,
    };
    let rest = text.lines.get(6 + parameters..).unwrap_or_default();
    let last = text.lines[text.lines.len() - 1];
    let (lines, figures) = rest
        .split_at_checked(count * height)
        .ok_or_else(|| last.error("the file ends before its last matrix: it is truncated"))?;
    if let Some(extra) = figures.iter().find(|line| line.tokens().count() > 1).or(figures.get(2)) {
        return Err(extra.error("there is more data than the header promises: remove it, or correct the header"));
    }
    let rows = lines
        .chunks(height)
        .map(|matrix| matrix.iter().map(|line| row(line, width)).collect())
        .collect::<Result<Vec<_>>>()?;
    interlaced(&Matrices::from_rows(&rows, width as u32), factor, &last)
}

fn interlaced(net: &Matrices, factor: usize, line: &Line<'_>) -> Result<Matrices> {
    if !(1..=64).contains(&factor) || !net.dimension().is_multiple_of(factor) {
        return Err(line.error(format_args!(
            "{} components do not interlace by {factor}: the file is truncated or damaged",
            net.dimension()
        )));
    }
    construct::interlace(net, factor as u32)
}

fn for_people(text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let start = text.lines.iter().position(|line| line.words().contains(TITLE));
    let start = start
        .ok_or_else(|| Error::format("line 1: no line names a digital net, as LatNet Builder's output.txt does"))?;
    let (title, words) = (&text.lines[start], text.lines[start].words());
    let is_figure = |line: &&Line<'_>| ["Merit", "ELAPSED"].iter().any(|word| line.words().starts_with(word));
    let body: Vec<&Line<'_>> = text.lines[start + 1..].iter().take_while(|line| !is_figure(line)).collect();
    let is_label =
        |line: &Line<'_>| ["Coordinate", "Component", "Interlacing"].iter().any(|word| line.words().starts_with(word));
    let data: Vec<&Line<'_>> = body.iter().copied().filter(|line| !is_label(line)).collect();
    let labels = |word: &str| body.iter().filter(|line| line.words().starts_with(word)).count();
    let stated = text
        .lines
        .iter()
        .find_map(|line| line.words().strip_prefix("Interlacing factor")?.trim_matches([' ', '=', ':']).parse().ok());
    let factor = stated.unwrap_or(labels("Component").div_ceil(labels("Coordinate").max(1)).max(1));
    if data.is_empty() {
        return Err(title.error("the file ends after this line: it is truncated"));
    }
    let net = match words.split_whitespace().next() {
        Some("Sobol") => sobol(&data, options.digits.unwrap_or(DEFAULT_DIGITS))?,
        Some("Polynomial") => polynomial_rule(title, &data, options)?,
        _ => explicit(title, &data, labels("Coordinate").max(labels("Component")))?,
    };
    interlaced(&net, factor, title)
}

fn explicit(title: &Line<'_>, data: &[&Line<'_>], count: usize) -> Result<Matrices> {
    let words = title.words();
    let size = words.rsplit_once('=').and_then(|(_, size)| size.split_once('x'));
    let size = size.and_then(|(height, width)| height.trim().parse().ok().zip(width.trim().parse().ok()));
    let Some((height @ 1..=64, width @ 1..=64)) = size else {
        return Err(title.error("the matrix size must be ROWSxCOLUMNS, each from 1 to 64"));
    };
    if data.len() != count * height || count > MAX_DIMENSION {
        return Err(data[data.len() - 1].error(format_args!(
            "{count} matrices of {height} rows are not {} lines: the file is truncated or damaged",
            data.len()
        )));
    }
    let rows = data
        .chunks(height)
        .map(|matrix| matrix.iter().map(|line| row(line, width)).collect())
        .collect::<Result<Vec<_>>>()?;
    Ok(Matrices::from_rows(&rows, width as u32))
}

/// The first coordinate has no direction numbers, and its line is `0`.
fn sobol(data: &[&Line<'_>], digits: u32) -> Result<Matrices> {
    if data[0].numbers(64)? != [0] {
        return Err(data[0].error("the first coordinate's line must be `0`"));
    }
    let numbers = |(line, polynomial): (&&Line<'_>, u64)| {
        DirectionNumbers::new(polynomial, &line.numbers(64)?).map_err(|cause| line.error(cause))
    };
    construct::sobol(
        &data[1..].iter().zip(polynomial::primitive()).map(numbers).collect::<Result<Vec<_>>>()?,
        digits,
        digits,
    )
}

fn polynomial_rule(title: &Line<'_>, data: &[&Line<'_>], options: &ReadOptions) -> Result<Matrices> {
    let words = title.words();
    let coefficients = words.split_once("Modulus =").and_then(|(_, rest)| rest.split(" - ").next()).unwrap_or_default();
    let bits: Option<Vec<u64>> =
        coefficients.split_whitespace().map(|bit| bit.parse().ok().filter(|&bit| bit < 2)).collect();
    let modulus =
        packed(&bits.ok_or_else(|| title.error("the modulus must be its coefficients, 0 or 1, from z^0"))?, title)?;
    let vector = data.iter().map(|line| packed(&line.numbers(1)?, line)).collect::<Result<Vec<_>>>()?;
    let digits = options.digits.unwrap_or(DEFAULT_DIGITS.max(modulus.checked_ilog2().unwrap_or(0)));
    construct::polynomial_lattice(modulus, &vector, digits).map_err(|cause| title.error(cause))
}
