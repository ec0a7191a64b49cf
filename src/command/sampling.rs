//! The one way from a command's flags to points: load a net, a lattice or a plan, then randomize it.

use std::path::Path;

use crate::offline::construct::PrimeNet;
use crate::offline::format::Contents;
use crate::offline::{Matrices, memory};
use crate::tables::runtime;
use crate::{BoxedSource, Lattice, Plan};

use crate::command::net::{self, NetArgs, Reading};
use crate::command::randomize::Randomization;
use crate::command::span::Size;
use crate::command::{Result, flags};

#[derive(clap::Args)]
pub(crate) struct Sampling {
    /// The prime base of the table faure [default: the least that is not below the dimension]
    #[arg(long, value_name = "B")]
    base: Option<u32>,
    #[command(flatten)]
    pub net: NetArgs,
    #[command(flatten)]
    pub randomization: Randomization,
}

/// What a command draws from.
pub(crate) enum Source {
    Net(Matrices),
    Lattice(Lattice<Vec<u32>>),
    Faure(PrimeNet),
    Plan(Plan<Vec<u32>>),
}

impl Source {
    /// The points that `size` asks for, if it does, and that this has.
    pub(crate) fn count(&self, size: Size) -> Result<Option<u64>> {
        let available = match self {
            Self::Net(net) => net.log2_points(),
            Self::Plan(plan) => plan.net().log2_points(),
            Self::Lattice(lattice) => return net::cut_lattice(lattice.view(), size).map(|own| Some(own.points())),
            Self::Faure(net) => {
                let (count, most) = (size.count(), net.points());
                return match count.filter(|count| !(1..=most).contains(count)) {
                    Some(count) => Err(format!("{count} points were asked for: choose 1 to {most}").into()),
                    None => Ok(count),
                };
            }
        };
        match size.log2()? {
            Some(asked) if asked > available => {
                Err(format!("--log2n is {asked} and the net has 2^{available} points: choose at most {available}")
                    .into())
            }
            _ => Ok(size.count()),
        }
    }

    /// All the points. A net of 2^64 ends one early.
    pub(crate) fn available(&self) -> u64 {
        match self {
            Self::Net(net) => 1u64.checked_shl(net.log2_points()).unwrap_or(u64::MAX),
            Self::Plan(plan) => 1 << plan.net().log2_points(),
            Self::Lattice(lattice) => lattice.points(),
            Self::Faure(net) => net.points(),
        }
    }
}

impl Sampling {
    /// What is named, with enough coordinates for points of the dimension asked for. Only `fixed` is
    /// chosen by the size. Other nets stay whole, as they are in the library.
    pub(crate) fn open(&self, size: Size) -> Result<Source> {
        let name = self.net.name().map_or_else(|| self.default_table(), Ok)?;
        if name == "faure" && !Path::new(name).exists() {
            flags::unused(&Reading::FLAGS, "this table is not in base 2");
            let dimension = self.net.dim.ok_or("table faure: it needs a dimension: pass --dim")?;
            return Ok(Source::Faure(PrimeNet::faure(dimension, self.base)?));
        }
        flags::unused(&["base"], "it is for the table faure");
        let coordinates = self.net.dim.map(|dimension| dimension.saturating_mul(self.randomization.factor()));
        Ok(
            match self.net.reading.for_size(size).open(
                name,
                coordinates,
                if name == "fixed" { size.log2()? } else { None },
            )? {
                Contents::Plan(plan) => Source::Plan(plan),
                Contents::Lattice(lattice) => Source::Lattice(self.randomization.folded(lattice)),
                contents => Source::Net(contents.into_net()?.matrices),
            },
        )
    }

    /// [`Sampling::open`] for a command that needs a name, and takes no plan.
    pub(crate) fn load(&self, size: Size) -> Result<Source> {
        self.net.required_name()?;
        match self.open(size)? {
            Source::Plan(_) => {
                Err("this is a plan, and the command needs a net: `points` and `export` take plans".into())
            }
            source => Ok(source),
        }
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

    /// The randomized points, from the first of these indices.
    pub(crate) fn sampler<'a>(&self, source: &'a Source, indices: std::ops::Range<u64>) -> Result<BoxedSource<'a>> {
        let randomization = &self.randomization;
        randomization.warn_of_unused(matches!(source, Source::Lattice(_)));
        let mut sampler = match source {
            Source::Net(net) => {
                self.net.warn_of_repeats(net, u64::BITS - indices.end.saturating_sub(1).leading_zeros());
                randomization.of_net(net)
            }
            Source::Lattice(lattice) => randomization.of_lattice(lattice),
            Source::Faure(net) => randomization.of_faure(net),
            Source::Plan(plan) => randomization.of_plan(plan),
        }?;
        sampler.seek(indices.start)?;
        Ok(sampler)
    }

    /// The first `count` points in memory, and their dimension.
    pub(crate) fn points(&self, source: &Source, count: u64, max_log2_points: u32) -> Result<(Vec<f64>, usize)> {
        const MAX_VALUES: usize = 1 << 26;
        let mut sampler = self.sampler(source, 0..count)?;
        let dimension = sampler.dimension();
        let max = max_log2_points.min((MAX_VALUES / dimension).ilog2());
        if count > 1 << max {
            let count = if count.is_power_of_two() { format!("2^{}", count.ilog2()) } else { count.to_string() };
            return Err(
                format!("{count} points were asked for, and this takes at most 2^{max} here: lower --log2n").into()
            );
        }
        memory::reserve(8.0 * dimension as f64 * count as f64, "lower --log2n or --dim")?;
        let mut points = vec![0.0; dimension * count as usize];
        sampler.fill_f64(&mut points)?;
        Ok((points, dimension))
    }
}
