//! Finding the net that a command is asked to work on.

use std::path::Path;

use crate::Lattice;
use crate::offline::format::{self, BitOrder, Contents, InputFormat, ReadOptions};
use crate::offline::{Matrices, Table, catalog, construct};
use crate::tables::runtime;

use crate::command::output::warn;
use crate::command::span::Size;
use crate::command::{Result, flags};

const NAMES: [&str; 5] = ["tuned", "sequence", "fixed", "sobol", "niederreiter"];

/// A net named by position or by flag.
#[derive(clap::Args)]
pub(crate) struct NetArgs {
    /// A table (tuned, sequence, fixed, sobol, niederreiter, faure), a file of a net, a lattice or a plan, or - for standard input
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
    pub(crate) fn name(&self) -> Option<&str> {
        self.net.as_deref().or(self.table.as_deref())
    }

    pub(crate) fn required_name(&self) -> Result<&str> {
        let missing =
            || format!("no net is named: give a table ({}), a file, or - for standard input", NAMES.join(", "));
        Ok(self.name().ok_or_else(missing)?)
    }

    pub(crate) fn warn_of_repeats(&self, net: &Matrices, log2_points: u32) {
        warn_of_repeats(self.name().unwrap_or_default(), net, log2_points);
    }
}

fn shown(name: &str) -> &str {
    if name == "-" { "standard input" } else { name }
}

/// Only the columns in use count: many published nets have dependent ones further on.
pub(crate) fn warn_of_repeats(name: &str, net: &Matrices, log2_points: u32) {
    let in_use = net.truncated(net.dimension(), log2_points.clamp(1, net.log2_points()));
    let Ok(in_use) = in_use else { return };
    // In a large net, coordinates that agree only in their first few columns are usual.
    let mut first_with = std::collections::HashMap::new();
    let twins = (1..).zip(net.columns()).find_map(|(later, matrix)| Some((first_with.insert(matrix, later)?, later)));
    if let Some((earlier, later)) = twins {
        warn(format_args!(
            "{}: coordinates {earlier} and {later} have the same matrix, so they are not independent",
            shown(name)
        ));
    }
    if let deficient @ [first, ..] = &in_use.rank_deficient()[..] {
        let (name, number, count) = (shown(name), first + 1, deficient.len());
        warn(format_args!(
            "{name}: the matrix of coordinate {number} is rank-deficient ({count} in all), so that coordinate repeats values within 2^{log2_points} points"
        ));
    }
}

/// The lattice of the first points that `size` asks for.
pub(crate) fn cut_lattice(lattice: Lattice<&[u32]>, size: Size) -> Result<Lattice<&[u32]>> {
    let count = size.count().unwrap_or(lattice.points());
    let sizes = || lattice.sizes().skip(1).map(|size| size.to_string()).collect::<Vec<_>>().join(", ");
    let refusal = |_| {
        format!("the first {count} points of this lattice are not a lattice: pass --points with one of {}", sizes())
    };
    Ok(lattice.with_points(count).map_err(refusal)?)
}

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Reading a net")]
pub(crate) struct Reading {
    /// The file's format [default: recognized]
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<InputFormat>,
    /// The bit that holds a column's first digit [default: the format's]
    #[arg(long, value_name = "ORDER")]
    bit_order: Option<BitOrder>,
    /// The digits of a .col file, a polynomial lattice rule, Sobol' numbers or niederreiter
    #[arg(long, value_name = "R")]
    input_digits: Option<u32>,
    /// Interlace the digits of each D coordinates into one
    #[arg(long, value_name = "D", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=64))]
    pub interlace: u32,
    /// The size that the command asks for, which a list of a lattice's generators needs.
    #[arg(skip)]
    points: Option<u64>,
}

impl Reading {
    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.format, options.bit_order, options.digits) = (self.input_format, self.bit_order, self.input_digits);
        options.points = self.points;
        options
    }

    pub(crate) fn for_size(self, size: Size) -> Self {
        Self { points: size.count(), ..self }
    }

    pub(crate) fn without_interlacing(self) -> Self {
        Self { interlace: 1, ..self }
    }

    pub(crate) fn is_default(&self) -> bool {
        self.options() == ReadOptions::default() && self.interlace == 1
    }

    /// The flags that say how to read a net.
    pub(crate) const FLAGS: [&str; 4] = ["input-format", "bit-order", "input-digits", "interlace"];

    /// [`Reading::open`] for a command that takes nets alone.
    pub(crate) fn load(&self, name: &str, dimension: Option<usize>, log2_points: Option<u32>) -> Result<Table> {
        Ok(self.open(name, dimension, log2_points)?.into_net().map_err(|cause| format!("{}: {cause}", shown(name)))?)
    }

    /// What `name` stands for. A net is cut to the dimension and the size where they are given.
    pub(crate) fn open(&self, name: &str, dimension: Option<usize>, log2_points: Option<u32>) -> Result<Contents> {
        let coordinates = dimension.map(|dimension| dimension.saturating_mul(self.interlace as usize));
        let contents = if NAMES.contains(&name) {
            let net =
                self.built_in(name, coordinates, log2_points).map_err(|cause| format!("table {name}: {cause}"))?;
            Contents::Net(Box::new(net.into()))
        } else if let Some(table) = catalog::custom(name) {
            flags::unused(&Self::FLAGS[..3], "this table was built in from `tables/`");
            Contents::Net(table?.into())
        } else if name == "faure" && !Path::new(name).exists() {
            return Err("table faure is not in base 2: `points`, `plot` and `merit` take it".into());
        } else if name != "-" && !Path::new(name).exists() {
            return Err(
                format!("{name}: there is no such file or table; the tables are {}, faure", NAMES.join(", ")).into()
            );
        } else {
            format::open(Path::new(name), &self.options())?
        };
        let fitted = match contents {
            Contents::Net(table) => self.cut(*table, coordinates, log2_points).map(|table| Contents::Net(table.into())),
            Contents::Plan(plan) => {
                flags::unused(&Self::FLAGS, "the file is a plan");
                let dimension = dimension.unwrap_or(plan.dimension());
                plan.for_dimension(dimension).map(Contents::Plan).map_err(Into::into)
            }
            Contents::Lattice(lattice) => {
                flags::unused(&["interlace"], "the file is a lattice");
                let cut = lattice.view().with_dimension(dimension.unwrap_or(lattice.dimension()));
                cut.map(|cut| Contents::Lattice(cut.into())).map_err(Into::into)
            }
        };
        Ok(fitted.map_err(|cause| format!("{}: {cause}", shown(name)))?)
    }

    fn cut(&self, table: Table, coordinates: Option<usize>, log2_points: Option<u32>) -> Result<Table> {
        let whole = &table.matrices;
        let cut =
            whole.truncated(coordinates.unwrap_or(whole.dimension()), log2_points.unwrap_or(whole.log2_points()))?;
        let net = construct::interlace(&cut, self.interlace)?;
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
                runtime::fixed(dimension, log2_points.ok_or("it has a net for each size: pass one with --log2n")?)?
                    .into()
            }
            _ => construct::niederreiter(dimension, digits, digits)?,
        })
    }
}
