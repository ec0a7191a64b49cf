//! Brownian paths built from coarse to fine.

use crate::base::error::{exact_length, require_at, whole_points};
use crate::base::storage::claim;
use crate::points::net::MAX_DIMENSION;
use crate::points::normal::exact::{check_uniform, invert_all};
use crate::{Error, Quantity, Storage};

/// Standard Brownian motion from 0 at time 0, observed at given times.
///
/// Coordinate 1 sets the end of the path, coordinate 2 the middle, and so on by halves. That puts
/// most of the variance in the first coordinates, where a net is best. It halves by the number of times, and takes
/// one point of uniforms after another. For blocks of paths, uneven times or normals, use [`Paths`](crate::Paths).
///
/// ```
/// use prenet::transform::{BridgeStep, BrownianBridge, inverse_normal};
///
/// let bridge = BrownianBridge::new(&[1.0, 2.0, 3.0, 4.0], [BridgeStep::default(); 4])?;
/// let mut path = [0.0; 4];
/// bridge.apply(&[0.9, 0.5, 0.5, 0.5], &mut path)?;
/// assert_eq!((path[1], path[3]), (inverse_normal(0.9), 2.0 * inverse_normal(0.9)));
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BrownianBridge<S> {
    len: usize,
    steps: S,
}

/// What a [`BrownianBridge`] or [`Paths`](crate::Paths) stores for each time.
#[derive(Clone, Copy, Debug, Default)]
pub struct BridgeStep {
    /// Times by number from 1, with 0 for the start: the one drawn and its drawn neighbours. The last time is its own
    /// right neighbour.
    pub(super) left: u32,
    pub(super) middle: u32,
    pub(super) right: u32,
    /// In `Paths`, how many steps have a greater conditional variance, and so earlier coordinates.
    pub(super) rank: u32,
    /// The right neighbour's part in the conditional mean.
    pub(super) share: f64,
    pub(super) deviation: f64,
}

/// `Ok` if a path can be observed at these times.
pub(super) fn check_times(times: &[f64]) -> Result<(), Error> {
    Quantity::Dimension.check(times.len() as u64, 1, MAX_DIMENSION as u64)?;
    times.iter().enumerate().try_for_each(|(i, &time)| {
        let in_order = if i == 0 { time >= 0.0 } else { time > times[i - 1] };
        require_at(
            i,
            in_order && time.is_finite(),
            "the time",
            time,
            "finite, not negative and later than the one before",
        )
    })
}

impl<S: Storage<BridgeStep>> BrownianBridge<S> {
    /// The bridge for these `times`. It keeps one step for each in `storage`. If the first is 0, each
    /// path starts with 0 and the last coordinate goes unused.
    ///
    /// # Errors
    /// Unless there are 1 to 65,535 finite times, rising from 0 or above, and room for them.
    pub fn new(times: &[f64], mut storage: S) -> Result<Self, Error> {
        check_times(times)?;
        let steps = claim(&mut storage, times.len())?;
        match (times, steps) {
            ([0.0, later @ ..], [steps @ .., start]) => {
                halve(later, steps, u32::midpoint);
                for step in steps {
                    step.left += u32::from(step.left > 0);
                    (step.middle, step.right) = (step.middle + 1, step.right + 1);
                }
                *start = BridgeStep { middle: 1, ..BridgeStep::default() };
            }
            (_, steps) => halve(times, steps, u32::midpoint),
        }
        Ok(Self { len: times.len(), steps: storage })
    }

    /// Writes a path, in order of time, for each uniform point.
    ///
    /// # Errors
    /// Unless `points` is whole points inside the unit cube and `paths` is as long. Nothing is then
    /// written.
    pub fn apply(&self, points: &[f64], paths: &mut [f64]) -> Result<(), Error> {
        whole_points(points.len(), self.len)?;
        exact_length(paths.len(), points.len())?;
        check_uniform(points)?;
        let steps = &self.steps.as_ref()[..self.len];
        // Each normal waits in the place of the value that it will decide.
        for (point, path) in points.chunks_exact(self.len).zip(paths.chunks_exact_mut(self.len)) {
            steps.iter().zip(point).for_each(|(step, &uniform)| path[step.middle as usize - 1] = uniform);
        }
        invert_all(crate::base::simd::level(), paths);
        for path in paths.chunks_exact_mut(self.len) {
            for step in steps {
                let at = |number: u32| number.checked_sub(1).map_or(0.0, |i| path[i as usize]);
                path[step.middle as usize - 1] =
                    at(step.left) + step.share * (at(step.right) - at(step.left)) + step.deviation * at(step.middle);
            }
        }
        Ok(())
    }

    /// Writes the correlated paths of several variables, a row for each time. Each time, from the coarsest,
    /// takes one `normal` for each of the `vectors`, which are a factor of the covariance of a unit of time.
    pub(crate) fn build_correlated(
        &self,
        (vectors, drift): (&[f64], &[f64]),
        mut normal: impl FnMut() -> f64,
        paths: &mut [f64],
    ) -> Result<(), Error> {
        let width = drift.len();
        exact_length(paths.len(), self.len.saturating_mul(width))?;
        for step in &self.steps.as_ref()[..self.len] {
            let row = (step.middle as usize - 1) * width;
            for (j, drift) in drift.iter().enumerate() {
                let at = |number: u32| number.checked_sub(1).map_or(0.0, |i| paths[i as usize * width + j]);
                // The end of the path has no neighbours to lie between, and the others take its drift from it.
                paths[row + j] = if step.middle == step.right {
                    drift * (step.deviation * step.deviation)
                } else {
                    at(step.left) + step.share * (at(step.right) - at(step.left))
                };
            }
            for vector in vectors.chunks_exact(width) {
                let shock = step.deviation * normal();
                paths[row..row + width].iter_mut().zip(vector).for_each(|(value, entry)| *value += shock * entry);
            }
        }
        Ok(())
    }
}

/// The time of this number, from 1, or 0 for the start.
pub(super) fn time_of(times: &[f64], number: u32) -> f64 {
    number.checked_sub(1).map_or(0.0, |i| times[i as usize])
}

/// Writes a step for each of `times`, each after those of its neighbours. `split` chooses a time between two.
pub(super) fn halve(times: &[f64], steps: &mut [BridgeStep], split: impl Fn(u32, u32) -> u32) {
    let time = |number: u32| time_of(times, number);
    let (Some(end), last) = (steps.first_mut(), times.len() as u32) else { return };
    *end = BridgeStep { middle: last, right: last, deviation: libm::sqrt(time(last)), ..BridgeStep::default() };
    // The steps made so far are also the queue of intervals still to halve.
    let mut made = 1;
    for parent in 0..times.len() {
        let BridgeStep { left, middle, right, .. } = steps[parent];
        for (left, right) in [(left, middle), (middle, right)].into_iter().filter(|(left, right)| right - left > 1) {
            let (middle, length) = (split(left, right), time(right) - time(left));
            let share = if length > 0.0 { (time(middle) - time(left)) / length } else { 0.0 };
            let deviation = libm::sqrt(share * (time(right) - time(middle)));
            steps[made] = BridgeStep { left, middle, right, rank: 0, share, deviation };
            made += 1;
        }
    }
}
