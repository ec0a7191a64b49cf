//! Searches for nets of low WAFOM.
//!
//! A [`Recipe`] says everything about a search, and the same recipe gives the same net on any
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
mod costs;
mod guard;
mod joint;
mod monitor;
mod portfolio;
mod problem;
mod recipe;
mod row;
mod sweep;
mod trials;

pub use monitor::{Monitor, Progress};
pub use recipe::{Draw, Method, Recipe};
