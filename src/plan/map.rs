//! From a net's normals or uniforms to a model's inputs and their weights.
//!
//! Each step works on rows: one coordinate of several points side by side. A single point is rows of
//! one, so vectors change no sum's order and every platform gets the same bits.

use fearless_simd::Level;

use super::Plan;
use super::float::{FURTHEST, Float, LARGEST_EXPONENT, Real};
use super::layout::MAX_DIMENSION;
use crate::base::simd::dispatch;

/// Up to this dimension, sixteen points at a time take at most 8 KiB of stack. Past it, four take 32.
const NARROW: usize = 64;

/// The `prenet` command needs the kernels for `f32` too. Naming them here compiles them once, with the library.
#[cfg(all(feature = "search", target_arch = "x86_64", not(test)))]
#[allow(dead_code, reason = "it is there to be compiled, and the linker drops it")]
static KERNELS: fn() = || _ = core::hint::black_box(Plan::map_on_vectors::<f32> as *const ());

impl Plan<&[u32]> {
    /// Turns whole points of uniforms into inputs, and writes their weights.
    #[inline]
    pub(crate) fn map_uniforms(&self, points: &mut [f64], weights: &mut [f64]) {
        let level = crate::base::simd::level();
        if self.layout.normal {
            crate::points::normal::fast::invert_all(level, points);
        }
        self.map(level, points, weights);
    }

    /// Maps whole points in place, and writes a weight for each.
    #[inline]
    pub(crate) fn map<T: Float>(&self, level: Level, points: &mut [T], weights: &mut [T]) {
        let dimension = self.dimension();
        if self.layout.stretches == 0 && !self.mixes() {
            weights.fill(T::from(1.0));
        } else if !crate::base::simd::AVAILABLE || weights.len() < 4 {
            for (point, weight) in points.chunks_exact_mut(dimension).zip(weights) {
                [*weight] = self.map_rows(point.as_chunks_mut().0);
            }
        } else {
            self.map_on_vectors(level, points, weights);
        }
        self.limit(points);
        if let Some(steps) = self.layout.law_steps {
            T::step(steps)(*self, points);
        }
    }

    #[inline(never)]
    fn map_on_vectors<T: Float>(&self, level: Level, points: &mut [T], weights: &mut [T]) {
        if self.dimension() <= NARROW {
            dispatch!(level, _ => self.map_groups::<T, 16, NARROW>(points, weights));
        } else {
            dispatch!(level, _ => self.map_groups::<T, 4, MAX_DIMENSION>(points, weights));
        }
    }

    #[inline(always)]
    fn limit<T: Float>(&self, points: &mut [T]) {
        for point in points.chunks_exact_mut(self.dimension()).filter(|_| self.layout.has_limits) {
            for (x, [least, most]) in point.iter_mut().zip(self.limits()) {
                let (least, most) = (T::read(least), T::read(most));
                let raised = if *x < least { least } else { *x };
                *x = if raised > most { most } else { raised };
            }
        }
    }

    /// Whether any step reads more than the stretched coordinates.
    #[inline(always)]
    fn mixes(&self) -> bool {
        self.layout.reflections > 0 || self.layout.has_factor
    }

    #[inline(always)]
    fn map_groups<T: Float, const L: usize, const ROOM: usize>(&self, points: &mut [T], weights: &mut [T]) {
        let dimension = self.dimension();
        let rows = &mut [[T::ZERO; L]; ROOM][..dimension];
        for (group, weights) in points.chunks_mut(L * dimension).zip(weights.chunks_mut(L)) {
            self.copy::<T, L, true>(group, rows);
            weights.copy_from_slice(&self.map_rows(rows)[..weights.len()]);
            self.copy::<T, L, false>(group, rows);
        }
    }

    /// Copies each coordinate that the steps use from its point to its row, or back.
    #[inline(always)]
    fn copy<T: Float, const L: usize, const TO_ROWS: bool>(&self, group: &mut [T], rows: &mut [[T; L]]) {
        let dimension = rows.len();
        if self.mixes() && group.len() == L * dimension && dimension >= 4 {
            // The last square overlaps the one before it.
            for (lane, four) in (0..L).step_by(4).zip(group.chunks_exact_mut(4 * dimension)) {
                for first in (0..dimension).step_by(4).map(|first| first.min(dimension - 4)) {
                    copy_square::<T, L, TO_ROWS>(&mut four[first..], dimension, &mut rows[first..first + 4], lane);
                }
            }
            return;
        }
        let copy = |x: &mut T, entry: &mut T| if TO_ROWS { *entry = *x } else { *x = *entry };
        for (lane, point) in (0..L).zip(group.chunks_exact_mut(dimension)) {
            if self.mixes() {
                point.iter_mut().zip(&mut *rows).for_each(|(x, row)| copy(x, &mut row[lane]));
            } else {
                self.stretches::<T>().for_each(|it| copy(&mut point[it.coordinate], &mut rows[it.coordinate][lane]));
            }
        }
    }

