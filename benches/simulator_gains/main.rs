//! What streams and ensembles gain over plain Monte Carlo, on one thread.
//!
//! Each cell has two gains: Monte Carlo's variance over ours, and the same for variance times run time. The
//! argument is the number of replicates; with the default of 200, a gain is good to about 20%.

mod beacons;
mod chains;
mod filter;
mod simulators;
mod tracking;

use std::process::Command;
use std::time::Instant;

use chains::Chain;
use prenet::simulate::{Stream, Streams};
use prenet::{Estimate, Seed};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use simulators::Simulator;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const LOG2_RUNS: u32 = 12;
const RUNS: usize = 1 << LOG2_RUNS;
const FEW_RUNS: usize = 1 << 8;

/// The variance of one replicate's result, and the seconds that it takes.
#[derive(Clone, Copy)]
struct Cost {
    variance: f64,
    seconds: f64,
}

impl Cost {
    /// Also returns the estimate from all the replicates.
    fn measure(replicates: u64, replicate: impl FnMut(Seed) -> Result<f64>) -> Result<(Self, Estimate)> {
        let start = Instant::now();
        let results = (0..replicates).map(|number| Seed::new(7, number)).map(replicate).collect::<Result<Vec<_>>>()?;
        let seconds = start.elapsed().as_secs_f64() / replicates as f64;
        let estimate = Estimate::from_replicates(&results)?;
        Ok((Self { variance: estimate.standard_error.powi(2) * replicates as f64, seconds }, estimate))
    }

    /// Of the mean of one run. The spread of single runs gives it more exactly than that of replicates.
    fn of_monte_carlo(replicates: u64, mut run: impl FnMut(&mut Xoshiro256PlusPlus) -> f64) -> Result<Self> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(7);
        Ok(Self::measure(replicates * 1024, |_| Ok(run(&mut rng)))?.0)
    }

    fn of_streams<const D: usize>(
        replicates: u64,
        run: impl Fn(&mut Stream<'_>) -> Result<f64>,
    ) -> Result<(Self, Estimate)> {
        Self::measure(replicates, |seed| {
            let mut streams = Streams::fixed::<D, LOG2_RUNS>(seed);
            (0..RUNS as u64).map(|index| Ok(run(&mut streams.stream(index)?)? / RUNS as f64)).sum()
        })
    }

    /// Of the mean of so many independent runs.
    fn repeated(self, runs: usize) -> Self {
        Self { variance: self.variance / runs as f64, seconds: self.seconds * runs as f64 }
    }

    fn gains_over(self, baseline: Self) -> [f64; 2] {
        let by_variance = baseline.variance / self.variance;
        [by_variance, by_variance * baseline.seconds / self.seconds]
    }
}

fn cell(gains: [f64; 2]) -> String {
    gains.map(|gain| format!("{gain:.*}", usize::from(gain < 10.0))).join(", ")
}

fn simulator_row<const D: usize, S: Simulator>(simulator: &S, replicates: u64) -> Result {
    let baseline = Cost::of_monte_carlo(replicates, |rng| simulator.on_rand_distr(rng))?.repeated(RUNS);
    let (unchanged, _) = Cost::of_streams::<D>(replicates, |stream| Ok(simulator.on_rand_distr(stream)))?;
    let (inverted, estimate) = Cost::of_streams::<D>(replicates, |stream| Ok(simulator.by_inversion(stream)?))?;
    let [unchanged, inverted] = [unchanged, inverted].map(|cost| cell(cost.gains_over(baseline)));
    println!("| {} | {D} | {unchanged} | {inverted} | {estimate} | {} |", S::NAME, S::MEAN);
    Ok(())
}

