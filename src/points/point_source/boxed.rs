//! A source whose kind is chosen at run time.

use alloc::boxed::Box;

use super::PointSource;
use super::ends::Ends;
use crate::{Error, Seed};

/// Any [`PointSource`] of a run-time dimension, for a program that chooses its kind at run time.
///
/// ```
/// use prenet::{BoxedSource, DynSampler, Goal, Integrator, Lattice};
///
/// let lattice = Lattice::new(&[1, 433], 1024)?;
/// let sources: [BoxedSource; 2] = [Box::new(DynSampler::new(2, 0)?), Box::new(lattice.sampler(0))];
/// for source in sources {
///     let estimate = Integrator::new(source, 7, Goal::Log2Points(10)).integrate(|x| x[0] * x[1])?;
///     assert!((estimate.mean - 0.25).abs() < 1e-3);
/// }
/// # Ok::<(), prenet::Error>(())
/// ```
pub type BoxedSource<'a> = Box<dyn PointSource<Point = [f64]> + Send + 'a>;

macro_rules! forward {
    ($($name:ident(&self $(, $argument:ident: $kind:ty)*) -> $result:ty;)*) => {$(
        #[inline]
        fn $name(&self $(, $argument: $kind)*) -> $result {
            (**self).$name($($argument),*)
        }
    )*};
    ($($name:ident(&mut self $(, $argument:ident: $kind:ty)*) -> $result:ty;)*) => {$(
        #[inline]
        fn $name(&mut self $(, $argument: $kind)*) -> $result {
            (**self).$name($($argument),*)
        }
    )*};
}

impl PointSource for BoxedSource<'_> {
    type Point = [f64];

    forward! {
        dimension(&self) -> usize;
        index(&self) -> u64;
        remaining(&self) -> u64;
        is_weighted(&self) -> bool;
        is_periodic(&self) -> bool;
        is_rotated(&self) -> bool;
        offset(&self, output: usize) -> f64;
        offset_f32(&self, output: usize) -> f32;
        allowance(&self, output: usize) -> f64;
        ends(&self) -> Ends;
        base(&self) -> u64;
        fingerprint(&self) -> u64;
    }

    forward! {
        reseed(&mut self, seed: Seed) -> ();
        seek(&mut self, index: u64) -> Result<(), Error>;
        fill_f64(&mut self, points: &mut [f64]) -> Result<(), Error>;
        fill_u32(&mut self, words: &mut [u32]) -> Result<(), Error>;
        fill_f32(&mut self, points: &mut [f32]) -> Result<(), Error>;
        fill_normal(&mut self, points: &mut [f64]) -> Result<(), Error>;
        fill_normal_fast(&mut self, points: &mut [f64]) -> Result<(), Error>;
        fill_normal_f32(&mut self, points: &mut [f32]) -> Result<(), Error>;
        fill_weighted(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error>;
        fill_changed(&mut self, points: &mut [f64], weights: &mut [f64], change: &mut dyn FnMut(&mut [f64])) -> Result<(), Error>;
        fill_changed_f32(&mut self, points: &mut [f32], weights: &mut [f32], change: &mut dyn FnMut(&mut [u32])) -> Result<(), Error>;
    }
}
