//! What an integration draws, what it calls, and what that may return.

pub(crate) mod failure;
pub(crate) mod integrand;
pub(crate) mod points;
pub(crate) mod value;
