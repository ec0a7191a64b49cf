//! The model's values on one kind of points, as running sums.

use super::evaluator::{Evaluator, Halt};
use super::points::InputPoints;
use crate::estimate::Output;
use crate::estimate::evaluation::value::sealed::{Few, Item};
use crate::estimate::model::{Batch, draw_batch};
use crate::estimate::statistics::blocks::Blocks;
use crate::estimate::statistics::summary::Summary;
use crate::estimate::statistics::tails::{LARGEST_LOG, TailStatistics, from_log};
use crate::{Error, Seed};

/// Is shown each point, the outputs there, and its weight.
pub(super) type Observer<'a> = &'a mut dyn FnMut(&[f64], &[f64], f64) -> Result<(), Error>;

/// What is kept of one output's values.
#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub(super) blocks: Blocks<f64>,
    pub(super) tail: TailStatistics,
    /// The sum of the terms' absolute values, which bounds what rounding costs.
    magnitude: f64,
    /// It is taken from a value before the value is weighted, and added back after.
    pub(super) offset: f64,
}

impl Item for Tally {
    const BLANK: Self = Self { blocks: Blocks::NEW, tail: TailStatistics::NEW, magnitude: 0.0, offset: 0.0 };
}

impl Tally {
    #[inline]
    fn term(&self, value: f64, weight: f64) -> f64 {
        if weight == 1.0 { value } else { self.offset + (value - self.offset) * weight }
    }

    #[inline]
    fn can_take(&self, value: f64, weight: f64, is_log: bool) -> bool {
        if is_log { value <= LARGEST_LOG } else { (self.magnitude + self.term(value, weight).abs()).is_finite() }
    }

    #[inline]
    fn add(&mut self, value: f64, weight: f64, is_log: bool) {
        let term = if is_log {
            let rescale = |factor: f64| {
                self.blocks.scale(factor);
                self.magnitude *= factor;
            };
            from_log(value, &mut self.tail, rescale) * weight
        } else {
            self.term(value, weight)
        };
        self.blocks.add(term);
        self.tail.see(value, term);
        self.magnitude += term.abs();
    }
}

/// The points go through the whole net under one shift, then through it again under another, and so on.
pub(super) struct Sample<'a, V: Output> {
    pub(super) points: InputPoints<'a>,
    seed: u64,
    /// Whether the values are logarithms.
    is_log: bool,
    count: u64,
    pub(super) tallies: V::Each<Tally>,
}

impl<'a, V: Output> Sample<'a, V> {
    pub(super) fn new(points: InputPoints<'a>, seed: u64, is_log: bool) -> Self {
        Self { points, seed, is_log, count: 0, tallies: Few::blank(0) }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    /// Forgets the values, to go on with other points. Each output has its `offset` from then on.
    pub(super) fn restart(&mut self, points: InputPoints<'a>, seed: u64, offsets: impl ExactSizeIterator<Item = f64>) {
        (self.points, self.seed, self.count) = (points, seed, 0);
        self.open(offsets);
    }

    fn open(&mut self, offsets: impl ExactSizeIterator<Item = f64>) {
        self.tallies = Few::blank(offsets.len());
        self.tallies.as_mut().iter_mut().zip(offsets).for_each(|(tally, offset)| tally.offset = offset);
    }

    /// Evaluates the model until the sample has `target` values.
    pub(super) fn grow_to(
        &mut self,
        target: u64,
        evaluator: &mut Evaluator<'_>,
        observe: Observer<'_>,
    ) -> Result<(), Halt> {
        let dimension = self.points.dimension();
        let log2_points = self.points.net.log2_points();
        let mut room = Room::new();
        while self.count < target {
            let replicate = self.count >> log2_points;
            let first_index = self.count - (replicate << log2_points);
            let end = target.min((replicate + 1) << log2_points);
            let len = (end - self.count).min(evaluator.batch_len(dimension) as u64) as usize;

            let seed = Seed::new(self.seed, replicate);
            let (points, weights) = room.claim(len, dimension)?;
            let source = &self.points;
            let draw = |place: usize, points: &mut [f64], weights: &mut [f64]| {
                source.draw(seed, first_index + place as u64, points, weights)
            };
            draw_batch(evaluator.calls(dimension).is_parallel(), points, weights, &draw)?;
            let batch = Batch { points, dimension, seed, first_index };
            evaluator.evaluate(batch, &mut |place, values| {
                let values = values.ok_or(Halt::ModelFailed)?;
                self.add(values, weights[place])?;
                Ok(observe(batch.point(place), values, weights[place])?)
            })?;
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, values: &[f64], weight: f64) -> Result<(), Error> {
        if self.count == 0
            && let Some(plan) = self.points.map.plan()
            && plan.outputs() > 0
        {
            self.open((0..values.len()).map(|output| plan.offset(output)));
        } else if self.tallies.as_ref().len() != values.len() {
            self.open(values.iter().map(|_| 0.0));
        }
        let mut pairs = self.tallies.as_ref().iter().zip(values);
        if let Some((_, &value)) = pairs.find(|&(tally, &value)| !tally.can_take(value, weight, self.is_log)) {
            let replicate = self.count >> self.points.net.log2_points();
            let index = self.count - (replicate << self.points.net.log2_points());
            return Err(Error::NotFinite { replicate: replicate as u32, index, value });
        }
        for (tally, &value) in self.tallies.as_mut().iter_mut().zip(values) {
            tally.add(value, weight, self.is_log);
            if self.points.map.plan().is_some() && !self.is_log {
                tally.tail.shells.see(value - tally.offset, weight);
            }
        }
        self.count += 1;
        Ok(())
    }

    /// The summary of one output, whose `mean` and `standard_error` the caller took from its blocks.
    pub(super) fn summary(&self, output: usize, tally: &Tally, mean: f64, standard_error: f64) -> Summary {
        let rounding = 2.0 * f64::EPSILON * tally.magnitude / self.count as f64;
        let summary = Summary {
            mean,
            median: mean,
            standard_error,
            rounding,
            replicates: 1,
            points: self.count,
            ..Summary::ZERO
        };
        let blocks_tie = tally.blocks.standard_error_at(tally.blocks.top_level()) <= rounding;
        let summary = summary.diagnosed(&tally.tail, blocks_tie, self.is_log);
        match self.points.map.plan() {
            Some(plan) => summary
                .allowing_for_inputs(&tally.tail, plan.input_error(), plan.allowance(output))
                .allowing_for_ends(&tally.tail, self.points.ends),
            None => summary,
        }
    }
}

/// Room for the points of a batch and their weights.
struct Room {
    #[cfg(feature = "alloc")]
    numbers: alloc::vec::Vec<f64>,
    #[cfg(not(feature = "alloc"))]
    numbers: [f64; crate::points::point_source::blocks::BLOCK + crate::points::point_source::blocks::MOST_WEIGHTS],
}

impl Room {
    #[inline(always)]
    fn new() -> Self {
        #[cfg(feature = "alloc")]
        let numbers = alloc::vec::Vec::new();
        #[cfg(not(feature = "alloc"))]
        let numbers = [0.0; _];
        Self { numbers }
    }

    fn claim(&mut self, len: usize, dimension: usize) -> Result<(&mut [f64], &mut [f64]), Error> {
        let numbers = crate::base::storage::claim(&mut self.numbers, len * (dimension + 1));
        Ok(numbers.map_err(|_| crate::points::point_source::blocks::too_wide(dimension))?.split_at_mut(len * dimension))
    }
}
