//! prenet's speed as ratios to its peers, all measured in one run on one thread.
//! Arguments choose sections, which `main` lists.

mod draws;
mod fills;
#[cfg(feature = "fit")]
mod fit;
mod normals;
mod outcomes;
mod padding;
mod paths;
mod peers;
mod pixels;
mod polynomial;
mod race;
#[cfg(feature = "search")]
mod search;
mod warp;

use std::hint::black_box;

use prenet::{Integrator, Sampler, Seed};
use race::{job, race, ratio};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

fn uniform(word: u64) -> f64 {
    (word >> 11) as f64 * (f64::EPSILON / 2.0)
}

fn repeated<T>(mut make: impl FnMut() -> T) -> impl FnMut(&mut [f64]) {
    move |_| (0..1024).for_each(|_| drop(black_box(make())))
}

fn small() {
    println!("\n| job at s = 8 | ns | peer | its time over ours |\n|---|---|---|---|");
    let row = |name: &str, peer: &str, count: f64, [ours, theirs]: [Option<f64>; 2]| {
        println!("| {name} | {} | {peer} | {} |", ratio(ours, Some(count * 1e-9)), ratio(theirs, ours))
    };
    let rng = || black_box(Xoshiro256PlusPlus::seed_from_u64(7));

    let ours = |_: &mut [f64]| black_box(Sampler::<8>::new(7)).take(1024).for_each(|point| _ = black_box(&point));
    let theirs = |_: &mut [f64]| {
        let mut rng = rng();
        (0..1024).for_each(|_| _ = black_box(&[(); 8].map(|()| uniform(rng.next_u64()))));
    };
    row("one point", "8 floats of xoshiro256++", 1024.0, race(&mut [], [job(ours), job(theirs)]));

    let hundred_words = || {
        let mut rng = rng();
        job(repeated(move || (0..100).fold(0, |sum, _| sum ^ rng.next_u64())))
    };
    row(
        "new sampler",
        "100 words of xoshiro256++",
        1024.0,
        race(&mut [], [job(repeated(|| Sampler::<8>::new(black_box(7)))), hundred_words()]),
    );
    let mut sampler = Sampler::<8>::new(7);
    row(
        "new shift",
        "the same",
        1024.0,
        race(&mut [], [job(repeated(|| black_box(&mut sampler).reseed(Seed::new(7, black_box(1))))), hundred_words()]),
    );

    let f = |x: &[f64; 8]| x.iter().product::<f64>();
    let plain = |_: &mut [f64]| {
        _ = black_box(
            (0..32).map(|seed| Sampler::<8>::new(black_box(seed)).take(4096).map(|x| f(&x)).sum::<f64>()).sum::<f64>(),
        )
    };
    let by_point = |_: &mut [f64]| _ = black_box(Integrator::fixed::<8, 12>(7).integrate(f));
    let batch = |points: &mut [f64], values: &mut [f64]| {
        values.iter_mut().zip(points.as_chunks().0).for_each(|(value, x)| *value = f(x))
    };
    let by_batch = |points: &mut [f64]| {
        _ = black_box(Integrator::fixed::<8, 12>(7).integrate_batch(points, &mut [0.0; 256], batch))
    };
    let [by_point, by_batch, plain] = race(&mut [0.0; 8 * 256], [job(by_point), job(by_batch), job(plain)]);
    row("`integrate`, a point of a product", "a plain sum over the iterator", 131_072.0, [by_point, plain]);
    row("`integrate_batch`, the same", "the same", 131_072.0, [by_batch, plain]);
}

fn main() {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let sections: &[(&str, fn())] = &[
        ("fills", fills::every_dimension),
        ("peers", fills::against_peers),
        ("lattices", fills::lattices),
        ("awkward", fills::awkward),
        ("normals", normals::normals),
        ("paths", paths::run),
        ("warp", warp::run),
        ("distributions", draws::distributions),
        ("draws", draws::single_draws),
        ("ensembles", draws::ensembles),
        ("others", normals::others),
        ("small", small),
        ("polynomial", polynomial::run),
        ("outcomes", outcomes::run),
        ("padding", padding::run),
        ("pixels", pixels::run),
        #[cfg(feature = "fit")]
        ("fit", fit::run),
        #[cfg(feature = "fit")]
        ("fit-held-out", fit::run_held_out),
        #[cfg(feature = "search")]
        ("search", search::run),
        #[cfg(feature = "search")]
        ("cbc", search::cbc),
    ];
    let names: Vec<&str> = sections.iter().map(|(name, _)| *name).collect();
    assert!(
        chosen.iter().all(|name| names.contains(&name.as_str())),
        "the sections are {names:?}, and the features `fit` and `search` add others"
    );
    sections
        .iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name))
        .for_each(|(_, run)| run());
}
