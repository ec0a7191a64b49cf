//! The incomplete gamma and beta functions and their inverses, with full relative accuracy in both tails.
//!
//! The crates that have these either need `std`, or change to the platform's logarithm when another crate
//! turns it on, so their bits are not the same everywhere. These use only [`elementary`](super::elementary).
//! Everything is kept as a logarithm, so that no tail underflows.

use core::f64::consts::TAU;

use crate::base::elementary::{LN_SERIES, exp, horner, ln, minus_ln};
use crate::points::normal::exact::inverse_normal;

/// A distribution at one point, as a function of a variable u in which its density is log-concave.
pub(super) struct Tails {
    pub(super) ln_below: f64,
    pub(super) ln_above: f64,
    ln_density: f64,
    /// The derivative of `ln_density`.
    slope: f64,
}

impl Tails {
    /// The tail on one side is the density over a continued fraction, and the other is its complement.
    fn new(ln_density: f64, slope: f64, fraction: f64, is_below: bool) -> Self {
        let ln_near = (ln_density - ln(fraction)).min(-f64::EPSILON);
        let near = exp(ln_near);
        let ln_far = -minus_ln(1.0 - near, near);
        let (ln_below, ln_above) = if is_below { (ln_near, ln_far) } else { (ln_far, ln_near) };
        Self { ln_below, ln_above, ln_density, slope }
    }
}

/// The gamma distribution of scale 1. Its u is ln x.
#[derive(Clone, Copy)]
pub(super) struct Gamma {
    pub(super) shape: f64,
    /// The logarithm of the density of u at its mode.
    pub(super) ln_peak: f64,
}

impl Gamma {
    pub(super) fn new(shape: f64) -> Self {
        Self { shape, ln_peak: 0.5 * ln(shape / TAU) - stirling_error(shape) }
    }

    pub(super) fn at(&self, x: f64, ln_x: f64) -> Tails {
        let (a, slope) = (self.shape, self.shape - x);
        let ln_density = self.ln_peak - deviance(a, slope, ln_x);
        if slope > -1.0 {
            return Tails::new(ln_density, slope, lower_fraction(a, 0.0, x, slope), true);
        }
        let legendre = continued_fraction(1.0 - slope, |m| (m * (a - m), 1.0 - slope + 2.0 * m));
        Tails::new(ln_density, slope, legendre, false)
    }

    /// The value with `below` under it and `above` over it.
    pub(super) fn quantile(&self, below: f64, above: f64) -> f64 {
        let a = self.shape;
        // Wilson and Hilferty's cube root is nearly normal. It fails near 0, where the mass is a power of x.
        let root = 1.0 - 1.0 / (9.0 * a) + normal_between(below, above) / (3.0 * libm::sqrt(a));
        let by_power = ln(a) - 1.0 + (ln(below) + ln(a) - self.ln_peak) / a;
        let guess = if root > 0.0 { by_power.max(ln(a) + 3.0 * ln(root)) } else { by_power };
        exp(solve(below, above, [guess, ln(a)], |u| self.at(exp(u), u)))
    }
}

/// The beta distribution. With y = 1 - x, its u is ln(x / y).
#[derive(Clone, Copy)]
pub(super) struct Beta {
    pub(super) a: f64,
    pub(super) b: f64,
    /// The logarithm of the density of u at its mode.
    pub(super) ln_peak: f64,
}

impl Beta {
    pub(super) fn new(a: f64, b: f64) -> Self {
        let errors = stirling_error(a + b) - stirling_error(a) - stirling_error(b);
        Self { a, b, ln_peak: 0.5 * ln(a * b / (TAU * (a + b))) + errors }
    }

    pub(super) fn at(&self, [x, y]: [f64; 2], [ln_x, ln_y]: [f64; 2]) -> Tails {
        let Self { a, b, ln_peak } = *self;
        let (slope, ln_sum) = (a * y - b * x, ln(a + b));
        let ln_density = ln_peak - deviance(a, slope, ln_sum + ln_x) - deviance(b, -slope, ln_sum + ln_y);
        let is_below = slope > x - y;
        let fraction = if is_below { lower_fraction(a, x, b * x, slope) } else { lower_fraction(b, y, a * y, -slope) };
        Tails::new(ln_density, slope, fraction, is_below)
    }

    /// The u of the value with `below` under it and `above` over it.
    pub(super) fn log_odds(&self, below: f64, above: f64) -> f64 {
        let deviation = libm::sqrt(1.0 / self.a + 1.0 / self.b);
        let mode = ln(self.a / self.b);
        let guess = mode + deviation * normal_between(below, above);
        solve(below, above, [guess, mode], |u| {
            let (shares, logarithms) = from_log_odds(u);
            self.at(shares, logarithms)
        })
    }
}

/// x and 1 - x, and their logarithms, from u = ln(x / (1 - x)).
pub(super) fn from_log_odds(u: f64) -> ([f64; 2], [f64; 2]) {
    let odds = exp(-u.abs());
    let (small, large) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
    let ln_large = -minus_ln(large, small);
    let ln_small = ln_large - u.abs();
    if u < 0.0 { ([small, large], [ln_small, ln_large]) } else { ([large, small], [ln_large, ln_small]) }
}

/// The standard normal quantile, from whichever tail is the smaller.
#[inline]
pub(super) fn normal_between(below: f64, above: f64) -> f64 {
    if below <= above { inverse_normal(below) } else { -inverse_normal(above) }
}

