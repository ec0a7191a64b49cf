//! Estimates from replicates, and quantiles.

use prenet::simulate::{Draw, Stream, Streams};
use prenet::transform::Marginal;
use prenet::{Estimate, Outcomes, Seed};

use crate::assert_says;

/// The half width is `scipy.stats.t(4).ppf(0.975) * scipy.stats.sem(means)`.
#[test]
fn replicates_give_students_interval() {
    let estimate = Estimate::from_replicates(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap();
    assert!(estimate.mean == 3.0 && (estimate.half_width - 1.9632431614775607).abs() < 1e-9);
    assert!(Estimate::from_replicates(&[2.0; 8]).unwrap().warning.is_some());
    assert_says(Estimate::from_replicates(&[1.0]).err(), "two or more");
    assert_says(Estimate::from_replicates(&[1.0, f64::NAN]).err(), "replicate 1");
}

#[test]
fn a_quantile_of_replicates_is_the_order_statistic_of_all() {
    let values: Vec<f64> = (0..1000).map(|i| f64::from(i * 387 % 1000) - 500.0).collect();
    let outcomes = Outcomes::from_replicates(&values, 10).unwrap();
    for (p, expected) in [(0.01, -491.0), (0.5, -1.0), (0.9, 399.0), (0.9005, 400.0)] {
        assert_eq!(outcomes.quantile(p).unwrap().mean, expected);
    }
}

#[test]
fn intervals_of_quantiles_cover() {
    const PROBABILITIES: [f64; 2] = [0.5, 0.99];
    let sum_of_ten = |stream: &mut Stream<'_>| (0..10).map(|_| stream.exponential()).sum::<f64>();
    let count = |stream: &mut Stream<'_>| (0..3).map(|_| stream.poisson(10.0).unwrap() as f64).sum::<f64>();
    type Simulator = fn(&mut Stream<'_>) -> f64;
    let cases: [(Simulator, _); 2] =
        [(sum_of_ten, Marginal::gamma(10.0, 1.0).unwrap()), (count, Marginal::poisson(30.0).unwrap())];
    for (run, law) in cases {
        let mut covered = [0; 2];
        for seed in 0..200 {
            let replicate = |number| {
                let mut streams = Streams::fixed::<8, 8>(Seed::new(seed, number));
                (0..256).map(move |index| run(&mut streams.stream(index).unwrap()))
            };
            let outcomes = Outcomes::from_replicates((0..32).flat_map(replicate).collect::<Vec<_>>(), 32).unwrap();
            let estimates = PROBABILITIES.map(|p| outcomes.quantile(p).unwrap());
            for i in 0..2 {
                covered[i] += u32::from(estimates[i].interval().contains(&law.quantile(PROBABILITIES[i])));
            }
        }
        println!("{law}: {covered:?} of 200");
        assert!(covered.iter().all(|&count| count >= 184), "{law}: {covered:?} of 200");
    }
}
