//! The first look at a model: how far out it varies, and along which directions.

pub(super) mod importance;
mod points;

use std::sync::Arc;

use nalgebra::DMatrix;

pub(super) use points::{PilotPoints, dot, outer_sum};

use super::budget::Step;
use super::candidate::{Candidate, Frame, StretchShape, Variation};
use super::classes::{Class, Kind};
use super::error::Result;
use super::model::{Model, limits};
use crate::transform::{inverse_normal, normal_cdf};

/// The points are widened until every output that can vary does so at this share of them.
const OFTEN: f64 = 0.05;
/// The widenings that are tried. The last meets an event at the furthest normal, 8.5, with one point in 60.
const SPREADS: [f64; 3] = [2.0, 3.0, 4.0];
/// These measure that share to within a twentieth.
const MOST_POINTS_A_SPREAD: u64 = 1 << 13;
/// Half the step of the first differences. It is wide, so that it sees across noise and small jumps.
const STEP: f64 = 0.125;
/// Fewer gradients than this cannot be trusted alone.
const FEW_GRADIENTS: usize = 8;
/// A first coordinate starts this much wider than the pilot had to look, which removes the singularity at its ends.
const WIDER: f64 = 0.5;
/// The defensive map widens up to so many coordinates, if each has this share of the first one's variation.
const MOST_DEFENDED: usize = 4;
const LEAST_DEFENDED_SHARE: f64 = 0.1;

pub(super) struct Pilot {
    pub(super) classes: Vec<Class>,
    /// Weighted gradients in standard normals, in columns.
    gradients: DMatrix<f64>,
    pub(super) variation: Variation,
    /// The estimate from moments, if the model jumps or the differences rest on few points.
    pub(super) moments: Option<Variation>,
    /// How many times as far out as usual it had to look.
    spread: f64,
    /// A map that only widens, and so hides nothing. It is the baseline of every score.
    pub(super) defensive: Candidate,
}

impl Pilot {
    /// `None` if the model has one value as far out as can be looked. It widens the limits if an event is rare.
    pub(super) fn run(model: &mut Model<'_>, classes: &[Class], evaluations: u64) -> Result<Option<Self>> {
        let share = model.share(evaluations);
        let mut found = find_spread(model, classes, Step::Widening.share_of(evaluations))?;
        if found.is_none() && limits::widen(model, f64::INFINITY)? {
            found = find_spread(model, classes, Step::Widening.share_of(evaluations))?;
        }
        let Some(spread) = found else { return Ok(None) };

        let unmapped = Candidate::plain(model.dimension, true);
        let for_gradients = Step::Gradients.share_of(share.left(model));
        let gradients = PilotPoints::gradients(model, &unmapped, spread, STEP, for_gradients)?;
        let variation = outer_sum(gradients.as_slice(), model.dimension, |_| 1.0);
        let mut moments = None;
        let has_jumps = classes.iter().any(|class| class.kind != Kind::Continuous);
        if has_jumps || gradients.ncols() < FEW_GRADIENTS {
            let points = PilotPoints::widened(model, spread, share.left(model))?;
            moments = Some(points.moments(&points.values(model)?));
        }
        let defensive = defensive_map(moments.as_ref().unwrap_or(&variation), spread);
        Ok(Some(Self { classes: classes.to_vec(), gradients, variation, moments, spread, defensive }))
    }

    /// The estimate that rests on the most evidence.
    pub(super) fn surest(&self) -> &Variation {
        self.moments.as_ref().unwrap_or(&self.variation)
    }

    /// The shape that a first coordinate starts from.
    pub(super) fn first_shape(&self) -> StretchShape {
        StretchShape::wide(self.spread + WIDER)
    }
}

fn defensive_map(variation: &Variation, spread: f64) -> Candidate {
    if spread == 1.0 {
        return Candidate::plain(variation.nrows(), true);
    }
    let frame = Arc::new(Frame::rotation(variation, &Frame::default()));
    let leading = frame.shares.iter().take(MOST_DEFENDED).take_while(|&&share| share > LEAST_DEFENDED_SHARE).count();
    let widened = |count: usize| Candidate::shaped(&frame, &vec![StretchShape::wide(spread + WIDER); count]);
    (2..=leading).rev().map(widened).find(Candidate::is_safe).unwrap_or_else(|| widened(1))
}

/// The least widening at which every output that can vary does so often enough.
fn find_spread(model: &mut Model<'_>, classes: &[Class], evaluations: u64) -> Result<Option<f64>> {
    let mut shares: Vec<f64> = classes.iter().map(|class| class.share_departing).collect();
    let mut found = shares.iter().any(|&share| share > 0.0).then_some(1.0);
    // Each output's chance of departing in plain sampling.
    let mut probabilities = shares.clone();
    for spread in SPREADS {
        if shares.iter().all(|&share| share >= OFTEN) {
            break;
        }
        let count = (evaluations / SPREADS.len() as u64).min(MOST_POINTS_A_SPREAD);
        let sample = PilotPoints::widened(model, spread, count)?.values(model)?;
        for (output, class) in classes.iter().enumerate() {
            let departing = sample.output(output, 0..sample.len()).filter(|&value| class.departs(value)).count();
            let share = departing as f64 / sample.len() as f64;
            if shares[output] < share.min(OFTEN) {
                shares[output] = share;
                found = Some(spread);
                if class.is_rare() {
                    // As if the event were a half-space.
                    probabilities[output] = normal_cdf(spread * inverse_normal(share.min(0.5)));
                }
            }
        }
    }
    limits::widen_for(model, probabilities.into_iter().filter(|&chance| chance > 0.0).fold(1.0, f64::min))?;
    Ok(found)
}
