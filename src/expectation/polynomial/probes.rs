//! Points further out than a small net goes, which show what a polynomial would otherwise hide.

use alloc::vec;
use alloc::vec::Vec;

use super::fitted::Fitted;
use super::observations::Observations;
use super::terms::dot;
use crate::Seed;
use crate::base::hash::hash;
use crate::estimate::inputs::basis::{Basis, Polynomials, Variable};
use crate::estimate::model::Batch;
use crate::expectation::evaluator::{Evaluator, Halt};
use crate::expectation::points::InputPoints;
use crate::transform::{inverse_normal, normal_cdf};

/// So many show a cap or a corner reliably, where 32 do not.
const PROBES: u64 = 128;
/// A probe's normal score is so many times a plain point's.
const WIDENING: f64 = 2.0;
/// A bounded input has no tail in which a polynomial swings, so its probes can crowd into the corners.
const WIDENING_IF_BOUNDED: f64 = 3.0;
/// No input goes further than so many deviations, which is within the reach of plain points.
const FURTHEST: f64 = 6.0;

#[derive(Default)]
pub(super) struct Probes {
    made: u64,
    /// Those at which the model did not fail.
    observed: Observations,
}

impl Probes {
    pub(super) fn due(&self) -> u64 {
        PROBES - self.made
    }

    /// Evaluates the model at the probes, which are the first `points` of the net, shifted anew and moved outwards.
    pub(super) fn make(
        &mut self,
        basis: &Basis,
        points: &InputPoints<'_>,
        seed: u64,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<(), Halt> {
        let dimension = basis.dimension();
        let seed = Seed::new(hash(seed, u64::MAX), 0);
        while self.due() > 0 {
            let len = evaluator.batch_len(dimension).min(self.due() as usize);
            let mut uniforms = vec![0.0; len * dimension];
            points.draw_uniforms(seed, self.made, &mut uniforms)?;
            uniforms.chunks_exact_mut(dimension).for_each(|point| move_outwards(basis, point));
            let mut inputs = uniforms.clone();
            points.map.apply(&mut inputs, &mut vec![0.0; len]);

            let batch = Batch { points: &inputs, dimension, seed, first_index: self.made };
            evaluator.explore(batch, &mut |place, values| {
                self.made += 1;
                if let Some(values) = values.filter(|values| values.iter().all(|value| value.is_finite())) {
                    self.observed.uniforms.extend_from_slice(&uniforms[place * dimension..][..dimension]);
                    self.observed.push(batch.point(place), values);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Sets each polynomial's error at the probes, unless the model failed at most of them.
    pub(super) fn measure(&self, basis: &Basis, outputs: &mut [Option<Fitted>]) {
        let len = self.observed.len;
        if 2 * len as u64 <= PROBES {
            return;
        }
        let probes = self.observed.part(basis, 0..len);
        for (output, own) in outputs.iter_mut().enumerate() {
            let Some(own) = own else { continue };
            let length = probes.residuals(&own.polynomial, output).into_iter().fold(0.0, libm::hypot);
            own.probe_error = Some(length / libm::sqrt(len as f64));
        }
    }
}

/// Moves a point of uniforms outwards.
fn move_outwards(basis: &Basis, point: &mut [f64]) {
    let widened = |(&u, own): (&f64, &Polynomials)| {
        let widening = if own.variable == Variable::Score { WIDENING } else { WIDENING_IF_BOUNDED };
        (widening * inverse_normal(u)).clamp(-FURTHEST, FURTHEST)
    };
    let scores: Vec<f64> = point.iter().zip(&basis.inputs).map(widened).collect();
    let shrinking = (FURTHEST / furthest_correlated(&basis.factor, &scores)).min(1.0);
    for (u, score) in point.iter_mut().zip(scores) {
        *u = normal_cdf(shrinking * score);
    }
}

/// The largest size of any input's own normal score, which correlation can put further out than the independent ones.
fn furthest_correlated(factor: &[f64], scores: &[f64]) -> f64 {
    let rows = (0..scores.len()).filter_map(|input| factor.get(input * (input + 3) / 2..)?.get(..=input));
    rows.map(|row| dot(row, &scores[..row.len()]).abs()).fold(0.0, f64::max)
}
