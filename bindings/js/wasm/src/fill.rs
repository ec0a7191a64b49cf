//! The points of the tables.

use alloc::vec::Vec;
use core::slice;

use prenet::tables::{self, runtime};
use prenet::{DynSampler, Error, Net, Scramble, Seed, Source};

use crate::host::report;

/// Sobol' is here to compare with, so a few of its coordinates are enough.
static SOBOL: Net = tables::sobol::<32>();

/// Writes `len` values from point `start`. `method` is 0 for prenet, 1 for Sobol' with a shift and 2 for scrambled
/// Sobol'. `kind` is 0 for f64 uniforms, 1 for f32 uniforms, 2 for fast f64 normals and 3 for f32 normals.
///
/// # Safety
/// `out` is from `allocate`, with room for `len` values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fill(
    method: u32,
    kind: u32,
    dimension: usize,
    seed: u64,
    replicate: u64,
    start: u64,
    out: *mut f64,
    len: usize,
) -> bool {
    // SAFETY: as the caller promises; any bits are a valid float.
    let out = unsafe {
        match kind % 2 {
            0 => Out::Doubles(slice::from_raw_parts_mut(out, len)),
            _ => Out::Singles(slice::from_raw_parts_mut(out.cast(), len)),
        }
    };
    let (seed, normal, sobol) = (Seed::new(seed, replicate), kind >= 2, SOBOL.with_dimension(dimension));
    report(match method {
        0 => runtime::extensible(dimension).and_then(|net| write(net, seed, start, out, normal)),
        1 => sobol.and_then(|net| write(net, seed, start, out, normal)),
        _ => sobol.and_then(|net| write(net.scrambled(Scramble::Owen)?, seed, start, out, normal)),
    })
}

enum Out<'a> {
    Doubles(&'a mut [f64]),
    Singles(&'a mut [f32]),
}

fn write(net: impl Source, seed: Seed, start: u64, out: Out<'_>, normal: bool) -> Result<(), Error> {
    let mut sampler = DynSampler::with_net(net, seed, Vec::new())?;
    sampler.seek(start)?;
    match (out, normal) {
        (Out::Doubles(out), false) => sampler.fill_f64(out),
        (Out::Singles(out), false) => sampler.fill_f32(out),
        (Out::Doubles(out), true) => sampler.fill_normal_fast(out),
        (Out::Singles(out), true) => sampler.fill_normal_f32(out),
    }
}
