//! Changing a map so that it hides no region that matters.

use std::sync::Arc;

use nalgebra::DVector;

use super::descent::Descent;
use super::score::{LEAST_SIZE, Scored, Scorer, tuning_size};
use crate::estimate::running::integrator::DEFAULT_REPLICATES;
use crate::fit::budget::Step;
use crate::fit::candidate::{Candidate, Frame, StretchShape};
use crate::fit::error::Result;
use crate::fit::model::{Model, Share};
use crate::fit::net;
use crate::fit::pilot::Pilot;
use crate::fit::regions::{Hidden, Test, WidePoints};
use crate::fit::trial::Trial;

/// Past this, looking for regions and tuning the map to them gains nothing.
const MOST_EVALUATIONS: u64 = 1 << 19;
/// The candidate's own points are so many replicates, of at most 2 to this power points.
const OWN_REPLICATES: u64 = 8;
const MOST_OWN_SIZE: u32 = 10;
/// A hidden integral matters from this share of the standard error of a usual run. It is well under 1, since a
/// trained net or a longer run has a smaller error.
const MATTERING_SHARE: f64 = 0.1;
/// The change is scored on nets that leave room for so many candidates. It is not made without room for a quarter.
const CANDIDATES: u64 = 48;
/// A region gets a coordinate of its own if this much of its direction is not yet in the frame.
const NEW_DIRECTION: f64 = 0.3;
/// The slope that such a coordinate starts from. It meets a region five deviations out with 2% of the points.
const SLOPE: f64 = 2.5;
/// The integral of a region that stays hidden is known only to about this factor.
const MARGIN: f64 = 2.0;
/// A map that may hide more than this share of an event is of little use.
const MOST_HIDDEN: f64 = 0.25;

/// How a map stands towards the regions of the model.
#[derive(Default)]
pub(in crate::fit) struct Coverage {
    /// Whether an event or a payoff has more than one.
    pub(in crate::fit) has_several_regions: bool,
    /// For each output, what the map may still hide, or nothing.
    pub(in crate::fit) allowances: Vec<f64>,
}

/// What one search found.
struct Found {
    hidden: Hidden,
    /// For each output, the hidden integral with a margin if it matters, and else 0.
    allowances: Vec<f64>,
    /// The greatest of those as a share of an event's integral.
    hidden_share: f64,
}

/// The search for hidden regions, which starts from widened points that do not depend on the map.
pub(in crate::fit) struct Cover<'a> {
    pilot: &'a Pilot,
    share: Share,
    own_size: u32,
    wide: WidePoints,
    pub(in crate::fit) has_several_regions: bool,
}

impl<'a> Cover<'a> {
    pub(in crate::fit) fn start(model: &mut Model<'_>, pilot: &'a Pilot, evaluations: u64) -> Result<Self> {
        let evaluations = evaluations.min(MOST_EVALUATIONS);
        let share = model.share(evaluations);
        let own_size = (Step::OwnPoints.share_of(evaluations) / OWN_REPLICATES).max(1).ilog2().min(MOST_OWN_SIZE);
        let wide = WidePoints::new(model, Step::WidePoints.share_of(evaluations).min(WidePoints::ENOUGH))?;
        let mut has_several_regions = false;
        for (output, class) in pilot.classes.iter().enumerate().filter(|(_, class)| class.is_event()) {
            let for_midpoints = Step::Midpoints.share_of(share.left(model));
            has_several_regions = has_several_regions || wide.have_gap(model, output, class, for_midpoints)?;
        }
        Ok(Self { pilot, share, own_size, wide, has_several_regions })
    }

    /// Leaves in `best` a map for 2^`size` points that hides as little as the evaluations allow.
    pub(in crate::fit) fn run(&self, model: &mut Model<'_>, best: &mut Scored, size: u32) -> Result<Coverage> {
        let mut found = self.search(model, &best.candidate, size)?;
        let for_change = model.share(Step::Change.share_of(self.share.left(model)));
        let can_change = for_change.left(model) >= (CANDIDATES / 4) << LEAST_SIZE;
        if can_change && found.allowances.iter().any(|&allowance| allowance > 0.0) {
            self.change(model, best, found.hidden, size, for_change)?;
            // The change can hide what the first map met.
            found = self.search(model, &best.candidate, size)?;
        }
        if self.has_several_regions && found.hidden_share > MOST_HIDDEN && self.pilot.defensive.is_stretched() {
            let of_defensive = self.search(model, &self.pilot.defensive, size)?;
            if of_defensive.hidden_share < found.hidden_share {
                *best = Scored { candidate: self.pilot.defensive.clone(), score: 0.0 };
                found = of_defensive;
            }
        }
        Ok(Coverage { has_several_regions: self.has_several_regions, allowances: found.allowances })
    }

