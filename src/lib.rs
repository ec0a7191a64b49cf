//! Quasi-Monte Carlo: evenly spread points that estimate a mean in far fewer evaluations than random ones.
//!
//! The nets were chosen offline, by minimizing a Walsh figure of merit, so a random digital shift, one XOR a
//! coordinate, is all the randomization that they need. `docs/tutorial.md` is the place to start.
//!
//! | I have | use |
//! |---|---|
//! | a function, and a tolerance or a budget | [`Expectation`] |
//! | a function, and want its standard deviation or its quantiles too | [`Outcomes`] |
//! | a simulator that draws as it goes | [`simulate`] |
//! | production code that advances many paths together | [`Paths`], or [`Columns`] for one coordinate of many points |
//! | a need for points | [`Sampler`], or [`DynSampler`] for a dimension known at run time |
//!
//! ```
//! use prenet::{Expectation, Goal, Inputs, Sampler};
//!
//! let model = |x: &[f64]| (x[0] * x[1] * x[2]).exp();
//! let estimate = Expectation::new(Inputs::Uniform(3)).goal(Goal::Absolute(1e-7)).run(model)?;
//! assert!((estimate.mean - 1.1464990725).abs() < 2e-7);
//!
//! let mut sampler = Sampler::<3>::new(7);
//! let [x, y, z] = sampler.next().unwrap();
//! sampler.fill_f64(&mut [0.0; 3 * 255])?;
//! # Ok::<(), prenet::Error>(())
//! ```
//!
//! | for more control, to | use |
//! |---|---|
//! | choose the sizes and the replicates, or save and resume | [`Integrator`] |
//! | fit a [`Plan`] to a model that you will run often | `fit`, with that feature |
//! | get other distributions, boxes and paths | [`transform`] |
//! | choose or bring points | [`tables`], [`Net`], [`Lattice`], [`PointSource`] |
//! | scramble at run time | [`Net::scrambled`] |
//! | search, judge, read and write nets and lattices | `offline`, with the feature `search` |
//!
//! # Features
//! Without any, the crate is `no_std` and needs no allocator. None changes an output bit, except that
//! `polynomial` and `fit` give an [`Expectation`] more methods.
//!
//! | feature | adds |
//! |---|---|
//! | `alloc` | owned nets, any [`Inputs`], making quantile tables, `Vec` as [`Storage`], more than 64 replicates |
//! | `std` (default) | `alloc`, and vector instructions chosen at run time |
//! | `sobol` | Joe and Kuo's Sobol' matrices in 21,201 dimensions |
//! | `rand08`, `rand09` | streams and draws for simulators on those versions of `rand` |
//! | `rayon` | integration on all cores |
//! | `polynomial` | `alloc`, and a polynomial control variate in an [`Expectation`] |
//! | `fit` | `polynomial`, `rayon`, the `fit` module, and plans as Rust or C source |
//! | `serde` | saving and resuming samplers and estimates; with `alloc`, plan files |
//! | `search` | `fit`, `serde`, `sobol`, the `offline` module and the `prenet` binary |

#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(not(any(feature = "std", test)), no_std)]
#![expect(private_bounds, reason = "a private supertrait seals a public trait, and hides its workings")]

#[cfg(feature = "alloc")]
extern crate alloc;

mod base;
#[cfg(feature = "search")]
mod command;
pub mod estimate;
mod expectation;
#[cfg(feature = "fit")]
pub mod fit;
#[cfg(feature = "search")]
pub mod offline;
pub mod plan;
mod points;
pub mod simulate;
pub mod transform;

pub use base::error::{Error, Quantity};
pub use base::number::real::Real;
pub use base::number::word::Word;
pub use base::storage::Storage;
#[cfg(feature = "search")]
pub use command::run_command;
pub use estimate::inputs::Inputs;
#[cfg(feature = "std")]
pub use estimate::model::progress::Progress;
pub use estimate::outcomes::Outcomes;
#[doc(no_inline)]
pub use estimate::{Estimate, Goal, Integrator};
pub use expectation::Expectation;
#[doc(no_inline)]
pub use plan::Plan;
pub use points::columns::{Columns, Coordinate};
pub use points::lattice::{Lattice, LatticeSampler};
pub use points::net::order::Order;
pub use points::net::seed::Seed;
pub use points::net::source::Source;
pub use points::net::{Net, tables};
#[cfg(feature = "alloc")]
pub use points::point_source::BoxedSource;
pub use points::point_source::{Point, PointSource};
#[cfg(feature = "serde")]
pub use points::sampler::SamplerState;
pub use points::sampler::{DynSampler, Sampler};
pub use points::scramble::{Scramble, Scrambled};

pub use transform::paths::Paths;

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
    #[doc = include_str!("../docs/expectation.md")]
    struct Expectation;
    #[doc = include_str!("../docs/simulation.md")]
    struct Simulation;
    #[doc = include_str!("../docs/distributions.md")]
    struct Distributions;
    #[doc = include_str!("../docs/outcomes.md")]
    struct Outcomes;
    #[doc = include_str!("../docs/recipes.md")]
    struct Recipes;
    #[doc = include_str!("../docs/paths.md")]
    struct Paths;
}

/// The tutorial must work with the default features too.
#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;
