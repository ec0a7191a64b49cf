//! From a hidden point to the nearest part of its region, as in first-order reliability methods.

use nalgebra::DVector;

use crate::fit::candidate::Candidate;
use crate::fit::classes::Class;
use crate::fit::error::Result;
use crate::fit::model::{Drawn, Model};
use crate::fit::pilot::{PilotPoints, dot};
use crate::fit::trial::{Trial, median};
use crate::plan::float::{FURTHEST, Float};

/// How many times as far out widened points lie. One in 120 then falls in a half-space six deviations out.
pub(super) const SPREAD: f64 = 2.5;
/// A point is hidden if its term is this many times the largest in a typical replicate of the map's own points.
const HIDDEN_FACTOR: f64 = 8.0;
/// The places at which a ray from the centre is tried.
const RAY_POINTS: usize = 24;
/// Each round about a region's edge improves its direction. The last one measures it.
const ROUNDS: u64 = 3;
/// With fewer, a round says too little to be worth making.
const FEWEST_POINTS: u64 = 32;

/// A point in a hidden region.
struct HiddenPoint {
    normals: Vec<f64>,
    /// The probability that it stands for.
    probability: f64,
    /// Each output less its usual value.
    departures: Vec<f64>,
}

#[derive(Default)]
pub(in crate::fit) struct HiddenPoints(Vec<HiddenPoint>);

impl HiddenPoints {
    /// For each output, their part of the standard deviation of one of the candidate's terms.
    pub(in crate::fit) fn deviations(&self, candidate: &Candidate) -> Vec<f64> {
        let mut deviations = vec![0.0; self.0.first().map_or(0, |point| point.departures.len())];
        for point in &self.0 {
            let scale = libm::sqrt(point.probability * candidate.weight_at(&point.normals));
            for (deviation, departure) in deviations.iter_mut().zip(&point.departures) {
                *deviation = libm::hypot(*deviation, scale * departure);
            }
        }
        deviations
    }

    /// Adds their part of the integral of each output's distance from its usual value.
    pub(super) fn add_masses(&self, masses: &mut [f64]) {
        for point in &self.0 {
            masses.iter_mut().zip(&point.departures).for_each(|(mass, own)| *mass += point.probability * own.abs());
        }
    }

    pub(super) fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

/// From what size on one output's term is hidden.
struct Threshold {
    usual: f64,
    least_term: f64,
}

/// Tells whether a map hides a point.
pub(in crate::fit) struct Test<'a> {
    candidate: &'a Candidate,
    thresholds: Vec<Threshold>,
}

impl<'a> Test<'a> {
    /// `own` is a trial of the candidate's points.
    pub(in crate::fit) fn of_map(candidate: &'a Candidate, own: &Trial) -> Self {
        // One replicate may meet a hidden region by luck, so the largest term of all would not do.
        let least_term = |output| HIDDEN_FACTOR * median(own.largest_departures(output).to_vec());
        let threshold = |output| Threshold { usual: own.usual(output), least_term: least_term(output) };
        Self { candidate, thresholds: own.outputs().map(threshold).collect() }
    }

    /// Every point of an event counts as hidden.
    pub(super) fn of_events(unmapped: &'a Candidate, classes: &[Class]) -> Self {
        let least_term = |class: &Class| if class.is_event() { 0.0 } else { f64::INFINITY };
        let threshold = |class: &Class| Threshold { usual: class.usual, least_term: least_term(class) };
        Self { candidate: unmapped, thresholds: classes.iter().map(threshold).collect() }
    }

    fn departures(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        values.iter().zip(&self.thresholds).map(|(value, own)| if value.is_finite() { value - own.usual } else { 0.0 })
    }

    pub(super) fn departs(&self, values: &[f64]) -> bool {
        self.departures(values).any(|departure| departure != 0.0)
    }

    pub(super) fn hides(&self, normals: &[f64], values: &[f64]) -> bool {
        // The weight is slow to find, and most points of an event's model do not depart at all.
        if !self.departs(values) {
            return false;
        }
        let weight = self.candidate.weight_at(normals);
        self.departures(values).zip(&self.thresholds).any(|(departure, own)| departure.abs() * weight > own.least_term)
    }
}

/// The points of each round that `evaluations` pay for, if they are enough.
pub(super) fn points_a_round(evaluations: u64) -> Option<u64> {
    Some((evaluations / ROUNDS).saturating_sub(RAY_POINTS as u64)).filter(|&count| count >= FEWEST_POINTS)
}

/// The point of the region of `start` that is nearest the centre, and a sample of the region about that.
pub(super) fn follow(
    model: &mut Model<'_>,
    test: &Test<'_>,
    start: DVector<f64>,
    count: u64,
) -> Result<(DVector<f64>, HiddenPoints)> {
    let mut edge = start.clone();
    let mut heading = start;
    let mut slope = DVector::zeros(model.dimension);
    let mut found = Vec::new();
    for _ in 0..ROUNDS {
        edge = first_on_ray(model, test, &heading)?.unwrap_or(edge);
        let noise = PilotPoints::widened(model, 1.0, count)?;
        let sample =
            noise.evaluate(model, 1, |_, point| point.iter_mut().zip(&edge).for_each(|(z, shift)| *z += shift))?;
        let moved = |i: usize| DVector::from_column_slice(noise.point(i)) + &edge;
        let inside: Vec<bool> = (0..noise.len()).map(|i| test.hides(moved(i).as_slice(), sample.at(i))).collect();

        // The regression of being inside on the noise points straight into a flat edge.
        let share_inside = inside.iter().filter(|&&is_inside| is_inside).count() as f64 / inside.len() as f64;
        for (i, &is_inside) in inside.iter().enumerate() {
            slope += DVector::from_column_slice(noise.point(i)) * (f64::from(is_inside) - share_inside);
        }
        if slope.norm() > 0.0 {
            heading = slope.normalize() * (2.0 * f64::from(FURTHEST)).min(SPREAD * edge.norm());
        }
        let hidden_point = |i: usize| HiddenPoint {
            normals: moved(i).data.into(),
            probability: libm::exp(-dot(noise.point(i), edge.as_slice()) - edge.norm_squared() / 2.0)
                / noise.len() as f64,
            departures: test.departures(sample.at(i)).collect(),
        };
        found = (0..noise.len()).filter(|&i| inside[i]).map(hidden_point).collect();
    }
    Ok((edge, HiddenPoints(found)))
}

/// The first hidden point on the way from the centre to `end`.
fn first_on_ray(model: &mut Model<'_>, test: &Test<'_>, end: &DVector<f64>) -> Result<Option<DVector<f64>>> {
    let point = |i: usize| (end * ((i + 1) as f64 / RAY_POINTS as f64)).map(|z| z.within(FURTHEST));
    let sample = model.evaluate(Drawn::Moved, RAY_POINTS, &|first, points, _| {
        (first..).zip(points.chunks_exact_mut(end.len())).for_each(|(i, own)| own.copy_from_slice(point(i).as_slice()));
        Ok(())
    })?;
    Ok((0..RAY_POINTS).find(|&i| test.hides(point(i).as_slice(), sample.at(i))).map(point))
}
