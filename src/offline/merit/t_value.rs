//! The t-value of a net and of its projections.

use crate::base::parallel;
use crate::offline::Matrices;
use crate::offline::error::{Error, ErrorKind, Result, ensure};
use crate::offline::gf2::Basis;

/// The most rows tried for one t-value: about a minute.
const MAX_STEPS: u64 = 1 << 32;
const MAX_PROJECTIONS: f64 = 1e9;
/// The most coordinates that have a way of their own.
const FEW: usize = 4;

/// A depth-first search for the fewest leading rows, over all coordinates, that are dependent.
struct Dependence<'a> {
    rows: &'a [&'a [u64]],
    basis: Basis,
    fewest: usize,
    steps_left: u64,
}

impl<'a> Dependence<'a> {
    fn new(rows: &'a [&'a [u64]], fewest: usize, steps_left: u64) -> Self {
        Self { rows, basis: Basis { vectors: Vec::with_capacity(fewest) }, fewest, steps_left }
    }

    fn extend(&mut self, first: usize) {
        (first..self.rows.len()).for_each(|j| self.extend_by(j));
    }

    /// Tries each number of rows, from one, of coordinate `j`, and then the coordinates after it.
    #[inline]
    fn extend_by(&mut self, j: usize) {
        let used = self.basis.vectors.len();
        for (count, &row) in (used + 1..).zip(self.rows[j]) {
            if count >= self.fewest || self.steps_left == 0 {
                break;
            }
            self.steps_left -= 1;
            if !self.basis.insert(row) {
                self.fewest = count;
            } else if count + 1 < self.fewest {
                self.extend(j + 1);
            }
        }
        self.basis.vectors.truncate(used);
    }
}

fn of_few(rows: &[&[u64]]) -> u32 {
    let (k, mut matrices) = (rows[0].len(), [[0; 64]; FEW]);
    matrices.iter_mut().zip(rows).for_each(|(matrix, rows)| matrix[..k].copy_from_slice(rows));
    (k - most_independent(&mut matrices[..rows.len()], k, &mut [[0; 64]; FEW * (FEW - 1) / 2])) as u32
}

/// The most rows, up to `limit`, that are independent however they are shared among the `matrices`. Each row that is
/// taken is eliminated from all that may follow, which for few matrices is far quicker than keeping a basis.
fn most_independent(matrices: &mut [[u64; 64]], mut limit: usize, room: &mut [[u64; 64]]) -> usize {
    let Some((own, later)) = matrices.split_first_mut() else { return limit };
    let (copies, room) = room.split_at_mut(later.len());
    let mut taken = 0;
    while taken < limit {
        if !later.is_empty() {
            let left = limit - taken;
            copies.iter_mut().zip(&*later).for_each(|(copy, rows)| copy[..left].copy_from_slice(&rows[..left]));
            limit = taken + most_independent(copies, left, room);
        }
        let row = own[taken];
        if row == 0 || taken == limit {
            return taken;
        }
        taken += 1;
        let pivot = row.trailing_zeros();
        let eliminate = |other: &mut u64| *other ^= row & (*other >> pivot & 1).wrapping_neg();
        own[taken..limit].iter_mut().for_each(eliminate);
        later.iter_mut().for_each(|rows| rows[..limit - taken].iter_mut().for_each(eliminate));
    }
    limit
}

/// The t-value of coordinates given by their first k rows, where k is the number of columns, and whether
/// `steps` were enough to find it.
pub(crate) fn within_steps(rows: &[&[u64]], steps: u64) -> (u32, bool) {
    let k = rows[0].len();
    if rows.len() <= FEW {
        return (of_few(rows), true);
    }
    let mut search = Dependence::new(rows, k + 1, steps);
    // With many coordinates the shortest dependence is short, and a deep first pass would wander
    // long before it met one. Each pass costs several times the one before, so little is repeated.
    for limit in 2..=k + 1 {
        search.fewest = limit;
        search.extend(0);
        if search.fewest < limit {
            break;
        }
    }
    ((k + 1 - search.fewest) as u32, search.steps_left > 0)
}

/// The same, given the t-value of all the coordinates but the first.
pub(crate) fn with_first(rows: &[&[u64]], t_of_others: u32) -> u32 {
    let most = rows[0].len() + 1;
    let mut search = Dependence::new(rows, most - t_of_others as usize, u64::MAX);
    search.extend_by(0);
    (most - search.fewest) as u32
}

pub(super) fn of_rows(rows: &[&[u64]]) -> Result<u32> {
    if let (t, true) = within_steps(rows, MAX_STEPS) {
        return Ok(t);
    }
    let (count, k) = (rows.len(), rows[0].len());
    let message = format_args!(
        "the t-value of {count} coordinates at 2^{k} points needs more than 2^32 steps: ask for projections or a smaller size"
    );
    Err(Error::new(ErrorKind::TooLarge, message))
}

pub(super) fn leading_rows(net: &Matrices) -> Vec<Vec<u64>> {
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
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Histogram {
    /// The number of projections with t = 0, 1, ... up to the largest.
    pub counts: Vec<u64>,
    /// The largest t-value.
    pub largest: u32,
    /// The mean t-value.
    pub mean: f64,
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
/// assert_eq!(projection_t_values(&net, 2)?.counts.iter().sum::<u64>(), 45);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn projection_t_values(net: &Matrices, order: usize) -> Result<Histogram> {
    let (dimension, max) = (net.dimension(), net.dimension().min(64));
    ensure!((1..=max).contains(&order), "the projection order is {order}: choose one from 1 to {max}");
    let projections = super::weights::binomial(dimension, order);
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
    let mut counts = none();
    for part in parallel::try_map(dimension, starting_at)? {
        counts.iter_mut().zip(part).for_each(|(count, own)| *count += own);
    }
    let largest = counts.iter().rposition(|&count| count > 0).unwrap_or(0);
    counts.truncate(largest + 1);
    let mean = (0..).zip(&counts).map(|(t, count): (u64, _)| t * count).sum::<u64>() as f64
        / counts.iter().sum::<u64>() as f64;
    Ok(Histogram { counts, largest: largest as u32, mean })
}
