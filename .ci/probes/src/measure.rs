//! The time and the stack that a job takes on a Cortex-M.

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;

use crate::report;

const PAINT: u32 = 0x5a5a_a5a5;

pub fn start_clock() {
    let Some(mut peripherals) = cortex_m::Peripherals::take() else { crate::exit(1) };
    peripherals.SYST.set_clock_source(SystClkSource::Core);
    peripherals.SYST.set_reload(0xff_ffff);
    peripherals.SYST.clear_current();
    peripherals.SYST.enable_counter();
}

#[inline(always)]
fn ticks(job: impl FnOnce()) -> u64 {
    let start = SYST::get_current();
    job();
    u64::from(start.wrapping_sub(SYST::get_current()) & 0xff_ffff)
}

/// Reports the job's SysTick ticks, and then the bytes of stack that it took, up to `painted_words`.
#[inline(always)]
pub fn measure(painted_words: usize, job: impl FnOnce()) {
    let top = cortex_m::register::msp::read() as *mut u32;
    // SAFETY: this is free RAM below the stack pointer, and no interrupt is enabled to use it.
    let (elapsed, words) = unsafe {
        let mut depth = painted_words;
        for below in 1..painted_words + 1 {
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

/// Reports the ticks of a loop of 200,000 instructions.
#[inline(always)]
pub fn report_loop() {
    // SAFETY: it counts a register down, and touches nothing else.
    report(ticks(|| unsafe { core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) 100_000 => _) }));
}
