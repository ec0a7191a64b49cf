//! Costly rare events beside ordinary variation, under a tolerance. It fails if over 10% of the runs of a kind are far
//! off in silence.

use prenet::transform::{Marginal, normal_cdf};
use prenet::{Error, Estimate, Expectation, Goal, Inputs, Integrator, Sampler};
use rayon::prelude::*;

use crate::percent;

const SEEDS: usize = 100;
const BUDGET: u64 = 1 << 20;

/// `case` takes how many deviations out the event lies, and returns the inputs, the ordinary part of the model, the
/// event's payoff and that payoff's mean. The payoff is scaled to add a tenth to a mean of 10.
fn print_row<F: Fn(&[f64]) -> [f64; 2]>(name: &str, case: impl Fn(f64) -> (Inputs, F, f64) + Sync) {
    let run = |(seed, [a, b]): (usize, [f64; 2])| {
        let ((inputs, parts, mean), goal) = (case(3.0 + 1.7 * a), Goal::Relative(if b < 0.5 { 1e-2 } else { 1e-3 }));
        let model = |x: &[f64]| parts(x)[0] + parts(x)[1] / mean;
        let expectation = Expectation::new(inputs.clone()).goal(goal).budget(BUDGET).seed(seed as u64);
        let mut estimates =
            [true, false].map(|may_fit| expectation.clone().may_fit(may_fit).run(model).unwrap()).to_vec();
        if inputs == Inputs::Uniform(2) {
            estimates
                .push(Integrator::adaptive::<2>(seed as u64, goal).budget(BUDGET).integrate(|x| model(x)).unwrap());
        }
        estimates
    };
    let cases: Vec<_> = Sampler::<2>::new(1).take(SEEDS).enumerate().collect();
    let runs: Vec<Vec<Estimate>> = cases.into_par_iter().map(run).collect();
    let cell = |method: usize| {
        let own: Vec<Estimate> = runs.iter().filter_map(|own| own.get(method).copied()).collect();
        let far_off = percent(&own, |own| (own.mean - 11.0).abs() > 3.0 * own.half_width && own.warning.is_none());
        assert!(own.is_empty() || far_off <= 10.0, "{name}: {far_off}% are far off in silence");
        let covers = percent(&own, |own| own.interval().contains(&11.0));
        if own.is_empty() { String::new() } else { format!("{covers:.0} / {far_off:.0}") }
    };
    println!("| {name} | {} |", [0, 1, 2].map(cell).join(" | "));
}

pub fn print_table() -> Result<(), Error> {
    println!("\n| event | `Expectation` | with no fit | `Integrator` |\n|---|---|---|---|");
    let tail = |deviations: f64| normal_cdf(-deviations);
    print_row("a normal past a threshold", |t| {
        (Inputs::Normal(1), move |z: &[f64]| [10.0 + z[0], (z[0] > t).into()], tail(t))
    });
    print_row("a sum of nine past one", |t| {
        (Inputs::Normal(9), move |z: &[f64]| [10.0 + z[0], (z.iter().sum::<f64>() > 3.0 * t).into()], tail(t))
    });
    print_row("a rare coin", |t| {
        let inputs = [Marginal::normal(10.0, 1.0), Marginal::binomial(1, tail(t))].into_iter().flatten().collect();
        (Inputs::Marginals(inputs), |x: &[f64]| [x[0], x[1]], tail(t))
    });
    print_row("a lognormal's excess", |t| {
        let mean = 0.5f64.exp() * tail(t - 1.0) - t.exp() * tail(t);
        (Inputs::Normal(2), move |z: &[f64]| [10.0 + z[0], (z[1].exp() - t.exp()).max(0.0)], mean)
    });
    print_row("an edge of the square", |t| {
        (Inputs::Uniform(2), move |x: &[f64]| [9.5 + x[0], (x[1] < tail(t)).into()], tail(t))
    });
    print_row("a corner of it", |t| {
        let side = tail(t).sqrt();
        (Inputs::Uniform(2), move |x: &[f64]| [9.5 + x[0], (x[0].max(x[1]) < side).into()], tail(t))
    });
    Ok(())
}
