//! The memory that an ensemble works in.

use crate::base::storage::claim;
use crate::{Error, Storage};

/// The `u64` words of scratch memory that an ensemble needs for so many `chains`: about 20 bytes a chain
/// with one key or none, and 12 more for each further key.
///
/// ```
/// assert!(prenet::simulate::scratch_len(1, 1, 256) * 8 < 5300);
/// ```
pub const fn scratch_len(keys: usize, draws: usize, chains: usize) -> usize {
    let keys = if keys == 0 { 1 } else { keys };
    let narrow_words = net_len(draws, chains).saturating_add((keys + 2).saturating_mul(chains));
    keys.saturating_mul(chains).saturating_add(narrow_words.div_ceil(2))
}

/// A point, and a column for each digit of a rank and one past them. Each has a word for each draw, and one
/// for resampling.
const fn net_len(draws: usize, chains: usize) -> usize {
    (draws + 1) * (chains.trailing_zeros() as usize + 2)
}

pub(super) struct Scratch<'a> {
    /// For each key, its bits in every chain.
    pub(super) keys: &'a mut [u64],
    /// For each key, a list of the chains' places. After the sort the first is in order of rank.
    pub(super) orders: &'a mut [u32],
    /// Two more lists of a word for each chain.
    pub(super) spare: &'a mut [u32],
    pub(super) more_spare: &'a mut [u32],
    /// The ranked net, which is kept from step to step, and room for one of its points.
    pub(super) columns: &'a mut [u32],
    pub(super) point: &'a mut [u32],
}

impl<'a> Scratch<'a> {
    #[inline]
    pub(super) fn within(
        storage: &'a mut impl Storage<u64>,
        keys: usize,
        draws: usize,
        chains: usize,
    ) -> Result<Self, Error> {
        let (key_bits, rest) = claim(storage, scratch_len(keys, draws, chains))?.split_at_mut(keys * chains);
        let (orders, rest) = bytemuck::must_cast_slice_mut::<u64, u32>(rest).split_at_mut(keys * chains);
        let (spare, rest) = rest.split_at_mut(chains);
        let (more_spare, rest) = rest.split_at_mut(chains);
        let (point, columns) = rest[..net_len(draws, chains)].split_at_mut(draws + 1);
        Ok(Self { keys: key_bits, orders, spare, more_spare, columns, point })
    }
}
