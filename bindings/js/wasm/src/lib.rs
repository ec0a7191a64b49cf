//! The module inside the npm package. `src/module.js` is its one caller.
//!
//! It keeps nothing between calls: making a sampler and seeking costs little beside a block of points, and
//! JavaScript then has nothing to free. A function that can fail returns false, after calling `fail`.

#![no_std]

extern crate alloc;

mod expectation;
mod fill;
mod host;
mod integrate;
mod model;
mod outcomes;
mod plan;
mod stream;
