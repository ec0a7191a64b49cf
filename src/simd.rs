//! The choice of vector instructions.

use fearless_simd::Level;

/// Whether the target has vector instructions. Where it has none, the scalar paths are both
/// smaller and faster than emulated vectors.
pub(crate) const AVAILABLE: bool = cfg!(any(
    target_feature = "sse2",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    target_feature = "simd128"
));

/// The widest level: of this processor under `std`, of the compiler's target without.
#[inline]
pub(crate) fn level() -> Level {
    Level::try_detect().unwrap_or(Level::baseline())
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
        let lower =
            [best.as_sse2().map(Level::Sse2), best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
        lower.into_iter().flatten().chain([best]).collect()
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::vec![level()]
}
