//! Ensembles against exact values, and their errors.

use prenet::simulate::{Draw, DynEnsemble, Ensemble, Stream, scratch_len};
use prenet::transform::Marginal;
use prenet::{Estimate, Seed};
use rand::Rng;

use crate::chains::{Chain, Stock};
use crate::{assert_says, assert_unbiased};

fn estimate(seed: u64, mut replicate: impl FnMut(Seed) -> f64) -> Estimate {
    Estimate::from_replicates(&(0..32).map(|number| replicate(Seed::new(seed, number))).collect::<Vec<_>>()).unwrap()
}

/// The mean of the squared sum of `KEYS` walks, each after 20 steps, is 20 `KEYS`.
fn walks<const KEYS: usize, const DRAWS: usize>(seed: Seed, count: usize) -> f64 {
    let (mut chains, mut ensemble) = (vec![[0.0; KEYS]; count], Ensemble::<KEYS, DRAWS>::new(seed));
    for _ in 0..20 {
        ensemble.step(&mut chains, |chain| *chain, |chain, rng| *chain = chain.map(|x| x + rng.normal())).unwrap();
    }
    assert_eq!(ensemble.draws_past_net(), (20 * count * KEYS.saturating_sub(DRAWS)) as u64);
    chains.iter().map(|chain| chain.iter().sum::<f64>().powi(2)).sum::<f64>() / count as f64
}

#[test]
fn any_number_of_keys_is_unbiased_and_gains() {
    fn check<const KEYS: usize, const DRAWS: usize>(least_gain: f64) {
        let truth = 20.0 * KEYS as f64;
        [1, 2, 8]
            .into_iter()
            .for_each(|count| assert_unbiased(estimate(1, |seed| walks::<KEYS, DRAWS>(seed, count)), truth));
        let estimate = estimate(7, |seed| walks::<KEYS, DRAWS>(seed, 2048));
        assert_unbiased(estimate, truth);
        let gain = 2.0 * truth * truth / (32.0 * 2048.0) / estimate.standard_error.powi(2);
        assert!(gain > least_gain, "{KEYS} keys gain {gain}");
    }
    check::<1, 1>(100.0);
    check::<1, 40>(100.0);
    check::<2, 2>(20.0);
    check::<3, 3>(5.0);
    check::<4, 4>(2.5);
    check::<4, 1>(0.5);
}

/// By carrying the distribution of what has been sold from week to week.
fn exact_cost_of_stock() -> f64 {
    let (mut chances, mut total) = ([0.0; 41], 0.0);
    chances[0] = 1.0;
    for _ in 0..Stock::STEPS {
        let mut next = [0.0; 41];
        for (sold, chance) in (0..).zip(chances) {
            let mut mass = chance * (-Stock::DEMAND).exp();
            for demand in 0..80 {
                let (cost, sold) = Stock::week(f64::from(sold + demand));
                total += mass * cost;
                next[sold as usize] += mass;
                mass *= Stock::DEMAND / f64::from(demand + 1);
            }
        }
        chances = next;
    }
    total
}

#[test]
fn intervals_cover_for_a_chain_full_of_ties() {
    let truth = exact_cost_of_stock();
    assert_unbiased(estimate(7, |seed| Stock::run_ensemble(1024, seed).unwrap()), truth);
    let covers =
        |&seed: &u64| estimate(seed, |seed| Stock::run_ensemble(16, seed).unwrap()).interval().contains(&truth);
    let covered = (0..300).filter(covers).count();
    println!("{covered} of 300");
    assert!(covered >= 276, "{covered} of 300");
}

