//! The mean of a JavaScript function, to a tolerance or for a budget.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use prenet::{Error, Estimate, Expectation, Goal, Inputs};

use crate::host::report;
use crate::integrate::{BLOCK, NORMALS, STREAM, hand_over_estimate};
use crate::plan::plan_at;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Calls the function at each point, and returns how many values there are in all, or 0 if it threw.
    fn evaluate_rows(points: *const f64, count: usize) -> usize;
    /// Writes those values.
    fn take_rows(values: *mut f64);
}

/// Hands over each output's estimate. `text` describes the inputs in JSON, if it is not empty. `words` is a plan,
/// if it is not. Tolerances that are NaN, and a budget of 0, are not given.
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
        let (expectation, dimension) = if len > 0 {
            // SAFETY: as the caller promises.
            let plan = unsafe { plan_at(words, len) }.and_then(|plan| plan.for_dimension(dimension));
            (Expectation::with_plan(plan.map_err(message)?), dimension)
        } else {
            // SAFETY: as the caller promises.
            let inputs = inputs(unsafe { core::slice::from_raw_parts(text, text_len) }, dimension, kind)?;
            let dimension = inputs.dimension();
            (Expectation::new(inputs), dimension)
        };
        let mut expectation = expectation.seed(seed).confidence(confidence).may_fit(may_fit);
        if !absolute.is_nan() {
            expectation = expectation.goal(Goal::Either { absolute, relative });
        }
        if budget > 0 {
            expectation = expectation.budget(budget);
        }
        if kind == STREAM {
            return expectation.simulate(crate::stream::run).map(|estimate| [estimate].into()).map_err(message);
        }
        expectation.run_batch(BLOCK, |points| rows(points, dimension)).map_err(message)
    };
    report(estimates().map(|estimates| estimates.into_iter().for_each(hand_over_estimate)))
}

fn message(error: impl ToString) -> String {
    error.to_string()
}

/// `text` is a JSON list of marginals as the command line writes them.
fn inputs(text: &[u8], dimension: usize, kind: u32) -> Result<Inputs, String> {
    if text.is_empty() {
        return Ok(if kind == NORMALS { Inputs::Normal(dimension) } else { Inputs::Uniform(dimension) });
    }
    let names: Vec<String> = serde_json::from_slice(text).map_err(message)?;
    names.iter().map(|name| name.parse()).collect::<Result<_, Error>>().map(Inputs::Marginals).map_err(message)
}

fn rows(points: &[f64], dimension: usize) -> Result<Vec<f64>, &'static str> {
    // SAFETY: the host reads just these points.
    let len = unsafe { evaluate_rows(points.as_ptr(), points.len() / dimension) };
    if len == 0 {
        return Err("it threw an exception");
    }
    let mut values = alloc::vec![0.0; len];
    // SAFETY: the host writes as many values as it said.
    unsafe { take_rows(values.as_mut_ptr()) };
    Ok(values)
}
