//! How often mass that the points cannot reach goes unnoticed. It fails if that is over 5% of the runs of any kind.

use std::f64::consts::PI;

use prenet::fit::Fit;
use prenet::transform::{Marginal, Tabulator};
use prenet::{Error, Estimate, Expectation, Goal, Inputs, Sampler};

use crate::percent;

const SEEDS: u64 = 100;
const MOST_WRONG_PERCENT: f64 = 5.0;

/// For a small budget, the default one and a tolerance.
fn estimates(expectation: Expectation, model: impl Fn(&[f64]) -> f64) -> Result<Vec<Estimate>, Error> {
    let to_tolerance = expectation.clone().goal(Goal::Relative(0.01)).budget(1 << 18);
    [expectation.clone().budget(1000), expectation, to_tolerance].map(|mut own| own.run(&model)).into_iter().collect()
}

/// `case` takes a number in (0, 1) and a seed, and returns estimates of a model of the kind, and its mean.
fn print_row(name: &str, case: impl Fn(f64, u64) -> Result<(Vec<Estimate>, f64), Error>) -> Result<(), Error> {
    let mut errors = Vec::new();
    for (seed, [a]) in (0..SEEDS).zip(Sampler::<1>::new(1)) {
        let (estimates, exact) = case(a, seed)?;
        for mut estimate in estimates {
            estimate.mean -= exact;
            errors.push(estimate);
        }
    }
    let covers = percent(&errors, |own| own.mean.abs() <= own.half_width);
    let warned = percent(&errors, |own| own.warning.is_some());
    let wrong = percent(&errors, |own| own.mean.abs() > 3.0 * own.half_width && own.warning.is_none());
    println!("| {name} | {covers:.1} | {warned:.1} | {wrong:.1} |");
    assert!(wrong <= MOST_WRONG_PERCENT, "{name}: {wrong}% miss by three half widths with no warning");
    Ok(())
}

pub fn print_table() -> Result<(), Error> {
    println!("\n| tail | covers | warned | far off with no warning |\n|---|---|---|---|");
    let of_one = |marginal: Marginal, seed| Expectation::new(Inputs::Marginals(vec![marginal])).seed(seed);
    print_row("u^-a, a from 0.5 to 1", |share, seed| {
        let a = 0.5 + 0.5 * share;
        Ok((estimates(Expectation::new(Inputs::Uniform(1)).seed(seed), |u| u[0].powf(-a))?, 1.0 / (1.0 - a)))
    })?;
    print_row("a Pareto input, of shape 1 to 3", |share, seed| {
        let shape = 1.0 + 2.0 * share;
        Ok((estimates(of_one(Marginal::pareto(shape, 1.0)?, seed), |x| x[0])?, shape / (shape - 1.0)))
    })?;
    print_row("the size of a Student input, with 1 to 4 degrees of freedom", |share, seed| {
        let freedom = 1.0 + 3.0 * share;
        let gammas = libm::tgamma((freedom + 1.0) / 2.0) / libm::tgamma(freedom / 2.0);
        let exact = 2.0 * (freedom / PI).sqrt() * gammas / (freedom - 1.0);
        Ok((estimates(of_one(Marginal::student_t(freedom)?, seed), |x| x[0].abs())?, exact))
    })?;
    print_row("exp(sZ), s from 1 to 6, under a plan for exp(Z)", |share, seed| {
        let fit = Fit::new(Inputs::Normal(1)).log2_points(8).budget(1 << 16).seed(seed);
        let plan = fit.run(|z| z[0].exp()).expect("the model is finite");
        let spread = 1.0 + 5.0 * share;
        let model = |z: &[f64]| (spread * z[0]).exp();
        let mut all = estimates(Expectation::with_plan(plan.view()).seed(seed), model)?;
        all.push(plan.integrator(seed, Goal::Log2Points(8)).integrate(model)?);
        Ok((all, (spread * spread / 2.0).exp()))
    })?;
    print_row("a table of (1 - p)^-a that ends after 12 to 24 digits, a from 0.3 to 0.9", |share, seed| {
        let a = 0.3 + 0.6 * share;
        let table = Tabulator::new().digits(12 + (seed % 13) as u32).tabulate(|p| (1.0 - p).powf(-a))?;
        Ok((estimates(Expectation::new(Inputs::Table(table)).seed(seed), |x| x[0])?, 1.0 / (1.0 - a)))
    })
}