    /// What a candidate for 2^`size` points hides.
    fn search(&self, model: &mut Model<'_>, candidate: &Candidate, size: u32) -> Result<Found> {
        let plan = candidate.plan(&net::ranked(model.dimension)?, self.own_size)?;
        let mut own = Trial::new(plan, self.own_size, self.pilot.classes.iter().map(|class| class.usual));
        own.extend(model, OWN_REPLICATES, false)?;
        let for_following = model.share(Step::Following.share_of(self.share.left(model)));
        let hidden = self.wide.search(model, &Test::of_map(candidate, &own), for_following)?;

        // At the plan's size the error is taken to have fallen as one over the number of points.
        let fall = libm::scalbn(1.0, own.size.min(size) as i32 - size as i32);
        let mut found = Found { allowances: Vec::new(), hidden_share: 0.0, hidden };
        for (output, class) in self.pilot.classes.iter().enumerate() {
            let whole = if class.is_event() { (own.mean(output) - class.usual).abs() } else { f64::INFINITY };
            let unmeasured = if class.is_event() { found.hidden.share_unmeasured * whole } else { 0.0 };
            let mass = found.hidden.masses[output] + unmeasured;
            let standard_error = own.deviation(output) * fall / libm::sqrt(DEFAULT_REPLICATES.into());
            let allowance = if mass > MATTERING_SHARE * standard_error { MARGIN * mass } else { 0.0 };
            found.allowances.push(allowance);
            found.hidden_share = found.hidden_share.max(allowance / whole);
        }
        Ok(found)
    }

    /// Descends from maps that reach the `hidden` regions, whose points count in each candidate's variance.
    fn change(&self, model: &mut Model<'_>, best: &mut Scored, hidden: Hidden, size: u32, share: Share) -> Result<()> {
        let starts = self.starts(&best.candidate, &hidden.edges);
        let size = (share.left(model) / CANDIDATES).max(1).ilog2().clamp(LEAST_SIZE, tuning_size(model, size));
        let Some(scorer) = Scorer::new(model, size, self.pilot, hidden.points)? else { return Ok(()) };
        best.rescore(model, &scorer, starts)?;
        Descent::new(model.dimension).run(model, &scorer, best, share.left(model))
    }

    /// Candidates whose leading coordinates span the first direction of `candidate` and those of the regions at `edges`.
    fn starts(&self, candidate: &Candidate, edges: &[DVector<f64>]) -> Vec<Candidate> {
        let mut directions = vec![candidate.frame.direction(0)];
        edges.iter().for_each(|edge| add_if_new(&mut directions, &edge.normalize()));
        let wide = StretchShape::wide(SLOPE);
        let for_regions = vec![wide; directions.len() - 1];
        candidate.frame.directions.iter().for_each(|direction| add_if_new(&mut directions, direction));
        let frame = Arc::new(Frame::along(directions, self.pilot.surest()));

        // A region may lie on the far side of the first coordinate, which must then give up some of its drift, or all.
        let own = candidate.shapes.first().copied().unwrap_or(StretchShape::NONE);
        let firsts = [own, StretchShape { drift: own.drift / 2.0, ..wide }, wide];
        firsts.map(|first| Candidate::shaped(&frame, &[&[first], &for_regions[..]].concat())).into()
    }
}

/// A step of Gram and Schmidt's orthogonalization.
fn add_if_new(directions: &mut Vec<DVector<f64>>, direction: &DVector<f64>) {
    let rest = directions.iter().fold(direction.clone(), |rest, earlier| &rest - earlier * earlier.dot(&rest));
    if rest.norm() > NEW_DIRECTION {
        directions.push(rest.normalize());
    }
}
