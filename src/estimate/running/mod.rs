//! Setting an integration up, and the ways of running it.

pub(crate) mod derived;
pub(crate) mod integrator;
pub(crate) mod lattice;
#[cfg(feature = "rayon")]
pub(crate) mod parallel;
pub(crate) mod planned;
pub(crate) mod replicates;
pub(crate) mod run;
pub(crate) mod simulation;
pub(crate) mod single;
