//! The streams of one replicate, for a loop of the user's own.

use core::cell::Cell;

use super::stream::{RunKeys, Stream, check_unweighted};
use crate::base::storage::claim;
use crate::{Error, PointSource, Sampler, Seed, Storage, tables};

/// The [`Stream`] of each run of one replicate. Take them in order for a loop of your own, or any one alone to
/// replay its run. Use the first 2^k, and several replicates for an error bar.
///
/// ```
/// use prenet::simulate::{Draw, Streams};
/// use prenet::{Estimate, Seed};
///
/// let mut means = [0.0; 16];
/// for (replicate, mean) in (0..).zip(&mut means) {
///     let mut streams = Streams::fixed::<2, 8>(Seed::new(7, replicate));
///     for index in 0..256 {
///         let mut stream = streams.stream(index)?;
///         *mean += stream.uniform().max(stream.uniform()) / 256.0;
///     }
/// }
/// assert!(Estimate::from_replicates(&means)?.interval().contains(&(2.0 / 3.0)));
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Streams<P = Sampler<1>, S = [u32; 1]> {
    source: P,
    /// At least as long as the source's dimension.
    coordinates: S,
    keys: RunKeys,
    past_net: u64,
}

impl Streams {
    /// Streams of `D` coordinates for 2^`LOG2_RUNS` runs. With `Seed::new(seed, replicate)` they are those of
    /// that replicate of [`Integrator::fixed`](crate::Integrator::fixed).
    #[inline]
    pub fn fixed<const D: usize, const LOG2_RUNS: u32>(seed: impl Into<Seed>) -> Streams<Sampler<D>, [u32; D]> {
        let seed = seed.into();
        let source = Sampler::seeded(tables::sized::<D, LOG2_RUNS>(), seed);
        Streams { source, coordinates: [0; D], keys: RunKeys::new(seed), past_net: 0 }
    }
}

impl<P: PointSource, S: Storage<u32>> Streams<P, S> {
    /// The streams of any source, which is reseeded with `seed`. They keep one word for each coordinate in
    /// `storage`.
    ///
    /// # Errors
    /// If the storage is too small, or the source has weights.
    ///
    /// ```
    /// use prenet::simulate::{Draw, Streams};
    /// use prenet::{Sampler, Seed};
    ///
    /// // Run 5 of replicate 3, alone.
    /// let mut streams = Streams::new(Sampler::<8>::new(0), Seed::new(7, 3), [0; 8])?;
    /// let point = Sampler::<8>::with_net(prenet::tables::tuned::<8>(), Seed::new(7, 3))?.point(5)?;
    /// assert!((streams.stream(5)?.uniform() - point[0]).abs() < 1e-9);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn new(mut source: P, seed: impl Into<Seed>, mut storage: S) -> Result<Self, Error> {
        let seed = seed.into();
        check_unweighted(&source)?;
        claim(&mut storage, source.dimension())?;
        source.reseed(seed);
        Ok(Self { source, coordinates: storage, keys: RunKeys::new(seed), past_net: 0 })
    }

    /// The stream of run `index`, from its first draw.
    ///
    /// # Errors
    /// If the source has no such point.
    #[inline]
    pub fn stream(&mut self, index: u64) -> Result<Stream<'_>, Error> {
        let coordinates = self.coordinates.as_mut().get_mut(..self.source.dimension()).unwrap_or_default();
        self.source.seek(index)?;
        self.source.fill_u32(coordinates)?;
        self.past_net = 0;
        Ok(Stream::new(coordinates, self.keys.of(index), Cell::from_mut(&mut self.past_net)))
    }
}
