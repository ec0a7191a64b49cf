//! Figures of merit. A [`Criterion`] is any that a search can minimize. The WAFOMs and P_alpha also come for
//! every size at once, and the generalized L2 discrepancy judges any points at all.
//!
//! ```
//! use prenet::offline::{Matrices, merit::Wafom};
//!
//! let net = Matrices::from(prenet::tables::tuned::<6>()).truncated(6, 12)?;
//! let ours = Wafom::default().by_size(&net)?[12];
//! let random = Wafom::default().scramble_mean_by_size(&net)?[12];
//! assert!(ours.value < random.value / 10.0);
//! # Ok::<(), prenet::offline::Error>(())
//! ```
//!
//! # The WAFOMs
//! Digit l, from 1, of a coordinate with weight g has the weight (g 2^-(l + delta))^p. A WAFOM is the sum, over the
//! sets of matrix rows that XOR to zero, of the product of their weights.
//!
//! | `--criterion` | its formula in L'Ecuyer and others (2024) | p | delta | bounds |
//! |---|---|---|---|---|
//! | `wafom-m` | (2), W_M | 1 | 0 | the error |
//! | `wafom-my` | (3), W_MY | 1 | 1 | the error |
//! | `wafom-g` | (4), W_G^2 | 2 | 0 | the variance under a shift |
//! | `wafom-gy` (default) | (5), W_GY^2 | 2 | 1 | the variance under a shift |
//!
//! # The other criteria
//! Most are a sum over projections u of a weight times the mean, over the points, of the product of a term for each
//! coordinate in u. No root is taken, and weights are not squared. Below, z is the value of a coordinate's first
//! nonzero digit, or 0; the net has 2^k points and is interlaced by d; and m = min(alpha, d).
//!
//! | `--criterion` | the term, or a projection's figure | for |
//! |---|---|---|
//! | `p2`, `p-alpha` | the sum of e^(2 pi i h x) / abs(h)^alpha over h ≠ 0, for alpha = 2, 4, 6 or 8 | lattices |
//! | `p2`, `p-alpha` | 2 - 6z at alpha = 2; with weights a twelfth as large it is the Sobolev kernel | nets |
//! | `r` | -log2(z) / 2, and 1 + k/2 under 2^-k; one is taken from each projection | nets |
//! | `t` | the t-value of the whole net; with `--orders`, the largest over those projections | nets |
//! | `t-sum` | the t-value | nets |
//! | `star` | the bound 2^(t-k) times the sum of C(k-t, i) over i < abs(u) | nets |
//! | `w-alpha` | Dick's: a dual vector weighs 2^-(the sum of the places of the last alpha ones of each coordinate) | any net |
//! | `ia`, `ib`, `ic` | c (the product of 1 + f over the d components, less 1) | interlaced nets |
//!
//! | | f of component l, from 1 | c |
//! |---|---|---|
//! | `ia` | (1 - (2^m - 1) z^(m-1)) / (2^(alpha/2 + 1) (2^(m-1) - 1)) | 2^(alpha (2d - 1) / 2) |
//! | `ib` | 2^(d-1) (1 - (2^d - 1) z^(d-1)) / (2^l (2^(d-1) - 1)) | 1 |
//! | `ic` | (1 - (2^(2m+1) - 1) z^(2m)) / (2^alpha (4^m - 1)) | 2^(2 (d - m) + (2d - 1) alpha) |
//!
//! A projection's figure is D^p, with p = 2 for P_alpha, IC, W_G^2 and W_GY^2, and 1 for the rest. `--norm Q` sums the
//! weight times D^Q instead, and `inf` takes the largest weight times D. That visits each projection, as t-values do,
//! so weight a few orders alone. Over a range of sizes or dimensions, `--combine` takes the `sum`, the `max` or the
//! `geometric` mean; in a sum the smallest sizes decide. The discrepancy judges randomized points, and is no
//! criterion.
//!
//! Three figures differ from LatNet Builder's:
//!
//! - **R** is lower by the sum of the weights, as in (13) of the paper on LatNet Builder. The Walsh series has the
//!   constant term 1, which is no part of the error. The best rule is the same.
//! - **IB** has the paper's 2^l, since component l gives digits of size 2^-l. LatNet Builder has 2^(l mod d + 1).
//! - **IC** divides by 2^alpha (4^m - 1), which is what its Walsh series sums to at 0, and what LatNet Builder
//!   documents. That computes with 2^m for 4^m, and the paper prints 1 - 4^-m.
//!
//! # Precision
//! With product weights a WAFOM is exact to rounding however small it is, while 2^k floats fit in memory (to 2^28).
//! Otherwise, and for P_alpha, the points are streamed through Harase's partial-product tables in double-double
//! arithmetic, up to 2^40 of them. That resolves figures down to about 1e-26. The discrepancy is Hong's (1.6), and with
//! alpha = 2 and gamma = 1 his (3.4).

mod criterion;
mod discrepancy;
mod evaluate;
mod extended;
mod figure;
pub(crate) mod kernel;
mod p_alpha;
pub(crate) mod size;
pub(crate) mod stream;
pub(crate) mod t_value;
mod wafom;
pub(crate) mod weights;

pub(crate) use criterion::Norm;
pub use criterion::{Criterion, Kind};
pub use discrepancy::squared_discrepancy;
pub(crate) use discrepancy::{squared_discrepancy_by_order, squared_discrepancy_with};
pub use figure::Figure;
pub use p_alpha::p_alpha_by_size;
pub use t_value::{Histogram, projection_t_values, t_value};
pub use wafom::{Formula, Wafom};
pub use weights::Weights;
