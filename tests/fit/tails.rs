//! The mass that lies past the ends of the inputs.

use prenet::estimate::Warning;
use prenet::fit::Fit;
use prenet::transform::{Marginal, Tabulator};
use prenet::{Estimate, Expectation, Goal, Inputs};

fn is_wrong_in_silence(estimate: &Estimate, exact: f64) -> bool {
    (estimate.mean - exact).abs() > 3.0 * estimate.half_width && estimate.warning.is_none()
}

#[test]
fn a_map_does_not_hide_a_heavy_tail() {
    let (mut wrong, mut narrow) = (0, 0);
    for seed in 0..40 {
        let exponent = 0.5 + 0.49 * seed as f64 / 40.0;
        let pareto = Inputs::Marginals(vec![
            Marginal::pareto(1.0 / exponent, 1.0).unwrap(),
            Marginal::lognormal(0.0, 1.0).unwrap(),
        ]);
        let estimates = [
            Expectation::new(Inputs::Uniform(1)).seed(seed).run(|u| u[0].powf(-exponent)).unwrap(),
            Expectation::new(pareto).seed(seed).run(|x| x[0] * x[1] / 0.5f64.exp()).unwrap(),
        ];
        wrong += estimates.iter().filter(|own| is_wrong_in_silence(own, 1.0 / (1.0 - exponent))).count();
        narrow += estimates.iter().filter(|own| own.half_width < 0.01 * own.mean && own.warning.is_none()).count();
    }
    assert!(wrong <= 2 && narrow >= 30, "{wrong} of 80 are wrong, and {narrow} are narrow");
}

#[test]
fn a_model_with_no_mean_gets_a_warning() {
    for seed in 0..12 {
        assert!(Expectation::new(Inputs::Uniform(1)).seed(seed).run(|u| 1.0 / u[0]).unwrap().warning.is_some());
    }
    let on_plan = |seed| {
        let fit = Fit::new(Inputs::Uniform(1)).log2_points(8).budget(1 << 16).seed(seed);
        fit.run(|u| u[0].powf(-0.7)).unwrap().integrator(7, Goal::Log2Points(10)).integrate(|u| 1.0 / u[0]).unwrap()
    };
    let warnings: Vec<_> = (0..8).filter_map(|seed| on_plan(seed).warning).collect();
    assert!(warnings.len() >= 7 && warnings.contains(&Warning::TailCutOff), "{warnings:?}");
}

#[test]
fn a_plan_that_is_reused_allows_for_the_new_tail() {
    let plan = Fit::new(Inputs::Normal(1)).log2_points(8).budget(1 << 16).run(|z| z[0].exp()).unwrap();
    for (seed, spread) in (0..).zip([1.0, 2.0, 3.0, 3.5, 4.0, 4.5, 5.0, 6.0]) {
        let model = |z: &[f64]| (spread * z[0]).exp();
        let exact = (spread * spread / 2.0f64).exp();
        let integrator = || plan.integrator(seed, Goal::Log2Points(10));
        let by_integrator = integrator().integrate(model).unwrap();
        let in_f32 = integrator().integrate_f32(|z| (spread as f32 * z[0]).exp()).unwrap();
        let by_expectation = Expectation::with_plan(plan.view()).budget(1 << 14).seed(seed).run(model).unwrap();
        assert!(![by_integrator, in_f32, by_expectation].iter().any(|own| is_wrong_in_silence(own, exact)), "{spread}");
        assert_eq!(integrator().par_integrate(model), Ok(by_integrator));
    }
}

#[test]
fn the_end_of_a_table_and_the_least_float_count_too() {
    let table = Tabulator::new().digits(12).tabulate(|p| (1.0 - p).powf(-0.6)).unwrap();
    let estimate = Expectation::new(Inputs::Table(table)).budget(1 << 18).may_fit(false).run(|x| x[0]).unwrap();
    assert!(estimate.interval().contains(&2.5) && estimate.half_width < 0.5, "{estimate}");

    let tiny = || Expectation::new(Inputs::Marginals(vec![Marginal::gamma(0.001, 1000.0).unwrap()]));
    let logarithm = tiny().goal(Goal::Relative(1e-3)).run(|x| x[0].ln()).unwrap();
    assert_eq!(logarithm.warning, Some(Warning::TailCutOff), "{logarithm}");
    let bounded = tiny().goal(Goal::Relative(1e-4)).run(|x| (-x[0]).exp()).unwrap();
    assert!(bounded.warning.is_none() && bounded.interval().contains(&1001f64.powf(-0.001)), "{bounded}");
}

