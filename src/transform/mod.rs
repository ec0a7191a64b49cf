//! From uniform points to normals and other distributions, boxes and Brownian paths.
//!
//! None needs an allocator, and each gives the same bits on every platform.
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
mod cholesky;
mod correlated;
pub(crate) mod counts;
pub(crate) mod discrete;
mod incomplete;
#[cfg(feature = "alloc")]
mod large_shapes;
mod limits;
pub(crate) mod marginal;
pub(crate) mod paths;
mod principal;
pub(crate) mod table;

pub use crate::points::normal::cdf::normal_cdf;
pub use crate::points::normal::exact::{inverse_normal, to_normals};
pub use crate::points::normal::fast::inverse_normal_fast;
pub use crate::points::normal::single::{inverse_normal_f32, normal_quantile_f32};
pub use bounds::Bounds;
pub use bridge::{BridgeStep, BrownianBridge};
pub use correlated::CorrelatedNormals;
pub use discrete::{Atom, Discrete};
pub use limits::Limits;
pub use marginal::Marginal;
pub use principal::PrincipalComponents;
pub use table::QuantileTable;
#[cfg(feature = "alloc")]
pub use table::Tabulator;
