//! Each family's quantile function, for one value or for several side by side.
//!
//! A formula is written once, over `L` lanes. One lane is the scalar form, so both round alike.

use fearless_simd::Level;

use super::{Family, Marginal};
use crate::base::elementary::{exp, exp_lanes, ln_lanes, minus_ln, minus_ln_lanes};
use crate::base::simd::{self, dispatch, lanes};
use crate::points::normal::cdf::upper_tail;
use crate::points::normal::exact::{are_uniform, invert_all};
use crate::transform::counts::{Count, TIE};
use crate::transform::incomplete::{Beta, Gamma, from_log_odds, normal_between};

/// Values worked on side by side: enough to hide the latency of a long polynomial.
const LANES: usize = 32;
/// Values that go through all passes while they are in the cache.
const PART: usize = 1024;
/// The tail beyond this is near the least normal float.
const FURTHEST_NORMAL: f64 = 37.0;

impl Marginal {
    /// The value that has probability `p` below it; for a count, the least that has `p` or more at or
    /// below it. Inside (0, 1) a continuous value is never on a bound, so that a model may divide by it.
    /// 0 and 1 give the bounds, and any other `p` gives NaN.
    pub fn quantile(&self, p: f64) -> f64 {
        match p {
            _ if p > 0.0 && p < 1.0 => self.placed(self.between(p, 1.0 - p)),
            0.0 => self.support()[0],
            1.0 => self.support()[1],
            _ => f64::NAN,
        }
    }

