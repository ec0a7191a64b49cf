//! The one way in: a bounded read of a file or of standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::reading::Layout;
use super::{Contents, ReadOptions, detect, json, lattice, numbers, text};
use crate::offline::error::{Error, ErrorKind, Result};
use crate::offline::{Table, memory};

/// How large a kind of file may be. It also ends an endless stream.
struct Limit {
    bytes: u64,
    of_what: &'static str,
    /// The most memory that a byte takes while the file is read.
    memory_per_byte: f64,
}

/// Room for the largest net in any format. A JSON list of zeros takes the most memory.
const NET: Limit = Limit { bytes: 128 << 20, of_what: "a net or a plan", memory_per_byte: 20.0 };
/// Room for 1024 rows of 1024 numbers with all their digits.
const MATRIX: Limit = Limit { bytes: 32 << 20, of_what: "a matrix, which has at most 1024 rows", memory_per_byte: 4.0 };

/// Reads a net, a lattice or a plan from a file, or from standard input if the path is `-`.
///
/// # Errors
/// If the file cannot be read, is over 128 MiB, or is damaged or ambiguous. The message names the file.
pub fn open(path: &Path, options: &ReadOptions) -> Result<Contents> {
    let named_col = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("col"));
    let layout = if named_col { Layout::NamedCol } else { Layout::Unknown };
    let points = options.points.or_else(|| lattice::points_in_name(&path.file_name()?.to_string_lossy()));
    let options = &ReadOptions { points, ..*options };
    let contents = |bytes: Vec<u8>| match text::decode(&bytes) {
        Ok(text) if json::is_plan(&text) => json::read_plan(&text).map(Contents::Plan),
        _ => detect::read(&bytes, options, layout),
    };
    bytes_within(path, &NET).and_then(contents).map_err(|error| error.within(shown(path).display()))
}

/// [`open`] for a file that must be a net.
pub(crate) fn load(path: &Path, options: &ReadOptions) -> Result<Table> {
    open(path, options)?.into_net().map_err(|error| error.within(shown(path).display()))
}

/// [`read_covariance`](super::read_covariance) on a file, or on standard input if the path is `-`.
///
/// # Errors
/// If the file cannot be read, is no such matrix, or reads two ways. The message names the file.
pub fn load_covariance(path: &Path, mark: Option<super::DecimalMark>) -> Result<(Vec<Vec<f64>>, String)> {
    let matrix = bytes_within(path, &MATRIX).and_then(|bytes| numbers::read_covariance(&bytes, mark));
    matrix.map_err(|error| error.within(shown(path).display()))
}

fn shown(path: &Path) -> &Path {
    if path == Path::new("-") { Path::new("standard input") } else { path }
}

fn bytes_within(path: &Path, limit: &Limit) -> Result<Vec<u8>> {
    /// The memory guard is asked again after each part.
    const PART: u64 = 1 << 20;
    let failed = |cause: io::Error| Error::new(ErrorKind::Io, cause);
    let too_large = || {
        Error::new(
            ErrorKind::TooLarge,
            format!("it is over {} MiB, the limit for {}", limit.bytes >> 20, limit.of_what),
        )
    };
    let mut source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(failed)?;
        if file.metadata().is_ok_and(|file| file.len() > limit.bytes) {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    while source.by_ref().take(PART).read_to_end(&mut bytes).map_err(failed)? > 0 {
        if bytes.len() as u64 > limit.bytes {
            return Err(too_large());
        }
        memory::reserve(
            bytes.len() as f64 * limit.memory_per_byte,
            "read a smaller file, or cut this one to the dimensions in use",
        )?;
    }
    Ok(bytes)
}
