//! Searches for nets and lattices.
//!
//! A [`Design`] puts any construction, figure and method together. A [`Recipe`] is the search behind the
//! shipped tables, for a scramble of low WAFOM: it is stored with its result, and the same recipe gives the same net on any
//! processor and any number of threads. Searches run on the current rayon pool.
//!
//! ```
//! use prenet::offline::search::{Method, Monitor, Recipe};
//!
//! let mut recipe = Recipe::new(Method::Row, 4, 8..=12);
//! recipe.criterion.weights = "decay:1".parse()?;
//! let table = recipe.run(&Monitor::default())?;
//! let sampler = prenet::Sampler::<4>::with_net(table.matrices.to_net::<u32>()?, 7)?;
//! assert_eq!(sampler.count(), 4096);
//! # Ok::<(), prenet::offline::Error>(())
//! ```

mod beam;
mod construction;
mod costs;
mod design;
mod evaluator;
mod explore;
mod found;
mod guard;
mod joint;
mod monitor;
mod node;
mod portfolio;
mod problem;
mod row;
mod run_design;
mod run_recipe;
mod sweep;
mod trials;
mod validation;

pub use design::{Construction, Design, PointSet, Solution};
pub use evaluator::Combine;
pub use monitor::Monitor;

pub use super::recipe::{Candidates, Method, Recipe};
