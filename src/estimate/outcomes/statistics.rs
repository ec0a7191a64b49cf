//! Each statistic, and the influence of a value on it.

use core::cmp::Ordering;

use super::influence::{Influences, MISCOUNT, Spread};
use crate::base::number::real::sealed::Float;
use crate::estimate::statistics::quantile::LEAST_BEYOND;
use crate::estimate::statistics::ranks;
use crate::estimate::{Status, Warning};
use crate::{Error, Estimate};

pub(super) const MOST_OUTPUTS: usize = if cfg!(feature = "alloc") { 1 << 20 } else { 16 };
/// One item for each output.
#[cfg(feature = "alloc")]
pub(super) type Each<T> = alloc::vec::Vec<T>;
#[cfg(not(feature = "alloc"))]
pub(super) type Each<T> = heapless::Vec<T, MOST_OUTPUTS>;

/// What every statistic starts from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Summary<T> {
    least: T,
    most: T,
    mean: T,
    mean_weight: T,
}

impl<T: Float> Summary<T> {
    /// With no `weights`, each is 1.
    pub(super) fn of(values: &[T], weights: &[T]) -> Self {
        let (mut least, mut most) = (T::MAX, T::ZERO - T::MAX);
        for &value in values {
            least = if value < least { value } else { least };
            most = if value > most { value } else { most };
        }
        let mean_weight = if weights.is_empty() { T::ONE } else { mean_of(weights.len(), &|place| weights[place]) };
        let weighted = |place| at(values, place) * (weight_at(weights, place) / mean_weight);
        let mean = if least < most { mean_of(values.len(), &weighted) } else { least };
        Self { least, most, mean, mean_weight }
    }
}

#[inline(always)]
fn at<T: Float>(values: &[T], place: usize) -> T {
    values.get(place).copied().unwrap_or_default()
}

#[inline(always)]
fn weight_at<T: Float>(weights: &[T], place: usize) -> T {
    weights.get(place).copied().unwrap_or(T::ONE)
}

/// The mean of the terms at the places up to `len`, by Kahan's compensated sum.
#[inline(never)]
fn mean_of<T: Float>(len: usize, term: &dyn Fn(usize) -> T) -> T {
    let share = T::ONE / T::from_u32(len as u32);
    let (mut sum, mut lost) = (T::ZERO, T::ZERO);
    for place in 0..len {
        let next = term(place) * share + lost;
        let earlier = sum;
        sum = earlier + next;
        lost = next - (sum - earlier);
    }
    sum
}

pub(super) struct Sample<'a, T> {
    pub(super) values: &'a [T],
    /// It is empty if each is 1.
    pub(super) weights: &'a [T],
    pub(super) summary: Summary<T>,
    pub(super) student: T,
}

/// The end from which a quantile is counted: the nearer one, since weights add up only where a plan has its points.
#[derive(Clone, Copy)]
struct Tail<T> {
    is_upper: bool,
    /// The probability between that end and the quantile.
    share: T,
}

/// The values around a quantile.
struct Beyond<T> {
    /// How many are at or past it.
    count: u32,
    ties: u32,
    /// The weight of one that is at it.
    weight: T,
}

