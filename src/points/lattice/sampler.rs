//! Shifted points of a lattice.
//!
//! A coordinate is `multiple * step + shift` in 64 wrapping digits, so no point depends on the one
//! before, and a sampler has no state but its seed and its index. Long fills go through `tile`.

use core::ops::Deref;

use fearless_simd::Simd;

use super::Lattice;
use super::fraction::Fraction;
use super::tile::{ROW, Tile};
use crate::base::hash::checksum;
use crate::base::number::lane::Lane;
use crate::base::simd;
use crate::base::simd::dispatch;
use crate::{Error, PointSource, Seed};

/// The points of a [`Lattice`] under one shift, as a [`PointSource`]. It needs no storage, whatever the dimension.
///
/// In `f64` a coordinate is the midpoint of its cell of width 2^-52. Unless n is a power of two, i a / n is good to n 2^-63.
///
/// Fills of any length and seeks give the same bits. Long fills are much faster for each point.
///
/// ```
/// use prenet::{Lattice, PointSource};
///
/// let lattice = Lattice::new(&[1, 5], 8)?;
/// let (mut sampler, mut points) = (lattice.sampler(7), [0.0; 2 * 8]);
/// sampler.fill_f64(&mut points)?;
/// assert_eq!((points[2] - points[0]).abs(), 0.5); // the first two are a lattice too
/// assert_eq!(sampler.remaining(), 0);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LatticeSampler<'a> {
    lattice: Lattice<&'a [u32]>,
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
    fn fill<T: Lane>(&mut self, out: &mut [T]) -> Result<(), Error> {
        let count = self.check_fill(out.len())?;
        if !simd::AVAILABLE || count < 4 || out.len() < 64 {
            self.write_singly(out);
        } else {
            self.write_on_vectors(count, out);
        }
        self.index += count as u64;
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn write_on_vectors<T: Lane>(&self, count: usize, out: &mut [T]) {
        if self.half_words_suffice::<T>() {
            dispatch!(simd::level(), simd => self.write_by_tiles::<T, u32, _>(simd, count, out));
        } else {
            dispatch!(simd::level(), simd => self.write_by_tiles::<T, u64, _>(simd, count, out));
        }
    }

    /// The steps of 2^k points end within 32 digits, so no later digit carries. The tent map uses up one digit.
    #[inline(always)]
    fn half_words_suffice<T: Lane>(&self) -> bool {
        T::DIGITS + u32::from(self.lattice.is_tent()) <= 32 && self.lattice.points().is_power_of_two()
    }

    #[inline(always)]
    fn write_by_tiles<T: Lane, W: Fraction, S: Simd>(&self, simd: S, count: usize, out: &mut [T]) {
        let mut tile = Tile::<W>::new(self.lattice, count);
        for first in (0..self.dimension()).step_by(ROW) {
            tile.load(first, self.seed);
            tile.write(simd, self.index, count, &mut out[first..]);
        }
    }

    /// A coordinate at a time, so that each step and shift is worked out once.
    #[inline(always)]
    fn write_singly<T: Lane>(&self, out: &mut [T]) {
        let lattice = &self.lattice;
        for (j, &generator) in lattice.vector().iter().enumerate() {
            let (step, shift) = (lattice.step(generator), self.seed.map_or(0, |seed| seed.word(j)));
            let (mut index, mut place) = (self.index as u32, j);
            while let Some(out) = out.get_mut(place) {
                let word = step.wrapping_mul(lattice.multiple(index).into()).wrapping_add(shift);
                *out = T::from_word(if lattice.is_tent() { word.tent() } else { word });
                (index, place) = (index.wrapping_add(1), place + lattice.dimension());
            }
        }
    }
}

impl PointSource for LatticeSampler<'_> {
    type Point = [f64];

    #[inline]
    fn dimension(&self) -> usize {
        self.lattice.dimension()
    }

    #[inline]
    fn index(&self) -> u64 {
        self.index
    }

    #[inline]
    fn remaining(&self) -> u64 {
        self.lattice.points() - self.index
    }

    #[inline]
    fn reseed(&mut self, seed: Seed) {
        (self.seed, self.index) = (Some(seed), 0);
    }

    #[inline]
    fn seek(&mut self, index: u64) -> Result<(), Error> {
        self.check_index(index).map(|()| self.index = index)
    }

    #[inline]
    fn fill_f64(&mut self, out: &mut [f64]) -> Result<(), Error> {
        self.fill(out)
    }

    #[inline]
    fn fill_f32(&mut self, out: &mut [f32]) -> Result<(), Error> {
        self.fill(out)
    }

    #[inline]
    fn fill_u32(&mut self, out: &mut [u32]) -> Result<(), Error> {
        self.fill(out)
    }

    #[inline]
    fn is_periodic(&self) -> bool {
        !self.lattice.is_tent()
    }

    #[inline]
    fn base(&self) -> u64 {
        self.lattice.power().0
    }

    #[inline]
    fn fingerprint(&self) -> u64 {
        let vector = self.lattice.vector().iter().map(|&generator| generator.into());
        checksum([self.lattice.points(), self.lattice.is_tent().into()].into_iter().chain(vector))
    }
}
