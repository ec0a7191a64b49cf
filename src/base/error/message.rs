//! The words of each error.
//!
//! A message is a template whose `{}` take the arguments in turn. One small routine fills them all, where a `write!`
//! for each would cost a firmware several kilobytes.

use core::fmt;

use super::numbers::{whole_part, write_real, write_whole};
use super::{Error, POWER_OF_TWO, Quantity};

/// The dimensions of `sequence` and of `sobol`.
const WIDEST_TABLES: [u64; 2] = [1024, 21_201];
/// The table `sobol` is larger than the flash of a processor with no operating system.
const HAS_ROOM_FOR_SOBOL: bool = cfg!(not(target_os = "none"));

impl Quantity {
    fn name_and_remedy(self, value: u64, min: u64, max: u64) -> (&'static str, &'static str) {
        let [sequence, sobol] = WIDEST_TABLES;
        match self {
            Self::Dimension if HAS_ROOM_FOR_SOBOL && max == sequence && (sequence + 1..=sobol).contains(&value) => (
                "dimension",
                "draw from the table `sobol`, which has 21,201; in Rust, `DynSampler::new` and `Columns` take any",
            ),
            // Only an end of a range may be 0.
            Self::Replicates if min == 0 => {
                ("an end of the range of replicates", "give a rising range that ends at the replicate count or before")
            }
            Self::Dimension => ("dimension", "choose one in that range, or a table that covers it"),
            Self::Log2Points => ("log2 of the number of points", "choose one in that range, or a table that covers it"),
            Self::Points => ("the number of points", "choose one in that range"),
            Self::Values => ("the number of values", "pass that many"),
            Self::Chains => ("the number of chains", "run several smaller ensembles"),
            Self::Index => ("point index", "use a smaller index, a larger net or another replicate"),
            Self::Coordinate => ("the coordinate", "count from 0, or raise the dimension"),
            Self::Digits => ("digit count", "choose one in that range"),
            Self::InterlacingFactor => {
                ("interlacing factor", "choose one in that range, or a net with more coordinates")
            }
            Self::Replicates => {
                ("replicate count", "an error bar needs two or more, and more than 64 need the `alloc` feature")
            }
            Self::Budget => ("evaluation budget", "raise it to that, or lower the replicate count"),
            Self::ExpectationBudget => ("evaluation budget", "raise it, since fewer give no honest interval"),
            Self::FitBudget => ("the fit's budget", "choose one in that range, or integrate without a plan"),
            Self::Version => ("format version", "open it with the release that saved it, or a later one"),
        }
    }
}

#[derive(Clone, Copy)]
enum Argument {
    Text(&'static str),
    Whole(u64),
    Real(f64),
}

use Argument::{Real, Text, Whole};

fn count(count: usize) -> Argument {
    Whole(count as u64)
}

#[inline(never)]
fn fill(f: &mut fmt::Formatter<'_>, template: &str, arguments: &[Argument]) -> fmt::Result {
    let mut rest = template;
    for argument in arguments {
        let place = rest.bytes().position(|byte| byte == b'{').unwrap_or(0);
        f.write_str(rest.get(..place).unwrap_or_default())?;
        rest = rest.get(place + "{}".len()..).unwrap_or_default();
        match *argument {
            Text(text) => f.write_str(text),
            Whole(number) => write_whole(f, number),
            Real(number) => write_real(f, number),
        }?;
    }
    f.write_str(rest)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::OutOfRange { quantity, value, min, max } => {
                let (name, remedy) = quantity.name_and_remedy(value, min, max);
                fill(
                    f,
                    "{} is {}, outside {}..={}: {}",
                    &[Text(name), Whole(value), Whole(min), Whole(max), Text(remedy)],
                )
            }
            Self::PartialPoint { len, dimension } => fill(
                f,
                "a buffer of {} values is not whole points: make its length a multiple of {}",
                &[count(len), count(dimension)],
            ),
            Self::Length { len, expected } => {
                fill(f, "a slice has {} values: pass exactly {}", &[count(len), count(expected)])
            }
            Self::Capacity { capacity, needed } => {
                fill(f, "the storage holds {} items: give it room for {}", &[count(capacity), count(needed)])
            }
            Self::Exhausted { requested, remaining } => fill(
                f,
                "{} points were asked for and the net has {} left: ask for fewer, or use a larger net",
                &[Whole(requested), Whole(remaining)],
            ),
            Self::Invalid { name, value, requirement: POWER_OF_TWO, .. } if !whole_part(value).is_power_of_two() => {
                let below = 1 << whole_part(value).clamp(1, u64::MAX / 2).ilog2();
                let arguments = [Text(name), Real(value), Whole(below), Whole(2 * below)];
                fill(f, "{} is {}: it must be a power of two, such as {} or {}", &arguments)
            }
            Self::Invalid { name, value, requirement, coordinate } => {
                coordinate.map_or(Ok(()), |j| fill(f, "in coordinate {}, counted from 0, ", &[count(j)]))?;
                fill(f, "{} is {}: it must be {}", &[Text(name), Real(value), Text(requirement)])
            }
            Self::InvalidItem { name, index, value, requirement } => fill(
                f,
                "{} {}, counted from 0, is {}: it must be {}",
                &[Text(name), count(index), Real(value), Text(requirement)],
            ),
            Self::NotPowerOfTwo { chains } => fill(
                f,
                "an ensemble has {} chains: it needs a power of two, such as {}",
                &[count(chains), count(chains.checked_next_power_of_two().unwrap_or(1 << 31))],
            ),
            Self::Quantile { problem, value, probability, remedy } => fill(
                f,
                "the quantile function {} {} at p = {}: {}",
                &[Text(problem), Real(value), Real(probability), Text(remedy)],
            ),
            Self::NotSymmetric { row, column } => fill(
                f,
                "covariance entry ({}, {}) differs from its mirror image: pass the full symmetric matrix",
                &[count(row), count(column)],
            ),
            Self::NotPositiveDefinite { row, pivot } => fill(
                f,
                "the covariance has a negative eigenvalue: row {} leaves a variance of {}; correct that row or add to the diagonal",
                &[count(row), Real(pivot)],
            ),
            Self::NotFinite { replicate, index, value } => fill(
                f,
                "the integrand is {} at point {} of replicate {}: it and its sum must stay finite, so guard or rescale it",
                &[Real(value), Whole(index), Whole(replicate.into())],
            ),
            Self::Mismatch { reason } => f.write_str(reason),
            Self::OtherDimension { plan, model } => fill(
                f,
                "the plan has {} inputs and the model has {}: use the plan that was fitted to it, or fit one",
                &[count(plan), count(model)],
            ),
        }
    }
}

/// A derived one would link the formatting of floats into every `unwrap`.
#[cfg(target_os = "none")]
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
