//! Columns, and blocks of paths.

use bytemuck::cast_slice_mut;
use prenet::transform::BridgeStep;
use prenet::{Error, Paths, Real};

use crate::{Points, SINGLES, Verdict, WORDS, part, report};

/// The bytes that JavaScript leaves for each date's step.
const STEP_BYTES: usize = 32;
const _: () = assert!(size_of::<BridgeStep>() <= STEP_BYTES);

/// Writes one `coordinate` of `len` points from the `first` on.
///
/// # Safety
/// `out` has room for `len` values of the `kind`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fill_column(
    points: &Points,
    coordinate: usize,
    first: u32,
    kind: u32,
    is_normal: bool,
    out: *mut u32,
    len: usize,
) -> Verdict {
    // SAFETY: as the caller promises.
    let (out, first) = (unsafe { part(out, if kind > SINGLES { 2 * len } else { len }) }, first.into());
    report(points.columns().and_then(|columns| match (kind, is_normal) {
        (WORDS, _) => columns.fill(coordinate, first, out),
        (SINGLES, false) => columns.fill::<f32>(coordinate, first, cast_slice_mut(out)),
        (SINGLES, true) => columns.fill_normal::<f32>(coordinate, first, cast_slice_mut(out)),
        (_, false) => columns.fill::<f64>(coordinate, first, cast_slice_mut(out)),
        (_, true) => columns.fill_normal::<f64>(coordinate, first, cast_slice_mut(out)),
    }))
}

/// Writes a block of `len` values, for the paths from the `first` on.
///
/// # Safety
/// `numbers` has the `dates`, the covariance of the `factors`, and room for three times as many numbers as that has. `steps`
/// has [`STEP_BYTES`] for each date, and `out` has room for `len` values of the `kind`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fill_paths(
    points: &Points,
    numbers: *mut f64,
    steps: *mut BridgeStep,
    dates: usize,
    factors: usize,
    first: u32,
    kind: u32,
    is_increments: bool,
    out: *mut u32,
    len: usize,
) -> Verdict {
    let entries = factors * factors;
    // SAFETY: as the caller promises; any bits are a valid step.
    let (numbers, steps, out) = unsafe {
        (part(numbers, dates + 4 * entries), part(steps, dates), part(out, if kind > SINGLES { 2 * len } else { len }))
    };
    let (times, rest) = numbers.split_at_mut(dates);
    let (covariance, room) = rest.split_at_mut(entries);
    let paths =
        points.columns().and_then(|own| Paths::with_columns(own, times, steps)?.with_covariance_in(covariance, room));
    report(paths.and_then(|paths| match kind {
        SINGLES => write::<f32>(&paths, first, is_increments, cast_slice_mut(out)),
        _ => write::<f64>(&paths, first, is_increments, cast_slice_mut(out)),
    }))
}

fn write<T: Real>(
    paths: &Paths<&mut [BridgeStep], &mut [f64]>,
    first: u32,
    is_increments: bool,
    block: &mut [T],
) -> Result<(), Error> {
    if is_increments { paths.fill_increments(first.into(), block) } else { paths.fill(first.into(), block) }
}
