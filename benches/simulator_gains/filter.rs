//! A bootstrap particle filter for a stochastic volatility model: x' = 0.95 x + 0.25 Z, y = exp(x / 2) Z.

use prenet::simulate::{Draw, Ensemble};
use prenet::{Error, Seed};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

pub const STEPS: usize = 100;
const PERSISTENCE: f64 = 0.95;
const SHOCK: f64 = 0.25;

fn first_state(normal: f64) -> f64 {
    SHOCK / (1.0 - PERSISTENCE * PERSISTENCE).sqrt() * normal
}

fn next_state(x: f64, normal: f64) -> f64 {
    PERSISTENCE * x + SHOCK * normal
}

fn density(y: f64, x: f64) -> f64 {
    (-0.5 * (x + y * y * (-x).exp())).exp() / std::f64::consts::TAU.sqrt()
}

pub fn observations(rng: &mut impl Rng) -> Vec<f64> {
    let mut x = first_state(rng.normal());
    let observe = |_| {
        let y = (x / 2.0).exp() * rng.normal();
        x = next_state(x, rng.normal());
        y
    };
    (0..STEPS).map(observe).collect()
}

pub fn log_likelihood_by_ensemble(observations: &[f64], count: usize, seed: Seed) -> Result<f64, Error> {
    let (mut particles, mut ensemble) = (vec![0.0; count], Ensemble::<1, 1>::new(seed));
    ensemble.step(&mut particles, |&x| [x], |x, rng| *x = first_state(rng.normal()))?;
    let mut sum = 0.0;
    for &y in observations {
        let weight = |&x: &f64| density(y, x);
        sum +=
            ensemble.resample_step(&mut particles, |&x| [x], weight, |x, rng| *x = next_state(*x, rng.normal()))?.ln();
    }
    Ok(sum)
}

/// With pseudorandom moves and systematic resampling.
pub fn usual_log_likelihood(observations: &[f64], count: usize, rng: &mut impl Rng) -> f64 {
    let mut particles: Vec<f64> = (0..count).map(|_| first_state(rng.sample(StandardNormal))).collect();
    let mut sum = 0.0;
    for &y in observations {
        let weights: Vec<f64> = particles.iter().map(|&x| density(y, x)).collect();
        let mean = weights.iter().sum::<f64>() / count as f64;
        sum += mean.ln();
        let mut children = Vec::with_capacity(count + 1);
        let mut credit = rng.random::<f64>();
        for (&x, weight) in particles.iter().zip(weights) {
            credit += weight / mean;
            while credit >= 1.0 {
                children.push(next_state(x, rng.sample(StandardNormal)));
                credit -= 1.0;
            }
        }
        // Rounding can leave one child more or less.
        children.resize(count, particles[count - 1]);
        particles = children;
    }
    sum
}
