//! Quantile tables: any continuous distribution as pieces of polynomials.
//!
//! A probability is folded about 1/2, to its distance from the nearer end. The exponent of that distance
//! chooses an *octave*, the leading bits of its mantissa choose one of the octave's pieces, and the piece's
//! polynomial takes the remaining bits. So the pieces shrink towards both tails, and no logarithm is needed.

#[cfg(feature = "alloc")]
mod build;
mod kernel;
mod layout;
#[cfg(feature = "alloc")]
mod piece;

use core::fmt;
use core::marker::PhantomData;
use core::ops::Deref;

#[cfg(feature = "alloc")]
pub use build::Tabulator;
use kernel::Kernel;
use layout::Layout;

use crate::{Error, Real};

/// A continuous distribution's quantile function, to a stated error and at about the speed of a normal.
///
/// `T` is `f64` or `f32`; an `f32` table uses no `f64`. A table is plain words, which it owns
/// (`Vec<u32>`, as it is made) or borrows (as in the Rust source that it exports, for a `no_std` program).
/// It gives the same bits on every platform, and in the C header that it exports.
///
/// ```
/// # #[cfg(feature = "alloc")] {
/// use prenet::transform::{Marginal, QuantileTable};
///
/// let gamma = Marginal::gamma(2.5, 1.0)?;
/// let table = QuantileTable::tabulate(|p| gamma.quantile(p))?;
/// assert!(table.error() < 1e-10 && (table.quantile(0.99) - gamma.quantile(0.99)).abs() < 1e-9);
///
/// let mut values = [0.0; 1024];
/// prenet::Sampler::<1>::new(7).fill_f64(&mut values)?;
/// table.quantiles(&mut values);
/// assert!((values.iter().sum::<f64>() / 1024.0 - 2.5).abs() < 0.01);
/// # }
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct QuantileTable<T = f64, S = &'static [u32]> {
    words: S,
    layout: Layout,
    precision: PhantomData<T>,
}

impl<'a, T: Real> QuantileTable<T, &'a [u32]> {
    /// The table whose [`words`](Self::words) these are. Exported Rust source calls this in a static.
    ///
    /// # Errors
    /// If they are damaged, of the other precision, or of a later format.
    ///
    /// ```
    /// # mod exported { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/quantiles-v1.rs")); } use exported::QUANTILES;
    /// use prenet::transform::QuantileTable;
    ///
    /// assert_eq!(QuantileTable::<f64, _>::new(QUANTILES.words())?.quantile(0.3), QUANTILES.quantile(0.3));
    /// assert!(QuantileTable::<f32, _>::new(QUANTILES.words()).is_err());
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub const fn new(words: &'a [u32]) -> Result<Self, Error> {
        match Layout::read(words, T::WORDS) {
            Ok(layout) => Ok(Self { words, layout, precision: PhantomData }),
            Err(error) => Err(error),
        }
    }

    /// A table inside a plan, whose own checksum covers it.
    #[inline]
    pub(crate) const fn of_checked(words: &'a [u32]) -> Self {
        Self { words, layout: Layout::of_checked(words), precision: PhantomData }
    }

    /// The bits of [`error`](Self::error) as an `f32`, for a constant.
    pub(crate) const fn error_bits(&self) -> u32 {
        self.layout.error
    }
}

#[cfg(feature = "alloc")]
impl QuantileTable<f64, alloc::vec::Vec<u32>> {
    /// The `f64` table of a quantile function, to an error of 1e-10. A [`Tabulator`] has other settings.
    ///
    /// # Errors
    /// If the function is not finite, falls, or is too rough for that error.
    pub fn tabulate(quantile: impl FnMut(f64) -> f64) -> Result<Self, Error> {
        Tabulator::new().tabulate(quantile)
    }
}

impl<T: Real, S: Deref<Target = [u32]>> QuantileTable<T, S> {
    /// The value that has probability `p` below it, and NaN unless `p` is from 0 to 1. The table ends
    /// 2^-([`digits`](Self::digits) + 1) from each end, and a `p` further out gets the value there.
    #[inline]
    pub fn quantile(&self, p: T) -> T {
        self.kernel().quantile(p)
    }

    /// Replaces each probability by its [`quantile`](Self::quantile), on vector instructions and with the
    /// same bits.
    #[inline]
    pub fn quantiles(&self, values: &mut [T]) {
        self.kernel().quantiles(crate::base::simd::level(), values);
    }

    /// A bound on the error, as a share of the value's size plus the interquartile range. It is twice the
    /// largest that was measured as the table was made, at 22 points of each piece and at 4096 even steps, and
    /// what rounding adds.
    pub fn error(&self) -> f64 {
        f32::from_bits(self.layout.error).into()
    }

    /// The table covers the midpoints of the cells of width 2^-`digits`.
    pub fn digits(&self) -> u32 {
        self.layout.octaves as u32
    }

    /// All of the table, with its format version and a checksum.
    #[inline]
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    #[inline(always)]
    pub(crate) fn kernel(&self) -> Kernel<'_, T> {
        self.layout.kernel(&self.words)
    }
}

impl<T: Real, S: Deref<Target = [u32]>> PartialEq for QuantileTable<T, S> {
    fn eq(&self, other: &Self) -> bool {
        self.words() == other.words()
    }
}

/// Shows the shape alone.
impl<T: Real, S: Deref<Target = [u32]>> fmt::Debug for QuantileTable<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QuantileTable")
            .field("digits", &self.digits())
            .field("error", &self.error())
            .field("bytes", &size_of_val(self.words()))
            .finish_non_exhaustive()
    }
}
