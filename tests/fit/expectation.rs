//! `Expectation` when it may fit.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use prenet::estimate::{Status, Warning};
use prenet::transform::normal_cdf;
use prenet::{Expectation, Goal, Inputs};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::asian;

fn fails(z: &[f64]) -> f64 {
    f64::from(z[0] + z[1] + z[2] + z[3] > 9.0)
}

#[test]
fn a_fit_pays_for_itself_and_is_counted() {
    let calls = AtomicU64::new(0);
    let counted = |z: &[f64]| {
        calls.fetch_add(1, Relaxed);
        fails(z)
    };
    let mut expectation = Expectation::new(Inputs::Normal(6)).goal(Goal::Relative(0.01)).seed(7);
    let estimate = expectation.run(counted).unwrap();
    assert!(estimate.status == Status::Complete && (estimate.mean / normal_cdf(-4.5) - 1.0).abs() < 0.02, "{estimate}");
    assert!(estimate.evaluations() == calls.load(Relaxed) && estimate.fit_evaluations > 0);
    // Plain sampling needs 1e10.
    assert!(estimate.evaluations() < 1_000_000 && expectation.plan().is_some(), "{estimate:?}");
}

#[test]
fn every_way_of_running_gives_the_same_result() {
    let model = |z: &[f64]| asian(z, 100.0);
    let mut expectation = Expectation::new(Inputs::Normal(8)).goal(Goal::Relative(1e-4));
    let serial = expectation.run(model).unwrap();
    assert!(expectation.plan().is_some());
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| expectation.par_run(model)), Ok(serial));
    }
    let batch = |points: &[f64]| Ok::<_, ()>(points.chunks(8).map(model).collect());
    assert_eq!(expectation.run_batch(1000, batch), Ok(vec![serial]));
}

#[test]
fn allowing_a_fit_never_costs_twice() {
    let models: [(Inputs, f64, crate::Model); 4] = [
        (Inputs::Uniform(5), 1e-4, |x| x.iter().map(|x| (4.0 * x - 2.0).abs()).product::<f64>() / 4.0),
        (Inputs::Uniform(3), 2e-4, |x| f64::from((9.0 * x[0]).sin() * (7.0 * x[1]).cos() > x[2] - 0.5)),
        (Inputs::Normal(5), 1e-3, |z| z.iter().map(|z| (3.0 * z).cos()).product()),
        (Inputs::Uniform(3), 1e-10, |x| (x[0] * x[1] + x[2]).exp()),
    ];
    for (inputs, tolerance, model) in models {
        let cost = |may_fit: bool| {
            let run = |seed| {
                Expectation::new(inputs.clone()).goal(Goal::Absolute(tolerance)).seed(seed).may_fit(may_fit).run(model)
            };
            (0..4).map(|seed| run(seed).unwrap().evaluations()).sum::<u64>()
        };
        assert!(cost(true) <= 2 * cost(false), "{inputs:?}: {} and {}", cost(true), cost(false));
    }
}

#[test]
fn a_budget_alone_pays_for_its_fit() {
    let gains_fourfold = |&seed: &u64| {
        let expectation = Expectation::new(Inputs::Normal(8)).budget(200_000).seed(seed);
        let [fitted, plain] =
            [true, false].map(|may_fit| expectation.clone().may_fit(may_fit).run(|z| asian(z, 100.0)).unwrap());
        assert!(fitted.evaluations() <= 200_000 && (fitted.mean - plain.mean).abs() < 2.0 * plain.half_width);
        4.0 * fitted.half_width < plain.half_width
    };
    assert!((0..5).filter(gains_fourfold).count() >= 4);
}

#[test]
fn a_model_that_is_always_0_is_searched_to_its_budget() {
    let estimate =
        Expectation::new(Inputs::Uniform(4)).goal(Goal::Relative(1e-3)).budget(100_000).run(|_| 0.0).unwrap();
    assert_eq!((estimate.status, estimate.evaluations()), (Status::NoVariation, 100_000));
}

/// Smooth, kinked, a rare event, a jump and a constant.
const MODELS: [crate::Model; 5] = [
    |z| (0.3 * z[0] + 0.2 * z[1] * z[2]).exp(),
    |z| z[0].max(z[1]).max(z[2]),
    |z| f64::from(z[0] + z[1] > 5.0),
    |z| f64::from(z[0] * z[1] > z[2]),
    |_| 0.0,
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_path_passes_the_budget(
        log2_budget in 6.0..17.0f64,
        seed: u64,
        model in 0..MODELS.len(),
        is_bounded: bool,
        log10_tolerance in proptest::option::of(-9.0..-1.0f64),
    ) {
        let budget = log2_budget.exp2() as u64;
        let inputs = if is_bounded { Inputs::Uniform(3) } else { Inputs::Normal(3) };
        let goal = log10_tolerance.map(|own| Goal::Relative(10f64.powf(own)));
        let mut calls = 0;
        let counted = |z: &[f64]| {
            calls += 1;
            MODELS[model](z)
        };
        let expectation = goal.into_iter().fold(Expectation::new(inputs), Expectation::goal);
        let estimate = expectation.budget(budget).seed(seed).run(counted).unwrap();
        prop_assert_eq!(estimate.evaluations(), calls);
        prop_assert!(calls <= budget && (goal.is_some() || 7 * calls > 6 * budget), "{} of {}", calls, budget);
    }
}

