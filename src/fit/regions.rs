//! Finding the regions that a map hides.
//!
//! A map that gathers its points at one failure region can leave a second with so few that no run meets it. Its
//! interval is then narrow and wrong. Widened points do fall there, in any dimension, and the map would give them
//! terms far larger than any that its own points show. Each such point is followed in to the nearest part of its
//! region, as in first-order reliability methods, and the region's integral is measured from there.

use nalgebra::DVector;

use super::candidate::Candidate;
use super::error::Result;
use super::model::{Kind, Model, Share};
use super::points::{PilotPoints, dot};
use super::sample::Sample;
use super::trial::Trial;
use crate::plan::float::{FURTHEST, Float};

/// One point in 120 then falls in a half-space six deviations out, whose probability is 1e-9.
const SPREAD: f64 = 2.5;
/// A point is hidden if its term is this many times the largest among the map's own points.
const HIDDEN_FACTOR: f64 = 2.0;
/// The places at which a ray from the centre is tried.
const RAY_POINTS: usize = 24;
/// Each round about a region's edge improves its direction. The last one measures it.
const ROUNDS: u64 = 3;
/// A round takes this many points an input, which leaves the direction within about 25 degrees, and at least so many.
const POINTS_AN_INPUT: u64 = 8;
const LEAST_POINTS: u64 = 128;
/// With fewer, a round says too little to be worth making.
const FEWEST_POINTS: u64 = 32;
/// A widened point belongs to a region if it lies this share of the region's distance along its direction.
const SAME_REGION: f64 = 0.7;
/// There is another region if over the second share of the widened departures lie less than the first distance along
/// the mean of them all. Of one half-space none does, and of two at right angles about one in twenty.
const AWAY_FROM_MEAN: (f64, f64) = (0.5, 0.02);
/// The same along one region's own direction, with the distance as a share of its edge's. Both allow for the error
/// of that direction.
const OUTSIDE_REGION: (f64, f64) = (0.4, 0.15);

/// If one widened point in twenty is in a second region, about one pair in fifteen shows it.
const LEAST_PAIRS: usize = 32;
const MOST_PAIRS: usize = 128;

fn departs(value: f64, usual: f64) -> bool {
    value.is_finite() && value != usual
}

/// A point in a hidden region.
struct HiddenPoint {
    normals: Vec<f64>,
    /// The probability that it stands for.
    probability: f64,
    /// Each output less its offset.
    departures: Vec<f64>,
}

#[derive(Default)]
pub(super) struct HiddenPoints(Vec<HiddenPoint>);

impl HiddenPoints {
    /// For each output, their part of the standard deviation of one of the candidate's terms.
    pub(super) fn deviations(&self, candidate: &Candidate) -> Vec<f64> {
        let mut deviations = vec![0.0; self.0.first().map_or(0, |point| point.departures.len())];
        for point in &self.0 {
            let scale = libm::sqrt(point.probability * candidate.weight_at(&point.normals));
            for (deviation, departure) in deviations.iter_mut().zip(&point.departures) {
                *deviation = libm::hypot(*deviation, scale * departure);
            }
        }
        deviations
    }

    pub(super) fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

/// What one map hides.
#[derive(Default)]
pub(super) struct Hidden {
    pub(super) points: HiddenPoints,
    /// The point of each region that is nearest the centre, the most probable region first.
    pub(super) edges: Vec<DVector<f64>>,
    /// For each output, the integral over the regions of its distance from its offset.
    pub(super) masses: Vec<f64>,
    /// Whether the budget ended while an event had hidden points that no region accounts for.
    pub(super) is_incomplete: bool,
}

/// Tells whether a map hides a point.
pub(super) struct Test<'a> {
    candidate: &'a Candidate,
    /// For each output, its offset and the least term that is hidden.
    thresholds: Vec<(f64, f64)>,
}

impl<'a> Test<'a> {
    /// `own` is a trial of the candidate's points.
    pub(super) fn new(candidate: &'a Candidate, own: &Trial) -> Self {
        let threshold = |output| (own.usual(output), HIDDEN_FACTOR * own.largest_departure(output));
        Self { candidate, thresholds: own.outputs().map(threshold).collect() }
    }

    fn departures(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        values
            .iter()
            .zip(&self.thresholds)
            .map(|(value, (usual, _))| if value.is_finite() { value - usual } else { 0.0 })
    }

