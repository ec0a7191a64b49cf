//! The exponential and the logarithm, from sums and products alone.
//!
//! An exported C header repeats these steps, which it could not do with a library's. Each is good
//! to a few units in the last place.

use core::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use crate::base::simd::lanes;

/// ln 2 in two parts. The first is short, so that its small multiples are exact.
pub(crate) const LN_2_PARTS: [f64; 2] = [0.693359375, -0.00021219444005469057];
/// Adding this rounds to a whole number, and leaves it in the low bits.
pub(crate) const ROUNDER: f64 = (3u64 << 51) as f64;

/// 1 / n!
pub(crate) const EXP_SERIES: [f64; 14] = {
    let (mut series, mut factorial, mut n) = ([1.0; 14], 1.0, 1);
    while n < series.len() {
        factorial *= n as f64;
        series[n] = 1.0 / factorial;
        n += 1;
    }
    series
};

pub(crate) const SHORT_EXP_SERIES: [f32; 8] =
    [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0];

/// The series of 2 atanh(s) / s in s^2.
pub(crate) const LN_SERIES: [f64; 11] = {
    let (mut series, mut n) = ([0.0; 11], 0);
    while n < series.len() {
        series[n] = 2.0 / (2 * n + 1) as f64;
        n += 1;
    }
    series
};

/// The polynomial with these coefficients, constant term first.
#[inline(always)]
pub(crate) fn horner<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    coefficients[..N - 1].iter().rev().fold(coefficients[N - 1], |sum, coefficient| sum * x + coefficient)
}

/// [`horner`] in each lane. The lanes take each step together, which hides its latency.
#[inline(always)]
fn horner_lanes<const N: usize, const L: usize>(coefficients: &[f64; N], x: [f64; L]) -> [f64; L] {
    let mut sums = [coefficients[N - 1]; L];
    for coefficient in coefficients[..N - 1].iter().rev() {
        sums = lanes!(i => sums[i] * x[i] + coefficient);
    }
    sums
}

/// e^`x`, for `x` within ±700. It has no branch, so that loops over it vectorize.
#[inline(always)]
pub(crate) fn exp_within_range(x: f64) -> f64 {
    exp_within_range_lanes([x])[0]
}

#[inline(always)]
fn exp_within_range_lanes<const L: usize>(x: [f64; L]) -> [f64; L] {
    let shifted: [f64; L] = lanes!(i => x[i] * LOG2_E + ROUNDER);
    let twos: [f64; L] = lanes!(i => shifted[i] - ROUNDER);
    let rest: [f64; L] = lanes!(i => (x[i] - twos[i] * LN_2_PARTS[0]) - twos[i] * LN_2_PARTS[1]);
    let mantissas = horner_lanes(&EXP_SERIES, rest);
    lanes!(i => mantissas[i] * f64::from_bits(shifted[i].to_bits().wrapping_add(1023) << 52))
}

/// e^`x` in `f32`, for `x` within ±85.
#[inline(always)]
pub(crate) fn exp_within_range_f32(x: f32) -> f32 {
    const ROUNDER: f32 = (3u32 << 22) as f32;
    let shifted = x * core::f32::consts::LOG2_E + ROUNDER;
    let twos = shifted - ROUNDER;
    let rest = (x - twos * const { LN_2_PARTS[0] as f32 }) - twos * const { LN_2_PARTS[1] as f32 };
    let sum = SHORT_EXP_SERIES[..7].iter().rev().fold(SHORT_EXP_SERIES[7], |sum, coefficient| sum * rest + coefficient);
    sum * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

/// e^`x`.
#[inline]
pub(crate) fn exp(x: f64) -> f64 {
    exp_lanes([x])[0]
}

/// Outside the range it is the square of e^(x / 2).
#[inline(always)]
pub(crate) fn exp_lanes<const L: usize>(x: [f64; L]) -> [f64; L] {
    const RANGE: f64 = 700.0;
    let reduced = lanes!(i => if x[i].abs() <= RANGE { x[i] } else { (x[i] * 0.5).clamp(-RANGE, RANGE) });
    let powers: [f64; L] = exp_within_range_lanes(reduced);
    lanes!(i => if x[i].abs() <= RANGE { powers[i] } else { powers[i] * powers[i] })
}

/// A positive, finite `x` as a mantissa within a factor sqrt(2) of one, and a power of two.
#[inline(always)]
fn mantissa_and_power(x: f64) -> (f64, f64) {
    /// A small whole number in the low bits of this float is added to it exactly.
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let (x, bias) = if x < f64::MIN_POSITIVE { (x * (1u64 << 60) as f64, 1083.0) } else { (x, 1023.0) };
    let biased = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(biased << 52).wrapping_add(1f64.to_bits()));
    (mantissa, f64::from_bits(TWO_TO_52.to_bits() | biased) - (TWO_TO_52 + bias))
}

