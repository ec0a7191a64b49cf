//! The distribution of a model's inputs.

use crate::Error;
use crate::plan::layout::MAX_DIMENSION;
use crate::plan::parts::Distribution;
use crate::transform::marginal::Family;
use crate::transform::{CorrelatedNormals, Marginal};

/// How a model's inputs, 1 to 1024 of them, are distributed. The model gets them in these units.
///
/// ```
/// use prenet::{fit::Inputs, transform::Marginal};
///
/// let loads = Inputs::Marginals(vec![Marginal::gumbel(500.0, 80.0)?, Marginal::lognormal(0.0, 0.1)?]);
/// let rates = Inputs::Correlated { mean: vec![0.02, 0.03], covariance: vec![1e-4, 8e-5, 8e-5, 1e-4] };
/// assert_eq!((loads.dimension(), rates.dimension()), (2, 2));
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Inputs {
    /// This many independent uniforms on (0, 1).
    Uniform(usize),
    /// This many independent standard normals.
    Normal(usize),
    /// A normal vector.
    Correlated {
        /// Its mean.
        mean: Vec<f64>,
        /// Its covariance, row by row, which may be only semi-definite.
        covariance: Vec<f64>,
    },
    /// Independent inputs, each with its own distribution.
    Marginals(Vec<Marginal>),
}

/// The ways from a net to the inputs: each is the last step of a plan.
pub(super) struct Routes {
    pub(super) dimension: usize,
    /// Straight from the cube, which keeps a smooth model smooth. Normals have no such way.
    pub(super) uniform: Option<Distribution>,
    /// From standard normals, which can be rotated and stretched first.
    pub(super) normal: Distribution,
}

impl Inputs {
    /// The number of inputs.
    pub fn dimension(&self) -> usize {
        match self {
            Self::Uniform(dimension) | Self::Normal(dimension) => *dimension,
            Self::Correlated { mean, .. } => mean.len(),
            Self::Marginals(marginals) => marginals.len(),
        }
    }

    pub(super) fn routes(&self) -> Result<Routes, Error> {
        let dimension = self.dimension();
        let requirement = "1 to 1024: fix the least important inputs, or use `Scramble::Lms` without a plan";
        crate::error::require(
            (1..=MAX_DIMENSION).contains(&dimension),
            "the number of inputs",
            dimension as f64,
            requirement,
        )?;
        let (uniform, normal) = match self {
            Self::Uniform(_) => {
                (Some(Distribution::Standard), Distribution::Marginals(vec![Marginal::uniform(0.0, 1.0)?; dimension]))
            }
            Self::Normal(_) => (None, Distribution::Standard),
            Self::Correlated { mean, covariance } => {
                (None, Distribution::Covariance(CorrelatedNormals::new(mean, covariance, Vec::new())?.rows))
            }
            Self::Marginals(marginals) if !marginals.iter().all(Marginal::is_in_format_1) => {
                let reason = "a plan draws uniform, log-uniform, normal, lognormal, truncated normal, exponential, \
                    Weibull, Gumbel and triangular inputs, with no shift or scale: give another as a uniform, and \
                    take its quantile in the model";
                return Err(Error::Mismatch { reason });
            }
            Self::Marginals(marginals) => {
                let all_normal = marginals.iter().all(|it| matches!(it.family, Family::Normal | Family::Lognormal));
                let distribution = Distribution::Marginals(marginals.clone());
                ((!all_normal).then(|| distribution.clone()), distribution)
            }
        };
        Ok(Routes { dimension, uniform, normal })
    }
}
