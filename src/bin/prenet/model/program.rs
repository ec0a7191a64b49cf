//! A model that is another program: one run of it for each batch of points.
//!
//! A run that reads to the end and then prints needs no flushing, and works in every language.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use prenet::fit::Progress;
use prenet::offline::format;

use crate::Result;
use crate::rows::{csv, raw};

/// The least wait for a batch, and how many times the slowest so far a batch may take.
const PATIENCE: (Duration, u32) = (Duration::from_secs(60), 20);
/// An end to a command that prints for ever.
const MOST_BYTES: u64 = 256 << 20;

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
    /// The most points in one run of the command
    #[arg(long, value_name = "N", default_value_t = 16_384)]
    pub batch: usize,
    /// The seconds that one run may take [default: 60, or 20 times the slowest so far]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The model's program and its arguments, after --
    #[arg(value_name = "COMMAND", last = true, required = true)]
    command: Vec<OsString>,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("write a positive number of seconds")
}

/// A child that does not outlive an error.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Program {
    /// Each point's outputs in turn.
    pub fn evaluate(&self, points: &[f64], dimension: usize, progress: &Progress) -> Result<Vec<f64>> {
        let count = points.len() / dimension;
        let input = if self.protocol == Protocol::Csv { csv(points, dimension) } else { raw(points) };
        let values = self.run(input, count, progress).and_then(|output| self.parse(&output, count));
        values.map_err(|cause| format!("`{}` {cause}", self.command[0].display()).into())
    }

    fn run(&self, input: Vec<u8>, count: usize, progress: &Progress) -> Result<Vec<u8>> {
        let (start, mut command) = (Instant::now(), Command::new(&self.command[0]));
        let child = command.args(&self.command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = Running(child.map_err(|cause| format!("cannot be started: {cause}; check its name and path"))?);
        let (mut stdin, stdout) = child.0.stdin.take().zip(child.0.stdout.take()).ok_or("has no standard streams")?;
        // Neither thread is joined: a stalled command's own children can keep the pipes open.
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || stdin.write_all(&input));
        std::thread::spawn(move || {
            let mut output = Vec::new();
            sender.send(stdout.take(MOST_BYTES).read_to_end(&mut output).map(|_| output))
        });
        let output = loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Err(RecvTimeoutError::Timeout) => self.check_wait(start, count, progress)?,
                received => break received??,
            }
        };
        if output.len() as u64 == MOST_BYTES {
            return Err(
                format!("printed 256 MiB for {count} points: make it end with its input, or lower --batch").into()
            );
        }
        let status = loop {
            match child.0.try_wait()? {
                Some(status) => break status,
                None => {
                    self.check_wait(start, count, progress).map(|()| std::thread::sleep(Duration::from_micros(200)))?
                }
            }
        };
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
        let rows = format::read_numbers(output)
            .map_err(|cause| format!("must print numbers alone, and messages to standard error: {cause}"))?;
        if rows.len() != count {
            return Err(
                format!("printed {} lines for {count} points: it must print one line for each", rows.len()).into()
            );
        }
        match rows.iter().position(|row| row.len() != rows[0].len()) {
            Some(row) => Err(format!(
                "printed {} values for its first point and {} for point {}: it must print as many for each",
                rows[0].len(),
                rows[row].len(),
                row + 1
            )
            .into()),
            None => Ok(rows.concat()),
        }
    }
}
