//! A sampler, saved.

use serde::{Deserialize, Serialize};

use super::cursor::{Cursor, end};
use crate::base::hash::checksum;
use crate::base::number::word::Digits;
use crate::base::storage::claim;
use crate::{Error, Order, Quantity, Seed, Source, Storage};

/// The format version written, and the latest read.
const VERSION: u32 = 1;

/// A sampler's randomization and position, for any serde format. It holds a checksum of the net,
/// not the net, so it is restored into a sampler made on the same one.
///
/// ```
/// use prenet::{Sampler, SamplerState};
///
/// let mut sampler = Sampler::<3>::new(7);
/// sampler.seek(1000)?;
/// let text = serde_json::to_string(&sampler.save([0; 3])?)?;
///
/// let state: SamplerState<[u32; 3]> = serde_json::from_str(&text)?;
/// let mut resumed = Sampler::<3>::new(0);
/// resumed.restore(&state)?;
/// assert_eq!(resumed.next(), sampler.next());
/// assert!(Sampler::<2>::new(0).restore(&state).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SamplerState<S> {
    version: u32,
    net: u64,
    order: Order,
    /// The key of a run-time scramble.
    key: Option<u64>,
    index: u64,
    /// Point `index`, before any nested scramble.
    words: S,
    checksum: u64,
}

impl<S> SamplerState<S> {
    pub(super) fn new<N: Source>(net: &N, words: &[N::Word], index: u64, mut storage: S) -> Result<Self, Error>
    where
        S: Storage<N::Word>,
    {
        claim(&mut storage, words.len())?.copy_from_slice(words);
        let key = net.seed().map(|seed| seed.key);
        let state = Self {
            version: VERSION,
            net: net.fingerprint(words.len()),
            order: net.order(),
            key,
            index,
            words: storage,
            checksum: 0,
        };
        Ok(Self { checksum: state.checksum_with::<N>(words), ..state })
    }

    fn checksum_with<N: Source>(&self, words: &[N::Word]) -> u64 {
        checksum(
            [self.net, self.order as u64, self.index]
                .into_iter()
                .chain(self.key)
                .chain(words.iter().map(|word| word.widen())),
        )
    }

    pub(super) fn restore<N: Source>(&self, cursor: Cursor<'_, N>) -> Result<(), Error>
    where
        S: AsRef<[N::Word]>,
    {
        Quantity::Version.check(self.version.into(), 1, VERSION.into())?;
        if self.net != cursor.net.fingerprint(cursor.words.len()) {
            let reason = "the state was saved from another net, dimension or kind of scramble: restore it into a sampler made as that one was";
            return Err(Error::Mismatch { reason });
        }
        let words = self.words.as_ref().get(..cursor.words.len());
        let words =
            words.filter(|words| self.checksum_with::<N>(words) == self.checksum && self.index <= end(cursor.net));
        let words = words.ok_or(Error::DAMAGED)?;
        if let Some(key) = self.key {
            cursor.net.randomize(Seed { key }, cursor.words);
        }
        cursor.net.set_order(self.order);
        cursor.words.copy_from_slice(words);
        *cursor.index = self.index;
        Ok(())
    }
}
