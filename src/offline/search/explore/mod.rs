//! How choices are explored. A method sees a construction only as a [`Space`](super::construction::Space),
//! and a figure only as an [`Objective`](super::evaluator::Objective).

mod cbc;
mod circulant;
mod evolve;
mod fast;
mod task;
mod whole;

pub(super) use task::{Explorer, Task};

use crate::offline::recipe::Method;

/// The explorer behind a method, unless it is a recipe's. `full` components get every choice in a mixed search.
pub(super) fn explorer(method: Method, full: Option<usize>) -> Option<Box<dyn Explorer>> {
    Some(match method {
        Method::Exhaustive => Box::new(whole::Exhaustive),
        Method::Random => Box::new(whole::Random),
        Method::Korobov => Box::new(whole::Korobov { is_random: false }),
        Method::RandomKorobov => Box::new(whole::Korobov { is_random: true }),
        Method::Cbc => Box::new(cbc::Cbc { full: Some(usize::MAX) }),
        Method::RandomCbc => Box::new(cbc::Cbc { full: Some(0) }),
        Method::MixedCbc => Box::new(cbc::Cbc { full }),
        Method::FastCbc => Box::new(fast::FastCbc),
        Method::Evolution => Box::new(evolve::Evolution),
        Method::Row | Method::Joint | Method::Fixed | Method::ExtDim | Method::ExtSize | Method::ExtTwo => return None,
    })
}
