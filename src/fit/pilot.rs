//! The first look at a model: how far out it varies, and along which directions.

use nalgebra::DMatrix;

use super::candidate::Candidate;
use super::error::Result;
use super::frame::Variation;
use super::model::Model;
use super::sites::{Sites, outer_sum};
use super::trial::Trial;

/// The gradients that should be taken where the model departs from its usual value.
const HITS: f64 = 16.0;
/// Half the step of the first differences. It is wide, so that it sees across noise and small jumps.
const STEP: f64 = 0.125;

pub(super) struct Pilot {
    /// Weighted gradients in standard normals, in columns.
    pub(super) gradients: DMatrix<f64>,
    pub(super) variation: Variation,
    /// The estimate from moments, if the differences rest on too few points to be trusted alone.
    pub(super) moments: Option<Variation>,
    /// How many times as far out as usual it had to look.
    pub(super) spread: f64,
}

impl Pilot {
    /// `None` if the model has one value as far out as can be looked.
    pub(super) fn run(
        model: &mut Model<'_>,
        start: &Candidate,
        plain: &Trial,
        evaluations: u64,
    ) -> Result<Option<Self>> {
        let allowance = model.allow(evaluations);
        let Some(spread) = find_spread(model, start, plain, evaluations / 3)? else { return Ok(None) };
        let gradients = Sites::gradients(model, start, spread, STEP, allowance.left(model) * 2 / 3)?;
        let variation = outer_sum(gradients.as_slice(), model.dimension, |_| 1.0);
        let moments = if is_spiky(&gradients) {
            let sites = Sites::new(model, start, spread, allowance.left(model))?;
            Some(sites.moments(&sites.values(model)?, None))
        } else {
            None
        };
        Ok(Some(Self { gradients, variation, moments, spread }))
    }

    /// The estimate that rests on the most evidence.
    pub(super) fn surest(&self) -> &Variation {
        self.moments.as_ref().unwrap_or(&self.variation)
    }
}

/// The least widening at which every output that can vary does so often enough.
fn find_spread(model: &mut Model<'_>, start: &Candidate, plain: &Trial, evaluations: u64) -> Result<Option<f64>> {
    let rare = (HITS * model.dimension as f64 / evaluations as f64).clamp(0.01, 0.15);
    let mut shares: Vec<f64> = plain.outputs().map(|output| plain.departures(output).0).collect();
    let mut found = shares.iter().any(|&share| share > 0.0).then_some(1.0);
    for spread in [2.0, 3.0, 4.0] {
        if shares.iter().all(|&share| share >= rare) {
            break;
        }
        let sample = Sites::new(model, start, spread, (evaluations / 3).min(1 << 13))?.values(model)?;
        for (output, share) in shares.iter_mut().enumerate().filter(|(_, share)| **share < rare) {
            let departs = |value: &f64| value.is_finite() && *value != plain.usual(output);
            let wider = sample.output(output, 0..sample.len()).filter(departs).count() as f64 / sample.len() as f64;
            if wider > *share {
                (*share, found) = (wider, Some(spread));
            }
        }
    }
    Ok(found)
}

/// Whether a few points carry each input's squared differences, as at a jump or in a rare event.
fn is_spiky(gradients: &DMatrix<f64>) -> bool {
    /// That of a normal is 3.
    const KURTOSIS: f64 = 8.0;
    let weighted_kurtosis = |i: usize| {
        let squares = gradients.row(i).map(|entry| entry * entry);
        gradients.ncols() as f64 * squares.dot(&squares) / squares.sum().max(f64::MIN_POSITIVE)
    };
    gradients.ncols() < 8
        || (0..gradients.nrows()).map(weighted_kurtosis).sum::<f64>()
            >= KURTOSIS.min(gradients.ncols() as f64 / 2.0) * gradients.norm_squared()
}
