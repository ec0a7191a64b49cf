//! Six Markov chains. The result of each is the mean of its `value` after the last step.

use prenet::Seed;
use prenet::simulate::{Draw, Ensemble};
use rand::Rng;

pub trait Chain<const KEYS: usize, const DRAWS: usize>: Copy + Default {
    const NAME: &str;
    const STEPS: usize;

    fn advance(&mut self, rng: &mut impl Rng);

    /// `None` once the chain has ended.
    fn keys(&self) -> Option<[f64; KEYS]>;

    fn value(&self) -> f64;

    /// One chain's value.
    fn run(rng: &mut impl Rng) -> f64 {
        let mut chain = Self::default();
        for _ in 0..Self::STEPS {
            if chain.keys().is_some() {
                chain.advance(rng);
            }
        }
        chain.value()
    }

    /// The mean value of an ensemble of `count` chains.
    fn run_ensemble(count: usize, seed: Seed) -> Result<f64, prenet::Error> {
        let mut chains = vec![Self::default(); count];
        let mut ensemble = Ensemble::<KEYS, DRAWS>::new(seed);
        for _ in 0..Self::STEPS {
            ensemble.step(&mut chains, Self::keys, |chain, rng| chain.advance(rng))?;
        }
        Ok(chains.iter().map(Self::value).sum::<f64>() / count as f64)
    }
}

/// The mean wait of 100 customers at one server that is busy 80% of the time, by Lindley's recursion.
#[derive(Clone, Copy, Default)]
pub struct Queue {
    wait: f64,
    total: f64,
}

impl Chain<1, 2> for Queue {
    const NAME: &str = "queue";
    const STEPS: usize = 100;

    fn advance(&mut self, rng: &mut impl Rng) {
        self.wait = f64::max(self.wait + 0.8 * rng.exponential() - rng.exponential(), 0.0);
        self.total += self.wait;
    }

    fn keys(&self) -> Option<[f64; 1]> {
        Some([self.wait])
    }

    fn value(&self) -> f64 {
        self.total / Self::STEPS as f64
    }
}

/// A call at the money that is knocked out if the price closes a tenth down on any day of a year.
#[derive(Clone, Copy, Default)]
pub struct Barrier {
    log_return: f64,
}

impl Chain<1, 1> for Barrier {
    const NAME: &str = "barrier";
    const STEPS: usize = 252;

    fn advance(&mut self, rng: &mut impl Rng) {
        let day = 1.0 / Self::STEPS as f64;
        self.log_return += 0.03 * day + 0.2 * day.sqrt() * rng.normal();
    }

    fn keys(&self) -> Option<[f64; 1]> {
        (self.log_return >= 0.9f64.ln()).then_some([self.log_return])
    }

    fn value(&self) -> f64 {
        100.0 * self.log_return.exp_m1().max(0.0)
    }
}

/// The share of light that passes a slab of thickness 2, which scatters 90% of what it meets, in any direction.
#[derive(Clone, Copy, Default)]
pub struct Slab {
    depth: f64,
    flights: i32,
}

impl Chain<1, 2> for Slab {
    const NAME: &str = "slab";
    const STEPS: usize = 40;

    fn advance(&mut self, rng: &mut impl Rng) {
        let direction = 2.0 * rng.uniform() - 1.0;
        self.depth += if self.flights == 0 { 1.0 } else { direction } * rng.exponential();
        self.flights += 1;
    }

    fn keys(&self) -> Option<[f64; 1]> {
        (0.0..=2.0).contains(&self.depth).then_some([self.depth])
    }

    fn value(&self) -> f64 {
        if self.depth > 2.0 { 0.9f64.powi(self.flights - 1) } else { 0.0 }
    }
}

/// The cost of 60 weeks of a stock that is refilled to 60 when it falls under 20.
#[derive(Clone, Copy, Default)]
pub struct Stock {
    sold_since_refill: f64,
    cost: f64,
}

impl Stock {
    pub const DEMAND: f64 = 12.0;

    /// The week's cost, and what has been sold since the last refill after it.
    pub fn week(sold: f64) -> (f64, f64) {
        let level = 60.0 - sold;
        let holding_or_shortage = if level > 0.0 { 0.1 * level } else { -2.0 * level };
        if level < 20.0 { (holding_or_shortage + 10.0, 0.0) } else { (holding_or_shortage, sold) }
    }
}

impl Chain<1, 1> for Stock {
    const NAME: &str = "stock";
    const STEPS: usize = 60;

    fn advance(&mut self, rng: &mut impl Rng) {
        let demand = rng.poisson(Self::DEMAND).expect("the demand is a valid mean");
        let (cost, sold) = Self::week(self.sold_since_refill + demand as f64);
        *self = Self { sold_since_refill: sold, cost: self.cost + cost };
    }

    fn keys(&self) -> Option<[f64; 1]> {
        Some([-self.sold_since_refill])
    }

    fn value(&self) -> f64 {
        self.cost
    }
}

/// A call at the money on the mean of 32 prices.
#[derive(Clone, Copy, Default)]
pub struct Asian {
    log_return: f64,
    sum: f64,
}

impl Chain<2, 1> for Asian {
    const NAME: &str = "asian";
    const STEPS: usize = 32;

    fn advance(&mut self, rng: &mut impl Rng) {
        let step = 1.0 / Self::STEPS as f64;
        self.log_return += 0.005 * step + 0.3 * step.sqrt() * rng.normal();
        self.sum += self.log_return.exp();
    }

    fn keys(&self) -> Option<[f64; 2]> {
        Some([self.log_return, self.sum])
    }

    fn value(&self) -> f64 {
        100.0 * f64::max(self.sum / Self::STEPS as f64 - 1.0, 0.0)
    }
}

/// A call at the money under Heston's stochastic variance, by Euler's scheme with full truncation.
#[derive(Clone, Copy, Default)]
pub struct Heston {
    log_return: f64,
    excess_variance: f64,
}

impl Chain<2, 2> for Heston {
    const NAME: &str = "heston";
    const STEPS: usize = 16;

    fn advance(&mut self, rng: &mut impl Rng) {
        const USUAL_VARIANCE: f64 = 0.04;
        let step = 1.0 / Self::STEPS as f64;
        let variance = f64::max(USUAL_VARIANCE + self.excess_variance, 0.0);
        let deviation = (variance * step).sqrt();
        let price_shock = rng.normal();
        let variance_shock = -0.6 * price_shock + 0.8 * rng.normal();
        self.log_return += (0.05 - variance / 2.0) * step + deviation * price_shock;
        self.excess_variance += 2.0 * (USUAL_VARIANCE - variance) * step + 0.3 * deviation * variance_shock;
    }

    fn keys(&self) -> Option<[f64; 2]> {
        Some([self.log_return, self.excess_variance])
    }

    fn value(&self) -> f64 {
        100.0 * self.log_return.exp_m1().max(0.0)
    }
}
