//! Left matrix scrambles of a base net.

use super::space::{Pick, Space, take};
use crate::offline::Matrices;
use crate::offline::matrices::multiply;

pub(crate) struct LeftScrambles {
    /// With the digits that a scramble has.
    pub(crate) base: Matrices,
}

impl LeftScrambles {
    /// The free bits in each column of the scramble. Those past the base's last nonzero row have no effect.
    fn widths(&self, j: usize) -> impl Iterator<Item = u32> {
        let used = self.base.columns()[j].iter().fold(0u64, |digits, column| digits | column);
        (1..=64 - used.trailing_zeros()).map(|row| self.base.digits() - row)
    }
}

impl Space for LeftScrambles {
    fn bits(&self, j: usize) -> usize {
        self.widths(j).sum::<u32>() as usize
    }

    fn pick(&self, j: usize, mut choice: &[bool]) -> Option<Pick> {
        let column = |width: u32| (1 << width | take(&mut choice, width)) << (64 - self.base.digits());
        let scramble: Vec<u64> = self.widths(j).map(column).collect();
        Some(Pick::of_columns(self.base.columns()[j].iter().map(|&column| multiply(&scramble, column)).collect()))
    }
}
