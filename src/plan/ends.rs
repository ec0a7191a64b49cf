//! Where a plan's inputs end: at its limits, at the furthest normal, and where a table stops changing.

use super::Plan;
use super::float::{FURTHEST, Float, Real};
use super::law::{At, Law};
use crate::points::point_source::ends::{Depths, Ends};

impl Plan<&[u32]> {
    pub(crate) fn ends(&self) -> Ends {
        let is_stretched = self.layout.stretches > 0;
        let of_stretches = if is_stretched { bit_of_score(FURTHEST.into()) } else { 0 };
        let of_laws = self.layout.ends_of_laws.map_or(0, |ends| ends(*self));
        let of_limits = (0..).zip(self.limits()).map(|(input, limits)| self.ends_of_limits(input, limits));
        let depths = of_limits.fold(of_stretches | of_laws, |all, own| all | own);
        let may_hide_regions =
            !self.layout.has_limits && self.stretches::<f32>().any(|stretch| stretch.leaves_centre());
        Ends { depths, input_error: self.layout.input_error(), has_unequal_weights: is_stretched, may_hide_regions }
    }

    /// Draws a probe's uniforms towards the centre until no input is further out than an independent one could be.
    /// Correlation can put an input's own normal score much further out than those that it is made of.
    #[cfg(feature = "alloc")]
    pub(crate) fn keep_within_reach(&self, point: &mut [f64]) {
        use crate::transform::{inverse_normal, normal_cdf};
        const REACH: f64 = 6.0;
        if self.factor().is_empty() {
            return;
        }
        point.iter_mut().for_each(|u| *u = inverse_normal(*u));
        let own_score = |input: usize| {
            let row = self.factor()[input * (input + 3) / 2..][..=input].iter().map(f64::read);
            let sum: f64 = row.clone().zip(&*point).map(|(entry, score)| entry * score).sum();
            sum.abs() / libm::sqrt(row.map(|entry| entry * entry).sum())
        };
        let furthest = (0..point.len()).map(own_score).fold(REACH, f64::max);
        point.iter_mut().for_each(|score| *score = normal_cdf(*score * REACH / furthest));
    }

    /// The inputs that can vary but seldom do, each with its usual value.
    #[cfg(feature = "alloc")]
    pub(crate) fn nearly_constant_inputs(&self) -> alloc::vec::Vec<(usize, f64)> {
        /// The fewest points of an estimate reach the first of these from each edge, and any points the second.
        const REACHES: [f64; 2] = [1.0 / 32.0, 1e-10];
        let ends_at = |reach: f64| {
            let mut points = [reach, 1.0 - reach].map(|uniform| alloc::vec![uniform; self.dimension()]).concat();
            self.map_uniforms(&mut points, &mut [0.0; 2]);
            points
        };
        let [near, far] = REACHES.map(ends_at);
        let varies = |points: &[f64], input: usize| points[input] != points[self.dimension() + input];
        (0..self.dimension()).filter(|&j| !varies(&near, j) && varies(&far, j)).map(|j| (j, near[j])).collect()
    }

    fn ends_of_limits(&self, input: usize, limits: &[Real; 2]) -> Depths {
        let [least, most] = limits.each_ref().map(f64::read);
        if !self.layout.normal {
            return bit_of(least) | bit_of(1.0 - most);
        }
        // A factor may carry the input's mean and deviation, and the limits are then in its own units.
        let (mean, deviation) =
            match self.factor().get(input * (input + 3) / 2..).and_then(|rest| rest.get(..input + 2)) {
                Some([row @ .., mean]) => (f64::read(mean), libm::sqrt(row.iter().map(f64::read).map(|x| x * x).sum())),
                _ => (0.0, 1.0),
            };
        bit_of_score((mean - least) / deviation) | bit_of_score((most - mean) / deviation)
    }
}

impl Law<'_> {
    /// The bit of the probability past a table's last digit, if the law is a table.
    pub(crate) fn end_of_table(&self) -> Depths {
        match self {
            Self::Table(table) | Self::Counts { table, .. } => 1u64.checked_shl(table.digits() + 1).unwrap_or(0),
            _ => 0,
        }
    }
}

/// The ends of the plan's laws: a table's last digit, or a value too small for an `f64`.
pub(super) fn of_laws<'a>(plan: Plan<&'a [u32]>, at: At<'a>) -> Depths {
    let of_law = |words| {
        let law = Law::read(words);
        if matches!(law, Law::Formula(_) | Law::Steps(_)) {
            return 0;
        }
        let is_too_small = |&depth: &u32| {
            let value = at(&law, false, libm::scalbn(1.0, -(depth as i32)));
            value != 0.0 && value.abs() <= 2.0 * f64::MIN_POSITIVE
        };
        let underflows = is_too_small(&(u64::BITS - 1));
        let underflow = (1..u64::BITS).find(|depth| underflows && is_too_small(depth));
        law.end_of_table() | underflow.map_or(0, |depth| 1 << depth)
    };
    plan.laws().map(of_law).fold(0, |all, own| all | own)
}

/// The bit of the normal's tail past a `score` of 2 or more.
fn bit_of_score(score: f64) -> Depths {
    bit_of(libm::exp2(-0.5 * core::f64::consts::LOG2_E * score * score) / (score * libm::sqrt(core::f64::consts::TAU)))
}

/// The bit of a probability, or none if that is 0 or too small to have one.
fn bit_of(probability: f64) -> Depths {
    let depth = 0.5 - libm::log2(probability);
    if depth < f64::from(u64::BITS) { 1 << depth as u32 } else { 0 }
}
