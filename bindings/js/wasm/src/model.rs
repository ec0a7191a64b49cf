//! A JavaScript function and its inputs, as an `Expectation` takes them.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use prenet::{Error, Expectation, Inputs};

use crate::integrate::NORMALS;
use crate::plan::plan_at;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Calls the function at each point, and returns how many values there are in all, or 0 if it threw.
    fn evaluate_rows(points: *const f64, count: usize) -> usize;
    /// Writes those values.
    fn take_rows(values: *mut f64);
}

pub fn message(error: impl ToString) -> String {
    error.to_string()
}

/// An expectation of a model of so many inputs. `words` is a plan, if it is not empty. `text` describes the inputs in
/// JSON, if it is not.
///
/// # Safety
/// `words` has `len` words, and `text` has `text_len` bytes.
pub unsafe fn expectation_of(
    (words, len): (*const u32, usize),
    (text, text_len): (*const u8, usize),
    dimension: usize,
    kind: u32,
) -> Result<Expectation, String> {
    if len > 0 {
        // SAFETY: as the caller promises.
        let plan = unsafe { plan_at(words, len) }.and_then(|plan| plan.for_dimension(dimension));
        return plan.map(Expectation::with_plan).map_err(message);
    }
    if text_len == 0 {
        return Ok(Expectation::new(if kind == NORMALS {
            Inputs::Normal(dimension)
        } else {
            Inputs::Uniform(dimension)
        }));
    }
    // SAFETY: as the caller promises.
    let text = unsafe { core::slice::from_raw_parts(text, text_len) };
    let groups: Vec<Group> = serde_json::from_slice(text).map_err(message)?;
    let groups = groups.into_iter().map(inputs_of).collect::<Result<_, _>>().map_err(message)?;
    Ok(Expectation::new(Inputs::Joined(groups)))
}

/// The texts of marginals, the means of normals, and a matrix. Any that a group lacks is empty.
type Group = (Vec<String>, Vec<f64>, Vec<f64>);

fn inputs_of((texts, mean, matrix): Group) -> Result<Inputs, Error> {
    let marginals: Vec<Inputs> = texts.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
    Ok(if matrix.is_empty() {
        Inputs::Joined(marginals)
    } else if marginals.is_empty() {
        Inputs::Correlated { mean, covariance: matrix }
    } else {
        Inputs::Copula { marginals, correlation: matrix }
    })
}

/// Each point's outputs in turn.
pub fn rows(points: &[f64], dimension: usize) -> Result<Vec<f64>, &'static str> {
    // SAFETY: the host reads just these points.
    let len = unsafe { evaluate_rows(points.as_ptr(), points.len() / dimension) };
    if len == 0 { Err("it threw an exception") } else { Ok(taken(len)) }
}

/// The values of which the host has just said that there are `len`.
pub fn taken(len: usize) -> Vec<f64> {
    let mut values = alloc::vec![0.0; len];
    // SAFETY: the host writes as many values as it said.
    unsafe { take_rows(values.as_mut_ptr()) };
    values
}
