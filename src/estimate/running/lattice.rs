//! Integration over a lattice.

use core::ops::Deref;

use crate::estimate::{Goal, Integrator};
use crate::{Lattice, LatticeSampler};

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
