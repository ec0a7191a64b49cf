//! Rank-1 lattice rules: point i is i a / n modulo 1, for one vector a of whole numbers.

mod fraction;
pub(crate) mod rule;
mod sampler;
mod tile;

pub use rule::Lattice;
pub use sampler::LatticeSampler;
