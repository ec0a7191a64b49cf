//! A plan in parts, as a fit makes it and a file holds it.

use alloc::collections::BTreeMap;
#[cfg(not(target_has_atomic = "ptr"))]
use alloc::rc::Rc as Arc;
#[cfg(target_has_atomic = "ptr")]
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Plan;
use super::float::{MARGINAL, Real};
use super::law::{COUNTS, FAMILY, STEPS, TABLE};
use super::layout::{COLUMNS, DAMAGED, HAS_FACTOR, HAS_LAWS, HAS_LIMITS, Layout, Stretch};
use crate::Error;
use crate::transform::{Atom, Marginal, QuantileTable};

/// The columns of one coordinate.
pub(crate) type Matrix = [u32; COLUMNS];

/// The matrices of a net, with zeros for any columns that it lacks.
#[cfg(any(feature = "fit", feature = "serde"))]
pub(crate) fn matrices(net: crate::Net<&[u32]>) -> Vec<Matrix> {
    let matrix = |j: usize| core::array::from_fn(|c| net.column(c as u32).map_or(0, |column| column[j]));
    (0..net.dimension()).map(matrix).collect()
}

/// The words of a [`Law`](super::law::Law).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LawWords(pub(crate) Arc<[u32]>);

impl LawWords {
    fn new(kind: u32, numbers: &[f64], table: &[u32]) -> Self {
        let mut words = Vec::from([kind]);
        for &number in numbers {
            let [_, low, high] = real(number);
            words.extend_from_slice(&[low, high]);
        }
        words.extend_from_slice(table);
        Self(words.into())
    }

    /// For a family that has a formula. A scale and a location follow only if it has them.
    pub(crate) fn formula(marginal: &Marginal) -> Self {
        let mut numbers = marginal.numbers.to_vec();
        if marginal.scale != 1.0 || marginal.location != 0.0 {
            numbers.extend_from_slice(&[marginal.scale, marginal.location]);
        }
        Self::new(marginal.family as u32, &numbers, &[])
    }

    /// For any family.
    pub(crate) fn family(marginal: &Marginal) -> Self {
        Self::new(FAMILY, &[], &Self::formula(marginal).0)
    }

    pub(crate) fn table(table: &QuantileTable<f64, Vec<u32>>) -> Self {
        Self::new(TABLE, &[], table.words())
    }

    pub(crate) fn counts(table: &QuantileTable<f64, Vec<u32>>, scale: f64, location: f64) -> Self {
        Self::new(COUNTS, &[scale, location], table.words())
    }

    pub(crate) fn steps(outcomes: &[Atom]) -> Self {
        let pairs: Vec<_> = outcomes.iter().map(|outcome| [outcome.value, outcome.cumulative]).collect();
        Self::new(STEPS, pairs.as_flattened(), &[])
    }

    /// The first format that can hold it.
    fn format(&self) -> u32 {
        match self.0[0] {
            ..TABLE if self.0.len() == MARGINAL => 1,
            FAMILY => 3,
            _ => 2,
        }
    }
}

/// The last steps from a point to the model's inputs, in their order. Each is empty if there is none.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Distribution {
    /// For each input, its row of the covariance's factor up to the diagonal, then its mean.
    pub(crate) factor: Vec<f64>,
    /// For each input, the least and the greatest value that goes into its law.
    pub(crate) limits: Vec<[f64; 2]>,
    pub(crate) laws: Vec<LawWords>,
}

/// The fitted numbers are `f32`, which any JSON reader keeps. That costs no bias: a stretch has an
/// exact weight, and a reflection is one, whatever their numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Parts {
    pub(crate) log2_points: u32,
    pub(crate) normal: bool,
    pub(crate) matrices: Vec<Matrix>,
    pub(crate) stretches: Vec<Stretch<f32>>,
    pub(crate) reflections: Vec<Vec<f32>>,
    pub(crate) offsets: Vec<f64>,
    pub(crate) distribution: Distribution,
    /// With limits, one for each offset: see [`Plan::allowance`].
    pub(crate) allowances: Vec<f64>,
}

fn real(value: f64) -> Real {
    [(value as f32).to_bits(), value.to_bits() as u32, (value.to_bits() >> 32) as u32]
}

fn push_reals(words: &mut Vec<u32>, values: &[f64]) {
    values.iter().for_each(|&value| words.extend_from_slice(&real(value)));
}

impl Parts {
    pub(crate) fn pack(&self) -> Result<Plan<Vec<u32>>, Error> {
        let Distribution { factor, limits, laws } = &self.distribution;
        let flag = |flag: u32, len: usize| if len > 0 { flag } else { 0 };
        let steps = flag(HAS_LAWS, laws.len()) | flag(HAS_FACTOR, factor.len()) | flag(HAS_LIMITS, limits.len());
        let version = laws.iter().map(LawWords::format).fold(if steps <= HAS_FACTOR { 1 } else { 2 }, u32::max);
        let mut words = Vec::from([version, count(self.matrices.len())?, self.log2_points, self.normal.into()]);
        words.extend([count(self.stretches.len())?, count(self.reflections.len())?, count(self.offsets.len())?]);
        words.push(steps);
        for column in 0..COLUMNS {
            words.extend(self.matrices.iter().map(|matrix| matrix[column]));
        }
        for stretch in &self.stretches {
            words.push(count(stretch.coordinate)?);
            push_reals(&mut words, &[stretch.drift.into(), stretch.slope.into(), stretch.cubic.into()]);
        }
        for vector in &self.reflections {
            let entries: Vec<f64> = vector.iter().map(|&entry| entry.into()).collect();
            push_reals(&mut words, &[2.0 / entries.iter().map(|entry| entry * entry).sum::<f64>()]);
            push_reals(&mut words, &entries);
        }
        for reals in [&self.offsets[..], factor, limits.as_flattened(), &self.allowances] {
            push_reals(&mut words, reals);
        }
        if version == 1 {
            laws.iter().for_each(|law| words.extend(&*law.0));
        } else {
            words.extend(listed(laws)?);
        }
        let checksum = crate::base::hash::checksum_of_words(&words);
        words.extend([checksum as u32, (checksum >> 32) as u32]);
        Ok(Plan { layout: Layout::read(&words)?, words })
    }
}

fn count(len: usize) -> Result<u32, Error> {
    u32::try_from(len).map_err(|_| DAMAGED)
}

/// The start and the length of each law, and then the laws. Equal ones are stored once.
fn listed(laws: &[LawWords]) -> Result<Vec<u32>, Error> {
    let (mut words, mut starts) = (alloc::vec![0; 2 * laws.len()], BTreeMap::new());
    for (input, law) in laws.iter().enumerate() {
        let start = *starts.entry(law).or_insert(words.len());
        if start == words.len() {
            words.extend(&*law.0);
        }
        (words[2 * input], words[2 * input + 1]) = (count(start)?, count(law.0.len())?);
    }
    Ok(words)
}
