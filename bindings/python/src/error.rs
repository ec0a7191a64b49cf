//! The crate's errors as Python's.

use clap::ValueEnum;
use prenet::offline::ErrorKind;
use pyo3::exceptions::{PyException, PyOSError, PyValueError};
use pyo3::{PyErr, Python};

pub struct Error(PyErr);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether it is a failure of the model's, and not a request to end, such as Ctrl-C.
    pub fn is_ordinary(&self, py: Python<'_>) -> bool {
        self.0.is_instance_of::<PyException>(py)
    }

    pub fn to_python(&self, py: Python<'_>) -> PyErr {
        self.0.clone_ref(py)
    }
}

pub fn invalid(message: impl ToString) -> Error {
    Error(PyValueError::new_err(message.to_string()))
}

/// A choice by the name that the command line has for it.
pub fn choice<T: ValueEnum>(what: &str, name: &str) -> Result<T> {
    T::from_str(&name.replace('_', "-"), true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<_> = known.map(|value| value.get_name().to_owned()).collect();
        invalid(format_args!("the {what} is {name:?}: choose among {}", known.join(", ")))
    })
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        error.0
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self(error.into())
    }
}

impl From<prenet::Error> for Error {
    fn from(error: prenet::Error) -> Self {
        invalid(error)
    }
}

impl From<prenet::offline::Error> for Error {
    fn from(error: prenet::offline::Error) -> Self {
        if error.kind() == ErrorKind::Io { Self(PyOSError::new_err(error.to_string())) } else { invalid(error) }
    }
}
