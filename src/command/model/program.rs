//! A model that is another program: one run of it for each batch of points.
//!
//! A run that reads to the end and then prints needs no flushing, and works in every language.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use crate::Progress;
use crate::offline::format::{self, DecimalMark};

use super::child::Running;
use crate::command::Result;
use crate::command::output::say;
use crate::command::rows::{csv, raw};

/// After so long a wait for the first answer, the user is told why it may never come.
const WAIT_BEFORE_NOTICE: Duration = Duration::from_secs(60);
/// A command's output is cut off once it has more lines or bytes than its points can need. Besides a line for each,
/// there is room for a blank one and for a heading.
const SPARE_LINES: usize = 1000;
const SPARE_BYTES: usize = 1 << 20;
const BYTES_A_VALUE: usize = 64;
const MOST_BYTES: usize = 256 << 20;
/// Before the first answer, there is room for so many outputs.
const MOST_FIRST_OUTPUTS: usize = 4096;
/// A scheduler's SIGTERM also reaches the command, which may die of it this long before prenet has heard.
const SIGNAL_DELAY: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Protocol {
    /// A point to a line, with commas and no header; a line of outputs back for each
    Csv,
    /// Little-endian float64 both ways, point after point
    Raw,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The model")]
pub(crate) struct Program {
    /// How points are sent and values come back
    #[arg(long, default_value = "csv")]
    protocol: Protocol,
    /// The decimal mark, where the model's output or a matrix's file reads two ways
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalMark>,
    /// The most points in one run of the command
    #[arg(long, value_name = "N", default_value_t = 16_384)]
    pub batch: usize,
    /// The seconds that one run may take [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Keep every run in this CSV file, and make none again that is there already
    #[arg(long, value_name = "FILE")]
    pub journal: Option<PathBuf>,
    /// The model's program and its arguments, after --
    #[arg(value_name = "COMMAND", last = true, required = true)]
    command: Vec<OsString>,
    /// The values on a line, which the first answer sets.
    #[arg(skip)]
    outputs: OnceLock<usize>,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("write a positive number of seconds")
}

impl Program {
    /// The number of outputs, or 1 until the first answer.
    pub(crate) fn outputs(&self) -> usize {
        self.outputs.get().copied().unwrap_or(1)
    }

    /// `Ok` if a result could be written to `path`. It is asked before the work starts, and changes nothing.
    pub(crate) fn check_output(path: Option<&Path>) -> Result {
        let Some(path) = path else { return Ok(()) };
        // Opening a pipe would wait for its reader.
        if path.metadata().is_ok_and(|own| !own.is_file() && !own.is_dir()) {
            return Ok(());
        }
        // The write is given up as soon as it could begin.
        format::save(path, |_| Err(None))
            .or_else(|error: Option<crate::offline::Error>| error.map_or(Ok(()), |own| Err(own.into())))
    }

    /// Each point's outputs in turn.
    pub(crate) fn evaluate(&self, points: &[f64], dimension: usize, progress: &Progress) -> Result<Vec<f64>> {
        let count = points.len() / dimension;
        let input = if self.protocol == Protocol::Csv { csv(points, dimension) } else { raw(points) };
        let values = self.run(input, count, progress).and_then(|output| self.parse(&output, count));
        let values = values.inspect_err(|_| std::thread::sleep(SIGNAL_DELAY));
        values.map_err(|cause| format!("`{}` {cause}", self.command[0].display()).into())
    }

    fn run(&self, input: Vec<u8>, count: usize, progress: &Progress) -> Result<Vec<u8>> {
        let start = Instant::now();
        let mut running = Running::start(&self.command)
            .map_err(|cause| format!("cannot be started: {cause}; check its name and path"))?;
        let (mut stdin, stdout) =
            running.child.stdin().take().zip(running.child.stdout().take()).ok_or("has no standard streams")?;
        // Neither thread is joined: a stalled command's own children can keep the pipes open.
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || stdin.write_all(&input));
        let outputs = self.outputs.get().copied().unwrap_or(MOST_FIRST_OUTPUTS);
        let has_lines = self.protocol == Protocol::Csv;
        std::thread::spawn(move || sender.send(read_within_reason(stdout, count, outputs, has_lines)));
        let output = loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Err(RecvTimeoutError::Timeout) => self.check_wait(start, count, progress)?,
                received => break received??,
            }
        };
        let status = loop {
            match running.child.try_wait()? {
                Some(status) => break status,
                None => {
                    self.check_wait(start, count, progress).map(|()| std::thread::sleep(Duration::from_micros(200)))?
                }
            }
        };
        running.has_finished = true;
        if status.success() {
            Ok(output)
        } else {
            Err(format!("ended with {status} on a batch of {count} points").into())
        }
    }

    /// `Ok` while a run that began at `start` is worth waiting for.
    fn check_wait(&self, start: Instant, count: usize, progress: &Progress) -> Result {
        static NOTICE: Once = Once::new();
        const RULE: &str = "it must read to the end of its input, print and exit";
        if progress.is_stopped() {
            return Err("was stopped".into());
        }
        if let Some(limit) = self.timeout.filter(|&limit| start.elapsed() > limit) {
            let remedy = "if it is just slow, raise --timeout or lower --batch";
            return Err(format!("did not finish {count} points in {limit:.0?}: {RULE}; {remedy}").into());
        }
        if self.outputs.get().is_none() && start.elapsed() > WAIT_BEFORE_NOTICE {
            NOTICE
                .call_once(|| say(format_args!("The model has not answered yet. That is fine if it is slow; {RULE}.")));
        }
        Ok(())
    }

    fn parse(&self, output: &[u8], count: usize) -> Result<Vec<f64>> {
        if self.protocol == Protocol::Raw {
            return match output.len() {
                len if len > 0 && len.is_multiple_of(8 * count) => {
                    let (own, earlier) = (len / 8 / count, *self.outputs.get_or_init(|| len / 8 / count));
                    if own != earlier {
                        return Err(
                            format!("wrote {own} outputs for each point, after {earlier}: keep to one number").into()
                        );
                    }
                    Ok(output.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
                }
                len => {
                    Err(format!("wrote {len} bytes for {count} points: it must write 8 for each output of each point")
                        .into())
                }
            };
        }
        let rows = format::read_outputs(output, count, self.outputs.get().copied(), self.decimal)
            .map_err(|cause| format!("must print numbers, and any messages to standard error: {cause}"))?;
        self.outputs.get_or_init(|| rows[0].len());
        Ok(rows.concat())
    }
}

/// All that a command prints, unless that is plainly too much for `count` points of so many `outputs`.
fn read_within_reason(mut stdout: impl Read, count: usize, outputs: usize, has_lines: bool) -> Result<Vec<u8>> {
    /// The counts are checked after each part of this size.
    const PART: u64 = 1 << 16;
    let most_bytes = MOST_BYTES.min(SPARE_BYTES.saturating_add(count.saturating_mul(outputs * BYTES_A_VALUE)));
    let (mut output, mut lines) = (Vec::new(), 0);
    loop {
        let before = output.len();
        if stdout.by_ref().take(PART).read_to_end(&mut output)? == 0 {
            return Ok(output);
        }
        lines += output[before..].iter().filter(|&&byte| byte == b'\n').count();
        if has_lines && lines > 2 * count + SPARE_LINES {
            return Err(format!("printed over {lines} lines for {count} points: it must print one for each").into());
        }
        if output.len() > most_bytes {
            let remedy = "make it print each point's values and end, or lower --batch";
            return Err(format!("printed over {most_bytes} bytes for {count} points: {remedy}").into());
        }
    }
}
