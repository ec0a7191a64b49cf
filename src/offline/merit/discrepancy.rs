//! Hickernell's generalized L2 discrepancy.

use super::figure::{Figure, check_range};
use crate::base::error::whole_points;
use crate::base::parallel;
use crate::estimate::Sum;
use crate::offline::error::{Result, ensure};
use crate::offline::memory;

/// The work is quadratic, and this many points take about a minute.
const MAX_POINTS: usize = 1 << 17;

/// The Bernoulli numbers B_0 to B_8.
const BERNOULLI: [f64; 9] = [1.0, -0.5, 1.0 / 6.0, 0.0, -1.0 / 30.0, 0.0, 1.0 / 42.0, 0.0, -1.0 / 30.0];

fn factorial(n: usize) -> f64 {
    (1..=n).product::<usize>() as f64
}

/// The coefficients of `scale * B_n(x) / n!`, highest power first.
fn bernoulli(n: usize, scale: f64) -> Vec<f64> {
    (0..=n).map(|i| scale * BERNOULLI[i] / (factorial(i) * factorial(n - i))).collect()
}

#[inline]
fn horner(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// The squared generalized L2 discrepancy of `points`, which are whole points one after another.
///
/// This is formula (1.6) of Hong's thesis (2002), for smoothness `alpha` and weight `gamma`;
/// his (3.4) is `alpha` = 2, `gamma` = 1. It takes time quadratic in the number of points.
///
/// # Errors
/// Unless there are 1 to 2^17 points in the unit cube, `alpha` is 1 to 4 and `gamma` is positive.
///
/// ```
/// use prenet::offline::merit::squared_discrepancy;
///
/// // The midpoint alone: B_2(0) / 2 = 1/12.
/// assert!((squared_discrepancy(&[0.5], 1, 1, 1.0)?.value - 1.0 / 12.0).abs() < 1e-15);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn squared_discrepancy(points: &[f64], dimension: usize, alpha: u32, gamma: f64) -> Result<Figure> {
    squared_discrepancy_with(points, dimension, alpha, gamma, &|_| ())
}

/// [`squared_discrepancy`] that tells `progress` of each further number of pairs done, of n (n + 1) / 2.
pub(crate) fn squared_discrepancy_with(
    points: &[f64],
    dimension: usize,
    alpha: u32,
    gamma: f64,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Figure> {
    let pairs = Pairs::new(points, dimension, alpha, gamma)?;
    // The product less one is built directly, so that the 1 costs no digits.
    let kernel = |a, b| pairs.terms(a, b).fold(0.0, |product, term| product + term + product * term);
    let row = |a: usize| (0..a).map(|b| 2.0 * kernel(a, b)).chain([kernel(a, a)]).collect::<Sum>();
    let rows = parallel::map(pairs.count, |a| {
        progress(a as u64 + 1);
        row(a)
    });
    let total = rows.into_iter().fold(Sum::default(), Sum::merged);
    let size = pairs.mean(total.magnitude())?;
    pairs.figure(total, (pairs.largest + size) * (1.0 + size))
}

/// The parts of [`squared_discrepancy`] that come from the projections on 1, 2, ... coordinates: Hong's
/// D_j^2. They sum to the whole. It takes about half the dimension times as long.
pub(crate) fn squared_discrepancy_by_order(
    points: &[f64],
    dimension: usize,
    alpha: u32,
    gamma: f64,
) -> Result<Vec<Figure>> {
    let pairs = Pairs::new(points, dimension, alpha, gamma)?;
    memory::reserve(24.0 * points.len() as f64, "ask for fewer points or dimensions")?;
    let row = |a: usize| {
        let (mut sums, mut by_order) = (vec![Sum::default(); dimension], vec![1.0; dimension + 1]);
        for b in 0..=a {
            by_order[1..].fill(0.0);
            for (j, term) in pairs.terms(a, b).enumerate() {
                (0..=j).rev().for_each(|order| by_order[order + 1] += by_order[order] * term);
            }
            let times = if a == b { 1.0 } else { 2.0 };
            sums.iter_mut().zip(&by_order[1..]).for_each(|(sum, part)| sum.add(times * part));
        }
        sums
    };
    let rows = parallel::map(pairs.count, row);
    // An error in a term reaches each order through the order below.
    let mut below = 1.0;
    let part = |order: usize| {
        let total = rows.iter().fold(Sum::default(), |total, row| total.merged(row[order]));
        let size = pairs.mean(total.magnitude())?;
        pairs.figure(total, pairs.largest * std::mem::replace(&mut below, size) + size)
    };
    (0..dimension).map(part).collect()
}

/// The kernel between any two of the points, a coordinate at a time.
struct Pairs<'a> {
    points: &'a [f64],
    dimension: usize,
    count: usize,
    alpha: usize,
    periodic: Vec<f64>,
    /// The first `alpha` Bernoulli polynomials at each coordinate of each point.
    basis: Vec<f64>,
    /// The most that the parts of a term add up to.
    largest: f64,
}

