//! The generator: nets and their tables, samplers, scrambles, lattices, and the trait for any source of points.

pub(crate) mod columns;
pub(crate) mod lattice;
pub(crate) mod net;
pub(crate) mod normal;
pub(crate) mod point_source;
pub(crate) mod sampler;
pub(crate) mod scramble;
pub(crate) mod warp;
