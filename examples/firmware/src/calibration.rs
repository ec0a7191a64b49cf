//! The mass calibration of JCGM 101:2008, section 9.3: a weight of 100 g is compared in air with a reference weight.
//! All of it is in `f32`, which a Cortex-M4F does in hardware.

use prenet::transform::normal_quantile_f32;
use prenet::{Error, Estimate, Outcomes, Sampler};

pub const EVALUATIONS: usize = 1024;
/// In milligrams.
const NOMINAL_MASS: f32 = 100_000.0;
/// The density of air that a conventional mass assumes, in kg/m^3.
const USUAL_AIR: f32 = 1.2;

/// The weight's deviation from its nominal mass, in milligrams.
pub struct Budget {
    pub mean: Estimate,
    pub uncertainty: Estimate,
    /// The ends of the 95% coverage interval.
    pub coverage: [Estimate; 2],
}

/// The deviation at one point of five uniforms.
fn deviation([air, weight, reference, reference_mass, balancing_mass]: [f32; 5]) -> f32 {
    let air_density = 1.1 + 0.2 * air;
    let weight_density = 7000.0 + 2000.0 * weight;
    let reference_density = 7950.0 + 100.0 * reference;
    let buoyancy = (air_density - USUAL_AIR) * (1.0 / weight_density - 1.0 / reference_density);

    // The nominal mass is kept apart, since a sum with it would round away the last digits.
    let excess = 0.05 * normal_quantile_f32(reference_mass) + 1.234 + 0.02 * normal_quantile_f32(balancing_mass);
    excess + (NOMINAL_MASS + excess) * buoyancy
}

pub fn uncertainty_budget(mut sampler: Sampler<5>) -> Result<Budget, Error> {
    let mut values = [0f32; EVALUATIONS];
    // A fill of several points costs much less for each than a fill of one.
    let mut points = [[0.0; 5]; 8];
    for group in values.chunks_exact_mut(points.len()) {
        sampler.fill_f32(points.as_flattened_mut())?;
        for (value, &point) in group.iter_mut().zip(&points) {
            *value = deviation(point);
        }
    }
    let outcomes = Outcomes::new(&values)?;
    Ok(Budget {
        mean: outcomes.mean(),
        uncertainty: outcomes.standard_deviation(),
        coverage: [outcomes.quantile(0.025)?, outcomes.quantile(0.975)?],
    })
}
