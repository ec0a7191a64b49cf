//! The whole distribution of a result, from its values on one net.

mod influence;
mod statistics;

use core::fmt;

use statistics::Sample;

use crate::base::error::POWER_OF_TWO;
use crate::estimate::statistics::blocks::LEAST_BLOCKS;
use crate::estimate::statistics::summary::check_confidence;
use crate::estimate::statistics::{ranks, student};
use crate::{Error, Estimate, Quantity, Real};

/// Eight blocks of eight values.
const LEAST_VALUES: u64 = 64;
const FREEDOM: u32 = LEAST_BLOCKS as u32 - 1;
const USUAL_STUDENT: f32 = student::USUAL[FREEDOM as usize - 1] as f32;

/// The mean, the standard deviation, the quantiles and the shortfalls of a result, each with an interval.
///
/// It takes the values at the first 2^k points of one sampler, in their order, in `f32` or `f64`. It needs no
/// allocator, and neither copies nor reorders them. In `f32` it uses no `f64`, no sort and no software floats.
/// [`Expectation::outcomes`](crate::Expectation::outcomes) makes one from a model and its inputs.
///
/// Each statistic is the `mean` of its [`Estimate`]. Look at that estimate's `warning` too.
///
/// ```
/// use prenet::{Outcomes, Sampler};
///
/// let (mut sampler, mut values) = (Sampler::<2>::new(7), [0f32; 1024]);
/// for value in &mut values {
///     let mut z = [0.0; 2];
///     sampler.fill_normal_f32(&mut z)?;
///     *value = 10.0 + 0.3 * z[0] + 0.4 * z[1];
/// }
/// let outcomes = Outcomes::new(&values)?;
/// let (mean, deviation, upper) = (outcomes.mean(), outcomes.standard_deviation(), outcomes.quantile(0.975)?);
/// assert!(mean.interval().contains(&10.0) && deviation.interval().contains(&0.5) && upper.interval().contains(&10.98));
/// println!("{outcomes}");
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcomes<T, S> {
    values: S,
    weights: Option<S>,
    summary: statistics::Summary<T>,
    /// Student's quantile for the confidence.
    student: T,
}

impl<T: Real, S: AsRef<[T]>> Outcomes<T, S> {
    /// The outcomes of these values, which come from an extensible net such as that of [`Sampler::new`](crate::Sampler::new).
    ///
    /// # Errors
    /// If a value is not finite, or their number is not a power of two from 64 to 2^24 in `f32`, or to 2^31 in `f64`.
    #[inline]
    pub fn new(values: S) -> Result<Self, Error> {
        Self::of(values, None)
    }

