//! Figures that are a mean over the points, streamed in constant memory and extended precision.

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::Figure;
use super::extended::{Extended, ROUNDING};
use super::weights::Projections;
use crate::offline::Matrices;
use crate::offline::error::{Error, ErrorKind, Result};
use crate::word::set_bits;

/// Points worked on side by side, which hides the latency of the extended arithmetic.
const BATCH_BITS: u32 = 4;
const BATCH: usize = 1 << BATCH_BITS;
/// Past this many points a figure takes days.
const MAX_LOG2_POINTS: u32 = 40;

type Batch = [Extended; BATCH];

/// One coordinate's term as a function of its word; a projection's term is the product of these.
pub(super) enum Kernel {
    /// Harase's tables: one plus the term is the product of an entry for each byte of the word.
    Bytes(Vec<[Extended; 256]>),
    /// The term by the number of leading zeros, 0 to 64.
    LeadingZeros(Vec<Extended>),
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

    #[inline(always)]
    fn term(&self, word: u64) -> Extended {
        match self {
            Self::Bytes(tables) => {
                let mut product = tables[0][(word >> 56) as usize];
                for (table, byte) in tables.iter().zip(word.to_be_bytes()).skip(1) {
                    product = product * table[usize::from(byte)];
                }
                product - Extended::ONE
            }
            Self::LeadingZeros(terms) => terms[word.leading_zeros() as usize],
        }
    }
}

/// The weighted sum over projections, from each coordinate's terms.
#[inline(always)]
fn combine(projections: &Projections, terms: &[Batch], by_order: &mut Vec<Batch>) -> Batch {
    #[inline(always)]
    fn each(batch: &mut Batch, other: &Batch, step: impl Fn(Extended, Extended) -> Extended) {
        for (own, &other) in batch.iter_mut().zip(other) {
            *own = step(*own, other);
        }
    }
    let mut total = Batch::default();
    match projections {
        Projections::All => {
            for term in terms {
                each(&mut total, term, |total, term| total + term + total * term);
            }
        }
        Projections::ByOrder(weights) => {
            by_order.clear();
            by_order.resize(weights.len().min(terms.len()) + 1, Batch::default());
            by_order[0] = [Extended::ONE; BATCH];
            for term in terms {
                for order in (1..by_order.len()).rev() {
                    let mut longer = by_order[order - 1];
                    each(&mut longer, term, |a, b| a * b);
                    each(&mut by_order[order], &longer, |a, b| a + b);
                }
            }
            for (sum, &weight) in by_order[1..].iter().zip(weights) {
                each(&mut total, sum, |total, sum| total + sum * weight.into());
            }
        }
        Projections::Listed(listed) => {
            for (set, weight) in listed {
                let mut product = [Extended::from(*weight); BATCH];
                for &j in set {
                    each(&mut product, &terms[j], |a, b| a * b);
                }
                each(&mut total, &product, |a, b| a + b);
            }
        }
    }
    total
}

struct Stream<'a> {
    net: &'a Matrices,
    kernels: &'a [Kernel],
    projections: &'a Projections,
    /// For each coordinate, the words of the first batch of points.
    tiles: Vec<[u64; BATCH]>,
}

fn word_at(columns: &[u64], index: u64) -> u64 {
    set_bits(index).filter_map(|c| columns.get(c as usize)).fold(0, |word, column| word ^ column)
}

impl Stream<'_> {
    /// The term of each point in the batch that starts at `first`, in natural order.
    fn batch(&self, first: u64, terms: &mut [Batch], by_order: &mut Vec<Batch>) -> Batch {
        dispatch!(crate::simd::level(), _ => {
            for (j, terms) in terms.iter_mut().enumerate() {
                let base = word_at(&self.net.columns()[j], first);
                for (term, word) in terms.iter_mut().zip(&self.tiles[j]) {
                    *term = self.kernels[j].term(base ^ word);
                }
            }
            combine(self.projections, terms, by_order)
        })
    }

    /// The sum over 2^`bits` points from `first`, by a fixed tree: the error then grows with its
    /// depth alone, and the bits do not depend on the threads.
    fn sum(&self, first: u64, bits: u32, scratch: &mut (Vec<Batch>, Vec<Batch>)) -> Extended {
        if bits <= BATCH_BITS {
            let batch = self.batch(first - first % BATCH as u64, &mut scratch.0, &mut scratch.1);
            return batch[first as usize % BATCH..][..1 << bits]
                .iter()
                .fold(Extended::default(), |sum, &term| sum + term);
        }
        let second = first + (1 << (bits - 1));
        let (left, right) = if bits > 12 {
            rayon::join(
                || self.sum(first, bits - 1, &mut scratch.clone()),
                || self.sum(second, bits - 1, &mut scratch.clone()),
            )
        } else {
            (self.sum(first, bits - 1, scratch), self.sum(second, bits - 1, scratch))
        };
        left + right
    }

    /// A bound on the rounding error of the mean.
    ///
    /// No term is larger than that of the zero word. Rounding in a kernel moves its term by a few
    /// units of one plus that, so the figure moves by no more than when each term grows that much.
    fn rounding_bound(&self) -> f64 {
        const STEP: f64 = 1e-9;
        let peak = |step: f64| {
            let largest = self.kernels.iter().map(|kernel| {
                let term = kernel.term(0);
                let scale = if matches!(kernel, Kernel::Bytes(_)) { 1.0 + term.high } else { term.high };
                [term + (step * scale).into(); BATCH]
            });
            combine(self.projections, &largest.collect::<Vec<_>>(), &mut Vec::new())[0]
        };
        let sensitivity = (peak(STEP) - peak(0.0)).high / STEP;
        let listed = if let Projections::Listed(listed) = self.projections { listed.len() } else { 0 };
        let operations = 3 * self.kernels.len() + listed + BATCH + 2 * self.net.log2_points() as usize;
        ROUNDING * (sensitivity * 80.0 + peak(0.0).high * operations as f64)
    }
}

/// The figure of the first 2^m points, for m from 0 to the net's size.
pub(super) fn by_size(net: &Matrices, kernels: &[Kernel], projections: &Projections) -> Result<Vec<Figure>> {
    let k = net.log2_points();
    if k > MAX_LOG2_POINTS {
        let message = format_args!(
            "this figure visits all 2^{k} points and the limit is 2^{MAX_LOG2_POINTS}: ask for a smaller size"
        );
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    let tiles = net.columns().iter().map(|columns| std::array::from_fn(|i| word_at(columns, i as u64))).collect();
    let stream = Stream { net, kernels, projections, tiles };
    let bound = stream.rounding_bound();
    super::wafom::check_range(bound / ROUNDING)?;
    let scratch = (vec![Batch::default(); kernels.len()], Vec::new());
    let parts: Vec<Extended> =
        (0..=k).into_par_iter().map(|m| stream.sum(1 << m >> 1, m.saturating_sub(1), &mut scratch.clone())).collect();
    let mut total = Extended::default();
    let figures = (0..).zip(parts).map(|(m, part): (u32, _)| {
        total = total + part;
        let value = (total.high / (1u64 << m) as f64).max(0.0);
        Figure { value, rounding_bound: bound + value * f64::EPSILON }
    });
    Ok(figures.collect())
}
