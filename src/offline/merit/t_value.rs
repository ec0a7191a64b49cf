//! The t-value of a net and of its projections.

use rayon::prelude::*;

use crate::offline::Matrices;
use crate::offline::error::{Error, ErrorKind, Result, ensure};
use crate::offline::gf2::Basis;

/// The most rows tried for one t-value: about a minute.
const MAX_STEPS: u64 = 1 << 32;
const MAX_PROJECTIONS: f64 = 1e9;

/// A depth-first search for the fewest leading rows, over all coordinates, that are dependent.
struct Dependence<'a> {
    rows: &'a [&'a [u64]],
    basis: Basis,
    fewest: usize,
    steps: u64,
}

impl Dependence<'_> {
    fn extend(&mut self, first: usize) {
        let used = self.basis.vectors.len();
        for j in first..self.rows.len() {
            for (count, &row) in (used + 1..).zip(self.rows[j]) {
                if count >= self.fewest || self.steps > MAX_STEPS {
                    break;
                }
                self.steps += 1;
                if !self.basis.insert(row) {
                    self.fewest = count;
                } else if count + 1 < self.fewest {
                    self.extend(j + 1);
                }
            }
            self.basis.vectors.truncate(used);
        }
    }
}

/// The t-value of coordinates given by their first k rows, where k is the number of columns.
fn of_rows(rows: &[&[u64]]) -> Result<u32> {
    let k = rows[0].len();
    let mut search = Dependence { rows, basis: Basis::default(), fewest: k + 1, steps: 0 };
    // With many coordinates the shortest dependence is short, and a deep first pass would wander
    // long before it met one. Each pass costs several times the one before, so little is repeated.
    let first_limit = if rows.len() > 4 { 2 } else { k + 1 };
    for limit in first_limit..=k + 1 {
        search.fewest = limit;
        search.extend(0);
        if search.fewest < limit {
            break;
        }
    }
    if search.steps > MAX_STEPS {
        let message = format_args!(
            "the t-value of {} coordinates at 2^{k} points needs more than 2^32 steps: ask for projections or a smaller size",
            rows.len()
        );
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    Ok((k + 1 - search.fewest) as u32)
}

fn leading_rows(net: &Matrices) -> Vec<Vec<u64>> {
    (0..net.dimension()).map(|j| net.rows(j, net.log2_points())).collect()
}

/// The smallest t for which the net is a (t, k, s)-net.
///
/// # Errors
/// If that takes more than 2^32 steps.
///
/// ```
/// use prenet::offline::{Matrices, merit::t_value};
///
/// let net = Matrices::from(prenet::tables::tuned::<3>());
/// assert_eq!((t_value(&net.truncated(2, 10)?)?, t_value(&net.truncated(3, 10)?)?), (0, 1));
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn t_value(net: &Matrices) -> Result<u32> {
    of_rows(&leading_rows(net).iter().map(Vec::as_slice).collect::<Vec<_>>())
}

/// How many projections have each t-value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Histogram {
    counts: Vec<u64>,
}

impl Histogram {
    /// The number of projections with t = 0, 1, ... up to the largest.
    pub fn counts(&self) -> &[u64] {
        &self.counts[..=self.largest() as usize]
    }

    /// The largest t-value.
    pub fn largest(&self) -> u32 {
        self.counts.iter().rposition(|&count| count > 0).unwrap_or(0) as u32
    }

    /// The mean t-value.
    pub fn mean(&self) -> f64 {
        (0..).zip(&self.counts).map(|(t, count): (u64, _)| t * count).sum::<u64>() as f64
            / self.counts.iter().sum::<u64>() as f64
    }
}

fn count_projections<'a>(
    chosen: &mut Vec<&'a [u64]>,
    rest: &'a [Vec<u64>],
    order: usize,
    counts: &mut [u64],
) -> Result<()> {
    if chosen.len() == order {
        counts[of_rows(chosen)? as usize] += 1;
        return Ok(());
    }
    for j in 0..(rest.len() + chosen.len() + 1).saturating_sub(order) {
        chosen.push(&rest[j]);
        count_projections(chosen, &rest[j + 1..], order, counts)?;
        chosen.pop();
    }
    Ok(())
}

/// The t-values of all projections on `order` coordinates.
///
/// # Errors
/// If `order` is 0, more than the dimension or 64, or gives more than a billion projections.
///
/// ```
/// use prenet::offline::{Matrices, merit::projection_t_values};
///
/// let net = Matrices::from(prenet::tables::sobol::<10>()).truncated(10, 12)?;
/// assert_eq!(projection_t_values(&net, 2)?.counts().iter().sum::<u64>(), 45);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn projection_t_values(net: &Matrices, order: usize) -> Result<Histogram> {
    let (dimension, max) = (net.dimension(), net.dimension().min(64));
    ensure!((1..=max).contains(&order), "the projection order is {order}: choose one from 1 to {max}");
    let projections: f64 = (0..order).map(|i| (dimension - i) as f64 / (i + 1) as f64).product();
    ensure!(
        projections <= MAX_PROJECTIONS,
        "order {order} has {projections:.1e} projections and the limit is {MAX_PROJECTIONS:e}: lower the order or the dimension"
    );
    let rows = leading_rows(net);
    let none = || vec![0; net.log2_points() as usize + 1];
    let starting_at = |j: usize| {
        let mut counts = none();
        count_projections(&mut vec![&rows[j]], &rows[j + 1..], order, &mut counts).map(|()| counts)
    };
    let add = |left: Vec<u64>, right: Vec<u64>| Ok(left.iter().zip(right).map(|(left, right)| left + right).collect());
    Ok(Histogram { counts: (0..dimension).into_par_iter().map(starting_at).try_reduce(none, add)? })
}
