//! What ensembles gain on the filter of three states, in the mean squared error of the position that it reports.

use prenet::Seed;
use prenet::simulate::{Draw, Ensemble, Keys};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Result;
use crate::beacons::{self, Distances, Pose};

const STEPS: usize = 40;
const JOURNEYS: u64 = 8;
/// A filter of so many particles stands for the exact one.
const MANY_PARTICLES: usize = 1 << 16;

/// The position that a filter reports at each step.
type Track = Vec<[f64; 2]>;

fn track(
    readings: &[Distances],
    count: usize,
    mut step: impl FnMut(&mut [Pose], &Distances) -> Result,
) -> Result<Track> {
    let mut particles = vec![[0.0; 3]; count];
    let mut positions = Vec::new();
    // All start at the origin, so any reading weights them alike.
    step(&mut particles, &readings[0])?;
    for reading in readings {
        let weights: Vec<f64> = particles.iter().map(|pose| beacons::weight(pose, reading).into()).collect();
        let sum = |state: usize| particles.iter().zip(&weights).map(|(pose, own)| own * f64::from(pose[state])).sum();
        positions.push([0, 1].map(sum).map(|sum: f64| sum / weights.iter().sum::<f64>()));
        step(&mut particles, reading)?;
    }
    Ok(positions)
}

/// With the filter's own systematic resampling. The moves are pseudorandom, unless they `are_even`.
fn systematic_track(readings: &[Distances], count: usize, seed: Seed, are_even: bool) -> Result<Track> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed.word(0));
    let mut ensemble = Ensemble::new(seed);
    let mut room = vec![([0.0; 3], 0.0); count];
    track(readings, count, |particles, reading| {
        beacons::resample(particles, &mut room, reading, rng.uniform_f32());
        if are_even {
            beacons::move_evenly(particles, &mut ensemble)?;
        } else {
            beacons::move_at_random(particles, &mut rng);
        }
        Ok(())
    })
}

fn plain_track(readings: &[Distances], count: usize, seed: Seed) -> Result<Track> {
    systematic_track(readings, count, seed, false)
}

fn ensemble_track<const KEYS: usize, K: Keys<KEYS>>(
    key: impl Fn(&Pose) -> K,
) -> impl Fn(&[Distances], usize, Seed) -> Result<Track> {
    move |readings, count, seed| {
        let mut ensemble = Ensemble::<KEYS, 3>::new(seed);
        track(readings, count, |particles, reading| {
            beacons::step_of_ensemble(&mut ensemble, &key, particles, reading)?;
            Ok(())
        })
    }
}

struct Journey {
    readings: Vec<Distances>,
    exact: Track,
}

fn journey(number: u64) -> Result<Journey> {
    let (mut robot, mut rng) = ([0.0; 3], Xoshiro256PlusPlus::seed_from_u64(number));
    let readings: Vec<_> = (0..STEPS).map(|_| beacons::next_reading(&mut robot, &mut rng)).collect();
    let exact = plain_track(&readings, MANY_PARTICLES, Seed::new(1, number))?;
    Ok(Journey { readings, exact })
}

type Filter<'a> = &'a dyn Fn(&[Distances], usize, Seed) -> Result<Track>;

/// The geometric mean over the journeys of the sum of squared errors.
fn squared_error(filter: Filter<'_>, journeys: &[Journey], count: usize, replicates: u64) -> Result<f64> {
    let mut logarithms = 0.0;
    for (number, journey) in (0..).zip(journeys) {
        let mut sum = 0.0;
        for replicate in 0..replicates {
            let own = filter(&journey.readings, count, Seed::new(7 + number, replicate))?;
            let pairs = own.as_flattened().iter().zip(journey.exact.as_flattened());
            sum += pairs.map(|(own, exact)| (own - exact).powi(2)).sum::<f64>();
        }
        logarithms += sum.ln();
    }
    Ok((logarithms / journeys.len() as f64).exp())
}

pub fn print_table(replicates: u64) -> Result {
    let journeys = (0..JOURNEYS).map(journey).collect::<Result<Vec<_>>>()?;
    let filters: [Filter<'_>; 5] = [
        &|readings, count, seed| systematic_track(readings, count, seed, true),
        &ensemble_track::<0, _>(|_| ()),
        &ensemble_track(|&[_, _, heading]| [heading]),
        &ensemble_track(|&[east, north, _]| [east, north]),
        &ensemble_track(|&pose| pose),
    ];
    println!(
        "\n| three states: particles | moves alone | no key | heading | position | all three |\n|---|---|---|---|---|---|"
    );
    for count in [128, 256, 512] {
        let plain = squared_error(&plain_track, &journeys, count, replicates)?;
        let gain = |filter| Ok(format!("{:.2}", plain / squared_error(filter, &journeys, count, replicates)?));
        println!("| {count} | {} |", filters.map(gain).into_iter().collect::<Result<Vec<_>>>()?.join(" | "));
    }
    Ok(())
}
