//! Figures of merit: the four WAFOMs, P_alpha, the t-value and the generalized L2 discrepancy.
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

mod discrepancy;
pub(crate) mod dual;
mod extended;
mod p_alpha;
mod stream;
mod t_value;
mod wafom;
mod weights;

use std::fmt;

pub use discrepancy::{squared_discrepancy, squared_discrepancy_with};
pub use p_alpha::p_alpha_by_size;
pub use t_value::{Histogram, projection_t_values, t_value};
pub use wafom::{Formula, Wafom};
pub use weights::Weights;

/// A computed figure of merit and the most that rounding can have moved it.
///
/// It prints as its value where the bound leaves that meaningful, and as `<limit` where it does not.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// The figure, never negative. It is noise unless [`Figure::is_resolved`].
    pub value: f64,
    /// A bound on the absolute rounding error.
    pub rounding_bound: f64,
}

impl Figure {
    /// Whether rounding leaves at least two significant digits.
    pub fn is_resolved(&self) -> bool {
        self.rounding_bound <= self.value / 100.0
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = if self.value == 0.0 && self.is_resolved() {
            "0".to_owned()
        } else if self.is_resolved() {
            let trusted = (self.value / self.rounding_bound).log10() as usize - 1;
            format!("{:.*e}", f.precision().unwrap_or(15).min(trusted.max(1)), self.value)
        } else {
            // The factor covers rounding down to two digits.
            format!("<{:.1e}", (self.value + self.rounding_bound) * 1.05)
        };
        write!(f, "{text:>0$}", f.width().unwrap_or(0))
    }
}
