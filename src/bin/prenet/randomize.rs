//! From a net and the randomization flags to a stream of points.

use prenet::offline::Matrices;
use prenet::{DynSampler, Order, Plan, Scramble, Seed, Source, Word};

use crate::{Result, flags};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Kind {
    /// A digital shift alone
    #[default]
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

#[derive(clap::Args, Default)]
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

type Fill = Box<dyn FnMut(&mut [f64]) -> std::result::Result<(), prenet::Error>>;

/// Rows of numbers, one after another.
pub struct Stream {
    pub width: usize,
    /// Writes the next rows.
    pub fill: Fill,
}

impl Randomization {
    pub const FLAGS: [&str; 6] = ["seed", "replicate", "scramble", "lms-digits", "scramble-order", "natural"];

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

    /// The points from index `start`, as normals if the flag is set.
    pub fn stream(&self, net: &Matrices, start: u64, normal: bool) -> Result<Stream> {
        if self.scramble == Kind::None {
            flags::unused(&["seed", "replicate"], "--scramble none draws nothing");
        }
        if net.digits() <= 32 {
            self.stream_of::<u32>(net, start, normal)
        } else {
            self.stream_of::<u64>(net, start, normal)
        }
    }

    fn stream_of<W: Word>(&self, net: &Matrices, start: u64, normal: bool) -> Result<Stream> {
        let (net, seed) = (net.to_net::<W>()?, Seed::new(self.seed, self.replicate));
        let zeros = vec![W::default(); net.dimension()];
        match self.scramble()? {
            Some(scramble) => {
                self.boxed(DynSampler::with_net(net.scrambled(scramble)?, seed, Vec::new())?, start, normal)
            }
            None if self.scramble == Kind::None => {
                self.boxed(DynSampler::with_shift(net, &zeros, Vec::new())?, start, normal)
            }
            None => self.boxed(DynSampler::with_net(net, seed, Vec::new())?, start, normal),
        }
    }

    fn boxed<N: Source + 'static>(
        &self,
        sampler: DynSampler<N, Vec<N::Word>>,
        start: u64,
        normal: bool,
    ) -> Result<Stream> {
        let mut sampler = sampler.with_order(if self.natural { Order::Natural } else { Order::Gray });
        sampler.seek(start)?;
        let width = sampler.dimension();
        Ok(Stream {
            width,
            fill: Box::new(move |out| if normal { sampler.fill_normal(out) } else { sampler.fill_f64(out) }),
        })
    }

    /// A plan's points from index `start`, each followed by its weight.
    pub fn plan_stream(&self, plan: Plan<Vec<u32>>, mut start: u64) -> Result<Stream> {
        if self.scramble()?.is_some() || self.scramble == Kind::None || self.natural {
            return Err("a plan runs under a shift alone, in Gray-code order: drop --scramble and --natural".into());
        }
        let (seed, dimension) = (Seed::new(self.seed, self.replicate), plan.dimension());
        let fill = move |out: &mut [f64]| {
            let count = out.len() / (dimension + 1);
            let (mut sampler, mut points, mut weights) =
                (plan.sampler(seed, Vec::new())?, vec![0.0; count * dimension], vec![0.0; count]);
            sampler.seek(start)?;
            sampler.fill_f64(&mut points, &mut weights)?;
            start = sampler.index();
            for ((row, point), weight) in out.chunks_mut(dimension + 1).zip(points.chunks(dimension)).zip(weights) {
                row[..dimension].copy_from_slice(point);
                row[dimension] = weight;
            }
            Ok(())
        };
        Ok(Stream { width: dimension + 1, fill: Box::new(fill) })
    }
}
