//! The distribution of a model's inputs.

#[cfg(feature = "polynomial")]
pub(crate) mod basis;
#[cfg(feature = "alloc")]
pub(crate) mod distribution;
#[cfg(feature = "alloc")]
mod laws;
#[cfg(feature = "polynomial")]
pub(crate) mod support;
#[cfg(feature = "alloc")]
mod text;

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::Error;
use crate::plan::layout::MAX_DIMENSION;
#[cfg(feature = "alloc")]
use crate::transform::{Atom, Discrete, Marginal, QuantileTable};

/// How a model's inputs, 1 to 1024 of them, are distributed. The model gets them in these units.
///
/// All but the first two need the feature `alloc`.
///
/// ```
/// # #[cfg(feature = "alloc")] {
/// use prenet::Inputs;
/// use prenet::transform::{Discrete, Marginal};
///
/// let loads = Inputs::Marginals(vec![Marginal::gumbel(500.0, 80.0)?, Marginal::gamma(2.0, 30.0)?]);
/// let rates = Inputs::Correlated { mean: vec![0.02, 0.03], covariance: vec![1e-4, 8e-5, 8e-5, 1e-4] };
/// let weather = Inputs::Discrete(Discrete::categorical(&[6.0, 3.0, 1.0], Vec::new())?);
///
/// let linked_loads = Inputs::Copula { marginals: vec![loads], correlation: vec![1.0, 0.6, 0.6, 1.0] };
/// assert_eq!(Inputs::Joined(vec![linked_loads, rates, weather]).dimension(), 5);
/// # }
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
    #[cfg(feature = "alloc")]
    Correlated {
        /// Its mean.
        mean: Vec<f64>,
        /// Its covariance, row by row, which may be only semi-definite.
        covariance: Vec<f64>,
    },
    /// Independent inputs, each with its own distribution.
    #[cfg(feature = "alloc")]
    Marginals(Vec<Marginal>),
    /// One input with any continuous distribution.
    #[cfg(feature = "alloc")]
    Table(QuantileTable<f64, Vec<u32>>),
    /// One input that takes one of a list of values.
    #[cfg(feature = "alloc")]
    Discrete(Discrete<Vec<Atom>>),
    /// Inputs that keep their own distributions and depend on each other through a Gaussian copula: each is its
    /// quantile at the probability of one of some correlated standard normals.
    #[cfg(feature = "alloc")]
    Copula {
        /// The inputs, one after another, as if they were independent.
        marginals: Vec<Inputs>,
        /// The correlations of those normals, row by row, with ones on the diagonal.
        correlation: Vec<f64>,
    },
    /// Groups of inputs, one after another. Each group is independent of the others.
    #[cfg(feature = "alloc")]
    Joined(Vec<Inputs>),
}

impl Inputs {
    /// The number of inputs.
    pub fn dimension(&self) -> usize {
        match self {
            Self::Uniform(dimension) | Self::Normal(dimension) => *dimension,
            #[cfg(feature = "alloc")]
            Self::Correlated { mean, .. } => mean.len(),
            #[cfg(feature = "alloc")]
            Self::Marginals(marginals) => marginals.len(),
            #[cfg(feature = "alloc")]
            Self::Table(_) | Self::Discrete(_) => 1,
            #[cfg(feature = "alloc")]
            Self::Copula { marginals: groups, .. } | Self::Joined(groups) => {
                groups.iter().map(Self::dimension).fold(0, usize::saturating_add)
            }
        }
    }

    pub(crate) fn check_dimension(&self) -> Result<(), Error> {
        let requirement = "1 to 1024: fix the least important inputs, or draw them from a simulator's stream";
        let dimension = self.dimension();
        crate::base::error::require(
            (1..=MAX_DIMENSION).contains(&dimension),
            "the number of inputs",
            dimension as f64,
            requirement,
        )
    }
}
