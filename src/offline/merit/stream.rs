//! Figures that are a mean over the points, streamed in constant memory and extended precision.

use std::ops::Range;

use super::extended::{Extended, ROUNDING};
use super::figure::{Figure, check_range};
use super::kernel::Terms;
use super::size::Size;
use super::weights::Projections;
use crate::base::parallel;
use crate::base::simd::dispatch;
use crate::offline::Matrices;
use crate::offline::error::{Error, ErrorKind, Result};

/// Points worked on side by side, which hides the latency of the extended arithmetic.
const BATCH: usize = 16;
/// Past this many points a figure takes days.
const MAX_LOG2_POINTS: u32 = 40;

type Batch = [Extended; BATCH];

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

/// The weighted sum over projections where every point has the same `term` in each coordinate.
fn at_constant(terms: &Terms, term: impl Fn(usize) -> Extended) -> Extended {
    let batches: Vec<_> = (0..terms.scales.len()).map(|j| [term(j) * terms.scales[j].into(); BATCH]).collect();
    combine(&terms.projections, &batches, &mut Vec::new())[0]
}

/// A bound on the rounding error of a mean over points like these, if the figure cannot overflow.
///
/// No term is larger than that of the zero word. Rounding in a kernel moves its term by a few
/// units of one plus that, so the figure moves by no more than when each term grows that much.
pub(crate) fn rounding_bound(terms: &Terms, size: Size) -> Result<f64> {
    const STEP: f64 = 1e-9;
    let peak = |step: f64| {
        at_constant(terms, |j| {
            let (kernel, mut term) = (terms.kernel(j), [Extended::default()]);
            kernel.write(usize::MAX, &[0], &mut term);
            term[0] + (step * (kernel.unit() + term[0].high)).into()
        })
    };
    let sensitivity = (peak(STEP) - peak(0.0)).high / STEP;
    let listed = if let Projections::Listed(listed) = &terms.projections { listed.len() } else { 0 };
    let operations = (3 * terms.scales.len() + listed + BATCH) as f64 + 2.0 * size.points().log2();
    let bound = ROUNDING * (sensitivity * 80.0 + peak(0.0).high * operations);
    check_range(bound / ROUNDING).map(|()| bound)
}

struct Stream<'a> {
    coordinates: &'a [Vec<u64>],
    size: Size,
    terms: &'a Terms,
    /// For each coordinate, the words of the first batch of points.
    tiles: Vec<[u64; BATCH]>,
    bound: f64,
}

/// Room for each coordinate's terms, and for the sums by order.
type Scratch = (Vec<Batch>, Vec<Batch>);

impl<'a> Stream<'a> {
    fn new(coordinates: &'a [Vec<u64>], size: Size, terms: &'a Terms) -> Result<Self> {
        if let Size::Net(k) = size
            && k > MAX_LOG2_POINTS
        {
            let message = format_args!(
                "this figure visits all 2^{k} points and the limit is 2^{MAX_LOG2_POINTS}: ask for a smaller size"
            );
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let tiles = coordinates.iter().map(|coordinate| size.tile(coordinate)).collect();
        Ok(Self { coordinates, size, terms, tiles, bound: rounding_bound(terms, size)? })
    }

    /// The term of each point in the batch that starts at `first`, in natural order.
    fn batch(&self, first: u64, (batches, by_order): &mut Scratch) -> Batch {
        dispatch!(crate::base::simd::level(), _ => {
            let mut words = [0; BATCH];
            for (j, (batch, &scale)) in batches.iter_mut().zip(&self.terms.scales).enumerate() {
                self.size.moved(self.size.word(&self.coordinates[j], first), &self.tiles[j], &mut words);
                self.terms.kernel(j).write(usize::MAX, &words, batch);
                if scale != 1.0 {
                    batch.iter_mut().for_each(|term| *term = *term * scale.into());
                }
            }
            combine(&self.terms.projections, batches, by_order)
        })
    }

    fn sum(&self, points: Range<u64>) -> Extended {
        let mut scratch = (vec![Batch::default(); self.coordinates.len()], Vec::new());
        if points.is_empty() { Extended::default() } else { self.tree(points, &mut scratch) }
    }

    /// Sums by a fixed tree: the error then grows with its depth alone, and the bits do not depend on the threads.
    fn tree(&self, Range { start, end }: Range<u64>, scratch: &mut Scratch) -> Extended {
        let differing = start ^ (end - 1);
        if differing < BATCH as u64 {
            let batch = self.batch(start - start % BATCH as u64, scratch);
            let own = &batch[start as usize % BATCH..][..(end - start) as usize];
            return own.iter().fold(Extended::default(), |sum, &term| sum + term);
        }
        let middle = (end - 1) >> differing.ilog2() << differing.ilog2();
        let (left, right) = if end - start > 1 << 12 {
            rayon::join(|| self.sum(start..middle), || self.sum(middle..end))
        } else {
            (self.tree(start..middle, scratch), self.tree(middle..end, scratch))
        };
        left + right
    }

    fn figure(&self, total: Extended, points: f64) -> Figure {
        let baseline = if self.terms.less_one { at_constant(self.terms, |_| Extended::ONE) } else { 0.0.into() };
        let value = ((total - baseline * points.into()).high / points).max(0.0);
        Figure { value, rounding_bound: self.bound + value * f64::EPSILON }
    }
}

/// The figure of the first 2^m points, for m from 0 to the net's size.
pub(super) fn by_size(net: &Matrices, terms: &Terms) -> Result<Vec<Figure>> {
    let stream = Stream::new(net.columns(), Size::Net(net.log2_points()), terms)?;
    let parts = parallel::map(net.log2_points() as usize + 1, |m| stream.sum(1 << m >> 1..1 << m));
    let mut total = Extended::default();
    let figures = (0..).zip(parts).map(|(m, part): (u32, _)| {
        total = total + part;
        stream.figure(total, (1u64 << m) as f64)
    });
    Ok(figures.collect())
}

/// The figure of all the points.
pub(super) fn whole(coordinates: &[Vec<u64>], size: Size, terms: &Terms) -> Result<Figure> {
    let stream = Stream::new(coordinates, size, terms)?;
    let total = match size {
        Size::Net(k) => stream.sum(0..1 << k),
        // Points i and n - i mirror each other, and have the same term.
        Size::Lattice(points) => {
            let paired = points.div_ceil(2);
            stream.sum(1..paired) * 2.0.into() + stream.sum(0..1) + stream.sum(paired..points / 2 + 1)
        }
    };
    Ok(stream.figure(total, size.points()))
}
