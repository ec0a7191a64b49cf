//! A figure's value, and how far it can be trusted.

use std::fmt;

use crate::offline::error::{Result, ensure};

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
    pub(crate) fn exact(value: f64) -> Self {
        Self { value, rounding_bound: 0.0 }
    }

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

/// `Ok` if a figure that can reach `largest` leaves room to work in a float.
pub(super) fn check_range(largest: f64) -> Result<()> {
    ensure!(largest < 1e280, "the figure's terms pass 1e280 in this many dimensions: use smaller or decaying weights");
    Ok(())
}
