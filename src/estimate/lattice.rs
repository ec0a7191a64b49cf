//! Integration over a lattice.

use core::ops::Deref;

use super::points::sealed::Replicates;
use super::points::{BLOCK, in_blocks};
use super::{Goal, Integrator, Points};
use crate::hash::checksum;
use crate::sampler::lane::Lane;
use crate::{Error, Lattice, LatticeSampler, Seed};

impl<S: Deref<Target = [u32]>> Lattice<S> {
    /// An integrator with a shift of this lattice for each replicate. A tolerance steps through its
    /// [`sizes`](Lattice::sizes). Every setting and every way of running it applies.
    ///
    /// ```
    /// use prenet::{Goal, Lattice};
    ///
    /// let lattice = Lattice::new(&[1, 19463], 1 << 16)?.tent();
    /// let estimate = lattice.integrator(7, Goal::Absolute(1e-6)).integrate(|x| (x[0] * x[1]).exp())?;
    /// assert!((estimate.mean - 1.3179021514544).abs() < 2e-6 && estimate.points < 1 << 16);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn integrator(&self, seed: u64, goal: Goal) -> Integrator<LatticeSampler<'_>> {
        Integrator::new(self.sampler(seed), seed, goal)
    }
}

impl Points for LatticeSampler<'_> {
    type Point = [f64];
    type SinglePoint = [f32];
}

fn visit_as<T: Lane + Default, E: From<Error>>(
    sampler: &mut LatticeSampler<'_>,
    count: u64,
    mut visit: impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    let dimension = sampler.dimension();
    in_blocks(dimension, count, BLOCK, |block| {
        sampler.fill(block)?;
        block.chunks_exact(dimension).try_for_each(&mut visit)
    })
}

impl Replicates<[f64], [f32]> for LatticeSampler<'_> {
    type Weighting = ();

    fn weighting(&self) {}

    #[inline]
    fn shape(&self) -> (usize, u32) {
        (self.dimension(), self.lattice.power().1)
    }

    #[inline]
    fn points_at(&self, size: u32) -> u64 {
        self.lattice.power().0.saturating_pow(size)
    }

    #[inline]
    fn size_reaching(&self, points: u64) -> u32 {
        self.lattice.sizes().take_while(|&size| size < points).count() as u32
    }

    #[inline]
    fn fingerprint(&self) -> u64 {
        let vector = self.lattice.vector().iter().map(|&generator| generator.into());
        checksum([self.lattice.points(), self.lattice.is_tent().into()].into_iter().chain(vector))
    }

    #[inline]
    fn restart(&mut self, seed: Seed, index: u64) -> Result<(), Error> {
        self.reseed(seed);
        self.seek(index)
    }

    #[inline]
    fn fill(&mut self, points: &mut [f64], _: &mut [f64]) -> Result<(), Error> {
        self.fill_f64(points)
    }

    fn visit<E: From<Error>>(&mut self, count: u64, mut f: impl FnMut(&[f64], f64) -> Result<(), E>) -> Result<(), E> {
        visit_as(self, count, |point| f(point, 1.0))
    }

    fn visit_single<E: From<Error>>(
        &mut self,
        count: u64,
        mut f: impl FnMut(&[f32], f32) -> Result<(), E>,
    ) -> Result<(), E> {
        visit_as(self, count, |point| f(point, 1.0))
    }
}
