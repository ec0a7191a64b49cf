//! The mass calibration of JCGM 101:2008, section 9.3: a weight of 100 g is compared in air with a reference weight.
//! All of it is in `f32`, which a Cortex-M4F does in hardware.

use prenet::transform::normal_quantile_f32;
use prenet::{Columns, Error, Estimate, Outcomes, tables};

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

#[inline(never)]
fn evaluate(seed: u64, values: &mut [f32]) -> Result<(), Error> {
    /// A column of many points costs much less for each than one of a few.
    const GROUP: usize = 32;
    // The error bars come from one net, which the seed must therefore scramble.
    let columns = Columns::with_net(tables::tuned::<5>(), seed).scrambled();
    for (first, group) in (0..).step_by(GROUP).zip(values.chunks_exact_mut(GROUP)) {
        let mut block = [[0.0; GROUP]; 5];
        for (coordinate, column) in block.iter_mut().enumerate() {
            columns.fill(coordinate, first, column)?;
        }
        let [a, b, c, d, e] = &block;
        for (i, value) in group.iter_mut().enumerate() {
            *value = deviation([a[i], b[i], c[i], d[i], e[i]]);
        }
    }
    Ok(())
}

pub fn uncertainty_budget(seed: u64) -> Result<Budget, Error> {
    let mut values = [0f32; EVALUATIONS];
    evaluate(seed, &mut values)?;
    let outcomes = Outcomes::from_scrambled(&values)?;
    Ok(Budget {
        mean: outcomes.mean(),
        uncertainty: outcomes.standard_deviation(),
        coverage: [outcomes.quantile(0.025)?, outcomes.quantile(0.975)?],
    })
}
