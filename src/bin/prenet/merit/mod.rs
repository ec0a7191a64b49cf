//! `prenet merit`

mod report;

use clap::ValueEnum;
use prenet::offline::Matrices;
use prenet::offline::merit::{self, Formula, Wafom, Weights};

use crate::output::{Destination, name_of, progress_bar, warn};
use crate::randomize::Randomization;
use crate::sampling::{Sampling, check_size};
use crate::span::Span;
use crate::{Result, flags};
use report::{Cell, Column, Report};

/// Past this dimension the whole t-value is slow, and is computed only on request.
const QUICK_T_DIMENSION: usize = 20;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// W_M, a bound on the error
    WafomM,
    /// W_MY, the same with Yoshiki's weights
    WafomMy,
    /// W_G^2, a bound on the variance under a shift
    WafomG,
    /// W_GY^2, the same with Yoshiki's weights
    WafomGy,
    /// P_alpha with alpha = 2
    P2,
    /// P_alpha with --alpha
    PAlpha,
    /// The t-value; with --orders, the largest over those projections
    #[value(alias = "t-value")]
    T,
    /// The mean t-value over the projections of --orders
    TMean,
    /// The squared generalized L2 discrepancy of the randomized points
    Discrepancy,
}

/// Judge a net by its figures of merit
///
/// Each WAFOM stands beside its exact mean over random left matrix scrambles. One --figure with one
/// --log2n prints that number alone. A figure that rounding hides prints as <bound.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet merit tuned --dim 6 --log2n 8..14
  prenet merit sobol --dim 15 --log2n 15 --figure p2 --weights 0.7
  prenet merit sequence --dim 100 --log2n 12 --figure t --orders 2,3 --json")]
pub struct Merit {
    /// The size 2^K or a range of sizes [default: up to all of a net of 2^24 points or fewer, else to 2^20; to 2^14 past 32 dimensions]
    #[arg(long, value_name = "K")]
    log2n: Option<Span>,
    /// The figures [default: the WAFOMs, p2, and t up to 20 dimensions]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    figure: Vec<Kind>,
    /// 0.7, a list 1,0.5,0.2, decay:A, order:0,1,1, pod:1,2:decay:2 or projection:1,2=1/1,3=0.5
    #[arg(long, default_value = "1")]
    weights: Weights,
    /// Ohori's delta, in place of each WAFOM's own
    #[arg(long, allow_negative_numbers = true)]
    delta: Option<f64>,
    /// The digits that a WAFOM counts [default: the net's]
    #[arg(long, value_name = "W")]
    digits: Option<u32>,
    /// The smoothness, for p-alpha and the discrepancy
    #[arg(long, default_value_t = 2.0)]
    alpha: f64,
    /// The discrepancy's weight
    #[arg(long, default_value_t = 1.0)]
    gamma: f64,
    /// Take t-values over all projections on this many coordinates
    #[arg(long, value_name = "N", value_delimiter = ',')]
    orders: Vec<usize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    sampling: Sampling,
}

impl Kind {
    /// The flags that this figure reads.
    fn flags(self) -> Vec<&'static str> {
        match self {
            Self::WafomM | Self::WafomMy | Self::WafomG | Self::WafomGy => vec!["weights", "delta", "digits"],
            Self::P2 => vec!["weights"],
            Self::PAlpha => vec!["weights", "alpha"],
            Self::T | Self::TMean => vec!["orders"],
            Self::Discrepancy => [&["alpha", "gamma"][..], &Randomization::FLAGS].concat(),
        }
    }
}

impl Merit {
    pub fn run(mut self) -> Result {
        self.orders.sort_unstable();
        self.orders.dedup();
        let draws_points = self.figure.contains(&Kind::Discrepancy);
        if !draws_points {
            self.sampling.randomization = Randomization::default();
        }
        let whole = self.sampling.load(self.log2n.map(|span| span.last))?;
        let dimension = self.sampling.net.dim.unwrap_or(whole.dimension());
        let sizes =
            self.log2n.unwrap_or(Span { first: 1, last: default_size(whole.log2_points(), dimension, draws_points) });
        check_size(sizes.last, whole.log2_points())?;
        let net = whole.truncated(dimension, sizes.last)?;
        self.weights.coordinates(dimension)?;
        if !draws_points {
            self.sampling.net.warn_of_repeats(&net, sizes.last);
        }

        let (kinds, alone) = (self.kinds(dimension), self.figure.len() == 1 && sizes.first == sizes.last && !self.json);
        self.warn_of_unused(&kinds, alone);
        let mut report = self.empty_report(&net, sizes)?;
        for kind in kinds {
            match self.column(kind, [&net, &whole], &report, !alone) {
                Ok(column) => report.columns.push(column),
                // Equal weights overflow some figures in many dimensions, and leave others of use.
                Err(cause) if self.figure.is_empty() && dimension > QUICK_T_DIMENSION => {
                    warn(format_args!("{} is left out: {cause}", name_of(kind)))
                }
                Err(cause) => return Err(cause),
            }
        }
        let text = match (&report.columns[..], alone, self.json) {
            ([], ..) => return Err("no figure could be computed".into()),
            ([column], true, _) => column.cells[0].in_full(),
            (_, _, true) => report.json(),
            _ => report.table(),
        };
        self.destination
            .expect_ending(if self.json { &["json"] } else { &[] }, if self.json { "JSON" } else { "plain text" });
        self.destination.write(|out| Ok(writeln!(out, "{text}")?))
    }

