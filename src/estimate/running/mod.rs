//! Setting an integration up, and the ways of running it.

mod calls;
mod derived;
pub(crate) mod integrator;
#[cfg(feature = "rayon")]
mod parallel;
pub(crate) mod replicates;
pub(crate) mod run;
mod single;
#[cfg(feature = "serde")]
pub(crate) mod witness;
