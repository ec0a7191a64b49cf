//! One input as text, as the command line and JavaScript take it.

use alloc::vec::Vec;

use super::Inputs;
use crate::Error;
use crate::transform::Discrete;

/// Reads a [`Marginal`](crate::transform::Marginal)'s text; or `categorical:` and the weights of 0, 1 and so on; or
/// `empirical:` and values that are equally likely.
///
/// ```
/// use prenet::Inputs;
///
/// let groups = ["gamma:2,1", "categorical:6,3,1", "empirical:1.5,2,4"].map(str::parse);
/// let inputs = Inputs::Joined(groups.into_iter().collect::<Result<_, _>>()?);
/// assert_eq!(inputs.dimension(), 3);
/// # Ok::<(), prenet::Error>(())
/// ```
impl core::str::FromStr for Inputs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(match text.trim().split_once(':') {
            Some(("categorical", weights)) => Self::Discrete(Discrete::categorical(&numbers(weights)?, Vec::new())?),
            Some(("empirical", values)) => Self::Discrete(Discrete::empirical(&numbers(values)?, Vec::new())?),
            _ => Self::Marginals(alloc::vec![text.parse()?]),
        })
    }
}

fn numbers(list: &str) -> Result<Vec<f64>, Error> {
    let reason = "categorical: and empirical: take numbers with commas between them, such as categorical:6,3,1";
    list.split(',').map(|number| number.trim().parse().map_err(|_| Error::Mismatch { reason })).collect()
}
