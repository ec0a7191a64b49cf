//! The choice of vector instructions.
//!
//! On x86-64 a kernel is compiled for three levels, which takes up to a second. A generic one is never inlined,
//! because a program then links the library's copy, where the library has one, and does not compile its own. On other
//! processors the short and the long fill may be inlined, so that a small program drops the paths for other dimensions.

use fearless_simd::Level;

/// Whether the target has vector instructions. Where it has none, the scalar paths are both
/// smaller and faster than emulated vectors.
pub(crate) const AVAILABLE: bool = cfg!(any(
    target_feature = "sse2",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    target_feature = "simd128"
));

/// A vector that straddles two cache lines takes two loads or stores.
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub(crate) T);

/// The widest level: of this processor under `std`, of the compiler's target without.
#[inline]
pub(crate) fn level() -> Level {
    Level::try_detect().unwrap_or(Level::baseline())
}

/// Evaluates an expression with the instructions of a level, whose token it gets by the given pattern.
///
/// Each level is one more copy of a kernel to compile. So x86 has three: the few processors that have SSE4.2 and
/// no AVX2 use the copy for SSE2.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $kernel:expr) => {{
        let level: fearless_simd::Level = $level;
        if let Some(token) = level.as_avx512() {
            $crate::base::simd::dispatch!(@with token, $simd => $kernel)
        } else if let Some(token) = level.as_avx2() {
            $crate::base::simd::dispatch!(@with token, $simd => $kernel)
        } else {
            let $simd = level.as_sse2().expect("the target has SSE2");
            $crate::base::simd::out_of_line(#[inline(always)] || $kernel)
        }
    }};
    (@with $token:ident, $simd:pat => $kernel:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $kernel)
    }};
}
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) use dispatch;
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub(crate) use fearless_simd::dispatch;

/// Keeps the kernel for SSE2 out of its caller, where the compiler would optimize it a second time.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(never)]
pub(crate) fn out_of_line<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// An array of floats whose lane `i` is the expression. Unlike `core::array::from_fn` it has no closure, so it
/// is always compiled with the instructions of the kernel around it.
macro_rules! lanes {
    ($i:ident => $value:expr) => {{
        let mut lanes = [Default::default(); _];
        for ($i, lane) in lanes.iter_mut().enumerate() {
            *lane = $value;
        }
        lanes
    }};
}
pub(crate) use lanes;

/// Every level that this processor runs, for tests.
#[cfg(test)]
pub(crate) fn levels() -> std::vec::Vec<Level> {
    #[cfg(target_arch = "x86_64")]
    {
        let best = level();
        let lower = [best.as_sse2().map(Level::Sse2), best.as_avx2().map(Level::Avx2)];
        lower.into_iter().flatten().chain([best]).collect()
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::vec![level()]
}
