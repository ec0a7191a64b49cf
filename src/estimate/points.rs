//! What an integrator needs from a sampler.

use crate::{DynSampler, Error, Sampler, Seed, Source, Storage};

/// A [`Sampler`], a [`DynSampler`], a [`Plan`](crate::Plan) or a [`Lattice`](crate::Lattice),
/// as an [`Integrator`](super::Integrator) sees it.
pub trait Points: sealed::Replicates<Self::Point, Self::SinglePoint> {
    /// What the integrand borrows: `[f64; D]`, or `[f64]`.
    type Point: ?Sized;
    /// The same in `f32`.
    type SinglePoint: ?Sized;
}

pub(super) mod sealed {
    use super::{Error, Seed};

    /// How a value and its point's weight make a term of the sum.
    pub trait Weighting: Copy + Send + Sync {
        const WEIGHTED: bool;

        /// How far a coordinate may be from the one that its weight is for.
        fn input_error(self) -> f64 {
            0.0
        }

        fn term(self, output: usize, value: f64, weight: f64) -> f64;

        fn single_term(self, output: usize, value: f32, weight: f32) -> f32;
    }

    pub trait Replicates<P: ?Sized, Single: ?Sized> {
        type Weighting: Weighting;

        fn weighting(&self) -> Self::Weighting;

        /// The dimension and the largest size. A net's size is its number of columns.
        fn shape(&self) -> (usize, u32);

        #[inline(always)]
        fn points_at(&self, size: u32) -> u64 {
            1 << size
        }

        /// The first size with at least so many points, or one past the largest.
        #[inline(always)]
        fn size_reaching(&self, points: u64) -> u32 {
            u64::BITS - points.saturating_sub(1).leading_zeros()
        }

        /// The last size with at most so many points, of which there is at least one.
        #[inline(always)]
        fn size_within(&self, points: u64) -> u32 {
            self.size_reaching(points + 1).saturating_sub(1).min(self.shape().1)
        }

        fn fingerprint(&self) -> u64;

        fn restart(&mut self, seed: Seed, index: u64) -> Result<(), Error>;

        /// `weights` is left alone unless the points have some.
        fn fill(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error>;

        /// Visits the next `count` points, which must exist, with their weights.
        fn visit<E: From<Error>>(&mut self, count: u64, visit: impl FnMut(&P, f64) -> Result<(), E>) -> Result<(), E>;

        fn visit_single<E: From<Error>>(
            &mut self,
            count: u64,
            visit: impl FnMut(&Single, f32) -> Result<(), E>,
        ) -> Result<(), E>;
    }
}

/// A sampler's points have no weights.
impl sealed::Weighting for () {
    const WEIGHTED: bool = false;

    #[inline(always)]
    fn term(self, _: usize, value: f64, _: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn single_term(self, _: usize, value: f32, _: f32) -> f32 {
        value
    }
}

/// The floats of a block on the stack, and so the limit of a run-time dimension without an allocator.
pub(super) const BLOCK: usize = if crate::simd::AVAILABLE { 4096 } else { 128 };

/// Hands `work` room for whole points, `count` in all. It goes a power of two at a time, at most
/// `most`, since those fills are the fastest.
#[inline]
pub(super) fn in_blocks<T: Copy + Default, E: From<Error>>(
    dimension: usize,
    mut count: u64,
    most: usize,
    mut work: impl FnMut(&mut [T]) -> Result<(), E>,
) -> Result<(), E> {
    let room = &mut [T::default(); BLOCK][..];
    #[cfg(feature = "alloc")]
    let room = if 32 * dimension > BLOCK { &mut alloc::vec![T::default(); 32 * dimension][..] } else { room };
    let Some(log2_most) = (room.len() / dimension).min(most).checked_ilog2() else {
        return Err(too_wide(dimension).into());
    };
    while count > 0 {
        let points = count.min(1 << log2_most);
        work(&mut room[..points as usize * dimension])?;
        count -= points;
    }
    Ok(())
}

pub(super) fn too_wide(dimension: usize) -> Error {
    let requirement = "at most 128 (4096 with vector instructions) without `alloc`: use the batch form, or a sampler";
    Error::Invalid { name: "the dimension", value: dimension as f64, requirement, coordinate: None }
}

macro_rules! delegate {
    () => {
        type Weighting = ();

        fn weighting(&self) {}

        fn shape(&self) -> (usize, u32) {
            (self.dimension(), self.log2_points())
        }

        fn fingerprint(&self) -> u64 {
            Self::fingerprint(self)
        }

        fn restart(&mut self, seed: Seed, index: u64) -> Result<(), Error> {
            self.reseed(seed);
            self.seek(index)
        }

        fn fill(&mut self, points: &mut [f64], _: &mut [f64]) -> Result<(), Error> {
            self.fill_f64(points)
        }
    };
}

impl<const D: usize, N: Source> Points for Sampler<D, N> {
    type Point = [f64; D];
    type SinglePoint = [f32; D];
}

macro_rules! visit_arrays {
    ($name:ident, $float:ident, $fill:ident) => {
        #[inline]
        fn $name<E: From<Error>>(
            &mut self,
            count: u64,
            mut visit: impl FnMut(&[$float; D], $float) -> Result<(), E>,
        ) -> Result<(), E> {
            if crate::simd::AVAILABLE && count >= 128 && 16 * D <= BLOCK {
                return in_blocks(D, count, BLOCK, |block| {
                    self.$fill(block)?;
                    block.as_chunks().0.iter().try_for_each(|point| visit(point, 1.0))
                });
            }
            (0..count).try_for_each(|_| visit(&self.draw(), 1.0))
        }
    };
}

impl<const D: usize, N: Source> sealed::Replicates<[f64; D], [f32; D]> for Sampler<D, N> {
    delegate!();
    visit_arrays!(visit, f64, fill_f64);
    visit_arrays!(visit_single, f32, fill_f32);
}

impl<N: Source, S: Storage<N::Word>> Points for DynSampler<N, S> {
    type Point = [f64];
    type SinglePoint = [f32];
}

macro_rules! visit_slices {
    ($name:ident, $float:ident, $fill:ident) => {
        fn $name<E: From<Error>>(
            &mut self,
            count: u64,
            mut visit: impl FnMut(&[$float], $float) -> Result<(), E>,
        ) -> Result<(), E> {
            let dimension = self.dimension();
            in_blocks(dimension, count, BLOCK, |block| {
                self.$fill(block)?;
                block.chunks_exact(dimension).try_for_each(|point| visit(point, 1.0))
            })
        }
    };
}

impl<N: Source, S: Storage<N::Word>> sealed::Replicates<[f64], [f32]> for DynSampler<N, S> {
    delegate!();
    visit_slices!(visit, f64, fill_f64);
    visit_slices!(visit_single, f32, fill_f32);
}