/// Prints the row, and returns its three cells.
fn chain_row<const KEYS: usize, const DRAWS: usize, const ALL_DRAWS: usize, C: Chain<KEYS, DRAWS>>(
    replicates: u64,
) -> Result<[[f64; 2]; 3]> {
    let baseline = Cost::of_monte_carlo(replicates, C::run)?;
    let (stream, _) = Cost::of_streams::<ALL_DRAWS>(replicates, |stream| Ok(C::run(stream)))?;
    let (few, _) = Cost::measure(replicates, |seed| Ok(C::run_ensemble(FEW_RUNS, seed)?))?;
    let (many, _) = Cost::measure(replicates, |seed| Ok(C::run_ensemble(RUNS, seed)?))?;
    let gains =
        [(stream, RUNS), (few, FEW_RUNS), (many, RUNS)].map(|(cost, runs)| cost.gains_over(baseline.repeated(runs)));
    let nanoseconds = [baseline.seconds, many.seconds / RUNS as f64].map(|seconds| 1e9 * seconds / C::STEPS as f64);
    let cells = gains.map(cell).join(" | ");
    println!("| {} | {KEYS} | {cells} | {:.0} | {:.0} |", C::NAME, nanoseconds[0], nanoseconds[1]);
    Ok(gains)
}

fn chain_rows(replicates: u64) -> Result {
    let rows = [
        chain_row::<1, 2, 200, chains::Queue>(replicates)?,
        chain_row::<1, 1, 252, chains::Barrier>(replicates)?,
        chain_row::<1, 2, 80, chains::Slab>(replicates)?,
        chain_row::<1, 1, 60, chains::Stock>(replicates)?,
        chain_row::<2, 1, 32, chains::Asian>(replicates)?,
        chain_row::<2, 2, 32, chains::Heston>(replicates)?,
    ];
    let mean = |column: usize, kind: usize| {
        rows.iter().map(|row| row[column][kind]).product::<f64>().powf(1.0 / rows.len() as f64)
    };
    let cells = [0, 1, 2].map(|column| cell([mean(column, 0), mean(column, 1)]));
    println!("| geometric mean | | {} | | |", cells.join(" | "));
    Ok(())
}

/// `None` unless `python3` has the package.
fn particles_package(observations: &[f64], count: usize, replicates: u64) -> Option<Cost> {
    let output = Command::new("python3")
        .args(["-c", include_str!("race_particles.py"), &count.to_string(), &replicates.to_string()])
        .args(observations.iter().map(f64::to_string))
        .output()
        .ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    let (variance, seconds) = text.trim().split_once(' ')?;
    Some(Cost { variance: variance.parse().ok()?, seconds: seconds.parse().ok()? })
}

fn filter_row(count: usize, replicates: u64) -> Result {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(7);
    let observed = filter::observations(&mut rng);
    let (usual, _) = Cost::measure(replicates, |_| Ok(filter::usual_log_likelihood(&observed, count, &mut rng)))?;
    let (ours, _) = Cost::measure(replicates, |seed| Ok(filter::log_likelihood_by_ensemble(&observed, count, seed)?))?;
    let nanoseconds = |cost: Cost| 1e9 * cost.seconds / (count * filter::STEPS) as f64;
    let cells = |cost: Cost| format!("{} | {:.0}", cell(cost.gains_over(usual)), nanoseconds(cost));
    let peer = particles_package(&observed, count, replicates).map_or("not installed | ".to_owned(), cells);
    println!("| {count} | {:.0} | {} | {peer} |", nanoseconds(usual), cells(ours));
    Ok(())
}

fn main() -> Result {
    let replicates =
        std::env::args().skip(1).find(|argument| argument != "--bench").map_or(Ok(200), |text| text.parse())?;
    println!("Each cell: the gain in variance, then the gain in variance times run time.\n");
    println!("| simulator, 2^12 runs | coordinates | `rand_distr` unchanged | by inversion | estimate | known mean |");
    println!("|---|---|---|---|---|---|");
    simulator_row::<256, _>(&simulators::Queue, replicates)?;
    simulator_row::<32, _>(&simulators::Slab, replicates)?;
    simulator_row::<32, _>(&simulators::Insurance::new()?, replicates)?;
    simulator_row::<1024, _>(&simulators::Basket::new()?, replicates)?;

    println!(
        "\n| chain | keys | streams, 2^12 | ensemble, 2^8 | ensemble, 2^12 | ns a step, pseudorandom | ns, ensemble |"
    );
    println!("|---|---|---|---|---|---|---|");
    chain_rows(replicates)?;

    println!("\n| particles | ns a step, pseudorandom | ensemble | ns | `particles` | ns |\n|---|---|---|---|---|---|");
    [FEW_RUNS, RUNS].into_iter().try_for_each(|count| filter_row(count, replicates))?;
    tracking::print_table(replicates)
}
