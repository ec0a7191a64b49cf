//! The smallest program that draws points: its size and its symbols are measured.

#![no_std]
#![no_main]

use core::hint::black_box;

use prenet::simulate::{Draw, Ensemble, Streams, scratch_len};
use prenet_probes::{D, fill_normals, fill_ours, fill_peer};

#[path = "../../../../examples/firmware/src/bin/asian/plan.rs"]
mod plan;

fn draw_each_kind(rng: &mut impl Draw) -> f32 {
    let is_rare = rng.uniform_f32() < black_box(0.1);
    rng.uniform_f32() + if is_rare { rng.exponential_f32() } else { rng.normal_f32() }
}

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
    } else if cfg!(feature = "stream") {
        if let Ok(mut stream) = Streams::fixed::<D, 8>(seed).stream(black_box(5)) {
            out.fill_with(|| draw_each_kind(&mut stream));
        }
    } else if cfg!(feature = "ensemble") {
        let mut ensemble = Ensemble::<1, 4>::with_scratch(seed, [0; scratch_len(1, 4, 32 * D)]);
        let _ = ensemble.resample_step(out, |&x| [x], |&x| 1.0 + x * x, |x, rng| *x += draw_each_kind(rng));
    }
    black_box(buffer)[9].to_bits().into()
}

prenet_probes::program!(run);