    /// The outcomes of values at a [`Plan`](crate::Plan)'s points, which have these weights. A plan that was fitted to
    /// a tail gives far better quantiles there, and worse statistics of the rest.
    ///
    /// # Errors
    /// Those of [`new`](Self::new); or if there is not a finite weight of 0 or more for each value, or all are 0.
    ///
    /// ```
    /// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
    /// let (mut points, mut weights) = ([0.0; 3 * 1024], [0.0; 1024]);
    /// PLAN.sampler(7, [0; 3])?.fill_f64(&mut points, &mut weights)?;
    /// let values: [f64; 1024] = std::array::from_fn(|i| points[3 * i]);
    /// assert!(prenet::Outcomes::weighted(&values, &weights)?.quantile(0.99)?.interval().contains(&2.326));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn weighted(values: S, weights: S) -> Result<Self, Error> {
        crate::base::error::exact_length(weights.as_ref().len(), values.as_ref().len())?;
        check_weights(weights.as_ref())?;
        Self::of(values, Some(weights))
    }

    #[inline]
    fn of(values: S, weights: Option<S>) -> Result<Self, Error> {
        check_values(values.as_ref())?;
        let summary = statistics::Summary::of(values.as_ref(), weights.as_ref().map_or(&[], S::as_ref));
        Ok(Self { values, weights, summary, student: T::from_f32(USUAL_STUDENT) })
    }

    /// The same outcomes, with intervals of another nominal coverage than 0.95. This is worked out in `f64`.
    ///
    /// # Errors
    /// If it is not from 0.5 to 0.999999.
    ///
    /// ```
    /// let outcomes = prenet::Outcomes::new(prenet::Sampler::<1>::new(7).take(256).map(|[u]| u).collect::<Vec<_>>())?;
    /// assert!(outcomes.mean().half_width < outcomes.confidence(0.99)?.mean().half_width);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn confidence(self, confidence: f64) -> Result<Self, Error> {
        check_confidence(confidence)?;
        Ok(Self { student: T::from_f32(student::quantile(confidence, FREEDOM) as f32), ..self })
    }

    /// The values, in their order.
    pub fn values(&self) -> &[T] {
        self.values.as_ref()
    }

    /// Their weights, if they have any.
    pub fn weights(&self) -> Option<&[T]> {
        self.weights.as_ref().map(S::as_ref)
    }

    #[inline]
    fn sample(&self) -> Sample<'_, T> {
        let weights = self.weights().unwrap_or_default();
        Sample { values: self.values(), weights, summary: self.summary, student: self.student }
    }

    /// The mean. For that alone, [`Expectation::run`](crate::Expectation::run) is often far more accurate.
    pub fn mean(&self) -> Estimate {
        self.sample().mean()
    }

    /// The standard deviation of the result, which metrology calls its standard uncertainty.
    pub fn standard_deviation(&self) -> Estimate {
        self.sample().standard_deviation()
    }

    /// The least value that has a probability of `p` or more at or under it.
    ///
    /// # Errors
    /// If `p` is not strictly between 0 and 1.
    pub fn quantile(&self, p: T) -> Result<Estimate, Error> {
        check_probability(p).map(|()| self.sample().quantile(p))
    }

    /// The expected shortfall: the mean of the share 1 - `p` of the result that lies above its quantile at `p`. For
    /// the lower tail, negate the values.
    ///
    /// # Errors
    /// If `p` is not strictly between 0 and 1.
    ///
    /// ```
    /// let losses: Vec<f64> = prenet::Sampler::<1>::new(7).take(4096).map(|[u]| -u.ln()).collect();
    /// assert!(prenet::Outcomes::new(&losses)?.shortfall(0.95)?.interval().contains(&(1.0 + 20f64.ln())));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn shortfall(&self, p: T) -> Result<Estimate, Error> {
        check_probability(p).map(|()| self.sample().shortfall(p))
    }

    /// A smooth function of the means of several `outputs` at the same points, such as a ratio. Without the feature
    /// `alloc` there may be up to 16.
    ///
    /// # Errors
    /// If there is no output, they differ in length, or the function is not finite near the means.
    ///
    /// ```
    /// use prenet::{Outcomes, Sampler};
    ///
    /// let output = |f: fn(f64) -> f64| Outcomes::new(Sampler::<1>::new(7).take(1024).map(|[u]| f(u)).collect::<Vec<_>>());
    /// let ratio = Outcomes::of_means(&[output(|u| u * u.exp())?, output(f64::exp)?], |means| means[0] / means[1])?;
    /// assert!(ratio.interval().contains(&(1.0 / (1f64.exp() - 1.0))));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn of_means(outputs: &[Self], mut function: impl FnMut(&[T]) -> T) -> Result<Estimate, Error> {
        Quantity::Values.check(outputs.len() as u64, 1, statistics::MOST_OUTPUTS as u64)?;
        outputs
            .iter()
            .try_for_each(|own| crate::base::error::exact_length(own.values().len(), outputs[0].values().len()))?;
        let samples: statistics::Each<_> = outputs.iter().map(Self::sample).collect();
        statistics::of_means(&samples, &mut function)
    }
}

/// A small table of the usual statistics.
impl<T: Real, S: AsRef<[T]>> fmt::Display for Outcomes<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "values              {}", self.values().len())?;
        writeln!(f, "mean                {}", self.mean())?;
        write!(f, "standard deviation  {}", self.standard_deviation())?;
        for (name, p) in [("2.5% quantile", 0.025), ("median", 0.5), ("97.5% quantile", 0.975)] {
            write!(f, "\n{name:<20}{}", self.sample().quantile(T::from_f64(p)))?;
        }
        Ok(())
    }
}

fn check_probability<T: Real>(p: T) -> Result<(), Error> {
    crate::base::error::require(p > T::ZERO && p < T::ONE, "the probability", p.to_f64(), "strictly between 0 and 1")
}

fn check_values<T: Real>(values: &[T]) -> Result<(), Error> {
    // Values are counted in their own precision.
    let most = 1 << (T::MANTISSA + 1).min(31);
    Quantity::Values.check(values.len() as u64, LEAST_VALUES, most)?;
    let len = T::from_u32(values.len() as u32).to_f64();
    crate::base::error::require(values.len().is_power_of_two(), "the number of values", len, POWER_OF_TWO)?;
    // The difference of two must be finite too.
    let requirement = "finite: mend the model there, since leaving it out would bias the rest";
    check_each("value", values, |value| ranks::is_finite(value + value), requirement)
}

fn check_weights<T: Real>(weights: &[T]) -> Result<(), Error> {
    check_each("weight", weights, |weight| weight >= T::ZERO && ranks::is_finite(weight), "finite and 0 or more")?;
    let has_mass = weights.is_empty() || weights.iter().any(|&weight| weight > T::ZERO);
    crate::base::error::require(has_mass, "the largest weight", 0.0, "above 0")
}

fn check_each<T: Real>(
    name: &'static str,
    items: &[T],
    holds: impl Fn(T) -> bool,
    requirement: &'static str,
) -> Result<(), Error> {
    match items.iter().enumerate().find(|(_, item)| !holds(**item)) {
        Some((index, item)) => Err(Error::InvalidItem { name, index, value: item.to_f64(), requirement }),
        None => Ok(()),
    }
}
