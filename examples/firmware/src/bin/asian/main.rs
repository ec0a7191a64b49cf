//! Prices an Asian call under a fitted plan, in `f32` and with no allocator.
//!
//! `plan.rs` is what the crate's `asian_plan` example writes.

#![no_std]
#![no_main]

mod plan;

use cortex_m_semihosting::hprintln;
use plan::PLAN;
use prenet::{Error, Goal};
use prenet_firmware::Counter;

const DATES: usize = PLAN.dimension();
/// From a long run on a desktop, to check this one against.
const PRICE: f64 = 8.14406;

fn call(shocks: &[f32]) -> f32 {
    const RATE: f32 = 0.05;
    const VOLATILITY: f32 = 0.3;
    let step = 1.0 / DATES as f32;
    let (trend, noise) = ((RATE - VOLATILITY * VOLATILITY / 2.0) * step, VOLATILITY * libm::sqrtf(step));
    let (mut price, mut total) = (100.0, 0.0);
    for shock in shocks {
        price *= libm::expf(trend + noise * shock);
        total += price;
    }
    libm::expf(-RATE) * (total * step - 100.0).max(0.0)
}

fn run() -> Result<bool, Error> {
    let Some(counter) = Counter::start() else { return Ok(false) };
    let (mut sampler, mut point) = (PLAN.sampler(7, [0; DATES])?, [0.0; DATES]);
    let (drawn, each) = counter.each(256, || (0..256).try_for_each(|_| sampler.draw_f32(&mut point).map(drop)));
    drawn?;
    hprintln!("{} instructions for a point and its weight, {} for the model", each, counter.each(1, || call(&point)).1);

    // An eighth of the size that it was fitted for, which an emulator finishes in a moment.
    let estimate = PLAN.integrator(7, Goal::Log2Points(9)).integrate_f32(call)?;
    hprintln!("price {}", estimate);
    Ok((estimate.mean - PRICE).abs() < 2.0 * estimate.half_width && estimate.half_width < 2e-3)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    prenet_firmware::exit(run())
}
