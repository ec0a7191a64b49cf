//! x
pub mod merit; pub mod format;
pub mod search;
mod error; mod gf2; mod matrices; mod memory; mod table;
pub use error::{Error, ErrorKind};
pub use matrices::Matrices; pub use table::{Table, Merit};
