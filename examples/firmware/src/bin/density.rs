//! Propagates the uncertainty of three sensors into the density of air, with no allocator.

#![no_std]
#![no_main]

use cortex_m_semihosting::hprintln;
use prenet::estimate::Status;
use prenet::transform::Bounds;
use prenet::{Error, Goal, Integrator, Sampler};
use prenet_firmware::Counter;

#[cfg(feature = "custom-table")]
#[path = "../net.rs"]
mod net;
#[cfg(feature = "custom-table")]
use net::NET;
#[cfg(not(feature = "custom-table"))]
static NET: prenet::Net = prenet::tables::fixed::<3, 8>();

/// Each reading less and plus its tolerance: temperature (K), pressure (Pa), vapour pressure (Pa).
const LOWER: [f64; 3] = [291.0, 101_100.0, 1100.0];
const UPPER: [f64; 3] = [295.0, 101_500.0, 1300.0];
/// The mean in closed form, to check the run against.
const EXACT: f64 = 1.1990628275645645;

/// The ideal gas law for moist air, in kg/m^3.
fn density([temperature, pressure, vapour]: [f64; 3]) -> f64 {
    ((pressure - vapour) / 287.05 + vapour / 461.5) / temperature
}

#[inline(never)]
fn run() -> Result<bool, Error> {
    let bounds = Bounds::new(&LOWER, &UPPER)?;
    let model = |point: &[f64; 3]| {
        let mut readings = *point;
        bounds.apply(&mut readings).map_or(f64::NAN, |()| density(readings))
    };

    // The sampler alone: the range that the tolerances allow.
    let sampler = Sampler::<3>::with_net(NET, 7)?;
    let (low, high) = sampler
        .clone()
        .map(|point| model(&point))
        .fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    hprintln!("density from {:.4} to {:.4}", low, high);

    // The estimator, a few evaluations in each turn of the control loop.
    let mut run = Integrator::new(sampler, 7, Goal::Log2Points(8)).start()?;
    while run.advance(100, model)? == Status::Running {
        // The rest of the loop's work goes here.
    }
    let estimate = run.estimate().inspect(|estimate| hprintln!("mean density {}", estimate));
    Ok(estimate.is_some_and(|estimate| {
        (estimate.mean - EXACT).abs() < 2.0 * estimate.half_width && estimate.half_width < 1e-8
    }))
}

/// The same in `f32`, which a Cortex-M4F does in hardware.
#[inline(never)]
fn run_single() -> Result<bool, Error> {
    const SIDES: [[f32; 2]; 3] = [[291.0, 4.0], [101_100.0, 400.0], [1100.0, 200.0]];
    let model = |point: &[f32; 3]| {
        let [temperature, pressure, vapour] = [0, 1, 2].map(|j| SIDES[j][0] + SIDES[j][1] * point[j]);
        ((pressure - vapour) / 287.05 + vapour / 461.5) / temperature
    };
    let Some(counter) = Counter::start() else { return Ok(false) };
    let integrator = Integrator::new(Sampler::<3>::with_net(NET, 7)?, 7, Goal::Log2Points(8));
    let (estimate, each) = counter.each(32 << 8, || integrator.integrate_f32(model));
    let estimate = estimate?;
    hprintln!("in f32 {}, at {} instructions a point", estimate, each);
    Ok(estimate.interval().contains(&EXACT))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    prenet_firmware::exit(run().and_then(|passed| Ok(passed && run_single()?)))
}
