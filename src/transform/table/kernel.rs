//! Looking values up in a quantile table. `export/c/quantiles.h` repeats these steps.

use fearless_simd::{Level, dispatch};

use crate::Real;
use crate::simd::{self, lanes};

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
        let (piece, x) = self.piece_at(self.place_of(p));
        self.within_extremes(finish(halve(self.piece(piece), x), x))
    }

    #[inline(always)]
    fn place_of(&self, p: T) -> Place {
        let is_upper = p > T::HALF;
        let distance = if is_upper { T::ONE - p } else { p };
        // The bits of a float rise with it, so their difference counts octaves above the mantissa's bits.
        let end = T::HALF.bits() - ((self.directory.len() as u64 / 2) << T::MANTISSA);
        let nearest = T::from_bits(end + 1);
        let depth = T::HALF.bits().wrapping_sub(if distance > nearest { distance } else { nearest }.bits());
        Place { side: 2 * (depth >> T::MANTISSA) + u64::from(is_upper), fraction: depth & T::MANTISSA_MASK }
    }

    /// The number of the piece, and the place within it from -1/2 to 1/2.
    #[inline(always)]
    fn piece_at(&self, place: Place) -> (usize, T) {
        let [first, log2_pieces] = self.directory.get(place.side as usize).copied().unwrap_or_default();
        let spread = place.fraction.wrapping_shl(log2_pieces);
        let x = T::from_bits(spread & T::MANTISSA_MASK | T::ONE.bits()) - (T::ONE + T::HALF);
        (first as usize + (spread >> T::MANTISSA) as usize, x)
    }

    #[inline(always)]
    fn piece(&self, number: usize) -> [T; TERMS] {
        T::read_eight(self.coefficients, number)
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
            dispatch!(level, _ => {
                for part in parts.as_chunks_mut().0 {
                    self.quantiles_of_part(part);
                }
            });
        }
        rest.iter_mut().for_each(|p| *p = self.quantile(*p));
    }

    /// The first and last passes work across values. The middle one takes a value at a time, and works across
    /// its coefficients, so that no pass has to gather.
    #[inline(always)]
    fn quantiles_of_part(&self, part: &mut [T; PART]) {
        let (mut sides, mut fractions) = ([0; PART], [0; PART]);
        for i in 0..PART {
            Place { side: sides[i], fraction: fractions[i] } = self.place_of(part[i]);
        }
        let (mut cubics, mut places) = ([[T::ZERO; 4]; PART], [T::ZERO; PART]);
        for i in 0..PART {
            let (piece, x) = self.piece_at(Place { side: sides[i], fraction: fractions[i] });
            (cubics[i], places[i]) = (halve(self.piece(piece), x), x);
        }
        for i in 0..PART {
            let value = self.within_extremes(finish(cubics[i], places[i]));
            part[i] = if (part[i] >= T::ZERO) & (part[i] <= T::ONE) { value } else { T::NAN };
        }
    }
}

/// The first step of Estrin's scheme: a cubic that has the same value at `x`.
#[inline(always)]
fn halve<T: Real>(coefficients: [T; TERMS], x: T) -> [T; 4] {
    let fourth = (x * x) * (x * x);
    lanes!(i => coefficients[i] + coefficients[i + 4] * fourth)
}

#[inline(always)]
fn finish<T: Real>([a, b, c, d]: [T; 4], x: T) -> T {
    a + x * (b + x * (c + x * d))
}

/// A piece's polynomial, exactly as a look-up works it out.
#[cfg(feature = "alloc")]
pub(super) fn polynomial<T: Real>(coefficients: [T; TERMS], x: T) -> T {
    finish(halve(coefficients, x), x)
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;
    use crate::hash::uniform;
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
