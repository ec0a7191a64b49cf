//! The tools that run before a program ships: searches, figures of merit, files and experiments.
//! The `prenet` binary is a thin shell over this module.
//!
//! ```
//! use prenet::offline::format::{self, Output, ReadOptions};
//! use prenet::offline::search::{Method, Monitor, Recipe};
//!
//! let table = Recipe::new(Method::Joint, 3, 10..=10).run(&Monitor::default())?;
//! let text = format::write(&table, Output::Dnet)?;
//! assert_eq!(format::read(text.as_bytes(), &ReadOptions::default())?.matrices, table.matrices);
//! # Ok::<(), prenet::offline::Error>(())
//! ```

pub mod catalog;
pub mod construct;
mod error;
pub mod experiment;
pub mod format;
mod gf2;
mod journal;
mod matrices;
pub mod memory;
pub mod merit;
pub mod plot;
mod recipe;
pub mod search;
mod table;

pub use error::{Error, ErrorKind};
pub use journal::Journal;
pub use matrices::Matrices;
pub use table::{Merit, Table};
