//! Whatever a constructor accepts can be drawn, and is right.

use prenet::transform::Marginal;
use prenet::{Expectation, Goal, Inputs};

fn marginal(text: &str) -> Marginal {
    text.parse().unwrap()
}

/// The values are mpmath's, at 400 digits.
#[test]
fn a_truncated_normal_is_right_near_its_bounds_and_far_out() {
    for (arguments, p, expected) in [
        ("0,1,0,inf", 1e-16, 1.2533141373155e-16),
        ("0,1,0,inf", 1e-100, 1.2533141373155e-100),
        ("0,1,0,inf", 3e-6, 3.75994241195536e-6),
        ("-3,1,0,2", 2e-5, 6.09056801815923e-6),
        ("1,1,-1,0", 1.0 - 1e-12, -5.61646933935153e-13),
        ("-100,1,0,inf", 1e-30, 9.99900029985011e-33),
        ("-36,1,0,inf", 0.999, 0.191227267670455),
        ("0,1,100,101", 0.3, 100.003566329291),
        ("0,1,100,101", 1.0 - f64::EPSILON / 2.0, 100.366659219205),
        ("0,1,-41,-40", 1e-9, -40.514454265262),
        ("0,1,50,50.001", 0.7, 50.000694715231),
    ] {
        let value = marginal(&format!("truncated-normal:{arguments}")).quantile(p);
        assert!((value / expected - 1.0).abs() < 1e-12, "{arguments} at {p}: {value:e}");
    }
}

#[test]
fn lopsided_betas_rise_and_mirror_each_other() {
    assert!(marginal("beta:1e15,1e-6").quantile(0.3) > 1.0 - 1e-15);
    let shapes = [1e-6, 1e-3, 2.0, 1e6, 1e11, 1e15];
    for (a, b) in shapes.into_iter().flat_map(|a| shapes.map(|b| (a, b))).filter(|&(a, b)| f64::min(a, b) < 1e7) {
        let (beta, mirrored) = (Marginal::beta(a, b).unwrap(), Marginal::beta(b, a).unwrap());
        let probabilities = [2f64.powi(-40), 2f64.powi(-10), 0.3125, 0.6875, 1.0 - 2f64.powi(-10)];
        let values = probabilities.map(|p| beta.quantile(p));
        assert!(values.is_sorted(), "{beta}: {values:?}");
        for (p, value) in probabilities.into_iter().zip(values) {
            assert!((value + mirrored.quantile(1.0 - p) - 1.0).abs() < 1e-8, "{beta} at {p}");
            // By Markov's inequality, from both ends.
            assert!(value * (1.0 - p) <= a / (a + b) && (1.0 - value) * p <= b / (a + b) + 1e-15, "{beta} at {p}");
        }
    }
}

#[test]
fn an_expectation_takes_the_extreme_families() {
    for (text, mean, tolerance) in [
        ("beta:1e-4,1e-4", 0.5, 1e-3),
        ("truncated-normal:0,1,100,101", 100.009998, 1e-6),
        ("gamma:1e15,1", 1e15, 1e4),
        ("beta:1e12,3e12", 0.25, 1e-10),
        ("gamma:2,1,location=1e9", 1e9 + 2.0, 1e-3),
        ("poisson:1e15", 1e15, 1e4),
        ("categorical:1,3", 0.75, 1e-3),
    ] {
        let estimate = Expectation::new(text.parse().unwrap()).goal(Goal::Absolute(tolerance)).run(|x| x[0]).unwrap();
        assert!((estimate.mean - mean).abs() < 2.0 * tolerance, "{text}: {estimate}");
    }
}

#[test]
fn huge_shapes_are_drawn_as_their_own_quantiles_say() {
    for text in ["gamma:1e7,2", "beta:1e7,5e8"] {
        let drawn = |inputs: Inputs| {
            let mut points = Vec::new();
            let _ = Expectation::new(inputs).budget(64).may_fit(false).run(|x| (points.push(x[0]), 0.0).1).unwrap();
            points
        };
        let (own, uniforms) = (marginal(text), drawn(Inputs::Uniform(1)));
        let spread = own.quantile(0.75) - own.quantile(0.25);
        for (value, p) in drawn(text.parse().unwrap()).into_iter().zip(uniforms) {
            assert!((value - own.quantile(p)).abs() < 1e-9 * spread, "{text} at {p}");
        }
    }
}

#[test]
fn a_normal_with_no_spread_is_told_of_constants() {
    crate::assert_says("normal:3,0".parse::<Inputs>().err(), "constant:");
    crate::assert_says("empirical:1,x".parse::<Inputs>().err(), "take numbers");
}

#[cfg(all(feature = "fit", feature = "serde"))]
#[test]
fn a_plan_of_format_3_keeps_its_points() {
    let text = include_str!("../data/plan-v3.json");
    let plan: prenet::Plan<Vec<u32>> = serde_json::from_str(text).unwrap();
    assert!(plan.words()[0] == 3 && serde_json::to_string(&plan).unwrap() == text);
    let estimate = plan.integrator(7, Goal::Log2Points(8)).warp(false).integrate(|x| x[0] + x[1].exp()).unwrap();
    crate::assert_unbiased(estimate, 1.0 + 0.5f64.exp());
    assert_eq!(estimate.mean.to_bits(), 0x4005305e2d2db0c3);
    assert!(plan.to_c("p").contains("#error \"no table holds beta:"));
}
