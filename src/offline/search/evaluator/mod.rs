//! What a search minimizes. An evaluator holds the components chosen so far, and prices one more.

mod dual;
mod kernel_values;
mod mean;
mod objective;
mod projected;
mod score;
mod slopes;

pub use objective::Combine;
pub(super) use objective::Objective;
pub(super) use score::{Linear, Score};

use crate::offline::error::Result;
use crate::offline::merit::Criterion;
use crate::offline::merit::size::Size;

/// The evaluator of a checked criterion at one size. A `linear` one is asked for by the fast search.
pub(super) fn for_size(
    criterion: &Criterion,
    dimension: usize,
    size: Size,
    digits: u32,
    linear: bool,
) -> Result<Box<dyn score::Evaluator>> {
    let factor = criterion.interlacing;
    let kernel_values =
        || kernel_values::KernelValues::new(criterion.terms(dimension, size, digits)?, size, factor, digits);
    Ok(match (size, criterion.wafom()) {
        (Size::Net(columns), _) if criterion.is_whole_t() => Box::new(projected::WholeT::new(dimension, columns)),
        (Size::Net(columns), _) if criterion.kind.counts_rows() => {
            let measure = projected::TValues { kind: criterion.kind, columns };
            Box::new(projected::Projected::new(measure, criterion, dimension)?)
        }
        _ if !criterion.is_one_mean() => Box::new(projected::Projected::new(kernel_values()?, criterion, dimension)?),
        (Size::Net(columns), Some(wafom)) if wafom.weights.is_product() && !linear => {
            Box::new(dual::DualSide::new(wafom.digit_weights(dimension, digits)?, columns, factor))
        }
        _ => Box::new(mean::Mean::new(kernel_values()?)),
    })
}
