//! What a search minimizes. A judge holds the components chosen so far, and prices one more.

mod dual;
mod jury;
mod mean;
mod projected;
mod score;
mod sheet;
mod slopes;

pub use jury::Combine;
pub(super) use jury::Jury;
pub(super) use score::{Linear, Score};

use crate::offline::error::Result;
use crate::offline::merit::Criterion;
use crate::offline::merit::size::Size;

/// The judge of a checked criterion at one size. A `linear` one is asked for by the fast search.
pub(super) fn for_size(
    criterion: &Criterion,
    dimension: usize,
    size: Size,
    digits: u32,
    linear: bool,
) -> Result<Box<dyn score::Judge>> {
    let factor = criterion.interlacing;
    let sheet = || sheet::Sheet::new(criterion.terms(dimension, size, digits)?, size, factor, digits);
    Ok(match (size, criterion.wafom()) {
        (Size::Net(columns), _) if criterion.is_whole_t() => Box::new(projected::WholeT::new(dimension, columns)),
        (Size::Net(columns), _) if criterion.kind.counts_rows() => {
            let measure = projected::TValues { kind: criterion.kind, columns };
            Box::new(projected::Projected::new(measure, criterion, dimension)?)
        }
        _ if !criterion.is_one_mean() => Box::new(projected::Projected::new(sheet()?, criterion, dimension)?),
        (Size::Net(columns), Some(wafom)) if wafom.weights.is_product() && !linear => {
            Box::new(dual::DualSide::new(wafom.digit_weights(dimension, digits)?, columns, factor))
        }
        _ => Box::new(mean::Mean::new(sheet()?)),
    })
}
