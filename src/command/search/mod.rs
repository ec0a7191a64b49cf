//! `prenet search`

mod design;

use std::sync::Arc;

use crate::offline::error::name_of;
use crate::offline::format::{self, OutputFormat};
use crate::offline::merit::{Formula, Kind, Weights};
use crate::offline::search::{Candidates, Combine, Construction, Method, Monitor, PointSet, Recipe};
use crate::points::net::MAX_DIMENSION;

use crate::command::net::{Reading, warn_of_repeats};
use crate::command::output::{SourceOutput, progress_bar, say, warn_of_lost_digits};
use crate::command::span::{Sizes, Span};
use crate::command::{Result, flags, interrupt};

const NO_SIZE: &str = "the size is not given: pass --log2n or --points";

/// Search for a net or a lattice
///
/// The construction is what is chosen, the criterion what is minimized, and the method how the choices are
/// explored. Ctrl-C writes the best so far, marked as cut short; a second Ctrl-C quits at once.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet search --dim 5 --log2n 8..12 --weights decay:1 --output net.json
  prenet search --method joint --dim 4 --log2n 10 --format rust --output net.rs
  prenet search --method ext-two --dim 2..6 --log2n 6..10 --trials 20 --population 4
  prenet search --construction lattice --points 4093 --dim 8 --criterion p2 --weights decay:2 --method fast-cbc
  prenet search --construction sobol --log2n 10 --dim 8 --criterion t-sum --orders 2,3 --method cbc")]
pub(crate) struct Search {
    /// The dimension, or a range of them that all count [default: all of the base file's]
    #[arg(long, value_name = "S", required_unless_present = "base")]
    dim: Option<Span>,
    #[command(flatten)]
    sizes: Sizes,
    /// What is chosen
    #[arg(long, default_value = "scramble")]
    construction: Construction,
    /// The algorithm [default: row for a scramble; else fast-cbc where it is best, or mixed-cbc]
    #[arg(long)]
    method: Option<Method>,
    /// The figure to minimize [default: wafom-gy; p2 for a lattice]
    #[arg(long)]
    criterion: Option<Kind>,
    /// Ohori's delta, in place of a WAFOM's own
    #[arg(long, allow_negative_numbers = true)]
    delta: Option<f64>,
    /// The smoothness, for p-alpha, ia, ic and w-alpha
    #[arg(long, default_value_t = 2.0)]
    alpha: f64,
    /// The digits of the net [default: 32; 64 if it is interlaced or of higher order]
    #[arg(long, value_name = "W")]
    digits: Option<u32>,
    /// 0.5, a list 1,0.5,0.2 or decay:A for j^-A; past the first six methods, also order:, pod: and projection: as in merit
    #[arg(long, default_value = "1")]
    weights: Weights,
    /// Take t-values over the projections on this many coordinates
    #[arg(long, value_name = "N", value_delimiter = ',')]
    orders: Vec<usize>,
    /// The norm over projections, 1 to inf [default: the figure's own]
    #[arg(long, value_name = "Q")]
    norm: Option<f64>,
    /// How the figures at several sizes or dimensions make one, past the first six methods
    #[arg(long, default_value = "sum")]
    combine: Combine,
    /// A polynomial rule's modulus, as its value at z = 2 [default: the least irreducible one]
    #[arg(long, value_name = "Q")]
    modulus: Option<u64>,
    /// Make a polynomial rule of this order, whose modulus has so many times the degree
    #[arg(long, value_name = "A", default_value_t = 1)]
    higher_order: u32,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Greedy runs for row and joint [default: 32]; trials for the ext methods [50], generations [50], or other draws [1000]
    #[arg(long, visible_alias = "trials", value_name = "N")]
    effort: Option<u32>,
    /// For mixed-cbc, the coordinates that get every choice [default: those with up to 2^15]
    #[arg(long, value_name = "S")]
    full_dim: Option<usize>,
    /// For row, keep this many columns of the base, so that the net goes on past the sizes searched
    #[arg(long, value_name = "K")]
    columns: Option<u32>,
    /// For row, keep every size from 2^K on under the mean over random scrambles, if it can
    #[arg(long, value_name = "K")]
    beat_mean_from: Option<u32>,
    /// What the paper's methods draw
    #[arg(long, default_value = "lms")]
    draw: Candidates,
    /// The nets that the paper's methods keep at each step [default: 1], or that evolve [400]
    #[arg(long, value_name = "N")]
    population: Option<usize>,
    /// The net to scramble: a table, a file or - [default: sobol]
    #[arg(long, value_name = "NET")]
    base: Option<String>,
    #[command(flatten)]
    output: SourceOutput,
    #[command(flatten)]
    reading: Reading,
}

impl Search {
    pub(crate) fn run(self) -> Result {
        let formula = self.criterion.unwrap_or_default().formula();
        let is_recipe = self.construction == Construction::Scramble
            && self.norm.is_none()
            && self.method.is_none_or(Method::is_recipe);
        let is_lattice = self.construction == Construction::Lattice;
        let format = self.output.format_or(if is_lattice { OutputFormat::Lattice } else { OutputFormat::Dnet });
        match formula.filter(|_| is_recipe) {
            Some(formula) => {
                let recipe = self.recipe(formula)?;
                self.check_format(format, recipe.dimension)?;
                self.watched("WAFOM", |monitor, done| self.follow(&recipe, format, monitor, done))
            }
            None => {
                let design = self.design()?;
                self.check_format(format, design.dimension)?;
                self.watched(&name_of(design.criterion.kind), |monitor, done| {
                    let outcome = design.run(monitor)?;
                    done();
                    design::report(&outcome);
                    if let PointSet::Net(net) = &outcome.points {
                        warn_of_lost_digits(net, format);
                    }
                    Ok((format::write_solution(&outcome, format, &self.output.name())?, outcome.cut_short))
                })
            }
        }
    }

