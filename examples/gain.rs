//! The same model and the same number of evaluations, on pseudorandom points and on prenet's.

use prenet::simulate::Draw;
use prenet::{Error, Expectation, Inputs};
use rand::SeedableRng;

fn model(x: &[f64]) -> f64 {
    (x[0] + x[1] + x[2]).exp()
}

/// The root mean square error of twenty estimates, each from its own seed.
fn typical_error(estimate: impl Fn(u64) -> Result<f64, Error>) -> Result<f64, Error> {
    const SEEDS: u64 = 20;
    let exact = (std::f64::consts::E - 1.0).powi(3);
    let squares = (0..SEEDS).map(|seed| estimate(seed).map(|mean| (mean - exact).powi(2)));
    Ok((squares.sum::<Result<f64, Error>>()? / SEEDS as f64).sqrt())
}

fn main() -> Result<(), Error> {
    println!("The error in the mean of exp(x + y + z):");
    println!("evaluations  Monte Carlo  prenet");
    for budget in [1_000, 10_000, 100_000] {
        let monte_carlo = typical_error(|seed| {
            let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
            let values = (0..budget).map(|_| model(&[rng.uniform(), rng.uniform(), rng.uniform()]));
            Ok(values.sum::<f64>() / budget as f64)
        })?;
        let ours =
            typical_error(|seed| Ok(Expectation::new(Inputs::Uniform(3)).budget(budget).seed(seed).run(model)?.mean))?;
        println!("{budget:>11}  {monte_carlo:>11.0e}  {ours:>6.0e}");
        assert!(100.0 * ours < monte_carlo);
    }
    Ok(())
}
