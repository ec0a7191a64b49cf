//! The change of variable along one coordinate.

use crate::estimate::inputs::support::PLAIN_REACH;

/// Every shape reaches at least as far as a plain normal from this distance out.
const REACH: f64 = 3.0;

/// y becomes `drift + y (slope + cubic y^2)`.
///
/// The cubic term sends the weight, and with it the integrand's singularity, to 0 at the cube's
/// faces, and leaves the slope free to gather points at a kink or a jump.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::fit) struct StretchShape {
    pub(in crate::fit) drift: f64,
    pub(in crate::fit) slope: f64,
    pub(in crate::fit) cubic: f64,
}

impl StretchShape {
    pub(in crate::fit) const NONE: Self = Self { drift: 0.0, slope: 1.0, cubic: 0.0 };

    pub(in crate::fit) fn wide(slope: f64) -> Self {
        Self { slope, ..Self::NONE }
    }

    /// With the cubic term that it needs to sample both tails at least as often as a plain normal does.
    /// Otherwise a few huge weights, which no small net meets, would carry an integrand that lives there.
    pub(in crate::fit) fn reaching(self) -> Self {
        let least = (REACH + self.drift.abs() - REACH * self.slope) / (REACH * REACH * REACH);
        Self { cubic: self.cubic.max(least).max(0.0), ..self }
    }

    fn at(self, y: f64) -> f64 {
        self.drift + y * (self.slope + self.cubic * y * y)
    }

    fn derivative(self, y: f64) -> f64 {
        self.slope + 3.0 * self.cubic * y * y
    }

    /// The weight of the point that lands at `z`. The map rises, so bisection finds that point.
    pub(super) fn weight_at(self, z: f64) -> f64 {
        /// Past this the weight is so large that its size does not matter.
        const FURTHEST: f64 = 20.0;
        let (mut low, mut high) = (-FURTHEST, FURTHEST);
        while high - low > f64::from(f32::EPSILON) {
            let middle = low.midpoint(high);
            if self.at(middle) < z { low = middle } else { high = middle }
        }
        self.derivative(low) * libm::exp((low * low - z * z) / 2.0)
    }

    /// The mean of the squared weight, by the trapezoid rule over the normals that a net reaches.
    pub(super) fn mean_square(self) -> f64 {
        const STEP: f64 = 0.1;
        let steps = (PLAIN_REACH / STEP) as i32;
        let term = |y: f64| self.derivative(y) * self.derivative(y) * libm::exp(y * y / 2.0 - self.at(y) * self.at(y));
        let sum: f64 = (-steps..=steps).map(|i| term(f64::from(i) * STEP)).sum();
        sum * STEP / libm::sqrt(std::f64::consts::TAU)
    }
}