impl<'a> Pairs<'a> {
    fn new(points: &'a [f64], dimension: usize, alpha: u32, gamma: f64) -> Result<Self> {
        let count = whole_points(points.len(), dimension)?;
        ensure!(
            (1..=MAX_POINTS).contains(&count),
            "the discrepancy was asked of {count} points: it takes 1 to 2^17, since its time is quadratic"
        );
        ensure!((1..=4).contains(&alpha), "alpha is {alpha}: the discrepancy takes 1, 2, 3 or 4");
        ensure!(gamma > 0.0 && gamma <= 100.0, "gamma is {gamma:?}: choose one above 0 and at most 100");
        if let Some(outside) = points.iter().find(|x| !(0.0..=1.0).contains(*x)) {
            ensure!(false, "a coordinate is {outside:?}: the discrepancy takes points in the unit cube");
        }
        let alpha = alpha as usize;
        let periodic = bernoulli(2 * alpha, -(-gamma * gamma).powi(alpha as i32));
        let polynomials: Vec<_> = (1..=alpha).map(|k| bernoulli(k, gamma.powi(k as i32))).collect();
        memory::reserve((8 * alpha * points.len()) as f64, "ask for fewer points or dimensions")?;
        let mut basis = Vec::with_capacity(alpha * points.len());
        basis.extend(points.iter().flat_map(|&x| polynomials.iter().map(move |polynomial| horner(polynomial, x))));
        let size = |polynomial: &[f64]| polynomial.iter().map(|coefficient| coefficient.abs()).sum::<f64>();
        let largest = size(&periodic) + polynomials.iter().map(|polynomial| size(polynomial).powi(2)).sum::<f64>();
        Ok(Self { points, dimension, count, alpha, periodic, basis, largest })
    }

    /// An even Bernoulli polynomial is symmetric about 1/2, so the distance serves for the fractional part.
    #[inline]
    fn terms(&self, a: usize, b: usize) -> impl Iterator<Item = f64> {
        (0..self.dimension).map(move |j| {
            let (a, b) = (a * self.dimension + j, b * self.dimension + j);
            let basis = |at: usize| &self.basis[at * self.alpha..][..self.alpha];
            let smooth: f64 = basis(a).iter().zip(basis(b)).map(|(a, b)| a * b).sum();
            horner(&self.periodic, (self.points[a] - self.points[b]).abs()) + smooth
        })
    }

    fn mean(&self, total: f64) -> Result<f64> {
        check_range(total).map(|()| total / (self.count as f64).powi(2))
    }

    /// `scale` is the size of what each rounding acts on.
    fn figure(&self, total: Sum, scale: f64) -> Result<Figure> {
        let rounding_bound = f64::EPSILON * (2 * self.alpha * self.dimension) as f64 * scale;
        Ok(Figure { value: self.mean(total.value())?.max(0.0), rounding_bound })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn faures_net_has_its_known_parts_by_order() {
        let (net, mut points) = (crate::offline::construct::PrimeNet::faure(3, None).unwrap(), [0.0; 3 * 27]);
        net.fill(0, crate::Order::Natural, &mut points).unwrap();
        let parts = super::squared_discrepancy_by_order(&points, 3, 2, 1.0).unwrap();
        for (part, exact) in parts.iter().zip([1.028853626e-3, 7.017668283e-6, 1.664452667e-4]) {
            assert!((part.value / exact - 1.0).abs() < 1e-9, "{part}");
        }
    }
}
