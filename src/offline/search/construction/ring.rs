//! The generators of lattices and of polynomial lattice rules, which are alike but for their arithmetic.

use crate::offline::construct::polynomial;
use crate::points::lattice::rule::{as_power, gcd, least_factor};

/// Residues modulo a whole number, or modulo a polynomial over GF(2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ring {
    Integers(u64),
    Polynomials(u64),
}

impl Ring {
    pub(crate) fn times(self, left: u64, right: u64) -> u64 {
        match self {
            Self::Integers(modulus) => left * right % modulus,
            Self::Polynomials(modulus) => polynomial::times(left, right, modulus),
        }
    }

    pub(crate) fn power(self, base: u64, exponent: u64) -> u64 {
        let step = |power: u64, bit: u32| {
            self.times(self.times(power, power), if exponent >> bit & 1 == 1 { base } else { 1 })
        };
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, step)
    }

    /// 1, `base`, its square, ...
    pub(crate) fn powers(self, base: u64) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(1), move |&power| Some(self.times(power, base)))
    }

    pub(super) fn is_unit(self, residue: u64) -> bool {
        match self {
            Self::Integers(modulus) => gcd(residue, modulus) == 1,
            Self::Polynomials(modulus) => polynomial::gcd(modulus, residue) == 1,
        }
    }

    /// Whether one unit's powers give all the others, up to a sign.
    pub(crate) fn is_cyclic(self) -> bool {
        match self {
            Self::Integers(modulus) => as_power(modulus).0 == least_factor(modulus),
            Self::Polynomials(modulus) => polynomial::is_irreducible(modulus),
        }
    }

    fn units(self) -> u64 {
        match self {
            Self::Integers(modulus) => modulus - modulus / least_factor(modulus),
            Self::Polynomials(modulus) => (1 << modulus.ilog2()) - 1,
        }
    }

    /// The number of units of a cyclic ring, where a and -a count as one.
    pub(crate) fn period(self) -> u64 {
        if matches!(self, Self::Integers(_)) { (self.units() / 2).max(1) } else { self.units() }
    }

    /// A unit whose powers give them all.
    pub(crate) fn root(self) -> u64 {
        if matches!(self, Self::Integers(modulus) if modulus.is_power_of_two()) {
            return 5;
        }
        let units = self.units();
        let rests = std::iter::successors(Some(units), |&rest| Some(rest / least_factor(rest)));
        let primes: Vec<u64> = rests.take_while(|&rest| rest > 1).map(least_factor).collect();
        let is_root =
            |&unit: &u64| self.is_unit(unit) && primes.iter().all(|prime| self.power(unit, units / prime) != 1);
        (1..=units).find(is_root).unwrap_or(1)
    }
}
