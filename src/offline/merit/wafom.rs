//! The Walsh figures of merit.

use serde::{Deserialize, Serialize};

use super::extended::Extended;
use super::figure::check_range;
use super::kernel::{Kernel, Terms};
use super::{Figure, Weights, stream};
use crate::Quantity;
use crate::offline::error::{Result, ensure};
use crate::offline::{Matrices, memory};
use crate::points::net::dual::Dual;

/// The largest size evaluated on the dual side: 2 GiB an array.
const MAX_DUAL: u32 = 28;

/// Which WAFOM: formulas (2) to (5) of L'Ecuyer, Cherkanihassani and Derkaoui (2024).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Formula {
    /// W_M, Matsumoto, Saito and Matoba's bound on the error: power 1, delta 0.
    #[serde(rename = "wafom-m")]
    #[value(name = "wafom-m")]
    M,
    /// W_MY, the same with Yoshiki's bound: power 1, delta 1.
    #[serde(rename = "wafom-my")]
    #[value(name = "wafom-my")]
    My,
    /// W_G^2, the bound of Goda and others on the variance under a shift: power 2, delta 0.
    #[serde(rename = "wafom-g")]
    #[value(name = "wafom-g")]
    G,
    /// W_GY^2, the same with Yoshiki's bound: power 2, delta 1.
    #[default]
    #[serde(rename = "wafom-gy")]
    #[value(name = "wafom-gy")]
    Gy,
}

/// A WAFOM. Digit l, from 1, of a coordinate with weight g has the weight (g 2^-(l + delta))^power,
/// and the figure is the sum, over the nonzero vectors of the dual net, of the product of the
/// weights of their digits. The default is W_GY^2 with equal weights over all of the net's digits.
///
/// ```
/// use prenet::offline::{Matrices, merit::{Formula, Wafom}};
///
/// let mut wafom = Wafom::new(Formula::M);
/// wafom.digits = Some(3);
/// // Two points, 0 and 1/2: digits 2 and 3 are always zero.
/// let net = Matrices::new(vec![vec![1 << 63]], 1)?;
/// assert_eq!(wafom.by_size(&net)?[1].value, 1.0 / 4.0 + 1.0 / 8.0 + 1.0 / 32.0);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Wafom {
    /// Sets the power, and delta unless that is given.
    pub formula: Formula,
    /// Ohori's delta, from -8 to 8, in place of the formula's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delta: Option<f64>,
    /// The digits that count, 1 to 64. By default all of the net's, and 32 in a search.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digits: Option<u32>,
    /// The weights.
    pub weights: Weights,
}

impl Wafom {
    /// The formula as published, with equal weights.
    pub fn new(formula: Formula) -> Self {
        Self { formula, ..Self::default() }
    }

    /// The weight of each digit of each coordinate.
    pub(crate) fn digit_weights(&self, dimension: usize, default_digits: u32) -> Result<Vec<Vec<f64>>> {
        let digits = self.digits.unwrap_or(default_digits);
        Quantity::Digits.check(digits.into(), 1, 64)?;
        let delta = self.delta.unwrap_or(if matches!(self.formula, Formula::My | Formula::Gy) { 1.0 } else { 0.0 });
        ensure!(
            (-8.0..=8.0).contains(&delta),
            "delta is {}: choose one from -8 to 8",
            crate::base::error::Short(delta)
        );
        let squared = matches!(self.formula, Formula::G | Formula::Gy);
        let weight = |coordinate: f64, digit: u32| {
            let root = coordinate * libm::exp2(-(f64::from(digit) + delta));
            if squared { root * root } else { root }
        };
        let coordinates = self.weights.coordinates(dimension)?.into_iter();
        let weights: Vec<Vec<f64>> =
            coordinates.map(|coordinate| (1..=digits).map(|digit| weight(coordinate, digit)).collect()).collect();
        if self.weights.is_product() {
            check_range(weights.iter().flatten().map(|weight| 1.0 + weight).product())?;
        }
        Ok(weights)
    }

    /// The figure of the first 2^m points, for m from 0 to the net's size.
    ///
    /// With product weights and while 2^m floats fit in memory (to 2^28), it is exact to rounding
    /// however small it is. Otherwise the points are streamed in extended precision, which resolves
    /// figures down to about 1e-26: see [`Figure::rounding_bound`].
    ///
    /// # Errors
    /// If a field is out of range, the figure would overflow, or the net has more than 2^40 points.
    pub fn by_size(&self, net: &Matrices) -> Result<Vec<Figure>> {
        self.evaluate(net, MAX_DUAL, Kernel::digit_products, dual_of)
    }

