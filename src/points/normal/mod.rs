//! The standard normal distribution: its quantile in four ways, and its distribution function.

pub(crate) mod cdf;
pub(crate) mod exact;
pub(crate) mod fast;
mod real;
pub(crate) mod single;
pub(crate) mod tabled;
