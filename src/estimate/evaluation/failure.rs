//! How a run with a fallible integrand ends early.

use core::convert::Infallible;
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

impl Failure<Infallible> {
    pub(crate) fn into_error(self) -> Error {
        let Self::Integrator(error) = self;
        error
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
