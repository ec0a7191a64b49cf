//! A quantile of a simulator's results, with an interval.
//!
//! The quantile is that of all the replicates' results together: the mean of each one's own is biased. The
//! interval is Woodruff's. The replicates give an error bar for the share of results under the quantile, and
//! the pooled results turn that bar's two ends back into values.

use super::ranks;
use super::sum::Sum;
use super::summary::{Level, Summary};
use crate::base::error::{require, whole_points};
use crate::estimate::{Estimate, List, MAX_REPLICATES, Status, Warning};
use crate::{Error, Quantity};

/// With fewer results than this past a quantile, the replicates say too little of their spread.
pub(crate) const LEAST_BEYOND: u32 = 10;
const TOO_FEW_RUNS: &str = "far enough from 0 and 1 that ten results or more lie past its quantile: make more runs";

impl Estimate {
    /// The `p`-quantile of the results of your own runs, with a 95% interval. `values` holds all the results
    /// of the first replicate, then all of the second, and so on.
    ///
    /// The quantile is in `mean` and `median`: it is the least result that has a share `p` at or under it.
    ///
    /// # Errors
    /// If the replicates are fewer than two or differ in length, a result is not finite, or fewer than ten
    /// lie past the quantile.
    ///
    /// ```
    /// use prenet::simulate::{Draw, Streams};
    /// use prenet::{Estimate, Seed};
    ///
    /// let mut waits = Vec::new();
    /// for replicate in 0..32 {
    ///     let mut streams = Streams::fixed::<2, 8>(Seed::new(7, replicate));
    ///     for index in 0..256 {
    ///         let mut stream = streams.stream(index)?;
    ///         waits.push(stream.exponential() + stream.exponential());
    ///     }
    /// }
    /// assert!(Estimate::from_quantile(&waits, 32, 0.95)?.interval().contains(&4.743865));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn from_quantile(values: &[f64], replicates: u32, p: f64) -> Result<Self, Error> {
        estimate(values, replicates, p, super::summary::DEFAULT_CONFIDENCE)
    }
}

pub(crate) fn check_probability(p: f64, runs: u64) -> Result<(), Error> {
    require(p > 0.0 && p < 1.0, "the probability", p, "strictly between 0 and 1")?;
    require(p.min(1.0 - p) * runs as f64 >= LEAST_BEYOND.into(), "the probability", p, TOO_FEW_RUNS)
}

pub(crate) fn estimate(values: &[f64], replicates: u32, p: f64, confidence: f64) -> Result<Estimate, Error> {
    Quantity::Replicates.check(replicates.into(), 2, MAX_REPLICATES.into())?;
    let runs = whole_points(values.len(), replicates as usize).map_err(|_| Error::Length {
        len: values.len(),
        expected: values.len().next_multiple_of(replicates as usize),
    })?;
    check_probability(p, values.len() as u64)?;
    for (index, &value) in values.iter().enumerate() {
        Error::require_of("result", index, ranks::is_finite(value), value, "finite")?;
    }
    let count = values.len() as f64;
    let quantile = result_of_rank(values, p * count);
    let level = Level::new(confidence, replicates);
    // Results that tie with the quantile may count on either side of it, so each end has its own error bar.
    // One more rank is the step from one result to the next.
    let reach = |limit: f64| level.student * error_of_share(values, runs, limit) * count + 1.0;
    let lower = result_of_rank(values, p * count - reach(quantile.next_down()));
    let upper = result_of_rank(values, p * count + reach(quantile));
    let half_width = (quantile - lower).max(upper - quantile);
    Ok(Estimate {
        mean: quantile,
        standard_error: half_width / level.student,
        half_width,
        median: quantile,
        replicates,
        log2_points: runs.ilog2(),
        points: runs as u64,
        status: Status::Complete,
        warning: values.iter().all(|&value| value == quantile).then_some(Warning::NoVariation),
        ..Estimate::ZERO
    })
}

/// The standard error of the share of results at or under `limit`, from replicates of so many `runs`.
fn error_of_share(values: &[f64], runs: usize, limit: f64) -> f64 {
    let share = |own: &[f64]| Sum::from_iter([count_up_to(own, limit) as f64 / runs as f64]);
    let shares: List<Sum> = values.chunks_exact(runs).map(share).collect();
    Summary::of_means(shares.iter().copied(), runs as u64).0.standard_error
}

fn count_up_to(values: &[f64], limit: f64) -> usize {
    let limit = ranks::key(limit);
    values.iter().filter(|&&value| ranks::key(value) <= limit).count()
}

/// The least result that has `rank` or more at or under it.
fn result_of_rank(values: &[f64], rank: f64) -> f64 {
    // A rank that rounding has put just over a whole number is that number.
    let rank = libm::ceil(rank * (1.0 - 2.0 * f64::EPSILON)) as usize;
    ranks::value(ranks::select(values, ranks::key, |_| 1, 0..=u64::MAX, |count: usize| count >= rank))
}
