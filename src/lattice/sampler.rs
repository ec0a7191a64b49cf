//! Shifted points of a lattice.
//!
//! A coordinate is `multiple * step + shift` in 64 wrapping digits, so no point depends on the one
//! before, and a sampler has no state but its seed and its index.

use core::ops::Deref;

use fearless_simd::dispatch;

use super::Lattice;
use crate::error::whole_points;
use crate::sampler::lane::Lane;
use crate::transform::normal::{exact, fast, single};
use crate::{Error, Quantity, Seed, simd};

/// The most coordinates in a [`Row`].
const WIDTH: usize = if simd::AVAILABLE { 256 } else { 8 };

/// The points of a [`Lattice`] under one shift. It needs no storage, whatever the dimension.
///
/// Fills of any length and seeks give the same bits. Long fills are much faster for each point.
///
/// ```
/// let lattice = prenet::Lattice::new(&[1, 5], 8)?;
/// let (mut sampler, mut points) = (lattice.sampler(7), [0.0; 2 * 8]);
/// sampler.fill_f64(&mut points)?;
/// assert_eq!((points[2] - points[0]).abs(), 0.5); // the first two are a lattice too
/// assert_eq!(sampler.remaining(), 0);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LatticeSampler<'a> {
    pub(crate) lattice: Lattice<&'a [u32]>,
    seed: Option<Seed>,
    index: u64,
}

impl<S: Deref<Target = [u32]>> Lattice<S> {
    /// The points under the shift of a `u64` or a [`Seed`], which takes all 64 digits of that rule.
    #[inline]
    pub fn sampler(&self, seed: impl Into<Seed>) -> LatticeSampler<'_> {
        LatticeSampler { lattice: self.view(), seed: Some(seed.into()), index: 0 }
    }

    /// The points as they are. The first is at a corner of the cube, and a mean over them is biased.
    #[inline]
    pub fn unshifted(&self) -> LatticeSampler<'_> {
        LatticeSampler { lattice: self.view(), seed: None, index: 0 }
    }
}

