//! One net that the seed has scrambled, which grows and keeps every value.

use super::evaluator::Evaluator;
use super::points::InputPoints;
#[cfg(feature = "polynomial")]
use super::polynomial::{ControlVariate, Probed};
use super::problem::Nets;
use super::settings::{COUNT_TO_JUDGE, FIRST_COUNT, Settings};
use super::standing::{Assessment, Standing};
use crate::base::few::{Few, Item};
use crate::estimate::model::failure::Halt;
use crate::estimate::probes::{PROBES, Probes};
use crate::estimate::running::replicates::Tally;
use crate::estimate::statistics::blocks::{Blocks, LEAST_BLOCKS};
use crate::estimate::statistics::diagnostics::excess_of_unseen_tail;
use crate::estimate::statistics::summary::{Level, RULE_OF_THREE, Summary};
use crate::estimate::statistics::tails::{TailStatistics, step};
use crate::estimate::walk::{Change, Evaluation, walk};
use crate::estimate::{Output, Status};
use crate::{Error, Seed};

/// Is shown each evaluation.
pub(super) type Observer<'a> = &'a mut dyn FnMut(&Evaluation<'_, f64>) -> Result<(), Error>;

/// What the net keeps of one output besides its tail statistics.
#[derive(Clone, Debug)]
struct Record {
    blocks: Blocks<f64>,
    /// For logarithms, the power of two that the blocks are in units of.
    scale: i64,
    /// The least and the greatest value before weighting.
    range: [f64; 2],
}

impl Item for Record {
    const BLANK: Self = Self { blocks: Blocks::NEW, scale: 0, range: [f64::INFINITY, f64::NEG_INFINITY] };
}

pub(super) struct GrowingNet<'a, V: Output> {
    pub(super) nets: Nets<'a>,
    points: InputPoints<'a>,
    seed: u64,
    settings: &'a Settings,
    tally: Tally<V>,
    tails: V::Each<TailStatistics>,
    records: V::Each<Record>,
    /// The inputs that can vary and have not yet, each with its value.
    #[cfg(feature = "alloc")]
    constant_inputs: alloc::vec::Vec<(usize, f64)>,
    #[cfg(feature = "polynomial")]
    pub(super) control_variate: Option<ControlVariate<'a>>,
}

impl<'a, V: Output> GrowingNet<'a, V> {
    pub(super) fn new(nets: Nets<'a>, seed: u64, settings: &'a Settings) -> Result<Self, Error> {
        Ok(Self {
            nets,
            points: InputPoints::new(nets.extensible.scrambled(), nets.map, settings.is_parallel)?,
            seed,
            settings,
            tally: Tally::empty_at(0),
            tails: Few::blank(0),
            records: Few::blank(0),
            #[cfg(feature = "alloc")]
            constant_inputs: nets.map.nearly_constant_inputs(),
            #[cfg(feature = "polynomial")]
            control_variate: None,
        })
    }

    fn count(&self) -> u64 {
        self.tally.end
    }

    /// Whether it is time to judge the net against other points: not while a polynomial may still improve.
    pub(super) fn is_settled(&self) -> bool {
        #[cfg(feature = "polynomial")]
        if self.control_variate.as_ref().is_some_and(|own| !own.is_final()) {
            return false;
        }
        self.count() >= 2 * FIRST_COUNT
    }

    /// Evaluates up to the next count at which the estimate is looked at, and makes the `probes` if it is time.
    pub(super) fn advance(&mut self, evaluator: &mut Evaluator<'_>, probes: &mut Probes<V>) -> Result<(), Halt> {
        let mut target = self.next_count().min(self.count() + evaluator.left());
        // The net pauses once where the rest of the budget is just enough for the probes.
        let last_chance = (self.count() + evaluator.left()).saturating_sub(probes.due(u64::MAX));
        if self.count() < last_chance && FIRST_COUNT <= last_chance {
            target = target.min(last_chance);
        }
        let grown = self.grow_to(target, evaluator, &mut |_| Ok(()));
        #[cfg(feature = "polynomial")]
        {
            self.control_variate.iter_mut().for_each(ControlVariate::update);
            self.control_variate.take_if(|own| own.has_given_up());
        }
        grown?;
        if self.settings.tolerance.is_some() || self.repays_probes(evaluator.left()) {
            self.probe(evaluator, probes)?;
        }
        Ok(())
    }

