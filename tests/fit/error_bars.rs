//! Error bars on the functions that defeat a net which is only shifted, each judged by itself over many seeds.

use std::f64::consts::TAU;

use prenet::estimate::{Status, Warning};
use prenet::fit::Fit;
use prenet::simulate::Draw;
use prenet::transform::{Marginal, inverse_normal, normal_cdf};
use prenet::{Estimate, Expectation, Goal, Inputs, Integrator, Outcomes, Sampler};
use rayon::prelude::*;

use crate::families::{FAMILIES, MEMBERS, Method};

/// Of 20 seeds, at most one may miss by three half widths with no warning, and 15 must cover or warn.
#[track_caller]
fn assert_holds(exact: f64, estimate: impl Fn(u64) -> Estimate + Sync + Send) {
    let silent: Vec<Estimate> = (0..20).into_par_iter().map(estimate).filter(|own| own.warning.is_none()).collect();
    let beyond = |widths: f64| silent.iter().filter(|own| (own.mean - exact).abs() > widths * own.half_width).count();
    assert!(
        beyond(3.0) <= 1 && beyond(1.0) <= 5,
        "{exact}: {:#?}",
        silent.iter().map(Estimate::to_string).collect::<Vec<_>>()
    );
}

fn of(inputs: &Inputs, seed: u64, tolerance: f64) -> Expectation {
    Expectation::new(inputs.clone()).seed(seed).goal(Goal::Relative(tolerance))
}

fn ten_and(second: Result<Marginal, prenet::Error>) -> Inputs {
    Inputs::Marginals(vec![Marginal::normal(10.0, 1.0).unwrap(), second.unwrap()])
}

/// The quick form of the benchmark `coverage`.
#[test]
fn the_first_a_middle_and_the_last_member_of_each_family_hold() {
    let (fitted, plain) = (Method::Expectation { may_fit: true }, Method::Expectation { may_fit: false });
    let cases = [
        (fitted, Some(8)),
        (fitted, None),
        (plain, Some(10)),
        (plain, None),
        (Method::Outcomes, Some(10)),
        (Method::Integrator, Some(7)),
    ];
    FAMILIES.into_par_iter().for_each(|(name, family)| {
        for member in [0, 28, MEMBERS - 1].map(family) {
            for (method, size) in cases.into_iter().filter(|(_, size)| size.is_some() || member.dimension <= 16) {
                let [covers, far_off] = member.judge(method, size, 0..25);
                assert!(
                    covers > 79.0 && far_off < 9.0,
                    "{name}, {}, {method:?} at {size:?}: {covers}, {far_off}",
                    member.name
                );
            }
        }
    });
}

#[test]
fn waves_that_are_constant_on_a_shipped_net() {
    let square = Inputs::Uniform(2);
    let wave = |a: f64, b: f64| move |x: &[f64]| 1.0 + (TAU * a * x[0]).sin() * (TAU * b * x[1]).sin();
    assert_holds(1.0, |seed| of(&square, seed, 1e-2).run(wave(4.0, 5.0)).unwrap());
    assert_holds(1.0, |seed| of(&square, seed, 1e-3).run(wave(11.0, 2.0)).unwrap());
    let budget = |dimension, seed, budget| Expectation::new(Inputs::Uniform(dimension)).seed(seed).budget(budget);
    assert_holds(1.0, |seed| budget(2, seed, 1024).run(wave(12.0, 29.0)).unwrap());
    assert_holds(1.0, |seed| budget(2, seed, 4096).outcomes(wave(20.0, 53.0)).unwrap().mean());
    assert_holds(2.0, |seed| budget(1, seed, 256).run(|x| 2.0 + (TAU * 148.0 * x[0]).cos()).unwrap());
}

#[test]
fn a_costly_event_beside_a_normal() {
    let normal = Inputs::Normal(1);
    let with_event = |cost: f64, edge: f64| move |z: &[f64]| 10.0 + z[0] + cost * f64::from(z[0] > edge);
    let by_default = |seed| Expectation::new(normal.clone()).seed(seed).run(with_event(1e5, 4.5)).unwrap();
    assert_holds(10.0 + 1e5 * normal_cdf(-4.5), by_default);
    assert_holds(10.0 + 1e4 * normal_cdf(-3.7), |seed| of(&normal, seed, 1e-4).run(with_event(1e4, 3.7)).unwrap());

    let excess = 0.5f64.exp() * normal_cdf(1.0 - 20f64.ln()) - 20.0 * normal_cdf(-20f64.ln());
    let insured = |z: &[f64]| 10.0 + z[0] + 100.0 * (z[1].exp() - 20.0).max(0.0);
    assert_holds(10.0 + 100.0 * excess, |seed| of(&Inputs::Normal(2), seed, 1e-3).run(insured).unwrap());
}

