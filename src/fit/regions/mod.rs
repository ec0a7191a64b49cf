//! Finding the regions that a map hides.
//!
//! A map that gathers its points at one failure region can leave a second with so few that no run meets it. Its
//! interval is then narrow and wrong. Widened points do fall there, in any dimension, and the map would give them
//! terms far larger than any that its own points show. Each such point is [followed](follow) in to the nearest part of
//! its region, and the region's integral is measured from there.

mod follow;

use nalgebra::DVector;

pub(super) use follow::{HiddenPoints, Test};
use follow::{SPREAD, follow, points_a_round};

use super::candidate::Candidate;
use super::classes::Class;
use super::error::Result;
use super::model::{Drawn, Model, Sample, Share};
use super::pilot::{PilotPoints, dot};
use crate::plan::float::{FURTHEST, Float};

/// A round of following takes this many points an input, which leaves the direction within about 25 degrees.
const POINTS_AN_INPUT: u64 = 8;
/// A widened point belongs to a region if it lies this share of the region's distance along its direction.
const SAME_REGION: f64 = 0.7;
/// If one widened point in twenty is in a second region, about one pair in fifteen shows it.
const MOST_PAIRS: usize = 256;
/// More than this fixes the direction of an event's edge to better than a degree, which gains nothing.
const MOST_FOR_EDGE: u64 = 1 << 16;

/// What one map hides.
#[derive(Default)]
pub(super) struct Hidden {
    pub(super) points: HiddenPoints,
    /// The point of each region that is nearest the centre, the most probable region first.
    pub(super) edges: Vec<DVector<f64>>,
    /// For each output, the integral over the regions of its distance from its usual value.
    pub(super) masses: Vec<f64>,
    /// The share of the widened points in an event that are hidden, and that there were no evaluations left to follow.
    pub(super) share_unmeasured: f64,
}

/// Standard normals, widened, and the model's values there. One set serves every candidate.
pub(super) struct WidePoints {
    normals: Vec<Vec<f64>>,
    sample: Sample,
}

impl WidePoints {
    /// These meet a half-space six deviations out about 30 times.
    pub(super) const ENOUGH: u64 = 4096;

    pub(super) fn new(model: &mut Model<'_>, count: u64) -> Result<Self> {
        let points = PilotPoints::widened(model, SPREAD, count)?;
        let widened = |i: usize| points.point(i).iter().map(|z| (SPREAD * z).within(FURTHEST)).collect();
        Ok(Self { normals: (0..points.len()).map(widened).collect(), sample: points.values(model)? })
    }

    /// Whether the midpoint of some pair of an event's points lies outside it, so that it is not one convex region.
    pub(super) fn have_gap(
        &self,
        model: &mut Model<'_>,
        output: usize,
        class: &Class,
        evaluations: u64,
    ) -> Result<bool> {
        let is_inside = |&i: &usize| class.departs(self.sample.at(i)[output]);
        let inside: Vec<&Vec<f64>> = (0..self.normals.len()).filter(is_inside).map(|i| &self.normals[i]).collect();
        let count = (inside.len() * inside.len() / 2).min(MOST_PAIRS).min(evaluations as usize);
        let dimension = model.dimension;
        let sample = model.evaluate(Drawn::Moved, count, &|first, points, _| {
            for (i, point) in (first..).zip(points.chunks_exact_mut(dimension)) {
                // Each point is paired with the next, then with the one after that, and so on.
                let (one, other) = (inside[i % inside.len()], inside[(i + 1 + i / inside.len()) % inside.len()]);
                point.iter_mut().zip(one.iter().zip(other)).for_each(|(z, (a, b))| *z = a.midpoint(*b));
            }
            Ok(())
        })?;
        Ok(sample.output(output, 0..count).any(|value| value == class.usual))
    }

    /// The points that the `test` finds hidden, the nearest to the centre last.
    fn hidden(&self, test: &Test<'_>) -> Vec<&Vec<f64>> {
        let is_hidden = |&(i, z): &(usize, &Vec<f64>)| test.hides(z, self.sample.at(i));
        let mut hidden: Vec<_> = self.normals.iter().enumerate().filter(is_hidden).map(|(_, z)| z).collect();
        hidden.sort_by(|a, b| dot(b, b).total_cmp(&dot(a, a)));
        hidden
    }

    /// Follows the hidden points to their regions, for as long as the `share` lasts.
    pub(super) fn search(&self, model: &mut Model<'_>, test: &Test<'_>, share: Share) -> Result<Hidden> {
        let mut unexplained = self.hidden(test);
        let mut hidden = Hidden { masses: vec![0.0; model.outputs()], ..Hidden::default() };
        // Half of what is left stays for other regions.
        while let Some(affordable) = points_a_round(share.left(model) / 2) {
            let Some(start) = unexplained.pop() else { break };
            let count = affordable.min(POINTS_AN_INPUT * model.dimension.max(16) as u64);
            let (edge, points) = follow(model, test, DVector::from_column_slice(start), count)?;
            unexplained.retain(|z| dot(z, edge.as_slice()) < SAME_REGION * edge.norm_squared());
            points.add_masses(&mut hidden.masses);
            hidden.points.extend(points);
            hidden.edges.push(edge);
        }
        let in_event = (0..self.normals.len()).filter(|&i| test.departs(self.sample.at(i))).count();
        hidden.share_unmeasured = unexplained.len() as f64 / in_event.max(1) as f64;
        hidden.edges.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
        Ok(hidden)
    }
}

/// The point of an event that is nearest the centre, if `evaluations` find one. Gradients and moments say little of
/// where a rare event lies, and a map that starts in the wrong direction does not recover.
pub(super) fn edge_of_event(
    model: &mut Model<'_>,
    classes: &[Class],
    evaluations: u64,
) -> Result<Option<DVector<f64>>> {
    // The widened points take as many as each of the three rounds.
    let Some(count) = points_a_round(evaluations.min(MOST_FOR_EDGE) * 3 / 4) else { return Ok(None) };
    let unmapped = Candidate::plain(model.dimension, true);
    let test = Test::of_events(&unmapped, classes);
    let wide = WidePoints::new(model, count)?;
    let Some(nearest) = wide.hidden(&test).pop() else { return Ok(None) };
    follow(model, &test, DVector::from_column_slice(nearest), count).map(|(edge, _)| Some(edge))
}
