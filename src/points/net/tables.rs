//! The shipped nets.
//!
//! | table | dimensions | points | chosen for |
//! |---|---|---|---|
//! | [`tuned`] | 1 to 32 | any number to 2^32 | that dimension, all sizes from 2^6 to 2^20 |
//! | [`sequence`] | 1 to 1024 | any number to 2^32 | early coordinates first, the same sizes |
//! | [`fixed`] | 2 to 16 | exactly 2^6 to 2^20 | that dimension and that size |
//! | `sobol` (feature) | 1 to 21,201 | any number to 2^32 | Joe and Kuo's, unscrambled |
//!
//! The functions here take their sizes as constants: a size that the table lacks does not compile,
//! and a program links only the words it asks for. [`runtime`] has the same nets by run-time size.
//!
//! ```
//! use prenet::{Sampler, tables};
//!
//! let sampler = Sampler::<4>::with_net(tables::fixed::<4, 10>(), 7)?;
//! assert_eq!(sampler.count(), 1024);
//! # Ok::<(), prenet::Error>(())
//! ```
//!
//! ```compile_fail
//! let net = prenet::tables::tuned::<33>();
//! ```

use crate::Net;

mod generated {
    include!(concat!(env!("OUT_DIR"), "/tables.rs"));
}

/// One static for each file of your own in `tables/`: `my-net.json` becomes `MY_NET`.
pub mod custom {
    include!(concat!(env!("OUT_DIR"), "/custom.rs"));
}

#[cfg(feature = "search")]
pub(crate) use generated::{CUSTOM_FILES, DAMAGED};

const TUNED_DIMENSIONS: usize = generated::TUNED.len();
pub(crate) const SEQUENCE_DIMENSIONS: usize = 1024;
const FIXED_DIMENSIONS: (usize, usize) = (2, 16);
pub(crate) const FIXED_SIZES: (u32, u32) = (6, 20);
#[cfg(feature = "sobol")]
const SOBOL_DIMENSIONS: usize = 21_201;

/// Called in constants only, where the panic is a compile error.
const fn shipped(words: &'static [u32], dimension: usize) -> Net {
    match Net::new(words, dimension) {
        Ok(net) => net,
        Err(_) => panic!("the build script checks every table's shape"),
    }
}

/// A copy of the first `D` coordinates, made by the compiler so that the rest is not linked.
/// `D` past the table gives zeros, for a branch that is compiled but not taken.
const fn prefix<const D: usize>(table: &[u32]) -> [[u32; D]; 32] {
    let mut columns = [[0; D]; 32];
    let stride = table.len() / 32;
    let mut column = 0;
    while column < 32 && D <= stride {
        columns[column].copy_from_slice(table.split_at(column * stride).1.split_at(D).0);
        column += 1;
    }
    columns
}

const fn has_fixed(dimension: usize, log2_points: u32) -> bool {
    FIXED_DIMENSIONS.0 <= dimension
        && dimension <= FIXED_DIMENSIONS.1
        && FIXED_SIZES.0 <= log2_points
        && log2_points <= FIXED_SIZES.1
}

const fn fixed_words(dimension: usize, log2_points: u32) -> &'static [u32] {
    generated::FIXED[dimension - FIXED_DIMENSIONS.0][(log2_points - FIXED_SIZES.0) as usize]
}

/// The scramble of Sobol' chosen for exactly `D` dimensions, 1 to 32.
#[inline]
pub const fn tuned<const D: usize>() -> Net {
    const {
        assert!(1 <= D && D <= TUNED_DIMENSIONS, "`tuned` has dimensions 1 to 32: use `sequence` past that");
        shipped(generated::TUNED[D - 1], D)
    }
}

/// The first `D` coordinates, 1 to 1024, of the scramble of Sobol' that favours early coordinates.
#[inline]
pub const fn sequence<const D: usize>() -> Net {
    const {
        assert!(
            1 <= D && D <= SEQUENCE_DIMENSIONS,
            "the dimension must be 1 to 1024: past that, turn on the feature `sobol` and use `Sampler::with_net(tables::sobol::<D>(), seed)`"
        );
        shipped(const { &prefix::<D>(&generated::SEQUENCE) }.as_flattened(), D)
    }
}

/// The net chosen for exactly `D` dimensions, 2 to 16, and 2^`LOG2_POINTS` points, 2^6 to 2^20.
///
/// Use all of its points: a part of them is not a good net.
#[inline]
pub const fn fixed<const D: usize, const LOG2_POINTS: u32>() -> Net {
    const {
        assert!(
            has_fixed(D, LOG2_POINTS),
            "`fixed` has dimensions 2 to 16 and 2^6 to 2^20 points: use `tuned` outside them"
        );
        shipped(fixed_words(D, LOG2_POINTS), D)
    }
}

/// The first `D` coordinates, 1 to 21,201, of Sobol' with Joe and Kuo's direction numbers.
#[cfg(feature = "sobol")]
#[inline]
pub const fn sobol<const D: usize>() -> Net {
    const {
        assert!(1 <= D && D <= SOBOL_DIMENSIONS, "`sobol` has dimensions 1 to 21,201");
        shipped(const { &prefix::<D>(&generated::SOBOL) }.as_flattened(), D)
    }
}

