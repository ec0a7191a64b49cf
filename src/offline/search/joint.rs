//! The joint search: rows free of any base, with P2 as a guard.
//!
//! Free rows lower the WAFOM several times more, but left alone they ruin integrands that are singular at the boundary.
//! So the search minimizes log WAFOM + 2 log P2, with product weight 0.03 in P2. P2 is affine in each row too, and one
//! Walsh-Hadamard transform prices every candidate.
//!
//! A result whose P2 is above the base's at any size is rejected. If no other is found, the answer is the row search's,
//! which has the base's P2. That can happen in few dimensions, where Sobol's P2 is hard to match.

use super::beam::{Beam, Freedom};
use super::found::Found;
use super::guard::P2_WEIGHT;
use super::portfolio::improve;
use super::problem::{Problem, Scrambles};
use super::row;
use crate::base::hash::hash;
use crate::offline::Matrices;
use crate::offline::error::Result;
use crate::offline::merit::p_alpha_by_size;

/// The guarded P2 of `net` at each size from `min`.
pub(super) fn p2(net: &Matrices, min: u32) -> Result<Vec<f64>> {
    let figures = p_alpha_by_size(net, 2.0, &P2_WEIGHT.to_string().parse()?)?;
    Ok(figures[min as usize..].iter().map(|figure| figure.value).collect())
}

/// A net of low WAFOM whose P2 is nowhere above that of `base`. Where the search meets none, the
/// answer is the row search's scramble of `base`, which has the same P2.
pub(super) fn search(problem: Problem<'_>, base: &Matrices, effort: usize, seed: u64) -> Result<Matrices> {
    let sizes = problem.size_count();
    let limits = p2(&base.clone().with_digits(problem.digits())?, problem.min)?;
    let within =
        |p2: &[f64], slack: f64| p2.iter().zip(&limits).all(|(p2, limit)| *p2 <= limit * (1.0 + 1e-13) + slack);

    let scrambled = row::first_run(problem, base, seed, 0.0);
    let guess = Found::guess([&scrambled.figures[..], &limits].concat());
    let share = 1.0 / effort as f64;
    let first = Beam { share, ..Beam::greedy(problem, Freedom::Guarded, &guess, seed) }.run();
    // The running P2 is a difference of numbers near one, and is good to about this much.
    let found = improve(
        problem,
        Freedom::Guarded,
        first,
        |found| within(&found.figures[sizes..], 2e-17),
        effort,
        hash(seed, 1),
        1.0 - share,
    );
    if problem.is_whole(&found) {
        let net = |found: &Found| Matrices::from_rows(&problem.by_coordinate(&found.rows), problem.max);
        let scrambles = Scrambles::new(&net(&found), problem.digits(), problem.max);
        let polished = net(&row::polish(problem, &scrambles, found, effort, hash(seed, 2)));
        if within(&p2(&polished, problem.min)?, 0.0) {
            return Ok(polished);
        }
    }
    Ok(if problem.monitor.is_stopped() {
        Scrambles::new(base, problem.digits(), problem.max).complete(&problem.by_coordinate(&scrambled.rows), seed)
    } else {
        row::search(problem, base, &[], effort, seed, 0.0)
    })
}
