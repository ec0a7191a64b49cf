//! Whole points, one after another.

use bytemuck::cast_slice_mut;
use prenet::{Columns, DynSampler, Error, PointSource, Seed};

use crate::{Points, SINGLES, Verdict, WORDS, part, report};

/// A sampler whose every fill starts from words, so that a page downloads the kernels for that one type.
struct FromWords {
    sampler: DynSampler<Columns, &'static mut [u32]>,
    words: &'static mut [u32],
}

impl PointSource for FromWords {
    type Point = [f64];

    fn dimension(&self) -> usize {
        self.sampler.dimension()
    }

    fn index(&self) -> u64 {
        self.sampler.index()
    }

    fn remaining(&self) -> u64 {
        self.sampler.remaining()
    }

    fn reseed(&mut self, seed: Seed) {
        self.sampler.reseed(seed);
    }

    fn seek(&mut self, index: u64) -> Result<(), Error> {
        self.sampler.seek(index)
    }

    #[inline(never)]
    fn fill_u32(&mut self, words: &mut [u32]) -> Result<(), Error> {
        self.sampler.fill_u32(words)
    }

    fn fill_f64(&mut self, points: &mut [f64]) -> Result<(), Error> {
        const CELL: f64 = 1.0 / (1u64 << u32::BITS) as f64;
        let words = core::mem::take(&mut self.words);
        let filled = self.fill_u32(&mut words[..points.len()]);
        points.iter_mut().zip(&*words).for_each(|(point, &word)| *point = (f64::from(word) + 0.5) * CELL);
        self.words = words;
        filled
    }
}

/// Writes `len` values from point `first` on.
///
/// # Safety
/// `room` has a word for each coordinate and for each value, and `out` has room for `len` values of the `kind`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fill(
    points: &Points,
    room: *mut u32,
    first: u32,
    kind: u32,
    is_normal: bool,
    out: *mut u32,
    len: usize,
) -> Verdict {
    // SAFETY: as the caller promises.
    let (room, out) =
        unsafe { (part(room, len + points.dimension), part(out, if kind > SINGLES { 2 * len } else { len })) };
    let (words, room) = room.split_at_mut(len);
    let seed = Seed::new(points.seed, points.replicate);
    report(points.columns().and_then(|columns| DynSampler::with_net(columns, seed, room)).and_then(|sampler| {
        let mut source = FromWords { sampler, words };
        source.seek(first.into())?;
        match (kind, is_normal) {
            (WORDS, _) => source.fill_u32(out),
            (SINGLES, false) => source.fill_f32(cast_slice_mut(out)),
            (SINGLES, true) => source.fill_normal_f32(cast_slice_mut(out)),
            (_, false) => source.fill_f64(cast_slice_mut(out)),
            (_, true) => source.fill_normal_fast(cast_slice_mut(out)),
        }
    }))
}

/// Writes point `index` of each replicate in turn, from the given one on.
///
/// # Safety
/// `out` has room for `len` values of the `kind`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fill_across(points: &Points, index: u32, kind: u32, out: *mut u32, len: usize) -> Verdict {
    // SAFETY: as the caller promises.
    let out = unsafe { part(out, if kind > SINGLES { 2 * len } else { len }) };
    report(match kind {
        WORDS => across(points, index, out),
        SINGLES => across::<f32>(points, index, cast_slice_mut(out)),
        _ => across::<f64>(points, index, cast_slice_mut(out)),
    })
}

fn across<T: prenet::Coordinate>(points: &Points, index: u32, out: &mut [T]) -> Result<(), Error> {
    let columns = points.columns()?;
    for (step, point) in out.chunks_exact_mut(points.dimension.max(1)).enumerate() {
        let seed = Seed::new(points.seed, points.replicate.wrapping_add(step as u64));
        columns.with_seed(seed).point(index.into(), point)?;
    }
    Ok(())
}
