//! What a model may return.

use super::error::Cause;

/// What a model may return: `f64`, `bool`, `[f64; M]` or `Vec<f64>`, or a `Result` of one of them.
///
/// From [`Fit::run`](super::Fit::run) these are the outputs at one point. From
/// [`Fit::run_batch`](super::Fit::run_batch) they are those of each point in turn.
pub trait Response: Append {}

impl<T: Append> Response for T {}

pub(crate) trait Append {
    fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause>;
}

impl Append for f64 {
    #[inline]
    fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
        [self].append_to(values)
    }
}

impl Append for bool {
    #[inline]
    fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
        f64::from(self).append_to(values)
    }
}

impl<const M: usize> Append for [f64; M] {
    #[inline]
    fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
        values.extend(self);
        Ok(())
    }
}

impl Append for Vec<f64> {
    fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
        values.extend(self);
        Ok(())
    }
}

impl<T: Append, E: Into<Cause>> Append for Result<T, E> {
    #[inline]
    fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
        self.map_err(Into::into)?.append_to(values)
    }
}
