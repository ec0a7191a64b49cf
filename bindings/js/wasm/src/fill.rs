//! The tables for the small modules, and the scrambled Sobol' points that those lack.

use alloc::vec;
use alloc::vec::Vec;

use prenet::tables::{self, runtime};
use prenet::{DynSampler, Error, Net, Scramble, Seed};

use crate::host::{hand_over, report};

/// Sobol' is here to compare with, so a few of its coordinates are enough.
static SOBOL: Net = tables::sobol::<32>();

/// Hands over each coordinate's 32 columns, of the best table for a `dimension`, or of Sobol's for 0.
#[unsafe(no_mangle)]
pub extern "C" fn table(dimension: usize) -> bool {
    let net = if dimension == 0 { Ok(SOBOL) } else { runtime::extensible(dimension) };
    report(net.map(|net| {
        let matrix = |coordinate: usize| (0..32).filter_map(move |column| Some(net.column(column)?[coordinate]));
        hand_over(&(0..net.dimension()).flat_map(matrix).collect::<Vec<_>>());
    }))
}

/// Hands over `len` values from point `first` on. `kind` is 0 for words, 1 for `f32` and 2 for `f64`.
#[unsafe(no_mangle)]
pub extern "C" fn scrambled_sobol(
    dimension: usize,
    seed: u64,
    replicate: u64,
    first: u32,
    kind: u32,
    is_normal: bool,
    len: usize,
) -> bool {
    let work = || {
        let net = SOBOL.with_dimension(dimension)?.scrambled(Scramble::Owen)?;
        let mut sampler = DynSampler::with_net(net, Seed::new(seed, replicate), Vec::new())?;
        sampler.seek(first.into())?;
        match (kind, is_normal) {
            (0, _) => hand_over_filled(len, |out| sampler.fill_u32(out)),
            (1, false) => hand_over_filled(len, |out| sampler.fill_f32(out)),
            (1, true) => hand_over_filled(len, |out| sampler.fill_normal_f32(out)),
            (_, false) => hand_over_filled(len, |out| sampler.fill_f64(out)),
            (_, true) => hand_over_filled(len, |out| sampler.fill_normal_fast(out)),
        }
    };
    report(work())
}

fn hand_over_filled<T: Clone + Default>(
    len: usize,
    fill: impl FnOnce(&mut [T]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut values = vec![T::default(); len];
    fill(&mut values).map(|()| hand_over(&values))
}
