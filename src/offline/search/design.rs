//! A search as three independent things: a construction, a figure and a method.

use std::ops::RangeInclusive;

use super::evaluator::Combine;
use crate::Lattice;
use crate::offline::Matrices;
use crate::offline::merit::{Criterion, Figure, Kind};
use crate::offline::recipe::Method;

/// What a search chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Construction {
    /// A left matrix scramble of a base net.
    #[default]
    Scramble,
    /// The generating vector of a rank-1 lattice; over several sizes, an embedded one.
    Lattice,
    /// The generating vector of a polynomial lattice rule.
    Polynomial,
    /// Sobol' direction numbers, on Joe and Kuo's polynomials.
    Sobol,
    /// The matrices themselves, with an invertible upper left square at each size.
    Explicit,
    /// Upper triangular matrices with ones on the diagonal, as in Hong's thesis.
    Triangular,
}

/// A search for a net or a lattice. Any construction, figure and method that make sense together work, and
/// any others get an error that lists what would. The result does not depend on the number of threads.
///
/// ```
/// use prenet::PointSource;
/// use prenet::offline::search::{Construction, Design, Monitor, PointSet};
///
/// let mut design = Design::new(Construction::Lattice, 5, 1021..=1021);
/// design.criterion.weights = "1,0.5,0.25,0.125,0.0625".parse()?;
/// let solution = design.run(&Monitor::default())?;
/// assert_eq!(format!("{:.4}", solution.merit), "4.9366e-3");
/// let PointSet::Lattice(lattice) = solution.points else { unreachable!() };
/// lattice.sampler(7).fill_f64(&mut [0.0; 5 * 1021])?;
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// What is chosen.
    pub construction: Construction,
    /// What is minimized. With an interlacing factor d, the construction makes d components for each coordinate.
    pub criterion: Criterion,
    /// How the choices are explored. By default, by the quickest thorough method that applies.
    pub method: Option<Method>,
    /// The number of coordinates.
    pub dimension: usize,
    /// If set, the figure of the first so many coordinates counts too, and of each number after it.
    pub min_dimension: Option<usize>,
    /// The numbers of points that count: one, or all the powers of a prime in a range. A net's prime is 2.
    pub points: RangeInclusive<u64>,
    /// How the figures at several sizes and dimensions make one.
    pub combine: Combine,
    /// A polynomial rule's modulus, as its value at z = 2. The default is the least irreducible one of its degree.
    pub modulus: Option<u64>,
    /// Above 1, a higher-order polynomial rule: the first 2^k points under a modulus of so many times degree k.
    pub order: u32,
    /// The draws of a random method (by default 1,000), or the generations of the evolutionary one (50).
    pub effort: Option<u32>,
    /// The coordinates that get every choice in [`Method::MixedCbc`]. By default, those that have at most 2^15.
    pub full_dimension: Option<usize>,
    /// The individuals of [`Method::Evolution`]. The default is Hong's 400.
    pub population: usize,
    /// Decides every random choice.
    pub seed: u64,
    /// The net to scramble, if not Joe and Kuo's Sobol'.
    pub base: Option<Matrices>,
}

impl Design {
    /// A search for low P2 of a lattice, or for low W_GY^2 of a net.
    pub fn new(construction: Construction, dimension: usize, points: RangeInclusive<u64>) -> Self {
        Self {
            construction,
            criterion: Criterion::new(if construction == Construction::Lattice { Kind::P2 } else { Kind::WafomGy }),
            method: None,
            dimension,
            min_dimension: None,
            points,
            combine: Combine::Sum,
            modulus: None,
            order: 1,
            effort: None,
            full_dimension: None,
            population: 400,
            seed: 0,
            base: None,
        }
    }
}

/// What a [`Design`] makes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PointSet {
    /// A digital net, interlaced if the criterion says so.
    Net(Matrices),
    /// A rank-1 lattice.
    Lattice(Lattice<Vec<u32>>),
}

/// The result of a [`Design`]. [`write_solution`](crate::offline::format::write_solution) makes a file of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The best point set found.
    pub points: PointSet,
    /// Its figure, computed afresh in extended precision.
    pub merit: Figure,
    /// For each component, its generator or its direction numbers, if the construction has such.
    pub parameters: Vec<Vec<u64>>,
    /// The design, with the method and the modulus that were used.
    pub design: Design,
    /// Whether the search was stopped early. Components that it had not reached are then random.
    pub cut_short: bool,
    /// Whether the figure is so small that the search compared rounding errors, and a better point set may exist.
    pub at_rounding_limit: bool,
}
