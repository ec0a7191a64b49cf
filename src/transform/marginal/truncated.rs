//! The truncated normal where its formula loses its digits: close to a bound at 0, and far out in a tail.

use super::{Family, Marginal};
use crate::base::elementary::{exp, horner, ln, minus_ln, one_minus_exp_minus};
use crate::points::normal::cdf::normal_cdf;

/// The formula's error is about 1e-16 deviations. Within this many of 0, that is over 1e-11 of the value.
const NEAR_ZERO: f64 = 1e-5;
/// With less mass between the bounds, the formula's probabilities underflow.
const LEAST_MASS: f64 = 1e-280;
/// From so many deviations out, the series below are exact to rounding.
const FAR_OUT: f64 = 35.0;
/// The square of a bound must not overflow.
const FURTHEST: f64 = 1e100;
/// The normal's hazard rate at x is x + 1/x - this series in 1/x^2, times 2/x^3.
const HAZARD_SERIES: [f64; 4] = [1.0, -5.0, 37.0, -353.0];

/// What a marginal keeps for these bounds, in deviations from the mean: the mass below each and above each, or
/// zeros for an interval far out in a tail.
pub(super) fn tails(lower: f64, upper: f64) -> Result<[f64; 4], crate::Error> {
    let tails = [normal_cdf(lower), normal_cdf(upper), normal_cdf(-lower), normal_cdf(-upper)];
    let (nearer, further) = if lower > 0.0 { (tails[2], tails[3]) } else { (tails[1], tails[0]) };
    let mass = nearer - further;
    let distance = lower.max(-upper);
    if mass <= LEAST_MASS && distance >= FAR_OUT {
        let requirement = "at most 1e100 deviations: take the bound as a constant";
        crate::base::error::require(
            distance <= FURTHEST,
            "the distance from the mean to the bounds",
            distance,
            requirement,
        )?;
        return Ok([0.0; 4]);
    }
    let requirement = "over a billionth of the tail: widen them, or take a uniform";
    let is_enough = mass > LEAST_MASS && mass > 1e-9 * nearer;
    crate::base::error::require(is_enough, "the normal's mass between the bounds", mass, requirement).map(|()| tails)
}

impl Marginal {
    /// Whether it is a truncated normal so far out in a tail that the formula does not serve at all.
    #[inline]
    pub(crate) fn is_far_truncated(&self) -> bool {
        self.family == Family::TruncatedNormal && self.numbers[4..] == [0.0; 4]
    }

    /// Whether the family's formula gives the quantile of each of these probabilities.
    #[inline]
    pub(super) fn formula_serves(&self, probabilities: &[f64]) -> bool {
        if self.family != Family::TruncatedNormal {
            return true;
        }
        let [below, above] = self.near_zero_shares();
        let is_near_zero = |found: bool, &p: &f64| found | (p < below) | (1.0 - p < above);
        !self.is_far_truncated() && !probabilities.iter().fold(false, is_near_zero)
    }

    /// The value with `p` below it and `q` above.
    pub(super) fn truncated_between(&self, p: f64, q: f64) -> f64 {
        let [mean, deviation, lower, upper, ..] = self.numbers;
        let width = (upper - lower) / deviation;
        if self.is_far_truncated() {
            return if lower > mean {
                lower + deviation * far_excess((lower - mean) / deviation, width, p, q)
            } else {
                upper - deviation * far_excess((mean - upper) / deviation, width, q, p)
            };
        }
        let by_formula = self.between_by_formula(p, q);
        if by_formula.abs() > 2.0 * NEAR_ZERO * deviation {
            return by_formula;
        }
        let [below, above] = self.near_zero_shares();
        if p < below && p <= q {
            lower + deviation * near_excess((lower - mean) / deviation, p / self.density_at(lower))
        } else if q < above && q < p {
            upper - deviation * near_excess((mean - upper) / deviation, q / self.density_at(upper))
        } else {
            by_formula
        }
    }

    /// For each bound, the probability that lies within [`NEAR_ZERO`] of 0 beside it.
    fn near_zero_shares(&self) -> [f64; 2] {
        let [_, deviation, lower, upper, ..] = self.numbers;
        [lower, upper].map(|bound| {
            let reach = NEAR_ZERO - bound.abs() / deviation;
            if reach > 0.0 { reach * self.density_at(bound) } else { 0.0 }
        })
    }

    /// The density at a bound, for each deviation.
    fn density_at(&self, bound: f64) -> f64 {
        let [mean, deviation, lower, _, below_lower, below_upper, above_lower, above_upper] = self.numbers;
        let mass = if lower > mean { above_lower - above_upper } else { below_upper - below_lower };
        let z = (bound - mean) / deviation;
        exp(-0.5 * z * z) / libm::sqrt(core::f64::consts::TAU) / mass
    }
}

/// How far past `bound` a standard normal has gained the mass of `y` times its density there, for a small `y`.
fn near_excess(bound: f64, y: f64) -> f64 {
    horner(&[0.0, 1.0, bound / 2.0, (2.0 * bound * bound + 1.0) / 6.0], y)
}

/// How far past a far `bound` the value with `p` before it and `q` after it lies, in an interval of this `width`.
/// It is found by Newton's method on the integral of the hazard rate.
fn far_excess(bound: f64, width: f64, p: f64, q: f64) -> f64 {
    /// The first guess is right to a thousandth, and each step doubles the digits.
    const STEPS: usize = 4;
    let whole = if (bound * width).is_finite() { integrated_hazard(bound, width).min(1e3) } else { 1e3 };
    let (beyond, within) = (exp(-whole), one_minus_exp_minus(whole));
    let target = minus_ln(q + p * beyond, p * within);
    let mut excess = 2.0 * target / (bound + libm::sqrt(bound * bound + 2.0 * target));
    for _ in 0..STEPS {
        let x = bound + excess;
        excess -= (integrated_hazard(bound, excess) - target) / (x + 1.0 / x);
    }
    excess
}

/// Minus the logarithm of the share of the normal's tail past `bound` that lies past `bound + excess`.
fn integrated_hazard(bound: f64, excess: f64) -> f64 {
    let x = bound + excess;
    let leading = excess * (bound + 0.5 * excess);
    let logarithm = if excess < bound { minus_ln(bound / x, excess / x) } else { ln(x / bound) };
    // The series is integrated over 1/x^2 by the midpoint rule.
    let (first, last) = (1.0 / (bound * bound), 1.0 / (x * x));
    let step = -(excess / x) * ((bound + x) / x) * first;
    leading + logarithm + step * horner(&HAZARD_SERIES, first.midpoint(last))
}
