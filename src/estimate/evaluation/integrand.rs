//! The two forms of an integrand, behind one way to get its values.

use core::convert::Infallible;
use core::ops::DerefMut;

use crate::estimate::{Failure, Output, Points};
use crate::{PointSource, Seed};

pub(crate) trait Integrand<P: Points, V> {
    type Error;

    /// Hands `take` the values at the next `count` points, in order, each with the source and its point's
    /// weight. The sampler is randomized by `seed`.
    fn evaluate(
        &mut self,
        sampler: &mut P,
        seed: Seed,
        count: u64,
        take: impl FnMut(&P::Source, &V, f64) -> Result<(), Failure<Self::Error>>,
    ) -> Result<(), Failure<Self::Error>>;
}

/// A function of one point.
pub(crate) struct ByPoint<F>(pub(crate) F);

impl<P: Points, V, E, F: FnMut(&P::Point) -> Result<V, E>> Integrand<P, V> for ByPoint<F> {
    type Error = E;

    #[inline(always)]
    fn evaluate(
        &mut self,
        sampler: &mut P,
        _: Seed,
        count: u64,
        mut take: impl FnMut(&P::Source, &V, f64) -> Result<(), Failure<E>>,
    ) -> Result<(), Failure<E>> {
        sampler.visit(
            count,
            #[inline(always)]
            |source, point, weight| take(source, &(self.0)(point).map_err(Failure::Integrand)?, weight),
        )
    }
}

/// A function of a block of points, and the room for a block.
pub(crate) struct ByBatch<A, B, F> {
    pub(crate) points: A,
    pub(crate) values: B,
    pub(crate) f: F,
}

impl<P, V, A, B, F> Integrand<P, V> for ByBatch<A, B, F>
where
    P: Points,
    V: Output,
    A: DerefMut<Target = [f64]>,
    B: DerefMut<Target = [V]>,
    F: FnMut(&mut [f64], &mut [V]),
{
    type Error = Infallible;

    fn evaluate(
        &mut self,
        sampler: &mut P,
        _: Seed,
        mut count: u64,
        mut take: impl FnMut(&P::Source, &V, f64) -> Result<(), Failure<Infallible>>,
    ) -> Result<(), Failure<Infallible>> {
        // The caller's room has no place for weights. Without an allocator they limit a block.
        let source = sampler.source_mut();
        let weighted = source.is_weighted();
        #[cfg(feature = "alloc")]
        let weights =
            &mut alloc::vec![1.0; if weighted { count.min(self.values.len() as u64) as usize } else { 0 }][..];
        #[cfg(not(feature = "alloc"))]
        let weights = &mut [1.0; 64][..];
        let (dimension, most) = (source.dimension(), if weighted { weights.len() } else { usize::MAX });
        while count > 0 {
            let len = count.min(self.values.len().min(most) as u64) as usize;
            let (points, values) = (&mut self.points[..len * dimension], &mut self.values[..len]);
            if weighted {
                source.fill_weighted(points, &mut weights[..len])?;
            } else {
                source.fill_f64(points)?;
            }
            values.fill(V::zero());
            (self.f)(points, values);
            values
                .iter()
                .enumerate()
                .try_for_each(|(i, value)| take(source, value, if weighted { weights[i] } else { 1.0 }))?;
            count -= len as u64;
        }
        Ok(())
    }
}
