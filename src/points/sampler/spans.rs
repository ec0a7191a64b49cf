//! The vector loops of a fill: a span of coordinates XOR a repeating pattern.

use fearless_simd::{Simd, prelude::*};

use crate::Word;
use crate::base::number::lane::Lane;

/// The most coordinates in a cache line, which is one step of the loops.
pub(super) const LINE: usize = 16;
const LINE_BYTES: usize = 64;
/// Whether the two devices for the cache below are used. They were measured on x86, and cost code elsewhere.
const TUNES_FOR_CACHE: bool = cfg!(target_arch = "x86_64");
/// The alignment of a [`Pattern`]: that of an AVX2 vector.
const VECTOR_BYTES: usize = 32;
/// Addresses so far apart compete for the same few places in an x86 processor's first cache.
const CACHE_WAY_BYTES: usize = 4096;
/// What a pattern holds besides its period: a lead, a step, and the excess of its last copy.
pub(super) const SLACK: usize = 2 * LINE + VECTOR_BYTES / size_of::<u32>();

/// A difference, repeated so that a step can start at any coordinate of a period.
#[derive(Clone, Copy)]
#[cfg_attr(target_arch = "x86_64", repr(C, align(32)))]
pub(super) struct Pattern<T: Lane, const PATTERN: usize> {
    bits: [T::Bits; PATTERN],
    /// Where it starts in `bits`.
    lead: usize,
}

impl<T: Lane, const PATTERN: usize> Pattern<T, PATTERN> {
    /// It starts as far into a vector as `out` does. Aligned stores then go with aligned loads of the pattern,
    /// if its period is whole vectors.
    #[inline(always)]
    pub(super) fn new(out: &[T]) -> Self {
        let lead = if TUNES_FOR_CACHE { out.as_ptr().addr() % VECTOR_BYTES / size_of::<T>() } else { 0 };
        Self { bits: [T::Bits::default(); PATTERN], lead }
    }

    #[inline(always)]
    fn lead(&self) -> usize {
        if TUNES_FOR_CACHE { self.lead } else { 0 }
    }

    /// Repeats the first `width` words over a period and a step.
    #[inline(always)]
    pub(super) fn repeat<W: Word>(&mut self, words: &[W; PATTERN], width: usize, period: usize) {
        const COPY: usize = 8;
        match width {
            1 => return self.repeat_narrow::<W, 1>(words),
            2 => return self.repeat_narrow::<W, 2>(words),
            3 => return self.repeat_narrow::<W, 3>(words),
            4 => return self.repeat_narrow::<W, 4>(words),
            _ => {}
        }
        // Each copy is of a fixed size, and the next overwrites its excess.
        let (lead, mut start) = (self.lead(), 0);
        while start < period + T::LANES {
            let Some(rest) = self.bits.get_mut(lead + start..) else { return };
            let copies = rest.as_chunks_mut::<COPY>().0.iter_mut().zip(words.as_chunks::<COPY>().0);
            for (target, source) in copies.take(width.min(period + T::LANES - start).div_ceil(COPY)) {
                let source = *source;
                for i in 0..COPY {
                    target[i] = T::delta(source[i]);
                }
            }
            start += width;
        }
    }

    /// With a constant width this is a few shuffles.
    #[inline(always)]
    fn repeat_narrow<W: Word, const WIDTH: usize>(&mut self, words: &[W; PATTERN]) {
        let lead = self.lead();
        let deltas: [T::Bits; WIDTH] = core::array::from_fn(|i| T::delta(words[i]));
        for copy in self.bits[lead..][..T::LANES.next_multiple_of(WIDTH) + T::LANES + WIDTH].as_chunks_mut().0 {
            *copy = deltas;
        }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, place: usize) -> T::Line<S> {
        SimdBase::from_slice(simd, &self.bits[place..place + T::LANES])
    }
}

