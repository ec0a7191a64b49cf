//! The vector kernel of a fill in two to four dimensions, where setting the bulk kernel up would take as long
//! as the stores.
//!
//! It holds sixteen points in vectors. In Gray-code order the next sixteen are those XOR two columns.

use fearless_simd::{Level, Simd, prelude::*};

use super::spans::LINE;
use super::strips::Walk;
use crate::base::number::lane::Lane;
use crate::base::simd::dispatch;

/// The points that are held. They are whole cache lines in any dimension and type.
pub(super) const BLOCK: usize = 16;
pub(super) const MOST_DIMENSIONS: usize = 4;
/// The most cache lines in a block.
const MOST_LINES: usize = 2 * MOST_DIMENSIONS;

impl Walk<'_> {
    /// Writes whole blocks after the first of `out`, which is written, and whose index is a multiple of a block.
    #[inline(never)]
    pub(super) fn repeat_block<T: Lane>(&self, level: Level, dimension: usize, out: &mut [T]) {
        match dimension {
            2 => _ = dispatch!(level, simd => self.write_blocks::<_, T, 2>(simd, out)),
            3 => _ = dispatch!(level, simd => self.write_blocks::<_, T, 3>(simd, out)),
            _ => _ = dispatch!(level, simd => self.write_blocks::<_, T, MOST_DIMENSIONS>(simd, out)),
        }
    }

    #[inline(always)]
    fn write_blocks<S: Simd, T: Lane, const D: usize>(&self, simd: S, out: &mut [T]) -> Option<()> {
        let column = |number: u32| self.columns.get(number as usize * self.stride..)?.first_chunk::<D>().copied();
        let (first_block, later_blocks) = out.split_at_mut_checked(BLOCK * D)?;
        let line_count = BLOCK * D / T::LANES;
        let mut lines = [T::load::<u32, S>(simd, &first_block[..T::LANES]); MOST_LINES];
        for i in 1..line_count {
            lines[i] = T::load::<u32, S>(simd, &first_block[i * T::LANES..][..T::LANES]);
        }
        // This column reverses a block, as the Gray code does with every other one.
        let reversal = column(BLOCK.ilog2() - 1)?;
        let mut index = self.index;
        for block in later_blocks.chunks_exact_mut(BLOCK * D) {
            index += BLOCK as u32;
            let onward = column(index.trailing_zeros())?;
            for i in 0..line_count {
                let mut change = [T::Bits::default(); LINE];
                for (lane, change) in change[..T::LANES].iter_mut().enumerate() {
                    let coordinate = (i * T::LANES + lane) % D;
                    *change = T::delta(onward[coordinate] ^ reversal[coordinate]);
                }
                lines[i] = lines[i] ^ SimdBase::from_slice(simd, &change[..T::LANES]);
                T::store::<u32, S>(lines[i], &mut block[i * T::LANES..][..T::LANES]);
            }
        }
        Some(())
    }
}
