//! Pricing every generator at once, after Nuyens and Cools (2006).
//!
//! Write the generator as g^c and a point's index as g^t. The point's word is then that of g^(t + c),
//! so the sums for all c are one cyclic correlation. Modulo a prime power, the indices that the prime
//! divides once, twice, ... each make a shorter cycle of their own.

use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::base::number::word::leading_mask;
use crate::offline::construct::polynomial::rule_columns;
use crate::offline::merit::size::Size;
use crate::offline::search::construction::Ring;
use crate::offline::search::evaluator::Linear;
use crate::points::lattice::rule::as_power;
use crate::points::scramble::owen::spread;

/// The indices that the powers of the root take one index to, in turn.
struct Cycle {
    indices: Vec<u32>,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// For each place in the interlacing: the kernel's coordinate, its spectrum over the cycle, and its norm.
    spectra: Vec<Option<(usize, Vec<Complex64>, f64)>>,
}

pub(super) struct Circulant {
    /// From the shortest. Each length divides the next.
    cycles: Vec<Cycle>,
    /// The coordinate whose generator is 1, and the size of the whole rule.
    unit: (Vec<u64>, Size),
    values: Vec<f64>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

/// The figure with each power of the root as the next generator.
pub(super) struct Prices {
    /// They repeat from this length on.
    pub(super) figures: Vec<f64>,
    /// More than rounding can have moved one.
    pub(super) doubt: f64,
}

fn norm(values: &[f64]) -> f64 {
    let mut lanes = [0.0; 8];
    values.chunks(8).for_each(|chunk| lanes.iter_mut().zip(chunk).for_each(|(sum, value)| *sum += value * value));
    lanes.into_iter().sum::<f64>().sqrt()
}

impl Circulant {
    /// `ring` is cyclic, and `root` is its root or that of a larger ring above it.
    pub(super) fn new(ring: Ring, root: u64, planner: &mut RealFftPlanner<f64>) -> Self {
        let mut cycle = |ring: Ring, index: &dyn Fn(u64) -> u64| {
            let len = ring.period() as usize;
            let indices = ring.powers(root).take(len).map(|power| index(power) as u32).collect();
            Cycle {
                indices,
                forward: planner.plan_fft_forward(len),
                inverse: planner.plan_fft_inverse(len),
                spectra: Vec::new(),
            }
        };
        let (cycles, unit) = match ring {
            Ring::Integers(points) => {
                let (prime, levels) = as_power(points);
                let level = |modulus: u64| {
                    cycle(Ring::Integers(modulus), &|unit| unit.min(modulus - unit) * (points / modulus))
                };
                ((1..=levels).map(|level| prime.pow(level)).map(level).collect(), (vec![1], Size::Lattice(points)))
            }
            Ring::Polynomials(modulus) => (
                vec![cycle(ring, &|unit| unit)],
                (rule_columns(1, modulus, modulus.ilog2()), Size::Net(modulus.ilog2())),
            ),
        };
        Self { cycles, unit, values: Vec::new(), spectrum: Vec::new(), scratch: Vec::new() }
    }

    pub(super) fn prices(&mut self, linear: &Linear<'_>) -> Prices {
        let at_origin = self.kernel_at(linear, &[0])[0] * linear.coefficients[0];
        let (mut sums, mut size) = (vec![at_origin], at_origin.abs());
        for number in 0..self.cycles.len() {
            size += self.correlate(number, linear);
            self.values
                .chunks_mut(sums.len())
                .for_each(|chunk| chunk.iter_mut().zip(&sums).for_each(|(own, sum)| *own += sum));
            sums.clone_from(&self.values);
        }
        sums.iter_mut().for_each(|sum| *sum = linear.constant + linear.scale * *sum);
        Prices { figures: sums, doubt: 8.0 * f64::EPSILON * (linear.constant.abs() + linear.scale * size) }
    }

    /// Leaves one cycle's sums in `values`, and returns a bound on them.
    fn correlate(&mut self, number: usize, linear: &Linear<'_>) -> f64 {
        let (coordinate, part) = (linear.name.0, linear.name.1 as usize);
        self.cycles[number].spectra.resize(linear.factor as usize, None);
        if self.cycles[number].spectra[part].as_ref().is_none_or(|known| known.0 != coordinate) {
            self.values = self.kernel_at(linear, &self.cycles[number].indices);
            let size = self.transform(number);
            let scaled = self.spectrum.iter().map(|entry| entry / self.values.len() as f64).collect();
            self.cycles[number].spectra[part] = Some((coordinate, scaled, size));
        }
        // A higher-order rule, or a smaller size, has the first indices alone.
        self.values.clear();
        let coefficient = |&index: &u32| linear.coefficients.get(index as usize).copied().unwrap_or(0.0);
        self.values.extend(self.cycles[number].indices.iter().map(coefficient));
        let size = self.transform(number);
        let Cycle { inverse, spectra, .. } = &self.cycles[number];
        let Some((_, kernel, kernel_size)) = &spectra[part] else { return 0.0 };
        self.spectrum.iter_mut().zip(kernel).for_each(|(own, kernel)| *own = own.conj() * kernel);
        self.scratch.resize(self.scratch.len().max(inverse.get_scratch_len()), Complex64::ZERO);
        // The lengths are right, and its one other complaint is of rounding in an entry that it then clears.
        let _ = inverse.process_with_scratch(&mut self.spectrum, &mut self.values, &mut self.scratch);
        size * kernel_size
    }

    /// Transforms `values` into `spectrum`, and returns their norm.
    fn transform(&mut self, number: usize) -> f64 {
        let (forward, size) = (&self.cycles[number].forward, norm(&self.values));
        self.spectrum.resize(forward.complex_len(), Complex64::ZERO);
        self.scratch.resize(self.scratch.len().max(forward.get_scratch_len()), Complex64::ZERO);
        let _ = forward.process_with_scratch(&mut self.values, &mut self.spectrum, &mut self.scratch);
        size
    }

    /// The kernel at these points of the coordinate whose generator is 1.
    fn kernel_at(&self, linear: &Linear<'_>, indices: &[u32]) -> Vec<f64> {
        let (mut coordinate, size) = self.unit.clone();
        if let Size::Net(_) = size {
            let placed = |column: u64| spread(column, linear.name.1, linear.factor) & leading_mask(linear.digits);
            coordinate.iter_mut().for_each(|column| *column = placed(*column));
        }
        let words: Vec<u64> = indices.iter().map(|&index| size.word(&coordinate, index.into())).collect();
        let mut values = vec![0.0; words.len()];
        linear.kernel.write(1, &words, &mut values);
        values
    }
}
