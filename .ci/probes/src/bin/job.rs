//! On a Cortex-M4F, prints the SysTick ticks and the stack bytes of one estimate, the ticks of a loop of 200,000
//! instructions, and the bits of the estimate as an `f32`.

#![no_std]
#![no_main]

use core::hint::black_box;

use prenet::{Expectation, Inputs};
use prenet_probes::measure::{measure, report_loop, start_clock};

const PAINTED_WORDS: usize = 8192;

#[inline(never)]
fn job(seed: u64) -> Option<f32> {
    if cfg!(feature = "expectation") {
        let mut expectation = Expectation::for_dimension::<5>(Inputs::Uniform(5)).budget(black_box(1024)).seed(seed);
        Some(black_box(expectation.run(|x| x.iter().sum::<f64>()).ok()?).mean as f32)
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
