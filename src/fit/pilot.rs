//! The first look at a model: how far out it varies, and along which directions.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::candidate::{Candidate, Shape};
use super::error::Result;
use super::frame::{Frame, Variation};
use super::limits::Limits;
use super::model::Model;
use super::points::{PilotPoints, outer_sum};
use super::trial::Trial;
use crate::transform::{inverse_normal, normal_cdf};

/// The gradients that should be taken where the model departs from its usual value.
const HITS: f64 = 16.0;
/// The least and the most that the share of such points is asked to be. Past the second, widening distorts more than
/// it shows.
const OFTEN: [f64; 2] = [0.01, 0.15];
/// The widenings that are tried. The last meets an event at the furthest normal, 8.5, with one point in 60.
const SPREADS: [f64; 3] = [2.0, 3.0, 4.0];
/// These measure the least share that matters to within a tenth.
const MOST_POINTS_A_SPREAD: u64 = 1 << 13;
/// Half the step of the first differences. It is wide, so that it sees across noise and small jumps.
const STEP: f64 = 0.125;
/// A first coordinate starts this much wider than the pilot had to look, which removes the singularity at its ends.
pub(super) const WIDER: f64 = 0.5;
/// The defensive map widens up to so many coordinates, if each has this share of the first one's variation.
const MOST_DEFENDED: usize = 4;
const LEAST_DEFENDED_SHARE: f64 = 0.1;

pub(super) struct Pilot {
    /// Weighted gradients in standard normals, in columns.
    pub(super) gradients: DMatrix<f64>,
    pub(super) variation: Variation,
    /// The estimate from moments, if the differences rest on too few points to be trusted alone.
    pub(super) moments: Option<Variation>,
    /// How many times as far out as usual it had to look.
    pub(super) spread: f64,
    /// For each output that is a rare event or its payoff, the value that it has elsewhere.
    pub(super) usual_of_rare: Vec<Option<f64>>,
    /// The baseline of every score, and the fallback for a rare event.
    pub(super) defensive: Candidate,
}

impl Pilot {
    /// `None` if the model has one value as far out as can be looked. It widens the limits if an event is rare.
    pub(super) fn run(
        model: &mut Model<'_>,
        limits: &mut Limits,
        plain: &Trial,
        evaluations: u64,
    ) -> Result<Option<Self>> {
        let share = model.share(evaluations);
        let mut found = find_spread(model, limits, plain, evaluations / 3)?;
        if found.is_none() && model.domain.ceiling.is_none() {
            limits.widen(model, f64::INFINITY)?;
            found = find_spread(model, limits, plain, evaluations / 3)?;
        }
        let Some(spread) = found else { return Ok(None) };
        let gradients = PilotPoints::gradients(
            model,
            &Candidate::plain(model.dimension, true),
            spread,
            STEP,
            share.left(model) * 2 / 3,
        )?;
        let variation = outer_sum(gradients.as_slice(), model.dimension, |_| 1.0);
        let moments = if is_spiky(&gradients) {
            let points = PilotPoints::widened(model, spread, share.left(model))?;
            Some(points.moments(&points.values(model)?, None))
        } else {
            None
        };
        let usual_of_rare = plain.outputs().map(|output| plain.is_rare(output).then(|| plain.usual(output))).collect();
        let defensive = defensive_map(moments.as_ref().unwrap_or(&variation), spread);
        Ok(Some(Self { gradients, variation, moments, spread, usual_of_rare, defensive }))
    }

    /// The estimate that rests on the most evidence.
    pub(super) fn surest(&self) -> &Variation {
        self.moments.as_ref().unwrap_or(&self.variation)
    }
}

/// A map that only widens. Its weights are bounded and it drifts nowhere, so it hides nothing.
fn defensive_map(variation: &Variation, spread: f64) -> Candidate {
    if spread == 1.0 {
        return Candidate::plain(variation.nrows(), true);
    }
    let frame = Arc::new(Frame::rotation(variation, &Frame::default()));
    let leading = frame.shares.iter().take(MOST_DEFENDED).take_while(|&&share| share > LEAST_DEFENDED_SHARE).count();
    let widened = |count: usize| Candidate::shaped(&frame, &vec![Shape::wide(spread + WIDER); count]);
    (2..=leading).rev().map(widened).find(Candidate::is_safe).unwrap_or_else(|| widened(1))
}

/// The least widening at which every output that can vary does so often enough.
fn find_spread(model: &mut Model<'_>, limits: &mut Limits, plain: &Trial, evaluations: u64) -> Result<Option<f64>> {
    let often = (HITS * model.dimension as f64 / evaluations as f64).clamp(OFTEN[0], OFTEN[1]);
    let mut shares: Vec<f64> = plain.outputs().map(|output| plain.departures(output).0).collect();
    let mut found = shares.iter().any(|&share| share > 0.0).then_some(1.0);
    // Each output's chance of departing in plain sampling.
    let mut probabilities = shares.clone();
    for spread in SPREADS {
        if shares.iter().all(|&share| share >= often) {
            break;
        }
        let count = (evaluations / SPREADS.len() as u64).min(MOST_POINTS_A_SPREAD);
        let sample = PilotPoints::widened(model, spread, count)?.values(model)?;
        for (output, share) in shares.iter_mut().enumerate().filter(|(_, share)| **share < often) {
            let departs = |value: &f64| value.is_finite() && *value != plain.usual(output);
            let wider = sample.output(output, 0..sample.len()).filter(departs).count() as f64 / sample.len() as f64;
            if wider > *share {
                (*share, found) = (wider, Some(spread));
                if plain.is_rare(output) {
                    // As if the event were a half-space.
                    probabilities[output] = normal_cdf(spread * inverse_normal(wider.min(0.5)));
                }
            }
        }
    }
    limits.widen_for(model, probabilities.into_iter().filter(|&chance| chance > 0.0).fold(1.0, f64::min))?;
    Ok(found)
}

/// Whether a few points carry each input's squared differences, as at a jump or in a rare event.
fn is_spiky(gradients: &DMatrix<f64>) -> bool {
    /// That of a normal is 3.
    const KURTOSIS: f64 = 8.0;
    /// Fewer cannot show a kurtosis that high.
    const LEAST_GRADIENTS: usize = 8;
    let weighted_kurtosis = |i: usize| {
        let squares = gradients.row(i).map(|entry| entry * entry);
        gradients.ncols() as f64 * squares.dot(&squares) / squares.sum().max(f64::MIN_POSITIVE)
    };
    gradients.ncols() < LEAST_GRADIENTS
        || (0..gradients.nrows()).map(weighted_kurtosis).sum::<f64>()
            >= KURTOSIS.min(gradients.ncols() as f64 / 2.0) * gradients.norm_squared()
}
