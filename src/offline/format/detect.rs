//! Telling the formats apart. Where a file could be two different nets, it is refused.

use super::reading::{Layout, net_of};
use super::text::{Text, decode};
use super::{Contents, InputFormat, ReadOptions, array, bits, columns, generators, json, lattice, old_latnet};
use crate::offline::error::{Error, Result, ensure, name_of};
use crate::offline::{Matrices, Table};

/// The format that the file's own comments or headings declare.
fn declared(text: &Text<'_>) -> Result<Option<InputFormat>> {
    for comment in text.leading_comments() {
        let starts = |phrase: &str| comment.starts_with(phrase);
        let refusal = |cause: &str| Err(text.lines.first().map_or(Error::format(cause), |line| line.error(cause)));
        return Ok(Some(match comment.as_str() {
            "dnet" => InputFormat::Dnet,
            "plattice" => InputFormat::Plattice,
            "sobol" => InputFormat::Sobol,
            "soboljk" => InputFormat::Soboljk,
            "dshift" | "lmscramble" | "nuscramble" => {
                return refusal("this is a stored randomization, not a net: give the net itself");
            }
            "lattice" => InputFormat::Lattice,
            _ if starts("parameters for a lattice rule") => InputFormat::Lattice,
            _ if starts("parameters for a digital net in base 2") => InputFormat::Latnet,
            _ if starts("parameters for a polynomial lattice rule in base 2") => InputFormat::LatnetPolynomial,
            _ if starts("parameters for sobol points, in jk format") => InputFormat::Soboljk,
            _ if starts("parameters m_{j,c} for sobol points") => InputFormat::Sobol,
            _ if starts("initial direction numbers m_{j,c} for sobol points") => InputFormat::Sobol,
            _ => continue,
        }));
    }
    let by_headings = generators::has_headings(text).then_some(InputFormat::Soboljk);
    Ok(by_headings.or(old_latnet::recognizes(text).then_some(InputFormat::LatnetOld)))
}

/// The formats whose shape an undeclared file has, the likeliest first.
fn resembled(text: &Text<'_>) -> Vec<InputFormat> {
    let ([base, second, third, fourth], singles) = (text.first_numbers(), text.single_lines());
    let all_single = singles == text.lines.len();
    let after_count = text.lines.get(singles).is_some_and(|line| line.tokens().eq(["2", "1", "0", "1"]));
    let shapes = [
        (
            InputFormat::Ssj,
            (1..=31).contains(&second) && third <= 31 && base.checked_pow(second as u32) == Some(fourth) && base > 1,
        ),
        (InputFormat::Soboljk, after_count || generators::starts_at_first_coordinate(text)),
        (InputFormat::Dnet, singles == 4 && !all_single),
        (InputFormat::Latnet, matches!(singles, 3 | 5) && !all_single),
        (InputFormat::Sobol, !all_single && matches!((singles, base, second), (1, 1, 1) | (2, _, 1))),
        (InputFormat::Sobol, !all_single && (3..=5).contains(&singles) && text.lines[singles - 1].words() == "1"),
        (InputFormat::Plattice, all_single && base == 2 && fourth.checked_ilog2().map(u128::from) == Some(third)),
        (InputFormat::LatnetPolynomial, all_single && third.checked_ilog2().map(u128::from) == Some(second)),
        (InputFormat::Lattice, lattice::resembles(text)),
    ];
    shapes.into_iter().filter_map(|(format, fits)| fits.then_some(format)).collect()
}

fn of_net(net: Matrices) -> Contents {
    Table::from(net).into()
}