    /// A long search must not end in a format that cannot hold its result.
    fn check_format(&self, format: OutputFormat, dimension: usize) -> Result {
        use OutputFormat::{C, Dnet, Glsl, Json, LatnetLattice, Lattice, Plattice, Rust, Sobol, Ssj, Wgsl};
        let is_plain = self.reading.interlace == 1 && self.higher_order == 1;
        let of_any_net = [Dnet, Json, Rust, C, Wgsl, Glsl, Ssj];
        let formats = match self.construction {
            Construction::Lattice => vec![Lattice, LatnetLattice, Rust, C],
            Construction::Polynomial if is_plain => [&of_any_net[..], &[Plattice]].concat(),
            Construction::Sobol if is_plain && dimension > 1 => [&of_any_net[..], &[Sobol]].concat(),
            _ => of_any_net.to_vec(),
        };
        if !formats.contains(&format) {
            let (name, others) = (name_of(format), formats.into_iter().map(name_of).collect::<Vec<_>>().join(", "));
            return Err(format!("the format {name} does not hold what this search makes: choose among {others}").into());
        }
        let columns = self.columns.or(self.sizes.last().count().and_then(u64::checked_ilog2)).unwrap_or(0);
        Ok(format::check_room(format, dimension, columns)?)
    }

    fn first_dimension(&self) -> Option<usize> {
        self.dim.filter(|span| span.first < span.last).map(|span| span.first as usize)
    }

    fn recipe(&self, formula: Formula) -> Result<Recipe> {
        let others = ["alpha", "orders", "combine", "modulus", "higher-order", "full-dim"];
        flags::unused(&others, "this method of scrambling does not use it");
        let sizes = self.sizes.log2()?.ok_or(NO_SIZE)?;
        let (dimension, columns) = (self.dim.map(|span| span.last as usize), self.columns.unwrap_or(sizes.last));
        let name = self.base.as_deref().unwrap_or("sobol");
        let is_plain_sobol = name == "sobol" && dimension.is_some() && self.reading.is_default();
        let base =
            if is_plain_sobol { None } else { Some(self.reading.load(name, dimension, Some(columns))?.matrices) };
        base.iter().for_each(|net| warn_of_repeats(name, net, columns));
        let dimension = base.as_ref().map(|base| base.dimension()).or(dimension).unwrap_or_default();
        self.weights.check_positive(dimension.clamp(1, MAX_DIMENSION))?;
        let mut recipe = Recipe::new(self.method.unwrap_or_default(), dimension, sizes.range());
        (recipe.min_dimension, recipe.population) = (self.first_dimension().unwrap_or(1), self.population.unwrap_or(1));
        (recipe.beat_mean_from, recipe.effort) = (self.beat_mean_from, self.effort.unwrap_or(recipe.effort));
        (recipe.criterion.formula, recipe.criterion.delta) = (formula, self.delta);
        (recipe.criterion.digits, recipe.criterion.weights) = (self.digits, self.weights.clone());
        (recipe.seed, recipe.columns, recipe.draw, recipe.base) = (self.seed, self.columns, self.draw, base);
        Ok(recipe)
    }

    fn follow(
        &self,
        recipe: &Recipe,
        format: OutputFormat,
        monitor: &Monitor,
        done: &dyn Fn(),
    ) -> Result<(String, bool)> {
        let table = recipe.run(monitor)?;
        done();
        let mean = table.merits.iter().map(|merit| merit.wafom.log10()).sum::<f64>() / table.merits.len() as f64;
        let start = if table.cut_short { "cut short: the best net so far has " } else { "" };
        let sizes = if table.merits.len() > 1 { ", as a mean over the sizes" } else { "" };
        say(format_args!("{start}log10 WAFOM {mean:.3}{sizes}"));
        warn_of_lost_digits(&table.matrices, format);
        let is_cut_short = table.cut_short;
        Ok((format::write(&table.into(), format, &self.output.name())?, is_cut_short))
    }

    /// Shows the progress of `search`, lets Ctrl-C stop it, and writes its text. The search is given a way to clear
    /// the bar, and tells whether it was cut short.
    fn watched(&self, figure: &str, search: impl FnOnce(&Monitor, &dyn Fn()) -> Result<(String, bool)>) -> Result {
        const STEPS: u64 = 1000;
        let bar = progress_bar(STEPS)?;
        let (shown, figure) = (bar.clone(), figure.to_owned());
        let monitor = Arc::new(Monitor::new(move |fraction, best| {
            shown.set_position((fraction * STEPS as f64) as u64);
            let message = best.map(|best| format!("best log10 {figure} {best:.3}"));
            message
                .filter(|message| *message != shown.message())
                .into_iter()
                .for_each(|message| shown.set_message(message));
        }));
        let stopped = Arc::clone(&monitor);
        interrupt::first(move || stopped.stop());

        // The search runs inside the write, so that a bad path is found first.
        let mut cut_short = false;
        let result = self.output.destination.write(|out| {
            let text;
            (text, cut_short) = search(&monitor, &|| bar.finish_and_clear())?;
            Ok(out.write_all(text.as_bytes())?)
        });
        bar.finish_and_clear();
        if cut_short && result.is_ok() {
            interrupt::exit();
        }
        result
    }
}
