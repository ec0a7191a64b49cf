//! How a run with a fallible integrand ends early.

use core::fmt;

use crate::Error;

/// Why [`try_integrate`](crate::estimate::Integrator::try_integrate) stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure<E> {
    /// The integrand's first error.
    Integrand(E),
    /// A setting was out of range, or a value was not finite.
    Integrator(Error),
}

impl<E> From<Error> for Failure<E> {
    fn from(error: Error) -> Self {
        Self::Integrator(error)
    }
}

/// Why the work, or a step of it, ends early. A model's own error stays with its adapter.
pub(crate) type Halt = Failure<()>;

pub(crate) const MODEL_FAILED: Halt = Failure::Integrand(());
pub(crate) const STOPPED: Error =
    Error::Mismatch { reason: "the work was stopped before it had an estimate: let it make eight evaluations" };

impl Halt {
    /// What the caller gets, from a model whose latest error was `of_model`.
    pub(crate) fn with<E>(self, of_model: Option<E>) -> Failure<E> {
        of_model.filter(|_| self == MODEL_FAILED).map_or(Failure::Integrator(self.into_error()), Failure::Integrand)
    }

    /// What the caller gets, from a model that returns no errors.
    pub(crate) fn into_error(self) -> Error {
        if let Self::Integrator(error) = self { error } else { STOPPED }
    }
}

impl<E: fmt::Display> fmt::Display for Failure<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integrand(error) => write!(f, "the integrand failed: {error}"),
            Self::Integrator(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Display + fmt::Debug> core::error::Error for Failure<E> {}
