//! A point source as an integrator sees it: its sizes, and its points one at a time.

use crate::points::point_source::blocks::{BLOCK, MOST_WEIGHTS, in_blocks};
use crate::points::point_source::point::sealed::PointLayout;
use crate::points::point_source::total_points;
use crate::{Error, PointSource, Seed};

/// The most points of a replicate: the evaluations of 2^20 replicates can then still be counted.
const MAX_POINTS: u64 = 1 << 43;

/// What an [`Integrator`](crate::estimate::Integrator) draws from. Every [`PointSource`] is one.
#[cfg_attr(not(prenet_whole_api), doc(hidden))]
pub trait Points: sealed::Replicates<Self::Point, Self::SinglePoint> {
    /// What the integrand borrows: `[f64; D]`, or `[f64]`.
    type Point: ?Sized;
    /// The same in `f32`.
    type SinglePoint: ?Sized;
}

impl<S: PointSource> Points for S {
    type Point = S::Point;
    type SinglePoint = <S::Point as PointLayout>::Single;
}

pub(crate) mod sealed {
    use super::{Error, MAX_POINTS, PointLayout, PointSource, Seed, total_points};

    /// A replicate's *size* is the power of the source's base that is its number of points.
    pub trait Replicates<P: ?Sized, Single: ?Sized> {
        type Source: PointSource;

        fn source(&self) -> &Self::Source;

        fn source_mut(&mut self) -> &mut Self::Source;

        /// Visits the next `count` points with their weights.
        fn visit<E: From<Error>>(
            &mut self,
            count: u64,
            visit: impl FnMut(&Self::Source, &P, f64) -> Result<(), E>,
        ) -> Result<(), E>;

        fn visit_single<E: From<Error>>(
            &mut self,
            count: u64,
            visit: impl FnMut(&Self::Source, &Single, f32) -> Result<(), E>,
        ) -> Result<(), E>;

        /// `Ok` if the source has points, of the dimension that its type names.
        #[inline]
        fn check_shape(&self) -> Result<(), Error> {
            let dimension = self.source().dimension();
            let named = <Self::Source as PointSource>::Point::DIMENSION;
            crate::Quantity::Dimension.check(dimension as u64, 1, crate::points::net::MAX_DIMENSION as u64)?;
            crate::base::error::exact_length(named.unwrap_or(dimension), dimension)?;
            crate::Quantity::Points.check(total_points(self.source()), 1, u64::MAX)
        }

        #[inline(always)]
        fn points_at(&self, size: u32) -> u64 {
            self.source().base().saturating_pow(size)
        }

        #[inline]
        fn largest_size(&self) -> u32 {
            self.size_within(MAX_POINTS)
        }

        /// The first size with at least so many points, which may be past the largest.
        #[inline]
        fn size_reaching(&self, points: u64) -> u32 {
            points.saturating_sub(1).checked_ilog(self.source().base()).map_or(0, |below| below + 1)
        }

        /// The last size with at most so many points, of which there is at least one.
        #[inline]
        fn size_within(&self, points: u64) -> u32 {
            let points = points.min(total_points(self.source())).min(MAX_POINTS);
            points.checked_ilog(self.source().base()).unwrap_or(0)
        }

        #[inline]
        fn restart(&mut self, seed: Seed, index: u64) -> Result<(), Error> {
            self.source_mut().reseed(seed);
            self.source_mut().seek(index)
        }
    }
}

macro_rules! visit {
    ($name:ident, $float:ident, $point:ty, $split:ident, $fill:ident, $fill_weighted:ident) => {
        #[inline]
        fn $name<E: From<Error>>(
            &mut self,
            count: u64,
            mut visit: impl FnMut(&S, &$point, $float) -> Result<(), E>,
        ) -> Result<(), E> {
            let dimension = self.dimension();
            if !self.is_weighted() {
                return in_blocks::<S::Point, _, _>(dimension, count, BLOCK, |block| {
                    self.$fill(block)?;
                    S::Point::$split(block, dimension).try_for_each(|point| visit(self, point, 1.0))
                });
            }
            let mut weights = [0.0; MOST_WEIGHTS];
            in_blocks::<S::Point, _, _>(dimension, count, MOST_WEIGHTS, |block| {
                let weights = &mut weights[..block.len() / dimension];
                self.$fill_weighted(block, weights)?;
                let points = S::Point::$split(block, dimension);
                points.zip(weights).try_for_each(|(point, weight)| visit(self, point, *weight))
            })
        }
    };
}

impl<S: PointSource> sealed::Replicates<S::Point, <S::Point as PointLayout>::Single> for S {
    type Source = S;

    #[inline(always)]
    fn source(&self) -> &S {
        self
    }

    #[inline(always)]
    fn source_mut(&mut self) -> &mut S {
        self
    }

    visit!(visit, f64, S::Point, split, fill_f64, fill_weighted);
    visit!(visit_single, f32, <S::Point as PointLayout>::Single, split_single, fill_f32, fill_weighted_f32);
}

/// Writes the next points of any source, for a caller that learns their weights later.
pub(crate) fn fill_without_weights(source: &mut impl PointSource, points: &mut [f64]) -> Result<(), Error> {
    if !source.is_weighted() {
        return source.fill_f64(points);
    }
    let dimension = source.dimension();
    let mut weights = [0.0; MOST_WEIGHTS];
    points
        .chunks_mut(MOST_WEIGHTS * dimension)
        .try_for_each(|part| source.fill_weighted(part, &mut weights[..part.len() / dimension]))
}

/// What a value of one output adds to its sum.
#[inline(always)]
pub(crate) fn term(source: &impl PointSource, output: usize, value: f64, weight: f64) -> f64 {
    if !source.is_weighted() {
        return value;
    }
    let offset = source.offset(output);
    offset + (value - offset) * weight
}

#[inline(always)]
pub(crate) fn single_term(source: &impl PointSource, output: usize, value: f32, weight: f32) -> f32 {
    if !source.is_weighted() {
        return value;
    }
    let offset = source.offset_f32(output);
    offset + (value - offset) * weight
}
