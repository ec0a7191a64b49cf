//! `prenet fit`

use std::io::Write;
use std::path::PathBuf;

use prenet::fit::{self, Fitted, Progress, Verdict};
use prenet::offline::format::{self, Output};
use prenet::offline::{memory, plot};

use crate::model::{InputArgs, Program, count};
use crate::output::{SourceOutput, progress_bar, say};
use crate::{Result, interrupt};

/// Fit a plan to a model in any language
///
/// The command is started once for each batch of points, on several threads at once. It reads the
/// points from its standard input, and prints its outputs for each. Ctrl-C writes the best plan so
/// far; a second Ctrl-C quits at once.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet fit --dim 2 --inputs normal --log2n 8 --budget 2^16 -o plan.json -- awk -F, '{printf(\"%.17g\\n\",exp($1+$2/2))}'
  prenet points plan.json --count 4
  prenet export plan.json -o plan.h")]
pub struct Fit {
    #[command(flatten)]
    inputs: InputArgs,
    /// The plan will be best at 2^K points a replicate
    #[arg(long, value_name = "K", default_value_t = 12)]
    log2n: u32,
    /// The most evaluations of the model, such as 1000000 or 2^20
    #[arg(long, value_name = "N", default_value = "2^20", value_parser = count)]
    budget: u64,
    /// The seed of the fit's own shifts
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How far out any input may be taken, as a standard normal of the same probability [default: 6.3, and further
    /// only for a rare event]
    #[arg(long, value_name = "DEVIATIONS")]
    limit: Option<f64>,
    /// Also draw the inputs' importance, and the error against the points, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    output: SourceOutput,
    #[command(flatten)]
    program: Program,
}

impl Fit {
    pub fn run(self) -> Result {
        let format = self.output.format_or(Output::Json);
        if !matches!(format, Output::Json | Output::Rust | Output::C) {
            return Err("this format holds a net, and a plan is more than that: choose json, rust or c".into());
        }
        // The fit runs inside the writes, so that a bad path is found first.
        let mut verdict = None;
        let mut fit_and_write = || -> Result<Fitted> {
            let mut kept = None;
            self.output.destination.write(|out| {
                let fitted = kept.insert(self.fit()?);
                Ok(out.write_all(format::write_plan(fitted.view(), format, &self.output.name())?.as_bytes())?)
            })?;
            let fitted = kept.ok_or("the plan was not written")?;
            say(fitted.report());
            verdict = Some(fitted.report().verdict);
            Ok(fitted)
        };
        match &self.plot {
            Some(path) => format::save(path, |out: &mut dyn Write| -> Result {
                Ok(out.write_all(plot::report(fit_and_write()?.report())?.as_bytes())?)
            })?,
            None => drop(fit_and_write()?),
        }
        if verdict == Some(Verdict::Stopped) { interrupt::exit() } else { Ok(()) }
    }

    fn fit(&self) -> Result<Fitted> {
        let (inputs, progress, bar) =
            (self.inputs.read(self.program.decimal)?, Progress::default(), progress_bar(self.budget)?);
        // The values of the largest net and the search through its spectrum, which stop growing here.
        memory::reserve(48.0 * self.budget.min(1 << 23) as f64, "lower --budget")?;
        let stopped = progress.clone();
        interrupt::first(move || stopped.stop());
        let dimension = inputs.dimension();
        let fit = fit::Fit::new(inputs).log2_points(self.log2n).budget(self.budget).seed(self.seed);
        let fit = self.limit.into_iter().fold(fit, fit::Fit::limit);
        let model = |points: &[f64]| {
            bar.set_message(progress.stage());
            let values = self.program.evaluate(points, dimension, &progress);
            bar.inc((points.len() / dimension) as u64);
            values
        };
        let fitted = fit.batch_points(self.program.batch).progress(&progress).run_batch(model)?;
        if fitted.outputs() == 0 {
            say("The fit was stopped before the model had answered, so nothing is written.");
            interrupt::exit();
        }
        Ok(fitted)
    }
}
