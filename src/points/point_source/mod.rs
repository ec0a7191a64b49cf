//! The one trait through which points are drawn, whatever makes them.

pub(crate) mod blocks;
#[cfg(feature = "alloc")]
mod boxed;
pub(crate) mod ends;
pub(crate) mod point;

#[cfg(feature = "alloc")]
pub use boxed::BoxedSource;
use ends::Ends;
pub use point::Point;

use crate::base::error::{exact_length, whole_points};
use crate::base::simd;
use crate::points::normal::{exact, fast, single};
use crate::{Error, Quantity, Seed};

/// Randomized points, drawn in order. The samplers of nets, scrambled nets, lattices and plans are
/// sources, and an [`Integrator`](crate::Integrator) or a simulator's streams can draw from any.
///
/// A source of your own needs the first six methods. It must keep these rules:
///
/// - A seed and an index decide a point, however the fills and seeks before it were cut.
/// - Over the seeds, each point is uniform on the unit cube. No coordinate is 0 or 1.
/// - A call that returns an error writes nothing and does not move the source.
///
/// ```
/// use prenet::{Error, Goal, Integrator, PointSource, Seed};
///
/// /// Halton's points in bases 2 and 3, under a random shift modulo 1.
/// struct Halton {
///     shift: [u64; 2],
///     index: u64,
/// }
///
/// /// The digits of `index` in reverse, behind the point.
/// fn radical_inverse(index: u64, base: u64) -> f64 {
///     if index == 0 { 0.0 } else { ((index % base) as f64 + radical_inverse(index / base, base)) / base as f64 }
/// }
///
/// impl PointSource for Halton {
///     type Point = [f64; 2];
///
///     fn dimension(&self) -> usize { 2 }
///     fn index(&self) -> u64 { self.index }
///     fn remaining(&self) -> u64 { (1 << 32) - self.index }
///
///     fn reseed(&mut self, seed: Seed) {
///         *self = Halton { shift: [seed.word(0), seed.word(1)], index: 0 };
///     }
///
///     fn seek(&mut self, index: u64) -> Result<(), Error> {
///         self.check_index(index)?;
///         self.index = index;
///         Ok(())
///     }
///
///     fn fill_f64(&mut self, points: &mut [f64]) -> Result<(), Error> {
///         self.check_fill(points.len())?;
///         for point in points.chunks_exact_mut(2) {
///             for ((x, base), shift) in point.iter_mut().zip([2, 3]).zip(self.shift) {
///                 let digits = (radical_inverse(self.index, base) * 2f64.powi(64)) as u64;
///                 *x = ((digits.wrapping_add(shift) >> 12) as f64 + 0.5) / 2f64.powi(52);
///             }
///             self.index += 1;
///         }
///         Ok(())
///     }
/// }
///
/// let halton = Halton { shift: [0; 2], index: 0 };
/// let estimate = Integrator::new(halton, 7, Goal::Absolute(1e-4)).integrate(|[x, y]| x * y)?;
/// assert!((estimate.mean - 0.25).abs() < 2e-4);
/// # Ok::<(), Error>(())
/// ```
pub trait PointSource {
    /// What an integrand borrows: `[f64; D]`, or `[f64]` for a dimension known only at run time.
    type Point: Point + ?Sized;

    /// The number of coordinates in a point.
    fn dimension(&self) -> usize;

    /// The index of the next point.
    fn index(&self) -> u64;

    /// The number of points left.
    fn remaining(&self) -> u64;

    /// Draws the randomization of `seed`, and goes back to point 0.
    fn reseed(&mut self, seed: Seed);

    /// Makes point `index` the next.
    ///
    /// # Errors
    /// If there is no such point.
    fn seek(&mut self, index: u64) -> Result<(), Error>;

    /// Writes the next points, one after another.
    ///
    /// # Errors
    /// Here and in every fill, if `points` is not whole points or is more than are left. A source
    /// with weights refuses the fills that would drop them.
    fn fill_f64(&mut self, points: &mut [f64]) -> Result<(), Error>;

    /// Writes the first 32 binary digits of each coordinate of the next points.
    fn fill_u32(&mut self, words: &mut [u32]) -> Result<(), Error> {
        blocks::fill_words_from_f64(self, words)
    }

    /// Writes the next points in `f32`, as the midpoints of their cells of width 2^-23.
    fn fill_f32(&mut self, points: &mut [f32]) -> Result<(), Error> {
        blocks::fill_f32_from_words(self, points, &mut |_| ())
    }

    /// Writes the next points through [`inverse_normal`](crate::transform::inverse_normal).
    fn fill_normal(&mut self, points: &mut [f64]) -> Result<(), Error> {
        self.fill_f64(points).map(|()| exact::invert_all(simd::level(), points))
    }

