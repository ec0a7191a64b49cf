//! Moving uniform points before they are used: a slight warp for replicates, and a strong pull outwards for probes.

use core::f64::consts::TAU;

use crate::base::hash::hash;
use crate::base::number::real::Float;
use crate::base::simd::{self, dispatch};
use crate::{PointSource, Seed};

/// The output of a seed that keys its warp. No shift, scramble or stream takes it.
const WARP_OUTPUT: u64 = u64::MAX - 3;
/// The most that a coordinate is stretched. At 1/4 a smooth model's error rose up to six times.
const MOST_STRETCH: f32 = 1.0 / 16.0;
/// Past so many coordinates each is stretched less, so that the product of their weights spreads no further.
const MOST_AT_FULL_STRETCH: usize = 16;
/// A rotation puts nearly all of a model in the first coordinate, and its net is fitted to that. A full stretch of the
/// others made the error 16 times as large, so they get this share of one.
const SHARE_PAST_ROTATION: f32 = 1.0 / 16.0;
/// A probe's distance to the nearer edge, as a share of 1/2, is a plain point's to this power. That is about three
/// times its normal score.
const PROBE_POWER: usize = 6;
/// A probe keeps so far from the edges, which is six deviations of a normal and within the reach of plain points.
const PROBE_MARGIN: f32 = 1.0 / (1 << 30) as f32;
const CELLS: f32 = (1u64 << u32::BITS) as f32;

/// A uniform coordinate: an `f64`, or the 32 digits of one.
pub(crate) trait Uniform: Copy + Default {
    /// What a move is worked out in. That of a word needs no software floats on a Cortex-M4F.
    type Real: Float;

    /// The way from the nearer edge to the coordinate, which is negative in the upper half. It keeps both tails whole.
    fn past_edge(self) -> Self::Real;

    fn moved_by(self, step: Self::Real) -> Self;

    /// u + a u (1 - u) for this `stretch` a, and its slope.
    fn bent(self, stretch: Self::Real) -> (Self, Self::Real);

    /// The coordinate that lies so far past an edge.
    fn at(past_edge: Self::Real) -> Self;
}

impl Uniform for f64 {
    type Real = f64;

    #[inline(always)]
    fn past_edge(self) -> f64 {
        self - if self < 0.5 { 0.0 } else { 1.0 }
    }

    #[inline(always)]
    fn moved_by(self, step: f64) -> f64 {
        self + step
    }

    #[inline(always)]
    fn bent(self, stretch: f64) -> (f64, f64) {
        let part = stretch * self;
        (self + part * (1.0 - self), (1.0 + stretch) - (part + part))
    }

    fn at(past_edge: f64) -> f64 {
        past_edge + if past_edge < 0.0 { 1.0 } else { 0.0 }
    }
}

impl Uniform for u32 {
    type Real = f32;

    #[inline(always)]
    fn past_edge(self) -> f32 {
        (self as i32 as f32 + 0.5) * (1.0 / CELLS)
    }

    #[inline(always)]
    fn moved_by(self, step: f32) -> u32 {
        /// Adding this leaves a step in the low bits of the float, rounded to the nearest 2^-27. That is finer than an
        /// `f32` point, and unlike a cast it vectorizes.
        const ROUNDER: f32 = 3.0 / 32.0;
        self.wrapping_add((step + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) << 5)
    }

    #[inline(always)]
    fn bent(self, stretch: f32) -> (u32, f32) {
        let past_edge = self.past_edge();
        let to_other_edge = 1f32.copysign(past_edge) - past_edge;
        (self.moved_by(stretch * (past_edge * to_other_edge)), 1.0 + stretch * (to_other_edge - past_edge))
    }

    fn at(past_edge: f32) -> u32 {
        (past_edge * CELLS) as i32 as u32
    }
}

/// One replicate's change of variables, x = u + a u (1 - u), with a random stretch a for each coordinate.
///
/// With a jump along an axis, the error of a net that was only shifted takes one of two values, so all replicates can
/// agree and be wrong. The warp puts the jump anywhere in its cell. Its weights undo it on average.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Warp {
    key: u32,
    dimension: usize,
    /// That of the first coordinate, and that of the others.
    most_stretches: [f32; 2],
    /// For points that suit periodic models, the change is x = u + a sin(2 pi u) / (2 pi), which keeps a model so.
    is_periodic: bool,
}

impl Warp {
    pub(crate) fn new(seed: Seed, source: &impl PointSource) -> Self {
        let dimension = source.dimension();
        let crowding = dimension.max(MOST_AT_FULL_STRETCH) as f32 / MOST_AT_FULL_STRETCH as f32;
        let most = MOST_STRETCH / libm::sqrtf(crowding);
        let most_stretches = if source.is_rotated() { [MOST_STRETCH, most * SHARE_PAST_ROTATION] } else { [most; 2] };
        Self { key: hash(seed.key, WARP_OUTPUT) as u32, dimension, most_stretches, is_periodic: source.is_periodic() }
    }

    /// A firmware works this out for every point, so the hash has 32 bits. Its constants are Wellons' `lowbias32`.
    #[inline(always)]
    pub(crate) fn stretch(&self, coordinate: usize) -> f32 {
        let mut random = self.key.wrapping_add(coordinate as u32).wrapping_mul(0x7feb_352d);
        random = (random ^ random >> 15).wrapping_mul(0x846c_a68b);
        random as i32 as f32 * (self.most_stretches[coordinate.min(1)] * (2.0 / CELLS))
    }

