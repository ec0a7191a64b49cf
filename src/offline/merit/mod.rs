//! Figures of merit. A [`Criterion`] is any that a search can minimize. The WAFOMs and P_alpha also come for
//! every size at once, and the generalized L2 discrepancy judges any points at all.
//!
//! ```
//! use prenet::offline::{Matrices, merit::Wafom};
//!
//! let net = Matrices::from(prenet::tables::tuned::<6>()).truncated(6, 12)?;
//! let ours = Wafom::default().by_size(&net)?[12];
//! let random = Wafom::default().scramble_mean_by_size(&net)?[12];
//! assert!(ours.value < random.value / 10.0);
//! # Ok::<(), prenet::offline::Error>(())
//! ```

mod chi_square;
mod criterion;
mod discrepancy;
pub(crate) mod dual;
mod evaluate;
mod extended;
mod figure;
pub(crate) mod kernel;
mod p_alpha;
pub(crate) mod size;
pub(crate) mod stream;
pub(crate) mod t_value;
mod wafom;
pub(crate) mod weights;

pub use chi_square::ChiSquareFit;
pub(crate) use criterion::Norm;
pub use criterion::{Criterion, Kind};
pub use discrepancy::{squared_discrepancy, squared_discrepancy_by_order, squared_discrepancy_with};
pub use figure::Figure;
pub use p_alpha::p_alpha_by_size;
pub use t_value::{Histogram, projection_t_values, t_value};
pub use wafom::{Formula, Wafom};
pub use weights::Weights;