/// [`tuned`] where it reaches, else [`sequence`].
#[inline]
pub(crate) const fn extensible<const D: usize>() -> Net {
    const { if 1 <= D && D <= TUNED_DIMENSIONS { shipped(generated::TUNED[D - 1], D) } else { sequence::<D>() } }
}

/// The net that [`extensible`] gives for `A.max(1) + B` dimensions, which is not yet a valid constant argument.
#[inline]
pub(crate) const fn extensible_sum<const A: usize, const B: usize>() -> Net {
    const {
        let dimension = if A == 0 { 1 + B } else { A + B };
        assert!(dimension <= SEQUENCE_DIMENSIONS, "the keys and the draws must be at most 1024 in all");
        let (words, stride) = if dimension <= TUNED_DIMENSIONS {
            (generated::TUNED[dimension - 1], dimension)
        } else {
            (generated::SEQUENCE.as_slice(), generated::SEQUENCE.len() / 32)
        };
        match shipped(words, stride).with_dimension(dimension) {
            Ok(net) => net,
            Err(_) => panic!("the dimension is checked above"),
        }
    }
}

/// [`fixed`] where it reaches, else [`extensible`].
#[inline]
pub(crate) const fn sized<const D: usize, const LOG2_POINTS: u32>() -> Net {
    const {
        assert!(LOG2_POINTS <= 32, "the tables have at most 2^32 points");
        if has_fixed(D, LOG2_POINTS) { shipped(fixed_words(D, LOG2_POINTS), D) } else { extensible::<D>() }
    }
}

/// The `fixed` net of `D` dimensions and a size chosen at run time, if there is one. It links that dimension alone.
pub(crate) fn fixed_of_size<const D: usize>(log2_points: u32) -> Option<Net> {
    const SIZES: usize = (FIXED_SIZES.1 - FIXED_SIZES.0 + 1) as usize;
    let nets: &[&[u32]; SIZES] =
        const { &if has_fixed(D, FIXED_SIZES.0) { generated::FIXED[D - FIXED_DIMENSIONS.0] } else { [&[]; SIZES] } };
    has_fixed(D, log2_points).then(|| Net::new(nets[(log2_points - FIXED_SIZES.0) as usize], D).ok()).flatten()
}

/// The shipped nets by run-time size. Each function links the whole of the tables it can return,
/// and gives [`Error::OutOfRange`](crate::Error::OutOfRange) for a size that they lack.
///
/// ```
/// use prenet::tables::{self, runtime};
///
/// assert_eq!(runtime::sized(4, 10)?, tables::fixed::<4, 10>());
/// assert_eq!(runtime::extensible(40)?, tables::sequence::<40>());
/// assert!(runtime::tuned(33).is_err());
/// # Ok::<(), prenet::Error>(())
/// ```
pub mod runtime {
    use super::{FIXED_DIMENSIONS, FIXED_SIZES, SEQUENCE_DIMENSIONS, TUNED_DIMENSIONS, generated};
    use crate::{Error, Net, Quantity};

    /// See [`tables::tuned`](super::tuned).
    pub fn tuned(dimension: usize) -> Result<Net, Error> {
        Quantity::Dimension.check(dimension as u64, 1, TUNED_DIMENSIONS as u64)?;
        Net::new(generated::TUNED[dimension - 1], dimension)
    }

    /// See [`tables::sequence`](super::sequence).
    pub fn sequence(dimension: usize) -> Result<Net, Error> {
        Net::new(&generated::SEQUENCE, generated::SEQUENCE.len() / 32)?
            .with_dimension(SEQUENCE_DIMENSIONS)?
            .with_dimension(dimension)
    }

    /// See [`tables::fixed`](super::fixed).
    pub fn fixed(dimension: usize, log2_points: u32) -> Result<Net, Error> {
        Quantity::Dimension.check(dimension as u64, FIXED_DIMENSIONS.0 as u64, FIXED_DIMENSIONS.1 as u64)?;
        Quantity::Log2Points.check(log2_points.into(), FIXED_SIZES.0.into(), FIXED_SIZES.1.into())?;
        Net::new(super::fixed_words(dimension, log2_points), dimension)
    }

    /// See [`tables::sobol`](super::sobol).
    #[cfg(feature = "sobol")]
    pub fn sobol(dimension: usize) -> Result<Net, Error> {
        Net::new(&generated::SOBOL, super::SOBOL_DIMENSIONS)?.with_dimension(dimension)
    }

    /// The best table for any number of points: `tuned` to 32 dimensions, `sequence` to 1024.
    pub fn extensible(dimension: usize) -> Result<Net, Error> {
        tuned(dimension).or_else(|_| sequence(dimension))
    }

    /// The best net of exactly 2^`log2_points` points: `fixed` where there is one.
    pub fn sized(dimension: usize, log2_points: u32) -> Result<Net, Error> {
        fixed(dimension, log2_points).or_else(|_| extensible(dimension)?.with_log2_points(log2_points))
    }
}
