//! Making a quantile table: each octave's pieces are halved until they meet the tolerance.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::QuantileTable;
use super::kernel::TERMS;
use super::layout::{self, Layout, MAX_LOG2_PIECES};
use super::piece::{SAMPLES, Span, rounding};
use crate::base::error::require;
use crate::{Error, Quantity, Real};

/// The error between the samples, as at a kink, is taken to be up to this many times that at them.
const MARGIN: f64 = 2.0;
/// Small values near a bound of 0 get further pieces, while each halving cuts their relative error by this
/// factor. It cuts a smooth function's by about 256, and that of noise not at all.
const WORTHWHILE_GAIN: f64 = 8.0;
/// So many pieces follow the hundredth power of p, as in a gamma of shape 0.01, to 1e-10 of its value.
const MAX_LOG2_PIECES_FOR_SMALL_VALUES: u32 = 8;

/// The error is also measured at 2 to this power even steps over (0, 1), so that wide pieces hide no narrow feature.
const LOG2_GRID: u32 = 12;

/// The settings for making a [`QuantileTable`] in `f64` or `f32`.
///
/// ```
/// use prenet::transform::{Marginal, Tabulator};
///
/// let beta = Marginal::beta(2.0, 5.0)?;
/// let table = Tabulator::<f32>::new().tolerance(1e-5).tabulate(|p| beta.quantile(p))?;
/// assert!(table.error() <= 1e-5 && size_of_val(table.words()) < 4096);
/// assert!(Tabulator::<f64>::new().tabulate(|p| -p).is_err());
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Tabulator<T = f64> {
    tolerance: f64,
    digits: u32,
    precision: PhantomData<T>,
}

impl<T: Real> Default for Tabulator<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real> Tabulator<T> {
    /// The default settings.
    pub fn new() -> Self {
        let tolerance = if size_of::<T>() == size_of::<f64>() { 1e-10 } else { 1e-6 };
        Self { tolerance, digits: T::MANTISSA, precision: PhantomData }
    }

    /// The largest [`error`](QuantileTable::error) to accept. The default is 1e-10 in `f64`, and 1e-6 in `f32`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// How far the table reaches: to 2^-(`digits` + 1) from each end. The default is the most, 52 in `f64` and
    /// 23 in `f32`, which covers every point and draw. The points of a shipped net need only 32.
    pub fn digits(self, digits: u32) -> Self {
        Self { digits, ..self }
    }

    /// The table of a quantile function, which is called some thousands of times, inside (0, 1).
    ///
    /// # Errors
    /// If a setting is out of range, or the function is not finite, falls, or is too rough for the tolerance.
    /// The error names the probability.
    pub fn tabulate(self, mut quantile: impl FnMut(f64) -> f64) -> Result<QuantileTable<T, Vec<u32>>, Error> {
        self.tabulate_batch(|values| values.iter_mut().for_each(|p| *p = quantile(*p)))
    }

    /// The table of a function that replaces each of many probabilities by its quantile.
    ///
    /// # Errors
    /// The same as for [`tabulate`](Self::tabulate).
    ///
    /// ```
    /// let weibull = prenet::transform::Marginal::weibull(1.5, 10.0)?;
    /// let table = prenet::transform::Tabulator::<f64>::new().tabulate_batch(|values| weibull.quantiles(values))?;
    /// assert!((table.quantile(0.5) - weibull.quantile(0.5)).abs() < 1e-8);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn tabulate_batch(self, mut quantiles: impl FnMut(&mut [f64])) -> Result<QuantileTable<T, Vec<u32>>, Error> {
        Quantity::Digits.check(self.digits.into(), 1, T::MANTISSA.into())?;
        let is_reachable = self.tolerance >= 2.0 * rounding::<T>() && self.tolerance < 1.0;
        require(is_reachable, "the tolerance", self.tolerance, "under 1, and at least 1e-15, or 5e-7 in `f32`")?;
        let (mut fitter, extremes) = Fitter::<T>::new(&mut quantiles, self.tolerance, self.digits)?;
        let (mut sides, mut error) = (Vec::new(), 0f64);
        for side in 0..2 * self.digits as usize {
            let fit = fitter.fit_side(side)?;
            error = error.max(fit.error);
            sides.push(fit.pieces);
        }
        let words = layout::write(&sides, extremes, error as f32);
        Ok(QuantileTable { layout: Layout::read(&words, T::WORDS)?, words, precision: PhantomData })
    }
}

/// The pieces of one side of one octave.
struct Fit<T> {
    pieces: Vec<[T; TERMS]>,
    /// The bound on the error, as [`QuantileTable::error`] defines it, and where it is reached.
    error: f64,
    worst_probability: f64,
    /// The largest error as a share of the value alone.
    relative_error: f64,
}

struct Fitter<'a, T> {
    quantiles: &'a mut dyn FnMut(&mut [f64]),
    tolerance: f64,
    median: f64,
    interquartile_range: f64,
    precision: PhantomData<T>,
}