    /// Replaces each probability by its [`quantile`](Self::quantile), with the same bits. Families with a
    /// formula use vector instructions. For a gamma, a beta or Student's t, a
    /// [`QuantileTable`](crate::transform::QuantileTable) is hundreds of times as fast.
    ///
    /// ```
    /// let wait = prenet::transform::Marginal::exponential(2.0)?;
    /// let mut values = [0.0; 256];
    /// prenet::Sampler::<1>::new(7).fill_f64(&mut values)?;
    /// let expected = values.map(|p| wait.quantile(p));
    /// wait.quantiles(&mut values);
    /// assert_eq!(values, expected);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn quantiles(&self, values: &mut [f64]) {
        self.quantiles_at(simd::level(), values);
    }

    /// The quantile of [`normal_cdf`](crate::transform::normal_cdf)`(z)`, for `z` within ±37. It keeps the
    /// upper tail, which a probability loses past 1 - 1e-16.
    ///
    /// ```
    /// let wait = prenet::transform::Marginal::exponential(1.0)?;
    /// assert!((wait.at_normal(10.0) - 53.23128515051247).abs() < 1e-12);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn at_normal(&self, z: f64) -> f64 {
        self.placed(self.at_normal_by(z, Self::between))
    }

    /// The value before its location and scale, with `between` for the families that are not the normal's.
    #[inline(always)]
    pub(crate) fn at_normal_by(&self, z: f64, between: impl Fn(&Self, f64, f64) -> f64) -> f64 {
        if z.is_nan() {
            return z;
        }
        let z = z.clamp(-FURTHEST_NORMAL, FURTHEST_NORMAL);
        if let Family::Normal | Family::Lognormal = self.family {
            return self.of_normals(self.family, [z])[0];
        }
        let (p, q) = tails_at_normal(z);
        between(self, p, q)
    }

    /// A family's value after the scale and the location. Rounding can put it on a bound or past it.
    #[inline(always)]
    pub(crate) fn placed(&self, x: f64) -> f64 {
        let [least, most] = self.extremes();
        clamped(self.location + self.scale * x, least, most)
    }

    /// The least and the greatest value that a probability inside (0, 1) may give.
    #[inline]
    fn extremes(&self) -> [f64; 2] {
        let [lower, upper] = self.support();
        if self.is_discrete() { [lower, upper] } else { [lower.next_up(), upper.next_down()] }
    }

    /// `x`, the quantile of `p`, in `f32`.
    #[inline]
    pub(crate) fn narrowed(&self, p: f32, x: f64) -> f32 {
        let (x, [lower, upper]) = (x as f32, self.support());
        if self.is_discrete() || p == 0.0 || p == 1.0 {
            return x;
        }
        let x = if f64::from(x) <= lower { x.next_up() } else { x };
        if f64::from(x) >= upper { x.next_down() } else { x }
    }

    /// The family's value with `p` below it and `q` above. Each tail is worked out from its own mass.
    fn between(&self, p: f64, q: f64) -> f64 {
        let [a, b, _, _, ln_peak, ..] = self.numbers;
        match self.family {
            Family::Gamma => b * Gamma { shape: a, ln_peak }.quantile(p, q),
            Family::Beta => from_log_odds(Beta { a, b, ln_peak }.log_odds(p, q)).0[0],
            Family::StudentT if p == q => 0.0,
            Family::StudentT => {
                // t^2 / freedom is the odds of a beta, whose upper tail is both of t's.
                let log_odds = Beta { a: 0.5, b: 0.5 * a, ln_peak }.log_odds((p - q).abs(), 2.0 * p.min(q));
                (libm::sqrt(a) * exp(0.5 * log_odds)).copysign(p - q)
            }
            Family::Poisson => Count::poisson(a).quantile(p, q),
            Family::Binomial => Count::binomial(a, b).quantile(p, q),
            Family::Geometric if a == 1.0 => 1.0,
            Family::Geometric => libm::ceil(minus_ln(q, p) / minus_ln(1.0 - a, a) * (1.0 - TIE)).max(1.0),
            Family::Constant => a,
            Family::TruncatedNormal => self.truncated_between(p, q),
            _ => self.between_by_formula(p, q),
        }
    }

    /// The same for the families that have a formula, and NaN for the others. A program that calls only this
    /// links no special function.
    pub(crate) fn between_by_formula(&self, p: f64, q: f64) -> f64 {
        self.by_formula(self.family, [p], [q])[0]
    }

    /// The family is an argument so that a loop can be compiled for one.
    #[inline(always)]
    fn by_formula<const L: usize>(&self, family: Family, p: [f64; L], q: [f64; L]) -> [f64; L] {
        let [a, b, c, _, e, f, g, h] = self.numbers;
        match family {
            Family::Uniform => lanes!(i => if p[i] <= q[i] { a + (b - a) * p[i] } else { b - (b - a) * q[i] }),
            Family::LogUniform => {
                let factors: [f64; L] = exp_lanes(lanes!(i => if p[i] <= q[i] { e * p[i] } else { -e * q[i] }));
                lanes!(i => if p[i] <= q[i] { a } else { b } * factors[i])
            }
            Family::Normal | Family::Lognormal => self.of_normals(family, normals_between(p, q)),
            Family::TruncatedNormal => {
                let (below, above) = (lanes!(i => q[i] * e + p[i] * f), lanes!(i => q[i] * g + p[i] * h));
                self.of_normals(family, normals_between(below, above))
            }
            Family::Exponential => {
                let standard = minus_ln_lanes(q, p);
                if a == 1.0 { standard } else { lanes!(i => standard[i] / a) }
            }
            Family::Weibull | Family::Pareto => self.powers(family, p, q),
            Family::Gumbel => {
                let logarithms = ln_lanes(minus_ln_lanes(p, q));
                lanes!(i => a - b * logarithms[i])
            }
            Family::Triangular => {
                lanes!(i => if p[i] <= q[i] { a + (c - a) * rise(p[i], q[i], e, f) } else { c - (c - a) * rise(q[i], p[i], f, e) })
            }
            Family::Gamma
            | Family::Beta
            | Family::StudentT
            | Family::Poisson
            | Family::Binomial
            | Family::Geometric
            | Family::Constant => [f64::NAN; L],
        }
    }

    /// The values of a Weibull or a Pareto.
    #[inline(always)]
    fn powers<const L: usize>(&self, family: Family, p: [f64; L], q: [f64; L]) -> [f64; L] {
        let [shape, scale, ..] = self.numbers;
        let standard = minus_ln_lanes(q, p);
        let exponents = if family == Family::Weibull { ln_lanes(standard) } else { standard };
        let powers: [f64; L] = exp_lanes(lanes!(i => exponents[i] / shape));
        lanes!(i => scale * powers[i])
    }

    /// The values of one of the normal's families, from standard normals.
    #[inline(always)]
    fn of_normals<const L: usize>(&self, family: Family, z: [f64; L]) -> [f64; L] {
        let x = lanes!(i => self.numbers[0] + self.numbers[1] * z[i]);
        if family == Family::Lognormal { exp_lanes(x) } else { x }
    }

    #[inline]
    fn quantiles_at(&self, level: Level, values: &mut [f64]) {
        for part in values.chunks_mut(PART) {
            let done =
                if simd::AVAILABLE && self.formula_serves(part) { self.formula_on_vectors(level, part) } else { 0 };
            part[done..].iter_mut().for_each(|p| *p = self.quantile(*p));
        }
    }

    /// Does as many values by the formula as vectors can, from the first, and returns how many.
    pub(crate) fn formula_on_vectors(&self, level: Level, part: &mut [f64]) -> usize {
        dispatch!(level, _ => self.on_vectors(level, part))
    }

    #[inline(always)]
    fn on_vectors(&self, level: Level, part: &mut [f64]) -> usize {
        if !are_uniform(part) {
            return 0;
        }
        let (lines, [least, most]) = (part.as_chunks_mut::<LANES>().0, self.extremes());
        macro_rules! each_line {
            ($line:ident => $values:expr) => {
                for $line in &mut *lines {
                    let values: [f64; LANES] = $values;
                    *$line = lanes!(i => clamped(self.location + self.scale * values[i], least, most));
                }
            };
        }
        macro_rules! by_family {
            ($($family:ident),*) => {
                match self.family {
                    // The normal's kernel is quickest on a long run of values.
                    Family::Normal | Family::Lognormal => {
                        invert_all(level, lines.as_flattened_mut());
                        each_line!(z => self.of_normals(self.family, *z));
                    }
                    // These two differ by one logarithm, and can share a loop.
                    family @ (Family::Weibull | Family::Pareto) => each_line!(p => self.powers(family, *p, lanes!(i => 1.0 - p[i]))),
                    $(Family::$family => each_line!(p => self.by_formula(Family::$family, *p, lanes!(i => 1.0 - p[i]))),)*
                    _ => return 0,
                }
            };
        }
        by_family!(Uniform, LogUniform, TruncatedNormal, Exponential, Gumbel, Triangular);
        LANES * lines.len()
    }
}

