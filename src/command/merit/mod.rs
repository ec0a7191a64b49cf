//! `prenet merit`

mod columns;
mod kind;
mod report;

use crate::offline::Matrices;
use crate::offline::error::name_of;
use crate::offline::merit::{self, Kind, Weights};
use clap::ValueEnum;

use crate::command::output::{Destination, warn};
use crate::command::randomize::Randomization;
use crate::command::sampling::{Sampling, Source};
use crate::command::span::{Size, Sizes, Span};
use crate::command::{Result, flags};
use kind::Choice;
pub(crate) use kind::flags_of;
use report::Report;

/// Past this dimension the whole t-value is slow, and is computed only on request.
const QUICK_T_DIMENSION: usize = 20;

/// Judge a net or a lattice by its figures of merit
///
/// Each WAFOM stands beside its exact mean over random left matrix scrambles. One --figure with one
/// size prints that number alone. A figure that rounding hides prints as <bound. Without a size it takes a
/// whole lattice, and a net up to all of 2^24 points or fewer, else to 2^20; to 2^14 past 32 dimensions.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet merit tuned --dim 6 --log2n 8..14
  prenet merit sobol --dim 15 --log2n 15 --figure p2 --weights 0.7
  prenet merit sequence --dim 100 --log2n 12 --figure t --orders 2,3 --json
  prenet merit sobol --dim 3 --interlace 2 --log2n 10 --figure ia,ic,w-alpha
  prenet merit faure --dim 3 --points 27 --scramble none --figure discrepancy-by-order")]
pub(crate) struct Merit {
    #[command(flatten)]
    sizes: Sizes,
    /// The figures [default: the WAFOMs, p2, and t up to 20 dimensions; p2 for a lattice]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    figure: Vec<Choice>,
    /// 0.7, a list 1,0.5,0.2, decay:A, order:0,1,1, pod:1,2:decay:2 or projection:1,2=1/1,3=0.5
    #[arg(long, default_value = "1")]
    weights: Weights,
    /// Ohori's delta, in place of each WAFOM's own
    #[arg(long, allow_negative_numbers = true)]
    delta: Option<f64>,
    /// The digits that a WAFOM or w-alpha counts [default: the net's]
    #[arg(long, value_name = "W")]
    digits: Option<u32>,
    /// The smoothness, for p-alpha, ia, ic, w-alpha and the discrepancy
    #[arg(long, default_value_t = 2.0)]
    alpha: f64,
    /// The discrepancy's weight
    #[arg(long, default_value_t = 1.0)]
    gamma: f64,
    /// Take t-values over all projections on this many coordinates
    #[arg(long, value_name = "N", value_delimiter = ',')]
    orders: Vec<usize>,
    /// The norm over projections, 1 to inf [default: the figure's own]
    #[arg(long, value_name = "Q")]
    norm: Option<f64>,
    /// For ia, ib and ic, the factor by which the net is interlaced [default: that of --interlace]
    #[arg(long, value_name = "D")]
    interlaced: Option<u32>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    sampling: Sampling,
}

impl Merit {
    pub(crate) fn run(mut self) -> Result {
        self.orders.sort_unstable();
        self.orders.dedup();
        let takes_discrepancy = self.sampling.net.name() == Some("faure") && self.figure.is_empty();
        if !self.draws_points() && !takes_discrepancy {
            self.sampling.randomization = Randomization::default();
        }
        let source = self.sampling.load(self.sizes.last())?;
        let (net, mut report) = self.empty_report(&source)?;
        self.weights.coordinates(report.dimension)?;
        let choices = self.choices(&source, report.dimension);
        self.warn_of_unused(&choices, net.is_some() && !self.is_alone(&report));
        for choice in choices {
            match self.columns(choice, &source, net.as_ref(), &report) {
                Ok(columns) => report.columns.extend(columns),
                // Equal weights overflow some figures in many dimensions, and leave others of use.
                Err(cause) if self.figure.is_empty() && report.dimension > QUICK_T_DIMENSION => {
                    warn(format_args!("{} is left out: {cause}", name_of(choice)))
                }
                Err(cause) => return Err(cause),
            }
        }
        let text = match (&report.columns[..], self.is_alone(&report), self.json) {
            ([], ..) => return Err("no figure could be computed".into()),
            (columns, true, _) => columns.iter().map(|column| column.cells[0].in_full()).collect::<Vec<_>>().join(" "),
            (_, _, true) => report.json(),
            _ => report.table(),
        };
        self.destination
            .expect_ending(if self.json { &["json"] } else { &[] }, if self.json { "JSON" } else { "plain text" });
        self.destination.write(|out| Ok(writeln!(out, "{text}")?))
    }

