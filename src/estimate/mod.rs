//! Integrals with error bars.
//!
//! An [`Integrator`] averages a function over several independent randomizations of one net, the
//! replicates. The spread of their means gives the error bar, and a [`Warning`] says when the values
//! show that it cannot be trusted.
//!
//! ```
//! use prenet::{Goal, Integrator, estimate::Status};
//!
//! let f = |&[x, y]: &[f64; 2]| (x * y).exp();
//! let fixed = Integrator::fixed::<2, 10>(7).integrate(f)?;
//! let adaptive = Integrator::adaptive::<2>(7, Goal::Relative(1e-9)).integrate(f)?;
//! assert_eq!(adaptive.status, Status::Complete);
//! assert!((fixed.mean - adaptive.mean).abs() < 1e-8);
//! # Ok::<(), prenet::Error>(())
//! ```

pub(crate) mod inputs;
pub(crate) mod model;
pub(crate) mod outcomes;
pub(crate) mod probes;
pub(crate) mod running;
pub(crate) mod saving;
pub(crate) mod statistics;
pub(crate) mod walk;

pub use model::failure::Failure;
pub use model::output::{Log, Output, SingleOutput};
pub use running::integrator::{Goal, Integrator};
pub use running::run::Run;
pub use saving::part::Part;
#[cfg(feature = "serde")]
pub use saving::state::RunState;
pub use statistics::diagnostics::Warning;
pub use statistics::estimate::{Estimate, Status};
#[cfg(feature = "fit")]
pub(crate) use statistics::sum::Sum;
#[cfg(feature = "search")]
pub(crate) use statistics::sum::two_sum;

/// One item for each replicate.
#[cfg(feature = "alloc")]
type List<T> = alloc::vec::Vec<T>;
#[cfg(not(feature = "alloc"))]
type List<T> = heapless::Vec<T, { MAX_REPLICATES as usize }>;

pub(crate) const MAX_REPLICATES: u32 = if cfg!(feature = "alloc") { 1 << 20 } else { 64 };
