//! How often the intervals of `Outcomes` hold the true statistics. It fails if one statistic is covered in under 92% of
//! all runs, or if on any model over 10% of the runs miss it with no warning.

use prenet::transform::{Marginal, normal_cdf};
use prenet::{Error, Estimate, Expectation, Inputs, Outcomes};

const SEEDS: u64 = 400;
const BUDGETS: [u64; 2] = [1 << 10, 1 << 14];
const LEAST_COVERED_PERCENT: f64 = 92.0;
const MOST_WRONG_PERCENT: f64 = 10.0;
const NAMES: [&str; 5] = ["mean", "standard deviation", "median", "97.5% quantile", "95% shortfall"];
const UPPER: f64 = 0.975;
const SHORTFALL: f64 = 0.95;

type Model = Box<dyn Fn(&[f64]) -> f64>;

/// A model whose result has a known `distribution`.
struct Known {
    name: &'static str,
    inputs: Inputs,
    model: Model,
    distribution: Marginal,
}

/// So many inputs of one distribution, whose sum has another.
fn sum_of(name: &'static str, count: usize, each: &str, distribution: &str) -> Result<Known, Error> {
    let inputs = Inputs::Marginals(vec![each.parse()?; count]);
    Ok(Known { name, inputs, model: Box::new(|x| x.iter().sum()), distribution: distribution.parse()? })
}

/// The distribution's quantile along the diagonal of so many normals, so that no one input decides it.
fn along_diagonal(name: &'static str, count: usize, text: &str) -> Result<Known, Error> {
    let distribution: Marginal = text.parse()?;
    let model = move |z: &[f64]| distribution.quantile(normal_cdf(z.iter().sum::<f64>() / (count as f64).sqrt()));
    Ok(Known { name, inputs: Inputs::Normal(count), model: Box::new(model), distribution })
}

fn models() -> Result<Vec<Known>, Error> {
    Ok(vec![
        sum_of("uniform", 1, "uniform:0,1", "uniform:0,1")?,
        sum_of("triangular", 2, "uniform:0,1", "triangular:0,1,2")?,
        sum_of("normal, of 9 inputs", 9, "normal:1,1", "normal:9,3")?,
        sum_of("exponential", 1, "exponential:1", "exponential:1")?,
        sum_of("gamma, of 4 inputs", 4, "exponential:1", "gamma:4,1")?,
        sum_of("gamma, of 20 inputs", 20, "exponential:1", "gamma:20,1")?,
        sum_of("Poisson, of 3 inputs", 3, "poisson:2", "poisson:6")?,
        sum_of("binomial, of 8 inputs", 8, "binomial:1,0.3", "binomial:8,0.3")?,
        sum_of("an event", 1, "binomial:1,0.04", "binomial:1,0.04")?,
        sum_of("Pareto of shape 3", 1, "pareto:3,1", "pareto:3,1")?,
        sum_of("lognormal", 1, "lognormal:0,1", "lognormal:0,1")?,
        along_diagonal("lognormal, of 4 inputs", 4, "lognormal:0,1")?,
        along_diagonal("Weibull of shape 0.7, of 3 inputs", 3, "weibull:0.7,1")?,
        along_diagonal("Gumbel, of 6 inputs", 6, "gumbel:0,1")?,
        along_diagonal("Pareto of shape 5, of 2 inputs", 2, "pareto:5,1")?,
        along_diagonal("log-uniform, of 5 inputs", 5, "log-uniform:1,100")?,
    ])
}

/// The mean of a `function` of the values above the quantile at `p`, by the midpoint rule. The variable of
/// integration is the eighth root of the upper tail's probability, in which a heavy tail is smooth.
fn mean_above(distribution: &Marginal, p: f64, function: impl Fn(f64) -> f64) -> f64 {
    const STEPS: u32 = 1 << 22;
    const POWER: i32 = 8;
    let term = |step: u32| {
        let root = (f64::from(step) + 0.5) / f64::from(STEPS);
        let probability = (1.0 - (1.0 - p) * root.powi(POWER)).min(1f64.next_down());
        function(distribution.quantile(probability)) * f64::from(POWER) * root.powi(POWER - 1)
    };
    (0..STEPS).map(term).sum::<f64>() / f64::from(STEPS)
}

fn exact_statistics(distribution: &Marginal) -> [f64; 5] {
    let mean = mean_above(distribution, 0.0, |x| x);
    let deviation = mean_above(distribution, 0.0, |x| (x - mean).powi(2)).sqrt();
    [
        mean,
        deviation,
        distribution.quantile(0.5),
        distribution.quantile(UPPER),
        mean_above(distribution, SHORTFALL, |x| x),
    ]
}

fn statistics(outcomes: &Outcomes<f64, Vec<f64>>) -> Result<[Estimate; 5], Error> {
    let [median, upper] = [outcomes.quantile(0.5)?, outcomes.quantile(UPPER)?];
    Ok([outcomes.mean(), outcomes.standard_deviation(), median, upper, outcomes.shortfall(SHORTFALL)?])
}

/// Percentages of the runs of one model, for one statistic.
#[derive(Clone, Copy, Default)]
struct Shares {
    covered: f64,
    warned: f64,
    wrong_in_silence: f64,
}

fn measure(known: &Known, exact: [f64; 5], budget: u64) -> Result<[Shares; 5], Error> {
    /// The exact values are good to about this share of the standard deviation.
    const QUADRATURE_ERROR: f64 = 1e-5;
    let mut all = [Shares::default(); 5];
    let percent = |holds: bool| 100.0 * f64::from(holds) / SEEDS as f64;
    for seed in 0..SEEDS {
        let outcomes = Expectation::new(known.inputs.clone()).budget(budget).seed(seed).outcomes(&known.model)?;
        for (place, estimate) in statistics(&outcomes)?.into_iter().enumerate() {
            let covers = (estimate.mean - exact[place]).abs() <= estimate.half_width + QUADRATURE_ERROR * exact[1];
            all[place].covered += percent(covers);
            all[place].warned += percent(estimate.warning.is_some());
            all[place].wrong_in_silence += percent(!covers && estimate.warning.is_none());
        }
    }
    Ok(all)
}

pub fn print_table() -> Result<(), Error> {
    println!("\n| statistic | values | covers | warned | most wrong with no warning | on |\n|---|---|---|---|---|---|");
    let models = models()?;
    let exact: Vec<_> = models.iter().map(|known| exact_statistics(&known.distribution)).collect();
    let mut failures = Vec::new();
    for budget in BUDGETS {
        let all = models.iter().zip(&exact).map(|(known, &exact)| measure(known, exact, budget));
        let all = all.collect::<Result<Vec<_>, _>>()?;
        for (place, name) in NAMES.into_iter().enumerate() {
            let shares = || all.iter().map(|own| own[place]);
            let covered = shares().map(|own| own.covered).sum::<f64>() / models.len() as f64;
            let warned = shares().map(|own| own.warned).sum::<f64>() / models.len() as f64;
            let wrong = shares().map(|own| own.wrong_in_silence).zip(&models);
            let (most_wrong, worst) = wrong.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are models");
            println!("| {name} | {budget} | {covered:.1} | {warned:.1} | {most_wrong:.1} | {} |", worst.name);
            if covered < LEAST_COVERED_PERCENT || most_wrong > MOST_WRONG_PERCENT {
                failures.push((name, budget));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:?} are covered too seldom");
    Ok(())
}
