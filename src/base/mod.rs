//! Errors, numbers, vectors and hashes: the tools that know nothing of points or estimates.

pub(crate) mod elementary;
pub(crate) mod error;
pub(crate) mod few;
pub(crate) mod hash;
pub(crate) mod number;
#[cfg(feature = "rayon")]
pub(crate) mod parallel;
pub(crate) mod simd;
pub(crate) mod sort;
pub(crate) mod storage;
#[cfg(feature = "fit")]
pub(crate) mod walsh;
