//! The part of a table file that holds the matrices, and its checks. The build script shares this file.

use serde_json::Value;

use crate::base::hash::checksum;

/// The value of a table file's `format` field.
pub(crate) const FORMAT: &str = "prenet-table";
/// The newest format version, and the one written.
pub(crate) const VERSION: u64 = 1;

/// The matrices of a table file.
pub(crate) struct Stored {
    pub(crate) digits: u32,
    /// The columns of each coordinate, first digit in the top bit.
    pub(crate) matrices: Vec<Vec<u64>>,
}

/// The `checksum` field for these matrices.
pub(crate) fn checksum_text(matrices: &[Vec<u64>]) -> String {
    format!("{:016x}", checksum(matrices.iter().flatten().copied()))
}

/// Checks the version and the shape, and returns the matrices.
pub(crate) fn stored_matrices(file: &Value) -> Result<Stored, String> {
    if file["format"].as_str() != Some(FORMAT) {
        return Err(format!("`format` is {}, not \"{FORMAT}\": this is not a prenet table", file["format"]));
    }
    let field = |name: &str, max: u64| {
        let value = file[name].as_u64().filter(|value| (1..=max).contains(value));
        value.ok_or_else(|| format!("`{name}` is {}: it must be a whole number from 1 to {max}", file[name]))
    };
    if let Some(version) = file["version"].as_u64().filter(|&version| version > VERSION) {
        return Err(format!(
            "its format version is {version} and this release reads up to {VERSION}: use a later prenet"
        ));
    }
    field("version", VERSION)?;
    let dimension = field("dimension", 65_535)? as usize;
    let log2_points = field("log2_points", 64)? as usize;
    let digits = field("digits", 64)? as u32;

    let list = |value, what: &str, len: usize| match Value::as_array(value) {
        Some(items) if items.len() == len => Ok(items),
        Some(items) => Err(format!("{what} has {} entries where the header promises {len}", items.len())),
        None => Err(format!("{what} is not a list")),
    };
    let mut matrices = Vec::new();
    for (j, matrix) in (1..).zip(list(&file["matrices"], "`matrices`", dimension)?) {
        let columns = list(matrix, &format!("matrix {j}"), log2_points)?.iter().map(|column| {
            let fitting = column.as_u64().filter(|value| value.leading_zeros() >= 64 - digits);
            fitting.map(|value| value << (64 - digits)).ok_or_else(|| {
                format!("matrix {j} has the column {column}, which is not a whole number below 2^{digits}")
            })
        });
        matrices.push(columns.collect::<Result<_, _>>()?);
    }
    Ok(Stored { digits, matrices })
}

/// Compares the matrices with the file's `checksum`.
pub(crate) fn verify_checksum(file: &Value, stored: &Stored) -> Result<(), String> {
    let actual = checksum_text(&stored.matrices);
    if file["checksum"].as_str() == Some(&actual) {
        Ok(())
    } else {
        Err(format!(
            "the matrices have checksum \"{actual}\" and the file says {}: it was edited or damaged, so restore it",
            file["checksum"]
        ))
    }
}
