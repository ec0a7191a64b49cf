//! Base nets to sample from or to pre-scramble.
//!
//! For a Sobol' net of your own direction numbers, [read](super::format::read) them in the format `sobol`.
//! A polynomial over GF(2) is written as its value at z = 2: z^3 + z + 1 is 11.
//!
//! ```
//! use prenet::offline::{construct, merit::t_value};
//!
//! let base = construct::niederreiter(4, 10, 32)?;
//! assert_eq!(t_value(&base)?, 3);
//! let second_order = construct::interlace(&base, 2)?;
//! assert_eq!((second_order.dimension(), second_order.digits()), (2, 64));
//! # Ok::<(), prenet::offline::Error>(())
//! ```

pub(super) mod polynomial;
mod prime_net;
pub(super) mod recurrence;

pub use prime_net::PrimeNet;

use super::Matrices;
use super::error::{Result, ensure};
use super::matrices::{check_shape, multiply};
use crate::base::hash::hash;
use crate::base::number::word::leading_mask;
use crate::points::scramble::owen::spread;
use crate::{Quantity, Seed};

/// What defines one coordinate of a Sobol' net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DirectionNumbers {
    inner: u64,
    initial: Vec<u64>,
}

impl DirectionNumbers {
    /// A polynomial, which should be primitive, and m_1, m_2, ..., as many as its degree.
    pub(crate) fn new(polynomial: u64, initial: &[u64]) -> Result<Self> {
        let degree = polynomial.checked_ilog2().unwrap_or(0) as usize;
        ensure!(
            (1..=32).contains(&degree) && polynomial % 2 == 1,
            "the polynomial is {polynomial}: it must be odd, and of degree 1 to 32"
        );
        ensure!(
            initial.len() == degree,
            "there are {} direction numbers for a polynomial of degree {degree}: give {degree}",
            initial.len()
        );
        for (i, m) in (1..).zip(initial) {
            ensure!(m % 2 == 1 && m >> i == 0, "direction number m_{i} is {m}: it must be odd and below {}", 1u64 << i);
        }
        Ok(Self { inner: (polynomial ^ 1 << degree) >> 1, initial: initial.to_vec() })
    }
}

/// The Sobol' net whose first coordinate is the identity and whose others have these `numbers`.
pub(crate) fn sobol(numbers: &[DirectionNumbers], log2_points: u32, digits: u32) -> Result<Matrices> {
    check_shape(numbers.len() as u64 + 1, log2_points.into(), digits.into())?;
    let identity = DirectionNumbers { inner: 0, initial: Vec::new() };
    let columns = [&identity]
        .into_iter()
        .chain(numbers)
        .map(|numbers| recurrence::sobol_columns(numbers.inner, &numbers.initial, log2_points as usize));
    Matrices::new(columns.collect(), 64)?.with_digits(digits)
}

/// Niederreiter's sequence in base 2. Coordinate j has the j-th irreducible polynomial p, of degree
/// e, and its row q e + u, from 0, is the expansion of z^(e - u - 1) / p^(q + 1).
///
/// # Errors
/// If the shape is out of the range of [`Matrices::new`].
pub fn niederreiter(dimension: usize, log2_points: u32, digits: u32) -> Result<Matrices> {
    check_shape(dimension as u64, log2_points.into(), digits.into())?;
    let rows = |irreducible: u64| {
        let degree = irreducible.ilog2();
        let row = |l: u32| {
            let power = (0..=l / degree).fold(1, |power, _| polynomial::product(power, irreducible));
            polynomial::expansion(1 << (degree - l % degree - 1), power)
                .zip(0..log2_points)
                .fold(0, |row, (digit, c)| row | digit << c)
        };
        (0..digits).map(row).collect()
    };
    Ok(Matrices::from_rows(&polynomial::irreducible().take(dimension).map(rows).collect::<Vec<_>>(), log2_points))
}

/// The polynomial lattice rule of 2^k points, where k is the degree of `modulus`. Column c of
/// coordinate j is the first `digits` digits of z^c `vector[j]` / `modulus`.
///
/// # Errors
/// If a generator's degree is not below k, or the shape is out of the range of [`Matrices::new`].
///
/// ```
/// let net = prenet::offline::construct::polynomial_lattice(1033, &[1, 800, 839], 32)?;
/// assert_eq!((net.dimension(), net.log2_points()), (3, 10));
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn polynomial_lattice(modulus: u64, vector: &[u64], digits: u32) -> Result<Matrices> {
    let degree = modulus.checked_ilog2().unwrap_or(0);
    check_shape(vector.len() as u64, degree.into(), digits.into())?;
    let matrix = |&generator: &u64| {
        ensure!(
            generator >> degree == 0,
            "the generator {generator} is too wide for a modulus of degree {degree}: it must be below 2^{degree}"
        );
        Ok(polynomial::rule_columns(generator, modulus, degree))
    };
    Matrices::new(vector.iter().map(matrix).collect::<Result<_>>()?, 64)?.with_digits(digits)
}

/// Dick's interlacing: each `factor` coordinates give their digits in turn to one, up to 64.
///
/// # Errors
/// Unless `factor` is 1 to 64 and divides the dimension.
pub fn interlace(net: &Matrices, factor: u32) -> Result<Matrices> {
    Quantity::InterlacingFactor.check(factor.into(), 1, 64)?;
    let dimension = net.dimension();
    ensure!(
        dimension.is_multiple_of(factor as usize),
        "the interlacing factor {factor} does not divide the dimension {dimension}: keep a multiple of {factor} coordinates"
    );
    let column = |parts: &[Vec<u64>], c: usize| {
        (0..).zip(parts).fold(0, |column, (part, matrix)| column | spread(matrix[c], part, factor))
    };
    let matrix = |parts: &[Vec<u64>]| (0..net.log2_points() as usize).map(|c| column(parts, c)).collect();
    Matrices::new(net.columns().chunks(factor as usize).map(matrix).collect(), (net.digits() * factor).min(64))
}

/// A random left matrix scramble of `net`, to the digits it has, with no shift. [`interlace`] it
/// to scramble before interlacing, or sample it under
/// [`Scramble::Tumble`](crate::Scramble::Tumble) to scramble and tumble together.
///
/// ```
/// use prenet::offline::{Matrices, construct, merit::t_value};
///
/// let net = Matrices::from(prenet::tables::sobol::<4>()).truncated(4, 10)?;
/// let scrambled = construct::left_scramble(&net, 7);
/// assert!(scrambled != net && t_value(&scrambled)? == t_value(&net)?);
/// let second_order = construct::interlace(&scrambled, 2)?;
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn left_scramble(net: &Matrices, seed: impl Into<Seed>) -> Matrices {
    let seed = seed.into();
    let matrix = |(j, columns): (usize, &Vec<u64>)| {
        let column = |l: u32| (hash(seed.word(j), l.into()) >> l | 1 << (63 - l)) & leading_mask(net.digits());
        let scramble: Vec<u64> = (0..net.digits()).map(column).collect();
        columns.iter().map(|&column| multiply(&scramble, column)).collect()
    };
    net.with_columns(net.columns().iter().enumerate().map(matrix).collect())
}
