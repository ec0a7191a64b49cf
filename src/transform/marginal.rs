//! Distributions of one variable, reached through their quantile functions.

use core::fmt;

use super::elementary::{exp, ln, minus_ln};
use super::normal::cdf::{normal_cdf, upper_tail};
use super::normal::exact::inverse_normal;
use crate::Error;
use crate::error::require;

/// The distribution of one input.
///
/// ```
/// use prenet::{Integrator, transform::Marginal};
///
/// let life = Marginal::weibull(2.0, 10.0)?;
/// assert!((life.quantile(0.5) - 10.0 * 2f64.ln().sqrt()).abs() < 1e-14);
/// let mean = Integrator::fixed::<1, 12>(7).integrate(|&[u]| life.quantile(u))?.mean;
/// assert!((mean - 8.8623).abs() < 1e-3);
/// assert!(Marginal::weibull(0.0, 10.0).is_err());
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Marginal {
    pub(crate) family: Family,
    /// The arguments as given, padded with zeros to four, and then up to four numbers derived from them.
    pub(crate) numbers: [f64; 8],
}

/// The numbers of these are part of a plan's format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    Uniform = 0,
    LogUniform = 1,
    Normal = 2,
    Lognormal = 3,
    TruncatedNormal = 4,
    Exponential = 5,
    Weibull = 6,
    Gumbel = 7,
    Triangular = 8,
}

/// Each family in the order of its number, with its name and the names of its arguments.
pub(crate) const FAMILIES: [(Family, &str, &[&str]); 9] = [
    (Family::Uniform, "uniform", &["lower", "upper"]),
    (Family::LogUniform, "log-uniform", &["lower", "upper"]),
    (Family::Normal, "normal", &["mean", "deviation"]),
    (Family::Lognormal, "lognormal", &["mean", "deviation"]),
    (Family::TruncatedNormal, "truncated-normal", &["mean", "deviation", "lower", "upper"]),
    (Family::Exponential, "exponential", &["rate"]),
    (Family::Weibull, "weibull", &["shape", "scale"]),
    (Family::Gumbel, "gumbel", &["location", "scale"]),
    (Family::Triangular, "triangular", &["lower", "mode", "upper"]),
];

fn finite(name: &'static str, value: f64) -> Result<(), Error> {
    require(value.is_finite(), name, value, "finite")
}

fn positive(name: &'static str, value: f64) -> Result<(), Error> {
    require(value > 0.0 && value.is_finite(), name, value, "finite and positive")
}

fn interval(lower: f64, upper: f64) -> Result<(), Error> {
    finite("the lower bound", lower)?;
    require(upper > lower && (upper - lower).is_finite(), "the upper bound", upper, "finite and above the lower bound")
}

impl Marginal {
    fn of(family: Family, arguments: &[f64], derived: &[f64]) -> Self {
        let mut numbers = [0.0; 8];
        numbers[..arguments.len()].copy_from_slice(arguments);
        numbers[4..][..derived.len()].copy_from_slice(derived);
        Self { family, numbers }
    }

    /// Uniform between two bounds.
    ///
    /// # Errors
    /// Here and in each constructor, if an argument is not finite or is outside its range.
    pub fn uniform(lower: f64, upper: f64) -> Result<Self, Error> {
        interval(lower, upper).map(|()| Self::of(Family::Uniform, &[lower, upper], &[]))
    }

    /// Between two positive bounds, with a uniform logarithm.
    pub fn log_uniform(lower: f64, upper: f64) -> Result<Self, Error> {
        positive("the lower bound", lower)?;
        interval(lower, upper).map(|()| Self::of(Family::LogUniform, &[lower, upper], &[ln(upper) - ln(lower)]))
    }

    /// Normal, with this mean and standard deviation.
    pub fn normal(mean: f64, deviation: f64) -> Result<Self, Error> {
        finite("the mean", mean)?;
        positive("the standard deviation", deviation).map(|()| Self::of(Family::Normal, &[mean, deviation], &[]))
    }

    /// The exponential of a normal. The mean and the standard deviation are those of the logarithm.
    pub fn lognormal(mean: f64, deviation: f64) -> Result<Self, Error> {
        Ok(Self { family: Family::Lognormal, ..Self::normal(mean, deviation)? })
    }

