//! A particle filter, in `f32` and with no allocator: it tracks x' = 0.9 x + Z from readings y = x + Z.

#![no_std]
#![no_main]

use cortex_m_semihosting::hprintln;
use prenet::Error;
use prenet::simulate::{Draw, Ensemble, Stream, scratch_len};
use prenet_firmware::Counter;

const PARTICLES: usize = 256;
const READINGS: [f32; 10] = [0.4, -0.7, 0.9, 1.8, 1.1, 2.3, 0.6, -0.2, -1.4, -0.5];
/// By Kalman's filter, which is exact for this model.
const LIKELIHOOD: f32 = 1.325_75e-7;

fn advance(x: &mut f32, rng: &mut Stream<'_>) {
    *x = 0.9 * *x + rng.normal_f32();
}

fn density(reading: f32, x: f32) -> f32 {
    libm::expf(-0.5 * (reading - x) * (reading - x)) / libm::sqrtf(core::f32::consts::TAU)
}

fn run() -> Result<bool, Error> {
    let Some(counter) = Counter::start() else { return Ok(false) };
    let (mut particles, mut scratch) = ([0.0; PARTICLES], [0; scratch_len(1, 1, PARTICLES)]);
    let memory = size_of_val(&particles) + size_of_val(&scratch);
    let mut ensemble = Ensemble::<1, 1>::with_scratch(7, &mut scratch);
    ensemble.step(&mut particles, |&x| [x], advance)?;

    let (mut likelihood, mut most_instructions) = (1.0, 0);
    for reading in READINGS {
        let step = || ensemble.resample_step(&mut particles, |&x| [x], |&x| density(reading, x), advance);
        let (mean_weight, instructions) = counter.each(PARTICLES as u32, step);
        likelihood *= mean_weight?;
        most_instructions = most_instructions.max(instructions);
    }
    hprintln!("{} particles in {} bytes, {} instructions each a step", PARTICLES, memory, most_instructions);
    hprintln!("the likelihood is {:.3} times the exact one", likelihood / LIKELIHOOD);
    Ok((likelihood / LIKELIHOOD - 1.0).abs() < 0.03)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    prenet_firmware::exit(run())
}
