//! `prenet points`

use std::io::Write;

use crate::BoxedSource;
use rayon::prelude::*;

use crate::command::output::{Destination, say};
use crate::command::rows::{csv, npy_header, raw};
use crate::command::sampling::{Sampling, Source};
use crate::command::span::Size;
use crate::command::{Result, flags};

/// About this many coordinates are in memory at a time.
const BLOCK: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// A point to a line, no header; the numbers read back exactly
    Csv,
    /// NumPy's array of float64, a point to a row
    Npy,
    /// Little-endian float64, point after point
    Raw,
}

/// Print randomized points
///
/// Without a net it takes `tuned` to 32 dimensions and `sequence` to 1024, as `Sampler::new` does,
/// and `sobol` under --scramble lms, owen or higher-order. A plan gives the model's inputs, and then the weight.
/// All the points of the size are printed, unless --start or --count is given. A lattice and a plan have a size of their own.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet points --dim 4 --log2n 10 --seed 7
  prenet points --dim 6 --log2n 12 --table fixed --normal --output normals.npy
  prenet points --dim 2000 --log2n 10 --start 512 --count 4 --scramble lms
  prenet points faure --dim 3 --points 3^3 --scramble lms-tumble")]
pub(crate) struct PrintPoints {
    #[command(flatten)]
    size: Size,
    /// The index of the first point
    #[arg(long, value_name = "I", default_value_t = 0)]
    start: u64,
    /// The number of points [default: to the end]
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// Print standard normals
    #[arg(long)]
    normal: bool,
    /// The format [default: npy if --output ends so, else csv]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    sampling: Sampling,
}

impl PrintPoints {
    pub(crate) fn run(self) -> Result {
        let format = self.format.unwrap_or_else(|| {
            self.destination.format_by_ending(&[("csv", Format::Csv), ("npy", Format::Npy)], Format::Csv)
        });
        if format != Format::Csv && self.destination.is_terminal() {
            return Err("this format is binary, and would garble the terminal: redirect it, or pass --output".into());
        }
        let source = self.sampling.open(self.size)?;
        let own = if let Source::Plan(plan) = &source { Some(1 << plan.log2_points()) } else { None };
        let end = source.count(self.size)?.or(self.count.map(|_| source.available())).or(own);
        let count = self.count_within(end.ok_or("the number of points is not given: pass --log2n or --count")?)?;
        if let Source::Plan(plan) = &source {
            flags::unused(&["normal"], "a plan gives the model's own inputs");
            let offsets: Vec<_> = (0..plan.outputs()).map(|output| plan.offset(output)).collect();
            if offsets.iter().any(|&offset| offset != 0.0) {
                say(format_args!(
                    "The last column is the weight. Average offset + (value - offset) * weight, with the offsets {offsets:?}."
                ));
            }
        }
        let sampler = self.sampling.sampler(&source, self.start..self.start + count)?;
        self.destination.write(|out| write(out, Rows { sampler, normal: self.normal }, count, format))
    }

    /// The number of points to print, if they are among the first `end`.
    fn count_within(&self, end: u64) -> Result<u64> {
        let (start, count) = (self.start, self.count.unwrap_or(end.saturating_sub(self.start)));
        if start >= end || count > end - start {
            let power = if end.is_power_of_two() { format!("2^{} = ", end.ilog2()) } else { String::new() };
            return Err(format!(
                "--start {start} and --count {count} pass the last of {power}{end} points: lower them, or raise --log2n"
            )
            .into());
        }
        Ok(count)
    }
}

/// The rows to print: each is a point, and then its weight if it has one.
struct Rows<'a> {
    sampler: BoxedSource<'a>,
    normal: bool,
}

impl Rows<'_> {
    fn width(&self) -> usize {
        self.sampler.dimension() + usize::from(self.sampler.is_weighted())
    }

    fn fill(&mut self, rows: &mut [f64]) -> Result {
        if !self.sampler.is_weighted() {
            return Ok(if self.normal { self.sampler.fill_normal(rows) } else { self.sampler.fill_f64(rows) }?);
        }
        let (dimension, count) = (self.sampler.dimension(), rows.len() / self.width());
        let (mut points, mut weights) = (vec![0.0; count * dimension], vec![0.0; count]);
        self.sampler.fill_weighted(&mut points, &mut weights)?;
        for ((row, point), weight) in rows.chunks_mut(dimension + 1).zip(points.chunks(dimension)).zip(weights) {
            row[..dimension].copy_from_slice(point);
            row[dimension] = weight;
        }
        Ok(())
    }
}

fn write(out: &mut dyn Write, mut source: Rows<'_>, mut count: u64, format: Format) -> Result {
    let width = source.width();
    if format == Format::Npy {
        out.write_all(&npy_header(count, width))?;
    }
    let per_block = (BLOCK / width).max(16);
    let mut block = vec![0.0; per_block * width];
    while count > 0 {
        let rows = count.min(per_block as u64);
        let block = &mut block[..rows as usize * width];
        source.fill(block)?;
        let parts = match format {
            Format::Csv => block.par_chunks(per_block.div_ceil(8) * width).map(|part| csv(part, width)).collect(),
            Format::Npy | Format::Raw => vec![raw(block)],
        };
        parts.iter().try_for_each(|part| out.write_all(part))?;
        count -= rows;
    }
    Ok(())
}
