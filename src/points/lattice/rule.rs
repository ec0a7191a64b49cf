//! A generating vector, its sizes and the order of its points.

use core::fmt;
use core::ops::Deref;

use crate::points::net::MAX_DIMENSION;
use crate::{Error, Quantity};

pub(crate) const MAX_POINTS: u64 = 1 << 32;

/// A rank-1 lattice of any number of points, to be randomized by a shift modulo 1.
///
/// If that number is a power of a prime b, the lattice is embedded: its points come in the order of
/// the radical inverse, so that the first b, b², ... are lattices too. Otherwise they come in the
/// order of i. A lattice suits periodic integrands, and others under the [tent map](Lattice::tent).
///
/// It borrows its vector (`Lattice`, as in exported Rust source) or owns it (`Lattice<Vec<u32>>`).
///
/// ```
/// use prenet::{Goal, Lattice};
///
/// let lattice = Lattice::new(&[1, 374, 156], 1021)?.tent();
/// let estimate = lattice.integrator(7, Goal::Points(1021)).integrate(|x| x[0] * x[1] * x[2])?;
/// assert!((estimate.mean - 0.125).abs() < 1e-5);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Lattice<S = &'static [u32]> {
    vector: S,
    /// `base` to the power `levels`. Unless it is a prime power, there is one level.
    points: u64,
    base: u64,
    levels: u32,
    /// 2^96 / `points`, which spares a sampler every division: the high 64 bits and the low 32.
    reciprocal: (u64, u32),
    tent: bool,
}

pub(crate) const fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The least prime factor of `number`, or 1 of 1.
pub(crate) const fn least_factor(number: u64) -> u64 {
    let mut factor = 2;
    while factor * factor <= number {
        if number.is_multiple_of(factor) {
            return factor;
        }
        factor += 1;
    }
    number
}

/// The prime and the exponent of a prime power. Any other number is its own first power.
pub(crate) const fn as_power(number: u64) -> (u64, u32) {
    let (prime, mut rest, mut exponent) = (least_factor(number), number, 0);
    while rest > 1 && rest.is_multiple_of(prime) {
        (rest, exponent) = (rest / prime, exponent + 1);
    }
    if rest == 1 { (prime, exponent) } else { (number, 1) }
}

impl<'a> Lattice<&'a [u32]> {
    /// The lattice of `points` points with this generating vector.
    ///
    /// # Errors
    /// Unless there are 1 to 2^32 points and 1 to 65,535 generators, none of which shares a factor
    /// with the number of points. Such a coordinate would repeat its values.
    pub const fn new(vector: &'a [u32], points: u64) -> Result<Self, Error> {
        if let Err(error) = Quantity::Dimension.check(vector.len() as u64, 1, MAX_DIMENSION as u64) {
            return Err(error);
        }
        if let Err(error) = Quantity::Points.check(points, 1, MAX_POINTS) {
            return Err(error);
        }
        let mut j = 0;
        while j < vector.len() {
            if gcd(vector[j] as u64, points) > 1 {
                let requirement = "free of every factor of the number of points: use the vector made for that number";
                let value = vector[j] as f64;
                return Err(Error::Invalid { name: "the generator", value, requirement, coordinate: Some(j) });
            }
            j += 1;
        }
        let ((base, levels), reciprocal) = (as_power(points), (1 << 96) / points as u128);
        let reciprocal = ((reciprocal >> 32) as u64, reciprocal as u32);
        Ok(Self { vector, points, base, levels, reciprocal, tent: false })
    }

    /// The same lattice, with each shifted coordinate x folded to 1 - |2x - 1|. Estimates stay
    /// unbiased, and gain much on a smooth integrand that is not periodic.
    #[must_use]
    pub const fn tent(self) -> Self {
        Self { tent: true, ..self }
    }

    /// The projection on the first `dimension` coordinates.
    ///
    /// # Errors
    /// If `dimension` is 0 or more than the lattice has.
    pub const fn with_dimension(self, dimension: usize) -> Result<Self, Error> {
        match Quantity::Dimension.check(dimension as u64, 1, self.vector.len() as u64) {
            Ok(()) => Ok(Self { vector: self.vector.split_at(dimension).0, ..self }),
            Err(error) => Err(error),
        }
    }

    /// The lattice of the first `points` points.
    ///
    /// # Errors
    /// If that is not one of its [`sizes`](Lattice::sizes).
    ///
    /// ```
    /// let lattice = prenet::Lattice::new(&[1, 19], 81)?;
    /// assert!(lattice.sizes().eq([1, 3, 9, 27, 81]));
    /// assert_eq!(lattice.with_points(27)?.points(), 27);
    /// assert!(lattice.with_points(16).is_err());
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn with_points(self, points: u64) -> Result<Self, Error> {
        if !self.sizes().any(|size| size == points) {
            return Err(Error::no_such_size(points, self.power().0));
        }
        Ok(Self { tent: self.tent, ..Self::new(self.vector, points)? })
    }
}

impl<S: Deref<Target = [u32]>> Lattice<S> {
    /// The same lattice, borrowed.
    #[inline]
    pub fn view(&self) -> Lattice<&[u32]> {
        self.over(&self.vector)
    }

    fn over<T>(&self, vector: T) -> Lattice<T> {
        let Self { points, base, levels, reciprocal, tent, .. } = *self;
        Lattice { vector, points, base, levels, reciprocal, tent }
    }

    /// The number of coordinates.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.vector.len()
    }

    /// The number of points.
    #[inline]
    pub fn points(&self) -> u64 {
        self.points
    }

    /// The generating vector.
    #[inline]
    pub fn vector(&self) -> &[u32] {
        &self.vector
    }

    /// The numbers of first points that are lattices, from 1 to all.
    pub fn sizes(&self) -> impl Iterator<Item = u64> + use<S> {
        let base = self.base;
        (0..=self.levels).map(move |level| base.pow(level))
    }

    pub(crate) fn is_tent(&self) -> bool {
        self.tent
    }

    /// The base, and its power that is the number of points.
    pub(crate) fn power(&self) -> (u64, u32) {
        (self.base, self.levels)
    }

    /// `generator` / n modulo 1, in 64 digits. It is exact for a power of two, and else up to two units low.
    #[inline(always)]
    pub(crate) fn step(&self, generator: u32) -> u64 {
        let (generator, (high, low)) = (u64::from(generator), self.reciprocal);
        generator.wrapping_mul(high).wrapping_add((generator * u64::from(low)) >> 32)
    }

    /// The i of point `index`, which must exist: its digits in reverse.
    #[inline(always)]
    pub(super) fn multiple(&self, index: u32) -> u32 {
        match self.base {
            _ if self.levels < 2 => index,
            2 => index.reverse_bits() >> (32 - self.levels),
            base => {
                let (base, mut rest, mut turned, mut levels) = ((base as u32).max(2), index, 0, self.levels);
                while rest > 0 {
                    (turned, rest, levels) = (turned * base + rest % base, rest / base, levels - 1);
                }
                turned * base.pow(levels)
            }
        }
    }
}

#[cfg(feature = "alloc")]
impl From<Lattice<&[u32]>> for Lattice<alloc::vec::Vec<u32>> {
    fn from(lattice: Lattice<&[u32]>) -> Self {
        lattice.over(lattice.vector.into())
    }
}

/// Shows the shape alone, as a net does.
impl<S: Deref<Target = [u32]>> fmt::Debug for Lattice<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lattice")
            .field("dimension", &self.dimension())
            .field("points", &self.points)
            .field("tent", &self.tent)
            .finish_non_exhaustive()
    }
}
