//! The two small modules behind `prenet/points`. `src/points/module.js` is their one caller.
//!
//! They have no allocator and no tables. JavaScript lays out their memory, and passes each part by its address.

#![no_std]

#[cfg(feature = "columns")]
mod columns;
#[cfg(not(feature = "columns"))]
mod rows;

use prenet::{Columns, Error, Net, Seed};

/// How a call has ended.
#[repr(u32)]
pub enum Verdict {
    Written,
    Refused,
    NotSymmetric,
    NotSemiDefinite,
}

/// What a block is written in. The other numbers are for `f64`.
const WORDS: u32 = 0;
const SINGLES: u32 = 1;

/// A randomized net, as JavaScript writes it at the start of the memory that it is given.
#[repr(C)]
pub struct Points {
    seed: u64,
    replicate: u64,
    words: *const u32,
    len: usize,
    table_dimension: usize,
    dimension: usize,
    is_scrambled: u32,
    is_shuffled: u32,
}

impl Points {
    fn columns(&self) -> Result<Columns, Error> {
        // SAFETY: JavaScript has put the table there, and leaves it alone during the call.
        let net = Net::new(unsafe { part(self.words.cast_mut(), self.len) } as &[u32], self.table_dimension)?;
        let columns = Columns::with_net(net, Seed::new(self.seed, self.replicate)).padded(self.dimension)?;
        let columns = if self.is_scrambled != 0 { columns.scrambled() } else { columns };
        Ok(if self.is_shuffled != 0 { columns.shuffled() } else { columns })
    }
}

/// # Safety
/// There is room for `len` items at `start`, which no other part overlaps.
unsafe fn part<T>(start: *mut T, len: usize) -> &'static mut [T] {
    // SAFETY: as the caller promises.
    unsafe { core::slice::from_raw_parts_mut(start, len) }
}

/// JavaScript checks all but a covariance, and words the errors, so that a page need not download the crate's messages.
fn report(result: Result<(), Error>) -> Verdict {
    match result {
        Ok(()) => Verdict::Written,
        Err(Error::NotSymmetric { .. }) => Verdict::NotSymmetric,
        Err(Error::NotPositiveDefinite { .. }) => Verdict::NotSemiDefinite,
        Err(_) => Verdict::Refused,
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
