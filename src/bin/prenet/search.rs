//! `prenet search`

use std::sync::Arc;

use prenet::offline::format::Output;
use prenet::offline::merit::{Formula, Weights};
use prenet::offline::search::{Draw, Method, Monitor, Recipe};

use crate::net::{Reading, warn_of_repeats};
use crate::output::{SourceOutput, progress_bar, say};
use crate::span::Span;
use crate::{Result, interrupt};

/// Search for a net of low WAFOM
///
/// Ctrl-C writes the best net so far, marked as cut short; a second Ctrl-C quits at once.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet search --dim 5 --log2n 8..12 --weights decay:1 --output net.json
  prenet search --method joint --dim 4 --log2n 10 --format rust --output net.rs
  prenet search --method ext-two --dim 2..6 --log2n 6..10 --trials 20 --population 4")]
pub struct Search {
    /// The dimension; for ext-dim and ext-two also a range [default: all of the base file's]
    #[arg(long, value_name = "S", required_unless_present = "base")]
    dim: Option<Span>,
    /// The size 2^K, or a range of sizes such as 8..16
    #[arg(long, value_name = "K")]
    log2n: Span,
    /// The algorithm
    #[arg(long, default_value = "row")]
    method: Method,
    /// The figure to minimize
    #[arg(long, default_value = "wafom-gy")]
    criterion: Formula,
    /// Ohori's delta, in place of the criterion's
    #[arg(long, allow_negative_numbers = true)]
    delta: Option<f64>,
    /// The digits of the net [default: 32]
    #[arg(long, value_name = "W")]
    digits: Option<u32>,
    /// Coordinate weights: 0.5, a list such as 1,0.5,0.2, or decay:A for j^-A
    #[arg(long, default_value = "1")]
    weights: Weights,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Greedy runs for row and joint [default: 32]; trials for fixed [1000] and the others [50]
    #[arg(long, visible_alias = "trials", value_name = "N")]
    effort: Option<u32>,
    /// For row, keep this many columns of the base, so that the net goes on past the sizes searched
    #[arg(long, value_name = "K")]
    columns: Option<u32>,
    /// For row, keep every size from 2^K on under the mean over random scrambles, if it can
    #[arg(long, value_name = "K")]
    beat_mean_from: Option<u32>,
    /// What the paper's methods draw
    #[arg(long, default_value = "lms")]
    draw: Draw,
    /// The nets that the paper's methods keep at each step
    #[arg(long, value_name = "N", default_value_t = 1)]
    population: usize,
    /// The net to scramble: a table, a file or - [default: sobol]
    #[arg(long, value_name = "NET")]
    base: Option<String>,
    #[command(flatten)]
    output: SourceOutput,
    #[command(flatten)]
    reading: Reading,
}

impl Search {
    fn recipe(&self, format: Output) -> Result<Recipe> {
        let (dimension, columns) = (self.dim.map(|span| span.last as usize), self.columns.unwrap_or(self.log2n.last));
        let base = self.base.as_deref().unwrap_or("sobol");
        let is_plain_sobol = base == "sobol" && dimension.is_some() && self.reading.is_default();
        let base =
            if is_plain_sobol { None } else { Some(self.reading.load(base, dimension, Some(columns))?.matrices) };
        base.iter().for_each(|net| warn_of_repeats(self.base.as_deref().unwrap_or("sobol"), net, columns));
        let dimension = base.as_ref().map(|base| base.dimension()).or(dimension).unwrap_or_default();
        if dimension > 0 && self.weights.coordinates(dimension.min(1 << 16))?.iter().all(|&weight| weight == 0.0) {
            return Err(format!(
                "the weights `{}` are all 0, so every net is as good as any other: make one positive",
                self.weights
            )
            .into());
        }
        let mut recipe = Recipe::new(self.method, dimension, self.log2n.range());
        recipe.min_dimension = self.dim.filter(|span| span.first < span.last).map_or(1, |span| span.first as usize);
        recipe.beat_mean_from = self.beat_mean_from;
        recipe.effort = self.effort.unwrap_or(recipe.effort);
        (recipe.criterion.formula, recipe.criterion.delta) = (self.criterion, self.delta);
        (recipe.criterion.digits, recipe.criterion.weights) = (self.digits, self.weights.clone());
        (recipe.seed, recipe.columns, recipe.draw, recipe.population, recipe.base) =
            (self.seed, self.columns, self.draw, self.population, base);
        if format == Output::Ssj && columns > 30 {
            return Err(
                format!("the net would have 2^{columns} points and SSJ takes 2^30: choose another format").into()
            );
        }
        Ok(recipe)
    }

    pub fn run(self) -> Result {
        const STEPS: u64 = 1000;
        let format = self.output.format_or(Output::Dnet);
        let (recipe, bar) = (self.recipe(format)?, progress_bar(STEPS)?);
        let shown = bar.clone();
        let monitor = Arc::new(Monitor::new(move |progress| {
            shown.set_position((progress.fraction * STEPS as f64) as u64);
            let message = progress.best.map(|best| format!("best log10 WAFOM {best:.3}"));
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
            let table = recipe.run(&monitor)?;
            bar.finish_and_clear();
            let mean = table.merits.iter().map(|merit| merit.wafom.log10()).sum::<f64>() / table.merits.len() as f64;
            let sizes = if table.merits.len() > 1 { ", as a mean over the sizes" } else { "" };
            cut_short = table.cut_short;
            say(format_args!(
                "{}log10 WAFOM {mean:.3}{sizes}",
                if cut_short { "cut short: the best net so far has " } else { "" }
            ));
            self.output.write(&table, format, out)
        });
        bar.finish_and_clear();
        if cut_short && result.is_ok() {
            interrupt::exit();
        }
        result
    }
}
