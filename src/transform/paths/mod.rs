//! Blocks of Brownian paths, made by a bridge that runs across the paths.

mod kernel;
mod schedule;

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::ops::Deref;

use fearless_simd::Level;

use kernel::Block;

use super::principal::half_angle_by_roots;
use super::{BridgeStep, PrincipalComponents};
use crate::base::error::{exact_length, require};
use crate::base::simd;
use crate::base::storage::claim;
use crate::{Columns, Error, Real, Seed, Storage, Word};

#[cfg(feature = "alloc")]
type Usual<T> = Vec<T>;
#[cfg(not(feature = "alloc"))]
type Usual<T> = [T; 0];

/// Paths of Brownian motion from 0 at time 0, in blocks that are laid out as `[time][factor][path]`. A model can then
/// advance many paths together on vector instructions.
///
/// A path is one point of a net. Its first coordinates set the path's end, and each later group sets the date whose
/// variance is then greatest. Within a date they go to the factors' principal components, the largest first. A path's
/// bits do not depend on how blocks are cut. It has no position, so threads share it.
///
/// ```
/// use prenet::Paths;
///
/// # #[cfg(feature = "alloc")] {
/// let paths = Paths::new(&[0.5, 1.0, 2.0], 7)?.with_covariance(&[1.0, -0.7, -0.7, 1.0])?;
/// let mut block = vec![0.0; 3 * 2 * 1024];
/// paths.fill(0, &mut block)?;
/// let (first, second) = block[2 * 2 * 1024..].split_at(1024); // the two factors at time 2
/// let covariance = first.iter().zip(second).map(|(a, b)| a * b).sum::<f64>() / 1024.0;
/// assert!((covariance + 1.4).abs() < 0.02);
/// # }
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Paths<S = Usual<BridgeStep>, F = Usual<f64>, N = &'static [u32]> {
    columns: Columns<N>,
    /// Gives the columns another dimension: on the best table for it, or on the caller's net.
    resize: fn(Columns<N>, usize) -> Result<Columns<N>, Error>,
    times: usize,
    /// In the order in which they are taken.
    steps: S,
    /// It is `None` for one standard factor.
    components: Option<PrincipalComponents<F>>,
}

#[cfg(feature = "alloc")]
impl Paths {
    /// Standard Brownian motion at these `times`, on the best table, shifted from a `u64` or a [`Seed`].
    ///
    /// # Errors
    /// Unless there are 1 to 2^24 finite times, none of them negative or earlier than the one before.
    pub fn new(times: &[f64], seed: impl Into<Seed>) -> Result<Self, Error> {
        Paths::on(Columns::new(1, seed)?, Columns::on_table_for, times, Vec::new())
    }
}

impl Paths {
    /// The same on any `columns`, which are [padded](Columns::padded) if they are too few. It keeps a step for each
    /// time in `storage`, and so needs no allocator.
    ///
    /// # Errors
    /// Those of [`new`](Self::new), or if the storage is too small.
    pub fn with_columns<S: Storage<BridgeStep>, N>(
        columns: Columns<N>,
        times: &[f64],
        storage: S,
    ) -> Result<Paths<S, Usual<f64>, N>, Error> {
        Paths::on(columns, Columns::padded, times, storage)
    }
}

impl<S: Storage<BridgeStep>, F: Storage<f64>, N> Paths<S, F, N> {
    fn on(
        columns: Columns<N>,
        resize: fn(Columns<N>, usize) -> Result<Columns<N>, Error>,
        times: &[f64],
        mut steps: S,
    ) -> Result<Self, Error> {
        schedule::check(times)?;
        schedule::write(times, claim(&mut steps, times.len())?);
        Ok(Self { columns: resize(columns, times.len())?, resize, times: times.len(), steps, components: None })
    }

    /// Several factors, with this `covariance` over a unit of time, row by row. It may be only semi-definite.
    ///
    /// # Errors
    /// If it is not square, not symmetric or has a negative eigenvalue, or the times and the factors make over 2^24
    /// coordinates.
    #[cfg(feature = "alloc")]
    pub fn with_covariance(self, covariance: &[f64]) -> Result<Paths<S, Vec<f64>, N>, Error> {
        self.with_covariance_in(covariance, Vec::new())
    }

    /// The same with no allocator. For n factors it keeps n (n + 1) numbers in `storage`.
    ///
    /// # Errors
    /// Those of [`with_covariance`](Self::with_covariance), or if the storage is too small.
    pub fn with_covariance_in<G: Storage<f64>>(self, covariance: &[f64], storage: G) -> Result<Paths<S, G, N>, Error> {
        let (factors, len) = (covariance.len().isqrt(), covariance.len());
        let requirement = "the square of the number of factors: give the whole matrix, row by row";
        require(
            len > 0 && factors * factors == len,
            "the number of the covariance's entries",
            len as f64,
            requirement,
        )?;
        let Self { columns, resize, times, steps, .. } = self;
        let columns = resize(columns, times.saturating_mul(factors))?;
        // The components' mean is never read, so any row will do for it.
        let components =
            Some(PrincipalComponents::turned_by(&covariance[..factors], covariance, storage, half_angle_by_roots)?);
        Ok(Paths { columns, resize, times, steps, components })
    }

