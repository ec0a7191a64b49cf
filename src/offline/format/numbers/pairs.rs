//! A matrix as a database lists it: a line for each pair of names, with its entry.

use std::collections::HashMap;

use super::cell::Number;
use super::lines::error_at;
use crate::offline::error::{Error, Result};
use crate::offline::format::text::shown;
use crate::plan::layout::MAX_DIMENSION;

pub(super) struct Entry<'a> {
    pub(super) line: usize,
    pub(super) names: [&'a str; 2],
    pub(super) number: Number,
}

/// The line, the name and the numbers of each row, in the order in which the names first come.
/// An entry may stand for its mirror image.
pub(super) fn rows_of<'a>(entries: &[Entry<'a>]) -> Result<Vec<(usize, &'a str, Vec<Number>)>> {
    let (mut names, mut by_pair) = (Vec::new(), HashMap::new());
    for entry in entries {
        if let Some(earlier) = by_pair.insert(entry.names, entry) {
            return Err(error_at(entry.line, format_args!("line {} has this pair too: keep one", earlier.line)));
        }
        for name in entry.names {
            names.extend((!names.contains(&name)).then_some(name));
        }
        crate::Quantity::Dimension.check(names.len() as u64, 1, MAX_DIMENSION as u64)?;
    }
    let entry = |a, b| {
        let missing = || format!("no line has `{}` with `{}`: add one, with 0 if that is meant", shown(a), shown(b));
        by_pair.get(&[a, b]).or(by_pair.get(&[b, a])).ok_or_else(|| Error::format(missing()))
    };
    let row = |&name| {
        let numbers = names.iter().map(|&other| Ok(entry(name, other)?.number)).collect::<Result<_>>()?;
        Ok((entry(name, name)?.line, name, numbers))
    };
    names.iter().map(row).collect()
}
