//! A particle filter with three states: a robot's position and heading, from its distances to three beacons.
//!
//! It is `no_std` and in `f32`, so that `.ci/probes` can count its instructions on a Cortex-M.

use core::f32::consts::{FRAC_PI_2, TAU};

use prenet::simulate::{Draw, Ensemble, Keys};
use prenet::{Error, Storage};

/// East, north, and the heading in radians.
pub type Pose = [f32; 3];
pub type Distances = [f32; 3];

const BEACONS: [[f32; 2]; 3] = [[-5.0, -5.0], [15.0, 0.0], [0.0, 15.0]];
/// The standard deviations of a step's error in position and in heading, and of a distance that is read.
const SLIP: f32 = 0.1;
const TURNING_ERROR: f32 = 0.08;
const READING_ERROR: f32 = 0.4;
/// What the robot is told to do at each step.
const STRIDE: f32 = 0.5;
const TURN: f32 = 0.1;

/// A parabola is near enough to the sine for a robot, and takes no `f64`, as `libm::sinf` does.
#[inline(always)]
fn sine(angle: f32) -> f32 {
    /// So many whole turns make every angle positive, so that a cast rounds it down.
    const TURNS: f32 = 64.0;
    let turns = angle / TAU + TURNS;
    let part = turns - (turns + 0.5) as i32 as f32;
    8.0 * part * (1.0 - 2.0 * part.abs())
}

/// It is inlined in each filter, as it would be in a firmware that has only one.
#[inline(always)]
fn advance([east, north, heading]: &mut Pose, rng: &mut impl Draw) {
    *east += STRIDE * sine(*heading + FRAC_PI_2) + SLIP * rng.normal_f32();
    *north += STRIDE * sine(*heading) + SLIP * rng.normal_f32();
    *heading += TURN + TURNING_ERROR * rng.normal_f32();
}

fn squared_distance(pose: &Pose, [east, north]: [f32; 2]) -> f32 {
    let (across, along) = (pose[0] - east, pose[1] - north);
    across * across + along * along
}

/// Moves the true robot, and returns what it reads.
pub fn next_reading(robot: &mut Pose, rng: &mut impl Draw) -> Distances {
    advance(robot, rng);
    BEACONS.map(|beacon| libm::sqrtf(squared_distance(robot, beacon)) + READING_ERROR * rng.normal_f32())
}

pub fn weight(pose: &Pose, reading: &Distances) -> f32 {
    let mut sum_of_squares = 0.0;
    for (beacon, &read) in BEACONS.iter().zip(reading) {
        // This is the difference of the distances to first order, and needs no root.
        let miss = (squared_distance(pose, *beacon) - read * read) / (2.0 * read);
        sum_of_squares += miss * miss;
    }
    libm::expf(-0.5 * sum_of_squares / (READING_ERROR * READING_ERROR))
}

/// One step on an ensemble, which resamples by the last `reading` and then moves.
pub fn step_of_ensemble<const KEYS: usize, K: Keys<KEYS>>(
    ensemble: &mut Ensemble<KEYS, 3, impl Storage<u64>>,
    key: impl Fn(&Pose) -> K,
    particles: &mut [Pose],
    reading: &Distances,
) -> Result<f32, Error> {
    ensemble.resample_step(particles, key, |pose| weight(pose, reading), |pose, rng| advance(pose, rng))
}

/// Systematic resampling by the last `reading`, under a uniform `offset`. `room` has a place for each particle.
pub fn resample(particles: &mut [Pose], room: &mut [(Pose, f32)], reading: &Distances, offset: f32) {
    let mut total = 0.0;
    for (pose, parent) in particles.iter().zip(&mut *room) {
        total += weight(pose, reading);
        *parent = (*pose, total);
    }
    let spacing = total / particles.len() as f32;
    let mut threshold = spacing * offset;
    let mut parent = 0;
    for pose in particles {
        while room[parent].1 < threshold && parent + 1 < room.len() {
            parent += 1;
        }
        *pose = room[parent].0;
        threshold += spacing;
    }
}

/// The moves of a plain filter.
pub fn move_at_random(particles: &mut [Pose], rng: &mut impl Draw) {
    particles.iter_mut().for_each(|pose| advance(pose, rng));
}

/// The same from an ensemble with no keys.
pub fn move_evenly(particles: &mut [Pose], ensemble: &mut Ensemble<0, 3, impl Storage<u64>>) -> Result<usize, Error> {
    ensemble.step(particles, |_| (), |pose, rng| advance(pose, rng))
}
