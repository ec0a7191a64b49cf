//! The whole distribution of a result, from its values on one scrambled net or on replicates.

mod influence;
mod statistics;

use core::fmt;

use statistics::{Sample, Shared, Summary};

use crate::base::error::exact_length;
use crate::estimate::Warning;
use crate::estimate::statistics::blocks::LEAST_BLOCKS;
use crate::estimate::statistics::summary::check_confidence;
use crate::estimate::statistics::{ranks, student};
use crate::{Error, Estimate, Quantity, Real};

/// Eight blocks of eight values.
const LEAST_VALUES: u64 = 64;

/// The mean, the standard deviation, the quantiles and the shortfalls of a result, each with an interval.
///
/// It takes values in `f32` or `f64`, from one scrambled net or from independent replicates. It needs no allocator,
/// and neither copies nor reorders them. In `f32` it uses no `f64`, no sort and no software floats.
/// [`Expectation::outcomes`](crate::Expectation::outcomes) makes one from a model and its inputs.
///
/// Each statistic is the `mean` of its [`Estimate`]. Look at that estimate's `warning` too.
///
/// ```
/// use prenet::{Outcomes, Sampler};
///
/// let (mut sampler, mut values) = (Sampler::<2>::scrambled(7), [0f32; 1024]);
/// for value in &mut values {
///     let mut z = [0.0; 2];
///     sampler.fill_normal_f32(&mut z)?;
///     *value = 10.0 + 0.3 * z[0] + 0.4 * z[1];
/// }
/// let outcomes = Outcomes::from_scrambled(&values)?;
/// let (mean, deviation, upper) = (outcomes.mean(), outcomes.standard_deviation(), outcomes.quantile(0.975)?);
/// assert!(mean.interval().contains(&10.0) && deviation.interval().contains(&0.5) && upper.interval().contains(&10.98));
/// println!("{outcomes}");
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcomes<T, S> {
    values: S,
    weights: Option<S>,
    shared: Shared<T>,
}

impl<T: Real, S: AsRef<[T]>> Outcomes<T, S> {
    /// The outcomes of the values at the first points, in order, of [`Sampler::scrambled`](crate::Sampler::scrambled)
    /// or of [`Columns::scrambled`](crate::Columns::scrambled). A power of two of them is the most accurate.
    ///
    /// # Errors
    /// If a value is not finite, or their number is not from 64 to 2^24 in `f32`, or to 2^31 in `f64`.
    #[inline]
    pub fn from_scrambled(values: S) -> Result<Self, Error> {
        Self::of(values, 1)
    }

    /// The outcomes of all the values of one replicate, then all of the next, and so on. The replicates may be of any
    /// points, but must be independent, as those of [`Seed::new(seed, replicate)`](crate::Seed::new) are. Take 32.
    ///
    /// # Errors
    /// Those of [`from_scrambled`](Self::from_scrambled); or unless there are two replicates or more, of one length.
    #[inline]
    pub fn from_replicates(values: S, replicates: u32) -> Result<Self, Error> {
        let len = values.as_ref().len();
        Quantity::Replicates.check(replicates.into(), 2, u32::MAX.into())?;
        exact_length(len, len.next_multiple_of(replicates as usize))?;
        Self::of(values, replicates)
    }

    #[inline]
    fn of(values: S, replicates: u32) -> Result<Self, Error> {
        check_values(values.as_ref())?;
        let student = T::from_f32(student::usual(freedom(values.as_ref().len(), replicates)));
        let shared =
            Shared { summary: Summary::of(values.as_ref(), &[]), replicates, student, allowance: T::ZERO, doubt: None };
        Ok(Self { values, weights: None, shared })
    }

    /// The same values at a [`Plan`](crate::Plan)'s points, which have these weights. A plan that was fitted to a tail
    /// gives far better quantiles there, and worse statistics of the rest.
    ///
    /// # Errors
    /// If there is not a finite weight of 0 or more for each value, or all are 0.
    #[inline]
    pub fn weighted(mut self, weights: S) -> Result<Self, Error> {
        exact_length(weights.as_ref().len(), self.values().len())?;
        check_weights(weights.as_ref())?;
        self.shared.summary = Summary::of(self.values(), weights.as_ref());
        Ok(Self { weights: Some(weights), ..self })
    }

    /// With an `allowance` for what the points leave out of the mean, such as a [plan's](crate::Plan::allowance), and
    /// with any `doubt` about that. Every statistic but the quantiles takes both.
    #[must_use]
    pub fn allowing(self, allowance: T, doubt: Option<Warning>) -> Self {
        Self { shared: Shared { allowance, doubt, ..self.shared }, ..self }
    }

    /// What was given to [`allowing`](Self::allowing).
    pub fn allowance(&self) -> (T, Option<Warning>) {
        (self.shared.allowance, self.shared.doubt)
    }

    /// The same outcomes, with intervals of another nominal coverage than 0.95. This is worked out in `f64`.
    ///
    /// # Errors
    /// If it is not from 0.5 to 0.999999.
    pub fn confidence(mut self, confidence: f64) -> Result<Self, Error> {
        check_confidence(confidence)?;
        let student = student::quantile(confidence, freedom(self.values().len(), self.shared.replicates));
        self.shared.student = T::from_f32(student as f32);
        Ok(self)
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
        Sample { values: self.values(), weights, shared: &self.shared }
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
    pub fn shortfall(&self, p: T) -> Result<Estimate, Error> {
        check_probability(p).map(|()| self.sample().shortfall(p))
    }

    /// A smooth function of the means of several `outputs` at the same points, such as a ratio. Without the feature
    /// `alloc` there may be up to 16.
    ///
    /// # Errors
    /// If there is no output, they differ in length, or the function is not finite near the means.
    pub fn of_means(outputs: &[Self], mut function: impl FnMut(&[T]) -> T) -> Result<Estimate, Error> {
        Quantity::Values.check(outputs.len() as u64, 1, statistics::MOST_OUTPUTS as u64)?;
        outputs.iter().try_for_each(|own| exact_length(own.values().len(), outputs[0].values().len()))?;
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

/// One less than the number of replicates, or of a net's longest blocks.
fn freedom(len: usize, replicates: u32) -> u32 {
    let blocks = len >> (len / LEAST_BLOCKS as usize).max(1).ilog2();
    if replicates == 1 { blocks as u32 - 1 } else { replicates - 1 }
}

fn check_probability<T: Real>(p: T) -> Result<(), Error> {
    crate::base::error::require(p > T::ZERO && p < T::ONE, "the probability", p.to_f64(), "strictly between 0 and 1")
}

fn check_values<T: Real>(values: &[T]) -> Result<(), Error> {
    // Values are counted in their own precision.
    let most = 1 << (T::MANTISSA + 1).min(31);
    Quantity::Values.check(values.len() as u64, LEAST_VALUES, most)?;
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
