//! Each statistic, and the influence of a value on it.

use super::influence::{Influences, MISCOUNT, Spread, Terms};
use crate::base::number::real::Float;
use crate::estimate::statistics::ranks;
use crate::estimate::{Status, Warning};
use crate::{Error, Estimate};

/// With fewer values than this at or past a quantile, they say too little of its error.
const LEAST_BEYOND: u32 = 10;
pub(super) const MOST_OUTPUTS: usize = if cfg!(feature = "alloc") { 1 << 20 } else { 16 };
/// One item for each output.
#[cfg(feature = "alloc")]
pub(super) type Each<T> = alloc::vec::Vec<T>;
#[cfg(not(feature = "alloc"))]
pub(super) type Each<T> = heapless::Vec<T, MOST_OUTPUTS>;
/// With no allocator there is room for a 95% coverage interval's tail among 1,024 values.
#[cfg(feature = "alloc")]
type Outermost<T> = alloc::vec::Vec<T>;
#[cfg(not(feature = "alloc"))]
type Outermost<T> = heapless::Vec<T, 96>;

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
        let mean_weight =
            if weights.is_empty() { T::ONE } else { mean_of(weights.len(), &moments(weights, &[], [T::ZERO, T::ONE])) };
        let weighted_mean = || mean_of(values.len(), &moments(values, weights, [T::ZERO, T::ONE])) / mean_weight;
        let mean = if least < most { weighted_mean() } else { least };
        Self { least, most, mean, mean_weight }
    }
}

#[inline(always)]
fn weight_at<T: Float>(weights: &[T], place: usize) -> T {
    weights.get(place).copied().unwrap_or(T::ONE)
}

/// The `function` of each value, times any weight.
#[inline(always)]
fn terms<T: Float>(values: &[T], weights: &[T], function: impl Fn(T) -> T) -> impl Fn(usize, &mut [T]) {
    move |first, terms| {
        terms
            .iter_mut()
            .zip(values.get(first..).unwrap_or_default())
            .for_each(|(term, &value)| *term = function(value));
        terms
            .iter_mut()
            .zip(weights.get(first..).unwrap_or_default())
            .for_each(|(term, &weight)| *term = *term * weight);
    }
}

/// The terms of a first moment: each value's distance from an origin, times a factor.
#[inline(always)]
fn moments<T: Float>(values: &[T], weights: &[T], [origin, factor]: [T; 2]) -> impl Fn(usize, &mut [T]) {
    terms(values, weights, move |value| (value - origin) * factor)
}

#[inline(never)]
fn mean_of<T: Float>(len: usize, terms: Terms<'_, T>) -> T {
    super::influence::mean_of(0..len, terms, |_| ())
}

/// What the statistics of one result share besides its values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shared<T> {
    pub(super) summary: Summary<T>,
    /// It is 1 for one scrambled net.
    pub(super) replicates: u32,
    /// Student's quantile for the confidence.
    pub(super) student: T,
    /// What the points may leave out of the mean, and any doubt about that.
    pub(super) allowance: T,
    pub(super) doubt: Option<Warning>,
}

