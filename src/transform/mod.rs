//! From uniform points to normals, boxes and Brownian paths.
//!
//! Each takes one point or many in a row, needs no allocator, and gives the same bits on every
//! platform.
//!
//! ```
//! use prenet::{Integrator, transform::inverse_normal};
//!
//! let estimate = Integrator::fixed::<2, 12>(7).integrate(|point| {
//!     let [x, y] = point.map(inverse_normal);
//!     (x + y).cos()
//! })?;
//! assert!((estimate.mean - (-1f64).exp()).abs() < 1e-3);
//! # Ok::<(), prenet::Error>(())
//! ```

mod bounds;
mod bridge;
mod correlated;
mod normal;
mod real;

pub use bounds::Bounds;
pub use bridge::{BridgeStep, BrownianBridge};
pub use correlated::CorrelatedNormals;
pub(crate) use normal::invert_all;
pub use normal::{inverse_normal, to_normals};
