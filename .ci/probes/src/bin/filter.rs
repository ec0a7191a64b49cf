//! On a Cortex-M4F, prints the SysTick ticks and the stack bytes of a step of a particle filter with three states: the
//! plain one, that with an ensemble's moves, and ensembles with 0 to 3 keys that also resample. Then the ticks of a
//! loop of 200,000 instructions, and the number of particles.

#![no_std]
#![no_main]

use core::hint::black_box;

use beacons::{Distances, Pose};
use prenet::simulate::{Draw, Ensemble, Keys, scratch_len};
use prenet_probes::measure::{measure, report_loop, start_clock};
use rand_xoshiro::Xoshiro128PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;

#[path = "../../../../benches/simulator_gains/beacons.rs"]
mod beacons;

const PARTICLES: usize = 256;
/// The last step is measured, once the particles have spread and the ensemble has its net.
const STEPS: usize = 8;

fn measure_last(readings: &[Distances; STEPS], mut step: impl FnMut(&mut [Pose], &Distances)) {
    let mut particles = [[0.0; 3]; PARTICLES];
    let [earlier @ .., last] = readings;
    earlier.iter().for_each(|reading| step(&mut particles, reading));
    measure(0, || step(black_box(&mut particles), last));
    black_box(particles);
}

#[inline(never)]
fn measure_ensemble<const KEYS: usize, K: Keys<KEYS>>(readings: &[Distances; STEPS], key: impl Fn(&Pose) -> K) {
    let mut scratch = [0; scratch_len(3, 3, PARTICLES)];
    let mut ensemble = Ensemble::<KEYS, 3>::with_scratch(7, &mut scratch);
    measure_last(readings, |particles, reading| {
        assert!(beacons::step_of_ensemble(&mut ensemble, &key, particles, reading).is_ok());
    });
}

#[inline(never)]
fn measure_systematic(readings: &[Distances; STEPS], rng: &mut Xoshiro128PlusPlus) {
    let mut room = [([0.0; 3], 0.0); PARTICLES];
    measure_last(readings, |particles, reading| {
        beacons::resample(particles, &mut room, reading, rng.uniform_f32());
        beacons::move_at_random(particles, rng);
    });
    let mut scratch = [0; scratch_len(0, 3, PARTICLES)];
    let mut ensemble = Ensemble::<0, 3>::with_scratch(7, &mut scratch);
    measure_last(readings, |particles, reading| {
        beacons::resample(particles, &mut room, reading, rng.uniform_f32());
        assert!(beacons::move_evenly(particles, &mut ensemble).is_ok());
    });
}

fn run() -> u64 {
    start_clock();
    let (mut robot, mut rng) = ([0.0; 3], Xoshiro128PlusPlus::seed_from_u64(7));
    let readings = core::array::from_fn(|_| beacons::next_reading(&mut robot, &mut rng));
    measure_systematic(&readings, &mut rng);
    measure_ensemble::<0, _>(&readings, |_| ());
    measure_ensemble(&readings, |&[_, _, heading]| [heading]);
    measure_ensemble(&readings, |&[east, north, _]| [east, north]);
    measure_ensemble(&readings, |&pose| pose);
    report_loop();
    PARTICLES as u64
}

prenet_probes::program!(run);
