//! The error type of the offline tools.

use std::fmt::{self, Display};
use std::path::Path;

/// Why an offline job failed. The message gives the cause, and the file and line where there is one.
///
/// ```
/// use prenet::offline::{ErrorKind, merit::Weights};
///
/// assert_eq!("decay:fast".parse::<Weights>().unwrap_err().kind(), ErrorKind::Argument);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is out of range, or does not go with another.
    Argument,
    /// A file's contents are damaged, ambiguous or of another kind than is needed.
    Format,
    /// The job needs more memory or work than it can have.
    TooLarge,
    /// A file could not be read or written.
    Io,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(crate) fn argument(message: impl Display) -> Self {
        Self::new(ErrorKind::Argument, message)
    }

    pub(crate) fn format(message: impl Display) -> Self {
        Self::new(ErrorKind::Format, message)
    }

    pub(crate) fn io(path: &Path, cause: impl Display) -> Self {
        Self::new(ErrorKind::Io, cause).within(path.display())
    }

    /// The same error, said to have happened in `place`.
    pub(crate) fn within(self, place: impl Display) -> Self {
        Self::new(self.kind, format_args!("{place}: {}", self.message))
    }
}

/// Returns an [`ErrorKind::Argument`] error with the given message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::offline::Error::argument(format_args!($($message)+)));
        }
    };
}
pub(crate) use ensure;

/// A choice as it is typed.
pub(crate) fn name_of(choice: impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        Self::argument(error)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
