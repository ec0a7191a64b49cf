//! The user's model on the command line: its inputs, and the program that evaluates it.

mod child;
mod inputs;
mod program;

pub use inputs::InputArgs;
pub use program::Program;

/// Reads a number of evaluations.
pub fn count(text: &str) -> std::result::Result<u64, &'static str> {
    let power = |exponent: &str| 1u64.checked_shl(exponent.parse().ok()?);
    text.strip_prefix("2^")
        .map_or(text.parse().ok(), power)
        .ok_or("write a whole number, or a power of two such as 2^20")
}
