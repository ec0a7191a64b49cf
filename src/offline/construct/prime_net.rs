//! Faure's nets in a prime base, with Hong's scrambles.

use crate::base::error::whole_points;
use crate::base::hash::hash;
use crate::offline::error::{Result, ensure};
use crate::offline::memory;
use crate::points::lattice::rule::least_factor;
use crate::points::net::MAX_DIMENSION;
use crate::{Error, Order, Quantity, Seed};

/// The first prime past the largest dimension.
const MAX_BASE: u32 = 65_537;
/// A float holds this many cells and their midpoints.
const MAX_CELLS: u64 = 1 << 52;

/// Rows of digits.
type Matrix = Vec<Vec<u64>>;

/// A digital net in a prime base, for offline work: it is far slower than a [`Net`](crate::Net).
/// It has as many points, and as many digits, as 52 bits hold.
///
/// ```
/// use prenet::{Order, offline::construct::PrimeNet};
///
/// let (net, mut point) = (PrimeNet::faure(3, None)?, [0.0; 3]);
/// net.fill(5, Order::Natural, &mut point)?;
/// assert_eq!(point.map(|x| (x * 9.0).round()), [7.0, 1.0, 4.0]);
/// net.scrambled(7).tumbled(7).shifted(7).fill(0, Order::Gray, &mut [0.0; 3 * 27])?;
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrimeNet {
    base: u64,
    /// For each coordinate, its matrix and the digits of point 0.
    coordinates: Vec<(Matrix, Vec<u64>)>,
}

impl PrimeNet {
    /// Faure's (0, s)-sequence: coordinate j, from 0, has the j-th power of Pascal's matrix. The default
    /// base is the least prime that is not below the dimension.
    ///
    /// # Errors
    /// Unless the dimension is 1 to 65,535, and the base is a prime from that to 65,537.
    pub fn faure(dimension: usize, base: Option<u32>) -> Result<Self> {
        Quantity::Dimension.check(dimension as u64, 1, MAX_DIMENSION as u64)?;
        let is_prime = |&number: &u32| number > 1 && least_factor(number.into()) == u64::from(number);
        let next_prime = |least: u32| (least..MAX_BASE).find(is_prime).unwrap_or(MAX_BASE);
        let least = next_prime(dimension as u32);
        let base = base.unwrap_or(least);
        ensure!(
            is_prime(&base),
            "the base {base} is not prime: choose a prime, such as {}",
            next_prime(base.max(least))
        );
        ensure!(
            (least..=MAX_BASE).contains(&base),
            "the base is {base}: Faure's net in {dimension} dimensions takes a prime from {least} to {MAX_BASE}"
        );
        let base = u64::from(base);
        let digits = MAX_CELLS.ilog(base) as usize;
        memory::reserve((32 * dimension * digits * (digits + 4)) as f64, "ask for fewer dimensions")?;
        // Column c holds the coefficients of (z + j)^c.
        let pascal = |j: u64| {
            let mut matrix = vec![vec![0; digits]; digits];
            matrix[0][0] = 1;
            for (c, row) in (1..digits).flat_map(|c| (0..=c).map(move |row| (c, row))) {
                matrix[row][c] = (j * matrix[row][c - 1] + if row > 0 { matrix[row - 1][c - 1] } else { 0 }) % base;
            }
            (matrix, vec![0; digits])
        };
        Ok(Self { base, coordinates: (0..dimension as u64).map(pascal).collect() })
    }

    /// The base. The first points are a net when their number is a power of it.
    pub(crate) fn base(&self) -> u32 {
        self.base as u32
    }

    /// The number of coordinates.
    pub(crate) fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    /// The number of points.
    pub(crate) fn points(&self) -> u64 {
        self.base.pow(self.digits() as u32)
    }

    fn digits(&self) -> usize {
        self.coordinates[0].1.len()
    }

    /// The net under a random digital shift, which makes each point uniform. Apply it last.
    #[must_use]
    pub fn shifted(mut self, seed: impl Into<Seed>) -> Self {
        let seed = seed.into();
        for j in 0..self.dimension() {
            self.coordinates[j].1 = self.plus(&self.coordinates[j].1, &self.random_digits(hash(seed.word(j), 0)));
        }
        self
    }

