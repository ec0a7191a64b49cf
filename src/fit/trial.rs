//! Measuring a plan as a user would: by the spread of its means under fresh shifts.

use super::error::Result;
use super::model::Model;
use super::sample::Sample;
use crate::Plan;
use crate::estimate::Sum;
use crate::estimate::statistics::summary::standard_error;

/// An output with no more distinct values than this is flat in pieces.
const FEW_VALUES: usize = 32;
/// With fewer departures from the usual value, the plain replicates say little about their own variance or mean.
const FEW_DEPARTURES: u64 = 32;
/// An output that departs from its usual value less often than this is an event, or an event's payoff.
const EVENT_SHARE: f64 = 0.1;
/// The usual value is the median of so many.
const VALUES_FOR_MEDIAN: usize = 255;
/// The most values held at once.
const MOST_VALUES: usize = 1 << 22;

/// One output under one plan.
#[derive(Clone, Debug, Default)]
struct Record {
    /// For each replicate, its mean at each size from 2^0 on.
    means: Vec<Vec<f64>>,
    /// Its first distinct values, up to one more than a few.
    distinct: Vec<f64>,
    /// The value that a rare event departs from, and how many did.
    usual: Option<f64>,
    departures: u64,
    /// The weighted root mean square of those departures, which is their scale in plain sampling.
    spread: f64,
    largest_term: f64,
}

/// The replicates of one plan at one size.
#[derive(Clone, Debug)]
pub(super) struct Trial {
    pub(super) plan: Plan<Vec<u32>>,
    pub(super) size: u32,
    records: Vec<Record>,
    pub(super) replicates: u64,
    /// Whether every value was finite.
    pub(super) is_finite: bool,
}

impl Trial {
    pub(super) fn new(plan: Plan<Vec<u32>>, size: u32) -> Self {
        Self { plan, size, records: Vec::new(), replicates: 0, is_finite: true }
    }

    /// Adds `replicates`. With `ordinary` points, a value that is not finite is the model's error.
    pub(super) fn extend(&mut self, model: &mut Model<'_>, replicates: u64, ordinary: bool) -> Result<()> {
        let (count, end) = (1usize << self.size, self.replicates + replicates);
        while self.replicates < end && self.is_finite {
            // The number of outputs is not known before the first.
            let together = if model.outputs() == 0 { 1 } else { (MOST_VALUES / model.outputs() / count).max(1) as u64 };
            let draws: Vec<_> =
                (0..together.min(end - self.replicates)).map(|_| (self.plan.view(), model.fresh_seed())).collect();
            let sample = model.sample(&draws, count)?;
            let sample = if ordinary { sample.checked()? } else { sample };
            self.is_finite = sample.is_finite(0..sample.len());
            self.records.resize(sample.outputs, Record::default());
            for (output, record) in self.records.iter_mut().enumerate() {
                (0..draws.len())
                    .for_each(|i| record.add(&sample, output, i * count..(i + 1) * count, self.plan.offset(output)));
            }
            self.replicates += draws.len() as u64;
        }
        Ok(())
    }

    pub(super) fn outputs(&self) -> std::ops::Range<usize> {
        0..self.records.len()
    }

    pub(super) fn mean(&self, output: usize) -> f64 {
        self.records[output].means_at(self.size).map(|mean| mean / self.replicates as f64).sum()
    }

    /// The standard deviation of one replicate of 2^`size` points.
    pub(super) fn deviation_at(&self, output: usize, size: u32) -> f64 {
        let (record, count) = (&self.records[output], self.replicates as f64);
        let first = record.means_at(size).next().unwrap_or(0.0);
        let measured = standard_error(record.means_at(size)) * libm::sqrt(count);
        // Replicates also agree by rounding, and by all missing the same piece of a step function.
        let unseen = if (2..=FEW_VALUES).contains(&record.distinct.len()) {
            record.largest_term / libm::sqrt(count)
        } else {
            0.0
        };
        measured.max(unseen / (1u64 << size) as f64).max(f64::EPSILON * first.abs())
    }