#[test]
fn a_discrete_output_has_no_tail_past_another_inputs_end() {
    let inputs = Inputs::Joined(["empirical:1,2,6", "gamma:0.001,1"].map(|text| text.parse().unwrap()).into());
    let estimate = Expectation::new(inputs).budget(4096).run(|x| x[0]).unwrap();
    assert!(estimate.warning.is_none() && estimate.half_width < 0.02, "{estimate}");
}

#[test]
fn an_end_in_the_bulk_counts_only_for_the_outputs_that_it_stops() {
    let inputs = Inputs::Joined(["uniform", "uniform", "gamma:0.001,1"].map(|text| text.parse().unwrap()).into());
    let model = |x: &[f64]| [x[0] * x[1], x[0] - x[2].ln()];
    let plan = Fit::new(inputs.clone()).log2_points(10).budget(1 << 14).run(|x| x[0] * x[1]).unwrap();
    let on_plan = plan.integrator(7, Goal::Log2Points(10)).integrate(model).unwrap();
    let for_budgets =
        [128, 4096, 1 << 16].map(|budget| Expectation::new(inputs.clone()).budget(budget).run(model).unwrap());
    for [product, logarithm] in for_budgets.into_iter().chain([on_plan]) {
        assert!(product.warning.is_none() && product.half_width < 0.02, "{product}");
        assert_eq!(logarithm.warning, Some(Warning::TailCutOff), "{logarithm}");
    }
}

/// From one value in twelve to one in 300 lies past the least `f64`. The mean of -ln is about 1 / shape + 0.58.
#[test]
fn a_small_pile_at_an_end_is_allowed_for() {
    for shape in [0.0035, 0.005, 0.0065, 0.008] {
        let inputs =
            Inputs::Marginals(vec![Marginal::uniform(0.0, 1.0).unwrap(), Marginal::gamma(shape, 1.0).unwrap()]);
        let estimate = Expectation::new(inputs).may_fit(false).budget(1 << 16).run(|x| x[0] - x[1].ln()).unwrap();
        assert!(estimate.interval().contains(&(1.0 / shape + 1.07)), "{shape}: {estimate}");
    }
}

#[test]
fn symmetric_regions_are_found_with_the_default_budget() {
    for seed in 0..6 {
        let estimate = Expectation::new(Inputs::Normal(2)).seed(seed).run(|z| (z[0] * z[1]).abs() > 11.0).unwrap();
        assert!((estimate.mean / 3.8171e-6 - 1.0).abs() < 0.1 && estimate.warning.is_none(), "{estimate}");
    }
}

#[test]
fn a_fit_takes_an_event_as_a_bool() {
    let fit = Fit::new(Inputs::Normal(2)).log2_points(8).budget(1 << 15);
    assert_eq!(fit.run(|z| z[0] > 3.0).unwrap(), fit.run(|z| f64::from(z[0] > 3.0)).unwrap());
}

/// Nearly all of its mean lies in a share of 1e-4 of the points, and most of its values are under 1e-300.
#[test]
fn a_gamma_of_a_tiny_shape_has_its_mean_or_a_warning() {
    for seed in 0..2 {
        let tiny = || Expectation::new("gamma:3e-5,1".parse().unwrap()).seed(seed);
        let estimate = tiny().goal(Goal::Relative(0.01)).run(|x| x[0]).unwrap();
        assert!((estimate.mean / 3e-5 - 1.0).abs() < 0.02 && estimate.evaluations() < 1 << 24, "{estimate}");
        for mut too_short in [tiny().budget(1000), tiny().goal(Goal::Absolute(1e-6))] {
            assert!(!is_wrong_in_silence(&too_short.run(|x| x[0]).unwrap(), 3e-5), "{seed}");
        }
    }
}