impl<T: Float> Sample<'_, T> {
    fn count(&self) -> T {
        T::from_u32(self.values.len() as u32)
    }

    fn range(&self) -> T {
        self.summary.most - self.summary.least
    }

    /// The weighted `function` of the value at a place.
    #[inline(always)]
    fn term(&self, function: impl Fn(T) -> T) -> impl Fn(usize) -> T {
        let Self { values, weights, .. } = *self;
        move |place| function(at(values, place)) * weight_at(weights, place)
    }

    fn spread(&self, influence: &dyn Fn(usize) -> T, base: T) -> Spread<T> {
        Influences::spread(self.values.len(), influence, base)
    }

    fn half_width(&self, spread: &Spread<T>) -> T {
        self.student * spread.standard_error + spread.unseen
    }

    /// What rounding may have cost a statistic that is a mean of values.
    fn rounding(&self) -> T {
        T::EPSILON * self.summary.least.abs().max(self.summary.most.abs())
    }

    #[inline(never)]
    fn estimate(&self, value: T, standard_error: T, half_width: T, warning: Option<Warning>) -> Estimate {
        Estimate {
            mean: value.to_f64(),
            median: value.to_f64(),
            standard_error: standard_error.to_f64(),
            half_width: half_width.to_f64(),
            replicates: 1,
            log2_points: self.values.len().trailing_zeros(),
            points: self.values.len() as u64,
            status: Status::Complete,
            warning: if self.range() > T::ZERO { warning } else { Some(Warning::NoVariation) },
            ..Estimate::ZERO
        }
    }

    fn influence_on_mean(&self) -> impl Fn(usize) -> T {
        let Summary { mean, mean_weight, .. } = self.summary;
        self.term(move |value| (value - mean) / mean_weight)
    }

    /// The mean's half width, and the spread that it comes from.
    fn error_of_mean(&self) -> (T, Spread<T>) {
        let spread = self.spread(&self.influence_on_mean(), T::ZERO);
        (self.half_width(&spread) + self.rounding(), spread)
    }

    pub(super) fn mean(&self) -> Estimate {
        let (half_width, spread) = self.error_of_mean();
        self.estimate(self.summary.mean, spread.standard_error, half_width, spread.warning)
    }

    pub(super) fn standard_deviation(&self) -> Estimate {
        let Summary { mean, mean_weight, .. } = self.summary;
        // In units of the range, so that no square overflows or vanishes.
        let unit = self.range().max(T::MIN_POSITIVE);
        let square = move |value: T| ((value - mean) / unit) * ((value - mean) / unit);
        let variance = mean_of(self.values.len(), &self.term(square)) / mean_weight;
        let spread = self.spread(&self.term(move |value| (square(value) - variance) / mean_weight), variance);

        // The mean's own error counts in its square, which matters only where the influences vanish.
        let miscount = T::from_f32(MISCOUNT) / self.count();
        let of_variance = self.half_width(&spread) + miscount * miscount * variance;
        let deviation = variance.sqrt();
        let slope = unit / (deviation + (variance - of_variance).max(T::ZERO).sqrt()).max(T::MIN_POSITIVE);
        let half_width = slope * of_variance + self.rounding();
        self.estimate(unit * deviation, slope * spread.standard_error, half_width, spread.warning)
    }

    /// The value that has a `share` of the probability between it and one end.
    fn value_at(&self, tail: Tail<T>) -> T {
        self.value_before(tail, if tail.is_upper { self.summary.least } else { self.summary.most })
    }

    /// The same, if it is known to lie between that end and the value `limit`. The others then cost little.
    #[inline(never)]
    fn value_before(&self, Tail { is_upper, share }: Tail<T>, limit: T) -> T {
        let (end, flip) = if is_upper { (self.summary.most, ranks::last_key::<T>()) } else { (self.summary.least, 0) };
        let key_from_end = |value: T| ranks::key(value) ^ flip;
        let mass = share * self.count();
        let is_enough = |sum: T| if is_upper { sum > mass } else { sum >= mass };
        let weight = |place| weight_at(self.weights, place);
        let range = key_from_end(end)..=key_from_end(limit);
        ranks::value(ranks::select(self.values, key_from_end, weight, range, is_enough) ^ flip)
    }

    fn beyond(&self, quantile: T, is_upper: bool) -> Beyond<T> {
        let mut beyond = Beyond { count: 0, ties: 0, weight: T::ONE };
        for (place, &value) in self.values.iter().enumerate() {
            if value == quantile {
                beyond.ties += 1;
                beyond.weight = weight_at(self.weights, place);
            }
            beyond.count += u32::from(value == quantile || (value > quantile) == is_upper);
        }
        beyond
    }

    /// Woodruff's interval: that of the share past the quantile, read back through the quantiles.
    pub(super) fn quantile(&self, p: T) -> Estimate {
        let tail = tail_of(p);
        let quantile = self.value_at(tail);
        let beyond = self.beyond(quantile, tail.is_upper);
        let mut warning = (beyond.count < LEAST_BEYOND).then_some(Warning::FewValues);
        let mut reach_of = |counts_ties: bool| {
            let [under, at, over] = [!tail.is_upper, counts_ties, tail.is_upper].map(|own| T::from_u32(own.into()));
            let is_past = move |value: T| match value.partial_cmp(&quantile) {
                Some(Ordering::Less) => under,
                Some(Ordering::Greater) => over,
                _ => at,
            };
            let spread = self.spread(&self.term(is_past), beyond.weight);
            warning = warning.or(spread.warning);
            self.half_width(&spread).max(T::from_f32(MISCOUNT) * beyond.weight / self.count())
        };
        // Values that tie with the quantile may count on either side of it, so each end has its own error bar.
        let inwards = reach_of(true);
        let outwards = if beyond.ties > 1 { reach_of(false) } else { inwards };
        let inner_end = self.value_at(Tail { share: tail.share + inwards, ..tail });
        let outer_end = self.value_before(Tail { share: tail.share - outwards, ..tail }, quantile);
        let half_width = (inner_end - quantile).abs().max((outer_end - quantile).abs());
        self.estimate(quantile, half_width / self.student, half_width, warning)
    }

    pub(super) fn shortfall(&self, p: T) -> Estimate {
        let quantile = self.value_at(tail_of(p));
        let beyond = self.beyond(quantile, true);
        let excess = self.term(|value| (value - quantile).max(T::ZERO));
        let spread = self.spread(&excess, (quantile - self.summary.mean).max(T::ZERO) * beyond.weight);
        let share = T::ONE - p;
        let value = quantile + mean_of(self.values.len(), &excess) / share;
        let warning = (beyond.count < LEAST_BEYOND).then_some(Warning::FewValues).or(spread.warning);
        self.estimate(value, spread.standard_error / share, self.half_width(&spread) / share + self.rounding(), warning)
    }
}

