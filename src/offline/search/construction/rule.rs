//! Rank-1 lattices and polynomial lattice rules: one generator for each component.

use super::ring::Ring;
use super::space::{Pick, Space, take};
use crate::offline::construct::polynomial::rule_columns;

pub(crate) struct Rule {
    pub(crate) ring: Ring,
    /// The columns that a polynomial rule keeps.
    pub(crate) columns: u32,
    /// Where every size is a whole rule, dividing the vector by its first generator only reorders the points.
    pub(crate) starts_with_one: bool,
}

impl Rule {
    /// A lattice's generators a and n - a mirror each other, so the lesser will do.
    fn largest(&self) -> u64 {
        match self.ring {
            Ring::Integers(points) => points / 2,
            Ring::Polynomials(modulus) => (1 << modulus.ilog2()) - 1,
        }
    }
}

impl Space for Rule {
    fn bits(&self, j: usize) -> usize {
        if j == 0 && self.starts_with_one { 0 } else { self.largest().next_power_of_two().ilog2() as usize }
    }

    fn pick(&self, _: usize, mut choice: &[bool]) -> Option<Pick> {
        let bits = choice.len() as u32;
        let generator = 1 + take(&mut choice, bits);
        (generator <= self.largest() && self.ring.is_unit(generator)).then(|| self.generated(generator))?
    }

    fn ring(&self) -> Option<Ring> {
        Some(self.ring)
    }

    fn generated(&self, generator: u64) -> Option<Pick> {
        let component = match self.ring {
            Ring::Integers(_) => vec![generator],
            Ring::Polynomials(modulus) => rule_columns(generator, modulus, self.columns),
        };
        Some(Pick { component, parameters: vec![generator] })
    }
}