    pub(super) fn deviation(&self, output: usize) -> f64 {
        self.deviation_at(output, self.size)
    }

    pub(super) fn varies(&self, output: usize) -> bool {
        self.records[output].distinct.len() > 1
    }

    /// The share of the points at which an output departs from its usual value, and their number.
    pub(super) fn departures(&self, output: usize) -> (f64, u64) {
        let departures = self.records[output].departures;
        (departures as f64 / (self.replicates << self.size) as f64, departures)
    }

    pub(super) fn is_rare(&self, output: usize) -> bool {
        self.departures(output).1 < FEW_DEPARTURES
    }

    pub(super) fn is_event(&self, output: usize) -> bool {
        self.departures(output).0 < EVENT_SHARE
    }

    /// Whether no output is flat over much of the cube.
    pub(super) fn is_continuous(&self) -> bool {
        let has_many_values =
            |output: usize| self.records[output].distinct.len() > FEW_VALUES && !self.is_event(output);
        self.outputs().all(has_many_values)
    }

    /// The largest weighted distance of an output from its usual value.
    pub(super) fn largest_departure(&self, output: usize) -> f64 {
        self.records[output].largest_term
    }

    /// The root mean square of that distance in plain sampling.
    pub(super) fn usual_departure(&self, output: usize) -> f64 {
        self.records[output].spread / libm::sqrt((self.replicates << self.size) as f64)
    }

    /// The power of the number of points by which an output's variance falls, over the last few sizes.
    pub(super) fn rate(&self, output: usize) -> f64 {
        /// Enough doublings that the noise of each size's variance moves the rate little.
        const SPAN: u32 = 4;
        let span = SPAN.min(self.size).max(1);
        let ratio = self.deviation_at(output, self.size.saturating_sub(span)) / self.deviation(output);
        if ratio.is_finite() { 2.0 * libm::log2(ratio) / f64::from(span) } else { 1.0 }
    }

    /// The deviation of a plain replicate, if departures from `usual` are too rare for its net to matter.
    pub(super) fn plain_deviation_of_rare(&self, output: usize) -> f64 {
        self.records[output].spread / libm::sqrt(self.replicates as f64) / (1u64 << self.size) as f64
    }

    /// Measures departures from the values that are usual in `plain`.
    pub(super) fn beside(mut self, plain: &Self) -> Self {
        self.records = plain.records.iter().map(|record| Record { usual: record.usual, ..Record::default() }).collect();
        self
    }

    pub(super) fn usual(&self, output: usize) -> f64 {
        self.records[output].usual.unwrap_or(0.0)
    }
}

impl Record {
    fn add(&mut self, sample: &Sample, output: usize, points: std::ops::Range<usize>, offset: f64) {
        let values = sample.output(output, points.clone());
        let usual = *self.usual.get_or_insert_with(|| median(values.clone().take(VALUES_FOR_MEDIAN).collect()));
        let (mut sum, mut means, mut squares) = (Sum::default(), Vec::new(), 0.0);
        let scale = values.clone().fold(f64::MIN_POSITIVE, |largest, value| largest.max((value - usual).abs()));
        for ((value, weight), count) in values.zip(&sample.weights[points]).zip(1u64..) {
            sum.add((value - offset) * weight);
            if count.is_power_of_two() {
                means.push(offset + sum.value() / count as f64);
            }
            if self.distinct.len() <= FEW_VALUES && !self.distinct.contains(&value) {
                self.distinct.push(value);
            }
            let departure = (value - usual) / scale;
            self.departures += u64::from(value != usual);
            self.largest_term = self.largest_term.max(((value - usual) * weight).abs());
            squares += departure * departure * weight;
        }
        self.spread = libm::hypot(self.spread, scale * libm::sqrt(squares));
        self.means.push(means);
    }

    fn means_at(&self, size: u32) -> impl Iterator<Item = f64> + Clone {
        self.means.iter().map(move |means| means[size as usize])
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