impl<'a, T: Real> Fitter<'a, T> {
    /// A fitter that knows the distribution's centre and spread, and the values at the table's ends.
    fn new(quantiles: &'a mut dyn FnMut(&mut [f64]), tolerance: f64, digits: u32) -> Result<(Self, [T; 2]), Error> {
        let mut fitter = Self { quantiles, tolerance, median: 0.0, interquartile_range: 0.0, precision: PhantomData };
        let end = 0.5 / (1u64 << digits) as f64;
        let probabilities = [end, 0.25, 0.5, 0.75, 1.0 - end];
        let values = fitter.values_at(&probabilities)?;
        fitter.check_rising(&probabilities, &values)?;
        (fitter.median, fitter.interquartile_range) = (values[2], (values[3] - values[1]).abs());
        // Rounding inwards keeps the ends inside the support, unless no `T` lies between them.
        let (least, most) = (T::at_least(values[0]), T::at_most(values[4]));
        Ok((fitter, if least <= most { [least, most] } else { [T::from_f64(values[2]); 2] }))
    }

    fn fit_side(&mut self, side: usize) -> Result<Fit<T>, Error> {
        let (grid, mut log2_pieces) = (self.grid(side)?, 0);
        let mut fit = self.fit(side, log2_pieces, &grid)?;
        while fit.error > self.tolerance {
            if log2_pieces == MAX_LOG2_PIECES {
                return Err(Error::Quantile {
                    problem: "can be tabulated only to an error of",
                    value: fit.error,
                    probability: fit.worst_probability,
                    remedy: "raise the tolerance to that, take fewer digits if it is far in a tail, or use a discrete \
                        distribution if it jumps",
                });
            }
            log2_pieces += 1;
            fit = self.fit(side, log2_pieces, &grid)?;
        }
        while fit.relative_error > self.tolerance && log2_pieces < MAX_LOG2_PIECES_FOR_SMALL_VALUES {
            log2_pieces += 1;
            let finer = self.fit(side, log2_pieces, &grid)?;
            if finer.error > self.tolerance || WORTHWHILE_GAIN * finer.relative_error > fit.relative_error {
                break;
            }
            fit = finer;
        }
        Ok(fit)
    }

    /// The probabilities of the even grid that lie in one side, from the middle outwards, with their values.
    fn grid(&mut self, side: usize) -> Result<Vec<(f64, f64)>, Error> {
        // The first octave's sides are quarters of the unit interval.
        let log2_cells = (LOG2_GRID - 2).saturating_sub(side as u32 / 2);
        let middles: Vec<_> =
            (0..1 << log2_cells).map(|cell| Span::new(side, log2_cells, cell).middle::<T>()).collect();
        let values = self.values_at(&middles)?;
        self.check_rising(&middles, &values)?;
        Ok(middles.into_iter().zip(values).collect())
    }

    fn fit(&mut self, side: usize, log2_pieces: u32, grid: &[(f64, f64)]) -> Result<Fit<T>, Error> {
        let spans: Vec<_> = (0..1 << log2_pieces).map(|number| Span::new(side, log2_pieces, number)).collect();
        let probabilities: Vec<_> = spans.iter().map(|span| span.probabilities::<T>()).collect();
        let values = self.values_at(probabilities.as_flattened())?;
        self.check_rising(probabilities.as_flattened(), &values)?;
        let mut fit = Fit { pieces: Vec::new(), error: 0.0, worst_probability: 0.5, relative_error: 0.0 };
        let cells = grid.len() / spans.len();
        for (number, (span, values)) in spans.iter().zip(values.as_chunks::<SAMPLES>().0).enumerate() {
            let piece = span.fit(&probabilities[number], values);
            let samples = probabilities[number].into_iter().zip(*values);
            for (p, value) in samples.chain(grid[number * cells..][..cells].iter().copied()) {
                let miss = MARGIN * span.miss(piece, p, value);
                let error = miss / self.scale_at(value) + rounding::<T>();
                if error > fit.error {
                    (fit.error, fit.worst_probability) = (error, p);
                }
                fit.relative_error = fit.relative_error.max(miss / (value.abs() + T::UNDERFLOW));
            }
            fit.pieces.push(piece);
        }
        Ok(fit)
    }

    /// What an error at `value` is a share of. A distribution far from 0 is judged by its own spread.
    fn scale_at(&self, value: f64) -> f64 {
        value.abs().min((value - self.median).abs()) + self.interquartile_range + T::UNDERFLOW
    }

    fn values_at(&mut self, probabilities: &[f64]) -> Result<Vec<f64>, Error> {
        let mut values = probabilities.to_vec();
        (self.quantiles)(&mut values);
        match values.iter().position(|&value| !T::from_f64(value).to_f64().is_finite()) {
            None => Ok(values),
            Some(i) => Err(Error::Quantile {
                problem: "must be finite in the table's precision, and is",
                value: values[i],
                probability: probabilities[i],
                remedy: "correct it, or take fewer digits so that the table ends before that",
            }),
        }
    }

    /// A fall within the tolerance is the function's own rounding.
    fn check_rising(&self, probabilities: &[f64], values: &[f64]) -> Result<(), Error> {
        for (p, x) in probabilities.windows(2).zip(values.windows(2)) {
            let fall = if p[0] < p[1] { x[0] - x[1] } else { x[1] - x[0] };
            if fall > self.tolerance * (x[0].abs() + self.interquartile_range) {
                return Err(Error::Quantile {
                    problem: "must not fall, and falls by",
                    value: fall,
                    probability: p[0].max(p[1]),
                    remedy: "pass the inverse of a distribution function; if that is its rounding, raise the \
                        tolerance or take fewer digits",
                });
            }
        }
        Ok(())
    }
}
