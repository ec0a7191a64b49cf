//! `prenet plot`

use prenet::offline::plot;

use crate::Result;
use crate::output::Destination;
use crate::sampling::Sampling;

/// Draw two-dimensional projections of a net as SVG
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet plot tuned --dim 4 --log2n 8 --output tuned.svg
  prenet plot sobol --dim 30 --pair 1,2 --pair 19,28 --scramble none --output sobol.svg")]
pub struct Plot {
    /// Draw 2^K points [default: 10, or all of a smaller net]
    #[arg(long, value_name = "K")]
    log2n: Option<u32>,
    /// Two coordinates, from 1; repeat for more [default: all pairs of the first six]
    #[arg(long, value_name = "I,J", value_parser = pair)]
    pair: Vec<(usize, usize)>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    sampling: Sampling,
}

fn pair(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    text.split_once(',')
        .and_then(|(first, second)| first.parse().ok().zip(second.parse().ok()))
        .ok_or("write two coordinates, such as 1,2")
}

impl Plot {
    pub fn run(mut self) -> Result {
        self.destination.expect_ending(&["svg"], "SVG");
        let net = self.sampling.load(self.log2n)?;
        let (points, dimension) = self.sampling.points(&net, self.log2n.unwrap_or(net.log2_points().min(10)), 18)?;
        if dimension == 1 {
            return Err("the net has one coordinate: a projection needs two".into());
        }
        if self.pair.is_empty() {
            self.pair =
                (2..=dimension.min(6)).flat_map(|second| (1..second).map(move |first| (first, second))).collect();
        }
        let svg = plot::projections(&points, dimension, &self.pair)?;
        self.destination.write(|out| Ok(out.write_all(svg.as_bytes())?))
    }
}
