//! Distributions in bulk, single draws from a stream, and an ensemble's step, against their peers.

use std::hint::black_box;

use prenet::Sampler;
use prenet::simulate::{Draw, Ensemble, Stream, Streams};
use prenet::transform::{Marginal, QuantileTable, Tabulator};
use rand_distr::{Binomial, Distribution, Exp1, Gamma, Poisson, StandardNormal, StandardUniform};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;

use crate::fills::{Dyn, POINTS, ours};
use crate::peers;
use crate::race::{Job, job, race, ratio};

const DIMENSION: usize = 6;
const SHAPE: f64 = 2.5;

fn table(marginal: Marginal) -> QuantileTable<f64, Vec<u32>> {
    QuantileTable::tabulate(|p| marginal.quantile(p)).unwrap()
}

/// A fill of uniforms, and then `transform`.
fn filled<'a>(transform: impl Fn(&mut [f64]) + 'a) -> Job<'a, f64> {
    let mut fill = ours(DIMENSION, 0, Dyn::fill_f64)?;
    job(move |out| {
        fill(out);
        transform(out);
    })
}

fn pseudorandom<'a, T>(distribution: impl Distribution<T> + 'a) -> Job<'a, T> {
    by_xoshiro(move |rng| distribution.sample(rng))
}

fn by_xoshiro<'a, T>(mut draw: impl FnMut(&mut Xoshiro256PlusPlus) -> T + 'a) -> Job<'a, T> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(7);
    job(move |out: &mut [T]| out.iter_mut().for_each(|value| *value = draw(&mut rng)))
}

/// The greatest error over 2^18 values, as a share of the exact value's size plus 1.
fn error(values: Job<'_, f64>, uniforms: Job<'_, f64>, exact: impl Fn(f64) -> f64) -> String {
    let (Some(mut values), Some(mut uniforms)) = (values, uniforms) else { return "-".to_owned() };
    let (mut found, mut given) = (vec![0.0; DIMENSION << 16], vec![0.0; DIMENSION << 16]);
    values(&mut found);
    uniforms(&mut given);
    let errors = found.iter().zip(given).map(|(x, p)| (x - exact(p)).abs() / (1.0 + exact(p).abs()));
    format!("{:.0e}", errors.fold(0.0, f64::max))
}

pub fn distributions() {
    let buffer = &mut vec![0.0; POINTS * DIMENSION];
    let unit = Some(buffer.len() as f64 * 1e-9);
    let uniforms = || ours(DIMENSION, 0, Dyn::fill_f64);
    println!("\nFills of {POINTS} points at s = {DIMENSION}, with their uniforms.\n");
    println!("| values | ns | over a fast normal's time | error | MKL's time over ours | its error | `rand_distr`'s |");
    println!("|---|---|---|---|---|---|---|");
    let mut row =
        |name: &str, own: &dyn Fn(&mut [f64]), exact: &dyn Fn(f64) -> f64, mkl: bool, random: Job<'_, f64>| {
            let peer = || peers::mkl_exponential(DIMENSION).filter(|_| mkl).and_then(job);
            let [time, normal, peer_time, random] =
                race(buffer, [filled(own), ours(DIMENSION, 0, Dyn::fill_normal_fast), peer(), random]);
            let own_error = error(filled(own), uniforms(), exact);
            // MKL's exponential falls as its uniform rises.
            let peer_error = error(peer(), peers::mkl_f64(DIMENSION).and_then(job), |p| -p.ln());
            let cells = [ratio(time, unit), ratio(time, normal), own_error, ratio(peer_time, time), peer_error];
            println!("| {name} | {} | {} |", cells.join(" | "), ratio(random, time));
        };
    let exponential = Marginal::exponential(1.0).unwrap();
    let (tabulated, exact) = (table(exponential), |p: f64| -(-p).ln_1p());
    row("exponential, `Marginal`", &|out| exponential.quantiles(out), &exact, true, pseudorandom(Exp1));
    row("exponential, table", &|out| tabulated.quantiles(out), &exact, true, pseudorandom(Exp1));
    let weibull = Marginal::weibull(1.5, 1.0).unwrap();
    let peer = pseudorandom(rand_distr::Weibull::new(1.0, 1.5).unwrap());
    row("Weibull, `Marginal`", &|out| weibull.quantiles(out), &|p| exact(p).powf(1.0 / 1.5), false, peer);
    let families = [
        ("gamma:2.5,1", pseudorandom(Gamma::new(SHAPE, 1.0).unwrap())),
        ("gamma:0.01,1", pseudorandom(Gamma::new(0.01, 1.0).unwrap())),
        ("beta:2,5", pseudorandom(rand_distr::Beta::new(2.0, 5.0).unwrap())),
        ("student-t:3", pseudorandom(rand_distr::StudentT::new(3.0).unwrap())),
    ];
    for (name, peer) in families {
        let marginal: Marginal = name.parse().unwrap();
        let table = table(marginal);
        row(&format!("`{name}`, table"), &|out| table.quantiles(out), &|p| marginal.quantile(p), false, peer);
    }
    let gamma = Marginal::gamma(SHAPE, 1.0).unwrap();
    let [exact] = race(buffer, [filled(|out| gamma.quantiles(out))]);
    println!("| `{gamma}`, `Marginal` | {} | | | | | |", ratio(exact, unit));

    let single = Tabulator::<f32>::new().tabulate(|p| gamma.quantile(p)).unwrap();
    let mut fill = ours(DIMENSION, 0, Dyn::fill_f32).unwrap();
    let own = job(|out: &mut [f32]| {
        fill(out);
        single.quantiles(out);
    });
    let [own] = race(&mut vec![0.0; buffer.len()], [own]);
    println!("| `{gamma}`, `f32` table | {} | | {:.0e} | | | |", ratio(own, unit), single.error());
}