/// A fair walk from 3 takes 3 times 7 steps on average to reach 0 or 10.
#[test]
fn chains_that_end_are_left_alone() {
    let duration = |seed| {
        let (mut purses, mut ensemble, mut steps) = ([3.0; 256], Ensemble::<1, 1>::new(seed), 0);
        let key = |&purse: &f64| (0.0 < purse && purse < 10.0).then_some([purse]);
        let bet = |purse: &mut f64, rng: &mut Stream<'_>| *purse += (rng.uniform() - 0.5).signum();
        while let advanced @ 1.. = ensemble.step(&mut purses, key, bet).unwrap() {
            steps += advanced;
        }
        assert!(purses.iter().all(|&purse| purse == 0.0 || purse == 10.0));
        steps as f64 / 256.0
    };
    assert_unbiased(estimate(7, duration), 21.0);
}

/// For x' = 0.9 x + Z and y = x + Z, from x = 0.
#[test]
fn a_filters_likelihood_is_kalmans() {
    let observed = [0.4, -0.7, 0.9, 1.8, 1.1, 2.3, 0.6, -0.2, -1.4, -0.5];
    let density =
        |error: f64, variance: f64| (-0.5 * error * error / variance).exp() / (std::f64::consts::TAU * variance).sqrt();
    let (mut mean, mut variance, mut exact) = (0.0, 1.0, 1.0);
    for y in observed {
        exact *= density(y - mean, variance + 1.0);
        let gain = variance / (variance + 1.0);
        (mean, variance) = (0.9 * (mean + gain * (y - mean)), 0.81 * gain + 1.0);
    }
    let likelihood = |seed, count| {
        let (mut particles, mut ensemble) = (vec![0.0; count], Ensemble::<1, 1>::new(seed));
        let advance = |x: &mut f64, rng: &mut Stream<'_>| *x = 0.9 * *x + rng.normal();
        ensemble.step(&mut particles, |&x| [x], advance).unwrap();
        let step = |y: f64| ensemble.resample_step(&mut particles, |&x| [x], |x| density(y - x, 1.0), advance).unwrap();
        observed.map(step).iter().product::<f64>()
    };
    let many = estimate(7, |seed| likelihood(seed, 1024));
    assert_unbiased(many, exact);
    assert!(many.standard_error < 1e-3 * exact);
    let few: Vec<f64> = (0..20_000).map(|replicate| likelihood(Seed::new(7, replicate), 8)).collect();
    assert_unbiased(Estimate::from_replicates(&few).unwrap(), exact);
}

#[test]
fn resampling_gives_each_chain_its_share() {
    let weight = |&chain: &u32| f64::from(chain % 4) * 1e-200;
    let mut chains: Vec<u32> = (0..256).collect();
    let mean = Ensemble::<1, 1>::new(7).resample_step(&mut chains, |&i| [f64::from(i % 4)], weight, |_, _| ()).unwrap();
    assert!((mean / 1.5e-200 - 1.0).abs() < 1e-9);
    for class in 0..4 {
        let count = chains.iter().filter(|&chain| chain % 4 == class).count() as f64;
        assert!((count - 256.0 * f64::from(class) / 6.0).abs() < 2.0 * f64::from(class.min(1)) + 1e-9);
    }
}

#[test]
fn a_refused_step_changes_nothing() {
    let advance = |x: &mut f64, rng: &mut Stream<'_>| *x += rng.normal();
    let start: Vec<f64> = (0..64).map(f64::from).collect();
    let (mut chains, mut ensemble) = (start.clone(), Ensemble::<1, 1>::new(7));
    assert_says(
        ensemble.step(&mut chains[..48], |&x| [x], advance).err(),
        "48 chains: it needs a power of two, such as 64",
    );
    assert_says(ensemble.step(&mut chains[..0], |&x| [x], advance).err(), "0 chains");
    assert_says(
        ensemble.step(&mut chains, |&x| [(62.0 - x).sqrt()], advance).err(),
        "chain 63, counted from 0, is NaN",
    );
    type Weight = fn(&f64) -> f64;
    let weights: [(Weight, _); 4] =
        [(|x| 60.0 - x, "chain 61"), (|_| 0.0, "the largest weight is 0"), (|x| 1.0 / x, "inf"), (|_| f64::NAN, "NaN")];
    for (weight, words) in weights {
        assert_says(ensemble.resample_step(&mut chains, |&x| [x], weight, advance).err(), words);
    }
    let too_little = [0; scratch_len(1, 1, 64) - 1];
    assert!(Ensemble::<1, 1>::with_scratch(7, too_little).step(&mut chains, |&x| [x], advance).is_err());
    assert_eq!(chains, start);

    let mut fresh = start.clone();
    ensemble.step(&mut chains, |&x| [x], advance).unwrap();
    Ensemble::<1, 1>::new(7).step(&mut fresh, |&x| [x], advance).unwrap();
    assert_eq!(chains, fresh);
}

