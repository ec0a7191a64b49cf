//! Points far further out than a small net goes, which meet a costly event that its interval would leave out.

use crate::base::few::{Few, Item};
use crate::base::hash::hash;
use crate::base::number::real::Float;
use crate::base::sort::heapsort;
use crate::estimate::model::Model;
use crate::estimate::model::failure::Halt;
use crate::estimate::statistics::summary::{RULE_OF_THREE, Summary};
use crate::estimate::walk::{Change, Evaluation, Input, walk};
use crate::estimate::{Output, Warning};
use crate::points::warp::plain_share;
use crate::{PointSource, Seed};

/// About four of so many pass 4.5 deviations along any one direction.
pub(crate) const PROBES: usize = 64;
/// A gap between two probes is a jump if it is so many times the usual one, which a smooth tail gives once in a thousand.
const JUMP: f64 = 10.0;
/// A smooth model's probes pass its values too, which the interval already allows for. So a probe counts only at so
/// many times their distance from the mean: the first past a jump, and the second where the values grow steadily.
const LEAST_LEADS: [f64; 2] = [1.25, 10.0];
/// The signs of the ways out: to the least value, and to the greatest.
const SIDES: [f64; 2] = [-1.0, 1.0];

/// What is known of one output far out.
#[derive(Clone, Debug)]
pub(crate) struct Seen {
    /// The probes' weighted values, or their logarithms. Those that failed or are still to come are NaN.
    terms: [f64; PROBES],
    /// The height of any jump past the probes that a fit or a method that lost has met.
    jump_of_others: f64,
}

impl Item for Seen {
    const BLANK: Self = Self { terms: [f64::NAN; PROBES], jump_of_others: 0.0 };
}

impl Seen {
    /// Takes the `range` of the values that were met in some other way, on either side of the `mean`.
    #[cfg(feature = "fit")]
    pub(crate) fn note(&mut self, mean: f64, range: [f64; 2]) {
        /// A fit goes further out than the probes do, so a value must also be so many times as far off as theirs.
        const LEAST_RATIO: f64 = 30.0;
        for (outwards, value) in SIDES.into_iter().zip(range) {
            let (tail, distance) = (Tail::of(self.terms.into_iter(), mean, outwards), (value - mean) * outwards);
            if distance > tail.distances[0] * libm::exp(tail.least_jump).max(LEAST_RATIO) {
                self.jump_of_others = self.jump_of_others.max(distance);
            }
        }
    }

    /// What that jump could add to an estimate whose own points have missed it.
    pub(crate) fn jump_of_others(&self, summary: &Summary) -> f64 {
        RULE_OF_THREE * self.jump_of_others / summary.evaluations()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Probes<V: Output> {
    pub(crate) made: u64,
    pub(crate) has_failed: bool,
    pub(crate) outputs: V::Each<Seen>,
}

impl<V: Output> Probes<V> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { made: 0, has_failed: false, outputs: Few::blank(0) }
    }

    /// The randomization of the points that the probes are made of.
    pub(crate) fn seed(seed: u64) -> Seed {
        Seed::new(hash(seed, u64::MAX), 0)
    }

    /// Those of a source of so many `points` that are still to be made.
    pub(crate) fn due(&self, points: u64) -> u64 {
        points.min(PROBES as u64) - self.made
    }

