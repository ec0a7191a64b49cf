//! The one way from a source's points to a model's values, a batch at a time.

use core::ops::{ControlFlow, Range};

use crate::base::number::real::Float;
use crate::base::storage::claim;
use crate::estimate::model::failure::{Halt, MODEL_FAILED};
use crate::estimate::model::{Batch, Model};
use crate::points::point_source::blocks::{BLOCK, MOST_WEIGHTS, too_wide};
use crate::points::point_source::point::PointLayout;
use crate::points::warp::{Uniform, Warp, move_outwards};
use crate::simulate::check_unweighted;
use crate::{Error, PointSource, Seed};

/// What is done to the uniforms that the points are made of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Change {
    None,
    Warp,
    Outwards,
}

/// What a model's points are written in: `f64`, `f32`, or a simulator's words.
pub(crate) trait Input: Copy + Default + Send + Sync + 'static {
    /// The type of the model's outputs and of the weights.
    type Real: Float;
    type Uniform: Uniform;

    fn fill(
        source: &mut impl PointSource,
        points: &mut [Self],
        weights: &mut [Self::Real],
        change: &mut dyn FnMut(&mut [Self::Uniform]),
    ) -> Result<(), Error>;
}

macro_rules! input {
    ($input:ty, $real:ty, $uniform:ty, |$source:ident, $points:ident, $weights:ident, $change:ident| $fill:expr) => {
        impl Input for $input {
            type Real = $real;
            type Uniform = $uniform;

            #[inline(always)]
            fn fill(
                $source: &mut impl PointSource,
                $points: &mut [Self],
                $weights: &mut [$real],
                $change: &mut dyn FnMut(&mut [$uniform]),
            ) -> Result<(), Error> {
                $fill
            }
        }
    };
}
input!(f64, f64, f64, |source, points, weights, change| source.fill_changed(points, weights, change));
input!(f32, f32, u32, |source, points, weights, change| source.fill_changed_f32(points, weights, change));
input!(u32, f64, u32, |source, words, _weights, change| {
    check_unweighted(source)?;
    source.fill_u32(words).map(|()| change(words))
});

/// The model's result at one point.
pub(crate) struct Evaluation<'a, T: Input> {
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only an allocator can keep points"))]
    pub(crate) batch: &'a Batch<'a, T>,
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only an allocator can keep points"))]
    pub(crate) place: usize,
    /// The outputs, unless the model returned an error.
    pub(crate) values: Result<&'a [T::Real], Halt>,
    pub(crate) weight: T::Real,
    /// By how much the warp's weight exceeds 1.
    pub(crate) excess: <T::Uniform as Uniform>::Real,
}

#[cfg(feature = "alloc")]
fn room<T, const WITHOUT_ALLOCATOR: usize>() -> alloc::vec::Vec<T> {
    alloc::vec::Vec::new()
}

#[cfg(not(feature = "alloc"))]
#[inline(always)]
fn room<T: Copy + Default, const WITHOUT_ALLOCATOR: usize>() -> [T; WITHOUT_ALLOCATOR] {
    [T::default(); WITHOUT_ALLOCATOR]
}

/// Evaluates the `model` at these `indices` of the source under a `seed`, and hands `take` each result in order. After
/// `take` fails it gets no more.
#[inline(always)]
pub(crate) fn walk<S: PointSource, T: Input>(
    source: &mut S,
    (seed, change): (Seed, Change),
    mut indices: Range<u64>,
    model: &mut (impl Model<T, T::Real> + ?Sized),
    mut take: impl FnMut(&S, Evaluation<'_, T>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let dimension = source.dimension();
    let warp = Warp::new(seed, source);
    let (mut block, mut one_point) = (room::<T, BLOCK>(), S::Point::room_for_one());
    let (mut weights, mut of_warp) = (room::<_, MOST_WEIGHTS>(), room::<_, MOST_WEIGHTS>());
    let most = if cfg!(feature = "alloc") { usize::MAX } else { (BLOCK / dimension).clamp(1, MOST_WEIGHTS) };
    source.reseed(seed);
    indices.clone().take(1).try_for_each(|first| source.seek(first))?;

    while !indices.is_empty() {
        let len = model.calls(dimension).batch_len(dimension, 0, u64::MAX).min(most);
        let len = (indices.end - indices.start).min(len as u64) as usize;
        let points = match claim(&mut block, len * dimension) {
            Err(_) if !cfg!(feature = "alloc") => one_point.as_mut().get_mut(..dimension).ok_or(too_wide(dimension))?,
            points => points?,
        };
        let (weights, of_warp) = (claim(&mut weights, len)?, claim(&mut of_warp, len)?);
        // A caller's own source of weighted points may have no uniforms to show.
        let mut is_warped = false;
        T::fill(source, points, weights, &mut |uniforms| match change {
            Change::None => {}
            Change::Warp => {
                warp.apply(uniforms, of_warp);
                is_warped = true;
            }
            Change::Outwards => move_outwards(uniforms),
        })?;

        let batch = Batch { points, dimension, seed, first_index: indices.start };
        let (mut place, mut result) = (0, Ok(()));
        model.evaluate(batch, &mut |values| {
            if let (Ok(()), Some(&weight), Some(&of_warp)) = (&result, weights.get(place), of_warp.get(place)) {
                let weight = if source.is_weighted() { weight } else { Float::ONE };
                let values = values.ok_or(MODEL_FAILED);
                let excess = if is_warped { of_warp - Float::ONE } else { Float::ZERO };
                if let Err(halt) = take(source, Evaluation { batch: &batch, place, values, weight, excess }) {
                    result = Err(halt);
                }
            }
            place += 1;
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        result?;
        indices.start += len as u64;
    }
    Ok(())
}
