//! The number types that code is written once for: a coordinate's digits, the values that a fill writes, and floats.

pub(crate) mod lane;
pub(crate) mod real;
pub(crate) mod word;
