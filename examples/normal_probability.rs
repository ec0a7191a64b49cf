//! The probability that six normals with correlation 1/2 are all negative, which is 1/7.
//! Genz's transform draws each variable below its limit, and multiplies the chances of that.

mod common;

use prenet::transform::inverse_normal;

const VARIABLES: usize = 6;

fn main() -> Result<(), prenet::Error> {
    let mut factor = [[0.0; VARIABLES]; VARIABLES];
    for (i, j) in (0..VARIABLES).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let known: f64 = (0..j).map(|k| factor[i][k] * factor[j][k]).sum();
        factor[i][j] = if i == j { (1.0 - known).sqrt() } else { (0.5 - known) / factor[j][j] };
    }
    common::compare::<{ VARIABLES - 1 }, 12>(1.0 / (VARIABLES + 1) as f64, |point| {
        let (mut normals, mut probability) = ([0.0; VARIABLES], 1.0);
        for (i, row) in factor.iter().enumerate() {
            let limit = -row.iter().zip(&normals).map(|(weight, z)| weight * z).sum::<f64>() / row[i];
            let chance = libm::erfc(-limit / 2f64.sqrt()) / 2.0;
            probability *= chance;
            normals[i] = point.get(i).map_or(0.0, |u| inverse_normal(u * chance));
        }
        probability
    })
}
