//! The vector loops of a fill: a span of coordinates XOR a repeating pattern.

use fearless_simd::{Simd, prelude::*};

use crate::Word;
use crate::lane::Lane;

/// The most coordinates in a cache line, which is one step of the loops.
pub(super) const LINE: usize = 16;

/// A difference, repeated so that a step can start at any coordinate of a period.
#[derive(Clone, Copy)]
pub(super) struct Pattern<T: Lane, const PATTERN: usize>([T::Bits; PATTERN]);

impl<T: Lane, const PATTERN: usize> Pattern<T, PATTERN> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self([T::Bits::default(); PATTERN])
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
        let mut start = 0;
        while start < period + T::LANES {
            let Some(rest) = self.0.get_mut(start..) else { return };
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
        let deltas: [T::Bits; WIDTH] = core::array::from_fn(|i| T::delta(words[i]));
        for copy in self.0[..T::LANES.next_multiple_of(WIDTH) + T::LANES + WIDTH].as_chunks_mut().0 {
            *copy = deltas;
        }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, phase: usize) -> T::Line<S> {
        SimdBase::from_slice(simd, &self.0[phase..phase + T::LANES])
    }
}

/// The place and the phase of each step over a span of whole periods or points, which is at least
/// a step long. The ragged ends are whole steps that overlap the aligned middle.
struct Steps {
    place: usize,
    phase: usize,
    advance: usize,
    last: usize,
    period: usize,
}

impl Steps {
    #[inline(always)]
    fn new<T: Lane>(target: &[T], span: usize, period: usize) -> Self {
        let advance = target.as_ptr().align_offset(64).wrapping_sub(1) % T::LANES + 1;
        Self { place: 0, phase: 0, advance, last: span - T::LANES, period }
    }

    /// Moves to the next step, if there is one.
    #[inline(always)]
    fn proceed<T: Lane>(&mut self) -> bool {
        let was_last = self.place == self.last;
        (self.place, self.phase, self.advance) = (self.place + self.advance, self.phase + self.advance, T::LANES);
        self.phase = self.phase.min(self.phase.wrapping_sub(self.period));
        if self.place > self.last {
            (self.place, self.phase) = (self.last, self.period - T::LANES);
            return !was_last;
        }
        true
    }
}

/// `target` = `source` XOR the pattern.
#[inline(always)]
pub(super) fn apply<T: Lane, W: Word, S: Simd, const PATTERN: usize>(
    simd: S,
    target: &mut [T],
    source: &[T],
    pattern: &Pattern<T, PATTERN>,
    period: usize,
) {
    if source.len() < T::LANES {
        let mut line = [source[0]; LINE];
        line[..source.len()].copy_from_slice(source);
        T::store::<W, S>(T::load::<W, S>(simd, &line[..T::LANES]) ^ pattern.at(simd, 0), &mut line[..T::LANES]);
        return target.copy_from_slice(&line[..source.len()]);
    }
    let mut steps = Steps::new(target, source.len(), period);
    loop {
        let line = steps.place..steps.place + T::LANES;
        T::store::<W, S>(
            T::load::<W, S>(simd, &source[line.clone()]) ^ pattern.at(simd, steps.phase),
            &mut target[line],
        );
        if !steps.proceed::<T>() {
            break;
        }
    }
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
    let mut steps = Steps::new(target, source.len(), period);
    let (one, rest) = target.split_at_mut(stride);
    let (two, rest) = rest.split_at_mut(stride);
    let (three, rest) = rest.split_at_mut(stride);
    let (four, rest) = rest.split_at_mut(stride);
    let (five, rest) = rest.split_at_mut(stride);
    let (six, seven) = rest.split_at_mut(stride);
    // Equal lengths leave one bounds check for all.
    let span = source.len();
    let (one, two, three, four) = (&mut one[..span], &mut two[..span], &mut three[..span], &mut four[..span]);
    let (five, six, seven) = (&mut five[..span], &mut six[..span], &mut seven[..span]);
    loop {
        let Steps { place, phase, .. } = steps;
        let (a, b, c) = (patterns[0].at(simd, phase), patterns[1].at(simd, phase), patterns[2].at(simd, phase));
        let mut bits = T::load::<W, S>(simd, &source[place..place + T::LANES]);
        // Gray-code order, so that each span costs one XOR.
        macro_rules! spans {
            ($($span:ident by $pattern:ident),*) => {$(
                bits = bits ^ $pattern;
                T::store::<W, S>(bits, &mut $span[place..place + T::LANES]);
            )*};
        }
        spans!(one by a, three by b, two by a, six by c, seven by a, five by b, four by a);
        if !steps.proceed::<T>() {
            break;
        }
    }
}
