//! How effort is spent: wide beams, then narrow ones that branch off the best net so far.
//!
//! Wide beams win where rows have few candidates, as in a scramble. With free rows a beam favours
//! beginnings that end badly, and many noisy restarts judged on whole nets do better. One schedule
//! of both serves either case.

use super::beam::{Beam, Freedom};
use super::found::{Found, objective};
use super::problem::Problem;
use crate::base::hash::hash;
use crate::base::parallel;

/// Narrow runs made side by side. It is fixed, since the result must not depend on the threads.
const LANES: usize = 4;
const CAUTIONS: [f64; 5] = [0.15, 1.0, 0.05, 0.5, 2.0];
const NOISES: [f64; 3] = [0.4, 1.5, 4.0];

/// Runs that start from the same best net.
struct Round {
    width: usize,
    lanes: usize,
    /// The share of the significant rows that is kept.
    depth: f64,
}

/// The widest beam. Its arrays hold at most 2^26 floats, unless one alone is larger.
fn widest(effort: usize, log2_points: u32) -> usize {
    (effort / 10).clamp(1, ((1 << 26) >> log2_points).clamp(1, 1 << 14))
}

/// The most partial nets alive at once.
pub(super) fn peak_nodes(effort: usize, log2_points: u32) -> usize {
    // A step holds the parents that are not yet spent as well as the children.
    if effort > 1 { (2 * widest(effort, log2_points)).max(LANES) } else { 1 }
}

/// Rounds whose widths add up to about `effort`.
fn schedule(effort: usize, log2_points: u32) -> Vec<Round> {
    let wide = widest(effort, log2_points);
    let wide_runs = if wide > 1 { effort * 2 / 5 / wide } else { 0 };
    let mut rounds: Vec<_> = (0..wide_runs).map(|_| Round { width: wide, lanes: 1, depth: 0.0 }).collect();
    let (budget, mut spent) = (effort - 1 - wide_runs * wide, 0);
    let widths = (wide / 8).clamp(1, 16).ilog2() + 1;
    for width in (0..widths).cycle().map(|power| 1 << power) {
        if spent >= budget {
            break;
        }
        let elapsed = spent as f64 / budget as f64;
        rounds.push(Round { width, lanes: LANES.min(budget - spent), depth: 0.5 * elapsed * elapsed });
        spent += width * LANES;
    }
    rounds
}

/// The best net found from `best` with `effort` times the work of one greedy run, the run that
/// found `best` included. Nets that are `acceptable` come before all others.
pub(super) fn improve(
    problem: Problem<'_>,
    freedom: Freedom<'_>,
    mut best: Found,
    acceptable: impl Fn(&Found) -> bool,
    effort: usize,
    seed: u64,
    share: f64,
) -> Found {
    let sizes = problem.size_count();
    let rounds = schedule(effort, problem.max);
    let total: usize = rounds.iter().map(|round| round.width * round.lanes).sum();
    let rank = |found: &Found| (!problem.is_whole(found), !acceptable(found), objective(&found.figures, sizes));
    for (number, round) in rounds.iter().enumerate() {
        if problem.monitor.is_stopped() {
            break;
        }
        problem.monitor.found(&best.figures[..sizes]);
        let narrow_from = best.significant(sizes);
        let bound = if acceptable(&best) { objective(&best.figures, sizes) } else { f64::INFINITY };
        let run = |lane: usize| {
            let seed = hash(hash(seed, number as u64), lane as u64);
            // In units of what a typical row adds to the objective.
            let noise = if round.lanes > 1 {
                NOISES[(seed % 3) as usize] * (sizes as f64).sqrt() / narrow_from as f64
            } else {
                0.0
            };
            let caution = CAUTIONS[(number * round.lanes + lane) % CAUTIONS.len()];
            let (keep, share) =
                ((round.depth * narrow_from as f64) as usize, share * round.width as f64 / total as f64);
            Beam {
                caution,
                keep,
                noise,
                width: round.width,
                narrow_from,
                bound,
                share,
                ..Beam::greedy(problem, freedom, &best, seed)
            }
            .run()
        };
        let runs = parallel::map(round.lanes, run);
        best = runs.into_iter().fold(best, |best, new| if rank(&new) < rank(&best) { new } else { best });
    }
    best
}
