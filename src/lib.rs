//! Pre-scrambled digital nets for randomized quasi-Monte Carlo.
//!
//! The scramble of each shipped net was chosen offline by minimizing a Walsh figure of merit, so
//! a random digital shift, one XOR a coordinate, is all the randomization it needs.
//!
//! ```
//! use prenet::{Integrator, Sampler};
//!
//! // Points, one at a time or in bulk.
//! let mut sampler = Sampler::<3>::new(7);
//! let [x, y, z] = sampler.next().unwrap();
//! sampler.fill_f64(&mut [0.0; 3 * 255])?;
//!
//! // An integral with an error bar.
//! let estimate = Integrator::fixed::<3, 12>(7).integrate(|[x, y, z]| (x * y * z).exp())?;
//! assert!((estimate.mean - 1.1464990725).abs() < 1e-7);
//! # Ok::<(), prenet::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | draw points | [`Sampler`], or [`DynSampler`] for a dimension known at run time |
//! | integrate | [`Integrator`] |
//! | gain on your own model, above all one of normals | `fit`, with that feature, then [`Plan`] |
//! | choose or bring a net | [`tables`], [`Net`] |
//! | use a rank-1 lattice | [`Lattice`] |
//! | scramble at run time | [`Net::scrambled`] |
//! | get normals, other marginals, boxes and paths | [`transform`] |
//! | search, judge, read and write nets and lattices | `offline`, with the feature `search` |
//!
//! # Features
//! Without any, the crate is `no_std` and needs no allocator. None changes an output bit.
//!
//! | feature | adds |
//! |---|---|
//! | `alloc` | owned nets, `Vec` as [`Storage`], more than 64 replicates |
//! | `std` (default) | `alloc`, and vector instructions chosen at run time |
//! | `sobol` | Joe and Kuo's Sobol' matrices in 21,201 dimensions |
//! | `rayon` | integration on all cores |
//! | `fit` | `rayon`, the `fit` module, and plans as Rust or C source |
//! | `serde` | saving and resuming samplers and estimates; with `alloc`, plan files |
//! | `search` | all of these, the `offline` module and the `prenet` binary |

#![cfg_attr(not(any(feature = "std", test)), no_std)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod error;
pub mod estimate;
#[cfg(feature = "std")]
mod export;
#[cfg(feature = "fit")]
pub mod fit;
mod hash;
mod inputs;
mod lane;
mod lattice;
mod net;
#[cfg(feature = "search")]
pub mod offline;
mod order;
pub mod plan;
mod point_source;
#[cfg(feature = "std")]
mod progress;
mod real;
mod sampler;
mod scramble;
mod seed;
mod simd;
pub mod simulate;
mod source;
mod storage;
pub mod tables;
pub mod transform;
mod word;

pub use error::{Error, Quantity};
#[doc(no_inline)]
pub use estimate::{Estimate, Goal, Integrator};
pub use inputs::Inputs;
pub use lattice::{Lattice, LatticeSampler};
pub use net::Net;
pub use order::Order;
#[doc(no_inline)]
pub use plan::Plan;
#[cfg(feature = "alloc")]
pub use point_source::BoxedSource;
pub use point_source::{Point, PointSource};
#[cfg(feature = "std")]
pub use progress::Progress;
pub use real::Real;
#[cfg(feature = "serde")]
pub use sampler::SamplerState;
pub use sampler::{DynSampler, Sampler};
pub use scramble::{Scramble, Scrambled};
pub use seed::Seed;
pub use source::Source;
pub use storage::Storage;
pub use word::Word;

/// The snippets in the manual run as doctests.
#[cfg(all(doctest, feature = "search"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/tables.md")]
    struct Tables;
    #[doc = include_str!("../docs/plans.md")]
    struct Plans;
    #[doc = include_str!("../docs/sampling.md")]
    struct Sampling;
    #[doc = include_str!("../docs/error-estimates.md")]
    struct ErrorEstimates;
    #[doc = include_str!("../docs/embedded.md")]
    struct Embedded;
    #[doc = include_str!("../docs/formats.md")]
    struct Formats;
    #[doc = include_str!("../docs/constructions.md")]
    struct Constructions;
}
