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
        for _ in 0..count {
            visit(&self.draw())?;
        }
        Ok(())
    }
}

impl<N: Source, S: Storage<N::Word>> Points for DynSampler<N, S> {
    type Point = [f64];
}

/// The floats on the stack for a run-time dimension, and so its limit without an allocator.
const BLOCK: usize = if crate::simd::AVAILABLE { 2048 } else { 128 };

impl<N: Source, S: Storage<N::Word>> sealed::Replicates<[f64]> for DynSampler<N, S> {
    delegate!();

    fn visit(&mut self, mut count: u64, mut visit: impl FnMut(&[f64]) -> Result<(), Error>) -> Result<(), Error> {
        let dimension = self.dimension();
        let block = &mut [0.0; BLOCK][..];
        #[cfg(feature = "alloc")]
        let block = if 32 * dimension > BLOCK { &mut alloc::vec![0.0; 32 * dimension][..] } else { block };
        if block.len() < dimension {
            let requirement = "at most 128 (2048 with vector instructions) without `alloc`: use the batch form";
            return Err(Error::Invalid { name: "the dimension", value: dimension as f64, requirement });
        }
        while count > 0 {
            let points = count.min((block.len() / dimension) as u64);
            let block = &mut block[..points as usize * dimension];
            self.fill_f64(block)?;
            block.chunks_exact(dimension).try_for_each(&mut visit)?;
            count -= points;
        }
        Ok(())
    }
}
