//! The user's model on the command line: its inputs, and the program that evaluates it.

mod checks;
mod child;
mod digits;
mod inputs;
mod job;
mod program;
mod runs;

pub(crate) use inputs::InputArgs;
pub(crate) use job::{DOUBTFUL, Job, json};
pub(crate) use program::Program;
pub(crate) use runs::{FailedBatch, Runs};

/// Reads a number of evaluations.
pub(crate) fn count(text: &str) -> std::result::Result<u64, &'static str> {
    let power = |exponent: &str| 1u64.checked_shl(exponent.parse().ok()?);
    text.strip_prefix("2^")
        .map_or(text.parse().ok(), power)
        .ok_or("write a whole number, or a power of two such as 2^20")
}
