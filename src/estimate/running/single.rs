//! Integration in `f32`, for processors that do `f64` in software.
//!
//! A point costs `f32` and integer steps alone. The sums pass through `f64` once for each replicate
//! and call, and the summary is worked out in `f64`.

use super::replicates::ReplicateSums;
use crate::estimate::evaluation::points::single_term;
use crate::estimate::evaluation::value::sealed::{Few, SingleComponents};
use crate::estimate::statistics::sum::SingleSum;
use crate::estimate::{Integrator, Points, Run, SingleValue, Status, Value};
use crate::{Error, PointSource, Quantity, Seed};

/// An `f32` coordinate has this many values, so a larger net repeats its points.
const MAX_POINTS: u64 = 1 << 23;

impl<P: Points> Integrator<P> {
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
    pub fn integrate_f32<S: SingleValue>(
        self,
        f: impl FnMut(&P::SinglePoint) -> S,
    ) -> Result<<S::Double as Value>::Estimate, Error> {
        let mut run = self.start::<S::Double>()?;
        run.advance_f32(u64::MAX, f)?;
        run.outcome()
    }
}

impl<P: Points, V: Value> Run<P, V> {
    /// [`Run::advance`] for an integrand as in [`Integrator::integrate_f32`].
    ///
    /// # Errors
    /// If `f` returns NaN or an infinity, or the run was advanced in `f64` before.
    pub fn advance_f32<S: SingleValue<Double = V>>(
        &mut self,
        evaluations: u64,
        mut f: impl FnMut(&P::SinglePoint) -> S,
    ) -> Result<Status, Error> {
        Quantity::Points.check(self.points(), 1, MAX_POINTS)?;
        self.replicate_sums.set_precision(true)?;
        self.last_size = self.last_size.min(self.integrator.sampler.size_within(MAX_POINTS));
        self.drive(evaluations, |replicate_sums, sampler, replicate, end| {
            extend(replicate_sums, sampler, replicate, end, &mut f)
        })
    }
}

fn extend<P: Points, S: SingleValue>(
    replicate_sums: &mut ReplicateSums<S::Double>,
    sampler: &mut P,
    (seed, replicate): (u64, u32),
    end: u64,
    mut f: impl FnMut(&P::SinglePoint) -> S,
) -> Result<(), Error> {
    let (tally, tails) = (&mut replicate_sums.tallies[replicate as usize], replicate_sums.tails.as_mut());
    let mut sums = <S as SingleComponents>::Each::gather(tally.sums.as_ref().iter().map(|&sum| SingleSum::from(sum)));
    let mut index = tally.end as u32;
    sampler.restart(Seed::new(seed, replicate.into()), tally.end)?;
    let result = sampler.visit_single(end - tally.end, |source, point, weight| {
        let value = f(point);
        let terms =
            || value.components().iter().enumerate().map(|(i, &value)| (value, single_term(source, i, value, weight)));
        if let Some(((value, _), _)) = terms().zip(sums.as_ref()).find(|((_, term), sum)| !sum.can_take(*term)) {
            return Err(Error::NotFinite { replicate, index: index.into(), value: value.into() });
        }
        for (i, (((value, term), sum), tail)) in terms().zip(sums.as_mut()).zip(&mut *tails).enumerate() {
            sum.add(term);
            tail.see_single(value, term);
            if source.is_weighted() {
                tail.shells.see_single(value - source.offset_f32(i), weight);
            }
        }
        index += 1;
        Ok(())
    });
    tally.end = index.into();
    tally.sums.as_mut().iter_mut().zip(sums.as_ref()).for_each(|(sum, &single)| *sum = single.into());
    result
}
