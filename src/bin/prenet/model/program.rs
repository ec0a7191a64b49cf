//! A model that is another program: one run of it for each batch of points.
//!
//! A run that reads to the end and then prints needs no flushing, and works in every language.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use prenet::Progress;
use prenet::offline::format::{self, DecimalMark};

use super::child::Running;
use crate::Result;
use crate::rows::{csv, raw};

/// The least wait for a batch, and how many times the slowest so far a batch may take.
const PATIENCE: (Duration, u32) = (Duration::from_secs(60), 20);
/// A command's output is cut off once it has more lines or bytes than its points can need. Besides a line for each,
/// there is room for a blank one and for a heading.
const SPARE_LINES: usize = 1000;
const SPARE_BYTES: usize = 1 << 20;
const BYTES_A_VALUE: usize = 64;
const MOST_BYTES: usize = 256 << 20;
/// Before the first answer, there is room for so many outputs.
const MOST_FIRST_OUTPUTS: usize = 4096;
/// Ctrl-C also reaches the command, which may die of it this long before prenet has heard.
const SIGNAL_DELAY: Duration = Duration::from_millis(100);

/// The most nanoseconds a point that any batch has taken.
static SLOWEST: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Protocol {
    /// A point to a line, with commas and no header; a line of outputs back for each
    Csv,
    /// Little-endian float64 both ways, point after point
    Raw,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The model")]
pub struct Program {
    /// How points are sent and values come back
    #[arg(long, default_value = "csv")]
    protocol: Protocol,
    /// The decimal mark, where the model's output or a matrix's file reads two ways
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalMark>,
    /// The most points in one run of the command
    #[arg(long, value_name = "N", default_value_t = 16_384)]
    pub batch: usize,
    /// The seconds that one run may take [default: 60, or 20 times the slowest so far]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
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
    /// Each point's outputs in turn.
    pub fn evaluate(&self, points: &[f64], dimension: usize, progress: &Progress) -> Result<Vec<f64>> {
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
            running.child.stdin.take().zip(running.child.stdout.take()).ok_or("has no standard streams")?;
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
        SLOWEST.fetch_max(start.elapsed().as_nanos() as u64 / count.max(256) as u64, Relaxed);
        if status.success() {
            Ok(output)
        } else {
            Err(format!("ended with {status} on a batch of {count} points").into())
        }
    }

    /// `Ok` while a run that began at `start` is worth waiting for.
    fn check_wait(&self, start: Instant, count: usize, progress: &Progress) -> Result {
        let slowest = Duration::from_nanos(SLOWEST.load(Relaxed).saturating_mul(count as u64));
        let limit = self.timeout.unwrap_or(PATIENCE.0.max(slowest.saturating_mul(PATIENCE.1)));
        if progress.is_stopped() {
            return Err("was stopped".into());
        }
        if start.elapsed() > limit {
            let remedy = "it must read to the end of its input, print and exit; if it is just slow, raise --timeout or lower --batch";
            return Err(format!("did not finish {count} points in {limit:.0?}: {remedy}").into());
        }
        Ok(())
    }

    fn parse(&self, output: &[u8], count: usize) -> Result<Vec<f64>> {
        if self.protocol == Protocol::Raw {
            return match output.len() {
                len if len > 0 && len.is_multiple_of(8 * count) => {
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
