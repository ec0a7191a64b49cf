//! On Cortex-M, prints the SysTick ticks and the stack bytes of a fill of 256 points: prenet's,
//! `sobol_burley`'s, then prenet's normals. Then the ticks of a loop of 200,000 instructions, and the sampler's size.

#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use prenet::Sampler;
use prenet_probes::{D, fill_normals, fill_ours, fill_peer, report};

const PAINT: u32 = 0x5a5a_a5a5;
const PAINTED_WORDS: usize = 512;

#[inline(always)]
fn ticks(job: impl FnOnce()) -> u64 {
    let start = SYST::get_current();
    job();
    u64::from(start.wrapping_sub(SYST::get_current()) & 0xff_ffff)
}

#[inline(always)]
fn measure(job: impl FnOnce()) {
    let top = cortex_m::register::msp::read() as *mut u32;
    // SAFETY: this is free RAM below the stack pointer, and no interrupt is enabled to use it.
    let (elapsed, words) = unsafe {
        let mut depth = PAINTED_WORDS;
        for below in 1..PAINTED_WORDS + 1 {
            top.sub(below).write_volatile(PAINT);
        }
        let elapsed = ticks(job);
        while depth > 0 && top.sub(depth).read_volatile() == PAINT {
            depth -= 1;
        }
        (elapsed, depth)
    };
    report(elapsed);
    report(4 * words as u64);
}

fn run() -> u64 {
    let Some(mut peripherals) = cortex_m::Peripherals::take() else { prenet_probes::exit(1) };
    peripherals.SYST.set_clock_source(SystClkSource::Core);
    peripherals.SYST.set_reload(0xff_ffff);
    peripherals.SYST.clear_current();
    peripherals.SYST.enable_counter();

    let (mut sampler, mut buffer) = (Sampler::<D>::new(7), [0.0; 256 * D]);
    measure(|| assert!(fill_ours(black_box(&mut sampler), black_box(&mut buffer))));
    measure(|| fill_peer(black_box(7), black_box(&mut buffer)));
    measure(|| assert!(fill_normals(black_box(&mut sampler), black_box(&mut buffer))));
    // SAFETY: it counts a register down, and touches nothing else.
    report(ticks(|| unsafe { core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) 100_000 => _) }));
    size_of::<Sampler<D>>() as u64
}

prenet_probes::program!(run);
