//! On a Cortex-M4F, prints the SysTick ticks and the stack bytes of one job, the ticks of a loop of 200,000
//! instructions, and the bits of the job's result as an `f32`. A feature chooses the job.

#![no_std]
#![no_main]

use core::fmt::Write;
use core::hint::black_box;

use prenet::{Estimate, Expectation, Inputs, Integrator, Outcomes, Sampler};
use prenet_probes::Printer;
use prenet_probes::measure::{measure, report_loop, start_clock};

#[path = "../../../../examples/firmware/src/calibration.rs"]
mod calibration;

const PAINTED_WORDS: usize = 8192;

/// The first value of an estimate, with no `f64` arithmetic.
fn value_of(estimate: Estimate) -> f32 {
    black_box(estimate).to_f32().0
}

fn expectation(seed: u64) -> Option<f32> {
    let mut expectation = Expectation::for_dimension::<5>(Inputs::Uniform(5)).budget(black_box(1024)).seed(seed);
    expectation.run(|x| x.iter().sum::<f64>()).ok().map(value_of)
}

/// The standard uncertainty, after all four statistics.
fn uncertainty_budget(seed: u64) -> Option<f32> {
    let calibration::Budget { mean, uncertainty, coverage } = calibration::uncertainty_budget(seed).ok()?;
    black_box((&mean, &coverage));
    Some(value_of(uncertainty))
}

fn integrate(seed: u64) -> Option<f32> {
    Integrator::fixed::<3, 8>(seed).integrate_f32(|&[x, y, z]| x * y + z).ok().map(value_of)
}

/// The whole numbers under 1,024, in a scattered order.
static RESULTS: [f32; 1024] = {
    let mut results = [0.0; 1024];
    let mut place = 0;
    while place < results.len() {
        results[place] = (place * 387 % results.len()) as f32;
        place += 1;
    }
    results
};

fn quantile() -> Option<f32> {
    Outcomes::from_replicates(black_box(&RESULTS), black_box(8)).ok()?.quantile(black_box(0.975)).ok().map(value_of)
}

fn replicates() -> Option<f32> {
    Estimate::from_replicates(black_box(&[0.0, 387.0, 774.0, 137.0, 524.0, 911.0, 274.0, 661.0])).ok().map(value_of)
}

/// Handles an error of any kind in the way that the features say, and gives 1.
fn failure(seed: u64) -> Option<f32> {
    let failed = black_box(Sampler::<3>::new(seed).seek(black_box(1 << 40)));
    if cfg!(feature = "panic") {
        black_box(Ok::<(), ()>(())).unwrap();
    }
    if cfg!(feature = "unwrap") {
        black_box(failed.or(Ok::<(), prenet::Error>(()))).unwrap();
    }
    if cfg!(feature = "print") {
        let mut printer = Printer(0);
        write!(printer, "{}", failed.err()?).ok()?;
        return (printer.0 > 0).then_some(1.0);
    }
    failed.is_err().then_some(1.0)
}

#[inline(never)]
fn job(seed: u64) -> Option<f32> {
    if cfg!(feature = "expectation") {
        expectation(seed)
    } else if cfg!(feature = "budget") {
        uncertainty_budget(seed)
    } else if cfg!(feature = "integrate") {
        integrate(seed)
    } else if cfg!(feature = "quantile") {
        quantile()
    } else if cfg!(feature = "replicates") {
        replicates()
    } else if cfg!(feature = "failure") {
        failure(seed)
    } else {
        None
    }
}

fn run() -> u64 {
    start_clock();
    let mut result = None;
    measure(PAINTED_WORDS, || result = job(black_box(7)));
    report_loop();
    result.map_or(0, f32::to_bits).into()
}

prenet_probes::program!(run);
