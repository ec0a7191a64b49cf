//! `Expectation` when it may fit.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use prenet::estimate::Status;
use prenet::transform::normal_cdf;
use prenet::{Expectation, Goal, Inputs};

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
    let run = |may_fit| Expectation::new(Inputs::Normal(8)).budget(200_000).may_fit(may_fit).run(|z| asian(z, 100.0));
    let (fitted, plain) = (run(true).unwrap(), run(false).unwrap());
    assert!(fitted.evaluations() <= 200_000 && 4.0 * fitted.half_width < plain.half_width, "{fitted} {plain}");
    assert!((fitted.mean - plain.mean).abs() < 2.0 * plain.half_width);
}

#[test]
fn a_model_that_is_always_0_is_left_soon() {
    let estimate = Expectation::new(Inputs::Uniform(4)).goal(Goal::Relative(1e-3)).run(|_| 0.0).unwrap();
    assert!(estimate.status == Status::NoVariation && estimate.evaluations() < 100_000, "{estimate:?}");
}
