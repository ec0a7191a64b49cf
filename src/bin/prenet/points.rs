//! `prenet points`

use std::io::Write;

use prenet::tables::runtime;
use rayon::prelude::*;

use crate::Result;
use crate::net::NetArgs;
use crate::output::Destination;
use crate::randomize::Randomization;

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
/// and `sobol` under --scramble lms, owen or higher-order.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet points --dim 4 --log2n 10 --seed 7
  prenet points --dim 6 --log2n 12 --table fixed --normal --output normals.npy
  prenet points --dim 2000 --log2n 10 --start 512 --count 4 --scramble lms")]
pub struct Points {
    /// The net has 2^K points, and all are printed unless --start or --count is given
    #[arg(long, value_name = "K", required_unless_present = "count")]
    log2n: Option<u32>,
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
    net: NetArgs,
    #[command(flatten)]
    randomization: Randomization,
}

impl Points {
    fn default_table(&self) -> Result<&'static str> {
        Ok(match self.net.dim.ok_or("no dimension is given: pass --dim, or name a file")? {
            _ if self.randomization.rescrambles() => "sobol",
            dimension if runtime::tuned(dimension).is_ok() => "tuned",
            dimension => runtime::sequence(dimension)
                .map(|_| "sequence")
                .map_err(|cause| format!("{cause}; --scramble lms goes to 21201"))?,
        })
    }

    pub fn run(self) -> Result {
        let name = self.net.name().map_or_else(|| self.default_table(), Ok)?;
        let coordinates = self.net.dim.map(|dimension| dimension.saturating_mul(self.randomization.factor()));
        // Only `fixed` is chosen by the size. Other nets stay whole, as they are in the library.
        let net = self.net.reading.load(name, coordinates, self.log2n.filter(|_| name == "fixed"))?.matrices;
        let size = self.log2n.unwrap_or(net.log2_points());
        if size > net.log2_points() {
            return Err(format!(
                "--log2n is {size} and the net has 2^{0} points: choose at most {0}",
                net.log2_points()
            )
            .into());
        }
        let (end, start) = (1u64.checked_shl(size).unwrap_or(u64::MAX), self.start);
        let count = self.count.unwrap_or(end.saturating_sub(start));
        if start >= end || count > end - start {
            return Err(format!("--start {start} and --count {count} pass the last of 2^{size} = {end} points: lower them, or raise --log2n").into());
        }
        let format =
            self.format.unwrap_or(if self.destination.ending() == Some("npy") { Format::Npy } else { Format::Csv });
        if format != Format::Csv && self.destination.is_terminal() {
            return Err("this format is binary, and would garble the terminal: redirect it, or pass --output".into());
        }
        let (mut stream, dimension) = self.randomization.stream(&net, start)?;
        self.destination.write(|out| {
            if format == Format::Npy {
                npy_header(out, count, dimension)?;
            }
            let per_block = (BLOCK / dimension).max(16);
            let (mut block, mut bytes, mut left) = (vec![0.0; per_block * dimension], Vec::new(), count);
            while left > 0 {
                let points = left.min(per_block as u64);
                let block = &mut block[..points as usize * dimension];
                stream(block, self.normal)?;
                if format == Format::Csv {
                    let parts: Vec<_> =
                        block.par_chunks(per_block.div_ceil(8) * dimension).map(|part| csv(part, dimension)).collect();
                    parts.iter().try_for_each(|part| out.write_all(part))?;
                } else {
                    bytes.clear();
                    bytes.extend(block.iter().map(|value| value.to_le_bytes()));
                    out.write_all(bytes.as_flattened())?;
                }
                left -= points;
            }
            Ok(())
        })
    }
}

fn csv(points: &[f64], dimension: usize) -> Vec<u8> {
    let (mut text, mut number) = (Vec::with_capacity(22 * points.len()), zmij::Buffer::new());
    for point in points.chunks_exact(dimension) {
        for (j, &value) in (1..).zip(point) {
            text.extend_from_slice(number.format_finite(value).as_bytes());
            text.push(if j == dimension { b'\n' } else { b',' });
        }
    }
    text
}

/// Version 1.0 of the format, padded so that the data starts at byte 128.
fn npy_header(out: &mut dyn Write, count: u64, dimension: usize) -> Result {
    out.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    Ok(writeln!(
        out,
        "{:<117}",
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({count}, {dimension}), }}")
    )?)
}
