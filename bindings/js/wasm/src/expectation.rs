//! The mean of a JavaScript function, to a tolerance or for a budget.

use alloc::string::String;
use alloc::vec::Vec;

use prenet::{Estimate, Goal};

use crate::host::report;
use crate::integrate::{BLOCK, STREAM, hand_over_estimate};
use crate::model::{expectation_of, message, rows};

/// Hands over each output's estimate. The inputs are as for [`expectation_of`]. Tolerances that are NaN, and a budget
/// of 0, are not given.
///
/// # Safety
/// `words` has `len` words, and `text` has `text_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn expectation(
    words: *const u32,
    len: usize,
    text: *const u8,
    text_len: usize,
    dimension: usize,
    kind: u32,
    seed: u64,
    absolute: f64,
    relative: f64,
    confidence: f64,
    budget: u64,
    may_fit: bool,
) -> bool {
    let estimates = || -> Result<Vec<Estimate>, String> {
        // SAFETY: as the caller promises.
        let expectation = unsafe { expectation_of((words, len), (text, text_len), dimension, kind) }?;
        let mut expectation = expectation.seed(seed).confidence(confidence).may_fit(may_fit);
        if !absolute.is_nan() {
            expectation = expectation.goal(Goal::Either { absolute, relative });
        }
        if budget > 0 {
            expectation = expectation.budget(budget);
        }
        if kind == STREAM {
            return expectation.simulate(crate::stream::run).map_err(message);
        }
        expectation.run_batch(BLOCK, |points| rows(points, dimension)).map_err(message)
    };
    report(estimates().map(|estimates| estimates.into_iter().for_each(hand_over_estimate)))
}
