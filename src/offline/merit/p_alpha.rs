//! P_alpha, the figure of merit that no left matrix scramble changes.

use super::kernel::{Kernel, Terms};
use super::size::Size;
use super::{Criterion, Figure, Kind, Weights, stream};
use crate::offline::Matrices;
use crate::offline::error::Result;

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
    Criterion { alpha, ..Criterion::new(Kind::PAlpha) }.check(net.dimension(), Size::Net(net.log2_points()))?;
    let kernel = |weight: f64| Kernel::walsh_decay(alpha, weight);
    let kernels = weights.coordinates(net.dimension())?.into_iter().map(kernel).collect();
    stream::by_size(net, &Terms::each(kernels, &weights.projections))
}