/// The draws of a run. Making its point is part of the time.
const DRAWS: usize = 256;

fn from_streams<'a, T>(mut draw: impl FnMut(&mut Stream<'_>) -> T + 'a) -> Job<'a, T> {
    let (mut streams, mut index) = (Streams::new(Sampler::<DRAWS>::new(7), 7, [0; DRAWS]).unwrap(), 0);
    job(move |out: &mut [T]| {
        for run in out.chunks_mut(DRAWS) {
            let mut stream = streams.stream(index).unwrap();
            run.iter_mut().for_each(|value| *value = draw(&mut stream));
            index += 1;
        }
    })
}

/// A parameter that changes at every call.
fn near(value: f64) -> impl FnMut() -> f64 {
    let mut calls = 0u32;
    move || {
        calls = calls.wrapping_add(1);
        value * (1.0 + 1e-3 * f64::from(calls % 64))
    }
}

pub fn single_draws() {
    const COUNT: usize = 16 * DRAWS;
    println!("\n| one draw from a stream | ns | over the time of `rand_distr` on xoshiro256++ |\n|---|---|---|");
    let row = |name: &str, own: Job<'_, f64>, peer: Job<'_, f64>| {
        let [own, peer] = race(&mut vec![0.0; COUNT], [own, peer]);
        println!("| {name} | {} | {} |", ratio(own, Some(COUNT as f64 * 1e-9)), ratio(own, peer));
    };
    row("uniform", from_streams(|stream| stream.uniform()), pseudorandom(StandardUniform));
    row("normal", from_streams(|stream| stream.normal()), pseudorandom(StandardNormal));
    row("exponential", from_streams(|stream| stream.exponential()), pseudorandom(Exp1));
    let gamma = table(Marginal::gamma(SHAPE, 1.0).unwrap());
    row(
        "gamma, by its table",
        from_streams(|stream| stream.draw(&gamma)),
        pseudorandom(Gamma::new(SHAPE, 1.0).unwrap()),
    );
    for mean in [3.0, 30.0, 1e6] {
        let (mut own, mut theirs) = (near(mean), near(mean));
        let own = from_streams(move |stream| stream.poisson(own()).unwrap() as f64);
        let peer = by_xoshiro(move |rng| Poisson::new(theirs()).unwrap().sample(rng));
        row(&format!("Poisson, a new mean near {mean}"), own, peer);
    }
    for trials in [10, 1_000_000] {
        let (mut own, mut theirs) = (near(0.3), near(0.3));
        let own = from_streams(move |stream| stream.binomial(black_box(trials), own()).unwrap() as f64);
        let peer = by_xoshiro(move |rng| Binomial::new(black_box(trials), theirs()).unwrap().sample(rng) as f64);
        row(&format!("binomial of {trials}, a new chance near 0.3"), own, peer);
    }
}

/// Each step forgets the state, so that nothing is left of the last step's order.
fn ensemble_row<const KEYS: usize>() {
    const CHAINS: usize = 4096;
    let mut ensemble = Ensemble::<KEYS, KEYS>::new(7);
    let (mut chains, mut normals) = (vec![[0.0; KEYS]; CHAINS], vec![0.0; 2 * CHAINS]);
    pseudorandom(StandardNormal).unwrap()(&mut normals);
    let step = job(|_: &mut [f64]| {
        let advance = |chain: &mut [f64; KEYS], rng: &mut Stream<'_>| {
            chain.fill_with(|| normals[rng.integer(0..2 * CHAINS).unwrap()]);
        };
        ensemble.step(&mut chains, |chain| *chain, advance).unwrap();
    });
    let [step, normal] = race(&mut vec![0.0; CHAINS], [step, pseudorandom(StandardNormal)]);
    println!("| {KEYS} | {} | {} |", ratio(step, Some(CHAINS as f64 * 1e-9)), ratio(step, normal));
}

pub fn ensembles() {
    println!("\n| keys | ns a chain to sort and draw, of 2^12 | over a `rand_distr` normal's time |\n|---|---|---|");
    ensemble_row::<1>();
    ensemble_row::<2>();
    ensemble_row::<4>();
}
