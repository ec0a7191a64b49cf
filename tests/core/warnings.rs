//! Error bars that would be confidently wrong. `benches/coverage` measures the rates.

use prenet::estimate::{Status, Warning};
use prenet::transform::{inverse_normal, normal_cdf};
use prenet::{Estimate, Goal, Integrator};

fn runs(count: u64, goal: Goal, f: impl Fn(f64) -> f64) -> impl Iterator<Item = Estimate> {
    (0..count).map(move |seed| Integrator::adaptive::<1>(seed, goal).integrate(|&[u]| f(u)).unwrap())
}

#[test]
fn rare_events_and_missed_edges_are_found() {
    type Case = (Goal, f64, fn(f64) -> f64);
    let cases: [Case; 3] = [
        (Goal::Relative(1e-2), 1e-5, |u| f64::from(u < 1e-5)),
        (Goal::Absolute(1e-6), 0.25005, |u| f64::from(u < 0.25005)),
        (Goal::Relative(0.1), normal_cdf(-4.5), |u| f64::from(inverse_normal(u) > 4.5)),
    ];
    for (goal, exact, f) in cases {
        for estimate in runs(2, goal, f) {
            assert!(estimate.interval().contains(&exact), "{estimate} is not {exact}");
            assert_eq!((estimate.status, estimate.warning), (Status::Complete, None));
        }
    }
}

#[test]
fn no_variation_is_said_after_a_bounded_search() {
    let estimate = runs(1, Goal::Relative(1e-2), |u| f64::from(u < 1e-12)).next().unwrap();
    assert_eq!(
        (estimate.status, estimate.warning, estimate.evaluations()),
        (Status::NoVariation, Some(Warning::NoVariation), (1 << 22) + 64)
    );
    assert!(estimate.to_string().contains("take more points"));
    assert!(runs(3, Goal::Log2Points(6), |u| 0.0 * (u - 0.5)).all(|it| it.warning == Some(Warning::NoVariation)));
}

#[test]
fn heavy_tails_warn_on_either_side_and_at_any_offset() {
    let heavy: [fn(f64) -> f64; 4] =
        [|u| u.powf(-0.5), |u| u.powf(-0.9), |u| (3.0 * inverse_normal(u)).exp(), |u| 1e9 - (1.0 - u).powf(-0.6)];
    for f in heavy {
        assert!(runs(20, Goal::Log2Points(10), f).all(|estimate| estimate.warning == Some(Warning::HeavyTail)));
    }
}

#[test]
fn ordinary_integrands_raise_no_alarm_and_stop_at_once() {
    let ordinary: [fn(f64) -> f64; 6] = [
        |u| u,
        |u| inverse_normal(u).exp(),
        |u| inverse_normal(u).powi(2),
        |u| (3.0 * u - 0.7).clamp(0.0, 1.0),
        |u| -u.ln(),
        |u| (-(u - 0.3).powi(2) * 1e4).exp(),
    ];
    for (i, f) in ordinary.into_iter().enumerate() {
        assert!(runs(20, Goal::Absolute(0.1), f).all(|it| (it.warning, it.log2_points) == (None, 8)), "{i}");
    }
    assert!(runs(5, Goal::Absolute(1e-6), |u| u).all(|estimate| estimate.log2_points == 8));
}

#[test]
fn each_component_has_its_own_status() {
    let integrator = || Integrator::adaptive::<1>(7, Goal::Relative(1e-6)).budget(1 << 18);
    let [smooth, flat] = integrator().integrate(|&[u]| [u.exp(), 0.0]).unwrap();
    assert_eq!((Ok(smooth), flat.status), (integrator().integrate(|&[u]| u.exp()), Status::NoVariation));
    let [smooth, rough] = integrator().integrate(|&[u]| [u.exp(), inverse_normal(u).powi(2)]).unwrap();
    assert_eq!([smooth.status, rough.status], [Status::Complete, Status::BudgetSpent]);
}

#[test]
fn warnings_survive_parts_and_threads() {
    let (integrator, f) =
        (|| Integrator::fixed::<1, 10>(7).replicates(8), |&[u]: &[f64; 1]| [u.powf(-0.8), f64::from(u < 0.25001), 1.0]);
    let expected = integrator().integrate(f).unwrap();
    assert_eq!(expected.map(|it| it.warning), [Some(Warning::HeavyTail), None, Some(Warning::NoVariation)]);
    assert!(expected[1].interval().contains(&0.25001));
    let mut total = integrator().part(3..8, 0..1024, f).unwrap();
    total.merge(&integrator().part(0..3, 0..1024, f).unwrap()).unwrap();
    assert_eq!(integrator().finish(&total), Ok(expected));
    #[cfg(feature = "rayon")]
    assert_eq!(integrator().par_integrate(f), Ok(expected));
}

#[cfg(not(feature = "alloc"))]
#[test]
fn a_scalar_run_fits_in_6500_bytes() {
    assert!(size_of::<prenet::estimate::Run<prenet::Sampler<64>>>() <= 6500);
}
