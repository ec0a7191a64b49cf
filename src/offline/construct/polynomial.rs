//! Polynomials over GF(2), each held as its value at z = 2.

/// The remainder of `dividend` by `modulus`, which is not zero.
fn remainder(mut dividend: u128, modulus: u128) -> u128 {
    while let Some(shift) = dividend.checked_ilog2().and_then(|degree| degree.checked_sub(modulus.ilog2())) {
        dividend ^= modulus << shift;
    }
    dividend
}

/// The product, which must fit.
pub(super) fn product(left: u128, right: u64) -> u128 {
    crate::base::number::word::set_bits(right).fold(0, |sum, shift| sum ^ left << shift)
}

/// The product modulo `modulus`.
pub(crate) fn times(left: u64, right: u64, modulus: u64) -> u64 {
    remainder(product(left.into(), right), modulus.into()) as u64
}

pub(crate) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, remainder(a.into(), b.into()) as u64);
    }
    a
}

/// Ben-Or's test: z^(2^i) + z is the product of the irreducible polynomials whose degrees divide i.
pub(crate) fn is_irreducible(polynomial: u64) -> bool {
    let squares = std::iter::successors(Some(2), |&power| Some(times(power, power, polynomial)));
    squares.skip(1).take(polynomial.ilog2() as usize / 2).all(|power| gcd(polynomial, power ^ 2) == 1)
}

/// The first `count` columns, to 64 digits, of the coordinate that `generator` gives a polynomial lattice rule.
pub(crate) fn rule_columns(generator: u64, modulus: u64, count: u32) -> Vec<u64> {
    let digits = expansion(generator.into(), modulus.into());
    let windows = digits.scan(0, |window, digit| {
        *window = *window << 1 | digit;
        Some(*window)
    });
    windows.skip(63).take(count as usize).collect()
}

/// The coefficients of z^-1, z^-2, ... in `numerator / denominator`, a proper fraction.
pub(super) fn expansion(mut numerator: u128, denominator: u128) -> impl Iterator<Item = u64> {
    std::iter::repeat_with(move || {
        numerator <<= 1;
        let digit = numerator >> denominator.ilog2();
        numerator ^= digit * denominator;
        digit as u64
    })
}

/// The irreducible polynomials in rising order, from z.
pub(super) fn irreducible() -> impl Iterator<Item = u64> {
    let mut found: Vec<u64> = Vec::new();
    (2u64..).filter(move |&candidate| {
        let mut factors = found.iter().take_while(|factor| 2 * factor.ilog2() <= candidate.ilog2());
        let is_new = factors.all(|&factor| remainder(candidate.into(), factor.into()) != 0);
        found.extend(is_new.then_some(candidate));
        is_new
    })
}

/// The primitive polynomials in rising order, from z + 1, which is Joe and Kuo's order.
pub(crate) fn primitive() -> impl Iterator<Item = u64> {
    irreducible().skip(1).filter(|&polynomial| {
        let times = |a: u128, b: u128| remainder(product(a, b as u64), polynomial.into());
        let z_to = |power: u64| (0..=power.ilog2()).rev().fold(1, |x, bit| times(times(x, x), 1 << (power >> bit & 1)));
        // The order of z divides this, and must be all of it.
        let period = (1u64 << polynomial.ilog2()) - 1;
        let mut divisors = (2..=period.isqrt()).filter(|&divisor| period.is_multiple_of(divisor));
        divisors.all(|divisor| z_to(divisor) != 1 && z_to(period / divisor) != 1)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn primitive_polynomials_come_in_joe_and_kuos_order() {
        let lines = include_str!("../../../tables/joe-kuo/new-joe-kuo-6.21201.txt").lines().skip(1);
        for (line, polynomial) in lines.zip(super::primitive()) {
            let numbers: Vec<u64> = line.split_whitespace().map(|token| token.parse().unwrap()).collect();
            assert_eq!(polynomial, 1 << numbers[1] | numbers[2] << 1 | 1, "{line}");
        }
    }
}
