//! Reading and writing the field's files. `docs/formats.md` shows how they are used.
//!
//! ```
//! use prenet::offline::format::{self, OutputFormat, ReadOptions};
//!
//! let table = format::read(b"# dnet\n2\n2\n2\n2\n2 1\n2 3\n", &ReadOptions::default())?;
//! assert_eq!(table.matrices.columns()[1], [0b10 << 62, 0b11 << 62]);
//! assert!(format::write(&table.into(), OutputFormat::Rust, "")?.contains("pub static NET"));
//! # Ok::<(), prenet::offline::Error>(())
//! ```
//!
//! # The layouts that are read
//! The net has s coordinates, 2^k points and r digits.
//!
//! | `--input-format` | layout | notes |
//! |---|---|---|
//! | `json` | prenet's own | |
//! | `dnet` | LDData: 2, s, k, r; s lines of k columns | the size may be k or 2^k; the top of r bits is the first digit |
//! | `plattice` | LDData: 2, s, k, modulus; s generators | polynomials as their values at z = 2 |
//! | `soboljk` | Joe and Kuo, LDData, LatNet Builder: index, degree, inner coefficients, direction numbers | from coordinate 2, which may be numbered 1, and may follow a line of degree 0 |
//! | `sobol` | LDData, LatNet Builder: direction numbers alone | the polynomials are Joe and Kuo's, in their order; both Sobol' forms may have a line for k |
//! | `latnet` | LatNet Builder: s, k, r; s lines of columns | an interlaced net (s, d, s d, k, r) is interlaced; the `random` style gives the scrambled net |
//! | `latnet-polynomial` | LatNet Builder: s, k, modulus; s generators | plain or interlaced |
//! | `lattice` | LDData, LatNet Builder: s, n; s generators | a generator that shares a factor with n is refused |
//! | `lattice`, with no header | Kuo: a generator a line, perhaps after its number | the number of points comes from `--points`, or from a name such as `lattice-1-1024-65536.200` or `exod2_base2_m20.txt` |
//! | `ssj` | 2, k, r, n, s; s k columns | the first digit is bit 30 |
//! | `col` | Nuyens: a line of columns for each coordinate | the first digit is the lowest bit |
//! | `array` | bare columns as text, CSV, JSON or `.npy` | decimal, hexadecimal or exact floats; a heading row and a column of labels are skipped |
//! | `bits` | each matrix as rows of 0 and 1, with a blank line between two | the first row is the first digit; a first line may give the sizes |
//! | `index` | DigitalNetIndex: 64, s, k; column 1 of every coordinate, column 2, ... | 64 digits; figures at the end are ignored |
//! | `latnet-old` | `output.txt` and `outputMachine.txt` of LatNet Builder 2.0 to 2.1.2 | explicit, Sobol' or polynomial; plain or interlaced |

mod array;
mod bits;
mod columns;
mod contents;
mod detect;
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
pub(super) mod text;

pub use contents::Contents;
pub use export::{OutputFormat, write};
pub(crate) use export::{check_room, plan_text};
pub(crate) use load::load;
pub use load::{load_covariance, open};
pub use numbers::{DecimalMark, read_covariance, read_outputs};
pub use outcome::write_solution;
pub use save::save;
pub(crate) use save::{JOURNAL_MARK, abandon_saves, save_text, sync};

use super::Table;
use super::error::Result;

/// A format that prenet reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum InputFormat {
    /// prenet's own table file.
    Json,
    /// LDData's digital net.
    Dnet,
    /// LDData's polynomial lattice rule.
    Plattice,
    /// Sobol' direction numbers alone, from LDData or LatNet Builder.
    Sobol,
    /// Sobol' polynomials and direction numbers, from Joe and Kuo, LDData or LatNet Builder.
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
    Lattice,
    /// Each matrix as rows of zeros and ones.
    Bits,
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
    pub format: Option<InputFormat>,
    /// For a file that lists columns, the bit order in place of its format's.
    pub bit_order: Option<BitOrder>,
    /// The digits of a file that does not state them: a `.col` file (by default those of its widest
    /// number), a polynomial lattice rule or Sobol' numbers (by default 32).
    pub digits: Option<u32>,
    /// The number of points of a lattice whose file lists only its generators.
    pub points: Option<u64>,
}

/// Reads a net from the bytes of a file, in UTF-8, or in UTF-16 with its mark.
///
/// # Errors
/// If they are damaged, ambiguous, or not a base-2 digital net. The message names the line.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Table> {
    detect::read(bytes, options, reading::Layout::Unknown)?.into_net()
}
