//! `prenet expectation`

use std::io::Write;
use std::path::PathBuf;

use prenet::estimate::Status;
use prenet::offline::format::{self, Contents, Output, ReadOptions};
use prenet::{Estimate, Goal, Progress};
use rayon::prelude::*;

use crate::model::{InputArgs, Program, count};
use crate::output::{Destination, progress_bar, say};
use crate::{Result, flags, interrupt};

/// The exit status when a tolerance is missed or an interval has a warning.
const DOUBTFUL: i32 = 3;

/// Estimate the mean of a model in any language, to a tolerance or for a budget
///
/// The command is started once for each batch of points, on several threads at once. It reads the
/// points from its standard input, and prints its outputs for each. Each output's estimate goes on a
/// line. The exit status is 3 if one misses its tolerance or has a warning. Ctrl-C prints the
/// estimates so far.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet expectation --dim 2 --inputs normal --rtol 1e-3 -- awk -F, '{printf(\"%.17g\\n\",exp($1+$2/2))}'
  prenet expectation --inputs gamma:2,1 --inputs poisson:3 --budget 1000 --json -- cat")]
pub struct Expectation {
    #[command(flatten)]
    inputs: InputArgs,
    /// Draw from this plan, in place of describing the inputs
    #[arg(long, value_name = "FILE", conflicts_with_all = ["inputs", "covariance", "copula", "dim"])]
    plan: Option<PathBuf>,
    /// A tolerance for the half width of the interval, relative to the mean
    #[arg(long, value_name = "TOLERANCE")]
    rtol: Option<f64>,
    /// An absolute one; with both, the first met
    #[arg(long, value_name = "TOLERANCE")]
    atol: Option<f64>,
    /// The most evaluations of the model, such as 1000 or 2^20 [default: 2^28, or 2^16 with no tolerance]
    #[arg(long, value_name = "N", value_parser = count)]
    budget: Option<u64>,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The interval's nominal coverage
    #[arg(long, value_name = "P", default_value_t = 0.95)]
    confidence: f64,
    /// Fit no polynomial and no map to the model
    #[arg(long)]
    no_fit: bool,
    /// If a map is fitted and used, write its plan here, for --plan in later runs
    #[arg(long, value_name = "FILE")]
    save_plan: Option<PathBuf>,
    /// Print each estimate as a JSON object, with all its digits
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    program: Program,
}

impl Expectation {
    pub fn run(self) -> Result {
        let (progress, bar) = (Progress::default(), progress_bar(1)?);
        let (expectation, dimension) = self.origin()?;
        let mut expectation = self.configured(expectation).progress(&progress);
        let stopped = progress.clone();
        interrupt::first(move || stopped.stop());
        let mut failure = None;
        let model = |points: &[f64]| -> Result<Vec<f64>> {
            bar.set_message(progress.stage());
            bar.set_length(progress.expected_evaluations());
            bar.set_position(progress.evaluations());
            let share = (points.len() / dimension).div_ceil(rayon::current_num_threads()).min(self.program.batch);
            let evaluate = |points: &[f64]| self.program.evaluate(points, dimension, &progress);
            let values = points.par_chunks(share * dimension).map(evaluate).collect::<Result<Vec<_>>>();
            Ok(values.inspect_err(|error| failure = Some(error.to_string()))?.concat())
        };
        let most_points = self.program.batch.saturating_mul(rayon::current_num_threads());
        let estimates = expectation.run_batch(most_points, model).map_err(|failure| failure.to_string())?;
        bar.finish_and_clear();
        self.report(&estimates)?;
        if let Some(failure) = failure.filter(|_| !progress.is_stopped()) {
            say(format_args!("At points far out in the tails, {failure}"));
        }
        self.save(expectation.plan())?;
        if progress.is_stopped() {
            interrupt::exit();
        }
        if estimates.iter().any(|estimate| estimate.status != Status::Complete || estimate.warning.is_some()) {
            std::process::exit(DOUBTFUL);
        }
        Ok(())
    }

    /// An expectation on the plan or the inputs, and their number.
    fn origin(&self) -> Result<(prenet::Expectation, usize)> {
        let Some(path) = &self.plan else {
            let inputs = self.inputs.read(self.program.decimal)?;
            let dimension = inputs.dimension();
            return Ok((prenet::Expectation::new(inputs), dimension));
        };
        flags::unused(&["no-fit", "save-plan"], "nothing is fitted to a plan's points");
        match format::open(path, &ReadOptions::default())? {
            Contents::Plan(plan) => Ok((prenet::Expectation::with_plan(plan.view()), plan.dimension())),
            _ => Err(format!("{} holds no plan: give a file from --save-plan or `prenet fit`", path.display()).into()),
        }
    }

    fn configured(&self, mut expectation: prenet::Expectation) -> prenet::Expectation {
        if self.atol.or(self.rtol).is_some() {
            let (absolute, relative) = (self.atol.unwrap_or(0.0), self.rtol.unwrap_or(0.0));
            expectation = expectation.goal(Goal::Either { absolute, relative });
        }
        if let Some(budget) = self.budget {
            expectation = expectation.budget(budget);
        }
        expectation.seed(self.seed).confidence(self.confidence).may_fit(!self.no_fit)
    }

    fn report(&self, estimates: &[Estimate]) -> Result {
        let line = |estimate: &Estimate| if self.json { json(estimate).to_string() } else { estimate.to_string() };
        Destination::default()
            .write(|out| Ok(estimates.iter().try_for_each(|own| writeln!(out, "{}", line(own)))?))?;
        if let Some(first) = estimates.first() {
            say(spending(first));
        }
        Ok(())
    }

    fn save(&self, plan: Option<&prenet::fit::Fitted>) -> Result {
        match (&self.save_plan, plan) {
            (Some(path), Some(plan)) => {
                let text = format::write_plan(plan.view(), Output::Json, "")?;
                return format::save(path, |out: &mut dyn Write| Ok(out.write_all(text.as_bytes())?));
            }
            (Some(_), None) => say("Plain points did best, so there is no plan to save."),
            (None, _) => {}
        }
        Ok(())
    }
}

/// What the evaluations went to.
fn spending(estimate: &Estimate) -> String {
    let mut parts = vec![match estimate.replicates {
        1 => format!("one net of {} points", estimate.points),
        replicates => format!("{replicates} replicates of {} points", estimate.points),
    }];
    if estimate.pilot_evaluations > 0 {
        parts.push(format!("{} on points that were then left", estimate.pilot_evaluations));
    }
    if estimate.fit_evaluations > 0 {
        parts.push(format!("{} on fits and probes", estimate.fit_evaluations));
    }
    let polynomial = match estimate.polynomial_terms {
        0 => String::new(),
        terms => format!(" A polynomial of {terms} terms was the control variate."),
    };
    format!("{} evaluations: {}.{polynomial}", estimate.evaluations(), parts.join(", "))
}

fn json(estimate: &Estimate) -> serde_json::Value {
    serde_json::json!({
        "mean": estimate.mean,
        "half_width": estimate.half_width,
        "standard_error": estimate.standard_error,
        "status": format!("{:?}", estimate.status),
        "warning": estimate.warning.map(|warning| warning.to_string()),
        "evaluations": estimate.evaluations(),
        "pilot_evaluations": estimate.pilot_evaluations,
        "fit_evaluations": estimate.fit_evaluations,
        "polynomial_terms": estimate.polynomial_terms,
        "needed_evaluations": estimate.needed_evaluations,
    })
}
