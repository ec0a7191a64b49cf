//! The kernel of a lattice's fill.
//!
//! While no digit of the index carries, point i + r is point r plus a multiple of the steps. So a tile of the
//! first points is made once, and each run of the fill is that tile plus one row of offsets: an addition a coordinate.

use fearless_simd::Simd;

use super::Lattice;
use super::fraction::Fraction;
use crate::Seed;
use crate::base::number::lane::Lane;

/// The most coordinates in a row, and in a tile.
pub(super) const ROW: usize = 128;
const TILE: usize = 4 * ROW;

/// Up to [`ROW`] coordinates of the first points. The arrays start on cache lines.
#[repr(C, align(64))]
pub(super) struct Tile<'a, W> {
    steps: [W; ROW],
    offsets: [W; ROW],
    words: [W; TILE],
    lattice: Lattice<&'a [u32]>,
    width: usize,
    /// The points in a row, which divide those in the tile. Several keep the vectors full in few dimensions.
    row_points: usize,
    points: usize,
}

impl<'a, W: Fraction> Tile<'a, W> {
    /// Room for a fill of `count` points.
    #[inline(always)]
    pub(super) fn new(lattice: Lattice<&'a [u32]>, count: usize) -> Self {
        let (dimension, base) = (lattice.dimension(), lattice.power().0);
        let room = (TILE / dimension.min(ROW)).min(count / 2);
        let growth = if base <= room as u64 { base.max(2) as usize } else { 2 };
        let (mut row_points, mut points) = (1, 1);
        while points * growth <= room {
            points *= growth;
            row_points = if points * dimension <= ROW { points } else { row_points };
        }
        let zero = W::default();
        Self { steps: [zero; ROW], offsets: [zero; ROW], words: [zero; TILE], lattice, width: 0, row_points, points }
    }

    /// Whether it holds a power of the base. If not, it holds fewer points than the base, which are evenly spaced.
    #[inline(always)]
    fn is_aligned(&self) -> bool {
        self.lattice.power().0 <= self.points as u64
    }

    /// Makes the tile of the coordinates from `first`.
    #[inline(always)]
    pub(super) fn load(&mut self, first: usize, seed: Option<Seed>) {
        let generators = &self.lattice.vector()[first..];
        self.width = generators.len().min(ROW);
        for (j, &generator) in generators[..self.width].iter().enumerate() {
            self.words[j] = W::leading(seed.map_or(0, |seed| seed.word(first + j)));
            let step = W::leading(self.lattice.step(generator));
            (0..self.row_points).for_each(|point| self.steps[point * self.width + j] = step);
        }
        let (growth, mut made) = (if self.is_aligned() { self.lattice.power().0 as usize } else { 2 }, 1);
        while made < self.points {
            let (len, row) = (made * self.width, made.min(self.row_points) * self.width);
            self.set_offsets(self.lattice.multiple(made as u32), row);
            for start in (0..(growth - 1) * len).step_by(row) {
                let (before, after) = self.words.split_at_mut(start + len);
                let moved = before[start..].iter().zip(&self.offsets[..row]).map(|(word, &offset)| word.plus(offset));
                after.iter_mut().zip(moved).for_each(|(word, moved)| *word = moved);
            }
            made *= growth;
        }
    }

    #[inline(always)]
    fn set_offsets(&mut self, multiple: u32, len: usize) {
        self.offsets[..len].iter_mut().zip(&self.steps).for_each(|(offset, step)| *offset = step.times(multiple));
    }

    /// Writes its coordinates of `count` points from point `index`, a run at a time.
    #[inline(always)]
    pub(super) fn write<T: Lane, S: Simd>(&mut self, simd: S, index: u64, count: usize, out: &mut [T]) {
        let period = if self.is_aligned() { self.points as u64 } else { self.lattice.power().0 };
        let (mut place, mut done) = (index % period, 0);
        while done < count {
            let skipped = if self.is_aligned() { place as usize } else { 0 };
            let len = (period - place).min(self.points.min(count - done) as u64) as usize;
            self.set_offsets(
                self.lattice.multiple((index + done as u64 - skipped as u64) as u32),
                self.row_points * self.width,
            );
            self.write_run(simd, skipped..skipped + len, &mut out[done * self.lattice.dimension()..]);
            (done, place) = (done + len, if place + len as u64 == period { 0 } else { place + len as u64 });
        }
    }

    /// The offsets repeat from point to point, so a row may start at any.
    #[inline(always)]
    fn write_run<T: Lane, S: Simd>(&self, simd: S, points: core::ops::Range<usize>, out: &mut [T]) {
        let (row, stride) = (self.row_points * self.width, self.row_points * self.lattice.dimension());
        let (mut words, mut start) = (&self.words[points.start * self.width..points.end * self.width], 0);
        while !words.is_empty() {
            let len = row.min(words.len());
            let (own, offsets, out) = (&words[..len], &self.offsets[..len], &mut out[start..][..len]);
            if self.lattice.is_tent() {
                write_row::<T, W, S, true>(simd, own, offsets, out);
            } else {
                write_row::<T, W, S, false>(simd, own, offsets, out);
            }
            (words, start) = (&words[len..], start + stride);
        }
    }
}

/// The last vector overlaps the one before it.
#[inline(always)]
fn write_row<T: Lane, W: Fraction, S: Simd, const TENT: bool>(simd: S, words: &[W], offsets: &[W], out: &mut [T]) {
    let vectors = words.as_chunks().0.iter().zip(offsets.as_chunks().0).zip(out.as_chunks_mut().0);
    for ((words, offsets), out) in vectors {
        W::write_sums::<T, S, TENT>(simd, words, offsets, out);
    }
    if words.len().is_multiple_of(8) {
        return;
    }
    if let (Some(words), Some(offsets), Some(out)) = (words.last_chunk(), offsets.last_chunk(), out.last_chunk_mut()) {
        return W::write_sums::<T, S, TENT>(simd, words, offsets, out);
    }
    for (out, (word, &offset)) in out.iter_mut().zip(words.iter().zip(offsets)) {
        *out = T::from_word(if TENT { word.plus(offset).tent() } else { word.plus(offset) });
    }
}
