//! `prenet outcomes`

use std::path::PathBuf;

use crate::Estimate;
use crate::offline::{format, plot};

use crate::command::model::{DOUBTFUL, Job, Program, Runs, json};
use crate::command::output::{Destination, say};
use crate::command::span::{pair, whole};
use crate::command::{Result, interrupt};

type Output = crate::Outcomes<f64, Vec<f64>>;

/// Estimate the standard deviation, the quantiles and the shortfalls of a model in any language
///
/// The command is run as for `prenet expectation`. Each statistic of each output goes on a line, with
/// its interval. The exit status is 3 if one has a warning.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet outcomes --dim 2 --inputs normal --quantile 0.99 --shortfall 0.95 --plot outcomes.svg -- awk -F, '{printf(\"%.17g\\n\",$1+$2/2)}'
  prenet outcomes --inputs beta:2,3 --inputs uniform:1,2 --budget 256 --quantile 0.5 --ratio 0,1 --journal runs.csv -- cat")]
pub(crate) struct Outcomes {
    #[command(flatten)]
    job: Job,
    /// The most evaluations of the model; the largest power of two within it is used
    #[arg(long, value_name = "N", default_value = "4096", value_parser = whole)]
    budget: u64,
    /// The probabilities of the quantiles to print
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0.025,0.5,0.975", value_parser = probability)]
    quantile: Vec<f64>,
    /// Also print the mean above the quantile at each of these probabilities
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = probability)]
    shortfall: Vec<f64>,
    /// Also print the ratio of the means of two outputs, counted from 0
    #[arg(long, value_name = "I,J", value_parser = pair)]
    ratio: Vec<(usize, usize)>,
    /// Also draw the histogram, and the distribution function with its band, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print each statistic as a JSON object, with all its digits
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    program: Program,
}

fn probability(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|&p| p > 0.0 && p < 1.0).ok_or("write a probability strictly between 0 and 1")
}

/// One line of the result.
struct Statistic {
    /// It is `None` for a ratio.
    output: Option<usize>,
    name: String,
    estimate: Estimate,
}

impl Outcomes {
    pub(crate) fn run(self) -> Result {
        Program::check_output(self.plot.as_deref())?;
        let (expectation, runs) = self.job.start(&self.program, Some(1 << self.budget.max(1).ilog2()))?;
        let outputs =
            expectation.budget(self.budget).batch_outcomes(runs.most_points(), |points| runs.evaluate(points));
        let outputs = runs.conclude(outputs)?;

        let mut statistics = Vec::new();
        for (number, output) in outputs.iter().enumerate() {
            statistics.extend(self.of_output(number, output, &runs)?);
        }
        self.print(&statistics, outputs.len())?;
        let mut ratios = self.ratio.iter().map(|&pair| ratio(&outputs, pair)).collect::<Result<Vec<_>>>()?;
        ratios.iter_mut().for_each(|own| runs.checks.mark(&mut own.estimate));
        self.print(&ratios, outputs.len())?;
        say(format_args!("{} evaluations.", outputs[0].values().len()));
        if let Some(path) = &self.plot {
            format::save_text(path, &plot::outcomes(&outputs)?)?;
        }
        if runs.progress.is_stopped() {
            interrupt::exit();
        }
        if statistics.iter().chain(&ratios).any(|own| own.estimate.warning.is_some()) {
            std::process::exit(DOUBTFUL);
        }
        Ok(())
    }

    fn of_output(&self, number: usize, output: &Output, runs: &Runs<'_>) -> Result<Vec<Statistic>> {
        let mut mean = output.mean();
        runs.allow_for_digits(number, &mut mean);
        let mut named = vec![("mean".to_owned(), mean), ("standard deviation".to_owned(), output.standard_deviation())];
        for &p in &self.quantile {
            named.push((format!("quantile at {p}"), output.quantile(p)?));
        }
        for &p in &self.shortfall {
            named.push((format!("shortfall at {p}"), output.shortfall(p)?));
        }
        named.iter_mut().for_each(|(_, estimate)| runs.checks.mark(estimate));
        Ok(named.into_iter().map(|(name, estimate)| Statistic { output: Some(number), name, estimate }).collect())
    }

    fn print(&self, statistics: &[Statistic], outputs: usize) -> Result {
        let line = |Statistic { output, name, estimate }: &Statistic| {
            if self.json {
                let mut object = json(estimate);
                object["output"] = (*output).into();
                object["statistic"] = name.as_str().into();
                return object.to_string();
            }
            let prefix = output.filter(|_| outputs > 1).map(|output| format!("output {output}: ")).unwrap_or_default();
            format!("{prefix}{name:<19} {estimate}")
        };
        Destination::default().write(|out| Ok(statistics.iter().try_for_each(|own| writeln!(out, "{}", line(own)))?))
    }
}

fn ratio(outputs: &[Output], (first, second): (usize, usize)) -> Result<Statistic> {
    let Some((upper, lower)) = outputs.get(first).zip(outputs.get(second)) else {
        return Err(format!("--ratio is {first},{second}: the outputs are 0 to {}", outputs.len() - 1).into());
    };
    let estimate = Output::of_means(&[upper.clone(), lower.clone()], |means| means[0] / means[1])?;
    Ok(Statistic { output: None, name: format!("ratio of {first} to {second}"), estimate })
}
