//! A journal's file: locked while it is open, and only ever appended to in whole lines.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use same_file::Handle;

use crate::offline::error::{Error, ErrorKind, Result};
use crate::offline::format::sync;

/// A kill loses nothing that was written. Against a power cut the file goes to the disk, but no more often than this.
const BETWEEN_SYNCS: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Lines {
    handle: Handle,
    /// The file's length when it was last read or written.
    len: u64,
    /// The bytes that count. Any after them are a line that was cut, which the next write replaces.
    kept: u64,
    /// Whether the last line that counts has no line end, as an editor may leave it.
    is_unended: bool,
    synced: Instant,
}

fn failed(what: &str, cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, format_args!("cannot {what}: {cause}"))
}

impl Lines {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path);
        let handle = file.and_then(Handle::from_file).map_err(|cause| failed("write it", cause))?;
        if !handle.as_file().metadata().is_ok_and(|own| own.is_file()) {
            return Err(Error::new(ErrorKind::Io, "it is no plain file: choose another name"));
        }
        // Many clusters have no locks. Two runs there each add what the file lacks.
        if let Err(TryLockError::WouldBlock) = handle.as_file().try_lock() {
            let cause = "another run is writing to it: wait for that, or choose another name";
            return Err(Error::new(ErrorKind::Io, cause));
        }
        Ok(Self { handle, len: 0, kept: 0, is_unended: false, synced: Instant::now() })
    }

    fn file(&self) -> &File {
        self.handle.as_file()
    }

    /// Whether `path` now names another file than this one, or none.
    pub(super) fn is_replaced(&self, path: &Path) -> bool {
        !Handle::from_path(path).is_ok_and(|named| named == self.handle)
    }

    /// Whether another program has cut the file or added to it.
    pub(super) fn is_resized(&self) -> bool {
        !self.file().metadata().is_ok_and(|own| own.len() == self.len)
    }

    /// Gives `take` all the bytes. It returns how many of them count.
    pub(super) fn read<T>(&mut self, take: impl FnOnce(&[u8]) -> Result<(T, usize)>) -> Result<T> {
        let mut bytes = Vec::new();
        let read = self.file().rewind().and_then(|()| self.file().read_to_end(&mut bytes));
        let len = read.map_err(|cause| failed("read it", cause))?;
        let (taken, kept) = take(&bytes)?;
        (self.len, self.kept) = (len as u64, kept as u64);
        self.is_unended = bytes[..kept].last().is_some_and(|&last| last != b'\n');
        Ok(taken)
    }

    /// The next write starts the file again.
    pub(super) fn forget(&mut self) {
        (self.kept, self.is_unended) = (0, false);
    }

    /// Writes over the bytes at this `place`.
    pub(super) fn overwrite(&mut self, place: usize, text: &str) -> Result<()> {
        let written = self.file().seek(SeekFrom::Start(place as u64)).and_then(|_| self.file().write(text.as_bytes()));
        written.map(drop).map_err(|cause| failed("write to it", cause))
    }

    /// Appends whole lines, or nothing.
    pub(super) fn append(&mut self, lines: &str) -> Result<()> {
        let text = if self.is_unended { &format!("\n{lines}") } else { lines };
        if let Err(cause) = self.write_at_end(text) {
            let _ = self.file().set_len(self.kept);
            let remedy = "its earlier rows are whole, so make room and run again";
            return Err(Error::new(ErrorKind::Io, format_args!("cannot write to it: {cause}; {remedy}")));
        }
        self.kept += text.len() as u64;
        (self.len, self.is_unended) = (self.kept, false);
        Ok(())
    }

    fn write_at_end(&mut self, text: &str) -> io::Result<()> {
        if self.kept < self.len {
            self.file().set_len(self.kept)?;
        }
        self.file().seek(SeekFrom::End(0))?;
        self.file().write_all(text.as_bytes())?;
        if self.synced.elapsed() > BETWEEN_SYNCS {
            sync(self.file())?;
            self.synced = Instant::now();
        }
        Ok(())
    }
}
