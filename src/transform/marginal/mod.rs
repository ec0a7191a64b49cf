//! Distributions of one variable, reached through their quantile functions.

mod quantile;
mod text;
mod truncated;

pub(crate) use quantile::tails_at_normal;
pub(crate) use text::FAMILIES;

use super::incomplete::{Beta, Gamma};
use crate::Error;
use crate::base::elementary::ln;
use crate::base::error::require;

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
    /// The family's value is multiplied by `scale`, and then `location` is added.
    pub(crate) scale: f64,
    pub(crate) location: f64,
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
    Gamma = 9,
    Beta = 10,
    StudentT = 11,
    Pareto = 12,
    Poisson = 13,
    Binomial = 14,
    Geometric = 15,
    Constant = 16,
}

/// Counts up to here, and their neighbours, are whole numbers in an `f64`.
const LARGEST_COUNT: f64 = 1e15;
/// Under this shape, nearly all of a gamma's or a beta's mass is nearer its bound than an `f64` can be.
const LEAST_SHAPE: f64 = 1e-6;

fn shape_in_range(name: &'static str, value: f64) -> Result<(), Error> {
    require((LEAST_SHAPE..=LARGEST_COUNT).contains(&value), name, value, "from 1e-6 to 1e15")
}

#[inline]
pub(crate) fn check_poisson(mean: f64) -> Result<(), Error> {
    require((0.0..=LARGEST_COUNT).contains(&mean), "the mean", mean, "from 0 to 1e15")
}

#[inline]
pub(crate) fn check_binomial(trials: u64, chance: f64) -> Result<(), Error> {
    require(trials <= LARGEST_COUNT as u64, "the number of trials", trials as f64, "at most 1e15")?;
    check_chance(chance)
}