    /// Writes the next points through [`inverse_normal_fast`](crate::transform::inverse_normal_fast).
    fn fill_normal_fast(&mut self, points: &mut [f64]) -> Result<(), Error> {
        self.fill_f64(points).map(|()| fast::invert_all(simd::level(), points))
    }

    /// Writes the next points through [`inverse_normal_f32`](crate::transform::inverse_normal_f32).
    fn fill_normal_f32(&mut self, points: &mut [f32]) -> Result<(), Error> {
        let words = bytemuck::must_cast_slice_mut(points);
        self.fill_u32(words).map(|()| single::invert_all(simd::level(), words))
    }

    /// Whether the points have weights, as a [`Plan`](crate::Plan)'s do. They then need not be uniform,
    /// and the mean of `offset + (f(point) - offset) * weight` estimates the integral.
    fn is_weighted(&self) -> bool {
        false
    }

    /// Writes the next points and a weight for each. A source without weights writes ones.
    ///
    /// # Errors
    /// If `points` is not one point for each weight, or is more than are left.
    fn fill_weighted(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error> {
        exact_length(points.len(), weights.len().saturating_mul(self.dimension()))?;
        self.fill_f64(points).map(|()| weights.fill(1.0))
    }

    /// [`fill_weighted`](Self::fill_weighted), after `change` has moved the uniforms that the points are made of. An
    /// estimator warps its replicates and makes its probes this way. By default a source with weights has no uniforms to
    /// show, and does not call it.
    #[inline]
    fn fill_changed(
        &mut self,
        points: &mut [f64],
        weights: &mut [f64],
        change: &mut dyn FnMut(&mut [f64]),
    ) -> Result<(), Error> {
        self.fill_weighted(points, weights)?;
        if !self.is_weighted() {
            change(points);
        }
        Ok(())
    }

    /// The same in `f32`, where `change` gets the uniforms' first 32 digits.
    #[inline]
    fn fill_changed_f32(
        &mut self,
        points: &mut [f32],
        weights: &mut [f32],
        change: &mut dyn FnMut(&mut [u32]),
    ) -> Result<(), Error> {
        exact_length(points.len(), weights.len().saturating_mul(self.dimension()))?;
        if self.is_weighted() {
            return blocks::fill_weighted_f32_from_f64(self, points, weights);
        }
        blocks::fill_f32_from_words(self, points, change).map(|()| weights.fill(1.0))
    }

    /// Whether the points suit periodic models, as a lattice's do. An estimator's warp is then periodic too.
    fn is_periodic(&self) -> bool {
        false
    }

    /// Whether the points are turned so that the first uniform carries most of a model, as under a plan for normals.
    /// An estimator then warps the others less.
    fn is_rotated(&self) -> bool {
        false
    }

    /// What to take from a value of this output before weighting it, and to add back after.
    fn offset(&self, _output: usize) -> f64 {
        0.0
    }

    /// The [`offset`](Self::offset) in `f32`.
    fn offset_f32(&self, output: usize) -> f32 {
        self.offset(output) as f32
    }

    /// What the points may leave out of the integral of this output. An error bar allows for it.
    fn allowance(&self, _output: usize) -> f64 {
        0.0
    }

    /// Where a plan's points stop following their inputs' tails, as at a limit. An error bar allows for what the
    /// values show to lie there. Only a plan has any.
    fn ends(&self) -> Ends {
        Ends::default()
    }

    /// The first points are evenly spread when their number is a power of this. An integrator takes
    /// only such numbers.
    fn base(&self) -> u64 {
        2
    }

    /// A checksum of all that decides the points, given a seed. A saved run is resumed only on a source
    /// with the same one. The default knows only the shape, so replace it if you save runs.
    fn fingerprint(&self) -> u64 {
        crate::base::hash::checksum([self.dimension() as u64, total_points(self), self.base()])
    }

    /// The check that a fill of `len` coordinates starts with. It returns their number of points.
    ///
    /// # Errors
    /// If they are not whole points, or are more than are left.
    #[inline]
    fn check_fill(&self, len: usize) -> Result<usize, Error> {
        let count = whole_points(len, self.dimension())?;
        let remaining = self.remaining();
        if count as u64 <= remaining { Ok(count) } else { Err(Error::Exhausted { requested: count as u64, remaining }) }
    }

    /// The check that a seek starts with.
    ///
    /// # Errors
    /// If there is no point `index`.
    #[inline]
    fn check_index(&self, index: u64) -> Result<(), Error> {
        Quantity::Index.check(index, 0, total_points(self).saturating_sub(1))
    }
}

/// The number of points from the first to the last.
#[inline]
pub(crate) fn total_points(source: &(impl PointSource + ?Sized)) -> u64 {
    source.index().saturating_add(source.remaining())
}
