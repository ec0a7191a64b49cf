//! What the programs need from the board: an exit, and a count of instructions.

#![no_std]

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_semihosting::{debug, hprintln};

/// Ends the program, and tells the emulator whether it went well.
pub fn exit(result: Result<bool, prenet::Error>) -> ! {
    let success = result.inspect_err(|error| hprintln!("error: {}", error)) == Ok(true);
    loop {
        debug::exit(if success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(Ok(false))
}

/// Counts instructions by SysTick, which follows them under QEMU's `-icount`.
pub struct Counter {
    /// The ticks of 200,000 instructions.
    calibration: u32,
}

impl Counter {
    /// Starts the timer. There is only one.
    pub fn start() -> Option<Self> {
        let mut timer = cortex_m::Peripherals::take()?.SYST;
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(0xff_ffff);
        timer.clear_current();
        timer.enable_counter();
        // SAFETY: it counts a register down, and touches nothing else.
        let ((), calibration) =
            ticks(|| unsafe { core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) 100_000 => _) });
        Some(Self { calibration })
    }

    /// What `job` returns, and its instructions for each of `count` items.
    pub fn each<T>(&self, count: u32, job: impl FnOnce() -> T) -> (T, u64) {
        let (result, ticks) = ticks(job);
        (result, u64::from(ticks) * 200_000 / u64::from(self.calibration.max(1)) / u64::from(count))
    }
}

fn ticks<T>(job: impl FnOnce() -> T) -> (T, u32) {
    let start = SYST::get_current();
    let result = core::hint::black_box(job());
    (result, start.wrapping_sub(SYST::get_current()) & 0xff_ffff)
}
