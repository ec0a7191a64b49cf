//! Small tools that know nothing of points or estimates.

pub(crate) mod hash;
#[cfg(feature = "rayon")]
pub(crate) mod parallel;
pub(crate) mod simd;
pub(crate) mod sort;
pub(crate) mod storage;
#[cfg(feature = "fit")]
pub(crate) mod walsh;
