//! An Asian call on the geometric mean of 16 prices, for which there is a closed form.
//! Its payoff has a kink, so a table does about as well as scrambled Sobol'. See `asian_plan`.

mod common;

use prenet::transform::{BridgeStep, BrownianBridge};

const DATES: usize = 16;
const SPOT: f64 = 100.0;
const STRIKE: f64 = 100.0;
const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.2;

fn main() -> Result<(), prenet::Error> {
    let times: [f64; DATES] = std::array::from_fn(|i| (i + 1) as f64 / DATES as f64);
    let bridge = BrownianBridge::new(&times, [BridgeStep::default(); DATES])?;
    let mean_of = |values: &[f64]| values.iter().sum::<f64>() / DATES as f64;
    let log_mean = SPOT.ln() + (RATE - VOLATILITY * VOLATILITY / 2.0) * mean_of(&times);
    let payoff = |point: &[f64; DATES]| {
        let mut path = [0.0; DATES];
        bridge.apply(point, &mut path).expect("a sampler's points are inside the cube");
        (-RATE).exp() * ((log_mean + VOLATILITY * mean_of(&path)).exp() - STRIKE).max(0.0)
    };

    // The logarithm of the geometric mean is normal, so Black and Scholes' argument applies.
    let deviation = VOLATILITY * mean_of(&times.map(|s| mean_of(&times.map(|t| s.min(t))))).sqrt();
    let cdf = |z: f64| libm::erfc(-z / 2f64.sqrt()) / 2.0;
    let d = (log_mean - STRIKE.ln()) / deviation;
    let exact = (-RATE).exp() * ((log_mean + deviation * deviation / 2.0).exp() * cdf(d + deviation) - STRIKE * cdf(d));
    common::compare::<DATES, 12>(exact, payoff)
}
