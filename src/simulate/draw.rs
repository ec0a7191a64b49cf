//! Draws by inversion, as methods of every generator.

/// Defines `Draw` for the generators of one version of `rand_core`. One trait cannot serve several, since a
/// generator may belong to more than one.
macro_rules! draw_trait {
    ($(#[$doc:meta])* $generator:path) => {
        $(#[$doc])*
        pub trait Draw: $generator {
            /// A uniform value strictly between 0 and 1, with 52 random bits.
            #[inline]
            fn uniform(&mut self) -> f64 {
                $crate::simulate::variates::uniform(self.next_u64())
            }

            /// A standard normal, within 1e-9 of the exact quantile.
            #[inline]
            fn normal(&mut self) -> f64 {
                $crate::simulate::variates::normal(self.next_u64())
            }

            /// An exponential of mean 1, within 1e-9 of the exact quantile. Divide it by your rate.
            #[inline]
            fn exponential(&mut self) -> f64 {
                $crate::simulate::variates::exponential(self.next_u64())
            }

            /// A uniform value strictly between 0 and 1, with 23 random bits. The `f32` draws use no `f64`.
            #[inline]
            fn uniform_f32(&mut self) -> f32 {
                $crate::base::number::lane::Lane::from_word((self.next_u64() >> 32) as u32)
            }

            /// A standard normal within ±6.3, and within 1e-6 of the exact quantile.
            #[inline]
            fn normal_f32(&mut self) -> f32 {
                $crate::transform::inverse_normal_f32((self.next_u64() >> 32) as u32)
            }

            /// An exponential of mean 1, under 23, with a relative error under 1e-6.
            #[inline]
            fn exponential_f32(&mut self) -> f32 {
                $crate::simulate::variates::exponential_f32((self.next_u64() >> 32) as u32)
            }

            /// A value from a [`Marginal`](crate::transform::Marginal), a
            /// [`QuantileTable`](crate::transform::QuantileTable) or a [`Discrete`](crate::transform::Discrete)
            /// distribution.
            #[inline]
            fn draw<Q: $crate::simulate::Quantile>(&mut self, distribution: &Q) -> Q::Value
            where
                Self: Sized,
            {
                distribution.at_word(self.next_u64())
            }

            /// True with this `chance`.
            ///
            /// # Errors
            /// If the chance is not from 0 to 1. Here and in every draw, an error uses no coordinate.
            #[inline]
            fn bernoulli(&mut self, chance: f64) -> Result<bool, $crate::Error> {
                $crate::transform::marginal::check_chance(chance).map(|()| self.uniform() < chance)
            }

            /// An integer in `range`, such as `0..n` or `1..=6`. Each has its share to within 2^-64.
            ///
            /// # Errors
            /// If the range is empty.
            #[inline]
            fn integer<T: $crate::simulate::Integer>(
                &mut self,
                range: impl core::ops::RangeBounds<T>,
            ) -> Result<T, $crate::Error>
            where
                Self: Sized,
            {
                $crate::simulate::distribution::integer_in(range, || self.next_u64())
            }

            /// A Poisson count. The mean may change at every call: there is no set-up, and the time does not
            /// grow with it.
            ///
            /// # Errors
            /// If the mean is not from 0 to 1e15.
            #[inline]
            fn poisson(&mut self, mean: f64) -> Result<u64, $crate::Error> {
                $crate::transform::marginal::check_poisson(mean)?;
                let p = self.uniform();
                Ok($crate::transform::counts::Count::poisson(mean).quantile(p, 1.0 - p) as u64)
            }

            /// The successes in so many `trials` of this `chance`. Both may change at every call.
            ///
            /// # Errors
            /// If there are over 1e15 trials, or the chance is not from 0 to 1.
            #[inline]
            fn binomial(&mut self, trials: u64, chance: f64) -> Result<u64, $crate::Error> {
                $crate::transform::marginal::check_binomial(trials, chance)?;
                let p = self.uniform();
                Ok($crate::transform::counts::Count::binomial(trials as f64, chance).quantile(p, 1.0 - p) as u64)
            }

            /// Writes correlated Brownian paths from 0, with a row for each of the `bridge`'s times and a column
            /// for each of the `assets`, whose mean and covariance are those of one unit of time.
            ///
            /// The first draws set where all the paths end, the next their middles, and so on, with the direction
            /// of most variance first. So the draws that matter most take a net's best coordinates.
            ///
            /// # Errors
            /// If `paths` is not one value for each time and asset.
            fn brownian_paths(
                &mut self,
                bridge: &$crate::transform::BrownianBridge<impl $crate::Storage<$crate::transform::BridgeStep>>,
                assets: &$crate::transform::PrincipalComponents<impl $crate::Storage<f64>>,
                paths: &mut [f64],
            ) -> Result<(), $crate::Error>
            where
                Self: Sized,
            {
                bridge.build_correlated(assets.vectors_and_mean(), || self.normal(), paths)
            }
        }

        impl<R: $generator + ?Sized> Draw for R {}
    };
}
#[cfg(any(feature = "rand08", feature = "rand09"))]
pub(super) use draw_trait;

draw_trait! {
    /// Draws by inversion, on every generator of `rand` 0.10. Each takes one `next_u64`, and so one coordinate of a
    /// [`Stream`](super::Stream), and rises with it. That is what lets evenly spread points lower the variance.
    ///
    /// For `rand` 0.8 and 0.9, the features `rand08` and `rand09` have this trait in modules of those names.
    ///
    /// ```
    /// use prenet::simulate::Draw;
    /// use prenet::transform::{BrownianBridge, BridgeStep, Marginal, PrincipalComponents};
    /// use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};
    ///
    /// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1); // or a stream
    /// let wait = rng.exponential() / 1.25;
    /// let (die, rain) = (rng.integer(1..=6)?, rng.bernoulli(0.3)?);
    /// let claims = rng.poisson(8.0)?;
    /// let size = rng.draw(&Marginal::pareto(2.5, 1000.0)?);
    /// assert!(wait > 0.0 && (1..=6).contains(&die) && size > 1000.0);
    ///
    /// // Two assets at three dates, with a correlation of 0.5.
    /// let bridge = BrownianBridge::new(&[0.25, 0.5, 1.0], [BridgeStep::default(); 3])?;
    /// let assets = PrincipalComponents::new(&[0.03, 0.01], &[0.04, 0.03, 0.03, 0.09], [0.0; 6])?;
    /// let mut log_returns = [0.0; 3 * 2];
    /// rng.brownian_paths(&bridge, &assets, &mut log_returns)?;
    /// # Ok::<(), prenet::Error>(())
    /// ```
    rand_core::Rng
}
