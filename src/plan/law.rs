//! The distribution of one input, as a plan stores it: a kind, and then that kind's words.

use super::float::MARGINAL;
use crate::base::number::real::Float as _;
use crate::transform::marginal::{FAMILIES, tails_at_normal};
use crate::transform::{Marginal, QuantileTable};

/// Kinds under these are the families that have a formula.
pub(crate) const TABLE: u32 = 32;
pub(crate) const COUNTS: u32 = 33;
pub(crate) const STEPS: u32 = 34;
/// From format 3 on.
pub(crate) const FAMILY: u32 = 35;
/// A scale and a location, as two `f64`.
const PLACEMENT: usize = 4;
/// The values of one input that are gathered for its vector kernel.
const COLUMN: usize = 256;

#[derive(Clone, Copy)]
pub(crate) enum Law<'a> {
    Formula(Marginal),
    Table(QuantileTable<f64, &'a [u32]>),
    /// A count with too many values to list: a table's value rounded down, then scaled and shifted.
    Counts {
        scale: f64,
        location: f64,
        table: QuantileTable<f64, &'a [u32]>,
    },
    /// Rising values, each followed by the probability of it and all before it.
    Steps(&'a [[u32; 4]]),
    /// A marginal that no table holds, drawn by its own quantile function.
    Family(Marginal),
}

impl<'a> Law<'a> {
    pub(crate) fn read(words: &'a [u32]) -> Self {
        match words {
            [TABLE, table @ ..] => Self::Table(QuantileTable::of_checked(table)),
            [COUNTS, rest @ ..] => {
                let table = QuantileTable::of_checked(rest.get(PLACEMENT..).unwrap_or_default());
                Self::Counts { scale: f64::read(rest, 0), location: f64::read(rest, 1), table }
            }
            [STEPS, steps @ ..] => Self::Steps(steps.as_chunks().0),
            [FAMILY, rest @ ..] => Self::Family(placed_marginal(rest)),
            _ => Self::Formula(placed_marginal(words)),
        }
    }

    /// The bits of the error of the table in these words, as an `f32`: 0 if there is none.
    pub(super) const fn table_error(words: &[u32]) -> u32 {
        match words {
            [TABLE, table @ ..] => QuantileTable::<f64, _>::of_checked(table).error_bits(),
            _ => 0,
        }
    }

    /// The values of a discrete input that are listed, each with its probability.
    #[cfg(feature = "polynomial")]
    pub(crate) fn outcomes(&self) -> Option<impl Iterator<Item = (f64, f64)>> {
        let Self::Steps(steps) = self else { return None };
        let mut below = 0.0;
        Some(steps.iter().map(move |step| {
            let cumulative = f64::read(step, 1);
            (f64::read(step, 0), cumulative - core::mem::replace(&mut below, cumulative))
        }))
    }

    /// The input at a standard `normal` value, or else at a uniform one.
    pub(crate) fn at(&self, normal: bool, value: f64) -> f64 {
        match self {
            Self::Family(marginal) if normal => marginal.at_normal(value),
            Self::Family(marginal) => marginal.quantile(value),
            _ => self.at_in_format_2(normal, value),
        }
    }

    /// The same for the laws of format 2. A program that calls only this links no special function.
    pub(super) fn at_in_format_2(&self, normal: bool, value: f64) -> f64 {
        let tails = || if normal { tails_at_normal(value) } else { (value, 1.0 - value) };
        let from = |table: &QuantileTable<f64, &[u32]>, (p, q)| table.kernel().between(p, q);
        match self {
            Self::Formula(marginal) => by_formula(marginal, normal, value),
            Self::Table(table) => from(table, tails()),
            Self::Counts { scale, location, table } => location + scale * libm::floor(from(table, tails())),
            Self::Steps(steps) => {
                let p = tails().0;
                let step = steps.get(steps.partition_point(|step| f64::read(step, 1) < p));
                step.map_or(f64::NAN, |step| f64::read(step, 0))
            }
            Self::Family(_) => f64::NAN,
        }
    }

    /// The least and the greatest `f32` that keep a table's value inside its support.
    pub(crate) fn extremes_f32(table: &QuantileTable<f64, &[u32]>) -> [f32; 2] {
        let (least, most) = (f32::at_least(table.kernel().least), f32::at_most(table.kernel().most));
        if least <= most { [least, most] } else { [table.kernel().least as f32; 2] }
    }

    /// Replaces every `stride`th value, from the first, by the input there.
    pub(super) fn apply(&self, at: At<'a>, normal: bool, values: &mut [f64], stride: usize) {
        let has_kernel = matches!(self, Self::Formula(_) | Self::Table(_)) && !normal;
        if !crate::base::simd::AVAILABLE || !has_kernel {
            return values.iter_mut().step_by(stride).for_each(|value| *value = at(self, normal, *value));
        }
        let mut room = [0.0; COLUMN];
        for part in values.chunks_mut(COLUMN * stride) {
            let column = &mut room[..part.len().div_ceil(stride)];
            column.iter_mut().enumerate().for_each(|(i, own)| *own = part[i * stride]);
            if let Self::Table(table) = self {
                table.quantiles(column);
            } else if let Self::Formula(marginal) = self {
                let done = marginal.formula_on_vectors(crate::base::simd::level(), column);
                column[done..].iter_mut().for_each(|p| *p = by_formula(marginal, false, *p));
            }
            column.iter().enumerate().for_each(|(i, own)| part[i * stride] = *own);
        }
    }

    pub(super) fn apply_f32(&self, at: At<'a>, normal: bool, values: &mut [f32], stride: usize) {
        for value in values.iter_mut().step_by(stride) {
            let wide = at(self, normal, (*value).into());
            *value = match self {
                Self::Formula(marginal) | Self::Family(marginal) => marginal.narrowed(0.5, wide),
                Self::Table(table) => {
                    let [least, most] = Self::extremes_f32(table);
                    (wide as f32).max(least).min(most)
                }
                Self::Counts { .. } | Self::Steps(_) => wide as f32,
            };
        }
    }
}

/// [`Law::at`], or its part for an earlier format.
pub(super) type At<'a> = fn(&Law<'a>, bool, f64) -> f64;

/// The marginal of a family, its eight numbers, and perhaps a scale and a location.
fn placed_marginal(words: &[u32]) -> Marginal {
    let mut marginal = formula(words);
    if let Some(placement @ [_, ..]) = words.get(MARGINAL..) {
        (marginal.scale, marginal.location) = (f64::read(placement, 0), f64::read(placement, 1));
    }
    marginal
}

/// The marginal of a family and its eight numbers.
pub(super) fn formula(words: &[u32]) -> Marginal {
    let (family, numbers) = words.split_first().unwrap_or((&0, &[]));
    Marginal::unplaced(FAMILIES[*family as usize % FAMILIES.len()].0, core::array::from_fn(|i| f64::read(numbers, i)))
}

/// A program that calls only this links no special function.
pub(super) fn by_formula(marginal: &Marginal, normal: bool, value: f64) -> f64 {
    marginal.placed(if normal {
        marginal.at_normal_by(value, Marginal::between_by_formula)
    } else {
        marginal.between_by_formula(value, 1.0 - value)
    })
}
