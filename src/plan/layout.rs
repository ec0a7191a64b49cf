//! Where each part of a plan lies in its words. `docs/plans.md` has the format.

use super::Plan;
use super::float::{Float, MARGINAL, Quantiles, Real};
use crate::hash::checksum_of_words;
use crate::transform::Marginal;
use crate::transform::marginal::FAMILIES;
use crate::{Error, Net, Quantity};

/// The format version: the one written, and the latest read.
pub(crate) const VERSION: u32 = 1;
pub(crate) const MAX_DIMENSION: usize = 1024;
pub(crate) const MAX_OUTPUTS: usize = 4096;
pub(crate) const COLUMNS: usize = 32;

const HEADER: usize = 8;
const REAL: usize = size_of::<Real>() / 4;
/// A coordinate, then three reals.
const STRETCH: usize = 1 + 3 * REAL;

pub(crate) const DAMAGED: Error = Error::Mismatch {
    reason: "the plan fails its checks, so it was edited or damaged: use an intact copy, or fit it again",
};

/// The last step from a point to the model's inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Finish {
    None = 0,
    Marginals = 1,
    Covariance = 2,
}

/// What a plan's header says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) dimension: usize,
    pub(crate) log2_points: u32,
    /// Whether the net's points become normals first.
    pub(crate) normal: bool,
    pub(crate) stretches: usize,
    pub(crate) reflections: usize,
    pub(crate) outputs: usize,
    pub(crate) finish: Finish,
    /// Pointers, so that a firmware whose plan has no marginals links none of their `f64` code.
    pub(crate) quantiles: Option<Quantiles>,
}

impl Layout {
    pub(super) const fn read(words: &[u32]) -> Result<Self, Error> {
        let [version, dimension, log2_points, normal, stretches, reflections, outputs, finish, .., low, high] = *words
        else {
            return Err(DAMAGED);
        };
        if let Err(error) = Quantity::Version.check(version as u64, 1, VERSION as u64) {
            return Err(error);
        }
        let finish = match (finish, normal) {
            (0, 0 | 1) => Finish::None,
            (1, 0 | 1) => Finish::Marginals,
            (2, 1) => Finish::Covariance,
            _ => return Err(DAMAGED),
        };
        let layout = Self {
            dimension: dimension as usize,
            log2_points,
            normal: normal == 1,
            stretches: stretches as usize,
            reflections: reflections as usize,
            outputs: outputs as usize,
            finish,
            quantiles: if matches!(finish, Finish::Marginals) { Some((quantile, quantile_f32)) } else { None },
        };
        let body = words.split_at(words.len() - 2).0;
        if layout.fits(body) && checksum_of_words(body) == (high as u64) << 32 | low as u64 {
            Ok(layout)
        } else {
            Err(DAMAGED)
        }
    }

    /// Whether the counts are in range and account for every word.
    const fn fits(&self, body: &[u32]) -> bool {
        let mapped = if self.normal { self.dimension } else { 0 };
        let counts = self.dimension >= 1 && self.dimension <= MAX_DIMENSION && self.outputs <= MAX_OUTPUTS;
        if !counts || self.log2_points > COLUMNS as u32 || self.stretches > mapped || self.reflections > mapped {
            return false;
        }
        let finish = match self.finish {
            Finish::None => 0,
            Finish::Marginals => MARGINAL * self.dimension,
            Finish::Covariance => REAL * self.dimension * (self.dimension + 3) / 2,
        };
        let (mut fits, mut i) = (body.len() == self.finish_start() + finish, 0);
        while fits && i < self.stretches {
            fits = (body[self.stretch_start() + STRETCH * i] as usize) < self.dimension;
            i += 1;
        }
        fits
    }

    const fn stretch_start(&self) -> usize {
        HEADER + COLUMNS * self.dimension
    }

    const fn reflection_start(&self) -> usize {
        self.stretch_start() + STRETCH * self.stretches
    }

