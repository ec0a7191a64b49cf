//! Quasi-Monte Carlo for simulators that draw as they go.
//!
//! | I have | use |
//! |---|---|
//! | a simulator that takes a random generator | [`Integrator::simulate`](crate::Integrator::simulate), which gives each run a [`Stream`] |
//! | a loop of my own over the runs | [`Streams`] |
//! | many copies of a Markov chain, or a particle filter | an [`Ensemble`] |
//!
//! Both are unbiased for any number of draws. They gain most when each variate takes one coordinate, which is
//! how the methods of [`Draw`] work, on a stream or on any other generator. None of it needs an allocator.
//!
//! ```
//! use prenet::Integrator;
//! use prenet::simulate::Draw;
//!
//! /// The number of arrivals, at rate 1, before time 5.
//! fn arrivals(rng: &mut impl Draw) -> f64 {
//!     let (mut count, mut time) = (0.0, rng.exponential());
//!     while time < 5.0 {
//!         count += 1.0;
//!         time += rng.exponential();
//!     }
//!     count
//! }
//!
//! let estimate = Integrator::fixed::<16, 10>(7).simulate(|stream| arrivals(stream))?;
//! assert!((estimate.mean - 5.0).abs() < 0.02);
//! # Ok::<(), prenet::Error>(())
//! ```

mod distribution;
mod draw;
mod ensemble;
mod generators;
mod stream;
mod streams;
mod variates;

pub use distribution::{Integer, Quantile};
pub use draw::Draw;
pub use ensemble::{DynEnsemble, Ensemble, Keys, scratch_len};
#[cfg(feature = "rand08")]
pub use generators::rand08;
#[cfg(feature = "rand09")]
pub use generators::rand09;
pub use stream::{OwnedStream, Stream};
pub(crate) use stream::{RunKeys, check_unweighted};
pub use streams::Streams;