/// The u at which the smaller of the two tails is as given, by Halley's method on that tail's logarithm.
fn solve(below: f64, above: f64, [guess, mode]: [f64; 2], at: impl Fn(f64) -> Tails) -> f64 {
    /// The method is cubic, so one step from this miss leaves only rounding.
    const CLOSE: f64 = 2e-6;
    /// Bisection alone would end within this many steps.
    const MOST_STEPS: usize = 200;
    let (is_lower, target) = (below <= above, ln(below.min(above)));
    let sign = if is_lower { 1.0 } else { -1.0 };
    let (mut u, mut low, mut high) = (guess, f64::NEG_INFINITY, f64::INFINITY);
    // A step from the flat side of the distribution would be far too long, so steps grow by doubling.
    let mut longest_step = 2.0;
    for _ in 0..MOST_STEPS {
        let tails = at(u);
        let ln_tail = if is_lower { tails.ln_below } else { tails.ln_above };
        let (miss, derivative) = (ln_tail - target, sign * exp(tails.ln_density - ln_tail));
        let newton = -miss / derivative;
        let halley = newton / (1.0 + 0.5 * newton * (tails.slope - derivative)).clamp(0.5, 2.0);
        if miss.abs() < CLOSE {
            return u + halley;
        }
        let is_past = sign * miss > 0.0;
        if is_past {
            high = u;
        } else {
            low = u;
        }
        // `min` also replaces a step that is not a number.
        let length = halley.abs().min(longest_step);
        longest_step = longest_step.max(2.0 * length);
        let next = if is_past { u - length } else { u + length };
        if next == u {
            break;
        }
        u = if low < next && next < high { next } else { low.midpoint(high) };
    }
    // A huge shape ends here with the best u that there is. With lopsided shapes the derivative is lost to rounding.
    let is_past = |u: f64| if is_lower { at(u).ln_below > target } else { at(u).ln_above <= target };
    let slack = 1e-13 * u.abs().max(1.0);
    if is_past(u + slack) && !is_past(u - slack) { u } else { bisect(mode, &is_past) }
}

/// The u at which `is_past` turns true. It is bracketed by steps from the `mode` that double.
#[cold]
fn bisect(mode: f64, is_past: &dyn Fn(f64) -> bool) -> f64 {
    /// The least shape puts the least probability this far from the mode.
    const FURTHEST: f64 = 1e10;
    let starts_past = is_past(mode);
    let mut step = if starts_past { -1.0 } else { 1.0 };
    while is_past(mode + step) == starts_past && f64::abs(step) < FURTHEST {
        step *= 2.0;
    }
    let (mut low, mut high) = (mode.min(mode + step), mode.max(mode + step));
    while high - low > 2.0 * f64::EPSILON * high.abs().max(1.0) {
        let middle = low.midpoint(high);
        if is_past(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// The density of u over the mass below it, for a beta distribution: the fraction of DiDonato and Morris
/// (ACM Transactions on Mathematical Software 18, 1992), which takes `slope` as given and so cancels nothing.
/// With `x` = 0 and `b_times_x` fixed it is the same for a gamma distribution.
fn lower_fraction(a: f64, x: f64, b_times_x: f64, slope: f64) -> f64 {
    continued_fraction(a * (slope + 1.0) / (a + 1.0), |m| {
        let (before, odd) = (a + (m - 1.0), a + (2.0 * m - 1.0));
        let shared = m * (b_times_x - m * x) / odd;
        let numerator = before * (before * x + b_times_x) * shared / odd;
        let denominator = m + shared + (a + m) * (slope + 1.0 + m * (2.0 - x)) / (odd + 2.0);
        (numerator, denominator)
    })
}

/// `first` + a1 / (b1 + a2 / (b2 + ...)) by Lentz's method, where `term(m)` is am and bm.
#[inline]
fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    /// Near the mean the terms needed grow as the cube root of a shape. This serves a shape of 1e15.
    const MOST_TERMS: u32 = 1 << 22;
    /// Stands in for a first term of 0, which the method cannot start from.
    const TINY: f64 = 1e-150;
    let mut value = first.max(TINY);
    let (mut forward, mut backward) = (value, 0.0);
    for m in 1..MOST_TERMS {
        let (numerator, denominator) = term(m.into());
        forward = denominator + numerator / forward;
        backward = 1.0 / (denominator + numerator * backward);
        let change = forward * backward;
        value *= change;
        if (change - 1.0).abs() <= 2.0 * f64::EPSILON {
            break;
        }
    }
    value
}

/// a ln(a / m) + m - a, where `excess` is a - m. Loader's series keeps its digits when m is near a.
fn deviance(a: f64, excess: f64, ln_m: f64) -> f64 {
    /// The series of the logarithm is exact to rounding up to here.
    const REACH: f64 = 0.17;
    let ratio = excess / (2.0 * a - excess);
    if ratio.abs() < REACH {
        let [_, later @ ..] = LN_SERIES;
        return excess * ratio + a * ratio * ratio * ratio * horner(&later, ratio * ratio);
    }
    a * (ln(a) - ln_m) - excess
}

/// ln Γ(a) less Stirling's approximation of it.
fn stirling_error(a: f64) -> f64 {
    /// Stirling's series in 1 / a^2, which is exact to rounding from `LARGE` on.
    const SERIES: [f64; 7] =
        [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0, 1.0 / 156.0];
    const LARGE: f64 = 10.0;
    if a >= LARGE {
        return horner(&SERIES, 1.0 / (a * a)) / a;
    }
    // Γ(a + 10) is Γ(a) times ten factors.
    let raised = a + LARGE;
    let factors: f64 = (0..LARGE as u32).map(|i| (a + f64::from(i)) / raised).product();
    stirling_error(raised) + (a - 0.5) * ln(raised / a) - LARGE - ln(factors)
}
