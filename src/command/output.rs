//! Where data, messages and progress go.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use crate::offline::error::name_of;
use crate::offline::format::{self, OutputFormat};
use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};

use crate::command::Result;

#[derive(clap::Args, Default)]
pub(crate) struct Destination {
    /// Write to this file, whole or not at all [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    pub(crate) fn path(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.path().is_none() && io::stdout().is_terminal()
    }

    /// The format that the file's ending stands for, in either case. One that stands for none gets
    /// `default`, with a warning unless it is `.txt`.
    pub(crate) fn format_by_ending<T: Copy + ValueEnum>(&self, endings: &[(&str, T)], default: T) -> T {
        let Some(ending) = self.path().and_then(|path| path.extension()).map(|it| it.to_string_lossy().to_lowercase())
        else {
            return default;
        };
        let known = endings.iter().find(|(known, _)| *known == ending).map(|&(_, format)| format);
        if known.is_none() && ending != "txt" {
            warn(format_args!(
                "`.{}` names no format of this command, so the file is {}: pass --format to choose",
                ending.escape_debug(),
                name_of(default)
            ));
        }
        known.unwrap_or(default)
    }

    /// Warns if the file's ending is not one of these, for a command that has one format.
    pub(crate) fn expect_ending(&self, endings: &[&str], format: &str) {
        let ending = self.path().and_then(|path| path.extension()).map(|it| it.to_string_lossy().to_lowercase());
        if let Some(ending) = ending.filter(|ending| ending != "txt" && !endings.contains(&ending.as_str())) {
            warn(format_args!("the file will be {format}, whatever `.{}` suggests", ending.escape_debug()));
        }
    }

    pub(crate) fn write_text(&self, text: &str) -> Result {
        self.write(|out| Ok(out.write_all(text.as_bytes())?))
    }

    pub(crate) fn write(&self, contents: impl FnOnce(&mut dyn Write) -> Result) -> Result {
        if let Some(path) = self.path() {
            return format::save(path, contents);
        }
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        contents(&mut out)?;
        Ok(out.flush()?)
    }
}

/// How and where a net, a lattice or a plan is written.
#[derive(clap::Args)]
pub(crate) struct SourceOutput {
    /// The format [default: by the ending of --output, else dnet for a net, lattice for a lattice and json for a plan]
    #[arg(long)]
    format: Option<OutputFormat>,
    /// What the names in a C header or a shader start with [default: the file's name]
    #[arg(long, value_name = "PREFIX")]
    name: Option<String>,
    #[command(flatten)]
    pub destination: Destination,
}

impl SourceOutput {
    /// Call it once: it may warn.
    pub(crate) fn format_or(&self, default: OutputFormat) -> OutputFormat {
        let endings = [
            ("dnet", OutputFormat::Dnet),
            ("lattice", OutputFormat::Lattice),
            ("json", OutputFormat::Json),
            ("rs", OutputFormat::Rust),
            ("c", OutputFormat::C),
            ("h", OutputFormat::C),
            ("cuh", OutputFormat::C),
            ("wgsl", OutputFormat::Wgsl),
            ("glsl", OutputFormat::Glsl),
        ];
        let format = self.format.unwrap_or_else(|| self.destination.format_by_ending(&endings, default));
        if !matches!(format, OutputFormat::C | OutputFormat::Wgsl | OutputFormat::Glsl) && self.name.is_some() {
            warn("--name has no effect: it is for C headers and shaders");
        }
        format
    }

    pub(crate) fn name(&self) -> String {
        let stem =
            self.destination.path().and_then(|path| path.file_stem()).map(|stem| stem.to_string_lossy().into_owned());
        self.name.clone().or(stem).unwrap_or("prenet".to_owned())
    }
}

pub(crate) fn warn_of_lost_digits(net: &crate::offline::Matrices, format: OutputFormat) {
    if format == OutputFormat::Ssj && net.digits() > 31 {
        warn(format_args!("SSJ's format holds 31 of the net's {} digits", net.digits()));
    }
}

pub(crate) fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

/// Prints a message. Unlike `eprintln!`, it does not panic if nobody is listening.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// A bar that shows only on a terminal.
pub(crate) fn progress_bar(len: u64) -> Result<ProgressBar> {
    bar_of(len, "{bar:30} {percent:>3}% {elapsed} {msg}")
}

/// A bar of evaluations. Where their `total` is not known it only counts, since a share of a forecast can fall.
pub(crate) fn points_bar(total: Option<u64>) -> Result<ProgressBar> {
    let template =
        if total.is_some() { "{bar:30} {pos}/{len} {elapsed} {msg}" } else { "{pos} evaluations {elapsed} {msg}" };
    bar_of(total.unwrap_or(u64::MAX), template)
}

fn bar_of(len: u64, template: &str) -> Result<ProgressBar> {
    let bar = ProgressBar::new(len).with_style(ProgressStyle::with_template(template)?);
    bar.enable_steady_tick(std::time::Duration::from_millis(200));
    Ok(bar.with_finish(indicatif::ProgressFinish::AndClear))
}
