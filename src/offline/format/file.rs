//! Files on disk: bounded reads and atomic writes.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use super::{ReadOptions, detect, text};
use crate::offline::Table;
use crate::offline::error::{Error, ErrorKind, Result};

/// Room for the largest net in any format, and an end to an endless stream.
const MAX_BYTES: u64 = 128 << 20;

/// [`read`](super::read) on a file, or on standard input if the path is `-`.
///
/// # Errors
/// As that, or if the file cannot be read or is over 128 MiB. The message names the file.
pub fn load(path: &Path, options: &ReadOptions) -> Result<Table> {
    let from_stdin = path == Path::new("-");
    let name = if from_stdin { Path::new("standard input") } else { path };
    let source: io::Result<Box<dyn Read>> =
        if from_stdin { Ok(Box::new(io::stdin())) } else { File::open(path).map(|file| Box::new(file) as _) };
    let mut bytes = Vec::new();
    source
        .and_then(|source| source.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io(name, cause))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::new(ErrorKind::TooLarge, "it is over 128 MiB, the limit for a net").within(name.display()));
    }
    let named_col = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("col"));
    text::decode(&bytes)
        .and_then(|text| detect::read(&text, options, named_col))
        .map_err(|error| error.within(name.display()))
}

/// Writes a file whole or not at all: `contents` fills a temporary file beside it, which then takes
/// its place. A pipe or a device is written directly.
///
/// # Errors
/// Those of `contents`, or if the file cannot be written, which is known before `contents` runs.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("net.txt");
/// prenet::offline::format::save::<Box<dyn std::error::Error>>(&path, |file| Ok(file.write_all(b"# dnet")?))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn save<E: From<Error>>(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let failed = |cause: io::Error| Error::io(path, format_args!("cannot write it: {}", cause.kind()));
    let fill = |file: &File| -> std::result::Result<(), E> {
        let mut writer = BufWriter::new(file);
        contents(&mut writer)?;
        Ok(writer.flush().map_err(failed)?)
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fill(&File::create(path).map_err(failed)?);
    }
    // Replace what a link points to, and keep the link.
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path)).map_err(failed)?;
    let folder = target.parent().unwrap_or(Path::new("."));
    // Made as any new file is, and not private as a temporary one would be.
    let file =
        tempfile::Builder::new().prefix(".prenet-").make_in(folder, |path| File::create_new(path)).map_err(failed)?;
    existing.map(|existing| file.as_file().set_permissions(existing.permissions())).transpose().map_err(failed)?;
    fill(file.as_file())?;
    file.as_file().sync_all().map_err(failed)?;
    file.persist(&target).map_err(|cause| failed(cause.error))?;
    Ok(())
}

/// [`save`] for text that is ready.
pub(crate) fn save_text(path: &Path, text: &str) -> Result<()> {
    save(path, |file| file.write_all(text.as_bytes()).map_err(|cause| Error::io(path, cause)))
}
