//! Rank-1 lattice rules: point i is i a / n modulo 1, for one vector a of whole numbers.

pub(crate) mod fraction;
mod rule;
mod sampler;
mod tile;

pub use rule::Lattice;
pub use sampler::LatticeSampler;