    #[inline(always)]
    fn map_rows<T: Float, const L: usize>(&self, rows: &mut [[T; L]]) -> [T; L] {
        let weights = self.stretch(rows);
        self.reflect(rows);
        self.correlate(rows);
        weights
    }

    /// The weight is the normal density at z over that at y, times dz / dy.
    #[inline(always)]
    fn stretch<T: Float, const L: usize>(&self, rows: &mut [[T; L]]) -> [T; L] {
        let (mut weights, mut exponents) = ([T::from(1.0); L], [T::ZERO; L]);
        for stretch in self.stretches::<T>() {
            let Some(row) = rows.get_mut(stretch.coordinate) else { continue };
            for lane in 0..L {
                let (y, square) = (row[lane], row[lane] * row[lane]);
                let bend = stretch.cubic * square;
                let z = stretch.drift + y * (stretch.slope + bend);
                weights[lane] = weights[lane] * (stretch.slope + T::from(3.0) * bend);
                exponents[lane] = exponents[lane] + (square - z * z);
                row[lane] = z.within(FURTHEST);
            }
        }
        for lane in 0..L {
            weights[lane] = weights[lane] * (exponents[lane] * T::from(0.5)).within(LARGEST_EXPONENT).exp();
        }
        weights
    }

    /// Householder's reflections, one after another. Each pass also takes the next one's product.
    #[inline(always)]
    fn reflect<T: Float, const L: usize>(&self, rows: &mut [[T; L]]) {
        let mut reflections = self.reflections();
        let Some((mut scale, mut vector)) = reflections.next() else { return };
        let mut products = dot(vector, rows);
        for (next_scale, next_vector) in reflections {
            let amounts = add_scaled([T::ZERO; L], T::read(scale), products);
            products = [T::ZERO; L];
            for ((row, entry), next_entry) in rows.iter_mut().zip(vector).zip(next_vector) {
                *row = take_scaled(*row, T::read(entry), amounts);
                products = add_scaled(products, T::read(next_entry), *row);
            }
            (scale, vector) = (next_scale, next_vector);
        }
        let amounts = add_scaled([T::ZERO; L], T::read(scale), products);
        for (row, entry) in rows.iter_mut().zip(vector) {
            *row = take_scaled(*row, T::read(entry), amounts);
        }
    }

    /// From the last input up, each needs only normals that are still in place.
    #[inline(always)]
    fn correlate<T: Float, const L: usize>(&self, rows: &mut [[T; L]]) {
        let mut factor = self.factor();
        for i in (0..rows.len()).rev() {
            let Some((earlier, [row @ .., mean])) = factor.split_at_checked(factor.len().wrapping_sub(i + 2)) else {
                return;
            };
            rows[i] = add_scaled([T::read(mean); L], T::from(1.0), dot(row, rows));
            factor = earlier;
        }
    }
}

/// Four coordinates of four points, read whole before any is written, so that it becomes a few shuffles.
#[inline(always)]
fn copy_square<T: Float, const L: usize, const TO_ROWS: bool>(
    points: &mut [T],
    dimension: usize,
    rows: &mut [[T; L]],
    lane: usize,
) {
    let mut square = [[T::ZERO; 4]; 4];
    for (i, line) in square.iter_mut().enumerate() {
        line.copy_from_slice(if TO_ROWS { &points[i * dimension..][..4] } else { &rows[i][lane..lane + 4] });
    }
    for i in 0..4 {
        let line = if TO_ROWS { &mut rows[i][lane..lane + 4] } else { &mut points[i * dimension..][..4] };
        line.copy_from_slice(&[square[0][i], square[1][i], square[2][i], square[3][i]]);
    }
}

#[inline(always)]
fn dot<T: Float, const L: usize>(vector: &[Real], rows: &[[T; L]]) -> [T; L] {
    let mut sums = [T::ZERO; L];
    for (entry, row) in vector.iter().zip(rows) {
        sums = add_scaled(sums, T::read(entry), *row);
    }
    sums
}

#[inline(always)]
fn add_scaled<T: Float, const L: usize>(mut sums: [T; L], factor: T, row: [T; L]) -> [T; L] {
    for lane in 0..L {
        sums[lane] = sums[lane] + factor * row[lane];
    }
    sums
}

#[inline(always)]
fn take_scaled<T: Float, const L: usize>(mut sums: [T; L], factor: T, row: [T; L]) -> [T; L] {
    for lane in 0..L {
        sums[lane] = sums[lane] - factor * row[lane];
    }
    sums
}
