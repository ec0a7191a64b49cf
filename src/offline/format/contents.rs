//! The kinds of thing that a file can hold.

use crate::offline::Table;
use crate::offline::error::{Error, Result};
use crate::{Lattice, Plan};

/// What a file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Contents {
    /// A digital net.
    Net(Box<Table>),
    /// A fitted plan.
    Plan(Plan<Vec<u32>>),
    /// A rank-1 lattice.
    Lattice(Lattice<Vec<u32>>),
}

impl Contents {
    /// The net.
    ///
    /// # Errors
    /// If it is something else.
    pub fn into_net(self) -> Result<Table> {
        match self {
            Self::Net(table) => Ok(*table),
            Self::Plan(_) => {
                Err(Error::format("this is a plan, and a net is needed here: `points` and `export` take plans"))
            }
            Self::Lattice(_) => Err(Error::format(
                "line 1: this is a rank-1 lattice, and a digital net is needed here: `points`, `plot`, `merit` and `export` take lattices",
            )),
        }
    }
}

impl From<Table> for Contents {
    fn from(table: Table) -> Self {
        Self::Net(table.into())
    }
}
