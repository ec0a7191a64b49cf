//! One point as a random generator.

use core::cell::Cell;
use core::fmt;

use crate::base::hash::hash;
use crate::base::storage::claim;
use crate::{Error, PointSource, Seed, Storage};

/// The random numbers of one run of a simulator. It is a generator of `rand`, and has the methods of
/// [`Draw`](super::Draw).
///
/// A run is one point of a net, and each draw takes the next coordinate. Past the last coordinate the draws
/// are pseudorandom, so a run of any length is unbiased. They are no use for cryptography.
///
/// # The rule
/// `next_u64` has the coordinate's first 32 digits above, and pseudorandom bits below. A net's later digits are
/// nearly alike in all its points, and `rand` reads a word's low bits for small integers and for shuffles. So
/// `next_u32` is the first 16 bits of that word and its last 16. Each eight of `fill_bytes` are its first byte, and
/// then the first seven bytes of `h(word, 0)`. Do not pick middle digits out of a word, or take a remainder of a uniform
/// times a large number: from about the ninth on, a net's digits are even only together with those before them.
///
/// Each draw takes one word of a wyrand generator, whose constants are `0x2d358dccaa6c78a5` and
/// `0x8bb84b93962eacc9`. With `h` and `key` as for [`Seed`], its state in run `i` starts at
/// `h(h(key, 2^64 - 2), i)`. A split at state `s` starts lane `l` at `h(h(s, 0), l + 1)`, and the stream itself
/// at `h(h(s, 0), 0)`. The rule never changes.
///
/// ```
/// use prenet::{Integrator, simulate::Draw};
///
/// // The chance that three services take longer than two arrivals, and the draws past the net.
/// let [chance, past] = Integrator::fixed::<4, 10>(7).simulate(|stream| {
///     let [mut arrivals, mut services] = stream.split();
///     let gap = arrivals.exponential() + arrivals.exponential();
///     let work = services.exponential() + services.exponential() + services.exponential();
///     [f64::from(work > gap), stream.draws_past_net() as f64]
/// })?;
/// assert!((chance.mean - 11.0 / 16.0).abs() < 0.01);
/// assert_eq!(past.mean, 1.0); // five draws, and four coordinates
/// # Ok::<(), prenet::Error>(())
/// ```
///
/// # Common random numbers
/// A clone draws what the stream itself will draw, lanes included. Give one to each design that you compare, and most
/// of the noise cancels in their difference.
///
/// ```
/// use prenet::{Integrator, simulate::Draw};
///
/// fn longer(rate: f64, rng: &mut impl Draw) -> f64 {
///     rng.exponential().max(rng.exponential() / rate)
/// }
/// let saving = Integrator::fixed::<2, 10>(7).simulate(|stream| longer(1.0, &mut stream.clone()) - longer(1.1, stream))?;
/// assert!(saving.interval().contains(&(0.5 - 1.0 / 1.1 + 1.0 / 2.1)));
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone)]
pub struct Stream<'a> {
    coordinates: &'a [u32],
    cursor: Cursor,
    /// Shared by all the lanes of a run.
    past_net: &'a Cell<u64>,
}

/// Which coordinates a stream takes, and its pseudorandom words.
#[derive(Clone, Copy, Debug)]
struct Cursor {
    next: usize,
    stride: usize,
    /// The state of the pseudorandom generator.
    key: u64,
}

impl Cursor {
    /// One step of Wang Yi's wyrand. Every draw needs a word, and this takes a third of the steps of [`hash`].
    #[inline(always)]
    fn next_random(&mut self) -> u64 {
        const INCREMENT: u64 = 0x2d35_8dcc_aa6c_78a5;
        const MASK: u64 = 0x8bb8_4b93_962e_acc9;
        self.key = self.key.wrapping_add(INCREMENT);
        let product = u128::from(self.key) * u128::from(self.key ^ MASK);
        (product >> 64) as u64 ^ product as u64
    }

    #[inline(always)]
    fn next_word(&mut self, coordinates: &[u32], past_net: &Cell<u64>) -> u64 {
        let random = self.next_random();
        match coordinates.get(self.next) {
            Some(&coordinate) => {
                self.next += self.stride;
                u64::from(coordinate) << 32 | random & u64::from(u32::MAX)
            }
            None => {
                past_net.set(past_net.get().wrapping_add(1));
                random
            }
        }
    }
}

impl<'a> Stream<'a> {
    #[inline(always)]
    pub(crate) fn new(coordinates: &'a [u32], key: u64, past_net: &'a Cell<u64>) -> Self {
        Self { coordinates, cursor: Cursor { next: 0, stride: 1, key }, past_net }
    }

    /// Deals the coordinates that are left to `N` streams in turn, the *lanes*. Give each purpose its own,
    /// such as arrivals and services: the fifth arrival then takes the same coordinate in every run, however
    /// many services came before it.
    ///
    /// What is drawn before the split keeps the first coordinates. Draws from this stream after it are
    /// pseudorandom, and so are the lanes of a second split.
    #[inline]
    pub fn split<const N: usize>(&mut self) -> [Stream<'a>; N] {
        let lane = self.deal(N);
        core::array::from_fn(lane)
    }

