//! Ctrl-C and SIGTERM: no command leaves a file half-written, and a long one may first wind down.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::command::Result;

/// A shell reports a signal as this plus its number.
const FIRST_STATUS: usize = 128;
/// A handler may only set a flag, which is looked at so often.
const BETWEEN_LOOKS: Duration = Duration::from_millis(10);
/// In so long, the threads that wait for a model have ended it.
const TIME_TO_END_MODELS: Duration = Duration::from_millis(100);

static WIND_DOWN: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);
static FIRST_SIGNAL: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn install() -> Result {
    let latest = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(signal, Arc::clone(&latest), signal as usize)?;
    }
    let wait = move || {
        while latest.load(SeqCst) == 0 {
            std::thread::sleep(BETWEEN_LOOKS);
        }
        latest.swap(0, SeqCst)
    };
    std::thread::spawn(move || {
        FIRST_SIGNAL.store(wait(), SeqCst);
        let wind_down = WIND_DOWN.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(wind_down) = wind_down {
            wind_down();
            std::thread::sleep(TIME_TO_END_MODELS);
            wait();
        }
        exit()
    });
    Ok(())
}

/// Has the first signal call `wind_down`. The second quits.
pub(crate) fn first(wind_down: impl FnOnce() + Send + 'static) {
    *WIND_DOWN.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(wind_down));
}

pub(crate) fn exit() -> ! {
    crate::offline::format::abandon_saves();
    std::process::exit((FIRST_STATUS + FIRST_SIGNAL.load(SeqCst).max(SIGINT as usize)) as i32)
}
