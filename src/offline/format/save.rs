//! The one way out: a file is written whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::offline::error::{Error, Result};

/// The name of a journal's last column starts so. Then come the version, `_inputs_` and the inputs' fingerprint.
pub(crate) const JOURNAL_MARK: &str = "prenet_journal_";

/// The temporary files being written, or `None` once they have been abandoned.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary file of each [`save`] under way, and makes later ones fail. It is for a
/// program that is about to exit on a signal.
pub(crate) fn abandon_saves() {
    unfinished().take().into_iter().flatten().for_each(|path| _ = fs::remove_file(path));
}

/// Writes a file whole or not at all: `contents` fills a temporary file beside it, which then takes
/// its place and its permissions. A link stays, and what it points to is written. A pipe, a device or
/// an open stream is written directly. A read-only file is refused, and so is a journal.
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
    let (target, existing) = (follow_links(path).map_err(failed)?, fs::metadata(path).ok());
    let Some(target) = target.filter(|_| existing.as_ref().is_none_or(fs::Metadata::is_file)) else {
        return fill(&open_stream(path).map_err(failed)?);
    };
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(Error::io(path, "it is read-only: make it writable, or choose another name").into());
    }
    if is_journal(&target) {
        return Err(Error::io(path, "it is a journal, whose runs would be lost: choose another name").into());
    }
    // Replacing a file asks only the folder's leave, so the file's own is asked here.
    existing.as_ref().map(|_| OpenOptions::new().write(true).open(&target)).transpose().map_err(failed)?;
    let file = temporary_beside(&target).map_err(failed)?;
    let name = file.path().to_owned();
    let result = (|| {
        existing.map(|existing| file.as_file().set_permissions(existing.permissions())).transpose().map_err(failed)?;
        fill(file.as_file())?;
        sync(file.as_file()).map_err(failed)?;
        Ok(file.persist(&target).map(drop).map_err(|cause| failed(cause.error))?)
    })();
    unfinished().iter_mut().for_each(|paths| paths.retain(|path| *path != name));
    result
}

/// Whether the file starts with a journal's headings.
fn is_journal(path: &Path) -> bool {
    /// The headings of a thousand inputs and ten thousand outputs are shorter.
    const MOST_BYTES: u64 = 1 << 20;
    let Ok(file) = File::open(path) else { return false };
    let first = io::BufReader::new(io::Read::take(file, MOST_BYTES)).lines().next();
    first.is_some_and(|line| line.is_ok_and(|line| line.contains(&format!(",{JOURNAL_MARK}"))))
}

/// Sends a file to the disk. Some network file systems cannot, and each says so in its own way. So only an error
/// that tells of lost data counts.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    const EIO: i32 = 5;
    let is_loss = |cause: &io::Error| {
        matches!(cause.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
            || (cfg!(unix) && cause.raw_os_error() == Some(EIO))
    };
    file.sync_all().or_else(|cause| if is_loss(&cause) { Err(cause) } else { Ok(()) })
}

/// Where `path` leads, whether or not a file is there. `None` if it leads to a stream that a process
/// has open, whose file must not be replaced under it.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd")) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(fs::metadata(&path).err().unwrap_or(io::ErrorKind::InvalidInput.into()))
}

/// Standard output and error are shared, not opened again, so that whatever writes next comes after.
fn open_stream(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        use std::os::unix::fs::MetadataExt;
        let identity = |file: fs::Metadata| (file.dev(), file.ino());
        let wanted = identity(fs::metadata(path)?);
        let shared = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
        let mut streams = shared.into_iter().flatten().map(File::from);
        if let Some(stream) = streams.find(|stream| stream.metadata().is_ok_and(|file| identity(file) == wanted)) {
            return Ok(stream);
        }
    }
    OpenOptions::new().append(true).open(path)
}

fn temporary_beside(target: &Path) -> io::Result<tempfile::NamedTempFile> {
    let mut unfinished = unfinished();
    let paths = unfinished.as_mut().ok_or(io::ErrorKind::Interrupted)?;
    // Made as any new file is, and not private as a temporary one would be.
    let file = tempfile::Builder::new()
        .prefix(".prenet-")
        .make_in(target.parent().unwrap_or(target), |path| File::create_new(path))?;
    paths.push(file.path().to_owned());
    Ok(file)
}

/// [`save`] for text that is ready.
pub(crate) fn save_text(path: &Path, text: &str) -> Result<()> {
    save(path, |file| file.write_all(text.as_bytes()).map_err(|cause| Error::io(path, cause)))
}