/// `target` = `source` XOR the first pattern.
#[inline(always)]
pub(super) fn apply<T: Lane, W: Word, S: Simd, const PATTERN: usize>(
    simd: S,
    target: &mut [T],
    source: &[T],
    patterns: &[Pattern<T, PATTERN>; 3],
    period: usize,
) {
    if source.len() < T::LANES {
        let mut line = [source[0]; LINE];
        line[..source.len()].copy_from_slice(source);
        let bits = T::load::<W, S>(simd, &line[..T::LANES]) ^ patterns[0].at(simd, patterns[0].lead());
        T::store::<W, S>(bits, &mut line[..T::LANES]);
        return target.copy_from_slice(&line[..source.len()]);
    }
    apply_in_turn::<T, W, S, PATTERN, 1>(simd, [(target, 0)], source, patterns, period);
}

/// Seven spans of `target`, `stride` apart, are `source` XOR each nonzero sum of the patterns.
#[inline(always)]
pub(super) fn apply_seven<T: Lane, W: Word, S: Simd, const PATTERN: usize>(
    simd: S,
    target: &mut [T],
    stride: usize,
    source: &[T],
    patterns: &[Pattern<T, PATTERN>; 3],
    period: usize,
) {
    let (one, rest) = target.split_at_mut(stride);
    let (two, rest) = rest.split_at_mut(stride);
    let (three, rest) = rest.split_at_mut(stride);
    let (four, rest) = rest.split_at_mut(stride);
    let (five, rest) = rest.split_at_mut(stride);
    let (six, seven) = rest.split_at_mut(stride);
    // In Gray-code order each span costs one XOR.
    let share_a_set = TUNES_FOR_CACHE && (stride * size_of::<T>()).is_multiple_of(CACHE_WAY_BYTES);
    if !share_a_set {
        let targets = [(one, 0), (three, 1), (two, 0), (six, 2), (seven, 0), (five, 1), (four, 0)];
        return apply_in_turn::<T, W, S, PATTERN, 7>(simd, targets, source, patterns, period);
    }
    // These spans share one set of the cache, which all of them at once would overfill.
    apply_in_turn::<T, W, S, PATTERN, 3>(simd, [(one, 0), (three, 1), (two, 0)], source, patterns, period);
    apply_in_turn::<T, W, S, PATTERN, 4>(simd, [(four, 2), (five, 0), (seven, 1), (six, 0)], source, patterns, period);
}

/// Each target is the one before it, or `source`, XOR the pattern whose number it has.
/// The source is whole periods or points, and at least a cache line.
#[inline(always)]
fn apply_in_turn<T: Lane, W: Word, S: Simd, const PATTERN: usize, const N: usize>(
    simd: S,
    mut targets: [(&mut [T], usize); N],
    source: &[T],
    patterns: &[Pattern<T, PATTERN>; 3],
    period: usize,
) {
    let (lead, len) = (patterns[0].lead(), source.len());
    // Equal lengths leave one bounds check for all.
    for (target, _) in &mut targets {
        *target = &mut core::mem::take(target)[..len];
    }
    let last = len - T::LANES;
    let first_aligned = targets[0].0.as_ptr().align_offset(LINE_BYTES) % T::LANES;
    // Each run of lines is its first place, that place within the pattern's period, and its last place. The head
    // and the tail are one whole line each, which overlap the aligned middle.
    let head = (0, 0, 0);
    let middle = (first_aligned, first_aligned, last);
    let tail = (last, period - T::LANES, last);
    // The runs are hidden from the compiler, which would write the loop out for each. In WebAssembly, the code that
    // aligns would be a noticeable share of a small module.
    let aligned = [head, middle, tail];
    let unaligned = [(0, 0, last), tail];
    let runs: &[_] = if cfg!(target_arch = "wasm32") { &unaligned } else { core::hint::black_box(&aligned[..]) };
    for &(mut place, mut phase, end) in runs {
        while place <= end.min(last) {
            let line = place..place + T::LANES;
            let mut bits = T::load::<W, S>(simd, &source[line.clone()]);
            let at = lead + phase;
            let changes = [patterns[0].at(simd, at), patterns[1].at(simd, at), patterns[2].at(simd, at)];
            for (target, pattern) in &mut targets {
                bits = bits ^ changes[*pattern];
                T::store::<W, S>(bits, &mut target[line.clone()]);
            }
            place += T::LANES;
            phase += T::LANES;
            if phase >= period {
                phase -= period;
            }
        }
    }
}
