//! What a fit gains, measured apart from its report.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use prenet::fit::{Fit, Fitted, Inputs, Verdict};
use prenet::tables::runtime;
use prenet::transform::{Marginal, inverse_normal, normal_cdf};
use prenet::{DynSampler, Goal, Integrator};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{asian, run};

/// Over the shipped net, whose uniforms go through `quantile`. The means must agree.
fn gain(plan: &Fitted, quantile: impl Fn(usize, f64) -> f64, f: impl Fn(&[f64]) -> f64 + Sync + Copy) -> f64 {
    let sampler =
        DynSampler::with_net(runtime::sized(plan.dimension(), plan.log2_points()).unwrap(), 0, Vec::new()).unwrap();
    let plain = Integrator::new(sampler, 9, Goal::Log2Points(plan.log2_points())).replicates(64);
    let of_uniforms: &dyn Fn(&[f64]) -> f64 =
        &|u| f(&u.iter().enumerate().map(|(j, &u)| quantile(j, u)).collect::<Vec<_>>());
    let plain = plain.integrate(of_uniforms).unwrap();
    let fitted = run(plan, f);
    assert!((fitted.mean - plain.mean).abs() < 2.0 * (plain.half_width + fitted.half_width), "{fitted} is not {plain}");
    (plain.standard_error / fitted.standard_error).powi(2)
}

fn normal(_: usize, u: f64) -> f64 {
    inverse_normal(u)
}

#[test]
fn a_small_budget_buys_the_rotation() {
    let model = |z: &[f64]| asian(z, 100.0);
    let plan = Fit::new(Inputs::Normal(32)).budget(1 << 14).run(model).unwrap();
    assert!(gain(&plan, normal, model) > 400.0 && plan.report().measured_log2_points < 12);
    assert!(plan.report().importance[0] > 10.0 * plan.report().importance[28]);
}

#[test]
fn an_interval_allows_for_the_fast_normals_where_the_variance_is_tiny() {
    for (dimension, scale) in [(1, 1.0), (4, 0.2), (16, 0.25), (16, 0.6)] {
        let model = |z: &[f64]| (scale * z.iter().sum::<f64>()).exp();
        let plan = Fit::new(Inputs::Normal(dimension)).budget(1 << 19).run(model).unwrap();
        let shifted = plan.integrator(7, prenet::Goal::Log2Points(plan.log2_points())).replicates(64).warp(false);
        let estimate = shifted.par_integrate(model).unwrap();
        let exact = (scale * scale * dimension as f64 / 2.0).exp();
        assert!(estimate.interval().contains(&exact) && estimate.half_width < 1e-6 * exact, "{estimate} {exact}");
    }
}

#[test]
fn a_rare_event_on_every_side_loses_nothing_at_a_small_budget() {
    let outside = |z: &[f64]| f64::from(z.iter().map(|z| z * z).sum::<f64>() > 25.0);
    for seed in 0..8 {
        let plan = Fit::new(Inputs::Normal(5)).budget(1 << 15).seed(seed).run(outside).unwrap();
        let gain = gain(&plan, normal, outside);
        assert!(plan.report().verdict != Verdict::Gained || gain > 0.7, "seed {seed} gains {gain}: {}", plan.report());
    }
}

#[test]
fn several_outputs_all_gain_as_reported_and_so_do_their_neighbours() {
    let strikes = [90.0, 100.0, 130.0];
    let plan = Fit::new(Inputs::Normal(16))
        .log2_points(10)
        .budget(1 << 18)
        .run(|z| strikes.map(|strike| asian(z, strike)))
        .unwrap();
    let estimates = plan
        .integrator(7, Goal::Log2Points(10))
        .replicates(64)
        .integrate(|z| strikes.map(|strike| asian(z, strike)))
        .unwrap();
    for ((strike, estimate), reported) in strikes.into_iter().zip(estimates).zip(&plan.report().gains) {
        let plain =
            Integrator::fixed::<16, 10>(9).replicates(64).integrate(|u| asian(&u.map(inverse_normal), strike)).unwrap();
        let measured = (plain.standard_error / estimate.standard_error).powi(2);
        assert!(
            measured > 200.0 && (measured / reported.ratio).ln().abs() < 2.0 * reported.uncertainty.ln(),
            "{measured} {reported:?}"
        );
    }
    assert!(gain(&plan, normal, |z| asian(z, 110.0)) > 100.0);
    assert!(plan.report().payback_runs.is_some_and(|runs| runs < 5.0));
}

#[test]
fn a_trained_net_beats_the_table_on_uniforms_and_goes_on() {
    let model = |u: &[f64]| (u[4] * u[1] + 0.1 * (u[0] + u[2] * u[3])).exp() / (1.0 + u[5]);
    let plan = Fit::new(Inputs::Uniform(6)).log2_points(8).budget(1 << 17).run(model).unwrap();
    assert!(gain(&plan, |_, u| u, model) > 5.0);
    let further = plan.integrator(7, Goal::Relative(1e-8)).integrate(model).unwrap();
    assert!(further.log2_points > 10 && run(&plan, model).interval().contains(&further.mean));
}

