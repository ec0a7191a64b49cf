//! A journal's file: locked while it is open, and only ever appended to in whole lines.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::offline::error::{Error, ErrorKind, Result};

/// A kill loses nothing that was written. Against a power cut the file goes to the disk, but no more often than this.
const BETWEEN_SYNCS: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Lines {
    file: File,
    /// The bytes that count. Any after them are a line that was cut, which the next write replaces.
    len: u64,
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
        let file = file.map_err(|cause| failed("write it", cause))?;
        if !file.metadata().is_ok_and(|own| own.is_file()) {
            return Err(Error::new(ErrorKind::Io, "it is no plain file: choose another name"));
        }
        match file.try_lock() {
            Ok(()) => Ok(Self { file, len: 0, is_unended: false, synced: Instant::now() }),
            Err(TryLockError::WouldBlock) => {
                Err(Error::new(ErrorKind::Io, "another run is writing to it: wait for that, or choose another name"))
            }
            Err(TryLockError::Error(cause)) => Err(failed("lock it", cause)),
        }
    }

    /// Gives `take` each line. It is told whether the line has its end, and says whether the line counts.
    pub(super) fn read(&mut self, mut take: impl FnMut(&str, bool) -> Result<bool>) -> Result<()> {
        let (mut reader, mut line) = (BufReader::new(&self.file), Vec::new());
        while reader.read_until(b'\n', &mut line).map_err(|cause| failed("read it", cause))? > 0 {
            let is_ended = line.ends_with(b"\n");
            if take(&String::from_utf8_lossy(&line), is_ended)? {
                self.len += line.len() as u64;
                self.is_unended = !is_ended;
            }
            line.clear();
        }
        Ok(())
    }

    /// The next write starts the file again.
    pub(super) fn forget(&mut self) {
        self.len = 0;
        self.is_unended = false;
    }

    /// Appends whole lines, or nothing.
    pub(super) fn append(&mut self, lines: &str) -> Result<()> {
        let text = if self.is_unended { &format!("\n{lines}") } else { lines };
        if let Err(cause) = self.write_at_end(text) {
            let _ = self.file.set_len(self.len);
            let remedy = "its earlier rows are whole, so make room and run again";
            return Err(Error::new(ErrorKind::Io, format_args!("cannot write to it: {cause}; {remedy}")));
        }
        self.len += text.len() as u64;
        self.is_unended = false;
        Ok(())
    }

    fn write_at_end(&mut self, text: &str) -> io::Result<()> {
        if self.file.seek(SeekFrom::End(0))? != self.len {
            self.file.set_len(self.len)?;
            self.file.seek(SeekFrom::Start(self.len))?;
        }
        self.file.write_all(text.as_bytes())?;
        if self.synced.elapsed() > BETWEEN_SYNCS {
            self.file.sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }
}