    /// A normal with this mean and standard deviation, kept between two bounds. They are in the
    /// variable's own units, and may be infinite.
    pub fn truncated_normal(mean: f64, deviation: f64, lower: f64, upper: f64) -> Result<Self, Error> {
        Self::normal(mean, deviation)?;
        require(upper > lower, "the upper bound", upper, "above the lower bound")?;
        let (a, b) = ((lower - mean) / deviation, (upper - mean) / deviation);
        let tails = [normal_cdf(a), normal_cdf(b), normal_cdf(-a), normal_cdf(-b)];
        let (nearer, further) = if a > 0.0 { (tails[2], tails[3]) } else { (tails[1], tails[0]) };
        let requirement = "over 1e-280 and a billionth of the tail: widen them, or take a uniform or an exponential";
        let mass = nearer - further;
        require(mass > 1e-280 && mass > 1e-9 * nearer, "the normal's mass between the bounds", mass, requirement)?;
        Ok(Self::of(Family::TruncatedNormal, &[mean, deviation, lower, upper], &tails))
    }

    /// Exponential, with a mean of 1 / `rate`.
    pub fn exponential(rate: f64) -> Result<Self, Error> {
        positive("the rate", rate).map(|()| Self::of(Family::Exponential, &[rate], &[]))
    }

    /// Weibull: it passes x with probability exp(-(x / `scale`)^`shape`).
    pub fn weibull(shape: f64, scale: f64) -> Result<Self, Error> {
        positive("the shape", shape)?;
        positive("the scale", scale).map(|()| Self::of(Family::Weibull, &[shape, scale], &[]))
    }

    /// Gumbel, for maxima: it stays under x with probability exp(-exp((`location` - x) / `scale`)).
    pub fn gumbel(location: f64, scale: f64) -> Result<Self, Error> {
        finite("the location", location)?;
        positive("the scale", scale).map(|()| Self::of(Family::Gumbel, &[location, scale], &[]))
    }

    /// Triangular between two bounds, with its peak at `mode`, which may be one of them.
    pub fn triangular(lower: f64, mode: f64, upper: f64) -> Result<Self, Error> {
        interval(lower, upper)?;
        require((lower..=upper).contains(&mode), "the mode", mode, "between the bounds")?;
        let shares = [(mode - lower) / (upper - lower), (upper - mode) / (upper - lower)];
        Ok(Self::of(Family::Triangular, &[lower, mode, upper], &shares))
    }

    /// The value that has probability `p` below it. Inside (0, 1) it is never on a bound, so that a
    /// model may divide by it; 0 and 1 give the bounds, and any other `p` gives NaN.
    pub fn quantile(&self, p: f64) -> f64 {
        match p {
            _ if p > 0.0 && p < 1.0 => self.inside(self.between(p, 1.0 - p)),
            0.0 => self.support()[0],
            1.0 => self.support()[1],
            _ => f64::NAN,
        }
    }

    /// The quantile of [`normal_cdf`]`(z)`, for `z` within ±37. It keeps the upper tail, which a
    /// probability loses past 1 - 1e-16.
    ///
    /// ```
    /// let wait = prenet::transform::Marginal::exponential(1.0)?;
    /// assert!((wait.at_normal(10.0) - 53.23128515051247).abs() < 1e-12);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn at_normal(&self, z: f64) -> f64 {
        if z.is_nan() {
            return z;
        }
        let z = z.clamp(-37.0, 37.0);
        self.inside(match self.family {
            Family::Normal | Family::Lognormal => self.scaled(z),
            _ => {
                let tail = upper_tail(z.abs());
                if z > 0.0 { self.between(1.0 - tail, tail) } else { self.between(tail, 1.0 - tail) }
            }
        })
    }

    pub(crate) fn support(&self) -> [f64; 2] {
        let [a, b, c, d, ..] = self.numbers;
        match self.family {
            Family::Uniform | Family::LogUniform => [a, b],
            Family::Normal | Family::Gumbel => [f64::NEG_INFINITY, f64::INFINITY],
            Family::Lognormal | Family::Exponential | Family::Weibull => [0.0, f64::INFINITY],
            Family::TruncatedNormal => [c, d],
            Family::Triangular => [a, c],
        }
    }

    /// Rounding can put a value on a bound or past it.
    fn inside(&self, x: f64) -> f64 {
        let [lower, upper] = self.support();
        let x = if x <= lower { lower.next_up() } else { x };
        if x >= upper { upper.next_down() } else { x }
    }

    /// The value of one of the normal's families where the normal is `z`.
    fn scaled(&self, z: f64) -> f64 {
        let x = self.numbers[0] + self.numbers[1] * z;
        if self.family == Family::Lognormal { exp(x) } else { x }
    }

    /// The value with `p` below it and `q` above. Each tail is worked out from its own mass.
    fn between(&self, p: f64, q: f64) -> f64 {
        let normal =
            |below: f64, above: f64| if below <= above { inverse_normal(below) } else { -inverse_normal(above) };
        let [a, b, c, _, e, f, g, h] = self.numbers;
        match self.family {
            Family::Uniform if p <= q => a + (b - a) * p,
            Family::Uniform => b - (b - a) * q,
            Family::LogUniform if p <= q => a * exp(e * p),
            Family::LogUniform => b * exp(-e * q),
            Family::Normal | Family::Lognormal => self.scaled(normal(p, q)),
            Family::TruncatedNormal => self.scaled(normal(q * e + p * f, q * g + p * h)),
            Family::Exponential => minus_ln(q, p) / a,
            Family::Weibull => b * exp(ln(minus_ln(q, p)) / a),
            Family::Gumbel => a - b * ln(minus_ln(p, q)),
            Family::Triangular if p <= q => a + (c - a) * rise(p, q, e, f),
            Family::Triangular => c - (c - a) * rise(q, p, f, e),
        }
    }
}