#[test]
fn every_kind_of_ensemble_gives_the_same_bits() {
    let gamma = Marginal::gamma(2.0, 1.0).unwrap();
    let advance = |chain: &mut [f64; 2], rng: &mut Stream<'_>| {
        *chain = [chain[0] + rng.draw(&gamma), f64::from(rng.next_u32() % 3) + rng.uniform().round()];
    };
    let mut owning = Ensemble::<2, 2>::new(7);
    let mut lent = Ensemble::<2, 2>::with_scratch(7, [u64::MAX; scratch_len(2, 2, 128)]);
    let mut dynamic = DynEnsemble::<2, _>::new(2, 7, Vec::new()).unwrap();
    let mut chains = [[[0.0; 2]; 128]; 3];
    // The number of chains may change from step to step.
    for count in [128, 128, 16, 128] {
        owning.step(&mut chains[0][..count], |chain| *chain, advance).unwrap();
        lent.step(&mut chains[1][..count], |chain| *chain, advance).unwrap();
        dynamic.step(&mut chains[2][..count], |chain| Some(*chain), advance).unwrap();
    }
    assert!(chains[0] == chains[1] && chains[0] == chains[2]);
}

#[test]
fn an_ensemble_with_no_keys_moves_as_one_whose_keys_all_tie() {
    let advance = |x: &mut f64, rng: &mut Stream<'_>| *x += rng.normal() * rng.uniform();
    let (mut keyless, mut tied) = (Ensemble::<0, 2>::new(7), Ensemble::<1, 2>::new(7));
    let (mut chains, mut twins) = ([0.0; 128], [0.0; 128]);
    for _ in 0..4 {
        assert_eq!(keyless.step(&mut chains, |_| (), advance), tied.step(&mut twins, |_| [0.0], advance));
    }
    assert_eq!(chains, twins);
    let positive = chains.iter().filter(|&&x| x > 0.0).count();
    assert_eq!(keyless.step(&mut chains, |&x| (x > 0.0).then_some(()), advance), Ok(positive));
}

#[test]
fn with_no_keys_each_chain_has_its_share_of_children_to_within_one_and_on_average() {
    const SEEDS: u32 = 2000;
    let weight = |&place: &usize| [0.0, 0.3, 1.0, 2.7, 1e-3][place % 5];
    for count in [1 << 1, 1 << 6] {
        let total: f64 = (0..count).map(|place| weight(&place)).sum();
        let mut excesses = vec![0.0; count];
        for seed in 0..SEEDS {
            let mut chains: Vec<usize> = (0..count).collect();
            Ensemble::<0, 1>::new(u64::from(seed)).resample_step(&mut chains, |_| (), weight, |_, _| {}).unwrap();
            for (place, sum) in excesses.iter_mut().enumerate() {
                let children = chains.iter().filter(|&&parent| parent == place).count() as f64;
                let excess = children - count as f64 * weight(&place) / total;
                assert!(excess.abs() < 1.0, "{seed}");
                *sum += excess / f64::from(SEEDS);
            }
        }
        assert!(excesses.iter().all(|excess| excess.abs() < 0.045), "{excesses:?}");
    }
}