    const fn offset_start(&self) -> usize {
        self.reflection_start() + REAL * (1 + self.dimension) * self.reflections
    }

    const fn finish_start(&self) -> usize {
        self.offset_start() + REAL * self.outputs
    }
}

/// One coordinate's y becomes `drift + y (slope + cubic y^2)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Stretch<T> {
    pub(crate) coordinate: usize,
    pub(crate) drift: T,
    pub(crate) slope: T,
    pub(crate) cubic: T,
}

impl<'a> Plan<&'a [u32]> {
    /// `count` items of `N` words. They exist, since the layout was checked.
    #[inline(always)]
    fn items<const N: usize>(&self, start: usize, count: usize) -> &'a [[u32; N]] {
        self.words.get(start..start + N * count).unwrap_or_default().as_chunks().0
    }

    #[inline]
    pub(crate) fn borrowed_net(&self) -> Net<&'a [u32]> {
        let words = self.items::<COLUMNS>(HEADER, self.dimension()).as_flattened();
        Net::packed(words, self.dimension(), COLUMNS as u8)
    }

    #[inline(always)]
    pub(crate) fn stretches<T: Float>(&self) -> impl Iterator<Item = Stretch<T>> + use<'a, T> {
        self.items::<STRETCH>(self.layout.stretch_start(), self.layout.stretches).iter().map(|words| {
            let real = |i: usize| T::read(&[words[i], words[i + 1], words[i + 2]]);
            Stretch { coordinate: words[0] as usize, drift: real(1), slope: real(4), cubic: real(7) }
        })
    }

    /// Each reflection's vector, after two over its squared length.
    #[inline(always)]
    pub(crate) fn reflections(&self) -> impl Iterator<Item = (&'a Real, &'a [Real])> + use<'a> {
        let len = 1 + self.dimension();
        let reals = self.items(self.layout.reflection_start(), len * self.layout.reflections);
        reals.chunks_exact(len).filter_map(<[Real]>::split_first)
    }

    #[inline(always)]
    pub(crate) fn offset_as<T: Float>(&self, output: usize) -> T {
        self.items(self.layout.offset_start(), self.outputs()).get(output).map_or(T::ZERO, T::read)
    }

    #[inline(always)]
    pub(crate) fn marginals(&self) -> &'a [[u32; MARGINAL]] {
        let count = if self.layout.finish == Finish::Marginals { self.dimension() } else { 0 };
        self.items(self.layout.finish_start(), count)
    }

    /// For each input, its row of the covariance's factor up to the diagonal, then its mean.
    #[inline(always)]
    pub(crate) fn factor(&self) -> &'a [Real] {
        let rows = if self.layout.finish == Finish::Covariance { self.dimension() } else { 0 };
        self.items(self.layout.finish_start(), rows * (rows + 3) / 2)
    }

    #[cfg(feature = "fit")]
    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    pub(crate) fn checksum(&self) -> u64 {
        self.words.last_chunk().map_or(0, |&[low, high]| u64::from(high) << 32 | u64::from(low))
    }
}

pub(crate) fn marginal(words: &[u32; MARGINAL]) -> Marginal {
    let number = |i: usize| f64::from_bits(u64::from(words[2 * i + 2]) << 32 | u64::from(words[2 * i + 1]));
    Marginal::unplaced(FAMILIES[words[0] as usize % FAMILIES.len()].0, core::array::from_fn(number))
}

fn quantile(words: &[u32; MARGINAL], normal: bool, value: f64) -> f64 {
    let marginal = marginal(words);
    marginal.placed(if normal {
        marginal.at_normal_by(value, Marginal::between_by_formula)
    } else {
        marginal.between_by_formula(value, 1.0 - value)
    })
}

fn quantile_f32(words: &[u32; MARGINAL], normal: bool, value: f32) -> f32 {
    marginal(words).narrowed(0.5, quantile(words, normal, value.into()))
}
