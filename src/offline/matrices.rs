//! A net in the form that the offline tools work on.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::error::{Error, Result, ensure};
use super::gf2;
use crate::base::number::word::{leading_mask, set_bits};
use crate::points::net::MAX_DIMENSION;
use crate::{Net, Quantity, Word};

/// The generating matrices of a base-2 digital net, with the number of digits that count.
///
/// This is what files hold, figures of merit judge and searches return. [`Matrices::to_net`]
/// packs it for a sampler.
///
/// ```
/// use prenet::{Sampler, offline::Matrices, tables};
///
/// let matrices = Matrices::from(tables::sobol::<5>()).truncated(3, 8)?;
/// assert_eq!(Sampler::<3>::with_net(matrices.to_net::<u32>()?, 7)?.count(), 256);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Matrices {
    digits: u32,
    columns: Vec<Vec<u64>>,
}

#[derive(Deserialize)]
struct Unchecked {
    digits: u32,
    columns: Vec<Vec<u64>>,
}

impl TryFrom<Unchecked> for Matrices {
    type Error = Error;

    fn try_from(unchecked: Unchecked) -> Result<Self> {
        Self::new(unchecked.columns, unchecked.digits)
    }
}

/// `Ok` if a net can have this shape.
pub(crate) fn check_shape(dimension: u64, log2_points: u64, digits: u64) -> Result<()> {
    Quantity::Dimension.check(dimension, 1, MAX_DIMENSION as u64)?;
    Quantity::Log2Points.check(log2_points, 1, 64)?;
    Ok(Quantity::Digits.check(digits, 1, 64)?)
}

impl Matrices {
    /// Matrices from the columns of each coordinate, first digit in the top bit of 64.
    ///
    /// # Errors
    /// Unless there are 1 to 65,535 coordinates with the same 1 to 64 columns, `digits` is 1 to 64,
    /// and no column has a one past that digit.
    pub fn new(columns: Vec<Vec<u64>>, digits: u32) -> Result<Self> {
        let count = columns.first().map_or(0, Vec::len);
        check_shape(columns.len() as u64, count as u64, digits.into())?;
        for (j, matrix) in (1..).zip(&columns) {
            ensure!(
                matrix.len() == count,
                "matrix {j} has {} columns and matrix 1 has {count}: give each the same number",
                matrix.len()
            );
            ensure!(
                matrix.iter().all(|column| column & !leading_mask(digits) == 0),
                "matrix {j} has a one past digit {digits}: raise the digit count"
            );
        }
        Ok(Self { digits, columns })
    }

    /// Matrices from the rows of each coordinate, column `c` in bit `c`.
    pub(crate) fn from_rows(rows: &[Vec<u64>], log2_points: u32) -> Self {
        let column = |rows: &[u64], c: u32| {
            (0..).zip(rows).fold(0, |word, (l, row): (u32, _)| word | (row >> c & 1) << (63 - l))
        };
        let columns = rows.iter().map(|rows| (0..log2_points).map(|c| column(rows, c)).collect()).collect();
        Self { digits: rows[0].len() as u32, columns }
    }

    /// Other columns of the same shape and digits.
    pub(crate) fn with_columns(&self, columns: Vec<Vec<u64>>) -> Self {
        Self { digits: self.digits, columns }
    }

    /// The number of coordinates.
    pub fn dimension(&self) -> usize {
        self.columns.len()
    }

    /// The number of columns: the net has 2 to this power points.
    pub fn log2_points(&self) -> u32 {
        self.columns[0].len() as u32
    }

    /// The number of rows.
    pub fn digits(&self) -> u32 {
        self.digits
    }

    /// The columns of each coordinate, first digit in the top bit.
    pub fn columns(&self) -> &[Vec<u64>] {
        &self.columns
    }

    /// The first `digits` rows of one coordinate, column `c` in bit `c`.
    pub(crate) fn rows(&self, coordinate: usize, digits: u32) -> Vec<u64> {
        rows_of(&self.columns[coordinate], digits)
    }

    /// The first `dimension` coordinates of the first 2^`log2_points` points.
    ///
    /// # Errors
    /// If either is 0 or more than the net has.
    pub fn truncated(&self, dimension: usize, log2_points: u32) -> Result<Self> {
        Quantity::Dimension.check(dimension as u64, 1, self.dimension() as u64)?;
        Quantity::Log2Points.check(log2_points.into(), 1, self.log2_points().into())?;
        let columns = self.columns[..dimension].iter().map(|matrix| matrix[..log2_points as usize].to_vec());
        Ok(Self { digits: self.digits, columns: columns.collect() })
    }

    /// The same matrices cut, or padded with zeros, to `digits` rows.
    ///
    /// # Errors
    /// If `digits` is outside 1..=64.
    pub fn with_digits(mut self, digits: u32) -> Result<Self> {
        self.columns.iter_mut().flatten().for_each(|column| *column &= leading_mask(digits));
        Self::new(self.columns, digits)
    }

    /// The coordinates, from 0, whose columns are dependent, so that they repeat values.
    pub(crate) fn rank_deficient(&self) -> Vec<usize> {
        let full = self.log2_points().min(self.digits) as usize;
        (0..self.dimension()).filter(|&j| gf2::rank(self.columns[j].iter().copied()) < full).collect()
    }

    /// The net packed for a sampler. Prefer `u32` where the digits fit: a shift then leaves the
    /// midpoint of each cell in place, and adds no variance below the last digit.
    ///
    /// # Errors
    /// If `W` has fewer bits than the matrices have digits.
    pub fn to_net<W: Word>(&self) -> Result<Net<Vec<W>>> {
        ensure!(
            self.digits <= W::BITS,
            "the net has {} digits and the word {}: use `u64`, or cut it with `with_digits`",
            self.digits,
            W::BITS
        );
        let words =
            (0..self.columns[0].len()).flat_map(|c| self.columns.iter().map(move |matrix| W::leading(matrix[c])));
        Ok(Net::from_vec(words.collect(), self.dimension())?)
    }
}

/// A net of a single point becomes one with a zero column, which repeats that point.
impl<W: Word, S: Deref<Target = [W]>> From<Net<S>> for Matrices {
    fn from(net: Net<S>) -> Self {
        let matrix = |j: usize| {
            (0..net.log2_points().max(1)).map(|c| net.column(c).map_or(0, |column| column[j].widen())).collect()
        };
        Self { digits: W::BITS, columns: (0..net.dimension()).map(matrix).collect() }
    }
}

/// The first `digits` rows of one matrix, column `c` in bit `c`.
pub(crate) fn rows_of(columns: &[u64], digits: u32) -> Vec<u64> {
    let mut rows = vec![0; digits as usize];
    for (c, column) in columns.iter().enumerate() {
        for digit in set_bits((column & leading_mask(digits)).reverse_bits()) {
            rows[digit as usize] |= 1 << c;
        }
    }
    rows
}

/// The product of a matrix, given by its columns, and one column.
pub(crate) fn multiply(matrix: &[u64], column: u64) -> u64 {
    set_bits(column.reverse_bits()).filter_map(|digit| matrix.get(digit as usize)).fold(0, |sum, word| sum ^ word)
}
