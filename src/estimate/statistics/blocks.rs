//! The error of one net's mean, from the spread of its blocks.
//!
//! An aligned block of 2^k points of an extensible net is itself a shifted net, so the blocks' means can stand in
//! for replicates. A block's *level* is its k.

use crate::base::number::real::sealed::Float;

/// The interval comes from the longest blocks of which there are at least so many, and so fewer than twice as many.
pub(crate) const LEAST_BLOCKS: u64 = 8;
/// The longest blocks can all agree and be wrong, as when the next binary digits of a threshold are all alike.
/// So the blocks of this many finer levels have a say too.
const FINER_LEVELS: u32 = 5;
/// So many blocks are at the finest level that has a say, if the count is a power of two.
pub(crate) const MOST_BLOCKS: usize = (LEAST_BLOCKS as usize) << FINER_LEVELS;
/// The convergence rate of Monte Carlo, and about the best that a net of 32 digits shows.
pub(crate) const LEAST_RATE: f64 = 0.5;
pub(crate) const GREATEST_RATE: f64 = 3.0;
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
    pub(crate) fn mean_at(&self, level: u32) -> T {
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

    /// The standard error of the mean, with the blocks as replicates. It is the largest of those from the top level and
    /// from the finer ones, each halved for every level that it is below the top.
    pub(crate) fn standard_error(&self) -> T {
        let top = self.top_level();
        let halved = |finer: u32| self.standard_error_at(top - finer) / T::power_of_two(finer);
        (0..=FINER_LEVELS.min(top)).map(halved).fold(T::ZERO, T::max)
    }
}

impl Blocks<f64> {
    /// Multiplies every value so far by a `factor`.
    pub(crate) fn scale(&mut self, factor: f64) {
        self.means.iter_mut().for_each(|mean| *mean *= factor);
        self.unit = (self.unit * factor).max(f64::MIN_POSITIVE);
    }

    /// The convergence rate: how many times the error halves at each doubling of the points, from the finest level
    /// of the interval to its top one.
    pub(crate) fn rate(&self) -> f64 {
        let top = self.top_level();
        let levels = FINER_LEVELS.min(top);
        let (of_fine, of_top) = (self.standard_error_at(top - levels), self.standard_error_at(top));
        if of_top == 0.0 {
            // Either every block is exact, as for a linear model, or no value has differed yet.
            return if self.standard_error_at(0) > 0.0 { GREATEST_RATE } else { LEAST_RATE };
        }
        // With no finer level the fall is NaN, which `max` passes over.
        let fall = libm::log2(of_fine / of_top) / f64::from(levels);
        (LEAST_RATE + fall.max(0.0)).min(GREATEST_RATE)
    }

    /// The standard error of the whole net's mean.
    ///
    /// The blocks of one net are not independent, but make up for each other's errors. If errors go on falling at the
    /// [`rate`](Self::rate) that they have so far, the whole has 8^(rate - 1/2) times less error than independent
    /// blocks would. Any one net falls unevenly, so only the root of that is claimed.
    pub(crate) fn standard_error_of_net(&self) -> f64 {
        /// A higher rate is as often a threshold whose blocks happen to agree.
        const GREATEST_CLAIMED_RATE: f64 = 1.5;
        // So few values that some of the finer levels are missing may well have missed a piece of the model too.
        let has_all_levels = self.top_level() >= FINER_LEVELS;
        let lead = if has_all_levels { self.rate().min(GREATEST_CLAIMED_RATE) - LEAST_RATE } else { 0.0 };
        let of_blocks = self.standard_error() / libm::exp2(f64::from(LEAST_BLOCKS.ilog2()) * lead / 2.0);
        // The values after the last whole block move the mean too, and no block shows their error.
        libm::hypot(of_blocks, self.mean() - self.weighted_mean(self.top_level()))
    }

    /// The mean of all the values. A count that is no power of two is several whole nets, and the small ones would
    /// spoil the plain mean of a smooth model. So each net gets the weight that gives the least variance, if errors
    /// fall at the [`rate`](Self::rate) that they have so far.
    pub(crate) fn mean(&self) -> f64 {
        self.weighted_mean(0)
    }

    /// That mean, of the whole blocks at the `least_level` alone.
    fn weighted_mean(&self, least_level: u32) -> f64 {
        /// Too much weight on a small net costs more than too little, so the rate's lead over Monte Carlo counts more.
        const CAUTION: f64 = 1.5;
        let Some(largest) = self.count.checked_ilog2() else { return 0.0 };
        let smallest = (self.count >> least_level << least_level).trailing_zeros();
        let variance_ratio = libm::exp2(2.0 * (LEAST_RATE + CAUTION * (self.rate() - LEAST_RATE)));
        // The estimate of an unfinished block's mean, and the variance of its error. That is in units of the
        // variance of half the difference between two whole blocks of the level.
        let mut mean = self.means[smallest as usize];
        let mut variance = 0.0;
        for level in smallest..largest + 1 {
            if level > smallest && self.count >> level & 1 == 1 {
                // The unfinished block follows a whole one, which is a second guess at its mean.
                let weight = 2.0 / (4.0 + variance);
                mean = weight * mean + (1.0 - weight) * self.means[level as usize];
                variance /= 4.0 + variance;
            } else {
                variance += 1.0;
            }
            variance *= variance_ratio;
        }
        mean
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
        assert!((blocks.mean() - values.sum::<f64>() / 1e5).abs() < 0.3 * blocks.standard_error());
    }
}