    /// The exact mean of [`Wafom::by_size`] over all left matrix scrambles of the net.
    ///
    /// # Errors
    /// If a field is out of range, the figure would overflow, or the net has more than 2^40 points.
    pub fn scramble_mean_by_size(&self, net: &Matrices) -> Result<Vec<Figure>> {
        self.evaluate(net, MAX_DUAL - 1, mean_kernel, mean_dual_of)
    }

    fn evaluate(
        &self,
        net: &Matrices,
        max_dual: u32,
        kernel: fn(&[f64]) -> Kernel,
        dual: fn(&Matrices, &[Vec<f64>]) -> Dual,
    ) -> Result<Vec<Figure>> {
        let weights = self.digit_weights(net.dimension(), net.digits())?;
        let fits = |&m: &u32| self.weights.is_product() && memory::reserve(2.0 * Dual::bytes(m), "").is_ok();
        let dual_size = (1..=net.log2_points().min(max_dual)).rev().find(fits);
        let mut figures = Vec::new();
        if dual_size != Some(net.log2_points()) {
            memory::reserve(32_768.0 * net.dimension() as f64, "ask for fewer dimensions")?;
            let kernels: Vec<_> = weights.iter().map(|weights| kernel(weights)).collect();
            figures = stream::by_size(net, &Terms::each(kernels, &self.weights.projections))?;
        }
        if let Some(size) = dual_size {
            // Two roundings for each row and one for each fold, all on positive terms.
            let relative = (weights.len() * weights[0].len() + 64) as f64 * f64::EPSILON;
            let values = dual(&net.truncated(net.dimension(), size)?, &weights).into_values(size);
            figures.splice(
                ..figures.len().min(values.len()),
                values.iter().map(|&value| Figure { value, rounding_bound: value * relative }),
            );
        }
        Ok(figures)
    }
}

fn dual_of(net: &Matrices, weights: &[Vec<f64>]) -> Dual {
    let mut dual = Dual::new(net.log2_points());
    for (j, weights) in weights.iter().enumerate() {
        for (row, &weight) in net.rows(j, weights.len() as u32).into_iter().zip(weights) {
            dual.add_row(row, weight);
        }
    }
    dual
}

/// The total weight of the dual vectors of one coordinate that end at each digit. A random
/// scramble maps each of them to a uniform one that ends there.
fn masses(weights: &[f64]) -> Vec<Extended> {
    let mut before = Extended::ONE;
    let mass = |&weight: &f64| {
        let mass = before * weight.into();
        before = before + mass;
        mass
    };
    weights.iter().map(mass).collect()
}

fn mean_kernel(weights: &[f64]) -> Kernel {
    Kernel::last_digit(&masses(weights), Extended::default())
}

fn mean_dual_of(net: &Matrices, weights: &[Vec<f64>]) -> Dual {
    let (mut dual, mut spread) = (Dual::new(net.log2_points()), Dual::new(net.log2_points()));
    for (j, weights) in weights.iter().enumerate() {
        // `spread` is the earlier coordinates, the empty set included, summed over the span of
        // this coordinate's rows so far; `share` turns that sum into a mean.
        spread.copy_from_slice(&dual);
        spread[0] += 1.0;
        let mut share = 1.0;
        for (row, mass) in net.rows(j, weights.len() as u32).into_iter().zip(masses(weights)) {
            dual.add_moved(&spread, row, mass.high * share);
            spread.add_own_moved(row, 1.0);
            share /= 2.0;
        }
    }
    dual
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streaming_agrees_with_the_dual_side_within_its_bound() {
        let net = Matrices::from(crate::tables::tuned::<3>()).truncated(3, 18).unwrap();
        let mut wafom = Wafom::default();
        (wafom.weights, wafom.delta) = ("1,0.3,0.01".parse().unwrap(), Some(1.5));
        let streamed = [
            wafom.evaluate(&net, 4, Kernel::digit_products, dual_of),
            wafom.evaluate(&net, 4, mean_kernel, mean_dual_of),
        ];
        for (streamed, exact) in streamed.into_iter().zip([wafom.by_size(&net), wafom.scramble_mean_by_size(&net)]) {
            let (streamed, exact) = (streamed.unwrap(), exact.unwrap());
            assert_eq!(streamed.len(), 19);
            assert!(streamed[12].is_resolved());
            for (streamed, exact) in streamed.iter().zip(exact) {
                assert!(
                    (streamed.value - exact.value).abs() <= streamed.rounding_bound + exact.rounding_bound,
                    "{streamed:?} {exact:?}"
                );
            }
        }
    }
}
