//! The one error type of the `no_std` layers.

mod message;
mod numbers;

#[cfg(feature = "fit")]
pub(crate) use numbers::Short;

/// Why a call was refused. The message gives the value, the limit and the remedy.
///
/// With no operating system, `Debug` shows the message too, and a real number has seven digits. Neither then links
/// the formatting of floats.
///
/// ```
/// use prenet::{Error, Sampler};
///
/// let error = Sampler::<3>::new(0).fill_f64(&mut [0.0; 4]).unwrap_err();
/// assert!(matches!(error, Error::PartialPoint { len: 4, dimension: 3, .. }));
/// ```
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(target_os = "none"), derive(Debug))]
#[non_exhaustive]
pub enum Error {
    /// A whole-number argument is outside its range.
    #[non_exhaustive]
    OutOfRange {
        /// Which argument.
        quantity: Quantity,
        /// The value given.
        value: u64,
        /// The smallest value allowed.
        min: u64,
        /// The largest value allowed.
        max: u64,
    },
    /// A buffer does not hold a whole number of points or columns.
    #[non_exhaustive]
    PartialPoint {
        /// The length of the buffer.
        len: usize,
        /// The number of coordinates in a point.
        dimension: usize,
    },
    /// A slice does not have the one length that fits.
    #[non_exhaustive]
    Length {
        /// The length given.
        len: usize,
        /// The length needed.
        expected: usize,
    },
    /// The storage handed over is too small.
    #[non_exhaustive]
    Capacity {
        /// The number of items it holds.
        capacity: usize,
        /// The number of items needed.
        needed: usize,
    },
    /// A fill asks for more points than the net has left.
    #[non_exhaustive]
    Exhausted {
        /// The number of points asked for.
        requested: u64,
        /// The number of points left.
        remaining: u64,
    },
    /// A real argument is outside its range.
    #[non_exhaustive]
    Invalid {
        /// Which argument.
        name: &'static str,
        /// The value given.
        value: f64,
        /// What it has to be.
        requirement: &'static str,
        /// The coordinate, from 0, if it belongs to one.
        coordinate: Option<usize>,
    },
    /// One item of a list, such as a weight or a chain's key, is outside its range.
    #[non_exhaustive]
    InvalidItem {
        /// What the items are.
        name: &'static str,
        /// Its place in the list, from 0.
        index: usize,
        /// The value given.
        value: f64,
        /// What it has to be.
        requirement: &'static str,
    },
    /// The number of an ensemble's chains is not a power of two.
    #[non_exhaustive]
    NotPowerOfTwo {
        /// The number given.
        chains: usize,
    },
    /// A quantile function cannot be made into a table.
    #[non_exhaustive]
    Quantile {
        /// What is wrong with it, as words that `value` completes.
        problem: &'static str,
        /// The value, the fall or the error that was found.
        value: f64,
        /// Where it was found.
        probability: f64,
        /// What to do.
        remedy: &'static str,
    },
    /// A covariance matrix is not symmetric.
    #[non_exhaustive]
    NotSymmetric {
        /// The row, from 0, of an entry that differs from its mirror image.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// A covariance matrix has a clearly negative eigenvalue.
    #[non_exhaustive]
    NotPositiveDefinite {
        /// The row, from 0, at which the Cholesky factorization stops.
        row: usize,
        /// The variance left in that row.
        pivot: f64,
    },
    /// The integrand returned NaN or an infinity, or its sum overflowed.
    ///
    /// A sampler seeded with `Seed::new(seed, replicate)` gives the point at `index` again.
    #[non_exhaustive]
    NotFinite {
        /// The replicate, from 0.
        replicate: u32,
        /// The index of the point within the replicate.
        index: u64,
        /// The value returned there.
        value: f64,
    },
    /// A saved state, a partial sum or a plan is damaged or belongs to something else, or a text is not understood.
    #[non_exhaustive]
    Mismatch {
        /// What differs, and what to do.
        reason: &'static str,
    },
    /// A plan was fitted to a model with another number of inputs.
    #[non_exhaustive]
    OtherDimension {
        /// The plan's number of inputs.
        plan: usize,
        /// The number that was expected of it.
        model: usize,
    },
}

impl Error {
    pub(crate) const DAMAGED: Self = Self::Mismatch {
        reason: "the saved state fails its checksum, so it was edited or damaged: use an intact copy",
    };

    /// `Ok` if the requirement on item `index` of a list `holds`.
    #[inline]
    pub(crate) fn require_of(
        name: &'static str,
        index: usize,
        holds: bool,
        value: f64,
        requirement: &'static str,
    ) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::InvalidItem { name, index, value, requirement }) }
    }

    /// A source whose sizes are the powers of `base` has none of so many points.
    pub(crate) fn no_such_size(points: u64, base: u64) -> Self {
        let requirement = if base == 2 { POWER_OF_TWO } else { "all of the lattice, or a power of its prime" };
        Self::Invalid { name: "the number of points", value: points as f64, requirement, coordinate: None }
    }
}

/// The message adds the powers on either side of the value.
pub(crate) const POWER_OF_TWO: &str = "a power of two that the net or lattice reaches";

/// The argument that an [`Error::OutOfRange`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The number of coordinates.
    Dimension,
    /// The base-2 logarithm of the number of points.
    Log2Points,
    /// The index of a point.
    Index,
    /// The number of binary digits in a coordinate.
    Digits,
    /// The number of coordinates interlaced into one.
    InterlacingFactor,
    /// The number of independent randomizations.
    Replicates,
    /// The number of evaluations allowed.
    Budget,
    /// The format version of a saved state or a plan.
    Version,
    /// The number of evaluations allowed to a fit.
    FitBudget,
    /// The number of points.
    Points,
    /// The number of values in a list.
    Values,
    /// The number of an ensemble's chains.
    Chains,
    /// The number of evaluations allowed to an [`Expectation`](crate::Expectation).
    ExpectationBudget,
    /// The number of one coordinate, from 0.
    Coordinate,
}

impl Quantity {
    /// `Ok` if `value` is in `min..=max`.
    #[inline]
    pub(crate) const fn check(self, value: u64, min: u64, max: u64) -> Result<(), Error> {
        if min <= value && value <= max { Ok(()) } else { Err(Error::OutOfRange { quantity: self, value, min, max }) }
    }
}

impl core::error::Error for Error {}

/// The number of points in `len` values, which must be whole points.
#[inline]
pub(crate) fn whole_points(len: usize, dimension: usize) -> Result<usize, Error> {
    match len.checked_div(dimension) {
        Some(count) if count * dimension == len => Ok(count),
        _ => Err(Error::PartialPoint { len, dimension }),
    }
}

/// `Ok` if a slice has the length it must have.
#[inline]
pub(crate) fn exact_length(len: usize, expected: usize) -> Result<(), Error> {
    if len == expected { Ok(()) } else { Err(Error::Length { len, expected }) }
}

/// `Ok` if the requirement on a real argument `holds`.
#[inline]
pub(crate) fn require(holds: bool, name: &'static str, value: f64, requirement: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid { name, value, requirement, coordinate: None }) }
}

/// [`require`] for an argument that belongs to a coordinate.
pub(crate) fn require_at(
    coordinate: usize,
    holds: bool,
    name: &'static str,
    value: f64,
    requirement: &'static str,
) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid { name, value, requirement, coordinate: Some(coordinate) }) }
}
