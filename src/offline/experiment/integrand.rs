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
        crate::offline::error::name_of(&self)
    }

    /// The value of an integrand that one study alone uses, in its own dimension.
    fn of_study(self, point: &[f64]) -> f64 {
        let product =
            |factor: &dyn Fn(usize, f64) -> f64| point.iter().enumerate().map(|(j, &u)| factor(j, u)).product();
        match self {
            Self::Toy => product(&|j, u| 1.0 + [0.7, 0.2, 0.5][j] * (u - 0.5)),
            Self::Hellekalek => product(&|j, u| u.powf(1.1 + 0.6 * j as f64) - 1.0 / (2.1 + 0.6 * j as f64)),
            Self::Hamukazu => product(&|j, u| 2.0 * ([5.0, 7.0, 11.0, 13.0][j] * u).fract()),
            Self::HongProduct => product(&|j, u| 1.0 + (0.5 + j as f64 / 10.0) * (u - 0.5)),
            _ => {
                let mean = 2.0 / 0.05f64.sqrt() * (0.5 / 0.05f64.sqrt()).atan();
                point
                    .chunks(5)
                    .map(|own| own.iter().map(|u| 1.0 / (0.05 + (u - 0.5).powi(2)) - mean).product::<f64>())
                    .sum()
            }
        }
    }

    /// Writes the value at each of the `points`.
    pub(super) fn evaluate(self, dimension: usize, points: &[f64], values: &mut [f64]) {
        #[inline(always)]
        fn each(
            points: &[f64],
            values: &mut [f64],
            parameters: &[(f64, f64)],
            start: f64,
            fold: impl Fn(f64, f64, f64, f64) -> f64,
            last: impl Fn(f64, &[f64]) -> f64,
        ) {
            for (value, point) in values.iter_mut().zip(points.chunks_exact(parameters.len())) {
                *value = last(point.iter().zip(parameters).fold(start, |sum, (&u, &(c, w))| fold(sum, u, c, w)), point);
            }
        }
        let s = dimension as f64;
        let total = match self {
            Self::GenzOscillatory => Some(9.0),
            Self::GenzProductPeak => Some(7.25),
            Self::GenzCornerPeak => Some(1.85),
            Self::GenzGaussian => Some(7.03),
            Self::GenzContinuous => Some(20.4),
            Self::GenzDiscontinuous => Some(4.3),
            _ => None,
        };
        let scale = total.map_or(1.0, |total| 2.0 * total / (s + 1.0));
        let first = usize::from(self != Self::PolynomialFromZero);
        let p: &[(f64, f64)] = &(first..first + dimension)
            .map(|j| (scale * j as f64 / s, (j as f64 * 1.618033988749895).fract()))
            .collect::<Vec<_>>();
        let linear = |sum: f64, u: f64, c: f64, _: f64| sum + c * u;
        let exp = |sum: f64, _: &[f64]| sum.exp();
        match self {
            Self::Oscillatory => each(points, values, p, 0.0, linear, |sum, _| sum.cos()),
            Self::Exponential => each(points, values, p, 0.0, |sum, u, _, _| sum + u, |sum, _| (2.0 / 3.0 * sum).exp()),
            Self::Gaussian => each(points, values, p, 0.0, |sum, u, _, _| sum + u * u, exp),
            Self::Polynomial | Self::PolynomialFromZero => {
                each(points, values, p, 1.0, |product, u, a, _| product * (1.0 + a * (u - 0.5)), |product, _| product)
            }
            Self::GenzOscillatory => each(points, values, p, TAU * p[0].1, linear, |sum, _| sum.cos()),
            Self::GenzProductPeak => each(
                points,
                values,
                p,
                1.0,
                |product, u, c, w| product * (1.0 + (c * (u - w)).powi(2)),
                |product, _| product.recip(),
            ),
            Self::GenzCornerPeak => each(points, values, p, 1.0, linear, |sum, _| sum.powi(-1 - dimension as i32)),
            Self::GenzGaussian => each(points, values, p, 0.0, |sum, u, c, w| sum - (c * (u - w)).powi(2), exp),
            Self::GenzContinuous => each(points, values, p, 0.0, |sum, u, c, w| sum - c * (u - w).abs(), exp),
            Self::GenzDiscontinuous => each(points, values, p, 0.0, linear, |sum, point| {
                if point.iter().zip(p).take(2).all(|(u, (_, w))| u < w) { sum.exp() } else { 0.0 }
            }),
            Self::Keister => {
                let factor = PI.powf(s / 2.0);
                each(
                    points,
                    values,
                    p,
                    0.0,
                    |sum, u, _, _| sum + inverse_normal(u).powi(2),
                    |sum, _| factor * (sum / 2.0).sqrt().cos(),
                );
            }
            Self::Periodic => each(points, values, p, 0.0, |sum, u, a, _| sum + a * (TAU * u).sin(), exp),
            Self::Toy | Self::TwoProjections | Self::Hellekalek | Self::Hamukazu | Self::HongProduct => values
                .iter_mut()
                .zip(points.chunks_exact(dimension))
                .for_each(|(value, point)| *value = self.of_study(point)),
            Self::Dick => each(
                points,
                values,
                p,
                1.0,
                |product, u, _, _| product * u,
                |product, point| point[dimension - 1] * product.exp() / (E - 2.0),
            ),
        }
    }
}
