//! Models that fail, or on which nothing can be gained.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use prenet::fit::{Error, Fit, Inputs, Progress, Verdict};
use prenet::{Goal, Integrator};

use crate::{asian, run};

fn fit(inputs: Inputs) -> Fit {
    Fit::new(inputs).log2_points(8).budget(1 << 16)
}

#[test]
fn a_constant_gets_the_plan_of_the_fixed_table() {
    let plan = fit(Inputs::Uniform(3)).run(|_| 0.0).unwrap();
    assert!(plan.report().verdict == Verdict::Constant && plan.report().to_string().contains("plain plan"));
    let planned = plan.integrator(7, Goal::Log2Points(8)).integrate(|x| (x[0] * x[1] + x[2]).exp());
    assert_eq!(planned, Integrator::fixed::<3, 8>(7).integrate(|x| (x[0] * x[1] + x[2]).exp()));
}

#[test]
fn noise_is_reported_and_earns_no_large_claim() {
    let state = AtomicU64::new(1);
    let noise = || (state.fetch_add(1, Relaxed) as f64).powi(2).sin();
    let report = fit(Inputs::Normal(3)).run(|z| 0.1 * z[0] + noise()).unwrap().report().clone();
    assert!(report.noisy && report.gains.iter().all(|gain| gain.ratio < 2.0 * gain.uncertainty), "{report}");
}

#[test]
fn failures_come_back_with_their_cause() {
    let failing = fit(Inputs::Normal(2)).run(|z| if z[0] > 2.0 { Err(std::fmt::Error) } else { Ok(z[0]) });
    assert!(matches!(failing, Err(Error::Model(cause)) if cause.is::<std::fmt::Error>()));
    let infinite = fit(Inputs::Normal(2)).run(|z| [1.0, 1.0 / z[1].max(0.0)]).unwrap_err();
    assert!(matches!(infinite, Error::NotFinite { output: 1, .. }) && infinite.to_string().contains("guard it"));
    let counts = [
        fit(Inputs::Normal(2)).run(|z| vec![0.0; 1 + usize::from(z[0] > 0.0)]),
        fit(Inputs::Normal(2)).run(|_| Vec::new()),
        fit(Inputs::Normal(2)).run_batch(|points| points[1..].to_vec()),
    ];
    assert!(counts.iter().all(|result| matches!(result, Err(Error::Count { .. }))));
}

#[test]
fn a_model_undefined_far_out_is_not_taken_there() {
    let model = |z: &[f64]| (6.5 - z[0].abs()).sqrt() + z[1] * 0.01;
    let plan = fit(Inputs::Normal(2)).run(model).unwrap();
    assert!(plan.integrator(7, Goal::Log2Points(14)).integrate(model).is_ok(), "{}", plan.report());
}

#[test]
fn bad_settings_are_refused_before_any_call() {
    let negative = Inputs::Correlated { mean: vec![0.0; 2], covariance: vec![1.0, 2.0, 2.0, 1.0] };
    let good = || fit(Inputs::Normal(2));
    let bad = [
        fit(Inputs::Normal(0)),
        fit(Inputs::Uniform(1025)),
        fit(negative),
        good().budget(127),
        good().limit(1.0),
        good().log2_points(25),
        good().batch_points(0),
    ];
    for fit in bad {
        assert!(matches!(fit.run(|_| -> f64 { panic!("it was called") }), Err(Error::Setting(_))));
    }
}

#[test]
fn a_stopped_fit_keeps_its_best() {
    let progress = Progress::default();
    let model = |z: &[f64]| {
        if progress.stage() == "training the net" {
            progress.stop();
        }
        asian(z, 100.0)
    };
    let (stopped, plain) =
        (fit(Inputs::Normal(8)).progress(&progress).run(model).unwrap(), fit(Inputs::Normal(8)).run(|_| 0.0).unwrap());
    assert!(stopped.report().verdict == Verdict::Stopped && stopped.report().gains.is_empty());
    assert!(run(&stopped, model).half_width < run(&plain, model).half_width / 5.0);
}
