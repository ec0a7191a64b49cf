//! Plans: a net, a map and a weight that were fitted to one model, for use with a shift alone.
//!
//! A [`Plan`] yields points in the model's own inputs, each with a weight. The mean of
//! `offset + (f(point) - offset) * weight` is an unbiased estimate for every `f`, because the weight
//! is an exact ratio of densities. The `fit` feature makes plans; using one needs no allocator.
//!
//! ```
//! # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
//! let f = |z: &[f64]| (0.5 * z[0] + 0.3 * z[1] + 0.1 * z[2]).exp();
//! let estimate = PLAN.integrator(7, prenet::Goal::Log2Points(10)).integrate(f)?;
//! assert!((estimate.mean - 0.175f64.exp()).abs() < 1e-5);
//! # Ok::<(), prenet::Error>(())
//! ```

mod ends;
#[cfg(feature = "std")]
pub(crate) mod export;
#[cfg(all(feature = "serde", feature = "alloc"))]
mod file;
pub(crate) mod float;
pub(crate) mod law;
pub(crate) mod layout;
pub(crate) mod map;
#[cfg(feature = "alloc")]
pub(crate) mod parts;
mod sampler;

use core::fmt;
use core::ops::Deref;

use layout::Layout;
pub use sampler::PlanSampler;
pub(crate) use sampler::WEIGHTS_DROPPED;

use crate::{Error, Net, Seed, Storage};

/// A way to sample one model's inputs, chosen offline. See [the module](crate::plan).
///
/// It borrows its words (`Plan`, as in exported Rust source) or owns them (`Plan<Vec<u32>>`, as a
/// fit returns and, with the `serde` feature, a plan file holds).
#[derive(Clone, Copy)]
pub struct Plan<S = &'static [u32]> {
    words: S,
    layout: Layout,
}

impl<'a> Plan<&'a [u32]> {
    /// The plan whose [`words`](Plan::words) these are. Exported Rust source calls this in a static.
    ///
    /// # Errors
    /// If they are damaged, or of a later format.
    ///
    /// ```
    /// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
    /// assert_eq!(prenet::Plan::new(PLAN.words())?, PLAN);
    /// assert!(prenet::Plan::new(&PLAN.words()[..100]).is_err());
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub const fn new(words: &'a [u32]) -> Result<Self, Error> {
        match Layout::read(words) {
            Ok(layout) => Ok(Self { words, layout }),
            Err(error) => Err(error),
        }
    }
}

impl<S> Plan<S> {
    /// The number of inputs.
    #[inline]
    pub const fn dimension(&self) -> usize {
        self.layout.dimension
    }

    /// It was fitted for 2 to this power points, and goes on to 2^32.
    #[inline]
    pub const fn log2_points(&self) -> u32 {
        self.layout.log2_points
    }

    /// The number of outputs of the model that it was fitted to.
    #[inline]
    pub const fn outputs(&self) -> usize {
        self.layout.outputs
    }

    /// This plan, if it has `dimension` inputs: the check for one that came from a file.
    ///
    /// # Errors
    /// If it has another number.
    ///
    /// ```
    /// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
    /// assert!(PLAN.for_dimension(3).is_ok() && PLAN.for_dimension(4).is_err());
    /// ```
    pub fn for_dimension(self, dimension: usize) -> Result<Self, Error> {
        match self.dimension() {
            inputs if inputs == dimension => Ok(self),
            inputs => Err(Error::OtherDimension { plan: inputs, model: dimension }),
        }
    }
}

impl<S: Deref<Target = [u32]>> Plan<S> {
    /// The same plan, borrowed.
    #[inline]
    pub fn view(&self) -> Plan<&[u32]> {
        Plan { words: &self.words, layout: self.layout }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn to_owned_words(&self) -> Plan<alloc::vec::Vec<u32>> {
        Plan { words: self.words.to_vec(), layout: self.layout }
    }

    /// All of the plan, with its format version and a checksum, for storing where JSON is too much.
    #[inline]
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// What to take from a value of this output before weighting it, and to add back after. Any
    /// number is unbiased; this one has the least variance. It is 0 past the fitted outputs.
    #[inline]
    pub fn offset(&self, output: usize) -> f64 {
        self.view().offset_as(output)
    }

    /// [`Plan::offset`], rounded offline so that no `f64` is needed.
    #[inline]
    pub(crate) fn offset_f32(&self, output: usize) -> f32 {
        self.view().offset_as(output)
    }

    /// What the plan may leave out of this output's integral, by a limit on an input or in a region that its
    /// points seldom reach. It is 0 for most plans. Its integrator adds it to the interval.
    #[inline]
    pub fn allowance(&self, output: usize) -> f64 {
        self.view().allowances().get(output).map_or(0.0, float::Float::read)
    }

    /// The net, before any shift.
    #[inline]
    pub fn net(&self) -> Net<&[u32]> {
        self.view().borrowed_net()
    }

    /// Points and weights under the shift of a `u64` or a [`Seed`]. It keeps one word for each input
    /// in `storage`.
    ///
    /// # Errors
    /// If the storage is too small.
    pub fn sampler<B: Storage<u32>>(&self, seed: impl Into<Seed>, storage: B) -> Result<PlanSampler<'_, B>, Error> {
        PlanSampler::new(self.view(), seed.into(), storage)
    }
}

impl<S: Deref<Target = [u32]>, T: Deref<Target = [u32]>> PartialEq<Plan<T>> for Plan<S> {
    fn eq(&self, other: &Plan<T>) -> bool {
        self.words() == other.words()
    }
}

impl<S: Deref<Target = [u32]>> Eq for Plan<S> {}

/// Shows the shape alone.
impl<S> fmt::Debug for Plan<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Layout { dimension, log2_points, stretches, reflections, outputs, .. } = &self.layout;
        f.debug_struct("Plan")
            .field("dimension", dimension)
            .field("log2_points", log2_points)
            .field("stretches", stretches)
            .field("reflections", reflections)
            .field("outputs", outputs)
            .finish_non_exhaustive()
    }
}
