//! Where data, messages and progress go.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use prenet::offline::format::{self, Output};

use crate::Result;

#[derive(clap::Args, Default)]
pub struct Destination {
    /// Write to this file, whole or not at all [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    fn path(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    pub fn is_terminal(&self) -> bool {
        self.path().is_none() && io::stdout().is_terminal()
    }

    /// The file's ending, by which a command may choose its default format.
    pub fn ending(&self) -> Option<&str> {
        self.path()?.extension()?.to_str()
    }

    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> Result) -> Result {
        if let Some(path) = self.path() {
            return format::save(path, contents);
        }
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        contents(&mut out)?;
        Ok(out.flush()?)
    }
}

/// How and where a net is written.
#[derive(clap::Args)]
pub struct NetOutput {
    /// The format [default: by the ending of --output, else dnet]
    #[arg(long)]
    format: Option<Output>,
    #[command(flatten)]
    pub destination: Destination,
}

impl NetOutput {
    pub fn format(&self) -> Output {
        self.format.unwrap_or(match self.destination.ending() {
            Some("json") => Output::Json,
            Some("rs") => Output::Rust,
            Some("c" | "h") => Output::C,
            _ => Output::Dnet,
        })
    }

    pub fn write(&self, table: &prenet::offline::Table, out: &mut dyn Write) -> Result {
        let text = format::write(table, self.format())?;
        if self.format() == Output::Ssj && table.matrices.digits() > 31 {
            say(format_args!("warning: SSJ's format holds 31 of the net's {} digits", table.matrices.digits()));
        }
        Ok(out.write_all(text.as_bytes())?)
    }
}

/// Prints a message. Unlike `eprintln!`, it does not panic if nobody is listening.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// A bar that shows only on a terminal.
pub fn progress_bar(len: u64) -> Result<ProgressBar> {
    let bar = ProgressBar::new(len).with_style(ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed} {msg}")?);
    bar.enable_steady_tick(std::time::Duration::from_millis(200));
    Ok(bar.with_finish(indicatif::ProgressFinish::AndClear))
}
