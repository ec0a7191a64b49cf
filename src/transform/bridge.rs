//! Brownian paths built from coarse to fine.

use super::normal::{check_uniform, invert_all};
use crate::error::{exact_length, require, whole_points};
use crate::net::MAX_DIMENSION;
use crate::storage::claim;
use crate::{Error, Quantity, Storage};

/// Standard Brownian motion from 0 at time 0, observed at given times.
///
/// Coordinate 1 sets the end of the path, coordinate 2 the middle, and so on by halves. That puts
/// most of the variance in the first coordinates, where a net is best.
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

/// What a [`BrownianBridge`] stores for each time.
#[derive(Clone, Copy, Debug, Default)]
pub struct BridgeStep {
    /// Times by number from 1, with 0 for the start: the one drawn and its drawn neighbours.
    left: u16,
    middle: u16,
    right: u16,
    /// The right neighbour's part in the conditional mean.
    share: f64,
    deviation: f64,
}

impl<S: Storage<BridgeStep>> BrownianBridge<S> {
    /// The bridge for these `times`. It keeps one step for each in `storage`.
    ///
    /// # Errors
    /// Unless there are 1 to 65,535 finite times, rising from above 0, and room for them.
    pub fn new(times: &[f64], mut storage: S) -> Result<Self, Error> {
        let len = times.len();
        Quantity::Dimension.check(len as u64, 1, MAX_DIMENSION as u64)?;
        let time = |number: u16| number.checked_sub(1).map_or(0.0, |i| times[usize::from(i)]);
        for (before, &now) in (0..len as u16).map(time).zip(times) {
            require(now > before && now.is_finite(), "a time", now, "finite, positive and later than the one before")?;
        }
        let steps = claim(&mut storage, len)?;
        let last = len as u16;
        steps[0] = BridgeStep { left: 0, middle: last, right: last, share: 0.0, deviation: libm::sqrt(time(last)) };
        // The steps made so far are also the queue of intervals still to halve.
        let mut made = 1;
        for parent in 0..len {
            let BridgeStep { left, middle, right, .. } = steps[parent];
            for (left, right) in [(left, middle), (middle, right)].into_iter().filter(|(left, right)| right - left > 1)
            {
                let middle = left.midpoint(right);
                let share = (time(middle) - time(left)) / (time(right) - time(left));
                steps[made] = BridgeStep {
                    left,
                    middle,
                    right,
                    share,
                    deviation: libm::sqrt(share * (time(right) - time(middle))),
                };
                made += 1;
            }
        }
        Ok(Self { len, steps: storage })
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
            steps.iter().zip(point).for_each(|(step, &uniform)| path[usize::from(step.middle) - 1] = uniform);
        }
        invert_all(crate::simd::level(), paths);
        for path in paths.chunks_exact_mut(self.len) {
            for step in steps {
                let at = |number: u16| number.checked_sub(1).map_or(0.0, |i| path[usize::from(i)]);
                path[usize::from(step.middle) - 1] =
                    at(step.left) + step.share * (at(step.right) - at(step.left)) + step.deviation * at(step.middle);
            }
        }
        Ok(())
    }
}
