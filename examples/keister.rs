//! Keister's integral of cos(|x|) exp(-|x|^2) over 25-dimensional space (Hong, chapter 5).
//! On the cube it is singular at the boundary, so prenet does about as well as scrambled Sobol'.

mod common;

use std::f64::consts::PI;

use prenet::transform::inverse_normal;

/// From the one-dimensional radial integral.
const EXACT: f64 = -1_356_914.097_897_919;

fn main() -> Result<(), prenet::Error> {
    common::compare::<25, 12>(EXACT, |point| {
        let squared_norm: f64 = point.iter().map(|&u| inverse_normal(u).powi(2)).sum();
        PI.powf(12.5) * (squared_norm / 2.0).sqrt().cos()
    })
}
