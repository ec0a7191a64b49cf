//! The user's model on the command line: its inputs, and the program that evaluates it.

mod child;
mod digits;
mod inputs;
mod job;
mod program;
mod runs;

pub use inputs::InputArgs;
pub use job::{DOUBTFUL, Job, json};
pub use program::Program;
pub use runs::{FailedBatch, Runs};

/// Reads a number of evaluations.
pub fn count(text: &str) -> std::result::Result<u64, &'static str> {
    let power = |exponent: &str| 1u64.checked_shl(exponent.parse().ok()?);
    text.strip_prefix("2^")
        .map_or(text.parse().ok(), power)
        .ok_or("write a whole number, or a power of two such as 2^20")
}
