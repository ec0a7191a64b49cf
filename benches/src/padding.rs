//! Ways to get 32 coordinates from 16 to 256 points, as for one pixel.
//!
//! A gain is Monte Carlo's variance over ours on the pure interaction (x - 1/2) (y - 1/2) of a pair of coordinates.
//! Pairs are apart if no group of four holds both.

use prenet::{Sampler, Seed};

const DIMENSION: usize = 32;
const GROUP: usize = 4;
const PIXELS: u64 = 2000;
/// That of the interaction at one random point.
const VARIANCE: f64 = 1.0 / 144.0;

/// Writes one pixel's points.
type Way = fn(u64, &mut [[f64; DIMENSION]]);

fn one_sampler(pixel: u64, points: &mut [[f64; DIMENSION]]) {
    Sampler::<DIMENSION>::new(pixel).fill_f64(points.as_flattened_mut()).expect("the net is long enough");
}

fn shuffled(pixel: u64, points: &mut [[f64; DIMENSION]]) {
    for group in 0..DIMENSION / GROUP {
        for (point, own) in points.iter_mut().zip(Sampler::<GROUP>::shuffled(Seed::new(pixel, group as u64))) {
            point[group * GROUP..][..GROUP].copy_from_slice(&own);
        }
    }
}

fn by_burley(pixel: u64, points: &mut [[f64; DIMENSION]]) {
    for (index, point) in (0..).zip(points) {
        for (group, own) in (0..).zip(point.as_chunks_mut::<GROUP>().0) {
            *own = sobol_burley::sample_4d(index, 0, Seed::new(pixel, group).word(0) as u32).map(f64::from);
        }
    }
}

/// The geometric mean and the least of the gains of the pairs within a group, and then of those apart.
fn cells(way: Way, count: usize) -> String {
    let pairs: Vec<[usize; 2]> = (0..DIMENSION).flat_map(|j| (0..j).map(move |i| [i, j])).collect();
    let mut squares = vec![0.0; pairs.len()];
    let mut points = vec![[0.0; DIMENSION]; count];
    for pixel in 0..PIXELS {
        way(pixel, &mut points);
        for (square, &[i, j]) in squares.iter_mut().zip(&pairs) {
            let mean = points.iter().map(|point| (point[i] - 0.5) * (point[j] - 0.5)).sum::<f64>() / count as f64;
            *square += mean * mean / PIXELS as f64;
        }
    }
    let of_pairs = |are_within: bool| {
        let chosen = pairs.iter().zip(&squares).filter(|([i, j], _)| (i / GROUP == j / GROUP) == are_within);
        let gains: Vec<f64> = chosen.map(|(_, square)| VARIANCE / count as f64 / square).collect();
        let mean = (gains.iter().map(|gain| gain.ln()).sum::<f64>() / gains.len() as f64).exp();
        format!("{mean:.1} | {:.2}", gains.into_iter().fold(f64::INFINITY, f64::min))
    };
    format!("{} | {}", of_pairs(true), of_pairs(false))
}

pub fn run() {
    let ways: [(&str, Way); 3] = [
        ("`Sampler::<32>`", one_sampler),
        ("shuffled groups of four", shuffled),
        ("`sobol_burley` in groups of four", by_burley),
    ];
    println!(
        "\n| points | way | gain within a group | the least | gain apart | the least |\n|---|---|---|---|---|---|"
    );
    for count in [16, 64, 256] {
        for (name, way) in ways {
            println!("| {count} | {name} | {} |", cells(way, count));
        }
    }
}