/// The quantile of `p` = 1 - `q` for a triangle on (0, 1) with `before` to its peak and `after` from it.
fn rise(p: f64, q: f64, before: f64, after: f64) -> f64 {
    // The second form is 1 - sqrt(q after), without the cancellation.
    if p <= before { libm::sqrt(p * before) } else { (before + p * after) / (1.0 + libm::sqrt(q * after)) }
}

/// The form that [`FromStr`](core::str::FromStr) reads, such as `weibull:2,10`.
impl fmt::Display for Marginal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, name, arguments) = FAMILIES[self.family as usize];
        f.write_str(name)?;
        let mut numbers = self.numbers[..arguments.len()].iter().enumerate();
        numbers.try_for_each(|(i, number)| write!(f, "{}{number:?}", if i == 0 { ':' } else { ',' }))
    }
}

impl fmt::Debug for Marginal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads a constructor's name, with `-` for `_`, then a colon and its arguments. `uniform` and
/// `normal` alone are the standard ones.
///
/// ```
/// use prenet::transform::Marginal;
///
/// assert_eq!("log-uniform:1,100".parse(), Marginal::log_uniform(1.0, 100.0));
/// ```
impl core::str::FromStr for Marginal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        const UNKNOWN: Error = Error::Mismatch {
            reason: "a marginal is one of uniform:LOWER,UPPER log-uniform:LOWER,UPPER normal:MEAN,DEVIATION \
                lognormal:MEAN,DEVIATION truncated-normal:MEAN,DEVIATION,LOWER,UPPER exponential:RATE \
                weibull:SHAPE,SCALE gumbel:LOCATION,SCALE triangular:LOWER,MODE,UPPER",
        };
        let (name, list) = match text.trim() {
            name @ ("uniform" | "normal") => (name, "0,1"),
            text => text.split_once(':').ok_or(UNKNOWN)?,
        };
        let known = FAMILIES.iter().find(|(_, known, names)| *known == name && names.len() == list.split(',').count());
        let (family, mut arguments) = (known.ok_or(UNKNOWN)?.0, [0.0; 4]);
        for (argument, item) in arguments.iter_mut().zip(list.split(',')) {
            *argument = item.trim().parse().map_err(|_| UNKNOWN)?;
        }
        let [a, b, c, d] = arguments;
        match family {
            Family::Uniform => Self::uniform(a, b),
            Family::LogUniform => Self::log_uniform(a, b),
            Family::Normal => Self::normal(a, b),
            Family::Lognormal => Self::lognormal(a, b),
            Family::TruncatedNormal => Self::truncated_normal(a, b, c, d),
            Family::Exponential => Self::exponential(a),
            Family::Weibull => Self::weibull(a, b),
            Family::Gumbel => Self::gumbel(a, b),
            Family::Triangular => Self::triangular(a, b, c),
        }
    }
}
