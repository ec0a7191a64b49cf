//! Normals, boxes and paths.

use prenet::transform::{Bounds, BridgeStep, BrownianBridge, CorrelatedNormals, Limits, PrincipalComponents};
use prenet::transform::{inverse_normal, to_normals};
use prenet::{Error, Integrator};

#[test]
fn quantiles_match_high_precision_values() {
    let lines: Vec<_> = include_str!("../data/normal-quantiles.txt").lines().skip(1).collect();
    assert!(lines.len() > 200);
    for (p, z) in lines.iter().map(|line| line.split_once(' ').unwrap()) {
        let error = inverse_normal(p.parse().unwrap()) / z.parse::<f64>().unwrap() - 1.0;
        assert!(error.abs() < 2e-15, "{p}: {error:e}");
    }
    assert_eq!([0.0, 0.5, 1.0].map(inverse_normal), [f64::NEG_INFINITY, 0.0, f64::INFINITY]);
    assert!([-0.1, 1.1, f64::NAN].map(inverse_normal).iter().all(|z| z.is_nan()));
}

#[test]
fn a_value_outside_the_cube_changes_nothing() {
    let mut values = [0.3, 0.4, 1.0];
    assert!(matches!(to_normals(&mut values), Err(Error::Invalid { value: 1.0, .. })));
    assert_eq!(values, [0.3, 0.4, 1.0]);
}

/// A linear map of normals has the covariance A A^T, where column j of A answers normal j alone.
fn assert_covariance<const D: usize>(apply: impl Fn([f64; D]) -> [f64; D], expected: impl Fn(usize, usize) -> f64) {
    let centre = apply([0.5; D]);
    let columns: [[f64; D]; D] =
        std::array::from_fn(|j| apply(std::array::from_fn(|i| if i == j { 0.9 } else { 0.5 })));
    for (a, b) in (0..D).flat_map(|a| (0..D).map(move |b| (a, b))) {
        let covariance = columns.iter().map(|column| (column[a] - centre[a]) * (column[b] - centre[b])).sum::<f64>()
            / inverse_normal(0.9).powi(2);
        assert!((covariance - expected(a, b)).abs() < 2e-12, "{a} {b}");
    }
}

#[test]
fn correlated_normals_have_the_mean_and_covariance_given() {
    let covariance = [4.0, 1.0, -0.5, 1.0, 2.0, 0.3, -0.5, 0.3, 1.0];
    let normals = CorrelatedNormals::new(&[1.0, 2.0, 3.0], &covariance, [0.0; 9]).unwrap();
    let apply = |mut point: [f64; 3]| normals.apply(&mut point).map(|()| point).unwrap();
    assert_eq!(apply([0.5; 3]), [1.0, 2.0, 3.0]);
    assert_covariance(apply, |a, b| covariance[3 * a + b]);
}

#[test]
fn bad_covariances_are_refused() {
    let new = |covariance: [f64; 4]| CorrelatedNormals::new(&[0.0; 2], &covariance, [0.0; 5]).unwrap_err();
    assert!(matches!(new([1.0, 2.0, 2.0, 1.0]), Error::NotPositiveDefinite { row: 1, .. }));
    assert!(matches!(new([1.0, 1.000001, 1.000001, 1.0]), Error::NotPositiveDefinite { row: 1, .. }));
    assert!(matches!(new([0.0, 0.1, 0.1, 1.0]), Error::NotPositiveDefinite { row: 1, .. }));
    assert!(matches!(new([-1.0, 0.0, 0.0, 1.0]), Error::NotPositiveDefinite { row: 0, .. }));
    assert!(matches!(new([1.0, 0.0, 0.5, 1.0]), Error::NotSymmetric { .. }));
    assert!(matches!(new([1.0, 0.0, 0.0, f64::NAN]), Error::Invalid { .. }));
    assert!(CorrelatedNormals::new(&[0.0; 2], &[1.0, 0.0, 0.0, 1.0], [0.0; 4]).is_err());
}

#[test]
fn a_bridge_has_the_covariance_of_brownian_motion() {
    let times = [0.1, 0.25, 1.0, 1.5, 1.6, 3.0, 7.0];
    let bridge = BrownianBridge::new(&times, [BridgeStep::default(); 8]).unwrap();
    let apply = |point: [f64; 7]| {
        let mut path = [0.0; 7];
        bridge.apply(&point, &mut path).map(|()| path).unwrap()
    };
    assert_covariance(apply, |a, b| times[a.min(b)]);
    for times in [&[][..], &[-1.0], &[0.0, 0.0], &[1.0, 1.0], &[1.0, f64::INFINITY], &[f64::NAN]] {
        assert!(BrownianBridge::new(times, [BridgeStep::default(); 8]).is_err());
    }
}

#[test]
fn bad_boxes_are_refused() {
    assert!(
        Bounds::new(&[1.0], &[0.0]).is_err()
            && Bounds::new(&[0.0], &[f64::INFINITY]).is_err()
            && Bounds::new(&[0.0], &[1.0, 2.0]).is_err()
    );
    assert!(Bounds::new(&[0.0; 2], &[1.0; 2]).unwrap().apply(&mut [0.5; 3]).is_err());
}

