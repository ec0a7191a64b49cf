//! x
#![cfg_attr(not(any(feature = "std", test)), no_std)]
#[cfg(feature = "alloc")]
extern crate alloc;
mod error; mod hash; mod net; mod seed; mod simd; mod source; mod storage; mod word;
pub mod tables;
#[cfg(feature = "search")]
pub mod offline;
pub use error::{Error, Quantity}; pub use net::Net; pub use seed::Seed; pub use source::{Order, Source}; pub use storage::Storage; pub use word::Word;
mod estimate;
