//! `prenet expectation`

use std::path::PathBuf;

use crate::estimate::Status;
use crate::expectation::USUAL_BUDGET;
use crate::offline::format::{self, OutputFormat};
use crate::{Estimate, Goal};

use crate::command::model::{DOUBTFUL, Job, Program, json};
use crate::command::output::{Destination, say};
use crate::command::span::whole;
use crate::command::{Result, flags, interrupt};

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
pub(crate) struct Expectation {
    #[command(flatten)]
    job: Job,
    /// A tolerance for the half width of the interval, relative to the mean
    #[arg(long, value_name = "TOLERANCE")]
    rtol: Option<f64>,
    /// An absolute one; with both, the first met
    #[arg(long, value_name = "TOLERANCE")]
    atol: Option<f64>,
    /// The most evaluations of the model, such as 1000 or 2^20 [default: 2^28, or 2^16 with no tolerance]
    #[arg(long, value_name = "N", value_parser = whole)]
    budget: Option<u64>,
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
    pub(crate) fn run(self) -> Result {
        Program::check_output(self.save_plan.as_deref())?;
        if self.job.plan.is_some() {
            flags::unused(&["no-fit", "save-plan"], "nothing is fitted to a plan's points");
        }
        let total = self.atol.or(self.rtol).is_none().then_some(self.budget.unwrap_or(USUAL_BUDGET));
        let (expectation, runs) = self.job.start(&self.program, total)?;
        let mut expectation = self.configured(expectation);
        let mut estimates = runs.conclude(expectation.run_batch(runs.most_points(), |points| runs.evaluate(points)))?;
        for (output, estimate) in estimates.iter_mut().enumerate() {
            runs.allow_for_digits(output, estimate);
            runs.checks.mark(estimate);
            if estimate.status == Status::Complete && self.misses_tolerance(estimate) {
                estimate.status = Status::RoundingLimit;
            }
        }
        self.report(&estimates)?;
        runs.report_failure_far_out();
        self.save(expectation.plan())?;
        if runs.progress.is_stopped() {
            interrupt::exit();
        }
        if estimates.iter().any(|estimate| estimate.status != Status::Complete || estimate.warning.is_some()) {
            std::process::exit(DOUBTFUL);
        }
        Ok(())
    }

    /// Whether the allowance for the printed digits has taken the interval clearly past the tolerance.
    fn misses_tolerance(&self, estimate: &Estimate) -> bool {
        const MARGIN: f64 = 1.1;
        let tolerance = self.atol.unwrap_or(0.0).max(self.rtol.unwrap_or(0.0) * estimate.mean.abs());
        tolerance > 0.0 && estimate.half_width > MARGIN * tolerance
    }

    fn configured(&self, mut expectation: crate::Expectation) -> crate::Expectation {
        if self.atol.or(self.rtol).is_some() {
            let (absolute, relative) = (self.atol.unwrap_or(0.0), self.rtol.unwrap_or(0.0));
            expectation = expectation.goal(Goal::Either { absolute, relative });
        }
        if let Some(budget) = self.budget {
            expectation = expectation.budget(budget);
        }
        expectation.may_fit(!self.no_fit)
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

    fn save(&self, plan: Option<&crate::fit::Fitted>) -> Result {
        match (&self.save_plan, plan) {
            (Some(path), Some(plan)) => {
                format::save_text(path, &format::plan_text(plan.view(), OutputFormat::Json, "")?)?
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
        parts.push(format!("{} on trials of other points", estimate.pilot_evaluations));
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
