//! Why a fit fails.

use std::fmt;

use crate::base::error::Short;

pub(super) type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why a fit gave no plan. A model on which nothing can be gained is no error: it gets the plain plan.
///
/// ```
/// use prenet::fit::{Error, Fit, Inputs};
///
/// let error = Fit::new(Inputs::Normal(2)).run(|z| z[0].sqrt()).unwrap_err();
/// assert!(matches!(error, Error::NotFinite { point, .. } if point[0] < 0.0));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A setting or an input's distribution is out of range.
    Setting(crate::Error),
    /// The model returned this error.
    Model(Cause),
    /// The model returned NaN or an infinity at an ordinary point.
    #[non_exhaustive]
    NotFinite {
        /// The inputs.
        point: Vec<f64>,
        /// The output, from 0.
        output: usize,
        /// Its value.
        value: f64,
    },
    /// The model returned the wrong number of values.
    #[non_exhaustive]
    Count {
        /// The number of points that it was given.
        points: usize,
        /// The number of values that it returned.
        values: usize,
        /// The number of outputs that it had before, if it had been called.
        outputs: Option<usize>,
    },
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        Self::Setting(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        match self {
            Self::Setting(error) => error.fmt(f),
            Self::Model(cause) => write!(f, "the model failed: {cause}"),
            Self::NotFinite { point, output, value } => {
                let more = if point.len() > SHOWN { " and more" } else { "" };
                let (value, shown) = (Short(*value), &point[..point.len().min(SHOWN)]);
                write!(
                    f,
                    "output {output} of the model is {value} at the inputs {shown:?}{more}: it must be finite, so guard it or narrow the inputs"
                )
            }
            Self::Count { points, values, outputs: Some(outputs) } => {
                write!(
                    f,
                    "the model gave {values} values for {points} points: it must give {outputs} for each, every time"
                )
            }
            Self::Count { points, values, outputs: None } => {
                let most = crate::plan::layout::MAX_OUTPUTS;
                write!(
                    f,
                    "the model gave {values} values for {points} points: it must give the same number, 1 to {most}, for each"
                )
            }
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Self::Model(cause) = self { cause.source() } else { None }
    }
}

/// Why a stage ends early.
#[derive(Debug)]
pub(super) enum Halt {
    Failed(Error),
    /// The model returned an error, which its adapter keeps.
    ModelFailed,
    /// The caller asked for it.
    Stopped,
    /// Failures of the model took evaluations that a later stage needed.
    BudgetSpent,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<crate::Error> for Halt {
    fn from(error: crate::Error) -> Self {
        Self::Failed(error.into())
    }
}

pub(super) type Result<T> = std::result::Result<T, Halt>;
