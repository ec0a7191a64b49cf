//! The error of one net's mean, from the spread of its blocks.
//!
//! An aligned block of 2^k points of an extensible net is itself a net, so the blocks' means can stand in for
//! replicates. A block's *level* is its k. The blocks share the part of a model that is constant on the whole net, so
//! that part must be small by chance: the seed must have chosen the net, and not only shifted it.

use crate::base::number::real::Float;

/// The interval comes from the longest blocks of which there are at least so many, and so fewer than twice as many.
pub(crate) const LEAST_BLOCKS: u64 = 8;
/// The convergence rate of Monte Carlo, and that of a scrambled net on a smooth model.
pub(crate) const LEAST_RATE: f64 = 0.5;
const GREATEST_RATE: f64 = 1.5;
/// [`Blocks`] holds fewer than 2 to this power values.
const LEVELS: usize = 41;
pub(crate) const MOST_VALUES: u64 = 1 << (LEVELS - 1);

/// Running sums from which the spread of the blocks' means follows at every level.
#[derive(Clone, Debug)]
pub(crate) struct Blocks<T> {
    count: u64,
    /// The values so far are one whole block for each binary digit of `count` that is 1. These are their means.
    means: [T; LEVELS],
    /// At each level, the sum over pairs of blocks of the square of half their difference, in squares of `unit`.
    squares: [T; LEVELS],
    /// The largest such half difference, so that no square overflows or vanishes.
    unit: T,
}

impl<T: Float> Blocks<T> {
    pub(crate) const NEW: Self = Self { count: 0, means: [T::ZERO; _], squares: [T::ZERO; _], unit: T::MIN_POSITIVE };

    #[cfg(feature = "polynomial")]
    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// Takes the next value. Each block that it completes is merged with the block before it.
    #[inline]
    pub(crate) fn add(&mut self, value: T) {
        let merges = (self.count.trailing_ones() as usize).min(LEVELS - 1);
        let mut mean = value;
        for level in 0..merges {
            let (earlier, later) = (T::HALF * self.means[level], T::HALF * mean);
            let half_difference = (later - earlier).abs();
            if half_difference > self.unit {
                self.raise_unit(half_difference);
            }
            let in_units = half_difference / self.unit;
            self.squares[level] = self.squares[level] + in_units * in_units;
            mean = earlier + later;
        }
        self.means[merges] = mean;
        self.count += 1;
    }

    #[cold]
    fn raise_unit(&mut self, unit: T) {
        let ratio = self.unit / unit;
        for square in &mut self.squares {
            *square = *square * ratio * ratio;
        }
        self.unit = unit;
    }

    /// The level whose blocks give the interval.
    pub(crate) fn top_level(&self) -> u32 {
        (self.count / LEAST_BLOCKS).max(1).ilog2()
    }

    /// The number of whole blocks at that level.
    pub(crate) fn top_blocks(&self) -> u32 {
        (self.count >> self.top_level()) as u32
    }

    /// The whole blocks of `level` or above that are not yet merged, each as its mean and its length in blocks of
    /// that level.
    fn unmerged(&self, level: u32) -> impl Iterator<Item = (T, T)> {
        let levels = crate::base::number::word::set_bits(self.count >> level);
        levels.map(move |above| (self.means[(level + above) as usize % LEVELS], T::power_of_two(above)))
    }

    /// The plain mean of the whole blocks at a level.
    fn mean_at(&self, level: u32) -> T {
        let blocks = self.unmerged(level).fold(T::ZERO, |sum, (_, length)| sum + length);
        self.unmerged(level).fold(T::ZERO, |sum, (mean, length)| sum + mean * (length / blocks))
    }

    /// The standard error of that mean, if the blocks were independent. There must be two or more.
    pub(crate) fn standard_error_at(&self, level: u32) -> T {
        let grand_mean = self.mean_at(level);
        let distance = |mean: T| (T::HALF * mean - T::HALF * grand_mean).abs();
        let unit = self.unmerged(level).fold(self.unit, |unit, (mean, _)| unit.max(distance(mean)));

        // The sum of squares splits into a part within each pair of blocks, and one between the unmerged blocks.
        let mut within = T::ZERO;
        for &square in self.squares.iter().skip(level as usize).rev() {
            within = (within + square) / T::HALF;
        }
        let (mut between, mut blocks) = (T::ZERO, T::ZERO);
        for (mean, length) in self.unmerged(level) {
            let in_units = distance(mean) / unit / T::HALF;
            between = between + length * in_units * in_units;
            blocks = blocks + length;
        }
        let ratio = self.unit / unit;
        unit * ((within * ratio * ratio + between) / (blocks * (blocks - T::ONE))).sqrt()
    }

