//! For each input, polynomials that are orthonormal under its distribution. All but the constant have a mean of 0.

use alloc::vec;
use alloc::vec::Vec;

use crate::base::simd;
use crate::estimate::statistics::shells::Shells;
use crate::plan::law::Law;
use crate::plan::parts::Distribution;
use crate::points::normal::exact;
use crate::points::point_source::ends::Depths;
use crate::transform::marginal::Family;

/// Higher degrees swing too widely past the last points to be of use.
pub(crate) const MOST_DEGREE: usize = 12;

/// What an input's polynomials are polynomials of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Variable {
    /// The net's uniform, for a uniform input: Legendre's polynomials.
    Uniform,
    /// The uniform's normal score, for an input that is unbounded or correlated: Hermite's polynomials.
    Score,
    /// The input itself, for any other that is bounded or discrete.
    Value,
}

/// One step of the recurrence `spread * p[k + 1] = (x - centre) * p[k] - earlier spread * p[k - 1]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) centre: f64,
    pub(crate) spread: f64,
    /// How far the mean of `p[k + 1]` may be from 0.
    pub(crate) error: f64,
}

/// One input's polynomials.
#[derive(Clone, Debug)]
pub(crate) struct Polynomials {
    pub(crate) variable: Variable,
    /// One for each degree from 1 on. An input with few values has fewer.
    pub(crate) steps: Vec<Step>,
}

impl Polynomials {
    pub(crate) fn legendre() -> Self {
        let step = |k: f64| Step { centre: 0.5, spread: 0.5 * k / libm::sqrt(4.0 * k * k - 1.0), error: 0.0 };
        Self { variable: Variable::Uniform, steps: (1..=MOST_DEGREE).map(|k| step(k as f64)).collect() }
    }

    pub(crate) fn hermite() -> Self {
        let step = |k: f64| Step { centre: 0.0, spread: libm::sqrt(k), error: 0.0 };
        Self { variable: Variable::Score, steps: (1..=MOST_DEGREE).map(|k| step(k as f64)).collect() }
    }

    /// Stieltjes' procedure: each polynomial is made orthonormal to the two before it, on the nodes.
    fn of_nodes(nodes: &[Node], ends: Depths) -> Self {
        /// A spread that is this much smaller than the first is rounding: the input has no more values.
        const EXHAUSTED: f64 = 1e-6;
        let mut earlier = vec![0.0; nodes.len()];
        let mut present = vec![1.0; nodes.len()];
        let mut steps: Vec<Step> = Vec::new();
        while steps.len() < MOST_DEGREE.min(nodes.len() - 1) {
            let centre = nodes.iter().zip(&present).map(|(node, p)| node.weight * node.value * p * p).sum();
            let earlier_spread = steps.last().map_or(0.0, |step| step.spread);
            for ((next, node), p) in earlier.iter_mut().zip(nodes).zip(&present) {
                *next = (node.value - centre) * p - earlier_spread * *next;
            }
            core::mem::swap(&mut earlier, &mut present);
            let spread = libm::sqrt(nodes.iter().zip(&present).map(|(node, p)| node.weight * p * p).sum());
            if !(spread.is_normal() && spread > EXHAUSTED * steps.first().map_or(0.0, |step| step.spread)) {
                break;
            }
            present.iter_mut().for_each(|p| *p /= spread);
            let mean: f64 = nodes.iter().zip(&present).map(|(node, p)| node.check_weight * p).sum();
            steps.push(Step { centre, spread, error: mean.abs() + mass_beyond(ends, nodes, &present) });
        }
        Self { variable: Variable::Value, steps }
    }
}

/// A node of a quadrature rule for an input's distribution.
struct Node {
    value: f64,
    weight: f64,
    /// Its weight in a coarser rule, whose difference from this one bounds the error.
    check_weight: f64,
}

/// What a table's `ends` may cut off from the mean of a polynomial, which has these `values` at the nodes. A mean that
/// is worked out from the nodes reaches those ends, though no point of a small net does.
fn mass_beyond(ends: Depths, nodes: &[Node], values: &[f64]) -> f64 {
    let mut shells = Shells::EMPTY;
    nodes.iter().zip(values).for_each(|(node, &value)| shells.see(value, node.weight));
    shells.beyond(ends, 1.0).mass
}

/// The values of a discrete input, or else the trapezoidal rule in the normal score.
fn nodes_of(law: &Law<'_>) -> Vec<Node> {
    /// The rule's error falls as the cube of the step at a corner of the density, and is about 1e-9 with this one.
    const NODES_A_DEVIATION: i32 = 256;
    /// Past so many deviations there is less mass than rounding shows.
    const DEVIATIONS: i32 = 9;
    if let Some(outcomes) = law.outcomes() {
        return outcomes.map(|(value, weight)| Node { value, weight, check_weight: weight }).collect();
    }
    let step = 1.0 / f64::from(NODES_A_DEVIATION);
    let node = |place: i32| {
        let score = f64::from(place) * step;
        let weight = step * libm::exp(-0.5 * score * score) / libm::sqrt(core::f64::consts::TAU);
        Node { value: law.at(true, score), weight, check_weight: if place % 2 == 0 { 2.0 * weight } else { 0.0 } }
    };
    (-DEVIATIONS * NODES_A_DEVIATION..=DEVIATIONS * NODES_A_DEVIATION).map(node).collect()
}

/// The polynomials of all the inputs.
pub(crate) struct Basis {
    pub(crate) inputs: Vec<Polynomials>,
}

impl Basis {
    pub(crate) fn of_uniforms(dimension: usize) -> Self {
        Self { inputs: vec![Polynomials::legendre(); dimension] }
    }

    pub(crate) fn of_normals(dimension: usize) -> Self {
        Self { inputs: vec![Polynomials::hermite(); dimension] }
    }

    pub(crate) fn of(distribution: &Distribution) -> Self {
        let bounded = distribution.bounded_inputs();
        let correlated = distribution.correlated_inputs();
        let mut inputs: Vec<Polynomials> = Vec::new();
        for (input, words) in distribution.laws.iter().enumerate() {
            let law = Law::read(&words.0);
            let twin = (0..input).find(|&other| !correlated[other] && distribution.laws[other] == *words);
            inputs.push(match (law, twin) {
                _ if correlated[input] => Polynomials::hermite(),
                (_, Some(twin)) => inputs[twin].clone(),
                (Law::Formula(marginal), _) if marginal.family == Family::Uniform => Polynomials::legendre(),
                _ if bounded[input] || law.outcomes().is_some() => {
                    Polynomials::of_nodes(&nodes_of(&law), law.end_of_table())
                }
                _ => Polynomials::hermite(),
            });
        }
        Self { inputs }
    }

    /// Whether every input is independent, and is bounded or discrete.
    #[cfg(feature = "fit")]
    pub(crate) fn is_bounded(&self) -> bool {
        self.inputs.iter().all(|own| own.variable != Variable::Score)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.inputs.len()
    }

    /// One input's variable at some `points`, which came from these `uniforms`.
    pub(crate) fn variable(&self, input: usize, uniforms: &[f64], points: &[f64]) -> Vec<f64> {
        let variable = self.inputs[input].variable;
        let source = if variable == Variable::Value { points } else { uniforms };
        let mut column: Vec<f64> = source.chunks_exact(self.dimension()).map(|point| point[input]).collect();
        if variable == Variable::Score {
            exact::invert_all(simd::level(), &mut column);
        }
        column
    }
}
