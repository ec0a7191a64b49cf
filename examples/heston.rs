//! A Heston call with its Greeks, and the exposure profile of a forward, on all cores and with error bars.

use prenet::{Error, Outcomes, Paths};
use rayon::prelude::*;

const STEPS: usize = 252;
const PATHS: usize = 1 << 15;
/// The model advances so many paths together, so its loops vectorize and a block stays in the cache.
const BLOCK: usize = 64;
const STEPS_A_MONTH: usize = 21;
const STRIKE: f64 = 100.0;
/// The call's price by Heston's formula. Daily Euler steps add a bias, which no error bar includes.
const FORMULA: f64 = 7.6157;

#[derive(Clone, Copy)]
struct Heston {
    spot: f64,
    variance: f64,
    reversion: f64,
    long_variance: f64,
    volatility_of_variance: f64,
    correlation: f64,
}

const MARKET: Heston = Heston {
    spot: 100.0,
    variance: 0.04,
    reversion: 2.0,
    long_variance: 0.04,
    volatility_of_variance: 0.3,
    correlation: -0.7,
};

impl Heston {
    /// Each path's price at the end of each month, from a block of increments: `[step][factor][path]`.
    fn prices(&self, increments: &[f64]) -> Vec<[f64; BLOCK]> {
        const STEP: f64 = 1.0 / STEPS as f64;
        let (mut logs, mut variances) = ([self.spot.ln(); BLOCK], [self.variance; BLOCK]);
        let month = |increments: &[f64]| {
            for step in increments.chunks_exact(2 * BLOCK) {
                let (of_price, of_variance) = step.split_at(BLOCK);
                for path in 0..BLOCK {
                    let variance = variances[path].max(0.0);
                    logs[path] += variance.sqrt() * of_price[path] - 0.5 * variance * STEP;
                    variances[path] += self.reversion * (self.long_variance - variance) * STEP
                        + self.volatility_of_variance * variance.sqrt() * of_variance[path];
                }
            }
            logs.map(f64::exp)
        };
        increments.chunks_exact(STEPS_A_MONTH * 2 * BLOCK).map(month).collect()
    }
}

/// For one block of paths: the payoffs, their delta and their vega, and then each month's exposures.
fn results(increments: &[f64]) -> Vec<[f64; BLOCK]> {
    let payoffs = |market: Heston| market.prices(increments).last().unwrap().map(|price| (price - STRIKE).max(0.0));
    // Both sides of a difference take the same increments, so most of their noise cancels.
    let slope = |bumped: &dyn Fn(f64) -> Heston, bump: f64| {
        let (up, down) = (payoffs(bumped(bump)), payoffs(bumped(-bump)));
        std::array::from_fn(|path| (up[path] - down[path]) / (2.0 * bump))
    };
    let delta = slope(&|bump| Heston { spot: MARKET.spot + bump, ..MARKET }, 1.0);
    let vega = slope(&|bump| Heston { variance: (MARKET.variance.sqrt() + bump).powi(2), ..MARKET }, 0.01);
    let exposures = MARKET.prices(increments).into_iter().map(|month| month.map(|price| (price - STRIKE).max(0.0)));
    [payoffs(MARKET), delta, vega].into_iter().chain(exposures).collect()
}

fn main() -> Result<(), Error> {
    let times: Vec<f64> = (1..=STEPS).map(|step| step as f64 / STEPS as f64).collect();
    let covariance = [1.0, MARKET.correlation, MARKET.correlation, 1.0];
    // The seed scrambles the net, so that one run gives its own error bars.
    let paths = Paths::new(&times, 7)?.with_covariance(&covariance)?.scrambled();

    let room = || vec![0.0; paths.dimension() * BLOCK];
    let blocks = (0..PATHS / BLOCK).into_par_iter().map_init(room, |increments, block| {
        paths.fill_increments((block * BLOCK) as u64, increments).map(|()| results(increments))
    });
    let blocks = blocks.collect::<Result<Vec<_>, _>>()?;
    let column = |result: usize| blocks.iter().flat_map(|block| block[result]).collect::<Vec<f64>>();

    for (result, name) in ["price", "delta", "vega"].into_iter().enumerate() {
        println!("{name:<6}{}", Outcomes::from_scrambled(&column(result)[..])?.mean());
    }
    println!("The formula's price is {FORMULA}.\n\nmonth  {:<20}97.5% quantile", "mean exposure");
    for month in 1..=STEPS / STEPS_A_MONTH {
        let exposures = column(2 + month);
        let exposures = Outcomes::from_scrambled(&exposures[..])?;
        println!("{month:<7}{:<20}{}", exposures.mean().to_string(), exposures.quantile(0.975)?);
    }
    Ok(())
}