    /// The standard error of the mean, with the longest blocks as replicates. It claims no convergence rate, since a
    /// model's noise shows only once its smooth part has gone.
    fn standard_error_of_blocks(&self) -> T {
        let top = self.top_level();
        let at = |finer: u32| self.standard_error_at(top.saturating_sub(finer));
        // So few blocks often agree by chance, so the error is no less than the trend of the next finer ones.
        let by_trend = at(1) * (at(1) / at(3).max(at(1)).max(T::MIN_POSITIVE)).sqrt();
        // They can all agree on a threshold too. Its error halves with each level, and half of that is kept.
        let of_threshold = |finer: u32| T::HALF * at(finer) / T::power_of_two(finer).sqrt();
        (1..=top).map(of_threshold).fold(at(0).max(by_trend), T::max)
    }

    /// The mean and its standard error. A count that is no power of two is several whole nets, and one of twice the
    /// length gets `growth` times the weight: 2 for the plain mean.
    pub(crate) fn weighted_mean(&self, growth: T) -> (T, T) {
        let (top, of_blocks) = (self.top_level(), self.standard_error_of_blocks());
        let count = self.unmerged(0).fold(T::ZERO, |sum, (_, length)| sum + length);
        let (mut mean, mut weights, mut variance) = (T::ZERO, T::ZERO, T::ZERO);
        for level in 0..u64::BITS - self.count.leading_zeros() {
            (weights, variance) = (weights / growth, variance / growth / growth);
            if self.count >> level & 1 == 1 {
                let of_net = if level < top { self.standard_error_at(level) } else { of_blocks };
                let in_units = of_net / of_blocks.max(T::MIN_POSITIVE);
                weights = weights + T::ONE;
                mean = mean - mean / weights + self.means[level as usize % LEVELS] / weights;
                variance = variance + in_units * in_units * count / T::power_of_two(level);
            }
        }
        (mean, of_blocks * variance.sqrt() / weights)
    }
}

impl Blocks<f64> {
    /// Multiplies every value so far by a `factor`.
    pub(crate) fn scale(&mut self, factor: f64) {
        self.means.iter_mut().for_each(|mean| *mean *= factor);
        self.unit = (self.unit * factor).max(f64::MIN_POSITIVE);
    }

    /// The convergence rate: how many times the error has halved at each of the last doublings of the blocks.
    pub(crate) fn rate(&self) -> f64 {
        /// Over fewer the rate is noisy, and over more it is out of date.
        const DOUBLINGS: u32 = 5;
        let (top, levels) = (self.top_level(), DOUBLINGS.min(self.top_level()));
        // With no finer level, or no value that differs, the fall is NaN, which `max` passes over.
        let fall = libm::log2(self.standard_error_at(top - levels) / self.standard_error_at(top)) / f64::from(levels);
        (LEAST_RATE + fall.max(0.0)).min(GREATEST_RATE)
    }

    /// The best mean, and its standard error. The small nets at the end of an odd count would spoil the plain mean of a
    /// smooth model, so each net is weighted by its precision at the [`rate`](Self::rate).
    pub(crate) fn estimate(&self) -> (f64, f64) {
        /// Too much weight on a small net costs more than too little, so the rate's lead over Monte Carlo counts more.
        const CAUTION: f64 = 1.5;
        self.weighted_mean(crate::base::elementary::exp2(2.0 * (LEAST_RATE + CAUTION * (self.rate() - LEAST_RATE))))
    }

    /// What the error is likely to be if it goes on falling at that rate. It serves to choose a method, and no interval.
    pub(crate) fn likely_error(&self) -> f64 {
        self.standard_error_at(self.top_level())
            / crate::base::elementary::exp2(f64::from(LEAST_BLOCKS.ilog2()) * (self.rate() - LEAST_RATE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::uniform;

    #[test]
    fn every_level_gives_the_textbook_standard_error() {
        for (count, size) in [(64, 1.0), (100, 1e300), (1000, 1e-300), (1536, 1.0)] {
            let values: Vec<f64> = (0..count).map(|i| uniform(count, i) * i as f64).collect();
            let mut blocks = Blocks::NEW;
            values.iter().for_each(|value| blocks.add(value * size));
            for level in 0..=blocks.top_level() {
                let length = 1 << level;
                let means: Vec<f64> =
                    values.chunks_exact(length).map(|block| block.iter().sum::<f64>() / length as f64).collect();
                let n = means.len() as f64;
                let mean = means.iter().sum::<f64>() / n;
                let error = (means.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / n / (n - 1.0)).sqrt();
                assert!((blocks.mean_at(level) / size / mean - 1.0).abs() < 1e-13, "{count} {level}");
                assert!((blocks.standard_error_at(level) / size / error - 1.0).abs() < 1e-12, "{count} {level}");
            }
        }
    }

    #[test]
    fn independent_values_get_nearly_equal_weights() {
        let values = (0..100_000).map(|i| uniform(1, i));
        let mut blocks = Blocks::NEW;
        values.clone().for_each(|value| blocks.add(value));
        let (mean, standard_error) = blocks.estimate();
        assert!((mean - values.sum::<f64>() / 1e5).abs() < 0.5 * standard_error);
    }
}