fn tail_of<T: Float>(p: T) -> Tail<T> {
    let is_upper = p > T::HALF;
    Tail { is_upper, share: if is_upper { T::ONE - p } else { p } }
}

/// The delta method. The function's slopes are taken across the means' own intervals, and what is not linear over
/// those is added to the half width.
pub(super) fn of_means<T: Float>(
    samples: &[Sample<'_, T>],
    function: &mut dyn FnMut(&[T]) -> T,
) -> Result<Estimate, Error> {
    let mut means: Each<T> = samples.iter().map(|sample| sample.summary.mean).collect();
    let mut finite = |means: &[T]| {
        let value = function(means);
        crate::base::error::require(
            ranks::is_finite(value),
            "the function of the means",
            value.to_f64(),
            "finite near them",
        )
        .map(|()| value)
    };
    let centre = finite(&means)?;
    let mut slopes: Each<T> = samples.iter().map(|_| T::ZERO).collect();
    let (mut allowance, mut warning) = (T::EPSILON * centre.abs(), None);
    for (output, sample) in samples.iter().enumerate() {
        let (mean, (half_width, spread)) = (sample.summary.mean, sample.error_of_mean());
        let step = half_width.max(T::EPSILON.sqrt() * mean.abs()).max(T::MIN_POSITIVE);
        let mut change_at = |moved: T| {
            means[output] = moved;
            finite(&means).map(|value| value - centre)
        };
        let (up, down) = (change_at(mean + step)?, change_at(mean - step)?);
        means[output] = mean;
        slopes[output] = T::HALF * (up - down) / step;
        allowance = allowance + T::HALF * (up + down).abs() + slopes[output].abs() * sample.rounding();
        warning = warning.or(spread.warning.filter(|_| slopes[output] != T::ZERO));
    }
    let influence = |place: usize| {
        let terms = samples.iter().zip(&slopes).map(|(sample, &slope)| slope * sample.influence_on_mean()(place));
        terms.fold(T::ZERO, |sum, term| sum + term)
    };
    let varying = samples.iter().find(|sample| sample.range() > T::ZERO).unwrap_or(&samples[0]);
    let spread = varying.spread(&influence, T::ZERO);
    let half_width = varying.half_width(&spread) + allowance;
    Ok(varying.estimate(centre, spread.standard_error, half_width, warning.or(spread.warning)))
}
