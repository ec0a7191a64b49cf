//! Looking values up in a quantile table. `export/c/quantiles.h` repeats these steps.

use fearless_simd::{Level, Simd};

use crate::Real;
use crate::base::simd::{self, dispatch, lanes};

/// The coefficients of a piece, whose polynomial has degree 7.
pub(crate) const TERMS: usize = 8;
/// Values that go through each pass together.
const PART: usize = 64;

/// The parts of a table that a look-up reads.
#[derive(Clone, Copy)]
pub(crate) struct Kernel<'a, T> {
    /// For each octave's lower and upper side: its first piece, and the base-2 logarithm of its number of pieces.
    pub(crate) directory: &'a [[u32; 2]],
    /// The values at the table's two ends. No value passes them, so none leaves the distribution's support.
    pub(crate) least: T,
    pub(crate) most: T,
    /// Each piece's, constant term first.
    pub(crate) coefficients: &'a [u32],
}

/// Where a probability falls: which side of which octave, and how far through it, in the bits of a mantissa.
#[derive(Clone, Copy, Default)]
struct Place {
    side: u64,
    fraction: u64,
}

impl<T: Real> Kernel<'_, T> {
    #[inline(always)]
    pub(crate) fn quantile(&self, p: T) -> T {
        if p >= T::ZERO && p <= T::ONE { self.quantile_inside(p) } else { T::NAN }
    }

    /// For a `p` that is known to be from 0 to 1.
    #[inline(always)]
    pub(crate) fn quantile_inside(&self, p: T) -> T {
        self.between(p, T::ONE - p)
    }

    /// The value that has `p` below it and `q` above. Each tail keeps its own digits.
    #[inline(always)]
    pub(crate) fn between(&self, p: T, q: T) -> T {
        let Place { side, fraction } = self.place_of(p, q);
        let (piece, x) = piece_at(self.directory.get(side as usize).copied().unwrap_or_default(), fraction);
        let coefficients = T::read_eight(self.coefficients, piece as usize);
        coefficients.map_or(T::NAN, |coefficients| self.within_extremes(polynomial(coefficients, x)))
    }

    #[inline(always)]
    fn place_of(&self, p: T, q: T) -> Place {
        // The lesser of the two, since a choice by side would be a branch that cannot be predicted.
        let distance = if p < q { p } else { q };
        // The bits of a float rise with it, so their difference counts octaves above the mantissa's bits.
        let end = T::HALF.bits() - ((self.directory.len() as u64 / 2) << T::MANTISSA);
        let nearest = T::from_bits(end + 1);
        let depth = T::HALF.bits().wrapping_sub(if distance > nearest { distance } else { nearest }.bits());
        Place { side: 2 * (depth >> T::MANTISSA) + u64::from(p > T::HALF), fraction: depth & T::MANTISSA_MASK }
    }

    #[inline(always)]
    fn within_extremes(&self, value: T) -> T {
        let value = if value > self.least { value } else { self.least };
        if value < self.most { value } else { self.most }
    }

    #[inline]
    pub(crate) fn quantiles(&self, level: Level, values: &mut [T]) {
        let vectored = if simd::AVAILABLE { values.len() / PART * PART } else { 0 };
        let (parts, rest) = values.split_at_mut(vectored);
        if vectored > 0 {
            dispatch!(level, simd => self.quantiles_of_parts(simd, parts.as_chunks_mut().0));
        }
        rest.iter_mut().for_each(|p| *p = self.quantile(*p));
    }

    /// The two passes that read the table take a value at a time, so that none has to gather. The second of
    /// them works across a piece's coefficients, and the other passes across values.
    #[inline(always)]
    fn quantiles_of_parts<S: Simd>(self, simd: S, parts: &mut [[T; PART]]) {
        let (mut sides, mut fractions, mut entries, mut pieces) = ([0; PART], [0; PART], [[0; 2]; PART], [0; PART]);
        let (mut places, mut fourths, mut cubics) = ([T::ZERO; PART], [T::ZERO; PART], [[T::ZERO; 4]; PART]);
        for part in parts {
            for i in 0..PART {
                Place { side: sides[i], fraction: fractions[i] } = self.place_of(part[i], T::ONE - part[i]);
            }
            for i in 0..PART {
                let Some(&entry) = self.directory.get(sides[i] as usize) else { return };
                entries[i] = entry;
            }
            for i in 0..PART {
                (pieces[i], places[i]) = piece_at(entries[i], fractions[i]);
                fourths[i] = fourth_power(places[i]);
            }
            for i in 0..PART {
                let Some(piece) = T::read_eight(self.coefficients, pieces[i] as usize) else { return };
                cubics[i] = T::low_plus_high_times(simd, piece, fourths[i]);
            }
            for i in 0..PART {
                let value = self.within_extremes(finish(cubics[i], places[i]));
                part[i] = if (part[i] >= T::ZERO) & (part[i] <= T::ONE) { value } else { T::NAN };
            }
        }
    }
}

/// The number of the piece that lies a `fraction` through a side, and the place within it from -1/2 to 1/2.
#[inline(always)]
fn piece_at<T: Real>([first, log2_pieces]: [u32; 2], fraction: u64) -> (u64, T) {
    let spread = fraction.wrapping_shl(log2_pieces);
    let x = T::from_bits(spread & T::MANTISSA_MASK | T::ONE.bits()) - (T::ONE + T::HALF);
    (u64::from(first) + (spread >> T::MANTISSA), x)
}

#[inline(always)]
fn fourth_power<T: Real>(x: T) -> T {
    (x * x) * (x * x)
}

/// The first step of Estrin's scheme: a cubic that has the same value at the x of this `fourth` power.
#[inline(always)]
fn halve<T: Real>(coefficients: [T; TERMS], fourth: T) -> [T; 4] {
    lanes!(i => coefficients[i] + coefficients[i + 4] * fourth)
}

#[inline(always)]
fn finish<T: Real>([a, b, c, d]: [T; 4], x: T) -> T {
    a + x * (b + x * (c + x * d))
}

/// A piece's polynomial, exactly as a look-up works it out.
#[inline(always)]
pub(super) fn polynomial<T: Real>(coefficients: [T; TERMS], x: T) -> T {
    finish(halve(coefficients, fourth_power(x)), x)
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;
    use crate::base::hash::uniform;
    use crate::transform::Tabulator;

    fn check<T: Real>() {
        let table = Tabulator::<T>::new().tabulate(|p| (p / (1.0 - p)).ln()).unwrap();
        let tail = |i: u64| uniform(1, i).powi(1 + 9 * (i % 5) as i32);
        let probabilities = (0..1000).map(|i| if i % 2 == 0 { tail(i) } else { 1.0 - tail(i) });
        let edges = [0.0, -0.0, 0.5, 1.0, -1.0, 2.0, f64::NAN, f64::INFINITY];
        let values: Vec<T> = edges.into_iter().chain(probabilities).map(T::from_f64).collect();
        for level in simd::levels() {
            let mut bulk = values.clone();
            table.kernel().quantiles(level, &mut bulk);
            assert!(bulk.iter().zip(&values).all(|(x, &p)| x.bits() == table.quantile(p).bits()), "{level:?}");
        }
    }

    #[test]
    fn every_level_gives_the_scalar_bits() {
        check::<f64>();
        check::<f32>();
    }
}
