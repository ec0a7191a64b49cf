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

pub(super) struct Limits {
    /// How much of a rare event's probability they may leave out.
    negligible: Tolerance,
}

impl Limits {
    pub(super) fn new(negligible: Tolerance) -> Self {
        Self { negligible }
    }

    /// Tries the model at both limits of each input in turn, with the others at the centre, and narrows the
    /// sides on which it fails. It takes two evaluations an input, and about ten more for each such side.
    pub(super) fn probe(&mut self, model: &mut Model<'_>) -> Result<()> {
        // If this fails, the model's own error will come from the plain points.
        let works_at_centre = model.works_at(&model.domain.centre())?;
        if works_at_centre { probe_sides(model, 0..2 * model.dimension) } else { Ok(()) }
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
}

/// What the limits may leave out of an output's integral: each side's probability, times how much the output may
/// differ there. Past the reach of plain points that is a usual difference, and nearer in it is the largest. Each run
/// adds what its own values show of any growth past a limit.
pub(super) fn allowance(model: &Model<'_>, plain: &Trial, output: usize) -> f64 {
    let [least, most] = model.extremes[output];
    let largest = if plain.is_event(output) { most - least } else { plain.largest_departure(output) };
    let left_out = |&distance: &f64| {
        let is_usual = distance >= PLAIN_REACH && !plain.is_event(output);
        normal_cdf(-distance) * if is_usual { plain.usual_departure(output) } else { largest.min(f64::MAX) }
    };
    model.domain.sides().iter().map(left_out).sum()
}

/// All the sides go in one call, which is halved only if it fails.
fn probe_sides(model: &mut Model<'_>, sides: std::ops::Range<usize>) -> Result<()> {
    /// Halving costs up to this many evaluations a side, so with less to spare each side goes alone.
    const WORST_COST: u64 = 64;
    let is_affordable = sides.len() == 1 || model.left() >= WORST_COST * sides.len() as u64;
    let points: Vec<f64> = sides.clone().flat_map(|side| on_axis(model, side, model.domain.sides()[side])).collect();
    if is_affordable && model.works_at(&points)? {
        return Ok(());
    }
    if sides.len() == 1 {
        return narrow(model, sides.start);
    }
    let middle = sides.start.midpoint(sides.end);
    probe_sides(model, sides.start..middle)?;
    probe_sides(model, middle..sides.end)
}

/// The centre, with one input taken out to `distance` on one side.
fn on_axis(model: &Model<'_>, side: usize, distance: f64) -> Vec<f64> {
    let mut point = model.domain.centre();
    point[side / 2] = if side.is_multiple_of(2) { -distance } else { distance };
    point
}

/// Brings a side at whose limit the model fails in to where it works. A model that fails even at [`FAR`] is left to
/// the plain points, whose failure is an error.
fn narrow(model: &mut Model<'_>, side: usize) -> Result<()> {
    let (mut works, mut fails) = (FAR, model.domain.sides()[side]);
    if !model.works_at(&on_axis(model, side, works.min(fails)))? {
        return Ok(());
    }
    for _ in 0..HALVINGS {
        let middle = works.midpoint(fails);
        if model.works_at(&on_axis(model, side, middle))? {
            works = middle;
        } else {
            fails = middle;
        }
    }
    model.domain.set_side(side, (works - MARGIN).min(fails));
    Ok(())
}
