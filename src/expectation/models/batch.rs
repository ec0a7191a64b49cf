//! A model that takes many points at once.

use alloc::vec;
use alloc::vec::Vec;

use super::{Failure, Halt, InputPoints, Meter, Model, Run};
use crate::{Error, PointSource};

/// A call's points, and its values, take at most about 32 MiB each.
const MOST_NUMBERS: usize = 1 << 22;
/// A call may have so many points whatever their size. The first has no more, since the outputs are not known.
const SAFE_POINTS: usize = 384;

/// A function of many points that returns each one's outputs in turn.
pub(crate) struct OfBatch<F> {
    pub(crate) function: F,
    pub(crate) most_points: usize,
    /// 0 until the first call.
    pub(crate) outputs: usize,
}

impl<F> OfBatch<F> {
    /// The most points in the next call.
    pub(crate) fn points_a_call(&self, dimension: usize) -> usize {
        let by_memory = if self.outputs == 0 { 0 } else { MOST_NUMBERS / self.outputs.max(dimension) };
        by_memory.max(SAFE_POINTS).min(self.most_points)
    }
}

impl<E, F: FnMut(&[f64]) -> Result<Vec<f64>, E>> Model<Vec<f64>> for OfBatch<F> {
    type Error = E;

    fn finish(&mut self, run: &mut Run<InputPoints<'_>, Vec<f64>>, meter: &Meter) -> Result<(), Halt<E>> {
        let dimension = run.integrator.sampler.dimension();
        while run.pending() > 0 {
            let count = run.pending().min(self.points_a_call(dimension) as u64) as usize;
            let (mut points, mut weights) = (vec![0.0; count * dimension], vec![0.0; count]);
            run.visit_pending(count, |source, own| {
                source.fill_weighted(&mut points[own.start * dimension..own.end * dimension], &mut weights[own])
            })?;
            let values = meter.call(count, || (self.function)(&points)).map_err(Failure::Integrand)?;
            if self.outputs == 0 {
                self.outputs = (values.len() / count).max(1);
            }
            if values.len() != count * self.outputs {
                return Err(Error::Length { len: values.len(), expected: count * self.outputs }.into());
            }
            run.add_rows(&values, &weights)?;
        }
        Ok(())
    }

    #[cfg(feature = "fit")]
    fn fitter(&mut self) -> Option<&mut dyn super::Fitter> {
        Some(self)
    }
}

#[cfg(feature = "fit")]
impl<E, F: FnMut(&[f64]) -> Result<Vec<f64>, E>> super::Fitter for OfBatch<F> {
    fn fit(
        &mut self,
        fit: crate::fit::Fit,
        dimension: usize,
        spent: &std::sync::atomic::AtomicU64,
    ) -> Option<crate::fit::Fitted> {
        super::fitter::fit_on_this_thread(&fit.batch_points(self.points_a_call(dimension)), |points| {
            spent.fetch_add((points.len() / dimension) as u64, std::sync::atomic::Ordering::Relaxed);
            (self.function)(points).ok()
        })
    }
}
