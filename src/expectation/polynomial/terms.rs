//! Products of the inputs' polynomials, and their values at some points.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::OnceCell;

use fearless_simd::{Simd, f64x8, prelude::*};

use crate::base::simd::{self, dispatch};
use crate::estimate::inputs::basis::{Basis, MOST_DEGREE};

/// The floats in one vector. It fixes the order of the additions in [`dot`], and so their bits.
const LANES: usize = 8;

/// One input's polynomial of a degree from 1 on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Factor {
    pub(super) input: usize,
    pub(super) degree: usize,
}

/// A product of factors of different inputs, in their order. Its mean is 0, unless it is the constant, which has none.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term(pub(super) Vec<Factor>);

impl Term {
    pub(super) fn total_degree(&self) -> usize {
        self.0.iter().map(|factor| factor.degree).sum()
    }

    /// The term with a higher degree in one input, if that input has such a polynomial.
    pub(super) fn raised(&self, input: usize, by: usize, basis: &Basis) -> Option<Self> {
        let mut factors = self.0.clone();
        let place = factors.binary_search_by_key(&input, |factor| factor.input).unwrap_or_else(|place| {
            factors.insert(place, Factor { input, degree: 0 });
            place
        });
        factors[place].degree += by;
        (factors[place].degree <= basis.inputs[input].steps.len()).then_some(Self(factors))
    }
}

/// The values of the inputs' polynomials at some points. Each is worked out when it is first needed.
pub(super) struct Columns<'a> {
    pub(super) basis: &'a Basis,
    uniforms: &'a [f64],
    points: &'a [f64],
    /// For each input its variable, and then its polynomial of each degree.
    known: Vec<[OnceCell<Vec<f64>>; MOST_DEGREE + 1]>,
}

impl<'a> Columns<'a> {
    pub(super) fn new(basis: &'a Basis, uniforms: &'a [f64], points: &'a [f64]) -> Self {
        Self { basis, uniforms, points, known: vec![Default::default(); basis.dimension()] }
    }

    /// The number of points.
    pub(super) fn len(&self) -> usize {
        self.points.len() / self.basis.dimension()
    }

    fn of_factor(&self, Factor { input, degree }: Factor) -> &[f64] {
        self.known[input][degree].get_or_init(|| {
            let variable = self.known[input][0].get_or_init(|| self.basis.variable(input, self.uniforms, self.points));
            let steps = &self.basis.inputs[input].steps;
            let step = steps[degree - 1];
            let mut column: Vec<f64> = variable.iter().map(|x| (x - step.centre) / step.spread).collect();
            if degree > 1 {
                multiply(&mut column, self.of_factor(Factor { input, degree: degree - 1 }));
                let ratio = steps[degree - 2].spread / step.spread;
                match degree - 2 {
                    0 => column.iter_mut().for_each(|p| *p -= ratio),
                    degree => add_scaled(&mut column, -ratio, self.of_factor(Factor { input, degree })),
                }
            }
            column
        })
    }

    /// A term's values. Those of a product are written to `room`.
    pub(super) fn of_term<'b>(&'b self, term: &Term, room: &'b mut Vec<f64>) -> &'b [f64] {
        room.clear();
        match term.0[..] {
            [] => room.resize(self.len(), 1.0),
            [only] => return self.of_factor(only),
            [first, ref others @ ..] => {
                room.extend_from_slice(self.of_factor(first));
                others.iter().for_each(|&factor| multiply(room, self.of_factor(factor)));
            }
        }
        room
    }
}

/// A constant plus multiples of terms. Its mean is the constant.
#[derive(Clone, Debug, Default)]
pub(super) struct Polynomial {
    pub(super) constant: f64,
    pub(super) terms: Vec<(Term, f64)>,
}

impl Polynomial {
    /// Takes the polynomial's values at the points from `values`.
    pub(super) fn residuals(&self, columns: &Columns<'_>, mut values: Vec<f64>) -> Vec<f64> {
        values.iter_mut().for_each(|value| *value -= self.constant);
        let mut room = Vec::new();
        for (term, coefficient) in &self.terms {
            add_scaled(&mut values, -coefficient, columns.of_term(term, &mut room));
        }
        values
    }

    /// How far its mean may be from the constant, by rounding and by the errors of the inputs' polynomials.
    pub(super) fn error_of_mean(&self, basis: &Basis) -> f64 {
        let error = |term: &Term| -> f64 {
            term.0.iter().map(|factor| basis.inputs[factor.input].steps[factor.degree - 1].error).product()
        };
        self.terms.iter().map(|(term, coefficient)| coefficient.abs() * (error(term) + f64::EPSILON)).sum()
    }
}

fn multiply(values: &mut [f64], factors: &[f64]) {
    dispatch!(simd::level(), _ => for (value, factor) in values.iter_mut().zip(factors) {
        *value *= factor;
    });
}

pub(super) fn add_scaled(values: &mut [f64], factor: f64, others: &[f64]) {
    dispatch!(simd::level(), _ => for (value, other) in values.iter_mut().zip(others) {
        *value += factor * other;
    });
}

/// The sum of the products. It is taken in a fixed number of lanes, so that it has the same bits on every processor.
pub(super) fn dot(first: &[f64], second: &[f64]) -> f64 {
    let (first_lines, first_rest) = first.as_chunks();
    let (second_lines, second_rest) = second.as_chunks();
    let sum = dispatch!(simd::level(), simd => dot_by_lanes(simd, first_lines, second_lines));
    let rest: f64 = first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum();
    sum + rest
}

/// Two vectors of sums, so that an addition need not wait for the one before it.
#[inline(always)]
fn dot_by_lanes<S: Simd>(simd: S, first: &[[f64; 2 * LANES]], second: &[[f64; 2 * LANES]]) -> f64 {
    let mut low = f64x8::splat(simd, 0.0);
    let mut high = low;
    for (first, second) in first.iter().zip(second) {
        low += f64x8::from_slice(simd, &first[..LANES]) * f64x8::from_slice(simd, &second[..LANES]);
        high += f64x8::from_slice(simd, &first[LANES..]) * f64x8::from_slice(simd, &second[LANES..]);
    }
    let [a, b, c, d, e, f, g, h] = *(low + high);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
