//! The test functions. No table is chosen by its results on them.

use std::f64::consts::{E, PI, TAU};

use clap::ValueEnum;

use crate::transform::inverse_normal;

/// A test function on the unit cube in s dimensions. Below, a_j = j / s; for Genz's families
/// w_j is the fractional part of j times the golden ratio, and c_j is a_j scaled to the sum given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
pub(crate) enum Integrand {
    /// The paper's cos(sum a_j u_j).
    Oscillatory,
    /// The paper's exp(2/3 sum u_j).
    Exponential,
    /// The paper's exp(sum u_j^2).
    Gaussian,
    /// The paper's product of 1 + a_j (u_j - 1/2).
    Polynomial,
    /// cos(2 pi w_1 + sum c_j u_j); the c_j sum to 9.
    GenzOscillatory,
    /// The product of 1 / (1 + c_j^2 (u_j - w_j)^2); 7.25.
    GenzProductPeak,
    /// (1 + sum c_j u_j)^-(s + 1); 1.85.
    GenzCornerPeak,
    /// exp(-sum c_j^2 (u_j - w_j)^2); 7.03.
    GenzGaussian,
    /// exp(-sum c_j |u_j - w_j|), which has kinks; 20.4.
    GenzContinuous,
    /// exp(sum c_j u_j) where u_1 < w_1 and u_2 < w_2, and 0 elsewhere; 4.3.
    GenzDiscontinuous,
    /// Keister's pi^(s/2) cos(|z| / sqrt 2) of the normal quantiles z, singular at the boundary.
    Keister,
    /// Dick's y exp(xy) / (e - 2), in two dimensions.
    Dick,
    /// exp(sum a_j sin(2 pi u_j)), which is smooth and periodic.
    Periodic,
    /// The LatNet paper's product of 1 + c_j (u_j - 1/2), with c = (0.7, 0.2, 0.5).
    #[value(skip)]
    Toy,
    /// Its sum of two products over five coordinates of 1 / (0.05 + (u - 1/2)^2) less its mean.
    #[value(skip)]
    TwoProjections,
    /// The product of u_j^p_j less its mean, with p = (1.1, 1.7, 2.3, 2.9).
    #[value(skip)]
    Hellekalek,
    /// The product of twice the fractional parts of 5 u_1, 7 u_2, 11 u_3 and 13 u_4.
    #[value(skip)]
    Hamukazu,
    /// Hong's product of 1 + (0.4 + j / 10) (u_j - 1/2).
    #[value(skip)]
    HongProduct,
    /// The paper's polynomial with a_j = (j - 1) / s. Only `spread` runs it, and only when it is named.
    PolynomialFromZero,
}

impl Integrand {
    pub(super) const PAPER: [Self; 4] = [Self::Oscillatory, Self::Exponential, Self::Gaussian, Self::Polynomial];
    pub(super) const GENZ: [Self; 7] = [
        Self::GenzOscillatory,
        Self::GenzProductPeak,
        Self::GenzCornerPeak,
        Self::GenzGaussian,
        Self::GenzContinuous,
        Self::GenzDiscontinuous,
        Self::Keister,
    ];

    pub(super) fn name(self) -> String {
        crate::offline::error::name_of(self)
    }

    /// Each coordinate's c_j, or else its a_j, and its w_j.
    fn parameters(self, dimension: usize) -> Vec<(f64, f64)> {
        const GOLDEN_RATIO: f64 = 1.618033988749895;
        let total = match self {
            Self::GenzOscillatory => Some(9.0),
            Self::GenzProductPeak => Some(7.25),
            Self::GenzCornerPeak => Some(1.85),
            Self::GenzGaussian => Some(7.03),
            Self::GenzContinuous => Some(20.4),
            Self::GenzDiscontinuous => Some(4.3),
            _ => None,
        };
        let (s, first) = (dimension as f64, usize::from(self != Self::PolynomialFromZero));
        let scale = total.map_or(1.0, |total| 2.0 * total / (s + 1.0));
        (first..first + dimension).map(|j| (scale * j as f64 / s, (j as f64 * GOLDEN_RATIO).fract())).collect()
    }

    /// Writes the value at each of the `points`.
    pub(super) fn evaluate(self, dimension: usize, points: &[f64], values: &mut [f64]) {
        let parameters = self.parameters(dimension);
        for (value, point) in values.iter_mut().zip(points.chunks_exact(dimension)) {
            *value = self.at(point, &parameters);
        }
    }

    fn at(self, point: &[f64], parameters: &[(f64, f64)]) -> f64 {
        let terms = point.iter().zip(parameters).map(|(&u, &(c, w))| (u, c, w));
        let numbered = point.iter().copied().enumerate();
        let linear = || terms.clone().map(|(u, c, _)| c * u).sum::<f64>();
        match self {
            Self::Oscillatory => linear().cos(),
            Self::Exponential => (2.0 / 3.0 * point.iter().sum::<f64>()).exp(),
            Self::Gaussian => point.iter().map(|u| u * u).sum::<f64>().exp(),
            Self::Polynomial | Self::PolynomialFromZero => terms.map(|(u, a, _)| 1.0 + a * (u - 0.5)).product(),
            Self::GenzOscillatory => (TAU * parameters[0].1 + linear()).cos(),
            Self::GenzProductPeak => terms.map(|(u, c, w)| 1.0 + (c * (u - w)).powi(2)).product::<f64>().recip(),
            Self::GenzCornerPeak => (1.0 + linear()).powi(-1 - point.len() as i32),
            Self::GenzGaussian => terms.map(|(u, c, w)| -(c * (u - w)).powi(2)).sum::<f64>().exp(),
            Self::GenzContinuous => terms.map(|(u, c, w)| -c * (u - w).abs()).sum::<f64>().exp(),
            Self::GenzDiscontinuous if terms.clone().take(2).all(|(u, _, w)| u < w) => linear().exp(),
            Self::GenzDiscontinuous => 0.0,
            Self::Keister => {
                let square: f64 = point.iter().map(|&u| inverse_normal(u).powi(2)).sum();
                PI.sqrt().powi(point.len() as i32) * (square / 2.0).sqrt().cos()
            }
            Self::Dick => point[point.len() - 1] * point.iter().product::<f64>().exp() / (E - 2.0),
            Self::Periodic => terms.map(|(u, a, _)| a * (TAU * u).sin()).sum::<f64>().exp(),
            Self::Toy => point.iter().zip([0.7, 0.2, 0.5]).map(|(u, c)| 1.0 + c * (u - 0.5)).product(),
            Self::TwoProjections => {
                let mean = 2.0 / 0.05f64.sqrt() * (0.5 / 0.05f64.sqrt()).atan();
                let peak = |u: &f64| 1.0 / (0.05 + (u - 0.5).powi(2)) - mean;
                point.chunks(5).map(|own| own.iter().map(peak).product::<f64>()).sum()
            }
            Self::Hellekalek => {
                numbered.map(|(j, u)| u.powf(1.1 + 0.6 * j as f64) - 1.0 / (2.1 + 0.6 * j as f64)).product()
            }
            Self::Hamukazu => point.iter().zip([5.0, 7.0, 11.0, 13.0]).map(|(u, k)| 2.0 * (k * u).fract()).product(),
            Self::HongProduct => numbered.map(|(j, u)| 1.0 + (0.5 + j as f64 / 10.0) * (u - 0.5)).product(),
        }
    }
}