impl LatticeSampler<'_> {
    /// The number of coordinates in a point.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.lattice.dimension()
    }

    /// The index of the next point.
    #[inline]
    pub fn index(&self) -> u64 {
        self.index
    }

    /// The number of points left.
    #[inline]
    pub fn remaining(&self) -> u64 {
        self.lattice.points() - self.index
    }

    /// Draws a new shift from a `u64` or a [`Seed`], and goes back to point 0.
    #[inline]
    pub fn reseed(&mut self, seed: impl Into<Seed>) {
        (self.seed, self.index) = (Some(seed.into()), 0);
    }

    /// Makes point `index` the next.
    ///
    /// # Errors
    /// If the lattice has no such point. The sampler then stays where it was.
    #[inline]
    pub fn seek(&mut self, index: u64) -> Result<(), Error> {
        Quantity::Index.check(index, 0, self.lattice.points() - 1)?;
        self.index = index;
        Ok(())
    }

    /// Writes the next points, one after another. A coordinate is the midpoint of its cell of width
    /// 2^-52, so it is never 0 or 1. Unless n is a power of two, i a / n is good to n 2^-63.
    ///
    /// # Errors
    /// If `out` is not whole points, or is more than the lattice has left. Nothing is then written.
    #[inline]
    pub fn fill_f64(&mut self, out: &mut [f64]) -> Result<(), Error> {
        self.fill(out)
    }

    /// As [`fill_f64`](Self::fill_f64), with the midpoints of cells of width 2^-23.
    #[inline]
    pub fn fill_f32(&mut self, out: &mut [f32]) -> Result<(), Error> {
        self.fill(out)
    }

    /// As [`fill_f64`](Self::fill_f64), with the first 32 digits of each coordinate.
    #[inline]
    pub fn fill_u32(&mut self, out: &mut [u32]) -> Result<(), Error> {
        self.fill(out)
    }

    /// As [`fill_f64`](Self::fill_f64), then through [`inverse_normal`](crate::transform::inverse_normal).
    #[inline]
    pub fn fill_normal(&mut self, out: &mut [f64]) -> Result<(), Error> {
        self.fill(out).map(|()| exact::invert_all(simd::level(), out))
    }

    /// As [`fill_f64`](Self::fill_f64), then through [`inverse_normal_fast`](crate::transform::inverse_normal_fast).
    #[inline]
    pub fn fill_normal_fast(&mut self, out: &mut [f64]) -> Result<(), Error> {
        self.fill(out).map(|()| fast::invert_all(simd::level(), out))
    }

    /// As [`fill_u32`](Self::fill_u32), then through [`inverse_normal_f32`](crate::transform::inverse_normal_f32).
    #[inline]
    pub fn fill_normal_f32(&mut self, out: &mut [f32]) -> Result<(), Error> {
        let words = bytemuck::must_cast_slice_mut(out);
        self.fill(words).map(|()| single::invert_all(simd::level(), words))
    }

    pub(crate) fn fill<T: Lane>(&mut self, out: &mut [T]) -> Result<(), Error> {
        let (count, remaining) = (whole_points(out.len(), self.dimension())?, self.remaining());
        if count as u64 > remaining {
            return Err(Error::Exhausted { requested: count as u64, remaining });
        }
        dispatch!(simd::level(), _ => {
            for first in (0..self.dimension()).step_by(WIDTH) {
                self.write(&self.row(first, count), out.get_mut(first..).unwrap_or_default(), count);
            }
        });
        self.index += count as u64;
        Ok(())
    }

    /// The row for the coordinates from `first`, no longer than a fill of `count` points can use.
    #[inline(always)]
    fn row(&self, first: usize, count: usize) -> Row {
        let (generators, base) = (&self.lattice.vector()[first..], self.lattice.power().0);
        let width = generators.len().min(WIDTH);
        let room = (WIDTH / self.dimension()).min(count / 4).max(1) as u64;
        let points = if base > 1 && base <= room { base.pow(room.ilog(base)) } else { room } as usize;
        let mut row = Row { width, points, steps: [0; WIDTH], starts: [0; WIDTH] };
        for (j, &generator) in generators[..width].iter().enumerate() {
            row.steps[j] = self.lattice.step(generator);
            row.starts[j] = self.seed.map_or(0, |seed| seed.word(first + j));
        }
        for point in 1..points {
            let multiple = u64::from(self.lattice.multiple(point as u32));
            for (j, lane) in (point * width..(point + 1) * width).enumerate() {
                row.steps[lane] = row.steps[j];
                row.starts[lane] = row.starts[j].wrapping_add(multiple.wrapping_mul(row.steps[j]));
            }
        }
        row
    }

    /// Writes the row's coordinates of the next `count` points, a run of points at a time.
    #[inline(always)]
    fn write<T: Lane>(&self, row: &Row, out: &mut [T], count: usize) {
        let (base, mut done) = (self.lattice.power().0, 0);
        // Multiples add up as long as no digit of the index carries.
        let (is_aligned, period) = if base <= row.points as u64 { (true, row.points as u64) } else { (false, base) };
        let mut place = self.index % period;
        while done < count {
            let skipped = if is_aligned { place as usize } else { 0 };
            let len = (period - place).min(row.points.min(count - done) as u64) as usize;
            let multiple = self.lattice.multiple((self.index + done as u64 - skipped as u64) as u32);
            let out = &mut out[done * self.dimension()..][..len * row.width];
            if self.lattice.is_tent() {
                row.write(skipped, multiple, out, |word| word << 1 ^ (word as i64 >> 63) as u64);
            } else {
                row.write(skipped, multiple, out, |word| word);
            }
            (done, place) = (done + len, if place + len as u64 == period { 0 } else { place + len as u64 });
        }
    }
}

/// Up to [`WIDTH`] coordinates of the first few points, side by side, so that vectors are full in any dimension.
struct Row {
    width: usize,
    points: usize,
    steps: [u64; WIDTH],
    starts: [u64; WIDTH],
}

impl Row {
    /// Writes the points after the first `skipped`, each moved on by `multiple` steps.
    #[inline(always)]
    fn write<T: Lane>(&self, skipped: usize, multiple: u32, out: &mut [T], map: impl Fn(u64) -> u64) {
        let lanes = self.steps[skipped * self.width..].iter().zip(&self.starts[skipped * self.width..]);
        for (out, (step, start)) in out.iter_mut().zip(lanes) {
            *out = T::from_word(map(step.wrapping_mul(multiple.into()).wrapping_add(*start)));
        }
    }
}
