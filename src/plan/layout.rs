//! Where each part of a plan lies in its words.
//!
//! They are the form that exported Rust source holds. In order, they are:
//!
//! 1. A header: the version, the dimension, the size, whether it is normal, the numbers of stretches, reflections and
//!    outputs, and the sum of 1 for marginals, 2 for a factor and 4 for limits.
//! 2. The net, column by column; then the stretches, reflections, offsets, factor, bounds and allowances. A real takes
//!    three words, its `f32` and then its `f64`, so that neither precision converts.
//! 3. The marginals' laws. From version 2 they follow a start and a length for each input, so that inputs can share
//!    one.
//! 4. A checksum: from 0, `sum = h(sum, word)` with the `h` of `Seed`.
//!
//! A law is a kind and that kind's words. Kinds under 32 are families, with eight `f64` and perhaps a scale and a
//! location. Kind 32, `table`, is a quantile table. Kind 33, `counts`, is a scale, a location and a table whose value
//! is rounded down. Kind 34, `steps`, is rising values, each with the probability of it and all before it.
//! Kind 35, `family`, is new in version 3: a family's kind and words, drawn by its own quantile function.

use super::Plan;
use super::float::{Float, MARGINAL, Real};
use super::law::{self, Law};
use crate::base::hash::checksum_of_words;
use crate::{Error, Net, Quantity};

/// The latest format version. A plan is written in the first that can hold it.
pub(crate) const VERSION: u32 = 3;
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

/// The flags of the header's last word: which of the last steps a plan has. Format 1 has at most one of the
/// first two.
pub(super) const HAS_LAWS: u32 = 1;
pub(super) const HAS_FACTOR: u32 = 2;
pub(super) const HAS_LIMITS: u32 = 4;

/// The error of the fast normals.
const NORMAL_ERROR: f64 = 1e-9;

/// Takes whole points through the inputs' laws.
pub(crate) type LawStep<T> = fn(Plan<&[u32]>, &mut [T]);

type EndsOfLaws = fn(Plan<&[u32]>) -> crate::points::point_source::ends::Depths;

/// What a plan's header says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) version: u32,
    pub(crate) dimension: usize,
    pub(crate) log2_points: u32,
    /// Whether the net's points become normals first.
    pub(crate) normal: bool,
    pub(crate) stretches: usize,
    pub(crate) reflections: usize,
    pub(crate) outputs: usize,
    pub(crate) has_factor: bool,
    pub(crate) has_limits: bool,
    /// Pointers, so that a firmware whose plan has no laws links none of their `f64` code.
    pub(crate) law_steps: Option<(LawStep<f64>, LawStep<f32>)>,
    pub(super) ends_of_laws: Option<EndsOfLaws>,
    /// The largest error of any input's table.
    table_error: f64,
}

impl Layout {
    pub(super) const fn read(words: &[u32]) -> Result<Self, Error> {
        let [version, dimension, log2_points, normal, stretches, reflections, outputs, steps, .., low, high] = *words
        else {
            return Err(DAMAGED);
        };
        if let Err(error) = Quantity::Version.check(version as u64, 1, VERSION as u64) {
            return Err(error);
        }
        let most_steps = if version == 1 { HAS_FACTOR } else { HAS_LAWS | HAS_FACTOR | HAS_LIMITS };
        if normal > 1 || steps > most_steps || (normal == 0 && steps & HAS_FACTOR != 0) {
            return Err(DAMAGED);
        }
        let mut layout = Self {
            version,
            dimension: dimension as usize,
            log2_points,
            normal: normal == 1,
            stretches: stretches as usize,
            reflections: reflections as usize,
            outputs: outputs as usize,
            has_factor: steps & HAS_FACTOR != 0,
            has_limits: steps & HAS_LIMITS != 0,
            law_steps: match (steps & HAS_LAWS, version) {
                (0, _) => None,
                (_, 1) if !crate::base::simd::AVAILABLE => Some((apply_formulas, apply_formulas_f32)),
                (_, 1 | 2) => Some((apply_laws::<2>, apply_laws_f32::<2>)),
                _ => Some((apply_laws::<3>, apply_laws_f32::<3>)),
            },
            ends_of_laws: match (steps & HAS_LAWS, version) {
                (0, _) | (_, 1) => None,
                (_, 2) => Some(|plan| super::ends::of_laws(plan, Law::at_in_format_2)),
                _ => Some(|plan| super::ends::of_laws(plan, Law::at)),
            },
            table_error: 0.0,
        };
        let body = words.split_at(words.len() - 2).0;
        if !layout.fits(body) || checksum_of_words(body) != (high as u64) << 32 | low as u64 {
            return Err(DAMAGED);
        }
        let mut input = 0;
        while layout.law_steps.is_some() && input < layout.dimension {
            let Some(law) = layout.law_words(body, input) else { return Err(DAMAGED) };
            layout.table_error = layout.table_error.max(f32::from_bits(Law::table_error(law)) as f64);
            input += 1;
        }
        Ok(layout)
    }

