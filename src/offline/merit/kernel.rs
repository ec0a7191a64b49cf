//! The figures that are a mean over the points: what each coordinate of a point contributes.

use std::ops::{Add, Mul};

use super::extended::Extended;
use super::weights::Projections;

/// The most ones that Dick's weight counts in a coordinate.
pub(super) const MAX_DICK: usize = 16;

/// One coordinate's term as a function of its word; a projection's term is the product of these.
#[derive(Clone)]
pub(crate) enum Kernel {
    /// Harase's tables: one plus the term is the product of an entry for each byte of the word.
    Bytes(Vec<[Extended; 256]>),
    /// The term by the number of leading zeros, 0 to 64.
    LeadingZeros(Vec<Extended>),
    /// The Walsh series whose coefficients weigh the last `alpha` ones of their index.
    Dick { alpha: usize, digits: u32 },
    /// `scale` times one less than the product of one plus each part's term, on the digits of its mask.
    Interlaced { scale: f64, parts: Vec<(u64, Kernel)> },
    /// For a lattice, whose word is a residue r: a polynomial in r (n - r), highest power first.
    Bernoulli { points: f64, coefficients: Vec<Extended> },
}

/// The digits that component `part` of `factor` gives to an interlaced word.
pub(crate) fn mask_of(part: u32, factor: u32) -> u64 {
    crate::points::scramble::owen::spread(u64::MAX, part, factor)
}

impl Kernel {
    /// The product over digits of 1 ± weight, less one.
    pub(super) fn digit_products(weights: &[f64]) -> Self {
        let entry = |weights: &[f64], byte: usize| {
            let signed =
                weights.iter().enumerate().map(|(l, &weight)| if byte << l & 0x80 == 0 { weight } else { -weight });
            signed.fold(Extended::ONE, |product, weight| product * (Extended::ONE + weight.into()))
        };
        Self::Bytes(weights.chunks(8).map(|weights| std::array::from_fn(|byte| entry(weights, byte))).collect())
    }

    /// The kernel in which the dual vectors whose last digit is l weigh `masses[l]` together and
    /// alike. Those past the list weigh `tail`, and count at the zero word alone.
    pub(super) fn last_digit(masses: &[Extended], tail: Extended) -> Self {
        let mut before = Extended::default();
        let mut terms = Vec::new();
        for zeros in 0..64 {
            let mass = masses.get(zeros).copied().unwrap_or_default();
            terms.push(before - mass);
            before = before + mass;
        }
        terms.push(before + tail);
        Self::LeadingZeros(terms)
    }

    /// The kernel of a net's P_alpha, times `weight`.
    pub(super) fn walsh_decay(alpha: f64, weight: f64) -> Self {
        let ratio = Extended::from(libm::exp2(1.0 - alpha));
        let masses: Vec<_> =
            std::iter::successors(Some(Extended::from(weight)), |&mass| Some(mass * ratio)).take(65).collect();
        Self::last_digit(&masses[..64], masses[64] * (Extended::ONE - ratio).reciprocal())
    }

    /// Goda's form: component l has the term (1 - (2^(`power` + 1) - 1) z^`power`) / `divisor(l)`, where
    /// z is the value of its first nonzero digit.
    pub(super) fn interlaced(factor: u32, scale: f64, power: u32, divisor: impl Fn(u32) -> Extended) -> Self {
        let part = |part: u32| {
            let term = |zeros: u32| {
                let z = if zeros < 64 { libm::scalbn(1.0, -((power * (zeros / factor + 1)) as i32)) } else { 0.0 };
                (Extended::ONE + z.into() - libm::scalbn(z, power as i32 + 1).into()) * divisor(part + 1).reciprocal()
            };
            (mask_of(part, factor), Self::LeadingZeros((0..=64).map(term).collect()))
        };
        Self::Interlaced { scale, parts: (0..factor).map(part).collect() }
    }

    /// The sum over h of e^(2 pi i h x) / |h|^`alpha`, for `alpha` = 2, 4, 6 or 8: a Bernoulli polynomial.
    pub(super) fn fourier_decay(alpha: u32, points: u64) -> Self {
        let ratio = |(top, bottom): (f64, f64)| Extended::from(top) * Extended::from(bottom).reciprocal();
        // In rising powers of x (1 - x).
        let polynomial: &[(f64, f64)] = match alpha {
            2 => &[(1.0, 6.0), (-1.0, 1.0)],
            4 => &[(1.0, 30.0), (0.0, 1.0), (-1.0, 1.0)],
            6 => &[(1.0, 42.0), (0.0, 1.0), (-1.0, 2.0), (-1.0, 1.0)],
            _ => &[(1.0, 30.0), (0.0, 1.0), (-2.0, 3.0), (-4.0, 3.0), (-1.0, 1.0)],
        };
        let front = (1..=alpha).fold(Extended::ONE, |front, k| front * Extended::PI * ratio((2.0, k.into())));
        let cell = Extended::from(points as f64).reciprocal();
        let scales = std::iter::successors(Some(front), |&scale| Some(scale * cell * cell));
        let mut coefficients: Vec<_> = polynomial.iter().zip(scales).map(|(&own, scale)| ratio(own) * scale).collect();
        coefficients.reverse();
        Self::Bernoulli { points: points as f64, coefficients }
    }

