//! On Cortex-M, prints the SysTick ticks and the stack bytes of a fill of 256 points: prenet's,
//! `sobol_burley`'s, then prenet's normals. Then the ticks of a loop of 200,000 instructions, and the sampler's size.

#![no_std]
#![no_main]

use core::hint::black_box;

use prenet::Sampler;
use prenet_probes::measure::{measure, report_loop, start_clock};
use prenet_probes::{D, fill_normals, fill_ours, fill_peer};

const PAINTED_WORDS: usize = 512;

fn run() -> u64 {
    start_clock();
    let (mut sampler, mut buffer) = (Sampler::<D>::new(7), [0.0; 256 * D]);
    measure(PAINTED_WORDS, || assert!(fill_ours(black_box(&mut sampler), black_box(&mut buffer))));
    measure(PAINTED_WORDS, || fill_peer(black_box(7), black_box(&mut buffer)));
    measure(PAINTED_WORDS, || assert!(fill_normals(black_box(&mut sampler), black_box(&mut buffer))));
    report_loop();
    size_of::<Sampler<D>>() as u64
}

prenet_probes::program!(run);