/// The standard normal's mass below `z`, and above it.
#[inline]
pub(crate) fn tails_at_normal(z: f64) -> (f64, f64) {
    let tail = upper_tail(z.abs().min(FURTHEST_NORMAL));
    if z > 0.0 { (1.0 - tail, tail) } else { (tail, 1.0 - tail) }
}

/// Unlike `f64::clamp`, it cannot panic.
#[inline(always)]
fn clamped(x: f64, least: f64, most: f64) -> f64 {
    let x = if x < least { least } else { x };
    if x > most { most } else { x }
}

#[inline(always)]
fn normals_between<const L: usize>(below: [f64; L], above: [f64; L]) -> [f64; L] {
    if L == 1 {
        return lanes!(i => normal_between(below[i], above[i]));
    }
    let mut normals: [f64; L] = lanes!(i => if below[i] <= above[i] { below[i] } else { above[i] });
    invert_all(simd::level(), &mut normals);
    lanes!(i => if below[i] <= above[i] { normals[i] } else { -normals[i] })
}

/// The quantile of `p` = 1 - `q` for a triangle on (0, 1) with `before` to its peak and `after` from it.
#[inline(always)]
fn rise(p: f64, q: f64, before: f64, after: f64) -> f64 {
    let root = sqrt(if p <= before { p * before } else { q * after });
    // The second form is 1 - sqrt(q after), without the cancellation.
    if p <= before { root } else { (before + p * after) / (1.0 + root) }
}

/// Both roots are correctly rounded, but only the standard library's is vectorized.
#[inline(always)]
fn sqrt(x: f64) -> f64 {
    #[cfg(feature = "std")]
    return x.sqrt();
    #[cfg(not(feature = "std"))]
    libm::sqrt(x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::uniform;

    #[test]
    fn every_level_gives_the_scalar_bits() {
        let texts = "uniform:-1,3 log-uniform:1e-200,1e200 normal:1,2 lognormal:0,150 truncated-normal:1,2,0,9 \
            exponential:3 weibull:0.01,2 gumbel:1,2 triangular:0,1,5 pareto:1.5,2,location=-2 poisson:4 \
            truncated-normal:0,1,-inf,0 truncated-normal:0,1,50,60";
        let tail = |i: u64| uniform(1, i).powi(1 + 3 * (i % 5) as i32);
        let mut values: Vec<f64> =
            (0..3003).map(|i| if i % 2 == 0 { tail(i) } else { 1.0 - tail(i).max(1e-16) }).collect();
        values[2100..2104].copy_from_slice(&[0.0, 1.0, -1.0, f64::NAN]);
        for marginal in texts.split_whitespace().map(|text| text.parse::<Marginal>().unwrap()) {
            for level in simd::levels() {
                let mut bulk = values.clone();
                marginal.quantiles_at(level, &mut bulk);
                let same = bulk.iter().zip(&values).all(|(x, &p)| x.to_bits() == marginal.quantile(p).to_bits());
                assert!(same, "{marginal} at {level:?}");
            }
        }
    }
}