    /// Makes so many more of them. `observe` is shown those at which the model did not fail.
    pub(crate) fn make<S: PointSource, T: Input>(
        &mut self,
        (source, seed): (&mut S, u64),
        (count, is_log): (u64, bool),
        model: &mut (impl Model<T, T::Real> + ?Sized),
        mut observe: impl FnMut(&S, &Evaluation<'_, T>),
    ) -> Result<(), Halt> {
        walk(source, (Self::seed(seed), Change::Outwards), self.made..self.made + count, model, |source, own| {
            let is_usable = |value: &T::Real| value.to_f64() < f64::INFINITY && (is_log || value.to_f64().is_finite());
            self.made += 1;
            let Some(values) = own.values.ok().filter(|values| values.iter().all(is_usable)) else {
                self.has_failed = true;
                return Ok(());
            };
            if self.outputs.as_ref().is_empty() {
                self.outputs = Few::blank(values.len());
            }
            for (output, (seen, value)) in self.outputs.as_mut().iter_mut().zip(values).enumerate() {
                let (value, weight, offset) = (value.to_f64(), own.weight.to_f64(), source.offset(output));
                let term = if is_log { value + libm::log(weight) } else { offset + (value - offset) * weight };
                seen.terms[(self.made - 1) as usize % PROBES] = term;
            }
            observe(source, &own);
            Ok(())
        })
    }

    /// Adds what was seen of an `output` outside the `range` of its estimate's own values. Under a map those reach
    /// further than their number says, so only a jump counts there.
    pub(crate) fn allow_for(&self, output: usize, summary: &mut Summary, range: [f64; 2], is_mapped: bool) {
        summary.warning = summary.warning.or(self.has_failed.then_some(Warning::FailedFarOut));
        let Some(seen) = self.outputs.as_ref().get(output) else { return };
        let in_units = |term: f64| summary.log_unit.map_or(term, |unit| libm::exp(term - unit).min(f64::MAX));
        let terms = seen.terms.iter().filter(|term| !term.is_nan()).map(|&term| in_units(term));
        let known = Known { mean: summary.mean, range, count: summary.evaluations(), is_mapped };
        let of_others =
            if range[1] - range[0] < seen.jump_of_others / 2.0 { seen.jump_of_others(summary) } else { 0.0 };
        summary.unseen = summary.unseen.max(known.mass_outside(terms)).max(of_others);
    }
}

/// The probes on one side of a mean.
struct Tail {
    /// Their distances from it, falling.
    distances: [f64; PROBES + 1],
    /// The least [`gap`](Self::gap) that is a jump.
    least_jump: f64,
}

impl Tail {
    fn of(probes: impl Iterator<Item = f64>, mean: f64, outwards: f64) -> Self {
        let mut tail = Self { distances: [0.0; PROBES + 1], least_jump: 0.0 };
        tail.distances.iter_mut().zip(probes).for_each(|(own, probe)| *own = ((probe - mean) * outwards).max(0.0));
        sort_falling(&mut tail.distances);
        let mut gaps: [f64; PROBES / 4] = core::array::from_fn(|rank| tail.gap(rank, tail.distances[rank + 1]));
        sort_falling(&mut gaps);
        Self { least_jump: JUMP * gaps[gaps.len() / 2], ..tail }
    }

    /// The gap from a probe to the `next` distance, in logarithms and times its rank. Under a power law all such gaps
    /// are of one size on average.
    fn gap(&self, rank: usize, next: f64) -> f64 {
        ((rank + 1) as f64 * libm::log(self.distances[rank] / next)).max(0.0)
    }
}

fn sort_falling(values: &mut [f64]) {
    heapsort(values, |a, b| a > b);
}

/// What an estimate knows from its own values.
pub(crate) struct Known {
    pub(crate) mean: f64,
    pub(crate) range: [f64; 2],
    pub(crate) count: f64,
    pub(crate) is_mapped: bool,
}

impl Known {
    /// The part of the mean that may lie outside the range, by these `probes`.
    ///
    /// Where their values grow steadily, a probe's rank tells how rare a plain point is that lies as far out. Past a
    /// jump it does not, and all that is known is that no plain point went there.
    pub(crate) fn mass_outside(&self, probes: impl Iterator<Item = f64> + Clone) -> f64 {
        let on_side = |(outwards, end): (f64, f64)| {
            let (tail, own) = (Tail::of(probes.clone(), self.mean, outwards), ((end - self.mean) * outwards).max(0.0));
            let mass = |rank: usize| {
                let next = tail.distances[rank + 1].max(own);
                let is_modest = tail.distances[0] < LEAST_LEADS[1] * own;
                let steady =
                    if self.is_mapped || is_modest { 0.0 } else { plain_share((rank + 2) as f64 / PROBES as f64) };
                let is_jump = tail.gap(rank, next) > tail.least_jump;
                (tail.distances[rank] - next)
                    * if is_jump { RULE_OF_THREE / self.count } else { steady.min(1.0 / self.count) }
            };
            (0..PROBES).take_while(|&rank| tail.distances[rank] > LEAST_LEADS[0] * own).map(mass).sum()
        };
        SIDES.into_iter().zip(self.range).map(on_side).fold(0.0, f64::max)
    }
}
