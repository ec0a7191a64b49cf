//! Events and payoffs that lie in several regions, and models with a domain.

use prenet::estimate::Warning;
use prenet::fit::{Fit, Inputs, Verdict};
use prenet::transform::{Marginal, normal_cdf};
use prenet::{Goal, Integrator};

fn either(first: f64, second: f64) -> f64 {
    first + second - first * second
}

/// The mean of max(Z - threshold, 0).
fn call(threshold: f64) -> f64 {
    (-threshold * threshold / 2.0).exp() / std::f64::consts::TAU.sqrt() - threshold * normal_cdf(-threshold)
}

#[test]
fn no_region_is_lost_in_silence() {
    let models: [(usize, f64, crate::Model); 4] = [
        (2, either(normal_cdf(-4.0), normal_cdf(-5.0)), |z| f64::from(z[0] > 4.0 || z[1] > 5.0)),
        (6, either(normal_cdf(-3.5), normal_cdf(-4.6)), |z| {
            f64::from(z[..4].iter().sum::<f64>() > 7.0 || z[4] - z[5] > 4.6 * 2f64.sqrt())
        }),
        (3, call(3.2) + 10.0 * call(4.9), |z| (z[0] - 3.2).max(0.0) + 10.0 * (-z[2] - 4.9).max(0.0)),
        (30, normal_cdf(-3.5) + normal_cdf(-4.3), |z| {
            let along = z.iter().sum::<f64>() / 30f64.sqrt();
            f64::from(!(-4.3..3.5).contains(&along))
        }),
    ];
    let (mut missed, mut found) = (0, 0);
    for (dimension, exact, model) in models {
        for fit_seed in 0..3 {
            let plan =
                Fit::new(Inputs::Normal(dimension)).log2_points(10).budget(1 << 18).seed(fit_seed).run(model).unwrap();
            found += u32::from(plan.report().several_regions && plan.report().to_string().contains("second region"));
            for seed in 0..5 {
                let estimate = plan.integrator(seed, Goal::Log2Points(10)).par_integrate(model).unwrap();
                missed += u32::from(!estimate.interval().contains(&exact));
            }
        }
    }
    assert!(missed <= 6 && found >= 9, "{missed} of 60 are wrong, and {found} of 12 tell of a second region");
}

/// With four inputs, a point of one map's own meets a hidden corner by luck. With 28, there is too little budget to
/// follow the corners.
#[test]
fn no_corner_is_lost_by_luck_or_for_want_of_budget() {
    let cases = [(4, 7.0, 2.5468e-4, 1 << 16), (28, 10.0, 1.0832e-5, 1 << 12)];
    for (dimension, level, exact, budget) in cases {
        let corners = |z: &[f64]| f64::from((z[0] * z[1]).abs() > level);
        for seed in 0..70 {
            let plan =
                Fit::new(Inputs::Normal(dimension)).log2_points(10).budget(budget).seed(seed).run(corners).unwrap();
            let estimate = crate::run(&plan, corners);
            let was_never_met = estimate.warning == Some(Warning::NoVariation) && estimate.mean == 0.0;
            assert!(
                (estimate.mean - exact).abs() < 3.0 * estimate.half_width || was_never_met,
                "{dimension} {seed}: {estimate}"
            );
        }
    }
}

#[test]
fn one_region_keeps_its_gain() {
    let model = |z: &[f64]| f64::from(z[0] + z[1] > 6.0);
    let plan = Fit::new(Inputs::Normal(4)).log2_points(10).budget(1 << 18).run(model).unwrap();
    assert!(!plan.report().several_regions && plan.report().gains[0].ratio > 1e4, "{}", plan.report());
}

#[test]
fn one_region_keeps_its_gain_on_a_small_budget() {
    const SEEDS: u64 = 8;
    let model = |z: &[f64]| (z.iter().sum::<f64>() / 20f64.sqrt() - 3.3).max(0.0);
    let log_relative_error = |seed| {
        let plan = Fit::new(Inputs::Normal(20)).budget(1 << 14).seed(seed).run(model).unwrap();
        (crate::run(&plan, model).standard_error / call(3.3)).ln()
    };
    let typical_error = ((0..SEEDS).map(log_relative_error).sum::<f64>() / SEEDS as f64).exp();
    assert!(typical_error < 3e-6, "{typical_error}");
}

