//! Each family against SciPy, and discrete distributions against their definition.

use prenet::transform::{Atom, Discrete, Marginal, inverse_normal, normal_quantile_f32};
use prenet::{Sampler, Seed};

use crate::assert_says;

const PROBABILITIES: [f64; 9] = [1e-100, 1e-15, 1e-6, 0.01, 0.31, 0.62, 0.99, 1.0 - 1e-6, 1.0 - 1e-15];

#[test]
fn the_quantiles_are_scipys() {
    let mut wrong = Vec::new();
    for line in include_str!("../data/families.txt").lines().filter(|line| !line.starts_with('#')) {
        let (name, values) = line.split_once(' ').unwrap();
        let marginal: Marginal = name.parse().unwrap();
        assert_eq!(marginal.to_string().parse(), Ok(marginal));
        for (p, text) in PROBABILITIES.into_iter().zip(values.split(' ')) {
            let (found, expected) = (marginal.quantile(p), text.parse::<f64>().unwrap());
            // Under the least normal float, digits are lost.
            if (found - expected).abs() > 1e-11 * expected.abs() + f64::MIN_POSITIVE {
                wrong.push(format!("{name} at {p:e}: {found:e} for {expected:e}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn quantiles_rise_for_any_parameters() {
    for case in 0..400 {
        let uniform = |j| (Seed::new(1, case).word(j) >> 11) as f64 / 2f64.powi(53);
        let shape = |j| 10f64.powf(14.0 * uniform(j) - 5.0);
        let marginals = [
            Marginal::gamma(shape(0), 1.0),
            Marginal::beta(shape(0), shape(1)),
            Marginal::student_t(shape(0)),
            Marginal::poisson(shape(0)),
            Marginal::binomial(shape(0) as u64, uniform(1)),
            Marginal::geometric(uniform(1)),
        ];
        for marginal in marginals.map(Result::unwrap) {
            let values = PROBABILITIES.map(|p| marginal.quantile(p));
            assert!(values.is_sorted() && values[0] >= marginal.quantile(0.0), "{marginal}: {values:?}");
        }
    }
}

#[test]
fn bad_parameters_are_named() {
    assert_says(Marginal::gamma(0.0, 1.0).err(), "the shape is 0");
    assert_says(Marginal::binomial(5, 1.5).err(), "the chance is 1.5");
    assert_says(Marginal::poisson(f64::NAN).err(), "the mean is NaN");
    assert_says("binomial:2.5,0.5".parse::<Marginal>().err(), "a whole number");
    assert_says(Marginal::normal(0.0, 1.0).unwrap().scaled(-1.0).err(), "the scale is -1");
    assert_says(Discrete::categorical(&[1.0, -2.0], Vec::new()).err(), "weight 1, counted from 0, is -2");
    assert_says(Discrete::categorical(&[0.0, 0.0], Vec::new()).err(), "the sum of the weights is 0");
    assert_says(Discrete::empirical(&[], Vec::new()).err(), "the number of values");
    assert!(Discrete::empirical(&[1.0, 2.0], [Atom::default(); 1]).is_err());
}

#[test]
fn a_discrete_quantile_is_the_first_value_with_enough_weight() {
    for case in 0..100 {
        let word = |j: usize| Seed::new(2, case).word(j);
        let count = 1 + word(0) as usize % 40;
        let values: Vec<f64> = (0..count).map(|i| (word(2 * i + 1) % 20) as f64).collect();
        let weights: Vec<f64> = (0..count).map(|i| (word(2 * i + 2) % 4 + u64::from(i == 0)).pow(5) as f64).collect();
        let discrete = Discrete::weighted(&values, &weights, Vec::new()).unwrap();
        let weight_up_to = |x: f64| values.iter().zip(&weights).filter(|(v, _)| **v <= x).map(|(_, w)| w).sum::<f64>();
        for [p] in Sampler::<1>::new(case).take(200).chain([[1.0]]) {
            let expected = (0..20).map(f64::from).find(|&x| weight_up_to(x) >= p * weight_up_to(20.0));
            assert_eq!(Some(discrete.quantile(p)), expected);
        }
    }
}

#[test]
fn the_f32_normal_takes_f32_points() {
    let mut points = [0.0; 1000];
    Sampler::<1>::new(7).fill_f32(&mut points).unwrap();
    assert!(points.into_iter().all(|p| (f64::from(normal_quantile_f32(p)) - inverse_normal(p.into())).abs() < 1e-6));
}
