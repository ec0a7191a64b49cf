//! Models that are called on all cores.

use core::convert::Infallible;

use super::{ByPoint, ByStream, Halt, InputPoints, Meter, Model, Output, Run, Stream};

pub(crate) struct ParallelOfPoint<F>(pub(crate) F);

impl<V: Output, F: Fn(&[f64]) -> V + Sync> Model<V> for ParallelOfPoint<F> {
    type Error = Infallible;

    fn finish(&mut self, run: &mut Run<InputPoints<'_>, V>, meter: &Meter) -> Result<(), Halt<Infallible>> {
        run.side_by_side(|| ByPoint(|point: &[f64]| meter.call(1, || Ok((self.0)(point))))).map(drop)
    }

    #[cfg(feature = "fit")]
    fn fitter(&mut self) -> Option<&mut dyn super::Fitter> {
        Some(self)
    }
}

pub(crate) struct ParallelOfStream<F>(pub(crate) F);

impl<V: Output, F: Fn(&mut Stream<'_>) -> V + Sync> Model<V> for ParallelOfStream<F> {
    type Error = Infallible;

    fn finish(&mut self, run: &mut Run<InputPoints<'_>, V>, meter: &Meter) -> Result<(), Halt<Infallible>> {
        run.side_by_side(|| ByStream(|stream: &mut Stream<'_>| meter.call(1, || Ok((self.0)(stream))))).map(drop)
    }
}

#[cfg(feature = "fit")]
impl<V: Output, F: Fn(&[f64]) -> V + Sync> super::Fitter for ParallelOfPoint<F> {
    fn fit(
        &mut self,
        fit: crate::fit::Fit,
        dimension: usize,
        spent: &std::sync::atomic::AtomicU64,
    ) -> Option<crate::fit::Fitted> {
        let evaluate = |points: &[f64]| {
            spent.fetch_add((points.len() / dimension) as u64, std::sync::atomic::Ordering::Relaxed);
            let mut values = Vec::new();
            points.chunks_exact(dimension).for_each(|point| values.extend((self.0)(point).components()));
            values
        };
        fit.run_batch(evaluate).ok()
    }
}
