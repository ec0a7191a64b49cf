//! How often the nominal 95% interval holds the true value, over 1,000 seeds.
//! It fails if the default number of replicates covers under 92% at a fixed size or 90% adaptively.

use std::f64::consts::{E, PI};

use prenet::{Error, Goal, Integrator, Sampler};

const RUNS: u64 = 1000;
/// The last is the default.
const REPLICATES: [Option<u32>; 4] = [Some(4), Some(8), Some(16), None];

fn row<const D: usize>(name: &str, exact: f64, tolerance: f64, f: impl Fn(&[f64; D]) -> f64) -> Result<(), Error> {
    let coverage = |integrator: &dyn Fn(u64) -> Integrator<Sampler<D>>, floor: f64| {
        let mut cells = Vec::new();
        for replicates in REPLICATES {
            let mut hits = 0.0;
            for integrator in (0..RUNS).map(integrator) {
                let integrator = if let Some(count) = replicates { integrator.replicates(count) } else { integrator };
                hits += f64::from(integrator.integrate(&f)?.interval().contains(&exact));
            }
            let percent = 100.0 * hits / RUNS as f64;
            assert!(replicates.is_some() || percent >= floor, "{name}: the default covers {percent}%");
            cells.push(format!("{percent:.1}"));
        }
        Ok::<_, Error>(cells.join(" / "))
    };
    let fixed = coverage(&Integrator::fixed::<D, 10>, 92.0)?;
    let adaptive = coverage(&|seed| Integrator::adaptive::<D>(seed, Goal::Absolute(tolerance)), 90.0)?;
    println!("| {name} | {D} | {fixed} | {tolerance:e} | {adaptive} |");
    Ok(())
}

fn main() -> Result<(), Error> {
    println!(
        "| integrand | dimension | 2^10 points: R = 4 / 8 / 16 / 32 | tolerance | adaptive: R = 4 / 8 / 16 / 32 |\n|---|---|---|---|---|"
    );
    row::<3>("smooth: exp(x + y + z)", (E - 1.0).powi(3), 3e-6, |[x, y, z]| (x + y + z).exp())?;
    row::<6>("smooth: product of (1/2 + x)", 1.0, 1e-4, |point| point.iter().map(|x| 0.5 + x).product())?;
    row::<2>("kinked: abs(x - y)", 1.0 / 3.0, 1e-5, |[x, y]| (x - y).abs())?;
    row::<4>("kinked: max(sum - 2, 0)", 7.0 / 30.0, 1e-4, |point| (point.iter().sum::<f64>() - 2.0).max(0.0))?;
    row::<2>("jump: inside the circle", PI / 4.0, 1e-3, |[x, y]| f64::from(x * x + y * y < 1.0))?;
    row::<3>("jump: x + y + z < 1", 1.0 / 6.0, 1.5e-3, |[x, y, z]| f64::from(x + y + z < 1.0))?;
    row::<2>("jump along the axes: x < 0.3, y < 0.7", 0.21, 2e-4, |&[x, y]| f64::from(x < 0.3 && y < 0.7))
}