fn both_factors<const D: usize>(entry: impl Fn(usize, usize) -> f64 + Copy) {
    let covariance: Vec<f64> = (0..D * D).map(|e| entry(e / D, e % D)).collect();
    let normals = CorrelatedNormals::new(&[1.0; D], &covariance, [0.0; 2000]).unwrap();
    assert_covariance(|mut point: [f64; D]| normals.apply(&mut point).map(|()| point).unwrap(), entry);
    let components = PrincipalComponents::new(&[1.0; D], &covariance, [0.0; 2000]).unwrap();
    assert_covariance(principal::<D>(&components), entry);
}

fn principal<const D: usize>(components: &PrincipalComponents<[f64; 2000]>) -> impl Fn([f64; D]) -> [f64; D] {
    |point| {
        let mut out = [0.0; D];
        components.apply(&point, &mut out).map(|()| out).unwrap()
    }
}

#[test]
fn covariances_of_low_rank_are_accepted() {
    both_factors::<2>(|_, _| 1.0);
    both_factors::<2>(|a, b| [0.1, 0.3, 0.3, 0.9][2 * a + b]);
    both_factors::<3>(|a, b| if a == b { a as f64 } else { 0.0 });
    both_factors::<12>(|a, b| (1..=3).map(|k| ((a * k) as f64).sin() * ((b * k) as f64).sin()).sum());
    // The eigenvalues of a Gaussian kernel fade into rounding.
    both_factors::<40>(|a, b| (-(a.abs_diff(b) as f64 / 15.0).powi(2)).exp());

    let mut point = [0.9, 0.1];
    CorrelatedNormals::new(&[0.0; 2], &[1.0; 4], [0.0; 5]).unwrap().apply(&mut point).unwrap();
    assert_eq!(point, [inverse_normal(0.9); 2]);
}

#[test]
fn principal_paths_have_the_covariance_and_eigenvalues_of_brownian_motion() {
    let variances = |times: [f64; 6]| {
        let components = PrincipalComponents::brownian(&times, [0.0; 2000]).unwrap();
        assert_covariance(principal::<6>(&components), |a, b| times[a.min(b)]);
        let path = |k: usize| principal::<6>(&components)(std::array::from_fn(|i| if i == k { 0.9 } else { 0.5 }));
        (0..6).map(|k| path(k).iter().map(|x| (x / inverse_normal(0.9)).powi(2)).sum()).collect::<Vec<f64>>()
    };
    for (k, variance) in variances([1.0, 2.0, 3.0, 4.0, 5.0, 6.0]).into_iter().enumerate() {
        let eigenvalue = 0.25 / ((2 * k + 1) as f64 * std::f64::consts::PI / 26.0).sin().powi(2);
        assert!((variance / eigenvalue - 1.0).abs() < 1e-12);
    }
    // From numpy.linalg.eigvalsh.
    let known = [8.2893939105, 2.4933188344, 0.2814459247, 0.0887958183, 0.0470455121, 0.0];
    let found = variances([0.0, 0.1, 1.0, 1.5, 1.6, 7.0]);
    assert!(found.iter().zip(known).all(|(found, known)| (found - known).abs() < 1e-9), "{found:?}");
}

#[test]
fn a_bridge_from_time_zero_is_the_same_path_after_a_zero() {
    let (mut with_zero, mut without) = ([9.0; 6], [9.0; 5]);
    let (times, point) = ([0.0, 0.3, 1.0, 2.0, 2.5, 4.0], [0.9, 0.2, 0.7, 0.4, 0.01, 0.6]);
    let bridge = |times: &[f64]| BrownianBridge::new(times, [BridgeStep::default(); 6]).unwrap();
    bridge(&times).apply(&point, &mut with_zero).unwrap();
    bridge(&times[1..]).apply(&point[..5], &mut without).unwrap();
    assert_eq!((with_zero[0], &with_zero[1..]), (0.0, &without[..]));
    bridge(&[0.0]).apply(&point[..5], &mut without).unwrap();
    assert_eq!(without, [0.0; 5]);
}

#[test]
fn limits_may_be_reversed_or_infinite() {
    // The density 1 / (1 + x^2) has the antiderivative atan.
    let ends = [f64::NEG_INFINITY, -2.0, 0.5, f64::INFINITY];
    for (from, to) in ends.iter().flat_map(|&from| ends.map(|to| ([from], [to]))) {
        let limits = Limits::new(&from, &to).unwrap();
        let f = |&(mut x): &[f64; 1]| limits.apply(&mut x).unwrap() / (1.0 + x[0] * x[0]);
        let mean = Integrator::fixed::<1, 12>(7).integrate(f).unwrap().mean;
        assert!((mean - (to[0].atan() - from[0].atan())).abs() < 1e-6, "{from:?} {to:?}");
    }
}

#[test]
fn errors_name_the_coordinate() {
    let errors = [
        Bounds::new(&[0.0, 0.0, 1.0], &[1.0, 1.0, 0.0]).unwrap_err(),
        Limits::new(&[0.0; 3], &[1.0, 1.0, f64::NAN]).unwrap_err(),
        Limits::new(&[0.0, 0.0, -1e308], &[1e308; 3]).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.to_string().contains("coordinate 2")));
}