#[test]
fn a_costly_coin() {
    let model = |x: &[f64]| x[0] + 1000.0 * x[1];
    assert_holds(11.0, |seed| of(&ten_and(Marginal::binomial(1, 1e-3)), seed, 1e-2).run(model).unwrap());
    assert_holds(11.0, |seed| {
        let simulator =
            |run: &mut prenet::simulate::Stream| 10.0 + run.normal() + 1000.0 * f64::from(run.uniform() < 1e-3);
        of(&Inputs::Uniform(2), seed, 1e-2).simulate(simulator).unwrap()
    });
    assert_holds(10.05, |seed| {
        let expectation = Expectation::new(ten_and(Marginal::binomial(1, 1e-4))).seed(seed).budget(4096);
        expectation.outcomes(model).unwrap().standard_deviation()
    });
}

#[test]
fn a_threshold_beside_a_slope() {
    let step = |cost: f64, edge: f64| move |x: &[f64]| x[0] + cost * f64::from(x[1] < edge);
    assert_holds(0.9, |seed| of(&Inputs::Uniform(2), seed, 1e-3).run(step(100.0, 0.004)).unwrap());
    assert_holds(0.51, |seed| Integrator::fixed::<1, 10>(seed).integrate(|&[x]| x + f64::from(x < 0.01)).unwrap());
    assert_holds(0.521, |seed| {
        Integrator::fixed::<2, 12>(seed).simulate(|run| run.uniform() + f64::from(run.uniform() < 0.021)).unwrap()
    });
    assert_holds(0.6, |seed| {
        Integrator::adaptive::<2>(seed, Goal::Relative(1e-3))
            .budget(1 << 21)
            .integrate(|x| step(1000.0, 1e-4)(x))
            .unwrap()
    });
}

#[test]
fn replicates_allow_for_a_skewed_tail() {
    let covers = |seed| {
        let estimate = Integrator::fixed::<1, 8>(seed).integrate(|&[u]| inverse_normal(u).exp()).unwrap();
        estimate.interval().contains(&0.5f64.exp())
    };
    let count = (0..1000).into_par_iter().filter(|&seed| covers(seed)).count();
    assert!(count >= 930, "{count}");
}

#[test]
fn a_quantile_just_above_an_atom_has_an_interval() {
    let floor = inverse_normal(0.0485);
    assert_holds(inverse_normal(0.05) - floor, |seed| {
        let wealth = Sampler::<3>::scrambled(seed)
            .take(1000)
            .map(|x| (x.map(inverse_normal).iter().sum::<f64>() / 3f64.sqrt() - floor).max(0.0));
        Outcomes::from_scrambled(wealth.collect::<Vec<_>>()).unwrap().quantile(0.05).unwrap()
    });
}

#[test]
fn a_map_that_fails_leaves_the_interval_of_plain_points() {
    for seed in 0..4 {
        let estimate =
            of(&Inputs::Normal(2), seed, 0.05).budget(1 << 19).run(|z| z[1] > 2.0 + 256.0 * z[0].powi(4)).unwrap();
        assert!(estimate.status == Status::Complete && (estimate.mean - 0.003227).abs() < 3e-4, "{estimate}");
    }
}

#[test]
fn an_input_that_never_varied_is_a_warning() {
    let mut expectation = Expectation::new(ten_and(Marginal::binomial(1, 1e-7))).budget(128);
    assert_eq!(expectation.run(|x| x[0] + x[1]).unwrap().warning, Some(Warning::ConstantInput));
}

#[test]
fn no_plan_for_a_bump_is_worse_than_the_table() {
    let bump = |x: &[f64]| (-12.0 * ((x[0] - 0.4).powi(2) + (x[1] - 0.55).powi(2))).exp();
    for seed in 0..10 {
        let plan = Fit::new(Inputs::Uniform(2)).budget(1 << 16).seed(seed).run(bump).unwrap();
        let (size, net) = (plan.log2_points(), prenet::tables::runtime::sized(2, plan.log2_points()).unwrap());
        let plain = Integrator::new(Sampler::<2>::with_net(net, 0).unwrap(), 7, Goal::Log2Points(size));
        let plain = plain.replicates(256).integrate(|x| bump(x)).unwrap();
        let fitted = plan.integrator(7, Goal::Log2Points(size)).replicates(256).integrate(bump).unwrap();
        assert!(fitted.standard_error < 1.25 * plain.standard_error, "seed {seed}: {fitted} and {plain}");
    }
}