    fn draws_points(&self) -> bool {
        self.figure.iter().any(|choice| choice.draws_points())
    }

    /// Whether one figure is asked for at one size.
    fn is_alone(&self, report: &Report) -> bool {
        self.figure.len() == 1 && report.counts.len() == 1 && !self.json
    }

    fn choices(&self, source: &Source, dimension: usize) -> Vec<Choice> {
        let t = (dimension <= QUICK_T_DIMENSION || !self.orders.is_empty()).then_some(Kind::T);
        let usual = [Kind::WafomM, Kind::WafomMy, Kind::WafomG, Kind::WafomGy, Kind::P2].into_iter().chain(t);
        match source {
            _ if !self.figure.is_empty() => self.figure.clone(),
            Source::Lattice(_) => vec![Choice::Criterion(Kind::P2)],
            Source::Faure(_) => vec![Choice::Discrepancy],
            _ => usual.map(Choice::Criterion).collect(),
        }
    }

    /// A net's table or JSON lists the projections whatever the figures.
    fn warn_of_unused(&self, choices: &[Choice], lists_projections: bool) {
        let used: Vec<_> =
            choices.iter().flat_map(|choice| choice.flags()).chain(lists_projections.then_some("orders")).collect();
        let mut unused: Vec<_> = Choice::value_variants()
            .iter()
            .flat_map(|choice| choice.flags())
            .filter(|flag| !used.contains(flag))
            .collect();
        unused.sort_unstable();
        unused.dedup();
        flags::unused(&unused, "no figure asked for uses it");
    }

    /// The sizes to report on and, of a net in base 2, the part that they cover.
    fn empty_report(&self, source: &Source) -> Result<(Option<Matrices>, Report)> {
        let (dimension, base) = match source {
            Source::Net(whole) => return self.net_report(source, whole),
            Source::Lattice(lattice) => (lattice.dimension(), lattice.sizes().nth(1).unwrap_or(2)),
            Source::Faure(net) => (net.dimension(), net.base().into()),
            Source::Plan(plan) => (plan.dimension(), 2),
        };
        let last = source.count(self.sizes.last())?.ok_or("the number of points is not given: pass --points")?;
        let first = self.sizes.counts().map_or(last, |span| span.first);
        source.count(Size { log2n: None, points: Some(first) })?;
        let below =
            std::iter::successors(Some(first), |count| count.checked_mul(base)).take_while(|&count| count < last);
        Ok((None, Report::new(dimension, &self.weights, below.chain([last]).map(u128::from).collect())))
    }

    fn net_report(&self, source: &Source, whole: &Matrices) -> Result<(Option<Matrices>, Report)> {
        let dimension = self.sampling.net.dim.unwrap_or(whole.dimension());
        let usual = Span { first: 1, last: default_size(whole.log2_points(), dimension, self.draws_points()) };
        let sizes = self.sizes.log2()?.unwrap_or(usual);
        source.count(self.sizes.last())?;
        let net = whole.truncated(dimension, sizes.last)?;
        if !self.draws_points() {
            self.sampling.net.warn_of_repeats(&net, sizes.last);
        }
        let histograms = |order: usize| -> Result<Vec<_>> {
            sizes.range().map(|size| Ok(merit::projection_t_values(&net.truncated(dimension, size)?, order)?)).collect()
        };
        let projections = self.orders.iter().map(|&order| Ok((order, histograms(order)?))).collect::<Result<_>>()?;
        let report = Report::new(dimension, &self.weights, sizes.range().map(|size| 1 << size).collect());
        let digits = Some(self.digits.unwrap_or(net.digits()));
        Ok((Some(net), Report { digits, projections, ..report }))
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