    /// Warps whole `points`, and writes each one's weight.
    #[cfg_attr(target_arch = "x86_64", inline(never))]
    pub(crate) fn apply<U: Uniform>(&self, points: &mut [U], weights: &mut [U::Real]) {
        weights.fill(Float::ONE);
        if self.is_periodic {
            return self.apply_strips::<U, 1>(0, points, weights, |uniform, stretch| {
                let [height, slope] = wave(uniform.past_edge());
                (uniform.moved_by(stretch * height), U::Real::ONE + stretch * slope)
            });
        }
        // The strips fix the order of the weights' product, so every processor takes the same ones.
        dispatch!(simd::level(), _ => {
            self.apply_strips::<U, 4>(0, points, weights, U::bent);
            self.apply_strips::<U, 2>(self.dimension / 4 * 4, points, weights, U::bent);
            self.apply_strips::<U, 1>(self.dimension / 2 * 2, points, weights, U::bent);
        });
    }

    /// Warps `WIDTH` coordinates at a time from the `first` on, while there are so many.
    #[inline(always)]
    fn apply_strips<U: Uniform, const WIDTH: usize>(
        &self,
        first: usize,
        points: &mut [U],
        weights: &mut [U::Real],
        warped: impl Fn(U, U::Real) -> (U, U::Real),
    ) {
        for first in (first..(self.dimension + 1).saturating_sub(WIDTH)).step_by(WIDTH) {
            let stretches: [U::Real; WIDTH] = simd::lanes!(lane => Float::from_f32(self.stretch(first + lane)));
            for (point, weight) in points.chunks_exact_mut(self.dimension).zip(&mut *weights) {
                let Some(strip) = point[first..].first_chunk_mut::<WIDTH>() else { return };
                let own: [(U, U::Real); WIDTH] = simd::lanes!(lane => warped(strip[lane], stretches[lane]));
                *strip = simd::lanes!(lane => own[lane].0);
                *weight = *weight
                    * match own[..] {
                        [a, b, c, d] => (a.1 * c.1) * (b.1 * d.1),
                        [a, b] => a.1 * b.1,
                        _ => own[0].1,
                    };
            }
        }
    }
}

/// sin(2 pi u) / (2 pi) and its slope, by the series of an eighth of the angle and three doublings.
#[inline(always)]
fn wave<T: Float>(past_edge: T) -> [T; 2] {
    /// The next term of the series is under 1e-17.
    const TERMS: u32 = 7;
    let turn = T::from_f64(TAU);
    let angle = past_edge * turn / T::from_u32(8);
    let series = |odd: u32| {
        let factor = |k: u32| angle * angle / T::from_u32((2 * k + odd) * (2 * k + odd - 1));
        (1..=TERMS).rev().fold(T::ONE, |sum, k| T::ONE - factor(k) * sum)
    };
    let (mut sine, mut cosine) = (angle * series(1), series(0));
    for _ in 0..3 {
        (sine, cosine) = ((sine + sine) * cosine, T::ONE - (sine + sine) * sine);
    }
    [sine / turn, cosine]
}

/// The probability that a plain point lies as far out on one side as this `share` of the probes do.
pub(crate) fn plain_share<T: Float>(share: T) -> T {
    (0..PROBE_POWER).fold(T::HALF, |product, _| product * (share + share))
}

/// Turns plain points into probes.
pub(crate) fn move_outwards<U: Uniform>(points: &mut [U]) {
    for uniform in points {
        let past_edge = uniform.past_edge();
        let distance = plain_share(past_edge.abs()).max(Float::from_f32(PROBE_MARGIN));
        *uniform = U::at(if past_edge < Float::ZERO { U::Real::ZERO - distance } else { distance });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::uniform;

    fn warp(seed: u64, dimension: usize) -> Warp {
        let net = crate::tables::runtime::sequence(dimension).unwrap();
        Warp::new(seed.into(), &crate::DynSampler::with_net(net, 0, [0; 50]).unwrap())
    }

    #[test]
    fn points_and_weights_follow_the_formulas() {
        for (dimension, is_periodic) in [(1, false), (4, false), (7, false), (50, false), (3, true)] {
            let warp = Warp { is_periodic, ..warp(dimension as u64, dimension) };
            let words: Vec<u32> = (0..20 * dimension as u64).map(|i| (uniform(1, i) * 2f64.powi(32)) as u32).collect();
            let plain: Vec<f64> = words.iter().map(|&word| (f64::from(word) + 0.5) / 2f64.powi(32)).collect();
            let (mut points, mut weights, mut words, mut singles) = (plain.clone(), [9.0; 20], words, [9.0; 20]);
            warp.apply(&mut points, &mut weights);
            warp.apply(&mut words, &mut singles);
            for (i, point) in plain.chunks(dimension).enumerate() {
                let mut weight = 1.0;
                for (j, &u) in point.iter().enumerate() {
                    let a = f64::from(warp.stretch(j));
                    let x = u + a * if is_periodic { (TAU * u).sin() / TAU } else { u * (1.0 - u) };
                    weight *= 1.0 + a * if is_periodic { (TAU * u).cos() } else { 1.0 - 2.0 * u };
                    assert!(a.abs() <= 1.0 / 16.0 && (points[i * dimension + j] - x).abs() < 3e-16);
                    assert!((f64::from(words[i * dimension + j]) / 2f64.powi(32) - x).abs() < 2e-8);
                }
                assert!((weights[i] - weight).abs() < 1e-14);
                assert!((f64::from(singles[i]) - weights[i]).abs() < 1e-6);
            }
        }
    }

    #[test]
    fn the_outermost_points_stay_inside() {
        for seed in 0..100 {
            let mut words: Vec<u32> = (0..200).flat_map(|cell| [cell, u32::MAX - cell]).collect();
            warp(seed, 2).apply(&mut words, &mut [0.0; 200]);
            assert!(words.chunks(2).all(|pair| pair[0] < 256 && pair[1] > u32::MAX - 256));
        }
    }
}
