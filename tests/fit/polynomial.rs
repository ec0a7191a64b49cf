//! The polynomial that `Expectation` takes as a control variate.

use std::f64::consts::{E, TAU};

use prenet::estimate::Status;
use prenet::simulate::Draw;
use prenet::transform::normal_cdf;
use prenet::{Estimate, Expectation, Goal, Inputs, Progress};

fn marginals(texts: &[&str]) -> Inputs {
    Inputs::Marginals(texts.iter().map(|text| text.parse().unwrap()).collect())
}

#[test]
fn it_finds_the_mean_of_a_polynomial_of_any_inputs() {
    let correlated = Inputs::Correlated { mean: vec![1.0, 2.0], covariance: vec![4.0, 1.5, 1.5, 1.0] };
    let cases: [(Inputs, f64, crate::Model); 5] = [
        (Inputs::Uniform(3), 1.0 / 6.0 + 0.25, |x| x[0] * x[1] * x[1] + x[2].powi(3)),
        (Inputs::Normal(20), 4.0, |z| z[3].powi(4) + z[7] * z[19] + z[11] * z[11]),
        (correlated, 3.5, |x| x[0] * x[1]),
        (marginals(&["binomial:1,0.3", "uniform:0,1"]), 30.5, |x| 100.0 * x[0] + x[1]),
        (marginals(&["triangular:0,1,5", "beta:2,6", "poisson:3"]), 0.5 + 12.0, |x| x[0] * x[1] + x[2] * x[2]),
    ];
    for (inputs, exact, model) in cases {
        let estimate = Expectation::new(inputs).goal(Goal::Relative(1e-4)).run(model).unwrap();
        assert!(estimate.polynomial_terms > 0 && estimate.evaluations() <= 1024, "{estimate:?}");
        assert!((estimate.mean - exact).abs() < 1e-7 && estimate.interval().contains(&exact), "{estimate:?}");
    }
}

#[test]
fn it_gains_on_a_smooth_model_and_is_left_on_a_rough_one() {
    let errors = |inputs: Inputs, exact: f64, model: crate::Model| {
        [true, false].map(|may_fit| {
            let run = |seed| Expectation::new(inputs.clone()).budget(1000).seed(seed).may_fit(may_fit).run(model);
            (0..10).map(|seed| (run(seed).unwrap().mean - exact).powi(2)).sum::<f64>().sqrt()
        })
    };
    let [fitted, plain] = errors(Inputs::Normal(4), 0.08f64.exp(), |z| (0.2 * z.iter().sum::<f64>()).exp());
    assert!(20.0 * fitted < plain, "{fitted} {plain}");
    let [fitted, plain] = errors(Inputs::Uniform(6), 0.5, |x| (40.0 * x.iter().sum::<f64>()).fract());
    assert_eq!(fitted, plain);
}

#[test]
fn a_cap_that_no_point_meets_is_allowed_for() {
    let is_wrong = |&seed: &u64| {
        let cap = 2.5 + 1.5 * seed as f64 / 100.0;
        let density = (-0.5 * cap * cap).exp() / TAU.sqrt();
        let exact = 1.0 + normal_cdf(cap) - cap * density + cap * cap * normal_cdf(-cap);
        let mut expectation = Expectation::new(Inputs::Normal(2)).goal(Goal::Relative(2e-3)).seed(seed);
        let estimate = expectation.run(|z| 1.0 + z[0].min(cap).powi(2) + z[1]).unwrap();
        (estimate.mean - exact).abs() > estimate.half_width
    };
    let wrong = (0..100).filter(is_wrong).count();
    assert!(wrong <= 10, "{wrong}");
}

#[test]
fn each_output_has_its_own_on_any_number_of_threads() {
    let model = |x: &[f64]| [(x[0] + x[1]).exp(), (90.0 * x[0] * x[1]).fract(), 1e200 * x[0] * x[1], 2.0];
    let mut expectation = Expectation::new(Inputs::Uniform(2)).budget(5000);
    let estimates: [Estimate; 4] = expectation.run(model).unwrap();
    assert_eq!(estimates.map(|own| own.polynomial_terms > 0), [true, false, true, false]);
    assert!(
        (estimates[0].mean - (E - 1.0).powi(2)).abs() < 1e-12 && (estimates[2].mean / 0.25e200 - 1.0).abs() < 1e-13
    );
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    assert_eq!(pool.install(|| expectation.par_run(model)), Ok(estimates));
}

#[test]
fn a_simulator_gets_one_too() {
    let mut expectation = Expectation::new(Inputs::Uniform(3)).budget(512);
    let estimate =
        expectation.simulate(|stream| (stream.uniform() + stream.uniform() * stream.uniform()).powi(2)).unwrap();
    assert!(estimate.polynomial_terms > 0 && (estimate.mean - 25.0 / 36.0).abs() < 1e-9, "{estimate:?}");
}

#[test]
fn a_stop_keeps_the_polynomial() {
    for last in [30, 700, 5000] {
        let progress = Progress::default();
        let model = |z: &[f64]| {
            if progress.evaluations() == last {
                progress.stop();
            }
            z[0] * z[0] + z[1]
        };
        let estimate = Expectation::new(Inputs::Normal(2)).progress(&progress).run(model).unwrap();
        assert!(estimate.status == Status::Stopped && (estimate.mean - 1.0).abs() < 1e-9, "{estimate:?}");
    }
}