#[test]
fn an_error_far_out_narrows_one_side_and_keeps_the_gain() {
    let model = |z: &[f64]| if z[1] < -5.0 { Err(std::fmt::Error) } else { Ok((0.5 * z[0] + 0.3 * z[1]).exp()) };
    let plan = Fit::new(Inputs::Normal(2)).log2_points(8).budget(1 << 16).run(model).unwrap();
    let report = plan.report();
    assert!(report.verdict == Verdict::Gained && report.gains[0].ratio > 100.0, "{report}");
    assert!((-5.0..-4.7).contains(&report.limits[1][0]) && report.limits[0][0] < -6.0 && report.limits[1][1] > 6.0);
    let estimate = plan.integrator(7, Goal::Log2Points(14)).try_integrate(model).unwrap();
    assert!(estimate.interval().contains(&0.17f64.exp()) && estimate.half_width >= plan.allowance(0), "{estimate}");
}

#[test]
fn the_model_is_called_no_further_out_than_the_limit() {
    for (limit, reach) in [(None, 6.34), (Some(3.0), 3.0)] {
        let model = |z: &[f64]| {
            assert!(z.iter().all(|z| z.abs() <= reach), "{z:?}");
            (z[0] + z[1]).exp()
        };
        let fit = limit.into_iter().fold(Fit::new(Inputs::Normal(2)).log2_points(8).budget(1 << 16), Fit::limit);
        let estimate = fit.run(model).unwrap().integrator(7, Goal::Log2Points(12)).integrate(model).unwrap();
        assert!(estimate.interval().contains(&1f64.exp()), "{estimate}");
    }
}

#[test]
fn a_small_budget_does_not_lose_to_the_table_or_claim_its_size() {
    let smooth = |x: &[f64]| (x[0] + 2.0 * x[1]).cos() * (x[0] * x[1]).exp();
    let plain = Integrator::fixed::<2, 12>(7).integrate(|x| smooth(x)).unwrap();
    for seed in 0..4 {
        let plan = Fit::new(Inputs::Uniform(2)).budget(1 << 16).seed(seed).run(smooth).unwrap();
        let planned = plan.integrator(7, Goal::Log2Points(12)).integrate(smooth).unwrap();
        assert!(planned.standard_error < 2.0 * plain.standard_error, "{}", plan.report());
    }
    let plan = Fit::new(Inputs::Normal(2)).budget(1 << 14).run(|z| (z[0] + z[1]).exp()).unwrap();
    assert!(plan.report().payback_runs.is_none() && plan.report().to_string().contains("was not measured"));
}

#[test]
fn a_few_hundred_evaluations_buy_a_better_net() {
    let model = |x: &[f64]| x.iter().rev().zip(0..).map(|(x, j)| x * 0.4f64.powi(j)).sum::<f64>().exp();
    let inputs = Inputs::Marginals(vec![Marginal::uniform(0.0, 1.0).unwrap(); 8]);
    let plan = Fit::new(inputs).log2_points(10).budget(64 * 8).run(model).unwrap();
    let plain = Integrator::fixed::<8, 10>(7).integrate(|x| model(x)).unwrap();
    assert!(plan.report().verdict == Verdict::Searched && plan.report().evaluations <= 512);
    assert!(
        2.0 * plan.integrator(7, Goal::Log2Points(10)).integrate(model).unwrap().standard_error < plain.standard_error
    );
}

/// The stored plan is of format 1, as all those of release 1.1 are, and gathers its points at `z[0] > 4`.
#[cfg(feature = "serde")]
#[test]
fn a_plan_with_no_search_for_regions_warns() {
    let model = |z: &[f64]| f64::from(z[0] > 4.0 || z[1] > 5.0);
    let old: prenet::Plan<Vec<u32>> = serde_json::from_str(include_str!("../data/plan-event-v1.json")).unwrap();
    assert_eq!(old.integrator(7, Goal::Log2Points(8)).integrate(model).unwrap().warning, Some(Warning::UnsearchedPlan));
    let new = Fit::new(Inputs::Normal(2)).log2_points(8).budget(1 << 16).limit(8.5).run(|z| z[0] > 4.0).unwrap();
    assert_eq!(crate::run(&new, |z| f64::from(z[0] > 4.0)).warning, None);
}