    /// The same paths under the randomization of another `u64` or [`Seed`], as for another replicate.
    #[must_use]
    pub fn with_seed(self, seed: impl Into<Seed>) -> Self {
        Self { columns: self.columns.with_seed(seed), ..self }
    }

    /// The same on a [scrambled](Columns::scrambled) net, one run of which gives an error bar.
    #[must_use]
    pub fn scrambled(self) -> Self {
        Self { columns: self.columns.scrambled(), ..self }
    }

    /// The numbers in one path: the times, times the factors.
    pub fn dimension(&self) -> usize {
        self.columns.dimension()
    }

    /// Writes paths from `normals` of your own, such as a [`Plan`](crate::Plan)'s: all of the first path's, then all of
    /// the second's, and so on. `block` is as for [`fill`](Self::fill).
    ///
    /// # Errors
    /// Unless `normals` is whole paths and `block` is as long. Nothing is then written.
    pub fn build<T: Real>(&self, normals: &[T], block: &mut [T]) -> Result<(), Error> {
        self.build_as(normals, block, false)
    }

    /// The same as [increments](Self::fill_increments).
    ///
    /// # Errors
    /// Those of [`build`](Self::build).
    pub fn build_increments<T: Real>(&self, normals: &[T], block: &mut [T]) -> Result<(), Error> {
        self.build_as(normals, block, true)
    }

    fn build_as<T: Real>(&self, normals: &[T], block: &mut [T], is_increments: bool) -> Result<(), Error> {
        exact_length(block.len(), normals.len())?;
        let dimension = self.dimension();
        self.block(simd::level(), block, is_increments)?.write(&mut |coordinate, first, run| {
            for (path, normal) in (first..).zip(run) {
                *normal = normals[path * dimension + coordinate];
            }
        });
        Ok(())
    }

    fn block<'a, T>(&'a self, level: Level, values: &'a mut [T], is_increments: bool) -> Result<Block<'a, T>, Error> {
        let (len, dimension) = (values.len(), self.dimension());
        let paths = crate::base::error::whole_points(len, dimension)?;
        let loadings = self.components.as_ref().map_or(&[1.0][..], |own| own.vectors_and_mean().0);
        let steps = self.steps.as_ref().get(..self.times).unwrap_or_default();
        Ok(Block { level, steps, loadings, factors: dimension / self.times, paths, values, is_increments })
    }
}

impl<S: Storage<BridgeStep>, F: Storage<f64>, W: Word, N: Deref<Target = [W]>> Paths<S, F, N> {
    /// Writes as many paths as `block` holds, from index `first_path` on. Blocks of 64 or 128 stay in the cache.
    ///
    /// # Errors
    /// If `block` is not whole paths, or the net has too few. Nothing is then written.
    pub fn fill<T: Real>(&self, first_path: u64, block: &mut [T]) -> Result<(), Error> {
        self.fill_as(simd::level(), first_path, block, false)
    }

    /// The same with each time's change since the time before, in place of its value.
    ///
    /// # Errors
    /// Those of [`fill`](Self::fill).
    pub fn fill_increments<T: Real>(&self, first_path: u64, block: &mut [T]) -> Result<(), Error> {
        self.fill_as(simd::level(), first_path, block, true)
    }

    fn fill_as<T: Real>(
        &self,
        level: Level,
        first_path: u64,
        block: &mut [T],
        is_increments: bool,
    ) -> Result<(), Error> {
        let mut block = self.block(level, block, is_increments)?;
        self.columns.check_points(first_path, block.paths)?;
        block.write(&mut |coordinate, first, run| {
            self.columns.write_normals(level, coordinate, first_path + first as u64, run);
        });
        Ok(())
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;

    fn check<T: Real>() {
        let times: Vec<f64> = (1..=700).map(|date| f64::from(date * date)).collect();
        let paths = Paths::new(&times, 7).unwrap().with_covariance(&[1.0, 0.3, 0.3, 2.0]).unwrap();
        for (paths, is_increments) in [(paths.clone(), false), (paths.scrambled(), true)] {
            let blocks = simd::levels().into_iter().map(|level| {
                let mut block = vec![T::ZERO; 1400 * 83];
                paths.fill_as(level, 5, &mut block, is_increments).map(|()| block).unwrap()
            });
            assert!(blocks.collect::<Vec<_>>().windows(2).all(|pair| pair[0] == pair[1]));
        }
    }

    #[test]
    fn every_level_gives_the_same_bits() {
        check::<f64>();
        check::<f32>();
    }
}
