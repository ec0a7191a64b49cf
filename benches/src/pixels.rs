//! Independent samplers for the pixels of an image, beside `sobol_burley`.

use std::hint::black_box;

use prenet::{Columns, Sampler, Scramble, Seed, tables};

use crate::race::{job, race, ratio};

const SIDE: usize = 128;
const PIXELS: usize = SIDE * SIDE;

/// The point of an index, a pixel and a purpose.
type Way = fn(u32, u32, u64) -> [f64; 4];

fn shuffled(index: u32, pixel: u32, purpose: u64) -> [f64; 4] {
    let columns = Columns::with_net(tables::tuned::<4>(), Seed::new(pixel.into(), purpose)).shuffled();
    let mut point = [0f32; 4];
    columns.point(index.into(), &mut point).unwrap();
    point.map(f64::from)
}

fn burley(index: u32, pixel: u32, purpose: u64) -> [f64; 4] {
    sobol_burley::sample_4d(index, 0, Seed::new(pixel.into(), purpose).word(0) as u32).map(f64::from)
}

fn tumbled(index: u32, pixel: u32, purpose: u64) -> [f64; 4] {
    let net = tables::tuned::<4>().scrambled(Scramble::Tumble).unwrap();
    Sampler::<4>::with_net(net, Seed::new(pixel.into(), purpose)).unwrap().point(index.into()).unwrap()
}

fn mean(samples: u32, value: impl Fn(u32) -> bool) -> f64 {
    (0..samples).filter(|&index| value(index)).count() as f64 / f64::from(samples)
}

/// The pixels where two purposes agree on their half at every sample or at none. The right share is a half.
fn wholly_wrong(way: Way, samples: u32) -> usize {
    let share = |pixel| mean(samples, |index| (way(index, pixel, 0)[0] < 0.5) == (way(index, pixel, 1)[0] < 0.5));
    (0..PIXELS as u32).map(share).filter(|&share| share == 0.0 || share == 1.0).count()
}

/// The errors of pixels that an edge halves, each at an angle of its own.
fn edge_errors(samples: u32, point: impl Fn(u32, u32) -> [f64; 4], angle: impl Fn(u32) -> f64) -> Vec<f64> {
    let error = |pixel| {
        let (sine, cosine) = angle(pixel).sin_cos();
        mean(samples, |index| matches!(point(index, pixel), [x, y, ..] if (x - 0.5) * cosine + (y - 0.5) * sine < 0.0))
            - 0.5
    };
    (0..PIXELS as u32).map(error).collect()
}

fn root_mean_square(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

/// A pixel's place along a Z curve: the bits of its column and its row in turn.
fn z_order(pixel: u32) -> u32 {
    let [x, y] = [pixel % SIDE as u32, pixel / SIDE as u32];
    (0..16).map(|bit| (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1)).sum()
}

/// The error that is left after a blur over 4 by 4 pixels, at every offset. It is what the eye sees.
fn blurred(errors: &[f64]) -> f64 {
    let window = |corner: usize| (0..16).map(|i| errors[(corner + i / 4 * SIDE + i % 4) % PIXELS]).sum::<f64>() / 16.0;
    root_mean_square(&(0..PIXELS).map(window).collect::<Vec<_>>())
}

pub fn run() {
    let ways: [(&str, Way); 3] = [("shuffled", shuffled), ("`sobol_burley`", burley), ("`Tumble`", tumbled)];
    println!("\n| samples | way | pixels wholly wrong | error on an edge | the worst |\n|---|---|---|---|---|");
    for samples in [16, 32, 64, 128, 256] {
        for (name, way) in ways {
            let errors = edge_errors(samples, |index, pixel| way(index, pixel, 0), f64::from);
            let (usual, worst) = (root_mean_square(&errors), errors.iter().fold(0.0, |most, own| own.abs().max(most)));
            println!("| {samples} | {name} | {} | {usual:.4} | {worst:.3} |", wholly_wrong(way, samples));
        }
    }
    println!("\n| samples | blurred error, a seed for each pixel | along a Z curve |\n|---|---|---|");
    for samples in [1, 4, 16] {
        let apart = edge_errors(samples, |index, pixel| shuffled(index, pixel, 0), |_| 1.0);
        let along = edge_errors(samples, |index, pixel| shuffled(z_order(pixel) * samples + index, 7, 0), |_| 1.0);
        println!("| {samples} | {:.4} | {:.4} |", blurred(&apart), blurred(&along));
    }
    let stateless = |way: Way| job(move |_: &mut [f64]| (0..4096).for_each(|i| _ = black_box(way(i % 64, i / 64, 0))));
    let in_order = job(|_: &mut [f64]| {
        (0..64).for_each(|pixel| {
            black_box(Sampler::<4>::shuffled(Seed::new(pixel, 0))).fill_f32(black_box(&mut [0.0; 256])).unwrap()
        });
    });
    let [ours, theirs, filled] = race(&mut [], [stateless(shuffled), stateless(burley), in_order]);
    println!(
        "\nA point from an index and a seed takes {} times as long as `sobol_burley`'s, and one of a fill of 64 takes {}.",
        ratio(ours, theirs),
        ratio(filled, theirs)
    );
}
