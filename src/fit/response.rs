//! What a model may return.

use super::error::Cause;

/// What a model may return: `f64` or `bool`, an array or a `Vec` of either, or a `Result` of any of those.
///
/// From [`Fit::run`](super::Fit::run) these are the outputs at one point. From
/// [`Fit::run_batch`](super::Fit::run_batch) they are those of each point in turn.
pub trait Response: sealed::Append {}

impl<T: sealed::Append> Response for T {}

pub(super) mod sealed {
    use super::Cause;

    pub trait Append {
        fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause>;
    }

    macro_rules! append {
        ($number:ty) => {
            impl Append for $number {
                #[inline]
                fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
                    [self].append_to(values)
                }
            }

            impl<const M: usize> Append for [$number; M] {
                #[inline]
                fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
                    values.extend(self.map(f64::from));
                    Ok(())
                }
            }

            impl Append for Vec<$number> {
                fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
                    values.extend(self.into_iter().map(f64::from));
                    Ok(())
                }
            }
        };
    }
    append!(f64);
    append!(bool);

    impl<T: Append, E: Into<Cause>> Append for Result<T, E> {
        #[inline]
        fn append_to(self, values: &mut Vec<f64>) -> Result<(), Cause> {
            self.map_err(Into::into)?.append_to(values)
        }
    }
}
