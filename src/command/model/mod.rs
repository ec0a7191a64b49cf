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
