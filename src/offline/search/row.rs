//! The row search: the best left matrix scramble of a base, for one size or many.
//!
//! The usual formula for a WAFOM is a mean of products less one. It cancels, and below about 1e-14 a search on it ranks
//! rounding errors. prenet works on the dual side, where every term is positive. Let `G[x]` be the sum over the
//! nonempty sets of rows that XOR to x. A row r of weight a turns `G[x]` into `G[x]` + a `G[x ^ r]`, and adds a to
//! `G[r]`. The WAFOM is `G[0]`, and folding G on its low bits gives every smaller size.
//!
//! Adding row r therefore raises the WAFOM by exactly a `G[r]`, and one scan of G prices every candidate. A left matrix
//! scramble lets row l be the base's row l plus any sum of its earlier rows. Rows are chosen in order of falling
//! weight. Over several sizes the search minimizes the sum of log WAFOM.
//!
//! Effort goes first to beams, which keep several partial nets, and then to noisy narrow runs that branch off the best
//! net so far. Last come sweeps that take each row out and choose it again. `--beat-mean-from K` adds sweeps that hold
//! every size from 2^K on under the mean over random scrambles; `tuned` uses it. Time grows as rows × 2^k, and memory
//! as 2^k times the width of the beam, which is a tenth of the effort and holds at most 512 MiB a generation.

use super::beam::{Beam, Freedom};
use super::found::{Found, log_sum};
use super::portfolio::improve;
use super::problem::{Problem, Scrambles};
use super::sweep::Sweeps;
use crate::base::hash::hash;
use crate::base::parallel;
use crate::offline::Matrices;

/// The most sweeps spent on bringing sizes under their limits.
const MAX_CORRECTIONS: u64 = 16;

/// A scramble of `base` with low WAFOM, and under `limits` at each size if it can be. `share` is
/// this search's part of the progress report.
pub(super) fn search(
    problem: Problem<'_>,
    base: &Matrices,
    limits: &[f64],
    effort: usize,
    seed: u64,
    share: f64,
) -> Matrices {
    let scrambles = Scrambles::new(base, problem.digits(), problem.max);
    let first_share = share / effort as f64;
    let first = first_run(problem, base, seed, first_share);
    let mut best =
        improve(problem, Freedom::Scramble(&scrambles), first, |_| true, effort, hash(seed, 1), share - first_share);
    best = polish(problem, &scrambles, best, effort, hash(seed, 2));
    let rows = correct(problem, &scrambles, best, limits, hash(seed, 4));
    scrambles.complete(&problem.by_coordinate(&rows), hash(seed, 3))
}

/// The best sum over sizes can sacrifice one. Sweeps count each size past its limit for more and
/// more, until none is.
fn correct(problem: Problem<'_>, scrambles: &Scrambles, found: Found, limits: &[f64], seed: u64) -> Vec<u32> {
    let mut sweeps = Sweeps::new(problem, scrambles, &found.rows, &found.figures);
    for sweep in 0..MAX_CORRECTIONS {
        let past: Vec<usize> = (0..limits.len()).filter(|&size| sweeps.wafom[size] > limits[size]).collect();
        if past.is_empty() || problem.monitor.is_stopped() {
            break;
        }
        past.into_iter().for_each(|size| sweeps.emphasis[size] *= 2.0);
        sweeps.sweep(hash(seed, sweep));
    }
    sweeps.rows
}

/// One greedy run. Over several sizes it is guided by what a greedy run reaches at each alone.
pub(super) fn first_run(problem: Problem<'_>, base: &Matrices, seed: u64, share: f64) -> Found {
    let greedy = |problem: Problem<'_>, figures: Vec<f64>, share: f64| {
        let scrambles = Scrambles::new(base, problem.digits(), problem.max);
        Beam { share, ..Beam::greedy(problem, Freedom::Scramble(&scrambles), &Found::guess(figures), seed) }.run()
    };
    // At one size the guess scales every candidate alike, so any will do.
    let alone = |size: u32, share: f64| greedy(Problem { min: size, max: size, ..problem }, vec![1e-30], share);
    if problem.min == problem.max {
        return alone(problem.max, share);
    }
    let part = |size: u32| libm::scalbn(share / 4.0, size as i32 - problem.max as i32);
    let sizes: Vec<u32> = (problem.min..=problem.max).collect();
    let figures = parallel::map(sizes.len(), |place| alone(sizes[place], part(sizes[place])).figures[0]);
    greedy(problem, figures, share / 2.0)
}

/// Sweeps the significant rows of `found`, then chooses the rest again. P2 stays as it is, and is
/// dropped from the figures.
pub(super) fn polish(problem: Problem<'_>, scrambles: &Scrambles, mut found: Found, effort: usize, seed: u64) -> Found {
    if effort == 1 || !problem.is_whole(&found) {
        return found;
    }
    let sizes = problem.size_count();
    found.figures.truncate(sizes);
    found.history.iter_mut().for_each(|figures| *figures = figures[..sizes].into());
    let keep = found.significant(sizes);
    let mut sweeps = Sweeps::new(problem, scrambles, &found.rows[..keep], &found.figures);
    for sweep in 0..effort.div_ceil(32).min(4) {
        if !sweeps.sweep(hash(seed, sweep as u64)) {
            break;
        }
    }
    let guide = Found { rows: std::mem::take(&mut sweeps.rows), ..found.clone() };
    drop(sweeps);
    // The last row is chosen again at least, which brings the figures up to date.
    let new = Beam {
        keep: keep.min(found.rows.len() - 1),
        ..Beam::greedy(problem, Freedom::Scramble(scrambles), &guide, seed)
    }
    .run();
    if problem.is_whole(&new) && log_sum(&new.figures) < log_sum(&found.figures) { new } else { found }
}
