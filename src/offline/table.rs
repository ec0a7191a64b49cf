//! A net together with how it was made.

use serde::{Deserialize, Serialize};

use super::Matrices;
use super::recipe::Recipe;

/// What a search returns and a file holds: matrices and, if a search made them, its recipe and
/// their figures of merit.
///
/// ```
/// use prenet::offline::{Matrices, Table};
///
/// let table = Table::from(Matrices::from(prenet::tables::sobol::<4>()));
/// assert!(table.recipe.is_none());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The net.
    pub matrices: Matrices,
    /// The search that made it.
    pub recipe: Option<Recipe>,
    /// The figures that the search minimized, at each of its sizes.
    pub merits: Vec<Merit>,
    /// Whether the search was stopped early, so that its recipe gives another net.
    pub cut_short: bool,
}

/// The stored figures of a [`Table`] at one size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Merit {
    /// The size.
    pub log2_points: u32,
    /// The recipe's criterion.
    pub wafom: f64,
    /// For the joint search, P2 with product weight 0.03.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p2: Option<f64>,
}

impl From<Matrices> for Table {
    fn from(matrices: Matrices) -> Self {
        Self { matrices, recipe: None, merits: Vec::new(), cut_short: false }
    }
}
