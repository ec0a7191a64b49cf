//! The standard normal distribution: its quantile at three accuracies, and its distribution function.

pub(crate) mod cdf;
pub(crate) mod exact;
pub(crate) mod fast;
mod real;
pub(crate) mod single;
