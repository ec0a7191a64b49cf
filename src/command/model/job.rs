//! The flags that `expectation` and `outcomes` share.

use std::path::PathBuf;

use crate::offline::format::{self, Contents, ReadOptions};
use crate::{Estimate, Expectation};

use super::{InputArgs, Program, Runs};
use crate::command::Result;

/// The exit status when a tolerance is missed or an interval has a warning.
pub(crate) const DOUBTFUL: i32 = 3;

#[derive(clap::Args)]
pub(crate) struct Job {
    #[command(flatten)]
    inputs: InputArgs,
    /// Draw from this plan, in place of describing the inputs
    #[arg(long, value_name = "FILE", conflicts_with_all = ["inputs", "covariance", "copula", "dim"])]
    pub plan: Option<PathBuf>,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The interval's nominal coverage
    #[arg(long, value_name = "P", default_value_t = 0.95)]
    confidence: f64,
}

impl Job {
    /// An expectation on the plan or the inputs, and the program's runs for it. `total` is their number, if it is known.
    pub(crate) fn start<'a>(&self, program: &'a Program, total: Option<u64>) -> Result<(Expectation, Runs<'a>)> {
        let (expectation, runs) = match &self.plan {
            None => {
                let inputs = self.inputs.read(program.decimal)?;
                let runs = Runs::start(program, (inputs.dimension(), Some(&inputs)), self.seed, total)?;
                (Expectation::new(inputs), runs)
            }
            Some(path) => {
                let Contents::Plan(plan) = format::open(path, &ReadOptions::default())? else {
                    let remedy = "give a file from --save-plan or `prenet fit`";
                    return Err(format!("{} holds no plan: {remedy}", path.display()).into());
                };
                (Expectation::with_plan(plan.view()), Runs::start(program, (plan.dimension(), None), self.seed, total)?)
            }
        };
        Ok((expectation.seed(self.seed).confidence(self.confidence).progress(&runs.progress), runs))
    }
}

pub(crate) fn json(estimate: &Estimate) -> serde_json::Value {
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
