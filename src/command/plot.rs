//! `prenet plot`

use crate::offline::plot;

use crate::command::Result;
use crate::command::output::Destination;
use crate::command::sampling::{Sampling, Source};
use crate::command::span::{Size, pair};

/// Draw two-dimensional projections of a net or a lattice as SVG
///
/// Without a size it draws about 2^10 points, or all of a lattice that has no smaller one inside.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet plot tuned --dim 4 --log2n 8 --output tuned.svg
  prenet plot sobol --dim 30 --pair 1,2 --pair 19,28 --scramble none --output sobol.svg")]
pub(crate) struct Plot {
    #[command(flatten)]
    size: Size,
    /// Two coordinates, from 1; repeat for more [default: all pairs of the first six]
    #[arg(long, value_name = "I,J", value_parser = pair)]
    pair: Vec<(usize, usize)>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    sampling: Sampling,
}

impl Plot {
    pub(crate) fn run(mut self) -> Result {
        self.destination.expect_ending(&["svg"], "SVG");
        let source = self.sampling.load(self.size)?;
        let count = source.count(self.size)?.filter(|_| self.size.count().is_some()).unwrap_or(usual_count(&source));
        let (points, dimension) = self.sampling.points(&source, count, 18)?;
        if dimension == 1 {
            return Err("the net has one coordinate: a projection needs two".into());
        }
        if self.pair.is_empty() {
            self.pair =
                (2..=dimension.min(6)).flat_map(|second| (1..second).map(move |first| (first, second))).collect();
        }
        let svg = plot::projections(&points, dimension, &self.pair)?;
        self.destination.write_text(&svg)
    }
}

/// The first size that shows the pattern.
fn usual_count(source: &Source) -> u64 {
    const ENOUGH: u64 = 600;
    let size = match source {
        Source::Lattice(lattice) => lattice.sizes().find(|&size| size >= ENOUGH),
        Source::Faure(net) => (1..).map(|power| u64::from(net.base()).pow(power)).find(|&size| size >= ENOUGH),
        Source::Net(_) | Source::Plan(_) => Some(ENOUGH.next_power_of_two()),
    };
    size.unwrap_or(u64::MAX).min(source.available())
}
