//! Hong's matrices: upper triangular, with ones on the diagonal.

use super::space::{Choice, Pick, Space};
use crate::offline::Matrices;
use crate::tables::runtime;

pub(crate) struct Triangular {
    columns: u32,
    /// Joe and Kuo's matrices, which are of this kind, as far as they go.
    sobol: Option<Matrices>,
}

impl Triangular {
    pub(crate) fn new(components: usize, columns: u32) -> Self {
        Self { columns, sobol: runtime::sobol(components).ok().map(Matrices::from) }
    }

    /// The row and the column of each entry above the diagonal, row by row.
    fn entries(&self) -> impl Iterator<Item = (u32, usize)> {
        (0..self.columns).flat_map(|row| (row + 1..self.columns).map(move |c| (row, c as usize)))
    }
}

impl Space for Triangular {
    /// Multiplying all by the inverse of the first only reorders the points of each size, so that is the identity.
    fn bits(&self, j: usize) -> usize {
        if j == 0 { 0 } else { (self.columns * (self.columns - 1) / 2) as usize }
    }

    fn pick(&self, _: usize, choice: &[bool]) -> Option<Pick> {
        let mut columns: Vec<u64> = (0..self.columns).map(|c| 1 << (63 - c)).collect();
        self.entries().zip(choice).for_each(|((row, c), &bit)| columns[c] |= u64::from(bit) << (63 - row));
        Some(Pick::of_columns(columns))
    }

    fn known(&self, j: usize) -> Option<Choice> {
        let columns = self.sobol.as_ref()?.columns().get(j)?;
        Some(self.entries().take(self.bits(j)).map(|(row, c)| columns[c] << row >> 63 == 1).collect())
    }
}
