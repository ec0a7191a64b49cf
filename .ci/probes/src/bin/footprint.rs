//! The smallest program that draws points: its size and its symbols are measured.

#![no_std]
#![no_main]

use core::hint::black_box;

use prenet_probes::{D, fill_normals, fill_ours, fill_peer};

#[path = "../../../../examples/firmware/src/bin/asian/plan.rs"]
mod plan;

fn run() -> u64 {
    let mut buffer = [0.0; 32 * D];
    let (seed, out) = black_box((7, &mut buffer[..]));
    if cfg!(feature = "ours") {
        fill_ours(&mut prenet::Sampler::new(seed), out);
    } else if cfg!(feature = "peer") {
        fill_peer(seed as u32, out);
    } else if cfg!(feature = "normals") {
        fill_normals(&mut prenet::Sampler::new(seed), out);
    } else if cfg!(feature = "plan") {
        let _ =
            plan::PLAN.sampler(seed, [0; 32]).and_then(|mut sampler| sampler.fill_f32(out, black_box(&mut [0.0; 8])));
    }
    black_box(buffer)[9].to_bits().into()
}

prenet_probes::program!(run);
