//! An uncertainty budget with a coverage interval, with no allocator and no `f64`.

#![no_std]
#![no_main]

mod calibration;

use core::fmt;

use cortex_m_semihosting::hprintln;
use prenet::{Error, Estimate};
use prenet_firmware::Counter;

/// The mean, the standard uncertainty and the two quantiles by quadrature, to check the run against.
const EXACT: [f32; 4] = [1.234, 0.075_48, 1.084_4, 1.383_6];

/// A mass of 0 or more, with four decimals. The formatting of floats would take more flash than all the rest.
struct Milligrams(f32);

impl fmt::Display for Milligrams {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = (self.0 * 10_000.0 + 0.5) as u32;
        write!(f, "{}.{:04} mg", units / 10_000, units % 10_000)
    }
}

/// Prints a statistic, and says whether it is as near the `exact` value as it claims.
fn report(name: &str, estimate: Estimate, exact: f32) -> bool {
    let (value, half_width) = estimate.to_f32();
    hprintln!("{}: {} +- {}", name, Milligrams(value), Milligrams(half_width));
    if let Some(warning) = estimate.warning {
        hprintln!("warning: {}", warning);
    }
    (value - exact).abs() <= 2.0 * half_width
}

fn run() -> Result<bool, Error> {
    let Some(counter) = Counter::start() else { return Ok(false) };
    let job = || calibration::uncertainty_budget(7);
    let (budget, instructions) = counter.each(calibration::EVALUATIONS as u32, job);
    let budget = budget?;

    let checks = [
        report("deviation from 100 g", budget.mean, EXACT[0]),
        report("standard uncertainty", budget.uncertainty, EXACT[1]),
        report("95% coverage from", budget.coverage[0], EXACT[2]),
        report("up to", budget.coverage[1], EXACT[3]),
    ];
    hprintln!("{} instructions an evaluation, with the statistics", instructions);
    Ok(!checks.contains(&false))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    prenet_firmware::exit(run())
}
