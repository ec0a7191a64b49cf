//! Bulk fills against the memory limit and the peers.

use std::hint::black_box;

use prenet::{Columns, DynSampler, Error, Lattice, PointSource};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::peers;
use crate::race::{Job, job, race, ratio};

pub const POINTS: usize = 1024;
pub type Dyn = DynSampler<Columns, Vec<u32>>;
type Fill<T> = fn(&mut Dyn, &mut [T]) -> Result<(), Error>;

pub fn ours<T: 'static>(dimension: usize, start: u64, fill: Fill<T>) -> Job<'static, T> {
    let mut sampler = DynSampler::new(dimension, 7).unwrap();
    sampler.seek(start).unwrap();
    job(move |out| {
        fill(&mut sampler, out).or_else(|_| sampler.seek(start).and_then(|()| fill(&mut sampler, out))).unwrap()
    })
}

pub fn burley(dimension: usize) -> Job<'static, f64> {
    job(move |out: &mut [f64]| {
        for (i, point) in (0..).zip(out.chunks_exact_mut(dimension)) {
            for (set, four) in (0..).zip(point.chunks_mut(4)) {
                four.iter_mut().zip(sobol_burley::sample_4d(i, set, 7)).for_each(|(x, y)| *x = y.into());
            }
        }
    })
}

pub fn memset<T>() -> Job<'static, T> {
    // SAFETY: the buffers hold numbers, for which any bytes are valid.
    job(|out: &mut [T]| unsafe { out.as_mut_ptr().write_bytes(black_box(1), out.len()) })
}

/// Our time over memset's, and MKL's over ours.
fn pair<T: Default + Clone + 'static>(dimension: usize, fill: Fill<T>, mkl: Job<'_, T>) -> String {
    let [ours, memset, mkl] =
        race(&mut vec![T::default(); POINTS * dimension], [ours(dimension, 0, fill), memset(), mkl]);
    format!("{} | {}", ratio(ours, memset), ratio(mkl, ours))
}

pub fn every_dimension() {
    println!("\nFills of {POINTS} points: our time over memset's, and MKL's time over ours.\n");
    println!(
        "| s | f64 / memset | MKL / f64 | f32 / memset | MKL / f32 | u32 / memset | MKL / u32 |\n|---|---|---|---|---|---|---|"
    );
    for s in (2..=32).chain([100, 1024]) {
        let doubles = pair(s, Dyn::fill_f64, peers::mkl_f64(s).and_then(job));
        let singles = pair(s, Dyn::fill_f32, peers::mkl_f32(s).and_then(job));
        println!("| {s} | {doubles} | {singles} | {} |", pair(s, Dyn::fill_u32, peers::mkl_u32(s).and_then(job)));
    }
}

pub fn lattices() {
    println!("\nFills of about {POINTS} points: a lattice's time over a net's, in f64 and in f32.\n");
    println!("| s | n = 2^20 | with the tent map | n = 1021 | n = 3^12 | n = 2^20, f32 |\n|---|---|---|---|---|---|");
    for s in [2, 3, 4, 6, 8, 12, 32, 100, 1024] {
        let vector: Vec<u32> = (0..s as u32).map(|j| 1 + 6126 * j).collect();
        let lattice = |points: u64| Lattice::new(&vector, points).unwrap();
        let doubles = [lattice(1 << 20), lattice(1 << 20).tent(), lattice(1021), lattice(531_441)].map(|lattice| {
            let fill = job(|out| black_box(lattice).sampler(7).fill_f64(out).unwrap());
            let [own, net] =
                race(&mut vec![0.0; s * POINTS.min(lattice.points() as usize)], [fill, ours(s, 0, Dyn::fill_f64)]);
            ratio(own, net)
        });
        let single = lattice(1 << 20);
        let fill = job(|out| black_box(single).sampler(7).fill_f32(out).unwrap());
        let [own, net] = race(&mut vec![0.0; s * POINTS], [fill, ours(s, 0, Dyn::fill_f32)]);
        println!("| {s} | {} | {} |", doubles.join(" | "), ratio(own, net));
    }
}

pub fn against_peers() {
    println!("\nf64 fills of {POINTS} points: our nanoseconds a coordinate, then each peer's time over ours.\n");
    println!("| s | ns | xoshiro256++ | SciPy | `sobol` | `sobol_burley` |\n|---|---|---|---|---|---|");
    let parameters = sobol::params::JoeKuoD6::minimal();
    for s in [2, 3, 6, 12, 32] {
        let (mut rng, mut sobol) = (Xoshiro256PlusPlus::seed_from_u64(7), sobol::Sobol::<f64>::new(s, &parameters));
        let mut buffer = vec![0.0; POINTS * s];
        let jobs = [
            ours(s, 0, Dyn::fill_f64),
            job(|out: &mut [f64]| out.fill_with(|| crate::uniform(rng.next_u64()))),
            job(|out: &mut [f64]| {
                out.chunks_exact_mut(s).zip(&mut sobol).for_each(|(out, point)| out.copy_from_slice(&point))
            }),
            burley(s),
        ];
        let [ours, xoshiro, sobol, burley] = race(&mut buffer, jobs);
        let unit = buffer.len() as f64 * 1e-9;
        let peers =
            [xoshiro, peers::scipy(s).map(|time| time * unit), sobol, burley].map(|peer| ratio(peer, ours)).join(" | ");
        println!("| {s} | {} | {peers} |", ratio(ours, Some(unit)));
    }
}

pub fn awkward() {
    println!(
        "\nAwkward f64 fills at s = 7.\n\n| fill | ns a coordinate | over memset | MKL over ours |\n|---|---|---|---|"
    );
    for (name, points, offset, start) in [
        ("16 points", 16, 0, 0),
        ("128 points", 128, 0, 0),
        ("1000 points, unaligned, odd index", 1000, 1, 12_345),
        ("2^21 points, past the caches", 1 << 21, 0, 0),
    ] {
        let buffer = &mut vec![0.0; 7 * points + offset][offset..];
        let [ours, memset, mkl] =
            race(buffer, [ours(7, start, Dyn::fill_f64), memset(), peers::mkl_f64(7).and_then(job)]);
        println!(
            "| {name} | {} | {} | {} |",
            ratio(ours, Some(buffer.len() as f64 * 1e-9)),
            ratio(ours, memset),
            ratio(mkl, ours)
        );
    }
}