    /// Whether the counts are in range and account for every word before the laws' own.
    const fn fits(&self, body: &[u32]) -> bool {
        let mapped = if self.normal { self.dimension } else { 0 };
        let counts = self.dimension >= 1 && self.dimension <= MAX_DIMENSION && self.outputs <= MAX_OUTPUTS;
        if !counts || self.log2_points > COLUMNS as u32 || self.stretches > mapped || self.reflections > mapped {
            return false;
        }
        let mut fits = match (self.law_steps.is_some(), self.version) {
            (false, _) => body.len() == self.law_start(),
            (true, 1) => body.len() == self.law_start() + MARGINAL * self.dimension,
            (true, _) => body.len() >= self.law_start() + 2 * self.dimension,
        };
        let mut i = 0;
        while fits && i < self.stretches {
            fits = (body[self.stretch_start() + STRETCH * i] as usize) < self.dimension;
            i += 1;
        }
        fits
    }

    /// In format 1 the laws are all of one length. In format 2 they follow a list of the start and the length of
    /// each, so that inputs can share one.
    const fn law_words<'a>(&self, words: &'a [u32], input: usize) -> Option<&'a [u32]> {
        let laws = words.split_at(self.law_start()).1;
        let (start, len) = match self.version {
            1 => (MARGINAL * input, MARGINAL),
            _ => (laws[2 * input] as usize, laws[2 * input + 1] as usize),
        };
        let Some((_, rest)) = laws.split_at_checked(start) else { return None };
        let Some((law, _)) = rest.split_at_checked(len) else { return None };
        Some(law)
    }

    /// How far an input may be from the one that its weight is for.
    pub(super) const fn input_error(&self) -> f64 {
        self.table_error.max(if self.normal { NORMAL_ERROR } else { 0.0 })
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

    const fn factor_start(&self) -> usize {
        self.offset_start() + REAL * self.outputs
    }

    const fn factor_len(&self) -> usize {
        if self.has_factor { self.dimension * (self.dimension + 3) / 2 } else { 0 }
    }

    const fn limit_start(&self) -> usize {
        self.factor_start() + REAL * self.factor_len()
    }

    /// The limits are two reals for each input, and then one for each output.
    const fn law_start(&self) -> usize {
        self.limit_start() + if self.has_limits { REAL * (2 * self.dimension + self.outputs) } else { 0 }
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

impl Stretch<f32> {
    /// Whether it gathers the points far out on one side, as for an event. A smooth model's drift is smaller.
    pub(crate) fn leaves_centre(&self) -> bool {
        const FAR_DRIFT: f32 = 1.5;
        self.drift.abs() > FAR_DRIFT
    }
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
        self.offsets().get(output).map_or(T::ZERO, T::read)
    }

    #[inline(always)]
    pub(crate) fn offsets(&self) -> &'a [Real] {
        self.items(self.layout.offset_start(), self.outputs())
    }

    /// For each input, its row of the covariance's factor up to the diagonal, then its mean.
    #[inline(always)]
    pub(crate) fn factor(&self) -> &'a [Real] {
        self.items(self.layout.factor_start(), self.layout.factor_len())
    }

    /// For each input, the least and the greatest value that goes into its law.
    #[inline(always)]
    pub(crate) fn limits(&self) -> &'a [[Real; 2]] {
        let count = if self.layout.has_limits { 2 * self.dimension() } else { 0 };
        self.items(self.layout.limit_start(), count).as_chunks().0
    }

    /// For each output, what the limits may leave out of its integral.
    #[inline(always)]
    pub(crate) fn allowances(&self) -> &'a [Real] {
        let count = if self.layout.has_limits { self.outputs() } else { 0 };
        self.items(self.layout.limit_start() + 2 * REAL * self.dimension(), count)
    }

    /// The words of each input's [`Law`].
    pub(crate) fn laws(self) -> impl Iterator<Item = &'a [u32]> {
        let count = if self.layout.law_steps.is_some() { self.dimension() } else { 0 };
        (0..count).filter_map(move |input| self.layout.law_words(self.words, input))
    }

    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    pub(crate) fn checksum(&self) -> u64 {
        self.words.last_chunk().map_or(0, |&[low, high]| u64::from(high) << 32 | u64::from(low))
    }
}

const fn law_at<'a, const FORMAT: u32>() -> law::At<'a> {
    if FORMAT > 2 { Law::at } else { Law::at_in_format_2 }
}

fn apply_laws<const FORMAT: u32>(plan: Plan<&[u32]>, points: &mut [f64]) {
    for (input, words) in plan.laws().enumerate() {
        let values = points.get_mut(input..).unwrap_or_default();
        Law::read(words).apply(law_at::<FORMAT>(), plan.layout.normal, values, plan.dimension());
    }
}

fn apply_laws_f32<const FORMAT: u32>(plan: Plan<&[u32]>, points: &mut [f32]) {
    for (input, words) in plan.laws().enumerate() {
        let values = points.get_mut(input..).unwrap_or_default();
        Law::read(words).apply_f32(law_at::<FORMAT>(), plan.layout.normal, values, plan.dimension());
    }
}

/// Format 1 has only formulas, so a firmware with such a plan links no other kind of law.
fn apply_formulas(plan: Plan<&[u32]>, points: &mut [f64]) {
    for point in points.chunks_exact_mut(plan.dimension()) {
        for (x, marginal) in point.iter_mut().zip(plan.laws().map(law::formula)) {
            *x = law::by_formula(&marginal, plan.layout.normal, *x);
        }
    }
}

fn apply_formulas_f32(plan: Plan<&[u32]>, points: &mut [f32]) {
    for point in points.chunks_exact_mut(plan.dimension()) {
        for (x, marginal) in point.iter_mut().zip(plan.laws().map(law::formula)) {
            *x = marginal.narrowed(0.5, law::by_formula(&marginal, plan.layout.normal, (*x).into()));
        }
    }
}
