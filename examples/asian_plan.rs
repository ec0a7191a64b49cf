//! An Asian call, written step by step with no bridge: fit a plan once, export it, and price with it.
//!
//! It writes `asian.json`, `asian.rs` and `asian.h` to `target`, for `examples/c` and `examples/firmware`.

use std::fs;

use prenet::fit::{Fit, Inputs};
use prenet::transform::inverse_normal;
use prenet::{Goal, Integrator, Plan};

const DATES: usize = 32;
const RATE: f64 = 0.05;

/// The discounted payoff on the mean price over a year, from one normal for each step.
fn call(shocks: &[f64], strike: f64, volatility: f64) -> f64 {
    let step = 1.0 / DATES as f64;
    let (mut price, mut total) = (100.0, 0.0);
    for shock in shocks {
        // libm's exponential is the same everywhere, and so then is the plan.
        price *= libm::exp((RATE - volatility * volatility / 2.0) * step + volatility * step.sqrt() * shock);
        total += price;
    }
    libm::exp(-RATE) * (total * step - strike).max(0.0)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Once, on a desktop.
    // The model works at any depth in the tails, and a plan with no limit is smaller in flash.
    let fit = Fit::new(Inputs::Normal(DATES)).limit(8.5).log2_points(12).budget(1 << 20).seed(1);
    let fitted = fit.run(|shocks| call(shocks, 100.0, 0.3))?;
    println!("{}\n", fitted.report());
    fs::create_dir_all("target")?;
    fs::write("target/asian.json", serde_json::to_string(&fitted)?)?;
    fs::write("target/asian.rs", fitted.to_rust())?;
    fs::write("target/asian.h", fitted.to_c("asian"))?;

    // Ever after, also with other parameters.
    let plan: Plan<Vec<u32>> = serde_json::from_str(&fs::read_to_string("target/asian.json")?)?;
    let plan = plan.for_dimension(DATES)?;
    println!("| strike | volatility | with the plan | without | gain in variance |\n|---|---|---|---|---|");
    for (strike, volatility) in [(100.0, 0.3), (80.0, 0.3), (120.0, 0.3), (100.0, 0.1), (100.0, 0.5), (115.0, 0.15)] {
        let model = |shocks: &[f64]| call(shocks, strike, volatility);
        let with = plan.integrator(7, Goal::Log2Points(12)).integrate(model)?;
        let without = Integrator::fixed::<DATES, 12>(7).integrate(|point| model(&point.map(inverse_normal)))?;
        let gain = (without.standard_error / with.standard_error).powi(2);
        println!("| {strike} | {volatility} | {with} | {without} | {gain:.0} |");
        assert!((with.mean - without.mean).abs() < 2.0 * without.half_width && gain > 87.0);
    }
    Ok(())
}
