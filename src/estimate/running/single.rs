//! Integration in `f32`, for processors that do `f64` in software.
//!
//! A point costs `f32` and integer steps alone. The sums pass through `f64` once for each replicate
//! and call, and the summary is worked out in `f64`.

use super::replicates::ReplicateSums;
use crate::base::few::Few;
use crate::estimate::model::failure::Halt;
use crate::estimate::model::{Model, OfPoint};
use crate::estimate::statistics::sum::SingleSum;
use crate::estimate::walk::walk;
use crate::estimate::{Integrator, Output, Run, SingleOutput, Status};
use crate::{Error, Point, PointSource, Quantity};

/// A point of the source `P` in `f32`: an array, or a slice.
type SinglePoint<P> = <<P as PointSource>::Point as Point>::Single;

/// An `f32` coordinate has this many values, so a larger net repeats its points.
const MAX_POINTS: u64 = 1 << 23;

impl<P: PointSource> Integrator<P> {
    /// [`Integrator::integrate`] with `f32` points and values, to at most 2^23 points a replicate.
    /// The half width allows 2^-23 of the mean of the integrand's absolute value for rounding.
    ///
    /// # Errors
    /// If a setting is out of range, or `f` returns NaN or an infinity.
    ///
    /// ```
    /// let estimate = prenet::Integrator::fixed::<2, 8>(7).integrate_f32(|[x, y]| x * y)?;
    /// assert!(estimate.interval().contains(&0.25));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn integrate_f32<S: SingleOutput>(
        self,
        f: impl FnMut(&SinglePoint<P>) -> S,
    ) -> Result<<S::Double as Output>::Estimates, Error> {
        let mut run = self.start::<S::Double>()?;
        run.advance_f32(u64::MAX, f)?;
        run.outcome()
    }
}

impl<P: PointSource, V: Output> Run<P, V> {
    /// [`Run::advance`] for an integrand as in [`Integrator::integrate_f32`].
    ///
    /// # Errors
    /// If `f` returns NaN or an infinity, or the run was advanced in `f64` before.
    pub fn advance_f32<S: SingleOutput<Double = V>>(
        &mut self,
        evaluations: u64,
        mut f: impl FnMut(&SinglePoint<P>) -> S,
    ) -> Result<Status, Error> {
        Quantity::Points.check(self.points(), 1, MAX_POINTS)?;
        self.replicate_sums.set_precision(true)?;
        self.last_size = self.last_size.min(self.integrator.size_within(MAX_POINTS));
        let mut model = OfPoint::<P::Point, _, ()>::new(|point: &SinglePoint<P>| Ok(f(point)));
        self.drive::<f32, _>(evaluations, &mut model, extend).map_err(Halt::into_error)
    }
}

fn extend<P: PointSource, V: Output>(
    replicate_sums: &mut ReplicateSums<V>,
    sampler: &mut P,
    (seed, replicate): (u64, u32),
    end: u64,
    model: &mut impl Model<f32, f32>,
) -> Result<(), Halt> {
    let randomization = replicate_sums.randomization(seed, replicate);
    let (tally, tails) = (&mut replicate_sums.tallies[replicate as usize], replicate_sums.tails.as_mut());
    let mut sums = V::Small::<SingleSum>::gather(tally.sums.as_ref().iter().map(|&sum| sum.into()));
    let (mut index, mut excess) = (tally.end as u32, tally.excess as f32);
    let result = walk::<_, f32>(sampler, randomization, tally.end..end, model, |source, own| {
        let values = own.values?.iter().copied().enumerate();
        let weighted = |i: usize, value: f32| source.offset_f32(i) + (value - source.offset_f32(i)) * own.weight;
        let terms = values.map(|(i, value)| (value, if source.is_weighted() { weighted(i, value) } else { value }));
        if let Some(((value, _), _)) = terms.clone().zip(sums.as_ref()).find(|((_, term), sum)| !sum.can_take(*term)) {
            return Err(Error::NotFinite { replicate, index: index.into(), value: value.into() }.into());
        }
        for (i, (((value, term), sum), tail)) in terms.zip(sums.as_mut()).zip(&mut *tails).enumerate() {
            sum.add(term + term * own.excess);
            tail.see_single(value, term);
            if source.is_weighted() {
                tail.shells.see_single(value - source.offset_f32(i), own.weight);
            }
        }
        #[cfg(feature = "serde")]
        replicate_sums.witness.see(replicate, index.into(), own.values?);
        (index, excess) = (index + 1, excess + own.excess);
        Ok(())
    });
    (tally.end, tally.excess) = (index.into(), excess.into());
    tally.sums.as_mut().iter_mut().zip(sums.as_ref()).for_each(|(sum, &single)| *sum = single.into());
    result
}