    /// [`split`](Self::split), for a number of lanes known only at run time.
    ///
    /// ```
    /// use prenet::{Integrator, simulate::Draw};
    ///
    /// let machines = 5;
    /// let first_failure = Integrator::fixed::<5, 10>(7).simulate(|stream| {
    ///     stream.lanes(machines).map(|mut lane| lane.exponential()).fold(f64::INFINITY, f64::min)
    /// })?;
    /// assert!((first_failure.mean - 0.2).abs() < 1e-3);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline]
    pub fn lanes(&mut self, count: usize) -> impl ExactSizeIterator<Item = Stream<'a>> + use<'a> {
        (0..count).map(self.deal(count))
    }

    /// Gives up the coordinates that are left, to a function that makes each of `count` lanes.
    #[inline]
    fn deal(&mut self, count: usize) -> impl Fn(usize) -> Stream<'a> + use<'a> {
        let Self { coordinates, cursor: Cursor { next, stride, .. }, past_net } = *self;
        let key = hash(self.cursor.key, 0);
        *self = Self::new(&[], hash(key, 0), past_net);
        // A stride of the whole point is as good as any longer one, and no sum of two overflows.
        let lane_stride = stride.saturating_mul(count).min(coordinates.len());
        move |lane| {
            let next = next.saturating_add(stride.saturating_mul(lane));
            let key = hash(key, lane as u64 + 1);
            Stream { coordinates, cursor: Cursor { next, stride: lane_stride, key }, past_net }
        }
    }

    /// Moves the coordinates that are left into `storage`, and returns a stream that borrows nothing, for a
    /// simulator that keeps its generator in a box. That stream draws what this one would have drawn, and
    /// this one goes on with unrelated, pseudorandom draws.
    ///
    /// # Errors
    /// If the storage is too small. The stream is then as it was.
    ///
    /// ```
    /// use prenet::simulate::{Draw, Streams};
    ///
    /// let mut streams = Streams::fixed::<8, 10>(7);
    /// let mut boxed: Box<dyn rand::Rng + Send> = Box::new(streams.stream(5)?.detach([0; 8])?);
    /// assert_eq!(boxed.normal(), streams.stream(5)?.normal());
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn detach<S: Storage<u32>>(&mut self, mut storage: S) -> Result<OwnedStream<S>, Error> {
        let Cursor { next, stride, key } = self.cursor;
        let left = self.coordinates.iter().skip(next).step_by(stride.max(1));
        let len = left.len();
        claim(&mut storage, len)?.iter_mut().zip(left).for_each(|(own, coordinate)| *own = *coordinate);
        // A split takes output 0 of the state.
        *self = Self::new(&[], hash(key, 1), self.past_net);
        Ok(OwnedStream { coordinates: storage, len, cursor: Cursor { next: 0, stride: 1, key }, past_net: 0 })
    }

    /// How many of this run's draws so far found no coordinate left, over all its lanes and clones. They are unbiased, but
    /// gain nothing: if they are many and they matter, take a wider net. A detached stream counts its own.
    #[inline]
    pub fn draws_past_net(&self) -> u64 {
        self.past_net.get()
    }

    #[inline(always)]
    pub(super) fn next_word(&mut self) -> u64 {
        self.cursor.next_word(self.coordinates, self.past_net)
    }
}

impl fmt::Debug for Stream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("draws_past_net", &self.draws_past_net()).finish_non_exhaustive()
    }
}

/// A [`Stream`] that owns its coordinates, from [`Stream::detach`]. For lanes, split first and detach each.
#[derive(Clone, Debug)]
pub struct OwnedStream<S> {
    coordinates: S,
    len: usize,
    cursor: Cursor,
    past_net: u64,
}

impl<S: AsRef<[u32]>> OwnedStream<S> {
    /// How many of its draws so far found no coordinate left.
    pub fn draws_past_net(&self) -> u64 {
        self.past_net
    }

    #[inline(always)]
    pub(super) fn next_word(&mut self) -> u64 {
        let coordinates = self.coordinates.as_ref().get(..self.len).unwrap_or_default();
        self.cursor.next_word(coordinates, Cell::from_mut(&mut self.past_net))
    }
}

/// The keys of the pseudorandom words of one replicate's runs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RunKeys(u64);

impl RunKeys {
    /// An output of the seed that no shift or scramble takes.
    const OUTPUT: u64 = u64::MAX - 1;

    #[inline]
    pub(crate) fn new(seed: Seed) -> Self {
        Self(hash(seed.key, Self::OUTPUT))
    }

    #[inline(always)]
    pub(crate) fn of(self, index: u64) -> u64 {
        hash(self.0, index)
    }
}

/// `Ok` if a source's coordinates are uniform, as a stream's must be.
pub(crate) fn check_unweighted(source: &impl PointSource) -> Result<(), Error> {
    let reason =
        "a stream needs uniform points, and these have weights: simulate on a net, or integrate under the plan";
    if source.is_weighted() { Err(Error::Mismatch { reason }) } else { Ok(()) }
}