    fn kinds(&self, dimension: usize) -> Vec<Kind> {
        let t = (dimension <= QUICK_T_DIMENSION || !self.orders.is_empty()).then_some(Kind::T);
        let usual = [Kind::WafomM, Kind::WafomMy, Kind::WafomG, Kind::WafomGy, Kind::P2].into_iter().chain(t);
        if self.figure.is_empty() { usual.collect() } else { self.figure.clone() }
    }

    fn warn_of_unused(&self, kinds: &[Kind], alone: bool) {
        // A table or JSON lists the projections whatever the figures.
        let used: Vec<_> = kinds.iter().flat_map(|kind| kind.flags()).chain((!alone).then_some("orders")).collect();
        let mut unused: Vec<_> =
            Kind::value_variants().iter().flat_map(|kind| kind.flags()).filter(|flag| !used.contains(flag)).collect();
        unused.sort_unstable();
        unused.dedup();
        flags::unused(&unused, "no figure asked for uses it");
    }

    fn empty_report(&self, net: &Matrices, sizes: Span) -> Result<Report> {
        let histograms = |order: usize| -> Result<Vec<_>> {
            sizes
                .range()
                .map(|size| Ok(merit::projection_t_values(&net.truncated(net.dimension(), size)?, order)?))
                .collect()
        };
        Ok(Report {
            dimension: net.dimension(),
            digits: self.digits.unwrap_or(net.digits()),
            weights: self.weights.to_string(),
            sizes,
            columns: Vec::new(),
            projections: self.orders.iter().map(|&order| Ok((order, histograms(order)?))).collect::<Result<_>>()?,
        })
    }

    /// The discrepancy at each size, of the points that `points` prints for the same flags.
    fn discrepancies(&self, whole: &Matrices, sizes: Span) -> Result<Vec<Cell>> {
        if self.alpha.fract() != 0.0 || !(1.0..=4.0).contains(&self.alpha) {
            return Err(format!("alpha is {:?}: the discrepancy takes 1, 2, 3 or 4", self.alpha).into());
        }
        let (points, dimension) = self.sampling.points(whole, sizes.last, 17)?;
        let bar = progress_bar(sizes.range().map(|size| (1u64 << size) * ((1 << size) + 1) / 2).sum())?;
        let at = |size: u32| {
            merit::squared_discrepancy_with(
                &points[..dimension << size],
                dimension,
                self.alpha as u32,
                self.gamma,
                &|pairs| bar.inc(pairs),
            )
        };
        sizes.range().map(|size| Ok(Cell::Figure(at(size)?))).collect()
    }

    fn column(&self, kind: Kind, [net, whole]: [&Matrices; 2], report: &Report, with_mean: bool) -> Result<Column> {
        let sizes = report.sizes;
        let kept = |figures: Vec<merit::Figure>| {
            figures.into_iter().skip(sizes.first as usize).map(Cell::Figure).collect::<Vec<_>>()
        };
        let histograms = |i: usize| report.projections.iter().map(move |(_, histograms)| &histograms[i]);
        let each = |cell: &dyn Fn(usize, u32) -> Result<Cell>| {
            sizes.range().enumerate().map(|(i, size)| cell(i, size)).collect::<Result<Vec<_>>>()
        };
        let mut means = None;
        let mut wafom = |formula: Formula| -> Result<Vec<Cell>> {
            let mut wafom = Wafom::new(formula);
            (wafom.delta, wafom.digits, wafom.weights) = (self.delta, self.digits, self.weights.clone());
            means = with_mean.then(|| wafom.scramble_mean_by_size(net)).transpose()?.map(kept);
            Ok(kept(wafom.by_size(net)?))
        };
        let cells = match kind {
            Kind::WafomM => wafom(Formula::M)?,
            Kind::WafomMy => wafom(Formula::My)?,
            Kind::WafomG => wafom(Formula::G)?,
            Kind::WafomGy => wafom(Formula::Gy)?,
            Kind::P2 => kept(merit::p_alpha_by_size(net, 2.0, &self.weights)?),
            Kind::PAlpha => kept(merit::p_alpha_by_size(net, self.alpha, &self.weights)?),
            Kind::T if self.orders.is_empty() => {
                each(&|_, size| Ok(Cell::Whole(merit::t_value(&net.truncated(net.dimension(), size)?)?)))?
            }
            Kind::T => each(&|i, _| Ok(Cell::Whole(histograms(i).map(merit::Histogram::largest).max().unwrap_or(0))))?,
            Kind::TMean if self.orders.is_empty() => {
                return Err("t-mean is over projections: pass --orders, such as --orders 2,3".into());
            }
            Kind::TMean => each(&|i, _| {
                let count = |histogram: &merit::Histogram| histogram.counts().iter().sum::<u64>() as f64;
                Ok(Cell::Real(
                    histograms(i).map(|histogram| histogram.mean() * count(histogram)).sum::<f64>()
                        / histograms(i).map(count).sum::<f64>(),
                ))
            })?,
            Kind::Discrepancy => self.discrepancies(whole, sizes)?,
        };
        Ok(Column { name: name_of(kind), cells, means })
    }
}

/// The largest size that is quick.
fn default_size(available: u32, dimension: usize, draws_points: bool) -> u32 {
    match available {
        size if draws_points => size.min(12),
        size if dimension > 32 => size.min(14),
        size @ ..=24 => size,
        _ => 20,
    }
}
