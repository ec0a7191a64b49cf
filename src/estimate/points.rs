//! What an integrator needs from a sampler.

use crate::{DynSampler, Error, Sampler, Seed, Source, Storage};

/// A [`Sampler`] or a [`DynSampler`], as an [`Integrator`](super::Integrator) sees it.
pub trait Points: sealed::Replicates<Self::Point> {
    /// What the integrand borrows: `[f64; D]`, or `[f64]`.
    type Point: ?Sized;
}

pub(super) mod sealed {
    use super::{Error, Seed};

    pub trait Replicates<P: ?Sized> {
        /// The dimension and the number of columns.
        fn shape(&self) -> (usize, u32);

        fn fingerprint(&self) -> u64;

        fn restart(&mut self, seed: Seed, index: u64) -> Result<(), Error>;

        fn fill(&mut self, out: &mut [f64]) -> Result<(), Error>;

        /// Visits the next `count` points, which must exist.
        fn visit(&mut self, count: u64, visit: impl FnMut(&P) -> Result<(), Error>) -> Result<(), Error>;
    }
}

macro_rules! delegate {
    () => {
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

        fn fill(&mut self, out: &mut [f64]) -> Result<(), Error> {
            self.fill_f64(out)
        }
    };
}

impl<const D: usize, N: Source> Points for Sampler<D, N> {
    type Point = [f64; D];
}

impl<const D: usize, N: Source> sealed::Replicates<[f64; D]> for Sampler<D, N> {
    delegate!();

    #[inline]
    fn visit(&mut self, count: u64, mut visit: impl FnMut(&[f64; D]) -> Result<(), Error>) -> Result<(), Error> {
        if crate::simd::AVAILABLE && count >= 128 && 16 * D <= BLOCK {
            return in_blocks(self, count, &mut [0.0; BLOCK], |block| {
                block.as_chunks().0.iter().try_for_each(&mut visit)
            });
        }
        (0..count).try_for_each(|_| visit(&self.draw()))
    }
}

/// Fills `room` with `count` points, a power of two at a time since those fills are the fastest.
#[inline]
fn in_blocks<P: Points>(
    sampler: &mut P,
    mut count: u64,
    room: &mut [f64],
    mut visit: impl FnMut(&[f64]) -> Result<(), Error>,
) -> Result<(), Error> {
    let dimension = sampler.shape().0;
    let Some(log2_most) = (room.len() / dimension).checked_ilog2() else {
        let requirement = "at most 128 (4096 with vector instructions) without `alloc`: use the batch form";
        return Err(Error::Invalid { name: "the dimension", value: dimension as f64, requirement, coordinate: None });
    };
    while count > 0 {
        let points = count.min(1 << log2_most);
        let block = &mut room[..points as usize * dimension];
        sampler.fill(block)?;
        visit(block)?;
        count -= points;
    }
    Ok(())
}

impl<N: Source, S: Storage<N::Word>> Points for DynSampler<N, S> {
    type Point = [f64];
}

/// The floats of a block on the stack, and so the limit of a run-time dimension without an allocator.
const BLOCK: usize = if crate::simd::AVAILABLE { 4096 } else { 128 };

impl<N: Source, S: Storage<N::Word>> sealed::Replicates<[f64]> for DynSampler<N, S> {
    delegate!();

    fn visit(&mut self, count: u64, mut visit: impl FnMut(&[f64]) -> Result<(), Error>) -> Result<(), Error> {
        let dimension = self.dimension();
        let block = &mut [0.0; BLOCK][..];
        #[cfg(feature = "alloc")]
        let block = if 32 * dimension > BLOCK { &mut alloc::vec![0.0; 32 * dimension][..] } else { block };
        in_blocks(self, count, block, |block| block.chunks_exact(dimension).try_for_each(&mut visit))
    }
}
