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

mod answer;
mod derived;
mod doubt;
mod failure;
#[cfg(feature = "serde")]
mod format;
mod integrand;
mod integrator;
mod lattice;
mod ledger;
#[cfg(feature = "rayon")]
mod parallel;
mod part;
mod planned;
mod points;
mod quantile;
mod run;
#[cfg(feature = "serde")]
mod saved;
mod simulation;
mod single;
mod student;
mod sum;
mod summary;
mod value;
mod watch;

pub use answer::{Estimate, Status};
#[cfg(feature = "fit")]
pub(crate) use derived::standard_error;
pub use doubt::Warning;
pub use failure::Failure;
pub use integrator::{Goal, Integrator};
pub use part::Part;
pub use planned::PlanPoints;
pub use points::Points;
pub use run::Run;
#[cfg(feature = "serde")]
pub use saved::RunState;
#[cfg(feature = "fit")]
pub(crate) use sum::Sum;
#[cfg(feature = "search")]
pub(crate) use sum::two_sum;
pub use value::{Log, Output, SingleValue, Value};

/// One item for each replicate.
#[cfg(feature = "alloc")]
type List<T> = alloc::vec::Vec<T>;
#[cfg(not(feature = "alloc"))]
type List<T> = heapless::Vec<T, { MAX_REPLICATES as usize }>;

const MAX_REPLICATES: u32 = if cfg!(feature = "alloc") { 1 << 20 } else { 64 };
