//! Finding the net that a command is asked to work on.

use std::path::Path;

use prenet::offline::format::{self, BitOrder, Input, ReadOptions};
use prenet::offline::{Matrices, Table, catalog, construct};
use prenet::tables::runtime;

use crate::Result;
use crate::output::say;

const NAMES: [&str; 5] = ["tuned", "sequence", "fixed", "sobol", "niederreiter"];

/// A net named by position or by flag.
#[derive(clap::Args)]
pub struct NetArgs {
    /// A table (tuned, sequence, fixed, sobol, niederreiter), a file, or - for standard input
    #[arg(value_name = "NET", conflicts_with = "table")]
    net: Option<String>,
    /// The same as NET
    #[arg(long, value_name = "NET")]
    table: Option<String>,
    /// The dimension [default: all of a file's]
    #[arg(long, value_name = "S")]
    pub dim: Option<usize>,
    #[command(flatten)]
    pub reading: Reading,
}

impl NetArgs {
    pub fn name(&self) -> Option<&str> {
        self.net.as_deref().or(self.table.as_deref())
    }

    pub fn load(&self, log2_points: Option<u32>) -> Result<Table> {
        let name = self.name().ok_or_else(|| {
            format!("no net is named: give a table ({}), a file, or - for standard input", NAMES.join(", "))
        })?;
        self.reading.load(name, self.dim, log2_points)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading a net")]
pub struct Reading {
    /// The file's format [default: recognized]
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<Input>,
    /// The bit that holds a column's first digit [default: the format's]
    #[arg(long, value_name = "ORDER")]
    bit_order: Option<BitOrder>,
    /// The digits of a .col file, a polynomial lattice rule, Sobol' numbers or niederreiter
    #[arg(long, value_name = "R")]
    input_digits: Option<u32>,
    /// Interlace the digits of each D coordinates into one
    #[arg(long, value_name = "D", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=64))]
    interlace: u32,
}

impl Reading {
    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.format, options.bit_order, options.digits) = (self.input_format, self.bit_order, self.input_digits);
        options
    }

    pub fn is_default(&self) -> bool {
        self.options() == ReadOptions::default() && self.interlace == 1
    }

    /// The net called `name`, cut to the dimension and the size where they are given.
    pub fn load(&self, name: &str, dimension: Option<usize>, log2_points: Option<u32>) -> Result<Table> {
        let shown = if name == "-" { "standard input" } else { name };
        let coordinates = dimension.map(|dimension| dimension.saturating_mul(self.interlace as usize));
        let table = if NAMES.contains(&name) {
            self.built_in(name, coordinates, log2_points).map_err(|cause| format!("table {name}: {cause}"))?.into()
        } else if let Some(table) = catalog::custom(name) {
            table?
        } else if name != "-" && !Path::new(name).exists() {
            return Err(format!("{name}: there is no such file or table; the tables are {}", NAMES.join(", ")).into());
        } else {
            format::load(Path::new(name), &self.options())?
        };
        let whole = &table.matrices;
        let cut = whole.truncated(coordinates.unwrap_or(whole.dimension()), log2_points.unwrap_or(whole.log2_points()));
        let net = cut
            .and_then(|net| construct::interlace(&net, self.interlace))
            .map_err(|cause| format!("{shown}: {cause}"))?;
        if let deficient @ [first, ..] = &net.rank_deficient()[..] {
            let count = deficient.len();
            say(format_args!(
                "warning: {shown}: the matrix of coordinate {} is rank-deficient ({count} in all), so that coordinate repeats values",
                first + 1
            ));
        }
        // A recipe describes the whole net, and no part of it.
        Ok(if net == *whole { table } else { net.into() })
    }

    fn built_in(&self, name: &str, dimension: Option<usize>, log2_points: Option<u32>) -> Result<Matrices> {
        let dimension = dimension.ok_or("it needs a dimension: pass --dim")?;
        if self.input_format.is_some()
            || self.bit_order.is_some()
            || (self.input_digits.is_some() && name != "niederreiter")
        {
            return Err(format!(
                "it is not a file: drop the flags for reading one, or write ./{name} for the file of that name"
            )
            .into());
        }
        let digits = self.input_digits.unwrap_or(32);
        Ok(match name {
            "tuned" => runtime::tuned(dimension)?.into(),
            "sequence" => runtime::sequence(dimension)?.into(),
            "sobol" => runtime::sobol(dimension)?.into(),
            "fixed" => {
                runtime::fixed(dimension, log2_points.ok_or("it has a net for each size: pass --log2n")?)?.into()
            }
            _ => construct::niederreiter(dimension, digits, digits)?,
        })
    }
}