fn read_as(format: InputFormat, source: &str, text: &Text<'_>, options: &ReadOptions) -> Result<Contents> {
    let lists_columns = matches!(
        format,
        InputFormat::Dnet
            | InputFormat::Latnet
            | InputFormat::Ssj
            | InputFormat::Col
            | InputFormat::Array
            | InputFormat::Index
    );
    ensure!(
        lists_columns || options.bit_order.is_none(),
        "a {} file has no bit order: drop --bit-order",
        name_of(format)
    );
    ensure!(
        !matches!(
            format,
            InputFormat::Dnet
                | InputFormat::Latnet
                | InputFormat::Ssj
                | InputFormat::Index
                | InputFormat::Json
                | InputFormat::Bits
        ) || options.digits.is_none(),
        "a {} file states its digits: drop --input-digits",
        name_of(format)
    );
    let net = match format {
        InputFormat::Json => return json::read(source).map(Contents::from),
        InputFormat::Lattice => {
            ensure!(options.digits.is_none(), "a lattice has no digits: drop --input-digits");
            return lattice::read(text, options.points).map(Contents::Lattice);
        }
        InputFormat::Dnet => columns::dnet(text, options),
        InputFormat::Latnet => columns::latnet(text, options),
        InputFormat::Ssj => columns::ssj(text, options),
        InputFormat::Col => columns::col(text, options),
        InputFormat::Array if source.trim_start().starts_with('[') => {
            net_of(&array::from_json(source)?, options, Layout::Unknown)
        }
        InputFormat::Array => columns::array(text, options, Layout::Unknown),
        InputFormat::Bits => bits::read(text),
        InputFormat::Index => columns::index(text, options),
        InputFormat::LatnetOld => old_latnet::read(text, options),
        InputFormat::Plattice => generators::plattice(text, options),
        InputFormat::LatnetPolynomial => generators::latnet_polynomial(text, options),
        InputFormat::Sobol => generators::sobol(text, options),
        InputFormat::Soboljk => generators::soboljk(text, options),
    };
    net.map(of_net)
}

fn undeclared(source: &str, text: &Text<'_>, options: &ReadOptions, layout: Layout) -> Result<Contents> {
    let Some(first) = text.lines.first() else { return Err(Error::format("line 1: the file holds no numbers")) };
    if first.tokens().any(|token| token.starts_with('{')) {
        return Err(first.error("this is JSON after a comment, and JSON takes none: remove it"));
    }
    if bits::recognizes(text) {
        return read_as(InputFormat::Bits, source, text, options);
    }
    if lattice::is_list(text) && resembled(text).iter().all(|&format| read_as(format, source, text, options).is_err()) {
        return read_as(InputFormat::Lattice, source, text, options);
    }
    let is_rows = first.cells().len() > 1 || first.words().starts_with("sep=");
    if layout == Layout::NamedCol && is_rows && !columns::is_index(text) {
        return columns::array(text, options, layout).map(of_net);
    }
    let formats = resembled(text);
    let (mut read, mut refused): (Vec<_>, Vec<_>) = formats
        .iter()
        .map(|&format| (format, read_as(format, source, text, options)))
        .partition(|(_, net)| net.is_ok());
    if read.is_empty() && columns::is_index(text) {
        let table = read_as(InputFormat::Index, source, text, options);
        if table.is_ok() { &mut read } else { &mut refused }.push((InputFormat::Index, table));
    }
    if read.windows(2).any(|pair| pair[0].1 != pair[1].1) {
        let names: Vec<_> = read.iter().map(|&(format, _)| name_of(format)).collect();
        return Err(first.error(format_args!(
            "the header is ambiguous, since the file reads as {}: pass --input-format",
            names.join(" and as ")
        )));
    }
    if let Some((format, net)) = read.into_iter().chain(refused).next() {
        return net.map_err(|cause| {
            Error::new(
                cause.kind(),
                format_args!("{cause} (read as {}; --input-format names another)", name_of(format)),
            )
        });
    }
    if is_rows {
        return columns::array(text, options, layout).map(of_net);
    }
    text.lines.iter().try_for_each(|line| line.numbers(64).map(drop))?;
    Err(first.error("the header is of no format that prenet knows: pass --input-format"))
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions, layout: Layout) -> Result<Contents> {
    options.digits.map(|digits| crate::Quantity::Digits.check(digits.into(), 1, 64)).transpose()?;
    if bytes.starts_with(array::NPY_MAGIC) && matches!(options.format, None | Some(InputFormat::Array)) {
        return net_of(&array::from_npy(bytes)?, options, Layout::Unknown).map(of_net);
    }
    let source = decode(bytes)?;
    let text = Text::new(&source);
    let format = match (options.format, source.trim_start().chars().next()) {
        (Some(format), _) => Some(format),
        (None, Some('{')) => Some(InputFormat::Json),
        (None, Some('[')) => Some(InputFormat::Array),
        (None, _) => declared(&text)?,
    };
    match format {
        Some(format) => read_as(format, &source, &text, options),
        None => undeclared(&source, &text, options, layout),
    }
}
