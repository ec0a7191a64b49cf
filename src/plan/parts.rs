//! A plan in parts, as a fit makes it and a file holds it.

use alloc::vec::Vec;

use super::Plan;
use super::float::Real;
use super::layout::{COLUMNS, DAMAGED, Finish, Layout, Stretch, VERSION};
use crate::Error;
use crate::transform::Marginal;

/// The last step from a point to the model's inputs, with its numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Distribution {
    #[default]
    Standard,
    Marginals(Vec<Marginal>),
    /// For each input, its row of the covariance's factor up to the diagonal, then its mean.
    Covariance(Vec<f64>),
}

/// The fitted numbers are `f32`, which any JSON reader keeps. That costs no bias: a stretch has an
/// exact weight, and a reflection is one, whatever their numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Parts {
    pub(crate) log2_points: u32,
    pub(crate) normal: bool,
    /// The columns of each coordinate.
    pub(crate) matrices: Vec<[u32; COLUMNS]>,
    pub(crate) stretches: Vec<Stretch<f32>>,
    pub(crate) reflections: Vec<Vec<f32>>,
    pub(crate) offsets: Vec<f64>,
    pub(crate) distribution: Distribution,
}

fn real(value: f64) -> Real {
    [(value as f32).to_bits(), value.to_bits() as u32, (value.to_bits() >> 32) as u32]
}

impl Parts {
    pub(crate) fn pack(&self) -> Result<Plan<Vec<u32>>, Error> {
        let finish = match self.distribution {
            Distribution::Standard => Finish::None,
            Distribution::Marginals(_) => Finish::Marginals,
            Distribution::Covariance(_) => Finish::Covariance,
        };
        let count = |len: usize| u32::try_from(len).map_err(|_| DAMAGED);
        let mut words = Vec::from([VERSION, count(self.matrices.len())?, self.log2_points, self.normal.into()]);
        words.extend([count(self.stretches.len())?, count(self.reflections.len())?, count(self.offsets.len())?]);
        words.push(finish as u32);
        words.extend((0..COLUMNS).flat_map(|column| self.matrices.iter().map(move |matrix| matrix[column])));
        for stretch in &self.stretches {
            words.push(count(stretch.coordinate)?);
            words.extend([stretch.drift, stretch.slope, stretch.cubic].into_iter().map(f64::from).flat_map(real));
        }
        for vector in &self.reflections {
            let entries = vector.iter().map(|&entry| f64::from(entry));
            words.extend(real(2.0 / entries.clone().map(|entry| entry * entry).sum::<f64>()));
            words.extend(entries.flat_map(real));
        }
        words.extend(self.offsets.iter().copied().flat_map(real));
        self.distribution.pack(&mut words);
        let checksum = crate::hash::checksum_of_words(&words);
        words.extend([checksum as u32, (checksum >> 32) as u32]);
        Ok(Plan { layout: Layout::read(&words)?, words })
    }
}

impl Distribution {
    fn pack(&self, words: &mut Vec<u32>) {
        match self {
            Self::Standard => {}
            Self::Covariance(rows) => words.extend(rows.iter().copied().flat_map(real)),
            Self::Marginals(marginals) => {
                for marginal in marginals {
                    words.push(marginal.family as u32);
                    words.extend(marginal.numbers.into_iter().map(real).flat_map(|[_, low, high]| [low, high]));
                }
            }
        }
    }
}
