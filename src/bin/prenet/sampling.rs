//! The one way from a command's flags to points: load a net or a plan, then randomize it.

use prenet::offline::format::Contents;
use prenet::offline::{Matrices, memory};
use prenet::tables::runtime;

use crate::Result;
use crate::net::NetArgs;
use crate::randomize::{Randomization, Stream};

#[derive(clap::Args)]
pub struct Sampling {
    #[command(flatten)]
    pub net: NetArgs,
    #[command(flatten)]
    pub randomization: Randomization,
}

impl Sampling {
    /// What is named, with enough coordinates for points of the dimension asked for. Only `fixed` is
    /// chosen by the size. Other nets stay whole, as they are in the library.
    pub fn open(&self, log2_points: Option<u32>) -> Result<Contents> {
        let name = self.net.name().map_or_else(|| self.default_table(), Ok)?;
        let coordinates = self.net.dim.map(|dimension| dimension.saturating_mul(self.randomization.factor()));
        self.net.reading.open(name, coordinates, log2_points.filter(|_| name == "fixed"))
    }

    /// [`Sampling::open`] for a command that takes no plan.
    pub fn load(&self, log2_points: Option<u32>) -> Result<Matrices> {
        self.net.required_name()?;
        Ok(crate::net::net_of(self.open(log2_points)?)?.matrices)
    }

    fn default_table(&self) -> Result<&'static str> {
        Ok(match self.net.dim.ok_or("no dimension is given: pass --dim, or name a file")? {
            _ if self.randomization.rescrambles() => "sobol",
            dimension if runtime::tuned(dimension).is_ok() => "tuned",
            dimension => runtime::sequence(dimension)
                .map(|_| "sequence")
                .map_err(|cause| format!("{cause}; --scramble lms goes to 21201"))?,
        })
    }

    /// The randomized points of `net` from index `start`, of which none past 2^`log2_points` will be drawn.
    pub fn stream(&self, net: &Matrices, start: u64, log2_points: u32, normal: bool) -> Result<Stream> {
        check_size(log2_points, net.log2_points())?;
        self.net.warn_of_repeats(net, log2_points);
        self.randomization.stream(net, start, normal)
    }

    /// The first 2^`log2_points` points in memory, and their dimension.
    pub fn points(&self, net: &Matrices, log2_points: u32, max_log2_points: u32) -> Result<(Vec<f64>, usize)> {
        const MAX_VALUES: usize = 1 << 26;
        let max = max_log2_points.min((MAX_VALUES / net.dimension()).ilog2());
        let mut stream = self.stream(net, 0, log2_points, false)?;
        if log2_points > max {
            return Err(format!(
                "2^{log2_points} points were asked for, and this takes at most 2^{max} here: lower --log2n"
            )
            .into());
        }
        memory::reserve(((8 * stream.width) << log2_points) as f64, "lower --log2n or --dim")?;
        let mut points = vec![0.0; stream.width << log2_points];
        (stream.fill)(&mut points)?;
        Ok((points, stream.width))
    }
}

pub fn check_size(asked: u32, available: u32) -> Result {
    if asked > available {
        return Err(
            format!("--log2n is {asked} and the net has 2^{available} points: choose at most {available}").into()
        );
    }
    Ok(())
}
