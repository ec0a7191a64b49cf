//! Drawing from a source a block at a time, in room on the stack.

use super::PointSource;
use super::point::PointLayout;
use crate::Error;
use crate::base::number::lane::Lane;
use crate::base::simd;

/// The coordinates in a block, and so the limit of a run-time dimension without an allocator. Processors
/// without vector instructions have small stacks, and gain nothing from long fills.
pub(crate) const BLOCK: usize = if simd::AVAILABLE { 4096 } else { 128 };
/// With an allocator a block holds at least this many points, since shorter fills are slow.
#[cfg(feature = "alloc")]
const LEAST_POINTS: usize = 32;
/// Fewer points than this do not repay clearing a block.
const LEAST_COUNT_FOR_BLOCKS: u64 = 128;
/// The most points whose weights wait on the stack.
pub(crate) const MOST_WEIGHTS: usize = if simd::AVAILABLE { 256 } else { 16 };

/// Hands `work` room for whole points of shape `P`, `count` in all and at most `most` at a time. It goes
/// a power of two at a time, since those fills are the fastest.
#[inline(always)]
pub(crate) fn in_blocks<P: PointLayout + ?Sized, T: Copy + Default, E: From<Error>>(
    dimension: usize,
    count: u64,
    most: usize,
    mut work: impl FnMut(&mut [T]) -> Result<(), E>,
) -> Result<(), E> {
    let blocks_pay = simd::AVAILABLE && count >= LEAST_COUNT_FOR_BLOCKS && 16 * dimension <= BLOCK;
    if P::DIMENSION.is_some() && !blocks_pay {
        let mut room = P::room_for_one();
        return (0..count).try_for_each(|_| work(room.as_mut()));
    }
    in_long_blocks(dimension, count, most, work)
}

#[inline]
fn in_long_blocks<T: Copy + Default, E: From<Error>>(
    dimension: usize,
    mut count: u64,
    most: usize,
    mut work: impl FnMut(&mut [T]) -> Result<(), E>,
) -> Result<(), E> {
    let room = &mut [T::default(); BLOCK][..];
    #[cfg(feature = "alloc")]
    let room = match LEAST_POINTS * dimension {
        needed if needed > BLOCK => &mut alloc::vec![T::default(); needed][..],
        _ => room,
    };
    let Some(log2_most) = (room.len() / dimension.max(1)).min(most).checked_ilog2() else {
        return Err(too_wide(dimension).into());
    };
    while count > 0 {
        let points = count.min(1 << log2_most);
        work(&mut room[..points as usize * dimension])?;
        count -= points;
    }
    Ok(())
}

pub(crate) fn too_wide(dimension: usize) -> Error {
    let requirement = "at most 128 (4096 with vector instructions) without the feature `alloc`: turn that on, \
        or fill a buffer of your own from a sampler";
    Error::Invalid { name: "the dimension", value: dimension as f64, requirement, coordinate: None }
}

pub(super) fn fill_words_from_f64<S: PointSource + ?Sized>(source: &mut S, words: &mut [u32]) -> Result<(), Error> {
    const CELLS: f64 = (1u64 << 32) as f64;
    let count = source.check_fill(words.len())?;
    let mut words = words.iter_mut();
    in_blocks::<S::Point, f64, Error>(source.dimension(), count as u64, BLOCK, |block| {
        source.fill_f64(block)?;
        block.iter().zip(&mut words).for_each(|(x, word)| *word = (x * CELLS) as u32);
        Ok(())
    })
}

#[inline]
pub(crate) fn fill_f32_from_words(
    source: &mut (impl PointSource + ?Sized),
    points: &mut [f32],
    change: &mut dyn FnMut(&mut [u32]),
) -> Result<(), Error> {
    let words = bytemuck::must_cast_slice_mut(points);
    source.fill_u32(words)?;
    change(words);
    points.iter_mut().for_each(|x| *x = f32::from_word(x.to_bits()));
    Ok(())
}

pub(super) fn fill_weighted_f32_from_f64<S: PointSource + ?Sized>(
    source: &mut S,
    points: &mut [f32],
    weights: &mut [f32],
) -> Result<(), Error> {
    let count = source.check_fill(points.len())?;
    let dimension = source.dimension();
    let (mut points, mut weights) = (points.iter_mut(), weights.iter_mut());
    let mut wide_weights = [0.0; MOST_WEIGHTS];
    in_blocks::<S::Point, f64, Error>(dimension, count as u64, MOST_WEIGHTS, |block| {
        let wide_weights = &mut wide_weights[..block.len() / dimension];
        source.fill_weighted(block, wide_weights)?;
        block.iter().zip(&mut points).for_each(|(&wide, narrow)| *narrow = wide as f32);
        wide_weights.iter().zip(&mut weights).for_each(|(&wide, narrow)| *narrow = wide as f32);
        Ok(())
    })
}

/// Room for a word of each coordinate. Without an allocator, a processor with no vectors has a small stack, and gets
/// room for fewer inputs than a plan may have.
#[cfg(feature = "alloc")]
pub(crate) type Words = alloc::vec::Vec<u32>;
#[cfg(not(feature = "alloc"))]
pub(crate) type Words = heapless::Vec<u32, { if simd::AVAILABLE { 1024 } else { BLOCK } }>;
