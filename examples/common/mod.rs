//! Runs one integral three ways, at the same cost, against its known value.

use prenet::{Error, Goal, Integrator, Sampler, Scramble, tables};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

const SEED: u64 = 7;

/// Prints prenet, scrambled Sobol' and Monte Carlo, and panics if one is far from `exact`.
pub fn compare<const D: usize, const LOG2_POINTS: u32>(exact: f64, f: impl Fn(&[f64; D]) -> f64) -> Result<(), Error> {
    let ours = Integrator::fixed::<D, LOG2_POINTS>(SEED).integrate(&f)?;

    // `sequence` is a scramble of Sobol', so scrambling it again is scrambling Sobol'.
    let sampler = Sampler::<D>::with_net(tables::sequence::<D>().scrambled(Scramble::Owen)?, SEED)?;
    let sobol = Integrator::new(sampler, SEED, Goal::Log2Points(LOG2_POINTS)).warp(false).integrate(&f)?;

    let mut rng = Xoshiro256PlusPlus::seed_from_u64(SEED);
    let mut random = || f(&std::array::from_fn(|_| (f64::from(rng.next_u32()) + 0.5) / 2f64.powi(32)));
    let values: Vec<f64> = (0..ours.evaluations()).map(|_| random()).collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let half_width =
        1.96 * (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt();

    println!("{count} evaluations in {D} dimensions\n{:<18}{exact:.12e}", "exact");
    for (name, mean, half_width) in [
        ("prenet", ours.mean, ours.half_width),
        ("scrambled Sobol'", sobol.mean, sobol.half_width),
        ("Monte Carlo", mean, half_width),
    ] {
        println!("{name:<18}{mean:.12e} ± {half_width:.1e}, error {:.1e}", (mean - exact).abs());
        assert!((mean - exact).abs() < 2.0 * half_width, "{name} misses the known value");
    }
    Ok(())
}
