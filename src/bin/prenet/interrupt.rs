//! Ctrl-C: no command leaves a file half-written, and a long one may first wind down.

use std::sync::{Mutex, PoisonError};

use crate::Result;

/// The status with which a shell reports Ctrl-C.
const INTERRUPTED: i32 = 130;

static WIND_DOWN: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

pub fn install() -> Result {
    let handler = || WIND_DOWN.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or(Box::new(|| exit()))();
    Ok(ctrlc::set_handler(handler)?)
}

/// Has the first Ctrl-C call `wind_down`. The second quits.
pub fn first(wind_down: impl FnOnce() + Send + 'static) {
    *WIND_DOWN.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(wind_down));
}

pub fn exit() -> ! {
    prenet::offline::format::abandon_saves();
    std::process::exit(INTERRUPTED)
}
