//! Telling the formats apart. Where a file could be two different nets, it is refused.

use clap::ValueEnum;

use super::text::Text;
use super::{Input, ReadOptions, columns, generators, json};
use crate::offline::error::{Error, Result, ensure};
use crate::offline::{Matrices, Table};

const RANK_1: &str =
    "this is a rank-1 lattice rule, which is not a digital net: prenet takes base-2 nets and polynomial lattice rules";

fn name(format: Input) -> String {
    format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The format that the file's own comments or headings declare.
fn declared(text: &Text<'_>) -> Result<Option<Input>> {
    for comment in text.leading_comments() {
        let starts = |phrase: &str| comment.starts_with(phrase);
        let refusal = |cause: &str| Err(text.lines.first().map_or(Error::format(cause), |line| line.error(cause)));
        return Ok(Some(match comment.as_str() {
            "dnet" => Input::Dnet,
            "plattice" => Input::Plattice,
            "sobol" => Input::Sobol,
            "soboljk" => Input::Soboljk,
            "dshift" | "lmscramble" | "nuscramble" => {
                return refusal("this is a stored randomization, not a net: give the net itself");
            }
            "lattice" => return refusal(RANK_1),
            _ if starts("parameters for a lattice rule") => return refusal(RANK_1),
            _ if starts("parameters for a digital net in base 2") => Input::Latnet,
            _ if starts("parameters for a polynomial lattice rule in base 2") => Input::LatnetPolynomial,
            _ if starts("parameters for sobol points, in jk format") => Input::Soboljk,
            _ if starts("parameters m_{j,c} for sobol points") => Input::Sobol,
            _ => continue,
        }));
    }
    Ok(generators::has_headings(text).then_some(Input::Soboljk))
}

/// The formats whose shape an undeclared file has, the likeliest first.
fn resembled(text: &Text<'_>) -> Vec<Input> {
    let ([base, second, third, fourth], singles) = (text.first_numbers(), text.single_lines());
    let all_single = singles == text.lines.len();
    let after_count = text.lines.get(singles.min(1)).is_some_and(|line| line.tokens().eq(["2", "1", "0", "1"]));
    let shapes = [
        (
            Input::Ssj,
            (1..=31).contains(&second) && third <= 31 && base.checked_pow(second as u32) == Some(fourth) && base > 1,
        ),
        (Input::Soboljk, after_count),
        (Input::Dnet, singles == 4 && !all_single),
        (Input::Latnet, matches!(singles, 3 | 5) && !all_single),
        (Input::Sobol, !all_single && matches!((singles, base, second), (1, 1, 1) | (2, _, 1))),
        (Input::Plattice, all_single && base == 2 && fourth.checked_ilog2().map(u128::from) == Some(third)),
        (Input::LatnetPolynomial, all_single && third.checked_ilog2().map(u128::from) == Some(second)),
    ];
    shapes.into_iter().filter_map(|(format, fits)| fits.then_some(format)).collect()
}

fn matrices(format: Input, text: &Text<'_>, options: &ReadOptions) -> Result<Matrices> {
    let lists_columns = matches!(format, Input::Dnet | Input::Latnet | Input::Ssj | Input::Col);
    ensure!(lists_columns || options.bit_order.is_none(), "a {} file has no bit order: drop --bit-order", name(format));
    ensure!(
        !lists_columns || format == Input::Col || options.digits.is_none(),
        "a {} file states its digits: drop --input-digits",
        name(format)
    );
    match format {
        Input::Dnet => columns::dnet(text, options),
        Input::Latnet => columns::latnet(text, options),
        Input::Ssj => columns::ssj(text, options),
        Input::Col => columns::col(text, options, false),
        Input::Plattice => generators::plattice(text, options),
        Input::LatnetPolynomial => generators::latnet_polynomial(text, options),
        Input::Sobol => generators::sobol(text, options),
        Input::Soboljk | Input::Json => generators::soboljk(text, options),
    }
}

fn undeclared(text: &Text<'_>, options: &ReadOptions, named_col: bool) -> Result<Matrices> {
    let Some(first) = text.lines.first() else { return Err(Error::format("line 1: the file holds no numbers")) };
    if first.tokens().any(|token| token.starts_with('{')) {
        return Err(first.error("this is JSON after a comment, and JSON takes none: remove it"));
    }
    if named_col && text.single_lines() == 0 {
        return columns::col(text, options, options.bit_order.is_none());
    }
    let formats = resembled(text);
    let (read, refused): (Vec<_>, Vec<_>) =
        formats.iter().map(|&format| (format, matrices(format, text, options))).partition(|(_, net)| net.is_ok());
    if read.windows(2).any(|pair| pair[0].1 != pair[1].1) {
        let names: Vec<_> = read.iter().map(|&(format, _)| name(format)).collect();
        return Err(first.error(format_args!(
            "the header is ambiguous, since the file reads as {}: pass --input-format",
            names.join(" and as ")
        )));
    }
    if let Some((format, net)) = read.into_iter().chain(refused).next() {
        return net.map_err(|cause| {
            Error::new(cause.kind(), format_args!("{cause} (read as {}; --input-format names another)", name(format)))
        });
    }
    text.lines.iter().try_for_each(|line| line.numbers(64).map(drop))?;
    match (text.single_lines(), text.first_numbers()) {
        (0, _) if options.bit_order.is_some() => columns::col(text, options, false),
        (0, _) => columns::col(text, options, false).and(Err(first.error("the bit order is ambiguous, since these columns have no header: pass --bit-order lsb (as in Nuyens' .col files) or msb"))),
        (singles, [dimension]) if singles == text.lines.len() && dimension + 2 == singles as u128 => Err(first.error(RANK_1)),
        _ => Err(first.error("the header is of no format that prenet knows: pass --input-format")),
    }
}

/// `named_col` says that the file's name ends in `.col`.
pub(super) fn read(source: &str, options: &ReadOptions, named_col: bool) -> Result<Table> {
    options.digits.map(|digits| crate::Quantity::Digits.check(digits.into(), 1, 64)).transpose()?;
    if options.format.map_or(source.trim_start().starts_with(['{', '[']), |format| format == Input::Json) {
        ensure!(
            options.bit_order.is_none() && options.digits.is_none(),
            "a prenet table states its bit order and digits: drop --bit-order and --input-digits"
        );
        return json::read(source);
    }
    let text = Text::new(source);
    let format = if options.format.is_some() { options.format } else { declared(&text)? };
    format
        .map_or_else(|| undeclared(&text, options, named_col), |format| matrices(format, &text, options))
        .map(Table::from)
}