/// 2 atanh(`s`), which is the logarithm of (1 + s) / (1 - s), for `s` within ±0.172.
#[inline(always)]
fn twice_atanh<const L: usize>(s: [f64; L]) -> [f64; L] {
    let series: [f64; L] = horner_lanes(&LN_SERIES, lanes!(i => s[i] * s[i]));
    lanes!(i => s[i] * series[i])
}

/// ln `x`, for a positive, finite `x`.
#[inline]
pub(crate) fn ln(x: f64) -> f64 {
    ln_lanes([x])[0]
}

#[inline(always)]
pub(crate) fn ln_lanes<const L: usize>(x: [f64; L]) -> [f64; L] {
    let mantissas: [f64; L] = lanes!(i => mantissa_and_power(x[i]).0);
    let logarithms: [f64; L] = twice_atanh(lanes!(i => (mantissas[i] - 1.0) / (mantissas[i] + 1.0)));
    lanes!(i => mantissa_and_power(x[i]).1 * LN_2 + logarithms[i])
}

/// -ln `p`, where `q` is 1 - `p` with the digits that `p` loses near 1.
#[inline]
pub(crate) fn minus_ln(p: f64, q: f64) -> f64 {
    minus_ln_lanes([p], [q])[0]
}

/// Near 1 the series takes `q` and needs no power of two. The two cases differ only in what they select.
#[inline(always)]
pub(crate) fn minus_ln_lanes<const L: usize>(p: [f64; L], q: [f64; L]) -> [f64; L] {
    const NEAR_ONE: f64 = 0.25;
    let (mut ratios, mut powers) = ([0.0; L], [0.0; L]);
    for i in 0..L {
        let (mantissa, power) = mantissa_and_power(p[i]);
        let (numerator, denominator) =
            if q[i] > NEAR_ONE { (1.0 - mantissa, mantissa + 1.0) } else { (q[i], 2.0 - q[i]) };
        (ratios[i], powers[i]) = (numerator / denominator, power);
    }
    let logarithms = twice_atanh(ratios);
    // The power is 0 near 1.
    lanes!(i => logarithms[i] - powers[i] * LN_2)
}

/// 2^`x`, to about twelve digits. That of `libm` has a table of 4 KB, which a firmware would link.
pub(crate) fn exp2(x: f64) -> f64 {
    exp(LN_2 * x)
}

/// 1 - e^-`x`, for `x` from 0, with all its digits.
pub(crate) fn one_minus_exp_minus(x: f64) -> f64 {
    if x < LN_2 / 2.0 { x * EXP_SERIES[1..].iter().rev().fold(0.0, |sum, term| sum * -x + term) } else { 1.0 - exp(-x) }
}

/// The length of (`a`, `b`). Each square is summed with its rounding error, by Dekker's splitting.
pub(crate) fn hypot(a: f64, b: f64) -> f64 {
    const SPLITTER: f64 = (1 << 27) as f64 + 1.0;
    let (long, short) = (a.abs().max(b.abs()), a.abs().min(b.abs()));
    // A power of two keeps the squares in range, and changes no digit.
    let unit = f64::from_bits(long.to_bits() & f64::INFINITY.to_bits()).max(f64::MIN_POSITIVE);
    let [(long_square, long_error), (short_square, short_error)] = [long / unit, short / unit].map(|x| {
        let head = x * SPLITTER + (x - x * SPLITTER);
        let tail = x - head;
        (x * x, head * head - x * x + 2.0 * head * tail + tail * tail)
    });
    if long.is_finite() { unit * libm::sqrt(short_error + long_error + short_square + long_square) } else { long }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::hash;

    #[test]
    fn they_agree_with_the_standard_library() {
        let close = |ours: f64, theirs: f64| (ours - theirs).abs() <= 4.0 * f64::EPSILON * theirs.abs();
        for u in (0..50_000).map(|i| (hash(1, i) >> 11) as f64 / 2f64.powi(53)) {
            for x in [(u - 0.5) * 1414.0, u - 0.5] {
                assert!(close(exp(x), x.exp()) && close(ln(x.exp()), x.exp().ln()), "{x}");
            }
            assert!(close(one_minus_exp_minus(u.powi(9)), -(-u.powi(9)).exp_m1()), "{u}");
            assert!([1e-300, 1.0, 1e300].iter().all(|unit| close(hypot(u * unit, -unit), (u * unit).hypot(*unit))));
            let (q, narrow) = (u.powi(9), (u as f32 - 0.5) * 170.0);
            assert!(close(minus_ln(1.0 - q, q), -(-q).ln_1p()), "{q}");
            assert!((exp_within_range_f32(narrow) / narrow.exp() - 1.0).abs() <= 2.0 * f32::EPSILON, "{narrow}");
        }
        assert_eq!([exp(-1e9), exp(1e9), exp(0.0), ln(1.0)], [0.0, f64::INFINITY, 1.0, 0.0]);
        assert!(exp(f64::NAN).is_nan() && close(ln(5e-324), 5e-324f64.ln()));
    }
}
