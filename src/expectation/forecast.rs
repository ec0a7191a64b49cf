//! How the error has fallen with the size, and what reaching a tolerance will cost.
//!
//! A *size* is log2 of a replicate's points. An *excess* is log2 of one replicate's standard deviation over the
//! tolerance. The *slope* is how much the excess falls at each doubling: 1/2 for Monte Carlo, about 1 for a net
//! on a kink or on normals, and up to 3 for a `fixed` net on a smooth function.

use crate::transform::inverse_normal;

/// The replicates of the first size, and of a later one that starts afresh and has the last to go by. The cost of
/// an interval is least at about five. With four, a model whose error is one Walsh term has all its replicates on
/// one side once in eight runs.
pub(super) const FIRST_REPLICATES: u32 = 6;
pub(super) const FRESH_REPLICATES: u32 = 5;
/// A size that is too small is mended by a few more replicates, and one too large is lost. So a forecast of another
/// size leans this far towards less.
const OPTIMISM: f64 = 0.3;
/// Past so many, a larger net is cheaper on any slope.
pub(super) const MOST_REPLICATES: u32 = 20;
/// The last size of the shipped tables.
pub(super) const LAST_SIZE: u32 = 32;
pub(super) const SLOPES: [f64; 2] = [0.5, 3.0];
/// The slope is fitted to the sizes within so many doublings of the last.
const SPAN: u32 = 5;
/// An excess is measured to about 0.6, and models' slopes differ by about 0.4. The square of their ratio is the
/// weight of the expected slope in the fit.
const PRIOR_WEIGHT: f64 = 2.25;

/// A number of replicates of one size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub(super) size: u32,
    pub(super) replicates: u32,
}

impl Shape {
    pub(super) fn evaluations(self) -> u64 {
        u64::from(self.replicates) << self.size
    }
}

/// The excess at each size that was run.
#[derive(Clone, Debug)]
pub(super) struct History {
    excesses: [Option<f32>; LAST_SIZE as usize + 1],
    expected_slope: f64,
}

impl History {
    pub(super) fn new(expected_slope: f64) -> Self {
        Self { excesses: [None; _], expected_slope }
    }

    pub(super) fn record(&mut self, size: u32, excess: f64) {
        self.excesses[size as usize] = excess.is_finite().then_some(excess as f32);
    }

    /// The least-squares slope up to `size`, drawn towards the expected one while there is little to go by.
    pub(super) fn slope(&self, size: u32) -> f64 {
        let measured = |size: u32| Some((f64::from(size), f64::from(self.excesses[size as usize]?)));
        let pairs = (size.saturating_sub(SPAN)..=size).filter_map(measured);
        let mean_size = pairs.clone().map(|(size, _)| size).sum::<f64>() / pairs.clone().count().max(1) as f64;
        let (mut fall, mut weight) = (PRIOR_WEIGHT * self.expected_slope, PRIOR_WEIGHT);
        for (size, excess) in pairs {
            fall -= (size - mean_size) * excess;
            weight += (size - mean_size) * (size - mean_size);
        }
        (fall / weight).clamp(SLOPES[0], SLOPES[1])
    }
}

/// What larger shapes are expected to give, from the present one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast {
    pub(super) present: Shape,
    pub(super) excess: f64,
    pub(super) slope: f64,
    /// Whether a larger size keeps the points of the present one.
    pub(super) is_extensible: bool,
    pub(super) confidence: f64,
}

impl Forecast {
    /// Log2 of the half width over the tolerance.
    pub(super) fn miss(&self, shape: Shape) -> f64 {
        let doublings = f64::from(shape.size) - f64::from(self.present.size);
        let replicates = f64::from(shape.replicates);
        let factor = rough_student(self.confidence, replicates - 1.0);
        let optimism = if doublings > 0.0 { OPTIMISM } else { 0.0 };
        self.excess - self.slope * doublings - optimism + libm::log2(factor / libm::sqrt(replicates))
    }

    /// The evaluations that it takes to get to `shape`.
    pub(super) fn cost(&self, shape: Shape) -> u64 {
        let is_reused = self.is_extensible || shape.size == self.present.size;
        shape.evaluations() - if is_reused { self.present.evaluations() } else { 0 }
    }

    fn larger_shapes(&self) -> impl Iterator<Item = Shape> {
        (self.present.size..=LAST_SIZE).flat_map(move |size| {
            let fewest = match (size == self.present.size, self.is_extensible) {
                (true, _) => self.present.replicates + 1,
                (false, true) => self.present.replicates,
                (false, false) => FRESH_REPLICATES,
            };
            (fewest..=MOST_REPLICATES).map(move |replicates| Shape { size, replicates })
        })
    }

    /// The cheapest shape that should meet the tolerance, if the tables have one.
    pub(super) fn cheapest(&self) -> Option<Shape> {
        self.larger_shapes().filter(|&shape| self.miss(shape) <= 0.0).min_by_key(|&shape| self.cost(shape))
    }

    /// The evaluations still to come, even past the tables' end.
    pub(super) fn remaining(&self) -> f64 {
        let past_the_end = || {
            let last = Shape { size: LAST_SIZE, replicates: FIRST_REPLICATES };
            last.evaluations() as f64 * libm::exp2(self.miss(last) / self.slope)
        };
        self.cheapest().map_or_else(past_the_end, |shape| self.cost(shape) as f64)
    }

    /// The shape that `evaluations` more pay for with the narrowest interval, if that is narrower than the present.
    pub(super) fn best_within(&self, evaluations: u64) -> Option<Shape> {
        // The choice does not depend on the excess, which may be unknown.
        let miss = |shape: Shape| Self { excess: 0.0, ..*self }.miss(shape);
        let affordable = self.larger_shapes().filter(|&shape| self.cost(shape) <= evaluations);
        affordable.filter(|&shape| miss(shape) < miss(self.present)).min_by(|&a, &b| miss(a).total_cmp(&miss(b)))
    }
}

/// Student's quantile by the first terms of the Cornish-Fisher expansion, which is near enough to plan by.
fn rough_student(confidence: f64, freedom: f64) -> f64 {
    let z = inverse_normal(0.5 + confidence / 2.0);
    let square = z * z;
    let first = (square + 1.0) / 4.0;
    let second = (5.0 * square * square + 16.0 * square + 3.0) / 96.0;
    z * (1.0 + first / freedom + second / (freedom * freedom))
}