pub(super) struct Sample<'a, T> {
    pub(super) values: &'a [T],
    /// It is empty if each is 1.
    pub(super) weights: &'a [T],
    pub(super) shared: &'a Shared<T>,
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
        self.shared.summary.most - self.shared.summary.least
    }

    #[inline(always)]
    fn term(&self, function: impl Fn(T) -> T) -> impl Fn(usize, &mut [T]) {
        terms(self.values, self.weights, function)
    }

    fn spread(&self, influences: Terms<'_, T>, base: T) -> Spread<T> {
        Influences::spread((self.values.len(), self.shared.replicates as usize), influences, base)
    }

    #[inline(never)]
    fn half_width(&self, spread: &Spread<T>) -> T {
        (self.shared.student * spread.standard_error + spread.unseen).max(spread.of_threshold)
    }

    /// What rounding, and what the points leave out, may have cost a statistic that is a mean of values.
    #[inline(never)]
    fn rounding(&self) -> T {
        T::EPSILON * self.shared.summary.least.abs().max(self.shared.summary.most.abs()) + self.shared.allowance
    }

    #[inline(never)]
    fn estimate(&self, value: T, standard_error: T, half_width: T, warning: Option<Warning>) -> Estimate {
        let (points, value) = (self.values.len() as u32 / self.shared.replicates.max(1), value.to_f64());
        Estimate {
            mean: value,
            median: value,
            standard_error: standard_error.to_f64(),
            half_width: half_width.to_f64(),
            replicates: self.shared.replicates,
            log2_points: points.max(1).ilog2(),
            points: points.into(),
            status: Status::Complete,
            warning: if self.range() > T::ZERO { warning } else { Some(Warning::NoVariation) },
            ..Estimate::ZERO
        }
    }

    /// The mean's half width, and the spread that it comes from.
    fn error_of_mean(&self) -> (T, Spread<T>) {
        let Summary { mean, mean_weight, .. } = self.shared.summary;
        let mut spread = self.spread(&moments(self.values, self.weights, [mean, T::ONE / mean_weight]), T::ZERO);
        spread.warning = self.shared.doubt.or(spread.warning);
        // A step as high as the values' range can hide in one point's cell.
        (self.half_width(&spread).max(self.range() / self.count()) + self.rounding(), spread)
    }

    pub(super) fn mean(&self) -> Estimate {
        let (half_width, spread) = self.error_of_mean();
        self.estimate(self.shared.summary.mean, spread.standard_error, half_width, spread.warning)
    }

    pub(super) fn standard_deviation(&self) -> Estimate {
        let Summary { mean, mean_weight, .. } = self.shared.summary;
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
        self.estimate(unit * deviation, slope * spread.standard_error, half_width, self.shared.doubt.or(spread.warning))
    }

    /// The value that has a `share` of the probability between it and one end. It looks among the `outermost` values
    /// if they hold that share.
    #[inline(never)]
    fn value_at(&self, Tail { is_upper, share }: Tail<T>, outermost: &[T]) -> T {
        let Summary { least, most, .. } = self.shared.summary;
        let (end, limit, flip) = if is_upper { (most, least, ranks::last_key::<T>()) } else { (least, most, 0) };
        let key_from_end = |value: T| ranks::key(value) ^ flip;
        let mass = share * self.count();
        // A mass that the rounding of a probability has put just off a whole number is that number.
        let slack = (T::EPSILON * self.count()).min(T::HALF * T::HALF);
        let is_enough = |sum: T| if is_upper { sum > mass + slack } else { sum >= mass - slack };
        let weight = |place| weight_at(self.weights, place);
        let range = key_from_end(end)..=key_from_end(limit);
        let values = if !outermost.is_empty() && is_enough(T::from_u32(outermost.len() as u32)) {
            outermost
        } else {
            self.values
        };
        ranks::value(ranks::select(values, key_from_end, weight, range, is_enough) ^ flip)
    }

    /// Copies the values in about twice this `tail`, by where the first few put that. Ranking them is quicker than
    /// ranking all. It copies none if that would not pay, or if they do not fit.
    fn outermost(&self, tail: Tail<T>, found: &mut Outermost<T>) {
        /// Of a net's first so many values, close to the right share lies in any tail.
        const FIRST: usize = 256;
        let share = tail.share + tail.share + T::from_f32(4.0 / FIRST as f32);
        let Some(first) = self.values.get(..FIRST).filter(|_| share < T::HALF && self.weights.is_empty()) else {
            return;
        };
        let limit = Self { values: first, ..*self }.value_at(Tail { share, ..tail }, &[]);
        for &value in self.values.iter().filter(|&&value| if tail.is_upper { value >= limit } else { value <= limit }) {
            #[cfg(feature = "alloc")]
            found.push(value);
            #[cfg(not(feature = "alloc"))]
            if found.push(value).is_err() {
                return found.clear();
            }
        }
    }

    fn beyond(&self, quantile: T, is_upper: bool) -> Beyond<T> {
        let [mut count, mut ties] = [0; 2];
        for &value in self.values {
            count += u32::from(if is_upper { value >= quantile } else { value <= quantile });
            ties += u32::from(value == quantile);
        }
        let last_tie = self.values.iter().zip(self.weights).rfind(|&(&value, _)| value == quantile);
        Beyond { count, ties, weight: last_tie.map_or(T::ONE, |(_, &weight)| weight) }
    }

    /// Woodruff's interval: that of the share past the quantile, read back through the quantiles.
    pub(super) fn quantile(&self, p: T) -> Estimate {
        let tail = tail_of(p);
        let mut outermost = Outermost::new();
        self.outermost(tail, &mut outermost);
        let value_at = |share: T| self.value_at(Tail { share, ..tail }, &outermost);
        let quantile = value_at(tail.share);
        let beyond = self.beyond(quantile, tail.is_upper);
        let mut warning = (beyond.count < LEAST_BEYOND).then_some(Warning::FewValues);
        let mut reach_of = |counts_ties: bool| {
            let [under, at, over] = [!tail.is_upper, counts_ties, tail.is_upper].map(|own| T::from_u32(own.into()));
            let is_past = move |value: T| {
                let unless_under = if value > quantile { over } else { at };
                if value < quantile { under } else { unless_under }
            };
            let spread = self.spread(&self.term(is_past), beyond.weight);
            warning = warning.or(spread.warning);
            self.half_width(&spread).max(T::from_f32(MISCOUNT) * beyond.weight / self.count())
        };
        // Values that tie with the quantile may count on either side of it, so each end has its own error bar.
        let inwards = reach_of(true);
        let outwards = if beyond.ties > 1 { reach_of(false) } else { inwards };
        // An interval of no width says that the quantile is certain, so it must hold at several times the margin.
        let (mut half_width, mut margin) = (T::ZERO, T::ONE);
        while half_width == T::ZERO && margin <= T::from_u32(3) {
            let (inner_end, outer_end) =
                (value_at(tail.share + margin * inwards), value_at(tail.share - margin * outwards));
            (half_width, margin) =
                ((inner_end - quantile).abs().max((outer_end - quantile).abs()), margin * T::from_u32(3));
        }
        self.estimate(quantile, half_width / self.shared.student, half_width, warning)
    }

    pub(super) fn shortfall(&self, p: T) -> Estimate {
        let mut outermost = Outermost::new();
        self.outermost(tail_of(p), &mut outermost);
        let quantile = self.value_at(tail_of(p), &outermost);
        let beyond = self.beyond(quantile, true);
        let excess = self.term(|value| (value - quantile).max(T::ZERO));
        let spread = self.spread(&excess, (quantile - self.shared.summary.mean).max(T::ZERO) * beyond.weight);
        let share = T::ONE - p;
        let value = quantile + mean_of(self.values.len(), &excess) / share;
        let warning =
            (beyond.count < LEAST_BEYOND).then_some(Warning::FewValues).or(self.shared.doubt).or(spread.warning);
        self.estimate(
            value,
            spread.standard_error / share,
            (self.half_width(&spread) + self.shared.allowance) / share + self.rounding(),
            warning,
        )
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
    let mut means: Each<T> = samples.iter().map(|sample| sample.shared.summary.mean).collect();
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
        let (mean, (half_width, spread)) = (sample.shared.summary.mean, sample.error_of_mean());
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
    let influence = |first: usize, sums: &mut [T]| {
        for (sample, &slope) in samples.iter().zip(&slopes) {
            let Summary { mean, mean_weight, .. } = sample.shared.summary;
            for ((place, sum), &value) in (first..).zip(&mut *sums).zip(&sample.values[first..]) {
                *sum = *sum + slope * (value - mean) / mean_weight * weight_at(sample.weights, place);
            }
        }
    };
    let varying = samples.iter().find(|sample| sample.range() > T::ZERO).unwrap_or(&samples[0]);
    let spread = varying.spread(&influence, T::ZERO);
    let half_width = varying.half_width(&spread) + allowance;
    Ok(varying.estimate(centre, spread.standard_error, half_width, warning.or(spread.warning)))
}
