//! The inputs' distribution, and how far out along each the model is taken.
//!
//! Distances are in *deviations*: a standard normal z stands for the input's quantile at the probability of z.

use crate::base::hash::uniform;
pub(in crate::fit) use crate::estimate::inputs::support::PLAIN_REACH;
use crate::estimate::statistics::summary::Tolerance;
use crate::plan::float::FURTHEST;
use crate::plan::parts::Distribution;
use crate::transform::marginal::Family;
use crate::transform::normal_cdf;
use crate::{Error, Inputs, Plan};

/// A failure further out than this narrows the domain. One that is nearer is the model's fault: plain sampling
/// meets it every 30,000 points or sooner.
pub(in crate::fit) const FAR: f64 = 4.0;

/// The last steps of a plan, as a function of points.
pub(in crate::fit) struct Finish(Plan<Vec<u32>>);

impl Finish {
    pub(in crate::fit) fn apply(&self, points: &mut [f64]) {
        let mut weights = vec![0.0; points.len() / self.0.dimension()];
        self.0.view().map(crate::base::simd::level(), points, &mut weights);
    }
}

pub(in crate::fit) struct Domain {
    /// It has a law for every input.
    distribution: Distribution,
    /// The limit that the user set, which nothing may pass.
    ceiling: Option<f64>,
    /// How much of a rare event's probability the limits may leave out.
    pub(super) negligible: Tolerance,
    /// How far the fit goes where the model does not fail.
    pub(in crate::fit) reach: f64,
    /// For each input, how far it goes down and how far up.
    sides: Vec<[f64; 2]>,
    /// Whether every input has a least and a greatest value.
    pub(in crate::fit) is_bounded: bool,
    /// From uniforms and from normals, made when they are first needed.
    finishes: [Option<std::sync::Arc<Finish>>; 2],
}

impl Domain {
    pub(in crate::fit) fn new(inputs: &Inputs, ceiling: Option<f64>, negligible: Tolerance) -> Result<Self, Error> {
        let distribution = inputs.distribution()?;
        let reach = ceiling.unwrap_or(PLAIN_REACH).min(FURTHEST.into());
        let sides = vec![[reach; 2]; distribution.laws.len()];
        let is_bounded = distribution.bounded_inputs().into_iter().all(|is_bounded| is_bounded);
        Ok(Self { distribution, ceiling, negligible, reach, sides, is_bounded, finishes: [None, None] })
    }

    pub(in crate::fit) fn dimension(&self) -> usize {
        self.sides.len()
    }

    /// The factor of the inputs' correlations, or nothing if they are independent.
    pub(in crate::fit) fn factor(&self) -> &[f64] {
        &self.distribution.factor
    }

    /// Whether plain points come straight from the cube, which keeps a smooth model smooth. Inputs that are all
    /// normals or their exponentials, or are correlated, start as normals.
    pub(in crate::fit) fn starts_uniform(&self) -> bool {
        let is_normal = |family| matches!(family, Family::Normal | Family::Lognormal);
        let all_normal = self.distribution.formulas().is_some_and(|all| all.iter().all(|own| is_normal(own.family)));
        self.factor().is_empty() && !all_normal
    }

    /// An ordinary point. It is off the medians, where a model may divide by 0.
    pub(in crate::fit) fn centre(&self) -> Vec<f64> {
        (0..self.dimension() as u64).map(|input| 0.1 + 0.2 * uniform(0, input)).collect()
    }

    /// Turns each input's deviations into its value, with no limit and no correlation.
    pub(in crate::fit) fn to_inputs(&self, points: &mut [f64]) -> Result<(), Error> {
        self.distribution.apply_laws(points)
    }

    /// The steps from a candidate's points, `normal` or uniform, to the model's inputs within the limits.
    pub(in crate::fit) fn finish(&mut self, normal: bool) -> Result<std::sync::Arc<Finish>, Error> {
        if let Some(finish) = &self.finishes[usize::from(normal)] {
            return Ok(finish.clone());
        }
        let distribution = self.distribution(normal, normal || self.is_narrowed());
        let finish = Finish(distribution.into_steps(normal, self.dimension())?);
        Ok(self.finishes[usize::from(normal)].insert(finish.into()).clone())
    }

    /// The last steps of a plan.
    pub(in crate::fit) fn distribution(&self, normal: bool, has_limits: bool) -> Distribution {
        let limit = |z: f64| if normal { z } else { normal_cdf(z) };
        let limits = self.sides.iter().filter(|_| has_limits).map(|&[down, up]| [limit(-down), limit(up)]).collect();
        Distribution { limits, ..self.distribution.clone() }.simplified(normal)
    }

    /// Whether plain points pass the limits.
    pub(in crate::fit) fn is_narrowed(&self) -> bool {
        self.sides.as_flattened().iter().any(|&side| side < PLAIN_REACH)
    }

    /// Whether a plan must hold the limits. With no stretches it stays as near as plain points do, and a bounded
    /// input stays within its bounds.
    pub(in crate::fit) fn needs_limits(&self, is_stretched: bool) -> bool {
        let is_limited = self.sides.as_flattened().iter().any(|&side| side < FURTHEST.into());
        let has_failed = self.sides.as_flattened().iter().any(|&side| side < self.reach);
        self.is_narrowed() || (is_stretched && is_limited && (has_failed || !self.is_bounded))
    }

    /// Side 2 j is the lower one of input j, and the next is its upper one.
    pub(in crate::fit) fn sides(&self) -> &[f64] {
        self.sides.as_flattened()
    }

    /// Takes every side that was not narrowed out to `reach`, unless the user set a limit. It says whether it did.
    pub(super) fn widen(&mut self, reach: f64) -> bool {
        let is_wider = self.ceiling.is_none() && reach > self.reach;
        if is_wider {
            self.sides.as_flattened_mut().iter_mut().filter(|side| **side == self.reach).for_each(|side| *side = reach);
            self.reach = reach;
            self.finishes = [None, None];
        }
        is_wider
    }

    pub(super) fn set_side(&mut self, side: usize, distance: f64) {
        self.sides.as_flattened_mut()[side] = distance;
        self.finishes = [None, None];
    }
}
