//! Measuring a plan as a user would: by the spread of its means under fresh randomizations.

use std::ops::Range;

use super::error::Result;
use super::model::{Model, Sample};
use crate::Plan;
use crate::estimate::Sum;
use crate::estimate::statistics::diagnostics::FEW_VALUES;
use crate::estimate::statistics::summary::standard_error;

/// The most values held at once.
const MOST_VALUES: usize = 1 << 22;

/// One output under one plan.
#[derive(Clone, Debug, Default)]
struct Record {
    /// For each replicate, its mean at each size from 2^0 on.
    means: Vec<Vec<f64>>,
    /// Its first distinct values, up to one more than a few.
    distinct: Vec<f64>,
    /// The median of the first replicate, unless it was given.
    usual: Option<f64>,
    /// How many of its values are not the usual one.
    departing: u64,
    /// The root of the weighted sum of their squared distances from it.
    departure_length: f64,
    /// For each replicate, the largest weighted distance.
    largest_departures: Vec<f64>,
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
    pub(super) is_warped: bool,
}

impl Trial {
    /// Departures are measured from the `usual` value of each output, if those are known.
    pub(super) fn new(plan: Plan<Vec<u32>>, size: u32, usual: impl Iterator<Item = f64>) -> Self {
        let records = usual.map(|usual| Record { usual: Some(usual), ..Record::default() }).collect();
        Self { plan, size, records, replicates: 0, is_finite: true, is_warped: false }
    }

    /// Adds `replicates`. With `ordinary` points, a value that is not finite is the model's error.
    pub(super) fn extend(&mut self, model: &mut Model<'_>, replicates: u64, ordinary: bool) -> Result<()> {
        let count = 1usize << self.size;
        let end = self.replicates + replicates;
        while self.replicates < end && self.is_finite {
            // The number of outputs is not known before the first.
            let together = if model.outputs() == 0 { 1 } else { (MOST_VALUES / model.outputs() / count).max(1) as u64 };
            let draws: Vec<_> =
                (0..together.min(end - self.replicates)).map(|_| (self.plan.view(), model.fresh_seed())).collect();
            let sample = model.replicates(&draws, count, self.is_warped)?;
            let sample = if ordinary { sample.checked()? } else { sample };
            self.is_finite = sample.is_finite(0..sample.len());
            self.records.resize(sample.outputs, Record::default());
            for (output, record) in self.records.iter_mut().enumerate() {
                for first in (0..sample.len()).step_by(count) {
                    record.add(&sample, output, first..first + count, self.plan.offset(output));
                }
            }
            self.replicates += draws.len() as u64;
        }
        Ok(())
    }

    pub(super) fn outputs(&self) -> Range<usize> {
        0..self.records.len()
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.replicates << self.size
    }

    pub(super) fn mean(&self, output: usize) -> f64 {
        self.records[output].means_at(self.size).map(|mean| mean / self.replicates as f64).sum()
    }

    /// The standard deviation of one replicate of 2^`size` points, or what rounding leaves of it.
    pub(super) fn deviation_at(&self, output: usize, size: u32) -> f64 {
        let measured = standard_error(self.records[output].means_at(size)) * libm::sqrt(self.replicates as f64);
        measured.max(f64::EPSILON * self.mean(output).abs())
    }

    pub(super) fn deviation(&self, output: usize) -> f64 {
        self.deviation_at(output, self.size)
    }

    pub(super) fn varies(&self, output: usize) -> bool {
        self.records[output].distinct.len() > 1
    }

    pub(super) fn has_few_values(&self, output: usize) -> bool {
        self.records[output].distinct.len() <= FEW_VALUES as usize
    }

    pub(super) fn usual(&self, output: usize) -> f64 {
        self.records[output].usual.unwrap_or(0.0)
    }

    /// How many of the values are not the usual one.
    pub(super) fn departing(&self, output: usize) -> u64 {
        self.records[output].departing
    }

    /// For each replicate, the largest weighted distance from the usual value.
    pub(super) fn largest_departures(&self, output: usize) -> &[f64] {
        &self.records[output].largest_departures
    }

    /// The root mean square that the distance from the usual value has in plain sampling.
    pub(super) fn typical_departure(&self, output: usize) -> f64 {
        self.records[output].departure_length / libm::sqrt(self.evaluations() as f64)
    }
}

impl Record {
    fn add(&mut self, sample: &Sample, output: usize, points: Range<usize>, offset: f64) {
        let values = sample.output(output, points.clone());
        let usual = *self.usual.get_or_insert_with(|| median(values.clone().collect()));
        let scale = values.clone().fold(f64::MIN_POSITIVE, |largest, value| largest.max((value - usual).abs()));
        let mut sum = Sum::default();
        let mut means = Vec::new();
        let mut squares = 0.0;
        let mut largest = 0f64;
        let terms = sample.terms(output, points.clone(), offset);
        for (((value, weight), term), count) in values.zip(&sample.weights[points]).zip(terms).zip(1u64..) {
            sum.add(term);
            if count.is_power_of_two() {
                means.push(offset + sum.value() / count as f64);
            }
            if self.distinct.len() <= FEW_VALUES as usize && !self.distinct.contains(&value) {
                self.distinct.push(value);
            }
            let departure = (value - usual) / scale;
            squares += departure * departure * weight;
            self.departing += u64::from(value != usual);
            largest = largest.max(((value - usual) * weight).abs());
        }
        self.departure_length = libm::hypot(self.departure_length, scale * libm::sqrt(squares));
        self.largest_departures.push(largest);
        self.means.push(means);
    }

    fn means_at(&self, size: u32) -> impl Iterator<Item = f64> + Clone {
        self.means.iter().map(move |means| means[size as usize])
    }
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
