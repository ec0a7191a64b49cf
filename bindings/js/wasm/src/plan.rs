//! Plans. JavaScript keeps a plan as its words.

use alloc::vec::Vec;
use core::slice;

use prenet::{Error, Plan, PointSource, Seed};

use crate::host::{hand_over, report};

/// Hands over the words of a plan file; then its dimension, its size and its offsets.
///
/// # Safety
/// `text` has `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn read_plan(text: *const u8, len: usize) -> bool {
    // SAFETY: as the caller promises.
    let text = unsafe { slice::from_raw_parts(text, len) };
    report(serde_json::from_slice(text).map(|plan: Plan<Vec<u32>>| {
        let (shape, offsets) = ([plan.dimension() as f64, plan.log2_points().into()], 0..plan.outputs());
        hand_over(plan.words());
        hand_over(&shape.into_iter().chain(offsets.map(|output| plan.offset(output))).collect::<Vec<_>>());
    }))
}

/// # Safety
/// `words` has `len` words, which outlive the plan.
pub unsafe fn plan_at<'a>(words: *const u32, len: usize) -> Result<Plan<&'a [u32]>, Error> {
    // SAFETY: as the caller promises.
    Plan::new(unsafe { slice::from_raw_parts(words, len) })
}

/// Writes `count` points from point `start`, and after them their weights.
///
/// # Safety
/// `words` has `len` words. `out` is from `allocate`, with room for all that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fill_plan(
    words: *const u32,
    len: usize,
    single: bool,
    seed: u64,
    replicate: u64,
    start: u64,
    out: *mut f64,
    count: usize,
) -> bool {
    // SAFETY: as the caller promises.
    report(unsafe { plan_at(words, len) }.and_then(|plan| {
        let (mut sampler, coordinates) =
            (plan.sampler(Seed::new(seed, replicate), Vec::new())?, count * plan.dimension());
        sampler.seek(start)?;
        if single {
            // SAFETY: as the caller promises; any bits are a valid float.
            let (points, weights) =
                unsafe { slice::from_raw_parts_mut(out.cast(), coordinates + count) }.split_at_mut(coordinates);
            sampler.fill_f32(points, weights)
        } else {
            // SAFETY: the same.
            let (points, weights) =
                unsafe { slice::from_raw_parts_mut(out, coordinates + count) }.split_at_mut(coordinates);
            sampler.fill_f64(points, weights)
        }
    }))
}