    /// Makes the probes, unless they are made or the budget has no room for them.
    pub(super) fn probe(&mut self, evaluator: &mut Evaluator<'_>, probes: &mut Probes<V>) -> Result<(), Halt> {
        if probes.made > 0 || evaluator.left() < PROBES as u64 {
            return Ok(());
        }
        self.points.is_probing = true;
        let (origin, work) = ((&mut self.points, self.seed), (PROBES as u64, self.settings.is_log));
        let result = probes.make::<_, f64>(origin, work, evaluator, |_source, _own| {
            #[cfg(feature = "alloc")]
            self.constant_inputs.retain(|&(input, value)| _own.batch.point(_own.place)[input] == value);
            #[cfg(feature = "polynomial")]
            self.control_variate.iter_mut().for_each(|own| own.probes.push(_source, _own));
        });
        self.points.is_probing = false;
        result
    }

    /// Whether a polynomial's interval is worth its probes, with a budget alone of which so much is `left`.
    #[cfg_attr(not(feature = "polynomial"), expect(unused_variables, reason = "there is no polynomial"))]
    fn repays_probes(&self, left: u64) -> bool {
        #[cfg(feature = "polynomial")]
        if let Some((control_variate, plain)) = self.control_variate.as_ref().zip(self.plain_standing()) {
            /// The last probes take their points from the net, which only an interval so many times as narrow repays.
            const LEAST_LEAD: f64 = 8.0;
            let at_best = control_variate.improve(plain.clone(), Probed::<V>::AtBest);
            let mut pairs = plain.each().iter().zip(at_best.each());
            let leads = pairs.any(|(plain, at_best)| LEAST_LEAD * at_best.half_width() < plain.half_width());
            return (left == PROBES as u64 && leads) || (control_variate.is_final() && left >= 4 * self.count());
        }
        false
    }

    /// A watcher is shown the plain estimate at each power of two on the way.
    pub(super) fn grow_to(
        &mut self,
        target: u64,
        evaluator: &mut Evaluator<'_>,
        observe: Observer<'_>,
    ) -> Result<(), Halt> {
        /// Past so many points the net is gone through again, under another scramble.
        const NET: u64 = 1 << 32;
        while self.count() < target {
            let (pass, first) = (self.count() / NET, self.count() % NET);
            let pause =
                if evaluator.watcher.is_watching() { (first + 1).next_power_of_two().max(FIRST_COUNT) } else { NET };
            self.evaluate(pass, first..pause.min(target - pass * NET), evaluator, observe)?;
            if self.count() < target {
                evaluator.watcher.show(|| Some(self.plain_standing()?.each().first()?.estimate(Status::Running)));
            }
        }
        Ok(())
    }

    fn evaluate(
        &mut self,
        pass: u64,
        indices: core::ops::Range<u64>,
        evaluator: &mut Evaluator<'_>,
        observe: Observer<'_>,
    ) -> Result<(), Halt> {
        #[cfg(feature = "polynomial")]
        {
            self.points.uniforms = self.control_variate.as_ref().map(|_| alloc::vec::Vec::new());
        }
        let is_log = V::LOG || (V::COUNT.is_none() && self.settings.is_log);
        walk(&mut self.points, (Seed::new(self.seed, pass), Change::None), indices, evaluator, |source, own| {
            let values = own.values?;
            if self.records.as_ref().len() != values.len() {
                self.records = Few::blank(values.len());
            }
            self.tally.add(&mut self.tails, (source, pass as u32, is_log), &own, |output, term, tail| {
                let Record { blocks, scale, range } = &mut self.records.as_mut()[output];
                if is_log && *scale != tail.scale {
                    blocks.scale(step(core::mem::replace(scale, tail.scale), tail.scale));
                }
                blocks.add(term);
                *range = [range[0].min(values[output]), range[1].max(values[output])];
            })?;
            #[cfg(feature = "alloc")]
            self.constant_inputs.retain(|&(input, value)| own.batch.point(own.place)[input] == value);
            #[cfg(feature = "polynomial")]
            self.control_variate.iter_mut().for_each(|control_variate| control_variate.observe(source, &own));
            Ok(observe(&own)?)
        })
    }