#[inline]
pub(crate) fn check_chance(chance: f64) -> Result<(), Error> {
    require((0.0..=1.0).contains(&chance), "the chance", chance, "from 0 to 1")
}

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
        Self::unplaced(family, numbers)
    }

    /// With no scale or location. Adding -0 changes no number, not even -0.
    #[inline]
    pub(crate) fn unplaced(family: Family, numbers: [f64; 8]) -> Self {
        Self { family, numbers, scale: 1.0, location: -0.0 }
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
        let requirement = "finite and positive; an input that is held fixed is a constant, as in constant:3";
        require(deviation > 0.0 && deviation.is_finite(), "the standard deviation", deviation, requirement)?;
        Ok(Self::of(Family::Normal, &[mean, deviation], &[]))
    }

    /// The exponential of a normal. The mean and the standard deviation are those of the logarithm.
    pub fn lognormal(mean: f64, deviation: f64) -> Result<Self, Error> {
        Ok(Self { family: Family::Lognormal, ..Self::normal(mean, deviation)? })
    }

    /// A normal with this mean and standard deviation, kept between two bounds. They are in the
    /// variable's own units, and may be infinite. They must hold a billionth of the tail that they lie in.
    pub fn truncated_normal(mean: f64, deviation: f64, lower: f64, upper: f64) -> Result<Self, Error> {
        Self::normal(mean, deviation)?;
        require(upper > lower, "the upper bound", upper, "above the lower bound")?;
        let tails = truncated::tails((lower - mean) / deviation, (upper - mean) / deviation)?;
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

    /// Gamma, with a mean of `shape` times `scale`. The shape is from 1e-6 to 1e15.
    ///
    /// Its quantile, like a beta's and Student's, is found by iteration and takes about a microsecond. For
    /// many draws, make a [`QuantileTable`](super::QuantileTable) of it.
    pub fn gamma(shape: f64, scale: f64) -> Result<Self, Error> {
        shape_in_range("the shape", shape)?;
        positive("the scale", scale).map(|()| Self::of(Family::Gamma, &[shape, scale], &[Gamma::new(shape).ln_peak]))
    }

    /// Chi-square with so many degrees of freedom: a gamma of half that shape and of scale 2.
    pub fn chi_square(freedom: f64) -> Result<Self, Error> {
        require(freedom >= 2.0 * LEAST_SHAPE, "the number of degrees of freedom", freedom, "2e-6 or more")?;
        Self::gamma(0.5 * freedom, 2.0)
    }

    /// Beta on (0, 1), with a mean of `alpha` / (`alpha` + `beta`). Both are from 1e-6 to 1e15.
    pub fn beta(alpha: f64, beta: f64) -> Result<Self, Error> {
        shape_in_range("alpha", alpha)?;
        shape_in_range("beta", beta).map(|()| Self::of(Family::Beta, &[alpha, beta], &[Beta::new(alpha, beta).ln_peak]))
    }

    /// Student's t about 0, with 1e-6 to 1e15 degrees of freedom.
    pub fn student_t(freedom: f64) -> Result<Self, Error> {
        shape_in_range("the number of degrees of freedom", freedom)?;
        Ok(Self::of(Family::StudentT, &[freedom], &[Beta::new(0.5, 0.5 * freedom).ln_peak]))
    }

    /// Pareto: it passes an x over `scale` with probability (`scale` / x)^`shape`.
    pub fn pareto(shape: f64, scale: f64) -> Result<Self, Error> {
        positive("the shape", shape)?;
        positive("the scale", scale).map(|()| Self::of(Family::Pareto, &[shape, scale], &[]))
    }

    /// A Poisson count, with a mean from 0 to 1e15.
    pub fn poisson(mean: f64) -> Result<Self, Error> {
        check_poisson(mean).map(|()| Self::of(Family::Poisson, &[mean], &[]))
    }

    /// The number of successes in up to 1e15 `trials`, each with this `chance`.
    pub fn binomial(trials: u64, chance: f64) -> Result<Self, Error> {
        check_binomial(trials, chance).map(|()| Self::of(Family::Binomial, &[trials as f64, chance], &[]))
    }

    /// The number of trials up to and including the first success, so 1 or more. Shift it by -1 to count
    /// the failures.
    pub fn geometric(chance: f64) -> Result<Self, Error> {
        require(chance > 0.0 && chance <= 1.0, "the chance", chance, "above 0 and at most 1")?;
        Ok(Self::of(Family::Geometric, &[chance], &[]))
    }

    /// Always `value`: an input that is held fixed.
    pub fn constant(value: f64) -> Result<Self, Error> {
        finite("the constant", value).map(|()| Self::of(Family::Constant, &[value], &[]))
    }

    /// This variable plus `location`.
    ///
    /// ```
    /// use prenet::transform::Marginal;
    ///
    /// let life = Marginal::weibull(1.5, 10.0)?.shifted(1000.0)?;
    /// let duration = Marginal::beta(2.0, 2.0)?.scaled(4.0)?.shifted(3.0)?; // from 3 to 7
    /// assert_eq!((life.quantile(0.0), duration.quantile(1.0)), (1000.0, 7.0));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn shifted(self, location: f64) -> Result<Self, Error> {
        let sum = if location == 0.0 { self.location } else { self.location + location };
        finite("the location", sum).map(|()| Self { location: sum, ..self })
    }

    /// This variable times a positive `factor`.
    pub fn scaled(self, factor: f64) -> Result<Self, Error> {
        let (scale, location) = (self.scale * factor, self.location * factor);
        positive("the scale", scale)?;
        finite("the location", location).map(|()| Self { scale, location, ..self })
    }

    /// Whether it takes separate values, as a count does.
    #[inline]
    pub(crate) fn is_discrete(&self) -> bool {
        matches!(self.family, Family::Poisson | Family::Binomial | Family::Geometric | Family::Constant)
    }

    #[inline]
    pub(crate) fn support(&self) -> [f64; 2] {
        let [a, b, c, d, ..] = self.numbers;
        let bounds = match self.family {
            Family::Uniform | Family::LogUniform => [a, b],
            Family::Normal | Family::Gumbel | Family::StudentT => [f64::NEG_INFINITY, f64::INFINITY],
            Family::Lognormal | Family::Exponential | Family::Weibull | Family::Gamma => [0.0, f64::INFINITY],
            Family::TruncatedNormal => [c, d],
            Family::Triangular => [a, c],
            Family::Beta => [0.0, 1.0],
            Family::Pareto => [b, f64::INFINITY],
            Family::Poisson => [0.0, f64::INFINITY],
            Family::Binomial => [0.0, a],
            Family::Geometric => [1.0, f64::INFINITY],
            Family::Constant => [a, a],
        };
        bounds.map(|bound| self.location + self.scale * bound)
    }
}
