//! From a net and the randomization flags to a stream of points.

use prenet::offline::Matrices;
use prenet::{DynSampler, Order, Scramble, Seed, Source, Word};

use crate::Result;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// A digital shift alone
    Shift,
    /// The net as it is
    None,
    /// A left matrix scramble, then a shift
    Lms,
    /// Owen's nested uniform scramble
    Owen,
    /// Faure-Tezuka tumbling, then a shift
    Tumble,
    /// Dick's: Owen's scramble, then interlacing
    HigherOrder,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Randomization")]
pub struct Randomization {
    /// The seed; 0 is as good as any other
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The replicate of that seed
    #[arg(long, value_name = "R", default_value_t = 0)]
    replicate: u64,
    /// The randomization
    #[arg(long, value_name = "KIND", default_value = "shift")]
    scramble: Kind,
    /// The digits of --scramble lms [default: 53]
    #[arg(long, value_name = "W")]
    lms_digits: Option<u32>,
    /// The interlacing factor of --scramble higher-order [default: 2]
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u32).range(1..=8))]
    scramble_order: Option<u32>,
    /// Number the points in natural order, not Gray-code order
    #[arg(long)]
    natural: bool,
}

/// Fills a buffer with the next points, as normals if the flag is set.
pub type Stream = Box<dyn FnMut(&mut [f64], bool) -> std::result::Result<(), prenet::Error>>;

impl Randomization {
    fn scramble(&self) -> Result<Option<Scramble>> {
        if self.lms_digits.is_some() && self.scramble != Kind::Lms {
            return Err("--lms-digits belongs to --scramble lms: pass that too, or drop it".into());
        }
        if self.scramble_order.is_some() && self.scramble != Kind::HigherOrder {
            return Err("--scramble-order belongs to --scramble higher-order: pass that too, or drop it".into());
        }
        Ok(match self.scramble {
            Kind::Shift | Kind::None => None,
            Kind::Lms => Some(Scramble::Lms { digits: self.lms_digits.unwrap_or(53) }),
            Kind::Owen => Some(Scramble::Owen),
            Kind::Tumble => Some(Scramble::Tumble),
            Kind::HigherOrder => Some(Scramble::HigherOrder { order: self.factor() as u32 }),
        })
    }

    /// Whether the left scramble of a table would be drawn afresh, so that Sobol' serves as well.
    pub fn rescrambles(&self) -> bool {
        matches!(self.scramble, Kind::Lms | Kind::Owen | Kind::HigherOrder)
    }

    /// The coordinates of the net that make one of a point.
    pub fn factor(&self) -> usize {
        if self.scramble == Kind::HigherOrder { self.scramble_order.unwrap_or(2) as usize } else { 1 }
    }

    /// The points from index `start`, and their dimension.
    pub fn stream(&self, net: &Matrices, start: u64) -> Result<(Stream, usize)> {
        if net.digits() <= 32 { self.stream_of::<u32>(net, start) } else { self.stream_of::<u64>(net, start) }
    }

    fn stream_of<W: Word>(&self, net: &Matrices, start: u64) -> Result<(Stream, usize)> {
        let (net, seed) = (net.to_net::<W>()?, Seed::new(self.seed, self.replicate));
        let zeros = vec![W::default(); net.dimension()];
        match self.scramble()? {
            Some(scramble) => self.boxed(DynSampler::with_net(net.scrambled(scramble)?, seed, Vec::new())?, start),
            None if self.scramble == Kind::None => self.boxed(DynSampler::with_shift(net, &zeros, Vec::new())?, start),
            None => self.boxed(DynSampler::with_net(net, seed, Vec::new())?, start),
        }
    }

    fn boxed<N: Source + 'static>(&self, sampler: DynSampler<N, Vec<N::Word>>, start: u64) -> Result<(Stream, usize)> {
        let mut sampler = sampler.with_order(if self.natural { Order::Natural } else { Order::Gray });
        sampler.seek(start)?;
        let dimension = sampler.dimension();
        Ok((
            Box::new(move |out, normal| if normal { sampler.fill_normal(out) } else { sampler.fill_f64(out) }),
            dimension,
        ))
    }

    /// The first 2^`log2_points` points in memory, and their dimension.
    pub fn points(&self, net: &Matrices, log2_points: u32, max_log2_points: u32) -> Result<(Vec<f64>, usize)> {
        const MAX_VALUES: usize = 1 << 26;
        let max = max_log2_points.min((MAX_VALUES / net.dimension()).ilog2());
        if log2_points > max {
            return Err(format!(
                "2^{log2_points} points were asked for, and this takes at most 2^{max} here: lower --log2n"
            )
            .into());
        }
        let (mut stream, dimension) = self.stream(net, 0)?;
        let mut points = vec![0.0; dimension << log2_points];
        stream(&mut points, false)?;
        Ok((points, dimension))
    }
}
