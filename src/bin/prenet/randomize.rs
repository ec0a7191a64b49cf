//! From a point set and the randomization flags to a stream of points.

use prenet::offline::Matrices;
use prenet::offline::construct::{self, PrimeNet};
use prenet::transform::inverse_normal;
use prenet::{DynSampler, Lattice, Order, Plan, Scramble, Seed, Source, Word};

use crate::{Result, flags};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Kind {
    /// A digital shift alone; for a lattice, a shift modulo 1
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
    /// A left matrix scramble, then interlacing, then a shift
    LmsInterlaced,
    /// Hong's: a left matrix scramble and tumbling together, then a shift
    LmsTumble,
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
    /// The digits of --scramble lms and lms-tumble [default: 53]
    #[arg(long, value_name = "W")]
    lms_digits: Option<u32>,
    /// The interlacing factor of --scramble higher-order and lms-interlaced [default: 2]
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u32).range(1..=8))]
    scramble_order: Option<u32>,
    /// Number the points in natural order, not Gray-code order
    #[arg(long)]
    natural: bool,
    /// Fold a shifted lattice by the tent map, for an integrand that is not periodic
    #[arg(long)]
    tent: bool,
}

type Fill = Box<dyn FnMut(&mut [f64]) -> std::result::Result<(), prenet::Error>>;

/// Rows of numbers, one after another.
pub struct Stream {
    pub width: usize,
    /// Writes the next rows.
    pub fill: Fill,
}

impl Randomization {
    pub const FLAGS: [&str; 7] = ["seed", "replicate", "scramble", "lms-digits", "scramble-order", "natural", "tent"];

    fn check(&self) -> Result {
        if self.lms_digits.is_some() && !matches!(self.scramble, Kind::Lms | Kind::LmsTumble) {
            return Err("--lms-digits belongs to --scramble lms: pass that too, or drop it".into());
        }
        if self.scramble_order.is_some() && !self.interlaces() {
            return Err("--scramble-order belongs to --scramble higher-order: pass that too, or drop it".into());
        }
        Ok(())
    }

    pub fn warn_of_unused(&self, is_lattice: bool) {
        if self.scramble == Kind::None {
            flags::unused(&["seed", "replicate"], "--scramble none draws nothing");
        }
        if is_lattice {
            flags::unused(&["natural"], "a lattice has one order");
        } else {
            flags::unused(&["tent"], "it is for lattices");
        }
    }

    fn seed(&self) -> Seed {
        Seed::new(self.seed, self.replicate)
    }

    fn order(&self) -> Order {
        if self.natural { Order::Natural } else { Order::Gray }
    }

    fn interlaces(&self) -> bool {
        matches!(self.scramble, Kind::HigherOrder | Kind::LmsInterlaced)
    }

    /// Whether the left scramble of a table would be drawn afresh, so that Sobol' serves as well.
    pub fn rescrambles(&self) -> bool {
        !matches!(self.scramble, Kind::Shift | Kind::None | Kind::Tumble)
    }

    /// The coordinates of the net that make one of a point.
    pub fn factor(&self) -> usize {
        if self.interlaces() { self.scramble_order.unwrap_or(2) as usize } else { 1 }
    }

    /// The points from index `start`, as normals if the flag is set.
    pub fn net_stream(&self, net: &Matrices, start: u64, normal: bool) -> Result<Stream> {
        self.check()?;
        let (digits, factor) = (self.lms_digits.unwrap_or(53), self.factor());
        let scrambled =
            |net: Matrices, digits: u32| net.with_digits(digits).map(|net| construct::left_scramble(&net, self.seed()));
        let (net, scramble) = match self.scramble {
            Kind::Shift | Kind::None => (net.clone(), None),
            Kind::Lms => (net.clone(), Some(Scramble::Lms { digits })),
            Kind::Owen => (net.clone(), Some(Scramble::Owen)),
            Kind::Tumble => (net.clone(), Some(Scramble::Tumble)),
            Kind::HigherOrder => (net.clone(), Some(Scramble::HigherOrder { order: factor as u32 })),
            Kind::LmsTumble => (scrambled(net.clone(), digits)?, Some(Scramble::Tumble)),
            Kind::LmsInterlaced => {
                let whole_groups = net.truncated((net.dimension() / factor).max(1) * factor, net.log2_points())?;
                (construct::interlace(&scrambled(whole_groups, 64)?, factor as u32)?, None)
            }
        };
        if net.digits() <= 32 {
            self.stream_of::<u32>(&net, scramble, start, normal)
        } else {
            self.stream_of::<u64>(&net, scramble, start, normal)
        }
    }

    fn stream_of<W: Word>(
        &self,
        net: &Matrices,
        scramble: Option<Scramble>,
        start: u64,
        normal: bool,
    ) -> Result<Stream> {
        let (net, seed) = (net.to_net::<W>()?, self.seed());
        let zeros = vec![W::default(); net.dimension()];
        match scramble {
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
        let mut sampler = sampler.with_order(self.order());
        sampler.seek(start)?;
        let width = sampler.dimension();
        Ok(Stream {
            width,
            fill: Box::new(move |out| if normal { sampler.fill_normal(out) } else { sampler.fill_f64(out) }),
        })
    }

    pub fn lattice_stream(&self, lattice: Lattice<&[u32]>, mut start: u64, normal: bool) -> Result<Stream> {
        self.check()?;
        if !matches!(self.scramble, Kind::Shift | Kind::None) {
            return Err("a lattice has no digits to scramble: choose --scramble shift or none".into());
        }
        let lattice = Lattice::<Vec<u32>>::from(if self.tent { lattice.tent() } else { lattice });
        let (width, seed) = (lattice.dimension(), (self.scramble == Kind::Shift).then(|| self.seed()));
        let fill = move |out: &mut [f64]| {
            let mut sampler = seed.map_or(lattice.unshifted(), |seed| lattice.sampler(seed));
            sampler.seek(start)?;
            start += (out.len() / width) as u64;
            if normal { sampler.fill_normal(out) } else { sampler.fill_f64(out) }
        };
        Ok(Stream { width, fill: Box::new(fill) })
    }

    pub fn faure_stream(&self, net: PrimeNet, mut start: u64, normal: bool) -> Result<Stream> {
        self.check()?;
        flags::unused(&["lms-digits"], "all the digits of Faure's net are scrambled");
        let (seed, order, width) = (self.seed(), self.order(), net.dimension());
        let net = match self.scramble {
            Kind::None => net,
            Kind::Shift => net.shifted(seed),
            Kind::Lms => net.scrambled(seed).shifted(seed),
            Kind::Tumble => net.tumbled(seed).shifted(seed),
            Kind::LmsTumble => net.tumbled(seed).scrambled(seed).shifted(seed),
            _ => return Err("that scramble is for base 2: choose shift, none, lms, tumble or lms-tumble".into()),
        };
        let fill = move |out: &mut [f64]| {
            net.fill(start, order, out)?;
            start += (out.len() / width) as u64;
            out.iter_mut().filter(|_| normal).for_each(|x| *x = inverse_normal(*x));
            Ok(())
        };
        Ok(Stream { width, fill: Box::new(fill) })
    }

    /// A plan's points from index `start`, each followed by its weight.
    pub fn plan_stream(&self, plan: Plan<Vec<u32>>, mut start: u64) -> Result<Stream> {
        self.check()?;
        if self.scramble != Kind::Shift || self.natural {
            return Err("a plan runs under a shift alone, in Gray-code order: drop --scramble and --natural".into());
        }
        let (seed, dimension) = (self.seed(), plan.dimension());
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
