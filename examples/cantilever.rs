//! The mean deflection of a steel cantilever whose load, size and stiffness lie within tolerances.
//! It is smooth in five inputs, which is where prenet gains most.

mod common;

use prenet::transform::Bounds;

/// Load (N), length (m), Young's modulus (Pa), width (m) and height (m).
const LOWER: [f64; 5] = [800.0, 1.9, 190e9, 0.045, 0.09];
const UPPER: [f64; 5] = [1200.0, 2.1, 210e9, 0.055, 0.11];

fn main() -> Result<(), prenet::Error> {
    let bounds = Bounds::new(&LOWER, &UPPER)?;
    let deflection = |point: &[f64; 5]| {
        let mut inputs = *point;
        bounds.apply(&mut inputs).expect("the box has five sides");
        let [load, length, modulus, width, height] = inputs;
        4.0 * load * length.powi(3) / (modulus * width * height.powi(3))
    };

    // The model is a product of powers of independent inputs, so its mean is too.
    let mean_power = |input: usize, power: i32| {
        let primitive = |x: f64| if power == -1 { x.ln() } else { x.powi(power + 1) / f64::from(power + 1) };
        (primitive(UPPER[input]) - primitive(LOWER[input])) / (UPPER[input] - LOWER[input])
    };
    let exact = 4.0 * (0..5).zip([1, 3, -1, -1, -3]).map(|(input, power)| mean_power(input, power)).product::<f64>();
    common::compare::<5, 12>(exact, deflection)
}
