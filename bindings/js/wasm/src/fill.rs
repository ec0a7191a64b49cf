//! The points of the tables.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::slice;

use prenet::tables::{self, runtime};
use prenet::{BoxedSource, DynSampler, Error, Net, Scramble, Seed};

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
    report(sampler(method, dimension, Seed::new(seed, replicate)).and_then(|mut sampler| {
        sampler.seek(start)?;
        // SAFETY: as the caller promises; any bits are a valid float.
        unsafe {
            match kind {
                0 => sampler.fill_f64(slice::from_raw_parts_mut(out, len)),
                1 => sampler.fill_f32(slice::from_raw_parts_mut(out.cast(), len)),
                2 => sampler.fill_normal_fast(slice::from_raw_parts_mut(out, len)),
                _ => sampler.fill_normal_f32(slice::from_raw_parts_mut(out.cast(), len)),
            }
        }
    }))
}

fn sampler(method: u32, dimension: usize, seed: Seed) -> Result<BoxedSource<'static>, Error> {
    let net = if method == 0 { runtime::extensible(dimension) } else { SOBOL.with_dimension(dimension) }?;
    Ok(match method {
        0 | 1 => Box::new(DynSampler::with_net(net, seed, Vec::new())?),
        _ => Box::new(DynSampler::with_net(net.scrambled(Scramble::Owen)?, seed, Vec::new())?),
    })
}
