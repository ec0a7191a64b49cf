//! The kernels of fills that the `prenet` command needs, which are those of every type.
//!
//! Naming them here compiles them once, with the library. Otherwise the command, and each test and example beside it,
//! would compile its own.

use core::hint::black_box;

use super::bulk::Fill;
use super::strips::Walk;
use crate::LatticeSampler;
use crate::base::number::lane::Lane;

#[allow(dead_code, reason = "it is there to be compiled, and the linker drops it")]
static KERNELS: [fn(); 3] = [name_fills::<f64>, name_fills::<f32>, name_fills::<u32>];

fn name_fills<T: Lane>() {
    black_box(Fill::<u32>::finish::<T> as *const ());
    black_box(Fill::<u64>::finish::<T> as *const ());
    black_box(Walk::write::<T> as *const ());
    black_box(Walk::repeat_block::<T> as *const ());
    black_box(LatticeSampler::write_on_vectors::<T> as *const ());
}