    /// The first output for which the point is hidden.
    fn hidden_output(&self, normals: &[f64], values: &[f64]) -> Option<usize> {
        if self.departures(values).all(|departure| departure == 0.0) {
            return None;
        }
        let weight = self.candidate.weight_at(normals);
        self.departures(values)
            .zip(&self.thresholds)
            .position(|(departure, (_, least))| departure.abs() * weight > *least)
    }
}

/// Standard normals, widened, and the model's values there. One set serves every candidate.
pub(super) struct WidePoints {
    normals: Vec<Vec<f64>>,
    sample: Sample,
}

impl WidePoints {
    pub(super) fn new(model: &mut Model<'_>, count: u64) -> Result<Self> {
        let points = PilotPoints::widened(model, SPREAD, count)?;
        let widened = |i: usize| points.point(i).iter().map(|z| (SPREAD * z).within(FURTHEST)).collect();
        Ok(Self { normals: (0..points.len()).map(widened).collect(), sample: points.values(model)? })
    }

    /// The points at which an `output` departs from its usual value.
    fn departures(&self, plain: &Trial, output: usize) -> Vec<&Vec<f64>> {
        let departs = |&i: &usize| departs(self.sample.at(i)[output], plain.usual(output));
        (0..self.normals.len()).filter(departs).map(|i| &self.normals[i]).collect()
    }

    /// Whether an event holds the midpoints of pairs of its points, as one convex region does. Directions are too
    /// noisy to tell that in many dimensions. With too few pairs or `evaluations` to tell, it says no.
    pub(super) fn look_convex(
        &self,
        model: &mut Model<'_>,
        plain: &Trial,
        output: usize,
        evaluations: u64,
    ) -> Result<bool> {
        let departures = self.departures(plain, output);
        let count = departures.len().min(MOST_PAIRS).min(evaluations as usize);
        if count < LEAST_PAIRS {
            return Ok(false);
        }
        let dimension = model.dimension;
        let sample = model.evaluate(Kind::Moved, count, &|first, points, _| {
            for (i, point) in (first..).zip(points.chunks_exact_mut(dimension)) {
                let (one, other) = (departures[i], departures[(i + departures.len() / 2 + 1) % departures.len()]);
                point.iter_mut().zip(one.iter().zip(other)).for_each(|(z, (a, b))| *z = a.midpoint(*b));
            }
            Ok(())
        })?;
        Ok(sample.output(output, 0..count).all(|value| departs(value, plain.usual(output))))
    }

    /// Whether many of the points at which an event's `output` departs lie outside the region that starts at `edge`
    /// or, with none given, away from the mean of them all.
    pub(super) fn show_other_region(&self, plain: &Trial, output: usize, edge: Option<&DVector<f64>>) -> bool {
        let departures = self.departures(plain, output);
        let Some(sum) = departures.iter().map(|z| DVector::from_column_slice(z)).reduce(|sum, z| sum + z) else {
            return false;
        };
        let (direction, (distance, share)) = match edge {
            Some(edge) => (edge.normalize(), (OUTSIDE_REGION.0 * edge.norm(), OUTSIDE_REGION.1)),
            None => (sum.normalize(), AWAY_FROM_MEAN),
        };
        let elsewhere = departures.iter().filter(|z| dot(z, direction.as_slice()) < distance).count();
        elsewhere > 1 && elsewhere as f64 > share * departures.len() as f64
    }

    /// Follows the hidden points to their regions, the nearest to the centre first.
    pub(super) fn search(&self, model: &mut Model<'_>, test: &Test<'_>, plain: &Trial, share: Share) -> Result<Hidden> {
        let with_output = |(i, z)| Some((z, test.hidden_output(Vec::as_slice(z), self.sample.at(i))?));
        let mut unexplained: Vec<(&Vec<f64>, usize)> =
            self.normals.iter().enumerate().filter_map(with_output).collect();
        unexplained.sort_by(|(a, _), (b, _)| dot(b, b).total_cmp(&dot(a, a)));
        let mut hidden = Hidden { masses: vec![0.0; model.outputs()], ..Hidden::default() };
        while let Some((start, output)) = unexplained.pop() {
            // Half of what is left stays for other regions.
            let affordable = (share.left(model) / 2 / ROUNDS).saturating_sub(RAY_POINTS as u64);
            if affordable < FEWEST_POINTS {
                hidden.is_incomplete = plain.is_event(output);
                break;
            }
            let count = affordable.min(LEAST_POINTS.max(POINTS_AN_INPUT * model.dimension as u64));
            let (edge, points) = follow(model, test, DVector::from_column_slice(start), count)?;
            unexplained.retain(|(z, _)| dot(z, edge.as_slice()) < SAME_REGION * edge.norm_squared());
            for point in &points {
                let masses = hidden.masses.iter_mut().zip(&point.departures);
                masses.for_each(|(mass, departure)| *mass += point.probability * departure.abs());
            }
            hidden.edges.push(edge);
            hidden.points.0.extend(points);
        }
        hidden.edges.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
        Ok(hidden)
    }
}

