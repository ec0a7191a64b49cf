//! Columns and blocks of paths, against rows of normals and against the peers.

use std::hint::black_box;

use prenet::{Columns, Outcomes, Paths, Real};

use crate::fills::{Dyn, memset, ours};
use crate::normals::ziggurat;
use crate::peers;
use crate::race::{Job, job, race, ratio};

const STEPS: usize = 252;
const BLOCK: usize = 64;

fn paths_of(steps: usize, factors: usize) -> Paths {
    let times: Vec<f64> = (1..=steps).map(|step| step as f64 / steps as f64).collect();
    let covariance: Vec<f64> = (0..factors * factors).map(|i| if i % (factors + 1) == 0 { 1.0 } else { 0.3 }).collect();
    Paths::new(&times, 7).and_then(|paths| paths.with_covariance(&covariance)).unwrap()
}

/// One block after another, of the first 2^20 paths.
fn blocks<'a, T>(mut fill: impl FnMut(u64, &mut [T]) + 'a) -> Job<'a, T> {
    let mut first = 0;
    job(move |block| {
        first = (first + BLOCK as u64) % (1 << 20);
        fill(first, block);
    })
}

fn increments<T: Real>(paths: Paths) -> Job<'static, T> {
    blocks(move |first, block| paths.fill_increments(first, block).unwrap())
}

/// The seconds a coordinate of a job on blocks of this `dimension`, and those of the baseline in the same race.
fn beside_baseline<T: Real>(dimension: usize, own: Job<'_, T>) -> [Option<f64>; 2] {
    let (mut own, mut block) = (own.unwrap(), vec![T::default(); BLOCK * dimension]);
    let jobs = [job(|_: &mut [f64]| own(black_box(&mut block))), ours(STEPS, 0, Dyn::fill_normal_fast)];
    let [own, baseline] = race(&mut vec![0.0; BLOCK * STEPS], jobs);
    [own.map(|own| own / (BLOCK * dimension) as f64), baseline.map(|own| own / (BLOCK * STEPS) as f64)]
}

pub fn run() {
    println!(
        "\nBlocks of {BLOCK} paths. The baseline is `fill_normal_fast` in {STEPS} dimensions. MKL ran {}.\n",
        peers::mkl_kernels()
    );
    println!("| job | ns a coordinate | over the baseline |\n|---|---|---|");
    let row = |name: &str, [own, baseline]: [Option<f64>; 2]| {
        println!("| {name} | {} | {} |", ratio(own, Some(1e-9)), ratio(own, baseline));
    };
    if let Some(mkl) = peers::mkl_normal(32) {
        row("MKL's normals, in 32 dimensions", beside_baseline(STEPS, job(mkl)));
    }
    row("a ziggurat's normals", beside_baseline(STEPS, ziggurat::<f64>()));
    let columns = Columns::new(STEPS, 7).unwrap();
    let normals = blocks(|first, block: &mut [f64]| {
        (0..).zip(block.chunks_mut(BLOCK)).for_each(|(j, column)| columns.fill_normal(j, first, column).unwrap());
    });
    row("normals in columns", beside_baseline(STEPS, normals));
    let paths = paths_of(STEPS, 1);
    row(
        "paths of 252 steps",
        beside_baseline(STEPS, blocks(|first, block: &mut [f64]| paths.fill(first, block).unwrap())),
    );
    row("their increments", beside_baseline(STEPS, increments::<f64>(paths.clone())));
    row("the same in `f32`", beside_baseline(STEPS, increments::<f32>(paths.clone())));
    row("the same on a scrambled net", beside_baseline(STEPS, increments::<f64>(paths.clone().scrambled())));
    for (steps, factors) in [(STEPS, 5), (600, 3), (16, 1), (1000, 1), (10_000, 1)] {
        let name = format!("increments, {steps} steps of {factors}");
        row(&name, beside_baseline(steps * factors, increments::<f64>(paths_of(steps, factors))));
    }
    uniform_columns();
    profile();
}

fn uniform_columns() {
    let (columns, mut coordinate) = (Columns::new(STEPS, 7).unwrap(), 0);
    let own = job(|column: &mut [f64]| {
        coordinate = (coordinate + 1) % STEPS;
        columns.fill(coordinate, 3 << 10, column).unwrap();
    });
    let [own, memset] = race(&mut vec![0.0; 1024], [own, memset()]);
    println!("\nUniforms in columns of 1,024 take {} times as long as `memset`.", ratio(own, memset));
}

/// An exposure that depends on three factors, at 600 dates, and then a mean and a quantile at each.
fn profile() {
    const DATES: usize = 600;
    const COUNT: usize = 8192;
    let (paths, mut block) = (paths_of(DATES, 3).scrambled(), vec![0f64; 3 * DATES * BLOCK]);
    let simulate = job(|exposures: &mut [f64]| {
        for first in (0..COUNT).step_by(BLOCK) {
            paths.fill(first as u64, &mut block).unwrap();
            for (factors, date) in block.chunks(3 * BLOCK).zip(exposures.chunks_mut(COUNT)) {
                for (path, exposure) in date[first..first + BLOCK].iter_mut().enumerate() {
                    let [rate, spread, price] = [0, 1, 2].map(|factor| factors[factor * BLOCK + path]);
                    *exposure = ((0.2 * price).exp() - 1.0 + 0.05 * rate - 0.02 * spread).max(0.0);
                }
            }
        }
    });
    let summarize = job(|exposures: &mut [f64]| {
        for date in exposures.chunks(COUNT) {
            let outcomes = Outcomes::from_scrambled(date).unwrap();
            _ = black_box((outcomes.mean(), outcomes.quantile(0.975)));
        }
    });
    let [simulate, summarize] = race(&mut vec![0.0; DATES * COUNT], [simulate, summarize]);
    let each = ratio(summarize, Some(1e-9 * (DATES * COUNT) as f64));
    println!(
        "A profile's statistics take {each} ns a value, or {} times as long as simulating it.",
        ratio(summarize, simulate)
    );
}
