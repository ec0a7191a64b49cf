//! Reading and writing the field's files. `docs/formats.md` describes each format.
//!
//! ```
//! use prenet::offline::format::{self, Output, ReadOptions};
//!
//! let table = format::read(b"# dnet\n2\n2\n2\n2\n2 1\n2 3\n", &ReadOptions::default())?;
//! assert_eq!(table.matrices.columns()[1], [0b10 << 62, 0b11 << 62]);
//! assert!(format::write(&table, Output::Rust)?.contains("pub static NET"));
//! # Ok::<(), prenet::offline::Error>(())
//! ```

mod array;
mod columns;
mod contents;
mod detect;
mod encoding;
mod export;
mod generators;
mod json;
mod lattice;
mod load;
mod numbers;
mod old_latnet;
mod outcome;
mod reading;
mod save;
mod schema;
mod text;

pub use contents::Contents;
pub use export::{Output, write, write_lattice, write_named, write_plan};
pub use load::{load, load_covariance, load_described_covariance, load_numbers, open};
pub use numbers::{DecimalMark, read_covariance, read_numbers, read_outputs};
pub use outcome::write_outcome;
pub(super) use save::save_text;
pub use save::{abandon_saves, save};

use super::Table;
use super::error::Result;

/// A format that prenet reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Input {
    /// prenet's own table file.
    Json,
    /// LDData's digital net.
    Dnet,
    /// LDData's polynomial lattice rule.
    Plattice,
    /// Sobol' direction numbers alone, from LDData or LatNet Builder.
    Sobol,
    /// Sobol' polynomials and direction numbers, from Joe and Kuo, LDData or LatNet Builder.
    #[value(alias = "joe-kuo")]
    Soboljk,
    /// LatNet Builder's net: plain, interlaced or scrambled.
    Latnet,
    /// LatNet Builder's polynomial lattice rule, plain or interlaced.
    LatnetPolynomial,
    /// SSJ's digital net in base 2.
    Ssj,
    /// A line of columns for each coordinate and no header, as in Nuyens' `.col` files.
    Col,
    /// A bare array of columns as text, CSV, JSON or `.npy`, in either orientation.
    Array,
    /// DigitalNetIndex's: 64, the dimension, the size, then column after column.
    Index,
    /// `output.txt` or `outputMachine.txt` of LatNet Builder 2.0 to 2.1.2.
    LatnetOld,
    /// A rank-1 lattice, from LDData or LatNet Builder, or its generators alone, as on Kuo's page.
    #[value(alias = "latnet-lattice")]
    Lattice,
}

/// Which bit of a number is a column's first digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum BitOrder {
    /// The most significant.
    Msb,
    /// The least significant.
    Lsb,
}

/// What to assume about a file. By default everything is taken from the file itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, in place of the one recognized.
    pub format: Option<Input>,
    /// For a file that lists columns, the bit order in place of its format's.
    pub bit_order: Option<BitOrder>,
    /// The digits of a file that does not state them: a `.col` file (by default those of its widest
    /// number), a polynomial lattice rule or Sobol' numbers (by default 32).
    pub digits: Option<u32>,
    /// The number of points of a lattice whose file lists only its generators.
    pub points: Option<u64>,
}

/// Reads a net from the bytes of a file, in UTF-8, UTF-16 or UTF-32.
///
/// # Errors
/// If they are damaged, ambiguous, or not a base-2 digital net. The message names the line.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Table> {
    detect::read(bytes, options, reading::Layout::Unknown)?.into_net()
}