/// The point of an event that is nearest the centre, if `evaluations` find one. Gradients and moments say little of
/// where a rare event lies, and a map that starts in the wrong direction does not recover.
pub(super) fn edge_of_event(model: &mut Model<'_>, plain: &Trial, evaluations: u64) -> Result<Option<DVector<f64>>> {
    // The widened points count as one more round.
    let count = (evaluations / (ROUNDS + 1)).saturating_sub(RAY_POINTS as u64);
    if count < FEWEST_POINTS {
        return Ok(None);
    }
    // With no threshold, every point of an event is one to follow.
    let threshold = |output| (plain.usual(output), if plain.is_event(output) { 0.0 } else { f64::INFINITY });
    let unmapped = Candidate::plain(model.dimension, true);
    let test = Test { candidate: &unmapped, thresholds: plain.outputs().map(threshold).collect() };
    let wide = WidePoints::new(model, count)?;
    let inside = wide.normals.iter().enumerate().filter(|(i, z)| test.hidden_output(z, wide.sample.at(*i)).is_some());
    let Some((_, nearest)) = inside.min_by(|(_, a), (_, b)| dot(a, a).total_cmp(&dot(b, b))) else { return Ok(None) };
    follow(model, &test, DVector::from_column_slice(nearest), count).map(|(edge, _)| Some(edge))
}

/// From a hidden point to the point of its region that is nearest the centre, and a sample of the region about that.
fn follow(
    model: &mut Model<'_>,
    test: &Test<'_>,
    start: DVector<f64>,
    count: u64,
) -> Result<(DVector<f64>, Vec<HiddenPoint>)> {
    let (mut edge, mut heading) = (start.clone(), start);
    let (mut slope, mut found) = (DVector::zeros(model.dimension), Vec::new());
    for _ in 0..ROUNDS {
        edge = first_on_ray(model, test, &heading)?.unwrap_or(edge);
        let noise = PilotPoints::widened(model, 1.0, count)?;
        let sample =
            noise.evaluate(model, 1, |_, point| point.iter_mut().zip(&edge).for_each(|(z, shift)| *z += shift))?;
        let moved = |i: usize| DVector::from_column_slice(noise.point(i)) + &edge;
        let inside: Vec<bool> =
            (0..noise.len()).map(|i| test.hidden_output(moved(i).as_slice(), sample.at(i)).is_some()).collect();
        // The regression of being inside on the noise points straight into a flat edge.
        let share_inside = inside.iter().filter(|&&is_inside| is_inside).count() as f64 / inside.len() as f64;
        for (i, &is_inside) in inside.iter().enumerate() {
            slope += DVector::from_column_slice(noise.point(i)) * (f64::from(is_inside) - share_inside);
        }
        if slope.norm() > 0.0 {
            heading = slope.normalize() * (2.0 * f64::from(FURTHEST)).min(SPREAD * edge.norm());
        }
        let hidden_point = |i: usize| {
            let density_ratio = libm::exp(-dot(noise.point(i), edge.as_slice()) - edge.norm_squared() / 2.0);
            let (normals, departures) = (moved(i).data.into(), test.departures(sample.at(i)).collect());
            HiddenPoint { normals, probability: density_ratio / noise.len() as f64, departures }
        };
        found = (0..noise.len()).filter(|&i| inside[i]).map(hidden_point).collect();
    }
    Ok((edge, found))
}

/// The first hidden point on the way from the centre to `end`.
fn first_on_ray(model: &mut Model<'_>, test: &Test<'_>, end: &DVector<f64>) -> Result<Option<DVector<f64>>> {
    let point = |i: usize| (end * ((i + 1) as f64 / RAY_POINTS as f64)).map(|z| z.within(FURTHEST));
    let sample = model.evaluate(Kind::Moved, RAY_POINTS, &|first, points, _| {
        (first..).zip(points.chunks_exact_mut(end.len())).for_each(|(i, own)| own.copy_from_slice(point(i).as_slice()));
        Ok(())
    })?;
    Ok((0..RAY_POINTS).find(|&i| test.hidden_output(point(i).as_slice(), sample.at(i)).is_some()).map(point))
}
