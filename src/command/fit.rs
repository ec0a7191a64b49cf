//! `prenet fit`

use std::path::PathBuf;

use crate::fit::{self, Fitted, Verdict};
use crate::offline::format::{self, OutputFormat};
use crate::offline::{memory, plot};

use crate::command::model::{FailedBatch, InputArgs, Program, Runs};
use crate::command::output::{SourceOutput, say};
use crate::command::span::whole;
use crate::command::{Result, interrupt};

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
pub(crate) struct Fit {
    #[command(flatten)]
    inputs: InputArgs,
    /// The plan will be best at 2^K points a replicate
    #[arg(long, value_name = "K", default_value_t = 12)]
    log2n: u32,
    /// The most evaluations of the model, such as 1000000 or 2^20
    #[arg(long, value_name = "N", default_value = "2^20", value_parser = whole)]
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
    pub(crate) fn run(self) -> Result {
        let format = self.output.format_or(OutputFormat::Json);
        if !matches!(format, OutputFormat::Json | OutputFormat::Rust | OutputFormat::C) {
            return Err("this format holds a net, and a plan is more than that: choose json, rust or c".into());
        }
        for path in [self.output.destination.path(), self.plot.as_ref()] {
            Program::check_output(path.map(PathBuf::as_path))?;
        }
        let fitted = self.fit()?;
        self.output.destination.write_text(&format::plan_text(fitted.view(), format, &self.output.name())?)?;
        say(fitted.report());
        if let Some(path) = &self.plot {
            format::save_text(path, &plot::report(fitted.report())?)?;
        }
        if fitted.report().verdict == Verdict::Stopped { interrupt::exit() } else { Ok(()) }
    }

    fn fit(&self) -> Result<Fitted> {
        let inputs = self.inputs.read(self.program.decimal)?;
        // The values of the largest net and the search through its spectrum, which stop growing here.
        memory::reserve(48.0 * self.budget.min(1 << 23) as f64, "lower --budget")?;
        let runs = Runs::start(&self.program, (inputs.dimension(), Some(&inputs)), self.seed, Some(self.budget))?;
        let fit = fit::Fit::new(inputs).log2_points(self.log2n).budget(self.budget).seed(self.seed);
        let fit = self.limit.into_iter().fold(fit, fit::Fit::limit);
        let fitted = fit
            .batch_points(self.program.batch)
            .progress(&runs.progress)
            .run_batch(|points| runs.evaluate_share(points));
        runs.finish()?;
        let fitted = fitted.map_err(|error| match error {
            fit::Error::Model(cause) => {
                cause.downcast::<FailedBatch>().map_or_else(|other| other, |batch| runs.explain(*batch))
            }
            error => error.into(),
        })?;
        if fitted.outputs() == 0 {
            say("The fit was stopped before the model had answered, so nothing is written.");
            interrupt::exit();
        }
        Ok(fitted)
    }
}