#[test]
fn marginals_and_covariances_reach_the_model_in_its_own_units() {
    let marginals =
        [Marginal::weibull(2.0, 1.0), Marginal::gumbel(1.0, 0.3), Marginal::lognormal(0.0, 0.4)].map(Result::unwrap);
    let (fit, model) = (|inputs| Fit::new(inputs).log2_points(10).budget(1 << 18), |x: &[f64]| x[0] + x[1] * x[2]);
    let plan = fit(Inputs::Marginals(marginals.to_vec())).run(model).unwrap();
    assert!(gain(&plan, |j, u| marginals[j].quantile(u), model) > 2.0);

    let inputs = Inputs::Correlated {
        mean: vec![1.0, 0.0, -1.0],
        covariance: vec![1.0, 0.6, 0.0, 0.6, 1.0, 0.0, 0.0, 0.0, 0.0],
    };
    let model = |x: &[f64]| (x[1] + x[2]).exp();
    let plan = fit(inputs).run(model).unwrap();
    assert!((run(&plan, model).mean - (-0.5f64).exp()).abs() < 1e-6 && plan.report().importance[1] > 0.99);
}

#[test]
fn it_works_with_1024_inputs() {
    let model = |z: &[f64]| (z.iter().sum::<f64>() / 64.0).exp();
    let plan = Fit::new(Inputs::Normal(1024)).log2_points(8).budget(1 << 17).run(model).unwrap();
    assert!(gain(&plan, normal, model) > 1000.0 && (run(&plan, model).mean - 0.125f64.exp()).abs() < 1e-4);
}

#[test]
fn rare_events_are_found_whole() {
    let sum = |z: &[f64]| z.iter().sum::<f64>() / 8f64.sqrt();
    let tail = normal_cdf(-5.0);
    type Event<'a> = &'a (dyn Fn(&[f64]) -> bool + Sync);
    let cases: [(Event<'_>, f64); 3] =
        [(&|z| sum(z) > 5.0, tail), (&|z| sum(z).abs() > 5.0, 2.0 * tail), (&|z| z[1].max(z[6]) > 5.0, 2.0 * tail)];
    for (event, exact) in cases {
        let plan = Fit::new(Inputs::Normal(8)).log2_points(11).budget(1 << 19).run(|z| f64::from(event(z))).unwrap();
        let estimate = run(&plan, |z| f64::from(event(z)));
        assert_eq!(plan.report().verdict, Verdict::Gained);
        assert!(
            (estimate.mean - exact).abs() < 2.0 * estimate.half_width && estimate.half_width < 0.1 * exact,
            "{estimate} {exact}"
        );
    }
}

#[test]
fn threads_and_batches_change_nothing() {
    let fit = Fit::new(Inputs::Normal(5)).log2_points(8).budget(1 << 16).seed(3);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| fit.run(|z| asian(z, 105.0)).unwrap())
    };
    let batched =
        fit.clone().batch_points(777).run_batch(|points| points.chunks(5).map(|z| asian(z, 105.0)).collect::<Vec<_>>());
    assert_eq!([on(1), on(5)], [batched.unwrap(), on(2)]);
    assert_eq!(on(1), on(2));
    assert_ne!(*on(1), *fit.clone().seed(4).run(|z| asian(z, 105.0)).unwrap());
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_budget_is_never_passed(log2_dimension in 0.0..8.0f64, size in 4..14u32, extra in 0.0..3.5f64, kind in 0..8usize, seed: u64) {
        let dimension = log2_dimension.exp2() as usize;
        let (budget, calls) = ((4096.max(32 * dimension) as f64 * extra.exp2()) as u64, AtomicU64::new(0));
        let inputs = if kind < 4 { Inputs::Normal(dimension) } else { Inputs::Uniform(dimension) };
        let model = |x: &[f64]| {
            calls.fetch_add(1, Relaxed);
            [x[0] * x[dimension - 1], f64::from(x[0] > 0.4), f64::from(x[0] > 3.0 || x[0].abs() < 1e-4), 1e300 * x[0].sin()][kind % 4]
        };
        let plan = Fit::new(inputs).log2_points(size).budget(budget).seed(seed).run(model)?;
        prop_assert!(calls.load(Relaxed) == plan.report().evaluations && plan.report().evaluations <= budget);
    }
}

#[test]
fn a_small_budget_keeps_a_map_that_is_tried_on_few_points() {
    let ratio = |z: &[f64]| (10.0 + z[0] + 0.5 * z[1]) / (20.0 + z[2]);
    let plain = Integrator::fixed::<3, 12>(7).replicates(64).integrate(|u| ratio(&u.map(inverse_normal))).unwrap();
    for seed in 0..3 {
        let plan = Fit::new(Inputs::Normal(3)).budget(1 << 14).seed(seed).run(ratio).unwrap();
        let gain = (plain.standard_error / run(&plan, ratio).standard_error).powi(2);
        assert!(gain > 30.0, "{gain} from seed {seed}");
    }
}

/// Genz's discontinuous function, cut at 1/2. A map leads on 2^7 points, and the plain net is far ahead on 2^12.
#[test]
fn a_map_that_the_plain_net_would_overtake_is_not_kept() {
    let model = |u: &[f64]| if u.iter().all(|&u| u < 0.5) { (5.0 * u.iter().sum::<f64>()).exp() } else { 0.0 };
    let fit = Fit::new(Inputs::Uniform(6)).log2_points(12).budget(1 << 14).seed(1);
    assert_eq!(fit.run(model).unwrap().report().verdict, Verdict::NoGain);
}
