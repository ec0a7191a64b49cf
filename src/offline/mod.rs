//! The tools that run before a program ships: searches, figures of merit and files.
//!
//! ```
//! use prenet::offline::format::{self, OutputFormat, ReadOptions};
//! use prenet::offline::search::{Method, Monitor, Recipe};
//!
//! let table = Recipe::new(Method::Joint, 3, 10..=10).run(&Monitor::default())?;
//! let text = format::write(&table.clone().into(), OutputFormat::Dnet, "")?;
//! assert_eq!(format::read(text.as_bytes(), &ReadOptions::default())?.matrices, table.matrices);
//! # Ok::<(), prenet::offline::Error>(())
//! ```

pub(crate) mod catalog;
pub mod construct;
pub(crate) mod error;
pub(crate) mod experiment;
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
