//! Normals, plans and Owen's scramble against their peers.

use prenet::transform::inverse_normal;
use prenet::{DynSampler, Scramble, tables};
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;

use crate::fills::{Dyn, POINTS, burley, ours};
use crate::peers;
use crate::race::{Job, job, race, ratio};

#[path = "../../examples/firmware/src/bin/asian/plan.rs"]
pub mod asian;

pub fn ziggurat<T>() -> Job<'static, T>
where
    StandardNormal: Distribution<T>,
{
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(7);
    job(move |out: &mut [T]| out.fill_with(|| StandardNormal.sample(&mut rng)))
}

/// The greatest error over 2^20 values, against the exact normals of the same uniforms.
fn error<T: Default + Clone + Into<f64>>(normals: Job<'_, T>, uniforms: Job<'_, f64>) -> String {
    let (Some(mut normals), Some(mut uniforms)) = (normals, uniforms) else { return "-".to_owned() };
    let (mut found, mut given) = (vec![T::default(); 1 << 20], vec![0.0; 1 << 20]);
    normals(&mut found);
    uniforms(&mut given);
    format!(
        "{:.0e}",
        found.into_iter().zip(given).map(|(z, p)| (z.into() - inverse_normal(p)).abs()).fold(0.0, f64::max)
    )
}

pub fn normals() {
    println!("\nNormals in fills of {POINTS} points: our nanoseconds a value, then each peer's time over ours.\n");
    println!(
        "| s | exact, ns | MKL | fast, ns | MKL | `rand_distr` | f32, ns | MKL | `rand_distr` |\n|---|---|---|---|---|---|---|---|---|"
    );
    for s in [2, 6, 32] {
        let jobs = [
            ours(s, 0, Dyn::fill_normal),
            ours(s, 0, Dyn::fill_normal_fast),
            peers::mkl_normal(s).and_then(job),
            ziggurat(),
        ];
        let [exact, fast, mkl, random] = race(&mut vec![0.0; POINTS * s], jobs);
        let jobs = [ours(s, 0, Dyn::fill_normal_f32), peers::mkl_normal_f32(s).and_then(job), ziggurat()];
        let [single, mkl_single, random_single] = race(&mut vec![0.0; POINTS * s], jobs);
        let unit = Some((POINTS * s) as f64 * 1e-9);
        let cells = [
            (exact, unit),
            (mkl, exact),
            (fast, unit),
            (mkl, fast),
            (random, fast),
            (single, unit),
            (mkl_single, single),
            (random_single, single),
        ];
        println!("| {s} | {} |", cells.map(|(top, bottom)| ratio(top, bottom)).join(" | "));
    }
    let (own, mkl) = (|| ours(2, 0, Dyn::fill_f64), || peers::mkl_f64(2).and_then(job));
    println!(
        "| greatest error | reference | {0} | {1} | {0} | not an inverse | {2} | {3} | not an inverse |",
        error(peers::mkl_normal(2).and_then(job), mkl()),
        error(ours(2, 0, Dyn::fill_normal_fast), own()),
        error(ours(2, 0, Dyn::fill_normal_f32), own()),
        error(peers::mkl_normal_f32(2).and_then(job), mkl()),
    );
}

pub fn others() {
    const S: usize = 32;
    println!("\n| job at s = {S} | ns a coordinate | peer | our time over its |\n|---|---|---|---|");
    let row = |name: &str, peer: &str, ours: Option<f64>, theirs: Option<f64>| {
        println!("| {name} | {} | {peer} | {} |", ratio(ours, Some((POINTS * S) as f64 * 1e-9)), ratio(ours, theirs))
    };
    let (mut sampler, mut weights) = (asian::PLAN.sampler(7, [0; S]).unwrap(), [0.0; POINTS]);
    let planned = job(|out: &mut [f64]| sampler.fill_f64(out, &mut weights).unwrap());
    let mut sampler = DynSampler::with_net(tables::tuned::<S>().scrambled(Scramble::Owen).unwrap(), 7, [0; S]).unwrap();
    let owen = job(|out: &mut [f64]| sampler.fill_f64(out).unwrap());
    let jobs = [planned, ours(S, 0, Dyn::fill_normal_fast), owen, ours(S, 0, Dyn::fill_f64), burley(S)];
    let [planned, fast, owen, shift, burley] = race(&mut vec![0.0; POINTS * S], jobs);
    row("a plan with eight reflections, and its weights", "fast normals", planned, fast);
    row("Owen's scramble", "the shift", owen, shift);
    row("the same", "`sobol_burley`", owen, burley);
}
