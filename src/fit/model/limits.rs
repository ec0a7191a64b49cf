//! Finding how far out along each input the model works.

use std::ops::Range;

use super::Model;
use super::domain::FAR;
use crate::fit::error::Result;
use crate::plan::float::FURTHEST;
use crate::transform::inverse_normal;

/// The edge of the domain is found to within so many deviations, and a limit stays as far inside it, since other
/// inputs can move it.
const MARGIN: f64 = 0.1;
/// The limits are widened only for an event with less than this probability.
const RARE: f64 = 1e-3;

/// Tries the model at both limits of each input in turn, with the others at the centre, and narrows the sides on
/// which it fails. It takes two evaluations an input, and about ten more for each such side.
pub(in crate::fit) fn probe(model: &mut Model<'_>) -> Result<()> {
    // If this fails, the model's own error will come from the plain points.
    let works_at_centre = model.works_at(&model.domain.centre())?;
    if works_at_centre { probe_sides(model, 0..2 * model.dimension) } else { Ok(()) }
}

/// Takes every side at which the model works out to `reach`, unless the user set a limit. It says whether it did.
pub(in crate::fit) fn widen(model: &mut Model<'_>, reach: f64) -> Result<bool> {
    let is_wider = model.domain.widen(reach.min(FURTHEST.into()));
    if is_wider {
        probe(model)?;
    }
    Ok(is_wider)
}

/// Widens the limits until they leave out next to nothing of an event of this probability.
pub(in crate::fit) fn widen_for(model: &mut Model<'_>, probability: f64) -> Result<()> {
    if probability < RARE {
        let tail = model.domain.negligible.at(probability) / (2 * model.dimension) as f64;
        widen(model, -inverse_normal(tail.max(f64::MIN_POSITIVE)))?;
    }
    Ok(())
}

/// All the sides go in one call, which is halved only if it fails.
fn probe_sides(model: &mut Model<'_>, sides: Range<usize>) -> Result<()> {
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
    let mut fails = model.domain.sides()[side];
    let mut works = FAR.min(fails);
    if !model.works_at(&on_axis(model, side, works))? {
        return Ok(());
    }
    while fails - works > MARGIN / 2.0 {
        let middle = works.midpoint(fails);
        if model.works_at(&on_axis(model, side, middle))? {
            works = middle;
        } else {
            fails = middle;
        }
    }
    model.domain.set_side(side, works - MARGIN);
    Ok(())
}
