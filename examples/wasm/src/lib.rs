//! prenet for JavaScript. `prenet.js` is the wrapper that programs use.
//!
//! The module keeps no sampler: making one and seeking costs little beside a block of points, and
//! JavaScript then has nothing to free.

#![no_std]

use prenet::tables::{self, runtime};
use prenet::{DynSampler, Error, Net, Scramble, Seed, Source};

const MAX_DIMENSION: usize = 1024;
/// Sobol' is here to compare with, so a few of its coordinates are enough.
static SOBOL: Net = tables::sobol::<32>();

const BUFFER_LEN: usize = 16_384;
static mut BUFFER: [f64; BUFFER_LEN] = [0.0; BUFFER_LEN];

/// Where `fill` writes.
#[unsafe(no_mangle)]
pub extern "C" fn buffer() -> *mut f64 {
    (&raw mut BUFFER).cast()
}

/// The most values that `fill` writes at a time.
#[unsafe(no_mangle)]
pub extern "C" fn buffer_len() -> usize {
    BUFFER_LEN
}

/// The largest dimension of a method: 0 is prenet, 1 Sobol' with a shift, 2 scrambled Sobol'.
#[unsafe(no_mangle)]
pub extern "C" fn max_dimension(method: u32) -> usize {
    if method == 0 { MAX_DIMENSION } else { SOBOL.dimension() }
}

/// Writes `len` values from point `start`, and returns whether it could. `kind` is 0 for f64
/// uniforms, 1 for f32 uniforms, 2 for fast f64 normals and 3 for f32 normals.
#[unsafe(no_mangle)]
pub extern "C" fn fill(
    method: u32,
    dimension: usize,
    seed: u64,
    replicate: u64,
    start: u64,
    len: usize,
    kind: u32,
) -> bool {
    let seed = Seed::new(seed, replicate);
    let sobol = SOBOL.with_dimension(dimension);
    let len = if len <= BUFFER_LEN { len } else { return false };
    match method {
        0 => runtime::extensible(dimension).and_then(|net| write(net, seed, start, len, kind)),
        1 => sobol.and_then(|net| write(net, seed, start, len, kind)),
        _ => sobol.and_then(|net| write(net.scrambled(Scramble::Owen)?, seed, start, len, kind)),
    }
    .is_ok()
}

fn write(net: impl Source, seed: Seed, start: u64, len: usize, kind: u32) -> Result<(), Error> {
    let mut sampler = DynSampler::with_net(net, seed, heapless::Vec::<_, MAX_DIMENSION>::new())?;
    sampler.seek(start)?;
    // SAFETY: the module has one thread and calls nothing outside, so this is the only reference to
    // the buffer; `len` values of either width fit in it; and any bits are a valid float.
    let singles = || unsafe { core::slice::from_raw_parts_mut(buffer().cast(), len) };
    // SAFETY: the same.
    let doubles = || unsafe { core::slice::from_raw_parts_mut(buffer(), len) };
    match kind {
        0 => sampler.fill_f64(doubles()),
        1 => sampler.fill_f32(singles()),
        2 => sampler.fill_normal_fast(doubles()),
        _ => sampler.fill_normal_f32(singles()),
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
