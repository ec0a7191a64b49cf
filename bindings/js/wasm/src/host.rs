//! Memory and messages, shared with JavaScript.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec;
use core::fmt::Display;

#[global_allocator]
static ALLOCATOR: dlmalloc::GlobalDlmalloc = dlmalloc::GlobalDlmalloc;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Takes the message of an error.
    safe fn fail(text: *const u8, len: usize);
    /// Takes one part of a result, which it copies.
    safe fn give(bytes: *const u8, len: usize);
}

/// Room for `len` numbers of eight bytes.
#[unsafe(no_mangle)]
pub extern "C" fn allocate(len: usize) -> *mut f64 {
    Box::into_raw(vec![0.0; len].into_boxed_slice()).cast()
}

/// # Safety
/// `room` is from `allocate(len)`, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn release(room: *mut f64, len: usize) {
    // SAFETY: as the caller promises.
    drop(unsafe { Box::from_raw(core::ptr::slice_from_raw_parts_mut(room, len)) });
}

pub fn hand_over<T>(part: &[T]) {
    give(part.as_ptr().cast(), size_of_val(part));
}

pub fn report(result: Result<(), impl Display>) -> bool {
    result.map_err(|error| error.to_string()).map_err(|text| fail(text.as_ptr(), text.len())).is_ok()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
