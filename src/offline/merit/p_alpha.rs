//! P_alpha, the figure of merit that no left matrix scramble changes.

use super::extended::Extended;
use super::stream::{self, Kernel};
use super::{Figure, Weights};
use crate::offline::Matrices;
use crate::offline::error::{Result, ensure};

/// P_alpha of the first 2^m points, for m from 0 to the net's size.
///
/// It is the weighted sum, over the dual net, of the product over coordinates of
/// 2^(-`alpha` (l - 1)), where l is the last digit used. For `alpha` = 2 this is LatNet Builder's P2.
///
/// # Errors
/// Unless `alpha` is above 1 and at most 16, the weights fit the net, and it has at most 2^40 points.
///
/// ```
/// use prenet::offline::{Matrices, merit::p_alpha_by_size};
///
/// let net = Matrices::from(prenet::tables::sobol::<15>()).truncated(15, 15)?;
/// let p2 = p_alpha_by_size(&net, 2.0, &"0.7".parse()?)?[15];
/// assert_eq!(format!("{p2:.5}"), "1.52705e1");
/// # Ok::<(), prenet::offline::Error>(())
/// ```
pub fn p_alpha_by_size(net: &Matrices, alpha: f64, weights: &Weights) -> Result<Vec<Figure>> {
    ensure!(
        (1.001..=16.0).contains(&alpha),
        "alpha is {}: choose one from 1.001 to 16, since the sum diverges at 1",
        crate::error::Short(alpha)
    );
    let ratio = Extended::from(libm::exp2(1.0 - alpha));
    let kernel = |weight: f64| {
        let masses: Vec<_> =
            std::iter::successors(Some(Extended::from(weight)), |&mass| Some(mass * ratio)).take(65).collect();
        Kernel::last_digit(&masses[..64], masses[64] * (Extended::ONE - ratio).reciprocal())
    };
    let kernels: Vec<_> = weights.coordinates(net.dimension())?.into_iter().map(kernel).collect();
    stream::by_size(net, &kernels, &weights.projections)
}