#[test]
fn a_fit_never_leaves_a_far_wider_interval() {
    let norm = |z: &[f64]| z.iter().map(|z| z * z).sum::<f64>().sqrt();
    for (goal, budget) in [(None, 100_000), (Some(Goal::Relative(1e-6)), 300_000)] {
        for seed in 0..12 {
            let expectation = goal.into_iter().fold(Expectation::new(Inputs::Normal(5)), Expectation::goal);
            let run = |may_fit| expectation.clone().budget(budget).seed(seed).may_fit(may_fit).run(norm).unwrap();
            assert!(run(true).half_width < 2.0 * run(false).half_width, "{goal:?} {seed}");
        }
    }
}

#[test]
fn a_fit_stays_within_the_reach_of_plain_points_if_the_tolerance_allows() {
    let table: Vec<f64> = (-70..=70).map(|tenths| f64::from(tenths) / 10.0).collect();
    let looked_up = |z: &[f64]| table[usize::try_from((10.0 * z[0]).round() as i64 + 70).unwrap()] + z[1] > 5.5;
    for seed in 0..4 {
        let mut expectation = Expectation::new(Inputs::Normal(2)).goal(Goal::Relative(0.01)).seed(seed);
        let estimate = expectation.run(looked_up).unwrap();
        assert!(expectation.plan().is_some() && (estimate.mean / normal_cdf(-5.5 / 2f64.sqrt()) - 1.0).abs() < 0.03);
    }
}

#[test]
fn a_failure_that_only_a_fit_or_a_probe_meets_is_a_warning() {
    let models: [(crate::Model, u64); 2] = [(|z| z[0] * z[0] + z[1], 1000), (|z| asian(z, 100.0), 20_000)];
    for (model, budget) in models {
        let guarded = |z: &[f64]| if z[0] < 4.8 { Ok(model(z)) } else { Err("no convergence") };
        let run =
            |may_fit| Expectation::new(Inputs::Normal(8)).budget(budget).may_fit(may_fit).try_run(guarded).unwrap();
        let (fitted, plain) = (run(true), run(false));
        assert_eq!((fitted.warning, plain.warning), (Some(Warning::FailedFarOut), None));
        assert!((fitted.mean - plain.mean).abs() < 2.0 * plain.half_width);
    }
}

/// The small nets at the end of an odd count have far more error than the rest.
#[test]
fn a_linear_model_has_an_honest_interval_at_any_budget() {
    for (seed, budget) in (0..).zip([1000, 5003, 63_131, 65_536, 100_001]) {
        for may_fit in [true, false] {
            let mut expectation = Expectation::new(Inputs::Uniform(2)).budget(budget).seed(seed).may_fit(may_fit);
            for estimate in expectation.run(|x| [x[0], x[1]]).unwrap() {
                assert!((estimate.mean - 0.5).abs() < 2.0 * estimate.half_width, "{budget}: {estimate}");
                assert!(estimate.half_width < 3.0 / budget as f64, "{budget}: {estimate}");
            }
        }
    }
}

/// About 90 values are not 0, which is fewer than the test of a heavy tail keeps.
#[test]
fn a_payoff_with_a_light_tail_gets_no_warning() {
    let run = |seed| {
        Expectation::new(Inputs::Normal(1)).budget(4096).may_fit(false).seed(seed).run(|z| (z[0] - 2.0).max(0.0))
    };
    assert!((0..50).all(|seed| run(seed).unwrap().warning.is_none()));
}

#[test]
fn a_rare_event_of_inputs_that_are_not_normal_gets_a_map() {
    for (seed, edge) in (0..).zip([12.0, 18.0, 21.0, 25.5]) {
        for text in ["exponential:1", "gamma:1,1"] {
            let expectation = Expectation::new(text.parse().unwrap()).goal(Goal::Relative(0.01)).seed(seed);
            let estimate = expectation.budget(1 << 20).run(|x| f64::max(x[0] - edge, 0.0)).unwrap();
            assert!((estimate.mean * f64::exp(edge) - 1.0).abs() < 0.02, "{text} past {edge}: {estimate}");
        }
    }
}