    /// Each matrix times a random lower triangular one on the left. With a shift, it is Hong's (2.1).
    #[must_use]
    pub fn scrambled(self, seed: impl Into<Seed>) -> Self {
        let seed = seed.into();
        let coordinate = |(j, (matrix, start)): (usize, &(Matrix, Vec<u64>))| {
            let lower = self.random_lower(hash(seed.word(j), 1));
            (self.product(&lower, &transposed(matrix)), self.applied(&lower, start))
        };
        Self { coordinates: self.coordinates.iter().enumerate().map(coordinate).collect(), ..self }
    }

    /// Faure and Tezuka's tumbling, Hong's (2.2): the digits of the index go through one random upper
    /// triangular matrix and offset. With a scramble and a shift, it is his (2.3).
    #[must_use]
    pub fn tumbled(self, seed: impl Into<Seed>) -> Self {
        let key = hash(seed.into().key, u64::MAX);
        let (lower, offset) = (self.random_lower(hash(key, 0)), self.random_digits(hash(key, 1)));
        let coordinate = |(matrix, start): &(Matrix, Vec<u64>)| {
            (self.product(matrix, &lower), self.plus(start, &self.applied(matrix, &offset)))
        };
        Self { coordinates: self.coordinates.iter().map(coordinate).collect(), ..self }
    }

    /// Writes the points from index `start`, each coordinate the midpoint of its last digit's cell. In
    /// Hong's Gray-code order, one digit of the index falls by one at each step.
    ///
    /// # Errors
    /// If `out` is not whole points, or passes the last point.
    pub fn fill(&self, start: u64, order: Order, out: &mut [f64]) -> std::result::Result<(), Error> {
        let (requested, remaining) =
            (whole_points(out.len(), self.dimension())? as u64, self.points().saturating_sub(start));
        if requested > remaining {
            return Err(Error::Exhausted { requested, remaining });
        }
        let cells = self.points() as f64;
        for (index, point) in (start..).zip(out.chunks_exact_mut(self.dimension())) {
            let digits = self.digits_of(index, order);
            for (x, (matrix, start)) in point.iter_mut().zip(&self.coordinates) {
                let own = matrix.iter().zip(start).map(|(row, start)| (dot(row, &digits) + start) % self.base);
                *x = (own.fold(0, |cell, digit| cell * self.base + digit) as f64 + 0.5) / cells;
            }
        }
        Ok(())
    }

    /// Lowest first, without the zeros at the top.
    fn digits_of(&self, index: u64, order: Order) -> Vec<u64> {
        let base = self.base;
        let rests = std::iter::successors(Some(index), |rest| Some(rest / base)).take_while(|&rest| rest > 0);
        rests.map(|rest| if order == Order::Gray { base - (rest - rest / base) % base } else { rest } % base).collect()
    }

    fn random_digits(&self, key: u64) -> Vec<u64> {
        (0..self.digits() as u64).map(|l| hash(key, l) % self.base).collect()
    }

    /// With no zero on the diagonal.
    fn random_lower(&self, key: u64) -> Matrix {
        let row = |l: usize| {
            let (key, mut row) = (hash(key, l as u64), vec![0; self.digits()]);
            row[..l].copy_from_slice(&self.random_digits(key)[..l]);
            row[l] = 1 + hash(key, l as u64) % (self.base - 1);
            row
        };
        (0..self.digits()).map(row).collect()
    }

    fn plus(&self, left: &[u64], right: &[u64]) -> Vec<u64> {
        left.iter().zip(right).map(|(left, right)| (left + right) % self.base).collect()
    }

    fn applied(&self, matrix: &Matrix, digits: &[u64]) -> Vec<u64> {
        matrix.iter().map(|row| dot(row, digits) % self.base).collect()
    }

    /// `left` times the matrix that has these `columns`.
    fn product(&self, left: &Matrix, columns: &Matrix) -> Matrix {
        left.iter().map(|row| self.applied(columns, row)).collect()
    }
}

fn dot(left: &[u64], right: &[u64]) -> u64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

fn transposed(matrix: &Matrix) -> Matrix {
    (0..matrix.len()).map(|c| matrix.iter().map(|row| row[c]).collect()).collect()
}
