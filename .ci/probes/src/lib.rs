//! The least that a program needs on each platform: a start, a way to report, and an exit.

#![cfg(not(feature = "module"))]
#![cfg_attr(not(target_os = "linux"), no_std)]

#[cfg(target_arch = "arm")]
pub mod measure;

use core::fmt::Write;

/// Makes `$run`, a `fn() -> u64`, the program. It prints the result in hexadecimal, or in
/// WebAssembly returns it from the export `run`.
#[macro_export]
macro_rules! program {
    ($run:expr) => {
        #[cfg(target_os = "linux")]
        fn main() {
            println!("{:016x}", $run());
        }

        #[cfg(target_arch = "wasm32")]
        #[unsafe(export_name = "run")]
        extern "C" fn start() -> u64 {
            $run()
        }

        #[cfg(target_os = "none")]
        #[cfg_attr(not(target_arch = "arm"), unsafe(export_name = "_start"))]
        #[cfg_attr(target_arch = "arm", unsafe(export_name = "main"))]
        extern "C" fn start() -> ! {
            $crate::report($run());
            $crate::exit(0)
        }
    };
}

/// Prints a number without `core::fmt`, whose absence one probe checks.
#[cfg(target_os = "none")]
pub fn report(value: u64) {
    let mut line = [b'\n'; 17];
    for (i, digit) in line[..16].iter_mut().enumerate() {
        *digit = b"0123456789abcdef"[(value >> (60 - 4 * i)) as usize % 16];
    }
    #[cfg(target_arch = "arm")]
    let _ = cortex_m_semihosting::hio::hstdout().map(|mut out| out.write_all(&line));
    #[cfg(not(target_arch = "arm"))]
    system_call(64, [1, line.as_ptr() as usize, line.len()]);
}

#[cfg(target_os = "none")]
pub fn exit(status: usize) -> ! {
    loop {
        #[cfg(target_arch = "arm")]
        cortex_m_semihosting::debug::exit(if status == 0 { Ok(()) } else { Err(()) });
        #[cfg(not(target_arch = "arm"))]
        system_call(93, [status, 0, 0]);
    }
}

/// Linux's `write` (64) and `exit` (93), which QEMU's user mode provides.
#[cfg(any(target_arch = "riscv32", all(target_arch = "aarch64", target_os = "none")))]
fn system_call(number: usize, [a, b, c]: [usize; 3]) {
    // SAFETY: both calls only read their arguments, and change only the first register.
    unsafe {
        #[cfg(target_arch = "riscv32")]
        core::arch::asm!("ecall", in("a7") number, inout("a0") a => _, in("a1") b, in("a2") c);
        #[cfg(target_arch = "aarch64")]
        core::arch::asm!("svc 0", in("x8") number, inout("x0") a => _, in("x1") b, in("x2") c);
    }
}

#[cfg(target_arch = "arm")]
use cortex_m_rt as _;

#[cfg(not(target_os = "linux"))]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    // A handler that drops the message would let the linker drop what `unwrap` formats.
    if cfg!(feature = "panic") {
        let _ = write!(Printer(0), "{}", info.message());
    }
    #[cfg(target_arch = "wasm32")]
    core::arch::wasm32::unreachable();
    #[cfg(target_os = "none")]
    exit(1)
}

/// Counts the bytes that it is given.
pub struct Printer(pub usize);

impl Write for Printer {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        self.0 += core::hint::black_box(text).len();
        Ok(())
    }
}

/// The dimension of the budgets.
pub const D: usize = 8;

/// Fills `out` with the next points of prenet.
#[inline(never)]
pub fn fill_ours(sampler: &mut prenet::Sampler<D>, out: &mut [f32]) -> bool {
    sampler.fill_f32(out).is_ok()
}

/// Fills `out` with the normals of the next points.
#[inline(never)]
pub fn fill_normals(sampler: &mut prenet::Sampler<D>, out: &mut [f32]) -> bool {
    sampler.fill_normal_f32(out).is_ok()
}

/// Fills `out` with points of `sobol_burley`, four coordinates a call, which is its fastest way.
#[inline(never)]
pub fn fill_peer(seed: u32, out: &mut [f32]) {
    for (i, four) in (0..).zip(out.as_chunks_mut::<4>().0) {
        *four = sobol_burley::sample_4d(i / 2, i % 2, seed);
    }
}
