//! The formats that prenet writes.

use super::json;
use crate::offline::error::{Result, ensure};
use crate::offline::{Matrices, Table};

/// A format that prenet writes. Each carries the table's recipe, if it has one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Output {
    /// LDData's digital net, which QMCPy loads.
    #[default]
    Dnet,
    /// prenet's own table file, which can go in `tables/`.
    Json,
    /// Rust source with a static `NET`, for a `no_std` program to include.
    Rust,
    /// A C header.
    C,
    /// SSJ's digital net: at most 2^30 points, and digits past the 31st are dropped.
    Ssj,
}

/// The text of a file that holds `table`.
///
/// # Errors
/// If the format cannot hold that many points.
pub fn write(table: &Table, format: Output) -> Result<String> {
    let net = &table.matrices;
    let (dimension, k, digits) = (net.dimension(), net.log2_points(), net.digits());
    let bits = if digits <= 32 { 32 } else { 64 };
    Ok(match format {
        Output::Json => json::write(table),
        // QMCPy wants 2^k for the size, single spaces and no blank line.
        Output::Dnet => format!(
            "# dnet\n{}2 # base\n{dimension} # dimensions\n{} # 2^{k} points\n{digits} # digits\n{}",
            notes(table, "#"),
            1u128 << k,
            by_coordinate(net, digits)
        ),
        Output::Ssj => {
            ensure!(k <= 30, "the net has 2^{k} points and SSJ takes 2^30: ask for a smaller size");
            let (notes, rows, points) = (notes(table, "//"), digits.min(31), 1u64 << k);
            format!(
                "{notes}2 // base\n{k} // columns\n{rows} // rows\n{points} // points\n{dimension} // dimensions\n{}",
                by_coordinate(net, 31)
            )
        }
        Output::Rust => format!(
            "// A base-2 digital net written by prenet. Sample it with
// `prenet::Sampler::<{dimension}>::with_net(NET, seed)`.
{}
/// 2^{k} points in {dimension} dimensions.
#[rustfmt::skip]
pub static NET: prenet::Net<&[u{bits}]> = match prenet::Net::new(&[
{}], {dimension}) {{
    Ok(net) => net,
    Err(_) => panic!(\"the words are not whole columns\"),
}};
",
            notes(table, "//"),
            by_column(net, bits, ["", ""])
        ),
        Output::C => format!(
            "// A base-2 digital net written by prenet. Coordinate j of point i is the XOR of
// prenet_columns[c][j] over the set bits c of i, divided by 2^{bits}.
{}#ifndef PRENET_NET_H
#define PRENET_NET_H

#include <stdint.h>

#define PRENET_DIMENSION {dimension}
#define PRENET_LOG2_POINTS {k}

static const uint{bits}_t prenet_columns[PRENET_LOG2_POINTS][PRENET_DIMENSION] = {{
{}}};

#endif
",
            notes(table, "//"),
            by_column(net, bits, ["{", "}"])
        ),
    })
}

fn notes(table: &Table, comment: &str) -> String {
    let recipe = table.recipe.iter().map(|recipe| format!("{comment} recipe: {}\n", json::line(recipe)));
    let merits = table.merits.iter().map(|merit| format!("{comment} merit: {}\n", json::line(merit)));
    let cut_short = table
        .cut_short
        .then(|| format!("{comment} cut short: the search was stopped early, so the recipe gives another net\n"));
    recipe.chain(merits).chain(cut_short).collect()
}

fn by_coordinate(net: &Matrices, digits: u32) -> String {
    let line = |matrix: &Vec<u64>| {
        matrix.iter().map(|column| (column >> (64 - digits)).to_string()).collect::<Vec<_>>().join(" ") + "\n"
    };
    net.columns().iter().map(line).collect()
}

fn by_column(net: &Matrices, bits: usize, [open, close]: [&str; 2]) -> String {
    let line = |c: usize| {
        let words: Vec<_> =
            net.columns().iter().map(|matrix| format!("0x{:01$x}", matrix[c] >> (64 - bits), bits / 4)).collect();
        let rows: Vec<_> = words.chunks(256 / bits).map(|row| row.join(", ")).collect();
        format!("    {open}{}{close},\n", rows.join(",\n    "))
    };
    (0..net.log2_points() as usize).map(line).collect()
}
