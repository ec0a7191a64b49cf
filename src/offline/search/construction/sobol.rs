//! Sobol' direction numbers, on Joe and Kuo's polynomials.

use super::space::{Pick, Space, take};
use crate::offline::construct::polynomial::primitive;
use crate::offline::construct::recurrence::sobol_columns;

pub(crate) struct SobolNumbers {
    /// The first, of degree 0, stands for the identity.
    polynomials: Vec<u64>,
    columns: u32,
}

impl SobolNumbers {
    pub(crate) fn new(components: usize, columns: u32) -> Self {
        Self { polynomials: [1].into_iter().chain(primitive()).take(components).collect(), columns }
    }

    /// The free bits of each m_i, which is odd and below 2^i. One past the last column has no effect.
    fn widths(&self, j: usize) -> impl Iterator<Item = u32> {
        (0..self.polynomials[j].ilog2()).map(|c| if c < self.columns { c } else { 0 })
    }
}

impl Space for SobolNumbers {
    fn bits(&self, j: usize) -> usize {
        self.widths(j).sum::<u32>() as usize
    }

    fn pick(&self, j: usize, mut choice: &[bool]) -> Option<Pick> {
        let parameters: Vec<u64> = self.widths(j).map(|width| take(&mut choice, width) << 1 | 1).collect();
        let inner = (self.polynomials[j] ^ 1 << parameters.len()) >> 1;
        Some(Pick { component: sobol_columns(inner, &parameters, self.columns as usize), parameters })
    }
}
