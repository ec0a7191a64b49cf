//! Finding how far out along each input the model works, and what stopping there leaves out.

use super::domain::{FAR, PLAIN_REACH};
use super::error::Result;
use super::model::Model;
use super::trial::Trial;
use crate::estimate::statistics::summary::Tolerance;
use crate::plan::float::FURTHEST;
use crate::transform::{inverse_normal, normal_cdf};

/// Six halvings find the edge of the domain to a tenth of a deviation.
const HALVINGS: usize = 6;
/// A limit stays this far inside that edge, since other inputs can move it.
const MARGIN: f64 = 0.1;
/// An event with less than this probability is rare.
const RARE: f64 = 1e-3;

/// An output that is this many times its usual size at a limit grows like a power of the tail's probability. Past
/// the limit its mean is then up to the second number of times its value there, as it is for u^-0.9.
const EXPLODING: f64 = 1e3;
const PAST_EXPLODING: f64 = 10.0;

/// What the model was seen to do at the limits.
pub(super) struct Limits {
    /// How much of a rare event's probability they may leave out.
    negligible: Tolerance,
    /// For each side of each input, how far each output is there from its value at the centre.
    changes: Vec<Vec<f64>>,
}

impl Limits {
    pub(super) fn new(negligible: Tolerance) -> Self {
        Self { negligible, changes: Vec::new() }
    }

    /// Tries the model at both limits of each input in turn, with the others at the centre, and narrows the
    /// sides on which it fails. It takes two evaluations an input, and about ten more for each such side.
    pub(super) fn probe(&mut self, model: &mut Model<'_>) -> Result<()> {
        // If this fails, the model's own error will come from the plain points.
        let Some(at_centre) = model.probe(&model.domain.centre())? else { return Ok(()) };
        self.changes.resize(2 * model.dimension, Vec::new());
        self.probe_sides(model, 0..2 * model.dimension, &at_centre)
    }

    /// Takes every side at which the model works out to `reach`, unless the user set a limit.
    pub(super) fn widen(&mut self, model: &mut Model<'_>, reach: f64) -> Result<()> {
        let (before, reach) = (model.domain.reach, reach.min(FURTHEST.into()));
        if model.domain.ceiling.is_some() || reach <= before {
            return Ok(());
        }
        for side in 0..2 * model.dimension {
            if model.domain.sides()[side] == before {
                model.domain.set_side(side, reach);
            }
        }
        model.domain.reach = reach;
        self.probe(model)
    }

    /// Widens the limits until they leave out next to nothing of an event of this probability.
    pub(super) fn widen_for(&mut self, model: &mut Model<'_>, probability: f64) -> Result<()> {
        let tail = self.negligible.at(probability) / (2 * model.dimension) as f64;
        if probability < RARE { self.widen(model, -inverse_normal(tail.max(f64::MIN_POSITIVE))) } else { Ok(()) }
    }

    /// All the sides go in one call, which is halved only if it fails.
    fn probe_sides(&mut self, model: &mut Model<'_>, sides: std::ops::Range<usize>, at_centre: &[f64]) -> Result<()> {
        /// Halving costs up to this many evaluations a side, so with less to spare each side goes alone.
        const WORST_COST: u64 = 64;
        let is_affordable = sides.len() == 1 || model.left() >= WORST_COST * sides.len() as u64;
        let points: Vec<f64> =
            sides.clone().flat_map(|side| on_axis(model, side, model.domain.sides()[side])).collect();
        let values = match if is_affordable { model.probe(&points)? } else { None } {
            Some(values) => values,
            None if sides.len() == 1 => narrow(model, sides.start)?.unwrap_or_else(|| at_centre.to_vec()),
            None => {
                let middle = sides.start.midpoint(sides.end);
                self.probe_sides(model, sides.start..middle, at_centre)?;
                return self.probe_sides(model, middle..sides.end, at_centre);
            }
        };
        for (side, values) in sides.zip(values.chunks(at_centre.len())) {
            self.changes[side] = values.iter().zip(at_centre).map(|(value, centre)| (value - centre).abs()).collect();
        }
        Ok(())
    }

    /// What the limits may leave out of an output's integral: each side's probability, times how much the output
    /// may differ there. Past the reach of plain points that is a usual difference, and nearer in it is the largest.
    pub(super) fn allowance(&self, model: &Model<'_>, plain: &Trial, output: usize) -> f64 {
        let [least, most] = model.extremes[output];
        let largest = if plain.is_event(output) { most - least } else { plain.largest_departure(output) };
        let left_out = |(side, &distance): (usize, &f64)| {
            let on_axis = self.changes.get(side).and_then(|changes| changes.get(output)).copied().unwrap_or(0.0);
            let anywhere = if distance < PLAIN_REACH { largest } else { plain.usual_departure(output) };
            let is_exploding = on_axis > EXPLODING * plain.usual_departure(output) && !plain.is_event(output);
            let past_the_limit = if is_exploding { PAST_EXPLODING * on_axis } else { on_axis };
            normal_cdf(-distance) * past_the_limit.max(anywhere).min(f64::MAX)
        };
        model.domain.sides().iter().enumerate().map(left_out).sum()
    }
}

/// The centre, with one input taken out to `distance` on one side.
fn on_axis(model: &Model<'_>, side: usize, distance: f64) -> Vec<f64> {
    let mut point = model.domain.centre();
    point[side / 2] = if side.is_multiple_of(2) { -distance } else { distance };
    point
}

/// Brings a side at whose limit the model fails in to where it works, and returns the values there. A model that
/// fails even at [`FAR`] is left to the plain points, whose failure is an error.
fn narrow(model: &mut Model<'_>, side: usize) -> Result<Option<Vec<f64>>> {
    let (mut works, mut fails) = (FAR, model.domain.sides()[side]);
    let Some(mut values) = model.probe(&on_axis(model, side, works.min(fails)))? else { return Ok(None) };
    for _ in 0..HALVINGS {
        let middle = works.midpoint(fails);
        match model.probe(&on_axis(model, side, middle))? {
            Some(found) => (works, values) = (middle, found),
            None => fails = middle,
        }
    }
    model.domain.set_side(side, (works - MARGIN).min(fails));
    Ok(Some(values))
}
