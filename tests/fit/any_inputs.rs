//! Plans and expectations on every kind of input, against exact moments.

use prenet::fit::Fit;
use prenet::transform::{Discrete, Marginal, QuantileTable};
use prenet::{Expectation, Goal, Inputs};

fn marginals(texts: &str) -> Inputs {
    Inputs::Marginals(texts.split(' ').map(|text| text.parse().unwrap()).collect())
}

/// Every law, a correlated group and a copula; and each input's mean.
pub fn mixed() -> (Inputs, Vec<f64>) {
    let logistic = QuantileTable::tabulate(|p| 3.0 + (p / (1.0 - p)).ln()).unwrap();
    let groups = vec![
        marginals("gamma:2.5,1 beta:2,6 student-t:5,location=1 pareto:4,3 weibull:1,10,location=1000 constant:-2"),
        marginals("poisson:3 poisson:1e8,scale=1e-8 binomial:10,0.3 geometric:0.25 truncated-normal:0,1,9,inf"),
        Inputs::Table(logistic),
        Inputs::Discrete(Discrete::weighted(&[-1.0, 5.0], &[2.0, 1.0], Vec::new()).unwrap()),
        Inputs::Correlated { mean: vec![1.0, 2.0], covariance: vec![4.0, 1.2, 1.2, 2.25] },
        Inputs::Copula { marginals: vec![marginals("uniform uniform")], correlation: vec![1.0, 0.5, 0.5, 1.0] },
    ];
    let means = vec![2.5, 0.25, 1.0, 4.0, 1010.0, -2.0, 3.0, 1.0, 3.0, 4.0, 9.108523, 3.0, 1.0, 1.0, 2.0, 0.5, 0.5];
    (Inputs::Joined(groups), means)
}

#[test]
fn each_input_has_its_mean_and_each_pair_its_covariance() {
    let (inputs, mut exact) = mixed();
    // Uniforms whose normals have the correlation r have the covariance asin(r / 2) / (2 pi).
    exact.extend([1.2 + 2.0, 0.25 + 0.25f64.asin() / std::f64::consts::TAU]);
    let moments = |x: &[f64]| [x, &[x[13] * x[14], x[15] * x[16]]].concat();
    let plan =
        Fit::new(inputs.clone()).log2_points(8).budget(1 << 16).run(|x| (x[0] / 4.0 + x[13] / 2.0).exp()).unwrap();
    assert!(plan.report().gains[0].ratio > 10.0 && plan.words()[0] == 2, "{}", plan.report());
    let planned = plan.integrator(7, Goal::Log2Points(12)).integrate(moments).unwrap();
    let unplanned = Expectation::new(inputs).budget(1 << 15).run(moments).unwrap();
    for estimates in [planned, unplanned] {
        for (estimate, exact) in estimates.iter().zip(&exact) {
            assert!((estimate.mean - exact).abs() < 2.5 * estimate.half_width + 1e-6, "{estimate} is not {exact}");
        }
    }
}

#[test]
fn a_plan_that_needs_nothing_new_is_in_format_1() {
    let version = |fit: Fit| fit.log2_points(6).budget(1 << 14).run(|x| (x[0] + x[1]).exp()).unwrap().words()[0];
    assert_eq!(version(Fit::new(Inputs::Uniform(2))), 1);
    assert_eq!(version(Fit::new(Inputs::Marginals(vec![Marginal::triangular(0.0, 1.0, 3.0).unwrap(); 2]))), 1);
    assert_eq!(version(Fit::new(Inputs::Normal(2)).limit(8.5)), 1);
    assert_eq!(version(Fit::new(Inputs::Normal(2)).limit(5.0)), 2);
}

#[cfg(feature = "serde")]
#[test]
fn format_2_opens_whole() {
    mod exported {
        include!("../data/plan-v2.rs");
    }
    let text = include_str!("../data/plan-v2.json");
    let plan: prenet::Plan<Vec<u32>> = serde_json::from_str(text).unwrap();
    assert!(plan == exported::PLAN && plan.allowance(0) > 0.0);
    assert_eq!(serde_json::to_string(&plan).unwrap(), text.split_whitespace().collect::<String>());
    let mut point = [0.0; 4];
    let weight = plan.sampler(7, [0; 4]).unwrap().draw_f64(&mut point).unwrap();
    assert_eq!((point, weight), ([2.444881304239434, 2.153687594495593, 0.0, 0.0], 1.966683011647069));

    // A format without field names reads by position, so each version must come back as it was.
    for plan in [plan, serde_json::from_str(include_str!("../data/plan-marginals-v1.json")).unwrap()] {
        let mut room = vec![0; 1 << 20];
        let bytes = postcard::to_slice(&plan, &mut room).unwrap();
        assert_eq!(postcard::from_bytes::<prenet::Plan<Vec<u32>>>(bytes).unwrap(), plan);
    }
}
