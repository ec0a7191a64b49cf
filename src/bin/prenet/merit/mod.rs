//! `prenet merit`

mod report;

use clap::ValueEnum;
use prenet::offline::Matrices;
use prenet::offline::merit::{self, Formula, Wafom, Weights};

use crate::Result;
use crate::net::NetArgs;
use crate::output::{Destination, say};
use crate::randomize::Randomization;
use crate::span::Span;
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
    net: NetArgs,
    #[command(flatten)]
    randomization: Randomization,
}

impl Merit {
    pub fn run(mut self) -> Result {
        self.orders.sort_unstable();
        self.orders.dedup();
        let whole = self.net.load(self.log2n.map(|span| span.last))?.matrices;
        let last = match whole.log2_points() {
            size if self.figure.contains(&Kind::Discrepancy) => size.min(12),
            size if whole.dimension() > 32 => size.min(14),
            size @ ..=24 => size,
            _ => 20,
        };
        let sizes = self.log2n.unwrap_or(Span { first: 1, last });
        let net = whole.truncated(whole.dimension(), sizes.last)?;
        self.weights.coordinates(net.dimension())?;

        let alone = self.figure.len() == 1 && sizes.first == sizes.last && !self.json;
        let mut report = Report {
            dimension: net.dimension(),
            digits: self.digits.unwrap_or(net.digits()),
            weights: self.weights.to_string(),
            sizes,
            columns: Vec::new(),
            projections: Vec::new(),
        };
        for &order in &self.orders {
            let histograms = sizes
                .range()
                .map(|size| Ok(merit::projection_t_values(&net.truncated(net.dimension(), size)?, order)?));
            report.projections.push((order, histograms.collect::<Result<_>>()?));
        }
        let mut kinds = self.figure.clone();
        if kinds.is_empty() {
            kinds = vec![Kind::WafomM, Kind::WafomMy, Kind::WafomG, Kind::WafomGy, Kind::P2];
            kinds.extend((net.dimension() <= QUICK_T_DIMENSION || !self.orders.is_empty()).then_some(Kind::T));
        }
        for kind in kinds {
            let name = kind.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
            match self.column(kind, &name, &net, &report, !alone) {
                Ok(column) => report.columns.push(column),
                // Equal weights overflow some figures in many dimensions, and leave others of use.
                Err(cause) if self.figure.is_empty() && net.dimension() > QUICK_T_DIMENSION => {
                    say(format_args!("warning: {name} is left out: {cause}"))
                }
                Err(cause) => return Err(cause),
            }
        }
        if report.columns.is_empty() {
            return Err("no figure could be computed".into());
        }
        let text = match (alone, self.json) {
            (true, _) => report.columns[0].cells[0].in_full(),
            (_, true) => report.json(),
            _ => report.table(),
        };
        self.destination.write(|out| Ok(writeln!(out, "{text}")?))
    }

    fn column(&self, kind: Kind, name: &str, net: &Matrices, report: &Report, with_mean: bool) -> Result<Column> {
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
            Kind::Discrepancy if self.alpha.fract() != 0.0 || self.alpha < 1.0 => {
                return Err(format!("alpha is {}: the discrepancy takes 1, 2, 3 or 4", self.alpha).into());
            }
            Kind::Discrepancy => {
                let (points, dimension) = self.randomization.points(net, sizes.last, 17)?;
                each(&|_, size| {
                    Ok(Cell::Figure(merit::squared_discrepancy(
                        &points[..dimension << size],
                        dimension,
                        self.alpha as u32,
                        self.gamma,
                    )?))
                })?
            }
        };
        Ok(Column { name: name.to_owned(), cells, means })
    }
}
