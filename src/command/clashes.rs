//! No file that a command writes may be one that it reads or another that it writes, however their paths are spelt.

use std::path::{Path, PathBuf};

use clap::ArgMatches;

use crate::command::Result;

/// The arguments that name such files, in any command.
const WRITTEN: [&str; 4] = ["journal", "output", "plot", "save_plan"];
const READ: [&str; 7] = ["net", "table", "base", "plan", "covariance", "copula", "command"];

pub(crate) fn check(matches: &ArgMatches) -> Result {
    let given = |id: &'static str| {
        let paths = matches.try_get_raw(id).ok().flatten().into_iter().flatten();
        paths.filter(|&path| path != "-").map(move |path| (id.replace('_', "-"), Path::new(path)))
    };
    let written: Vec<_> = WRITTEN.into_iter().flat_map(given).collect();
    for (place, (flag, path)) in written.iter().enumerate() {
        let read = READ.into_iter().flat_map(given).filter(|(_, path)| path.exists());
        let mut others = written[..place].iter().cloned().chain(read);
        if let Some((other, _)) = others.find(|(_, other)| is_same_file(path, other)) {
            let path = path.display();
            return Err(
                format!("--{flag} {path} would overwrite the {other}'s file: give each a name of its own").into()
            );
        }
    }
    Ok(())
}

/// A device or a pipe may be named twice.
fn is_same_file(one: &Path, other: &Path) -> bool {
    let future = |path: &Path| -> Option<PathBuf> {
        Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    if one.exists() {
        one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
    } else {
        future(one).is_some_and(|own| Some(own) == future(other))
    }
}