    /// A tolerance is tested at 8 blocks and at 12.
    fn next_count(&self) -> u64 {
        let count = self.count();
        let doubled = (count + 1).next_power_of_two();
        match self.settings.tolerance {
            #[cfg(feature = "polynomial")]
            None if count == 0 && self.control_variate.as_ref().is_some_and(|own| own.is_screened) => 2 * FIRST_COUNT,
            None => doubled.max(COUNT_TO_JUDGE),
            Some(_) if count.is_power_of_two() => count + count / 2,
            Some(_) => doubled.max(FIRST_COUNT),
        }
    }

    /// The estimates, once there are enough values for an interval. Under a fitted map, the plain `probes` are set
    /// against its values before weighting.
    pub(super) fn standing(&self, probes: &Probes<V>, is_mapped: bool) -> Option<Standing<V>> {
        let mut standing = self.plain_standing()?;
        let kept = self.records.as_ref().iter().zip(self.tails.as_ref());
        for (output, (own, (record, tail))) in standing.outputs.as_mut().iter_mut().zip(kept).enumerate() {
            probes.allow_for(output, &mut own.summary, if is_mapped { record.range } else { tail.ends() }, is_mapped);
        }
        #[cfg(feature = "polynomial")]
        if let Some(control_variate) = &self.control_variate {
            return Some(control_variate.improve(standing, Probed::AsItIs(probes)));
        }
        Some(standing)
    }

    pub(super) fn plain_standing(&self) -> Option<Standing<V>> {
        let records = self.records.as_ref();
        let blocks = &records.first().filter(|_| self.count() >= LEAST_BLOCKS)?.blocks;
        let level = Level::new(self.settings.confidence, blocks.top_blocks());
        let outputs = records.iter().enumerate().map(|(output, record)| self.assess(output, &record.blocks, level));
        Some(Standing { outputs: Few::gather(outputs), count: self.count() })
    }

    fn assess(&self, output: usize, blocks: &Blocks<f64>, level: Level) -> Assessment {
        let (count, tail, (mean, standard_error)) =
            (self.count() as f64, &self.tails.as_ref()[output], blocks.estimate());
        let rounding = 2.0 * f64::EPSILON * self.tally.sums.as_ref()[output].magnitude() / count;
        let summary = Summary {
            mean,
            median: mean,
            standard_error,
            rounding,
            replicates: 1,
            points: self.count(),
            ..Summary::BLANK
        };
        let blocks_tie = blocks.standard_error_at(blocks.top_level()) <= rounding;
        let mut summary = summary.diagnosed(tail, blocks_tie, (&self.points, output, self.settings.is_log));
        // The variance of k hits of one height, among many values that are 0, is that of k whole steps.
        let steps = blocks.standard_error_at(0) * count / tail.range();
        let hits = (summary.unseen > 0.0).then_some(steps * steps);
        // A few blocks may all have missed a tail, and so agree.
        summary.unseen = summary.unseen.max(RULE_OF_THREE / count * excess_of_unseen_tail(tail, mean, count));
        #[cfg(feature = "alloc")]
        if !self.constant_inputs.is_empty() {
            let of_tail = summary.warning.filter(|&own| own != crate::estimate::Warning::HeavyTail);
            summary.warning = of_tail.or(Some(crate::estimate::Warning::ConstantInput));
        }
        Assessment {
            summary,
            level,
            rate: blocks.rate(),
            likely_error: blocks.likely_error(),
            polynomial_terms: 0,
            hits,
        }
    }
}
