//! From sums of values to an interval, and to the warnings about it.

pub(crate) mod blocks;
pub(crate) mod diagnostics;
pub(crate) mod estimate;
pub(crate) mod ranks;
pub(crate) mod shells;
pub(crate) mod student;
pub(crate) mod sum;
pub(crate) mod summary;
pub(crate) mod tails;