    /// What is taken from a product to leave the term, and so adds to its rounding.
    pub(super) fn unit(&self) -> f64 {
        match self {
            Self::Bytes(_) | Self::Dick { .. } => 1.0,
            Self::Interlaced { scale, .. } => *scale,
            Self::LeadingZeros(_) | Self::Bernoulli { .. } => 0.0,
        }
    }

    /// Writes the term of each word. Of an interlaced kernel only the first `parts` count.
    #[inline(always)]
    pub(crate) fn write<T: Real>(&self, parts: usize, words: &[u64], terms: &mut [T]) {
        let Self::Interlaced { scale, parts: all } = self else {
            return self.write_plain(u64::MAX, words, terms, |_, term| term);
        };
        terms.fill(0.0.into());
        for (mask, part) in all.iter().take(parts) {
            part.write_plain(*mask, words, terms, |product, term| product + term + product * term);
        }
        terms.iter_mut().for_each(|term| *term = *term * (*scale).into());
    }

    #[inline(always)]
    fn write_plain<T: Real>(&self, mask: u64, words: &[u64], terms: &mut [T], join: impl Fn(T, T) -> T) {
        #[inline(always)]
        fn each<T: Copy>(words: &[u64], terms: &mut [T], term: impl Fn(T, u64) -> T) {
            terms.iter_mut().zip(words).for_each(|(own, &word)| *own = term(*own, word));
        }
        match self {
            Self::Bytes(tables) => each(words, terms, |own, word| join(own, by_bytes(tables, word & mask))),
            Self::LeadingZeros(table) => {
                each(words, terms, |own, word| join(own, T::of(table[(word & mask).leading_zeros() as usize])))
            }
            Self::Dick { alpha, digits } => each(words, terms, |own, word| join(own, dick(*alpha, *digits, word))),
            Self::Bernoulli { points, coefficients } => {
                terms.fill(T::of(coefficients[0]));
                for &coefficient in &coefficients[1..] {
                    each(
                        words,
                        terms,
                        #[inline(always)]
                        |sum, word| {
                            let residue = small_float(word);
                            sum * (T::from(residue) * (points - residue).into()) + T::of(coefficient)
                        },
                    );
                }
            }
            Self::Interlaced { .. } => {}
        }
    }
}

/// Figures are reported in extended precision, and searches compare them in plain floats.
pub(crate) trait Real: Copy + From<f64> + Add<Output = Self> + Mul<Output = Self> {
    fn of(value: Extended) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: Extended) -> Self {
        value.high
    }
}

impl Real for Extended {
    #[inline(always)]
    fn of(value: Extended) -> Self {
        value
    }
}

/// A number below 2^52 as a float, by steps that every vector unit has.
#[inline(always)]
fn small_float(number: u64) -> f64 {
    const ANCHOR: f64 = (1u64 << 52) as f64;
    f64::from_bits(ANCHOR.to_bits() | number) - ANCHOR
}

#[inline(always)]
fn by_bytes<T: Real>(tables: &[[Extended; 256]], word: u64) -> T {
    let mut product = T::of(tables[0][(word >> 56) as usize]);
    for (table, byte) in tables.iter().zip(word.to_be_bytes()).skip(1) {
        product = product * T::of(table[usize::from(byte)]);
    }
    product + (-1.0).into()
}

/// From the last digit to the first, `sums[c]` holds the indices that have c ones so far. Once
/// `alpha` are counted, a one costs nothing, so a zero digit doubles that sum and a one cancels it.
#[inline(always)]
fn dick<T: Real>(alpha: usize, digits: u32, word: u64) -> T {
    let mut sums = [T::from(0.0); MAX_DICK + 1];
    sums[0] = 1.0.into();
    for digit in (1..=u64::from(digits)).rev() {
        let one = word >> (64 - digit) & 1;
        let weight = f64::from_bits(one << 63 | (1023 - digit) << 52);
        sums[alpha] = sums[alpha] * (2.0 - 2.0 * one as f64).into();
        for count in (1..=alpha).rev() {
            sums[count] = sums[count] + sums[count - 1] * weight.into();
        }
    }
    sums[1..=alpha].iter().fold(0.0.into(), |total, &sum| total + sum)
}

/// A whole figure: the weighted sum, over projections, of the mean of the product of their terms.
#[derive(Clone)]
pub(crate) struct Terms {
    /// One for each coordinate, or one for all.
    pub(crate) kernels: Vec<Kernel>,
    /// What each coordinate's term is multiplied by.
    pub(crate) scales: Vec<f64>,
    pub(crate) projections: Projections,
    /// Whether the kernel has mean one and not zero, so that one is taken from each projection.
    pub(crate) less_one: bool,
}

impl Terms {
    /// With the coordinates' weights already in their kernels.
    pub(super) fn each(kernels: Vec<Kernel>, projections: &Projections) -> Self {
        Self { scales: vec![1.0; kernels.len()], kernels, projections: projections.clone(), less_one: false }
    }

    pub(crate) fn kernel(&self, coordinate: usize) -> &Kernel {
        &self.kernels[coordinate.min(self.kernels.len() - 1)]
    }

    /// The figure of one projection without its weight, for a point set of those coordinates alone.
    pub(super) fn only(&self, projection: &[usize]) -> Self {
        let whole = Projections::Listed(vec![((0..projection.len()).collect(), 1.0)]);
        let kernels = projection.iter().map(|&j| self.kernel(j).clone()).collect();
        Self { less_one: self.less_one, ..Self::each(kernels, &whole) }
    }
}
