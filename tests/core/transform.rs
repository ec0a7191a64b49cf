//! Normals, boxes and paths.

use prenet::Error;
use prenet::transform::{Bounds, BridgeStep, BrownianBridge, CorrelatedNormals, inverse_normal, to_normals};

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
        assert!((covariance - expected(a, b)).abs() < 1e-13, "{a} {b}");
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
    assert!(matches!(new([0.1, 0.3, 0.3, 0.9]), Error::NotPositiveDefinite { row: 1, .. }));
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
    for times in [&[][..], &[0.0], &[1.0, 1.0], &[1.0, f64::INFINITY], &[f64::NAN]] {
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
