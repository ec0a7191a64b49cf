//! From a point set and the randomization flags to a source of points.

use crate::offline::Matrices;
use crate::offline::construct::{self, PrimeNet};
use crate::{BoxedSource, DynSampler, Lattice, Order, Plan, Scramble, Seed, Word};

use crate::command::faure::{FaureSampler, Randomize};
use crate::command::{Result, flags};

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
pub(crate) struct Randomization {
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

impl Randomization {
    pub(crate) const FLAGS: [&str; 7] =
        ["seed", "replicate", "scramble", "lms-digits", "scramble-order", "natural", "tent"];

    fn check(&self) -> Result {
        if self.lms_digits.is_some() && !matches!(self.scramble, Kind::Lms | Kind::LmsTumble) {
            return Err("--lms-digits belongs to --scramble lms: pass that too, or drop it".into());
        }
        if self.scramble_order.is_some() && !self.interlaces() {
            return Err("--scramble-order belongs to --scramble higher-order: pass that too, or drop it".into());
        }
        Ok(())
    }

    pub(crate) fn warn_of_unused(&self, is_lattice: bool) {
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
    pub(crate) fn rescrambles(&self) -> bool {
        !matches!(self.scramble, Kind::Shift | Kind::None | Kind::Tumble)
    }

    /// The coordinates of the net that make one of a point.
    pub(crate) fn factor(&self) -> usize {
        if self.interlaces() { self.scramble_order.unwrap_or(2) as usize } else { 1 }
    }

    pub(crate) fn of_net(&self, net: &Matrices) -> Result<BoxedSource<'static>> {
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
        if net.digits() <= 32 { self.sampler::<u32>(&net, scramble) } else { self.sampler::<u64>(&net, scramble) }
    }

    fn sampler<W: Word>(&self, net: &Matrices, scramble: Option<Scramble>) -> Result<BoxedSource<'static>> {
        let (net, seed, order) = (net.to_net::<W>()?, self.seed(), self.order());
        let zeros = vec![W::default(); net.dimension()];
        Ok(match scramble {
            Some(scramble) => {
                Box::new(DynSampler::with_net(net.scrambled(scramble)?, seed, Vec::new())?.with_order(order))
            }
            None if self.scramble == Kind::None => {
                Box::new(DynSampler::with_shift(net, &zeros, Vec::new())?.with_order(order))
            }
            None => Box::new(DynSampler::with_net(net, seed, Vec::new())?.with_order(order)),
        })
    }

    /// The lattice, under the tent map if that is asked for.
    pub(crate) fn folded(&self, lattice: Lattice<Vec<u32>>) -> Lattice<Vec<u32>> {
        if self.tent { lattice.view().tent().into() } else { lattice }
    }

    pub(crate) fn of_lattice<'a>(&self, lattice: &'a Lattice<Vec<u32>>) -> Result<BoxedSource<'a>> {
        self.check()?;
        match self.scramble {
            Kind::Shift => Ok(Box::new(lattice.sampler(self.seed()))),
            Kind::None => Ok(Box::new(lattice.unshifted())),
            _ => Err("a lattice has no digits to scramble: choose --scramble shift or none".into()),
        }
    }

    pub(crate) fn of_faure<'a>(&self, net: &'a PrimeNet) -> Result<BoxedSource<'a>> {
        self.check()?;
        flags::unused(&["lms-digits"], "all the digits of Faure's net are scrambled");
        let randomize: Randomize = match self.scramble {
            Kind::None => |net, _| net,
            Kind::Shift => |net, seed| net.shifted(seed),
            Kind::Lms => |net, seed| net.scrambled(seed).shifted(seed),
            Kind::Tumble => |net, seed| net.tumbled(seed).shifted(seed),
            Kind::LmsTumble => |net, seed| net.tumbled(seed).scrambled(seed).shifted(seed),
            _ => return Err("that scramble is for base 2: choose shift, none, lms, tumble or lms-tumble".into()),
        };
        Ok(Box::new(FaureSampler::new(net, randomize, self.seed(), self.order())))
    }

    pub(crate) fn of_plan<'a>(&self, plan: &'a Plan<Vec<u32>>) -> Result<BoxedSource<'a>> {
        self.check()?;
        if self.scramble != Kind::Shift || self.natural {
            return Err("a plan runs under a shift alone, in Gray-code order: drop --scramble and --natural".into());
        }
        Ok(Box::new(plan.sampler(self.seed(), Vec::new())?))
    }
}
